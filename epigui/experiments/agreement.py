"""How well a run agrees with reported cases. Nothing is interpolated: the run is summed over each report's days."""

import datetime
from dataclasses import dataclass

import numpy as np

from epigui.engine.arrays import Array
from epigui.engine.cases import Cases
from epigui.engine.errors import InputError
from epigui.engine.events import MOST_DAYS
from epigui.engine.scenario import Scenario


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


def compared_column(scenario: Scenario) -> str | None:
    """The run's column that the reports are held against. A model that counts no cases takes reports of shares."""
    cases, countable = scenario.cases, countable_columns(scenario)
    if (
        cases
        and not countable
        and scenario.model.share_columns
        and 0 <= min(cases.values) <= max(cases.values) <= 1
    ):
        return scenario.model.share_columns[0]
    return cases.counts if cases and cases.counts in countable else None


@dataclass(frozen=True, eq=False)
class Reports:
    """The reports that lie wholly within a run's days."""

    first: Array
    last: Array
    values: Array
    cumulative: bool
    """Each report is the column's value on its last day, rather than its gain over the report's days."""
    column: str
    left_out: int

    @classmethod
    def of(cls, scenario: Scenario, last_day: int | None = None) -> "Reports":
        cases = scenario.cases
        if cases is None:
            raise InputError("There are no reported cases. Import some first.")
        column = compared_column(scenario)
        if column is None:
            raise InputError(
                f"The {scenario.model.name} model has no {cases.counts.replace('_', ' ')} to compare with "
                "reported cases. Choose another model"
                + (
                    "."
                    if countable_columns(scenario)
                    else ", or give reports of the infected share, from 0 to 1."
                )
            )
        first, last = cases.spans(scenario.start_date)
        cumulative = cases.kind == "cumulative" or column in scenario.model.share_columns
        kept = ((last if cumulative else first) >= 0) & (
            last <= (scenario.days if last_day is None else last_day)
        )
        return cls(
            first[kept],
            last[kept],
            np.array(cases.values)[kept],
            cumulative,
            column,
            int((~kept).sum()),
        )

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
            days=min(max(days, 1), MOST_DAYS),
        )
    return scenario.but(cases=cases, days=min(max(int(last[-1]), 1), MOST_DAYS))
