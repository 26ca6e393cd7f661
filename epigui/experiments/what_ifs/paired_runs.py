"""The runs of all branches so far. The chart's intervals and the table of branches are both read from them."""

from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from epigui.arrays import Array
from epigui.engine.policies.counts import bed_count, infected_columns, watchable
from epigui.engine.project import Project
from epigui.engine.result import Result, count_among
from epigui.engine.scenario import Scenario
from epigui.engine.simulation import Simulation
from epigui.errors import check_whole
from epigui.experiments.experiment import Table
from epigui.experiments.measures import INFECTIONS, size_column, size_so_far, size_unit
from epigui.experiments.runner import BranchRuns, Runner
from epigui.experiments.runs import result_of
from epigui.experiments.statistics import intervals_of, rounded, spread_of
from epigui.experiments.what_ifs.costs import CostMeter
from epigui.experiments.what_ifs.sampling import Uncertainty, draws_for

MIN_RUNS = 10
USUAL_RUNS = 100
MAX_PAIRED_RUNS = 10_000


def gain_text(gains: Array, scenario: Scenario) -> str:
    """`gains` are the other branch's size less this one's, run by run."""
    unit = size_unit(scenario)
    if not gains.any():
        return f"no difference in any of {gains.size:,} runs"
    verb, sign, comparison = ("averts", 1, "better") if np.median(gains) >= 0 else ("adds", -1, "worse")
    median, low, high = (rounded(each + 0.0) for each in spread_of(sign * gains))
    count = int((sign * gains > 0).sum())
    return f"{verb} {median} {unit} (90 %: {low} to {high}); {comparison} in {count:,} of {gains.size:,} runs"


def intervals_table(scenario: Scenario, ill: Array, sizes: Array) -> Table:
    """From one branch's curves, by run and day."""
    days = np.arange(scenario.days + 1)
    return (
        {"day": days}
        | ({"date": np.datetime64(scenario.start_date) + days} if scenario.start_date else {})
        | {f"ill_{name}": edge for name, edge in intervals_of(ill).items()}
        | {f"{size_column(scenario)}_{name}": edge for name, edge in intervals_of(sizes).items()}
    )


def _sizes_by_age(simulation: Simulation) -> dict[str, Array]:
    """Gives each age group's people, and its infections and deaths so far. It is empty without ages."""
    scenario = simulation.scenario
    if scenario.ages is None:
        return {}
    counts = simulation.state.automaton.counts_by_age(simulation.state.world)
    sizes = {"people": counts[:, 0], "infections": count_among(counts, scenario, INFECTIONS)}
    if "dead" in watchable(scenario.model, scenario.parameters):
        sizes["deaths"] = count_among(counts, scenario, "dead")
    return sizes


class MeasuredRun(NamedTuple):
    measures: dict[str, float]
    """By name, as far as the model has them."""
    in_beds: Array | None
    """By day, so that another number of beds needs no new runs."""
    result: Result | None
    """Only if it is to be charted."""
    by_age: dict[str, Array]
    arrival: Array | None = None
    """The day on which each cell was reached. Only if it is to be mapped."""

    @classmethod
    def of(cls, result: Result, costs: Array, charted: bool, by_age: dict[str, Array]) -> "MeasuredRun":
        model = result.scenario.model
        parameters = result.scenario.parameters
        ill = result.ill
        size = size_so_far(result)
        infected = sum(result.table[name] for name in infected_columns(model, parameters))
        active = np.flatnonzero((infected > 0) | (np.diff(size, prepend=0) > 0))
        person_days, doses = costs
        measures = {
            "infections" if INFECTIONS in result.table else "infected_days": float(size[-1]),
            "peak_ill": float(ill.max()),
            "peak_day": float(ill.argmax()),
            "end_day": float(active.max(initial=0)),
            "person_days_restricted": float(person_days),
            "doses": float(round(doses)),
        }
        if (dead := result.dead) is not None:
            measures["deaths"] = float(dead[-1])
        watched = bed_count(model, parameters)
        if watched == "hospital":
            measures["peak_hospital"] = float(result.count(watched).max())
        return cls(
            measures=measures,
            in_beds=result.count(watched) if watched else None,
            result=result if charted else None,
            by_age=by_age,
        )

    def value(self, measure: str, beds: int | None) -> float | None:
        """Gives one of `measures`, or "days_over_beds". It is None if the run lacks it."""
        if measure == "days_over_beds" and beds is not None and self.in_beds is not None:
            return float((self.in_beds > beds).sum())
        return self.measures.get(measure)


def as_run(scenario: Scenario) -> Scenario:
    """Leaves out what no run depends on, so that a change of it needs no new runs."""
    return replace(scenario, title="", description="", probes=(), beds=None)


