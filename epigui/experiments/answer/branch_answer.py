"""What the runs of one branch say."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import numpy as np

from epigui.arrays import NEVER, Array
from epigui.engine.policies.counts import watchable
from epigui.engine.result import Result
from epigui.engine.scenario import Scenario
from epigui.experiments.measures import INFECTIONS, size_so_far
from epigui.experiments.statistics import Interval, chance_of, intervals_of, spread_of
from epigui.experiments.what_ifs.draws import posterior_values
from epigui.experiments.what_ifs.paired_runs import MeasuredRun

_MIN_RUNS_OF_A_KIND = 3
_MIN_SHARE_OF_A_KIND = 0.05


def curves_of(result: Result) -> dict[str, Array]:
    """Gives one run's curves, under the names of `BranchAnswer.daily`."""
    curves = {"ill": result.ill}
    if INFECTIONS in result.table:
        curves["new_infections"] = np.diff(result.table[INFECTIONS], prepend=0)
        curves["infections"] = result.table[INFECTIONS]
    else:
        curves["infected_days"] = size_so_far(result)
    if "hospital" in watchable(result.scenario.model, result.scenario.parameters):
        curves["hospital"] = result.count("hospital")
    if (dead := result.dead) is not None:
        curves["deaths"] = dead
    return curves


@dataclass(frozen=True, eq=False)
class BranchAnswer:
    """Arrays go by run, from run 1. An interval is the median, and the middle 90 % of the runs.

    A method gives None for a measure that the model lacks. `among` is a mask of the runs to take.
    """

    name: str
    scenario: Scenario
    runs: tuple[MeasuredRun, ...]
    large_above: float
    """The size that makes an outbreak a large one."""

    @property
    def size_measure(self) -> str:
        """It is "infections", or "infected_days" for a model that counts none."""
        return "infections" if "infections" in self.runs[0].measures else "infected_days"

    @property
    def counts_shares(self) -> bool:
        """Whether the ill are a share of the people, and not a number of them."""
        model = self.scenario.model
        return model.ill_columns[0] in model.share_columns

    def only(self, among: Array) -> "BranchAnswer":
        return replace(self, runs=tuple(compress(self.runs, among)))

    def values(self, measure: str) -> Array | None:
        values = [run.value(measure, self.scenario.beds) for run in self.runs]
        return None if values[0] is None else np.array(values)

    @cached_property
    def sizes(self) -> Array:
        return np.array([run.measures[self.size_measure] for run in self.runs])

    @cached_property
    def is_large(self) -> Array:
        return self.sizes > self.large_above

    @property
    def is_deterministic(self) -> bool:
        return all(run.measures == self.runs[0].measures for run in self.runs)

    @cached_property
    def is_fitted(self) -> bool:
        """Whether these are runs of a reported outbreak, so that there is no asking if it takes off."""
        return bool(posterior_values(self.scenario))

    @property
    def is_split(self) -> bool:
        """Whether large and small outbreaks are both so common that one interval would hide the gap between them."""
        if self.is_fitted:
            return False
        rarer = min(self.is_large.sum(), (~self.is_large).sum())
        return bool(rarer >= max(_MIN_RUNS_OF_A_KIND, _MIN_SHARE_OF_A_KIND * len(self.runs)))

    @property
    def chance_of_large_outbreak(self) -> Interval:
        """The share of the runs, and how well so many runs determine it."""
        return chance_of(self.is_large)

    @cached_property
    def end_days(self) -> Array:
        """The last day on which anybody is infected."""
        return np.array([run.measures["end_day"] for run in self.runs], np.int64)

    @property
    def is_unfinished(self) -> Array:
        return self.end_days >= self.scenario.days

    def figure(self, measure: str, among: Array | None = None) -> Interval | None:
        return _spread(self.values(measure), among)

    def gains(self, reference: "BranchAnswer", measure: str) -> Array | None:
        """Gives the reference's value less this branch's, run by run."""
        own = self.values(measure)
        theirs = reference.values(measure)
        return None if own is None or theirs is None else theirs - own

    def averted(self, reference: "BranchAnswer", measure: str, among: Array | None = None) -> Interval | None:
        return _spread(self.gains(reference, measure), among)

    @cached_property
    def results(self) -> list[Result]:
        """The daily counts. Of very many or very long runs, only the first are kept."""
        return [run.result for run in self.runs if run.result]

    @cached_property
    def daily(self) -> dict[str, Array]:
        """By run and day: "ill" and, as far as the model has them, "new_infections", "infections" or
        "infected_days" so far, "hospital", and "deaths" so far."""
        curves = [curves_of(result) for result in self.results]
        return {name: np.array([each[name] for each in curves]) for name in curves[0]}

    def curve(self, name: str, among: Array | None = None) -> dict[str, Array]:
        """Gives the median and the intervals of one of `daily`, by `INTERVAL_NAMES`."""
        curves = self.daily[name]
        return intervals_of(curves if among is None else curves[among[: len(curves)]])

    def by_age(self, measure: str) -> dict[str, Interval]:
        """Gives "people", "infections" or "deaths", by the group's label. It is empty without ages."""
        ages = self.scenario.ages
        if ages is None or measure not in self.runs[0].by_age:
            return {}
        by_group = np.array([run.by_age[measure] for run in self.runs], np.float64).T
        return {label: _whole(spread_of(values)) for label, values in zip(ages.labels, by_group, strict=True)}

    @cached_property
    def _arrivals(self) -> Array:
        return np.array([run.arrival for run in self.runs if run.arrival is not None])

    @property
    def mapped_runs(self) -> int:
        """How many runs are behind the two maps."""
        return len(self._arrivals)

    @cached_property
    def chance_of_arrival(self) -> Array:
        """By row and column: the share of the runs that reach the cell."""
        return np.asarray((self._arrivals != NEVER).mean(axis=0))

    @cached_property
    def day_of_arrival(self) -> Array:
        """By row and column: the median day of the runs that reach the cell, or `NEVER`."""
        reaching = (self._arrivals != NEVER).sum(axis=0)
        middle = np.maximum(reaching - 1, 0) // 2
        return np.asarray(np.take_along_axis(np.sort(self._arrivals, axis=0), middle[None], axis=0)[0])


def _whole(interval: Interval) -> Interval:
    return interval._replace(estimate=float(round(interval.estimate)))


def _spread(values: Array | None, among: Array | None) -> Interval | None:
    if values is None or (among is not None and not among.any()):
        return None
    interval = spread_of(values if among is None else values[among])
    # The median of an even number of counts may lie between two of them.
    return _whole(interval) if (values == values.round()).all() else interval
