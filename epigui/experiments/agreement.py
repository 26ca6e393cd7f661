"""How well a run agrees with reported cases. Nothing is interpolated: the run is summed over each report's days."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from epigui.arrays import Array
from epigui.engine.events import MAX_DAYS
from epigui.engine.reported.cases import Cases
from epigui.engine.result import Result
from epigui.engine.scenario import Scenario
from epigui.errors import InputError, unknown_name
from epigui.experiments.measures import INFECTIONS

_OTHER_WORDS = {"cases": "ill", "admissions": "hospital", "deaths": "dead"}


def r_squared(reported: Array, simulated: Array) -> float:
    """1 − SSE/SST, which can be negative. NaN if the reports do not vary."""
    spread = float(((reported - reported.mean()) ** 2).sum()) if reported.size else 0
    return 1 - float(((reported - simulated) ** 2).sum()) / spread if spread else float("nan")


def rmse(reported: Array, simulated: Array) -> float:
    return float(np.sqrt(((reported - simulated) ** 2).mean()))


def best_fraction(reported: Array, simulated: Array) -> Array:
    """The reporting fraction with the least squared error, for each row of `simulated`."""
    return np.asarray(np.clip(simulated @ reported / np.maximum((simulated**2).sum(axis=-1), 1e-12), 1e-6, 1))


def countable_columns(scenario: Scenario) -> list[str]:
    return [name for name in scenario.model.columns(scenario.parameters) if name.startswith("cumulative_")]


def counted_states(scenario: Scenario, name: str) -> list[str]:
    """The states that have this role, or the one of this name."""
    model = scenario.model
    columns = model.columns(scenario.parameters)
    by_role = {"ill": model.ill_columns, "dead": model.dead_columns}.get(name, ())
    if model.disease:
        by_role = tuple(state.name for state in model.disease.states if state.role == name) or by_role
    states = [each for each in by_role if each in columns] or [name]
    return [each for each in states if each in columns and not each.startswith(("new_", "cumulative_"))]


def counted_columns(scenario: Scenario, cases: Cases) -> list[str]:
    """Those of a run that add up to what the reports count; none if the model has no such thing.

    A model that counts no cases takes reports of shares.
    """
    model = scenario.model
    countable = countable_columns(scenario)
    if not countable:
        return list(model.share_columns[:1]) if 0 <= min(cases.values) <= max(cases.values) <= 1 else []
    if cases.kind == "prevalence":
        return counted_states(scenario, "ill" if cases.counts == INFECTIONS else cases.counts)
    if cases.counts in countable:
        return [cases.counts]
    columns = model.columns(scenario.parameters)
    states = counted_states(scenario, cases.counts)
    if all(f"new_{each}" in columns for each in states):
        return [f"new_{each}" for each in states]
    return states if set(states) <= set(model.dead_columns) else []


def countable_things(scenario: Scenario, prevalence: bool) -> dict[str, str]:
    """What `Cases.counts` may be, by the word that a user gives for it. The usual one is first."""
    disease = scenario.model.disease
    roles = [
        role
        for role in ("ill", "hospital", "dead")
        if disease is None or any(role == each.role for each in disease.states)
    ]
    names = [
        *roles,
        *([] if prevalence else countable_columns(scenario)),
        *scenario.model.columns(scenario.parameters),
    ]
    probe = Cases(kind="prevalence" if prevalence else "new", times=(0,), values=(2,))
    usable = (
        name
        for name in names
        if not (prevalence and name == INFECTIONS) and counted_columns(scenario, probe.but(counts=name))
    )
    return {
        name.removeprefix("cumulative_"): name
        for name in sorted(usable, key=lambda name: name == "dead" and disease is None)
    }


def counting(scenario: Scenario, cases: Cases, word: str | None) -> Cases:
    """The reports as counts of that thing. Without a word, a disease's reports are of people who fall ill."""
    known = countable_things(scenario, cases.kind == "prevalence")
    if word is None:
        return (
            cases.but(counts="ill")
            if scenario.model.disease and cases.counts == INFECTIONS and "ill" in known
            else cases
        )
    word = _OTHER_WORDS.get(word, word) if word not in known else word
    if word not in known:
        raise unknown_name(f"count of {scenario.model.name}", word, known)
    return cases.but(counts=known[word])


def compared_column(scenario: Scenario) -> str | None:
    """The first of the run's columns that its reports are held against."""
    return next(iter(counted_columns(scenario, scenario.cases)), None) if scenario.cases else None


class Note(NamedTuple):
    """Something that was found in the reports, and what was done about it."""

    text: str
    is_warning: bool = False
    left_out: str = ""
    """What a fit does without, such as "the frozen last reports"."""


class Unfinished(NamedTuple):
    """The last days of a list whose delays are known."""

    days: Array
    so_far: Array
    shares: Array
    """Of each day's cases, those that are in."""
    errors: Array
    """Of the shares' logarithms."""