@dataclass(frozen=True, eq=False)
class PairedRuns:
    project: Project
    parting: int
    rows: tuple[tuple[MeasuredRun, ...], ...]
    """By run, and then by branch. Run 0 is that of `epigui run`, and is in no interval."""
    uncertainty: Uncertainty | None = None

    @property
    def count(self) -> int:
        return max(len(self.rows) - 1, 0)

    @cached_property
    def results(self) -> list[list[Result]]:
        """The daily counts of the charted runs, by run and then by branch."""
        rows = ([each.result for each in row if each.result] for row in self.rows[1:])
        return [row for row in rows if len(row) == len(self.project.branches)]

    def of(self, scenario: Scenario) -> list[MeasuredRun]:
        """Gives the runs of the branch that has this scenario, if there is one."""
        scenarios = [as_run(each.scenario) for each in self.project.branches]
        if as_run(scenario) not in scenarios:
            return []
        place = scenarios.index(as_run(scenario))
        return [row[place] for row in self.rows]

    def tables(self) -> Iterator[Table]:
        """One for each branch."""
        for branch, own in zip(self.project.branches, zip(*self.results, strict=True), strict=True):
            ill = np.array([each.ill for each in own])
            sizes = np.array([size_so_far(each) for each in own])
            days = ill.shape[1]
            yield {
                "branch": np.full(days, branch.name, object),
                **intervals_table(branch.scenario, ill, sizes),
                "runs": np.full(days, len(own)),
            }


class _RunMeasurer:
    """Keeps each run's figures and costs, the daily counts of runs 1 to `charted`, and maps of 1 to `mapped`."""

    def __init__(
        self, scenarios: list[Scenario], charted: int, mapped: int, earlier: list[PairedRuns]
    ) -> None:
        self._mapped = range(1, mapped + 1)
        self._meters = [CostMeter(each) for each in scenarios]
        self._charted = range(1, charted + 1)
        self.known = [
            max((self._usable(runs.of(scenario)) for runs in earlier), key=len, default=[])
            for scenario in scenarios
        ]

    def _usable(self, runs: list[MeasuredRun]) -> list[MeasuredRun]:
        for number, run in enumerate(runs):
            lacks_counts = number in self._charted and run.result is None
            lacks_map = number in self._mapped and run.arrival is None
            if lacks_counts or lacks_map:
                return runs[:number]
        return runs

    def _alone(self, branch: BranchRuns, number: int) -> MeasuredRun:
        meter = self._meters[branch.place]
        past = meter.of_run_0(branch.parting)
        simulation = branch.begin(number)
        costs = past + meter.play(simulation, branch.scenario.days)
        run = MeasuredRun.of(result_of(simulation), costs, number in self._charted, _sizes_by_age(simulation))
        return run._replace(arrival=simulation.state.automaton.arrival) if number in self._mapped else run

    def __call__(self, branch: BranchRuns, numbers: list[int]) -> list[MeasuredRun]:
        known = self.known[branch.place]
        runs = [known[number] for number in numbers if number < len(known)]
        runs += [self._alone(branch, number) for number in numbers[len(runs) :] if number < self._mapped.stop]
        new = numbers[len(runs) :]
        if not branch.can_repeat(new):
            return runs + [self._alone(branch, number) for number in new]
        # Nothing happens to such runs after day 0, so they all cost the same.
        costs = self._meters[branch.place].of_run_0(branch.scenario.days)
        for number, result in zip(new, branch.results(new), strict=True):
            runs.append(MeasuredRun.of(result, costs, number in self._charted, by_age={}))
        return runs


def growing_runs(
    project: Project,
    parting: int,
    count: int = USUAL_RUNS,
    *,
    charted: int = 0,
    mapped: int = 0,
    uncertainty: Uncertainty | None = None,
    needs_run_0: bool = True,
    earlier: Sequence[PairedRuns] = (),
    threads: int | None = None,
    scheduler: str | None = None,
) -> Generator[PairedRuns, None, None]:
    """Yields ever more runs, several times a second. The first may have none, and the last has `count`.

    The first `charted` keep their daily counts, and the first `mapped` their days of arrival. A branch that
    has not changed keeps its `earlier` runs. Unless it `needs_run_0`, run 1 stands in that run's
    place, until `with_run_0` makes it.
    """
    count = check_whole("The number of runs", count, 2, MAX_PAIRED_RUNS)
    scenarios = [each.scenario for each in project.branches]
    alike = [each for each in earlier if each.parting == parting and each.uncertainty == uncertainty]
    measure = _RunMeasurer(scenarios, charted=charted, mapped=mapped, earlier=alike)
    rows = tuple(zip(*measure.known, strict=False))[: count + 1]
    yield PairedRuns(project, parting, rows, uncertainty)
    runner = Runner(scenarios, measure, draws_for(uncertainty), parting)
    first = len(rows) if needs_run_0 else max(len(rows), 1)
    for batch in runner.batches(range(first, count + 1), threads, scheduler):
        if not rows and not needs_run_0:
            rows = tuple(batch[:1])
        rows += tuple(batch)
        yield PairedRuns(project, parting, rows, uncertainty)


def with_run_0(runs: PairedRuns) -> PairedRuns:
    """Makes run 0, for runs that were made without it."""
    scenarios = [each.scenario for each in runs.project.branches]
    measure = _RunMeasurer(scenarios, charted=0, mapped=0, earlier=[])
    first = Runner(scenarios, measure, parting=runs.parting).measured([0])
    return replace(runs, rows=(*first, *runs.rows[1:]))
