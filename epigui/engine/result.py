"""The daily counts of a run."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import chain

import numpy as np

from epigui.arrays import Array
from epigui.disease.definition import name_beside
from epigui.engine.district_cases import DistrictCases
from epigui.engine.events import trigger_of
from epigui.engine.policies.counts import watchable
from epigui.engine.policies.policy import Policy, as_known_on
from epigui.engine.scenario import Scenario
from epigui.engine.simulation import Row, RunState, Simulation
from epigui.errors import InputError
from epigui.people.ages import Ages


def require_ages(scenario: Scenario) -> Ages:
    if scenario.model.disease is None:
        raise InputError(f"People have no ages in the {scenario.model.name} model. Use the model city.")
    if scenario.ages is None:
        raise InputError("People have no ages in this run. Choose some, with Ages or --ages COUNTRY.")
    return scenario.ages


def count_among(counts_by_age: Array, scenario: Scenario, name: str) -> Array:
    """Picks what `Result.count` would from the counts by age of one day, or of many."""
    columns = scenario.model.columns(scenario.parameters)
    wanted = watchable(scenario.model, scenario.parameters)[name]
    return np.asarray(counts_by_age[..., [1 + columns.index(each) for each in wanted]].sum(axis=-1))


@dataclass(frozen=True, eq=False)
class Result:
    """One run's daily counts. `table` is a dict of NumPy arrays, ready for pandas.

    >>> list(epigui.run(epigui.load("sars-paper").but(days=3, start_date=None)).table)[:4]
    ['run', 'day', 'susceptible', 'infectious']
    """

    scenario: Scenario
    table: dict[str, Array]
    """The columns of the run's CSV, in order."""
    hints: tuple[str, ...] = ()
    """What the model had to warn about."""
    districts: DistrictCases | None = None
    """If they were counted as it ran; see `district_cases`."""
    introduced: Array = field(default_factory=lambda: np.zeros(0), kw_only=True, repr=False)
    """As `Automaton.introduced`."""
    recorded_policies: tuple[Policy, ...] | None = None
    """If they were kept as it ran; see `policies`."""
    age_counts: Array | None = field(default=None, kw_only=True, repr=False)
    """If they were kept as it ran; see `counts_by_age`."""

    @classmethod
    def from_rows(
        cls, scenario: Scenario, rows: Sequence[Row], run: int = 0, hints: Sequence[str] = ()
    ) -> "Result":
        days = np.arange(len(rows))
        table: dict[str, Array] = {"run": np.full(len(rows), run), "day": days}
        if scenario.start_date:
            table["date"] = np.datetime64(scenario.start_date) + days
        names = scenario.model.columns(scenario.parameters)
        shares = scenario.model.share_columns
        values = np.fromiter(
            chain.from_iterable(rows), np.float64 if shares else np.int64, len(rows) * len(names)
        )
        for name, column in zip(names, values.reshape(len(rows), len(names)).T, strict=True):
            table[name] = column.astype(np.float64 if name in shares else np.int64)
        return cls(scenario, table, tuple(hints))

    @property
    def last_day(self) -> int:
        return len(self.table["day"]) - 1

    @property
    def ill(self) -> Array:
        """How many are ill on each day."""
        return reduce(np.add, (self.table[name] for name in self.scenario.model.ill_columns))

    @property
    def dead(self) -> Array | None:
        """The deaths so far on each day, if the model has any."""
        columns = [self.table[name] for name in self.scenario.model.dead_columns if name in self.table]
        return reduce(np.add, columns) if columns else None

    def count(self, name: str) -> Array:
        """Each day's value of what a trigger of that `watch` sees."""
        columns = watchable(self.scenario.model, self.scenario.parameters)[name]
        return reduce(np.add, (self.table[each] for each in columns))

    def _played_again(self, prepare: Callable[[Simulation], object] = lambda _: None) -> Simulation:
        """Gives the run on its last day. `prepare` sees it on day 0."""
        simulation = Simulation(self.scenario, int(self.table["run"][0]))
        prepare(simulation)
        while simulation.day < self.last_day:
            simulation.leap(self.last_day)
        return simulation

    def policies(self) -> tuple[Policy, ...]:
        """Each `event` with a trigger, and its `spells`: the days on which it `fired` and was `lifted`.

        Unless they were kept as it ran, the run is played again.
        """
        if self.recorded_policies is not None:
            return self.recorded_policies
        if not any(map(trigger_of, self.scenario.events)):
            return ()
        return self._played_again().state.policies

    def district_cases(self) -> DistrictCases:
        """Unless they were counted as it ran, the run is played again."""
        if self.districts is not None:
            return self.districts
        return self._played_again(Simulation.count_districts).district_cases()

    def by_district(self) -> dict[str, Array]:
        """Cases by day and district, as a dict of NumPy arrays. Each day's districts add up to the run's total.

        >>> epigui.run(epigui.load("abu-dhabi").but(days=3)).by_district()["district"][0]
        'Al Danah (downtown)'
        """
        return self.district_cases().table(self.scenario)

    def counts_by_age(self) -> Array:
        """Each day's `Automaton.counts_by_age`. Unless they were kept as it ran, the run is played again."""
        require_ages(self.scenario)
        if self.age_counts is not None:
            return self.age_counts
        return np.array(self._played_again(Simulation.count_ages).state.age_rows)

    def by_age(self) -> dict[str, Array]:
        """A row for each day and age group: its `people`, and the run's own columns.

        >>> town = epigui.load("city").but(days=3).with_ages(epigui.load_ages("Portugal"))
        >>> epigui.run(town).by_age()["age"][:3].tolist()
        ['0-4', '5-19', '20-49']
        """
        scenario = self.scenario
        labels = require_ages(scenario).labels
        days = self.counts_by_age()
        table: dict[str, Array] = {
            name: self.table[name].repeat(len(labels)) for name in ("day", "date") if name in self.table
        }
        table["age"] = np.tile(np.array(labels, object), len(days))
        for name, column in zip(
            ("people", *scenario.model.columns(scenario.parameters)), np.concatenate(days).T, strict=True
        ):
            table[name_beside(name, table)] = column
        return table

    def until(self, day: int) -> "Result":
        return Result(
            self.scenario,
            {name: column[: day + 1] for name, column in self.table.items()},
            self.hints,
            self.districts and self.districts.until(day),
            self.recorded_policies and as_known_on(self.recorded_policies, day),
            introduced=self.introduced[: day + 1],
            age_counts=None if self.age_counts is None else self.age_counts[: day + 1],
        )