@dataclass(frozen=True, eq=False)
class Reports:
    """Reported cases on a run's days: as they were given (`of`), or cleaned (`fitting.cleaning.cleaned_reports`)."""

    cases: Cases
    first: Array
    last: Array
    values: Array
    cumulative: bool
    """Each report is a value on its last day, rather than the gain from its first day to its last."""
    end: int
    """The day of the last report, even if that is silent or set aside."""
    weekday: Array
    """How much more or less than its share is usually reported on that day of the week."""
    usable: Array
    """Whether a fit heeds each report."""
    before: float | None = None
    """If a running total has been turned into new cases, the total before the first of them."""
    silent: int = 0
    """How many zeros were joined to the next report."""
    columns: Sequence[str] = ()
    """Those of a run that add up to what is counted."""
    left_out: int = 0
    """How many lie outside the run's days."""
    joined: bool = False
    notes: tuple[Note, ...] = ()
    set_aside: Array = field(default_factory=lambda: np.zeros((0, 3)))
    """The first day, last day and count of each last report that was dropped as frozen or incomplete."""
    unfinished: Unfinished | None = None
    """Those of these days that are among `values` have been divided by their shares there."""

    @classmethod
    def of(cls, scenario: Scenario, last_day: int | None = None) -> "Reports":
        """The scenario's reports that lie wholly within a run's days."""
        cases = scenario.cases
        if cases is None:
            raise InputError("There are no reported cases. Import some first.")
        columns = counted_columns(scenario, cases)
        if not columns:
            cure = (
                "" if countable_columns(scenario) else ", or give reports of the infected share, from 0 to 1"
            )
            raise InputError(
                f"The {scenario.model.name} model has no {cases.counts.replace('_', ' ')} to compare with "
                f"reported cases. Choose another model{cure}."
            )
        first, last = cases.spans(scenario.start_date)
        cumulative = cases.kind != "new" or columns[0] in scenario.model.share_columns
        until = scenario.days if last_day is None else last_day
        kept = ((last if cumulative else first) >= 0) & (last <= until)
        return cls(
            cases=cases,
            first=first[kept],
            last=last[kept],
            values=np.array(cases.values)[kept],
            cumulative=cumulative,
            end=int(last[kept].max(initial=0)),
            weekday=np.ones(kept.sum()),
            usable=kept[kept],
            columns=columns,
            left_out=int((~kept).sum()),
            joined=cases.kind == "cumulative" and cases.joined,
        )

    @property
    def column(self) -> str:
        return self.columns[0]

    @property
    def prevalence(self) -> bool:
        return self.cases.kind == "prevalence"

    @property
    def lengths(self) -> Array:
        return np.asarray(self.last - self.first + 1)

    @property
    def as_they_stand(self) -> Array:
        """The `values`, without the correction for cases still to come."""
        if self.unfinished is None:
            return self.values
        days, so_far = self.unfinished[:2]
        return np.where(self.last < days[0], self.values, np.interp(self.last, days, so_far))

    def part(self, which: slice) -> "Reports":
        """Only those reports. `end` stays."""
        return replace(
            self,
            first=self.first[which],
            last=self.last[which],
            values=self.values[which],
            weekday=self.weekday[which],
            usable=self.usable[which],
        )

    def as_reported(self, values: Array) -> Array:
        """Turns new cases back into the running total that they came from, if any, along the last axis."""
        return values if self.before is None else self.before + values.cumsum(axis=-1)

    def totals(self, result: Result) -> Array:
        """What the reports count, on each day of a run: so far, or, for a prevalence, on that day."""
        counted: Array = np.sum([result.table[name] for name in self.columns], axis=0)
        totals = counted.cumsum() if self.columns[0].startswith("new_") else counted
        if not self.joined or result.scenario.cases is None:
            return totals
        if self.last.size == 0 or self.last[0] >= totals.size:
            return np.zeros(totals.size)
        start = self.values[0] / result.scenario.cases.reporting_fraction
        return np.asarray(np.maximum(totals - totals[self.last[0]] + start, 0))

    def simulated(self, totals: Array) -> Array:
        """From daily running totals, along the last axis."""
        totals = np.concatenate([np.zeros_like(totals[..., :1]), totals], axis=-1).astype(np.float64)
        return np.asarray(totals[..., self.last + 1] - (0 if self.cumulative else totals[..., self.first]))


def aligned(scenario: Scenario, cases: Cases) -> Scenario:
    """With the cases attached, starting on their first day and lasting until their last."""
    first, last = cases.spans(None)
    start = cases.times[0]
    if isinstance(start, datetime.date):
        days = int(last[-1] - first[0])
        return scenario.but(
            cases=cases,
            start_date=start + datetime.timedelta(int(first[0])),
            days=min(max(days, 1), MAX_DAYS),
        )
    return scenario.but(cases=cases, days=min(max(int(last[-1]), 1), MAX_DAYS))