class GrowingResult:
    """A run's counts as they become known. A day costs the same however many came before it."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.known = 0
        """How many days, from day 0."""
        self._districts: DistrictCases | None = None
        self._district_days = 0
        self._introduced = np.zeros(scenario.days + 1)
        self._policies: tuple[Policy, ...] = ()
        self._age_counts: Array | None = None
        if scenario.ages:
            columns = 1 + len(scenario.model.columns(scenario.parameters))
            self._age_counts = np.zeros((scenario.days + 1, len(scenario.ages.groups), columns), np.int64)
        days = np.arange(scenario.days + 1)
        self._table = {
            name: np.zeros(days.size, column.dtype)
            for name, column in Result.from_rows(scenario, []).table.items()
        }
        self._table["day"] = days
        if scenario.start_date:
            self._table["date"] = np.datetime64(scenario.start_date) + days

    def extend(self, rows: Sequence[Row]) -> None:
        """From all of a run's rows so far."""
        if new := rows[self.known : self.scenario.days + 1]:
            self._append(Result.from_rows(self.scenario, new).table, len(new))

    def follow(self, state: RunState) -> None:
        """As `extend`, for a run that counts any ages that it has, and perhaps districts."""
        first_new = self.known
        self.extend(state.rows)
        if self._age_counts is not None and self.known > first_new:
            self._age_counts[first_new : self.known] = state.age_rows[first_new : self.known]
        introduced = state.automaton.introduced[: self.known]
        self._introduced[: introduced.size] = introduced
        if len(state.rows) >= self.known:
            self._policies = state.policies
        if state.counter and (new := state.district_rows[self._district_days : self.scenario.days + 1]):
            self._append_districts(
                DistrictCases(state.counter.districts.names, state.counter.people, np.array(new))
            )

    def _append_districts(self, new: DistrictCases) -> None:
        if self._districts is None:
            self._districts = replace(
                new, cumulative=np.zeros((self.scenario.days + 1, len(new.names)), np.int64)
            )
        self._districts.cumulative[self._district_days :][: len(new.cumulative)] = new.cumulative
        self._district_days += len(new.cumulative)

    def start_with(self, other: "GrowingResult", days: int) -> None:
        """Take over the first days of a run that agrees with this one on them."""
        self._append(other._table, min(days, other.known, self.scenario.days + 1))
        self._introduced[: self.known] = other._introduced[: self.known]
        self._policies = as_known_on(other._policies, self.known - 1)
        if self._age_counts is not None and other._age_counts is not None:
            self._age_counts[: self.known] = other._age_counts[: self.known]
        if other._districts and other._district_days >= self.known > 0:
            self._append_districts(other._districts.until(self.known - 1))

    def _append(self, table: dict[str, Array], days: int) -> None:
        for name in self.scenario.model.columns(self.scenario.parameters):
            self._table[name][self.known : self.known + days] = table[name][:days]
        self.known += days

    def so_far(self, hints: Sequence[str] = ()) -> Result:
        """It shares the arrays, whose known days never change."""
        districts = self._districts if self._district_days >= self.known else None
        return Result(
            self.scenario,
            self._table,
            tuple(hints),
            districts,
            self._policies,
            introduced=self._introduced,
            age_counts=self._age_counts,
        ).until(self.known - 1)
