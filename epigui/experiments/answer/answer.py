"""One set of runs, from which the headline, the tables, the charts and the briefing all take their figures."""

from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from epigui.arrays import significant
from epigui.engine.project import Project
from epigui.engine.scenario import Scenario
from epigui.experiments.answer.branch_answer import BranchAnswer
from epigui.experiments.answer.coarse_grid import CHECKED_RUNS, coarsened, gives_the_same_answer, joined
from epigui.experiments.experiment import MAX_VALUES
from epigui.experiments.measures import INFECTIONS, size_column, sizeable_outbreak, take_off_size
from epigui.experiments.statistics import Interval
from epigui.experiments.what_ifs.draws import posterior_values
from epigui.experiments.what_ifs.paired_runs import MIN_RUNS, USUAL_RUNS, PairedRuns, growing_runs, with_run_0
from epigui.experiments.what_ifs.sampling import Uncertainty, scenario_of_run
from epigui.experiments.what_ifs.uncertain_values import uncertain_in

OUTCOMES = {
    "infections": "Infections",
    "infected_days": "Days infected, a person",
    "deaths": "Deaths",
    "peak_hospital": "Most in hospital at once",
    "peak_ill": "Most ill at once",
    "peak_day": "Day of the peak",
    "days_over_beds": "Days over the beds",
}
AVERTED = {
    "infections": "Infections averted",
    "infected_days": "Days infected averted",
    "deaths": "Deaths averted",
}
COSTS = {"person_days_restricted": "Person-days restricted", "doses": "Doses"}
_MAX_MAPPED_RUNS = 200


@dataclass(frozen=True, eq=False)
class Answer:
    """What many runs of every branch say. The first branch is the one that the others are compared with.

    >>> answer = epigui.report(epigui.load("sars-paper").but(days=20), runs=10)
    >>> answer.figures()["runs"], answer.branches[0].figure("infections").low > 0
    (10, True)
    """

    paired: PairedRuns
    """No figure needs run 0, so run 1 stands in its place."""
    wanted: int
    """How many runs there will be in the end."""
    uncertainty: Uncertainty
    large_above: float
    coarse: PairedRuns | None = None
    """The runs on a coarser grid that were made to check it, and all later ones if it passed."""
    is_coarse: bool = False
    """Whether the runs after the first `CHECKED_RUNS` are those of `coarse`."""

    @property
    def project(self) -> Project:
        return self.paired.project

    @property
    def runs(self) -> int:
        return self.paired.count

    @property
    def is_final(self) -> bool:
        return self.runs >= self.wanted

    @property
    def last_day(self) -> int:
        """The day up to which every figure is counted."""
        return self.project.scenario.days

    @property
    def grid(self) -> tuple[int, int]:
        """The rows and columns on which most runs were made."""
        runs = self.coarse if self.coarse and self.is_coarse else self.paired
        return runs.project.branches[0].scenario.shape

    @property
    def on_own_grid(self) -> PairedRuns:
        if not self.is_coarse:
            return self.paired
        return replace(self.paired, rows=self.paired.rows[: CHECKED_RUNS + 1])

    @cached_property
    def with_run_0(self) -> PairedRuns:
        """The runs with the real run 0, for the tables that have a column for it."""
        return with_run_0(self.paired)

    @cached_property
    def branches(self) -> list[BranchAnswer]:
        by_branch = zip(*self.paired.rows[1:], strict=True)
        return [
            BranchAnswer(branch.name, branch.scenario, runs, self.large_above)
            for branch, runs in zip(self.project.branches, by_branch, strict=True)
        ]

    @property
    def baseline(self) -> BranchAnswer:
        return self.branches[0]

    @cached_property
    def draws_values(self) -> bool:
        """Whether the intervals hold more than chance."""
        scenarios = (each.scenario for each in self.project.branches)
        return self.uncertainty == "all" and any(
            uncertain_in(each) or posterior_values(each) for each in scenarios
        )

    @cached_property
    def end_day(self) -> int:
        """The day by which the outbreak is over in 95 % of the runs of every branch, or else the last day."""
        return max(int(np.quantile(each.end_days, 0.95, method="higher")) for each in self.branches)

    @cached_property
    def ranked_runs(self) -> list[int]:
        """The runs' numbers, from the mildest outbreak of the first branch to the worst."""
        return [int(place) + 1 for place in np.argsort(self.baseline.sizes, kind="stable")]

    @cached_property
    def typical_run(self) -> int:
        """The number of the first branch's run that is nearest the median in both its size and its peak's day.

        Where runs split, it is of the commoner kind. One on the project's own grid comes before any other.
        """
        baseline = self.baseline
        places = np.arange(self.runs)
        if baseline.is_split:
            places = places[baseline.is_large == (baseline.is_large.mean() >= 0.5)]
        for other in self.branches[1:] if self.project.lesson else ():
            # A lesson shows its branches side by side, so the run must be a middling one in each.
            low, high = np.quantile(other.sizes, (0.25, 0.75))
            is_middling = (low <= other.sizes[places]) & (other.sizes[places] <= high)
            places = places[is_middling] if is_middling.any() else places
        peak_days = [baseline.runs[place].measures["peak_day"] for place in places]
        ranks = np.array([baseline.sizes[places], peak_days]).argsort(kind="stable").argsort()
        distances = ((ranks - (places.size - 1) / 2) ** 2).sum(axis=0)
        return int(places[np.lexsort([distances, places >= self.on_own_grid.count])[0]]) + 1

    def scenario_of_run(self, scenario: Scenario, run: int) -> Scenario:
        """Gives a scenario whose single run is that one of these."""
        return scenario_of_run(scenario, run, self.uncertainty)

    def _figures_of(self, branch: BranchAnswer) -> dict[str, Any]:
        chance = branch.chance_of_large_outbreak
        found: dict[str, Any] = {
            "name": branch.name,
            "chance_of_large_outbreak": round(chance.estimate, 4),
            "chance_of_large_outbreak_interval": {"low": round(chance.low, 4), "high": round(chance.high, 4)},
        }
        found |= _entries({measure: branch.figure(measure) for measure in OUTCOMES | COSTS})
        if branch is not self.baseline:
            found |= _entries({f"{each}_averted": branch.averted(self.baseline, each) for each in AVERTED})
        if branch.is_split:
            for key, among in (("if_large", branch.is_large), ("if_small", ~branch.is_large)):
                found[key] = _entries({measure: branch.figure(measure, among) for measure in OUTCOMES})
        if by_age := {each: _entries(groups) for each in AVERTED if (groups := branch.by_age(each))}:
            found["by_age"] = by_age
        return found | {"runs_unfinished": int(branch.is_unfinished.sum())}

    def figures(self) -> dict[str, Any]:
        """Gives what `epigui report` prints. Each figure has its `median`, `low` and `high`."""
        return {
            "runs": self.runs,
            "uncertainty": self.uncertainty,
            "last_day": self.last_day,
            "grid": list(self.grid),
            "large_outbreak_above": _plain(self.large_above),
            "branches": [self._figures_of(branch) for branch in self.branches],
        }


def _plain(value: float) -> float:
    return int(value) if float(value).is_integer() else significant(value, 6)


def _entries(intervals: dict[str, Interval | None] | dict[str, Interval]) -> dict[str, dict[str, float]]:
    return {
        name: {"median": _plain(each.estimate), "low": _plain(each.low), "high": _plain(each.high)}
        for name, each in intervals.items()
        if each is not None
    }


def _to_one_last_day(project: Project) -> Project:
    days = {each.scenario.days for each in project.branches}
    return project if len(days) == 1 else project.everywhere(lambda each: each.but(days=min(days)))


def _large_above(scenario: Scenario) -> float:
    """Gives the size of a large outbreak. A fit's first cases differ from run to run, so they need not double."""
    if posterior_values(scenario) and size_column(scenario) == INFECTIONS:
        return sizeable_outbreak(scenario)
    return take_off_size(scenario)


def growing_answers(
    project: Project,
    runs: int = USUAL_RUNS,
    uncertainty: Uncertainty = "all",
    *,
    earlier: Sequence[Answer] = (),
    threads: int | None = None,
    scheduler: str | None = None,
) -> Generator[Answer, None, None]:
    """Yields ever sharper answers, several times a second. The first may have no runs, and the last is final.

    Every run starts on day 0. A branch that has not changed keeps its runs from the `earlier` answers.
    """
    project = _to_one_last_day(project)
    scenarios = [each.scenario for each in project.branches]
    counts = sum(len(each.model.columns(each.parameters)) * (each.days + 1) for each in scenarios)
    cells = sum(each.rows * each.columns for each in scenarios)
    begun = Answer(
        PairedRuns(project, parting=0, rows=()),
        wanted=runs,
        uncertainty=uncertainty,
        large_above=_large_above(scenarios[0]),
    )
    mapped = min(max(2 * MAX_VALUES // cells, MIN_RUNS), _MAX_MAPPED_RUNS)
    growing = partial(
        growing_runs,
        parting=0,
        needs_run_0=False,
        charted=max(MAX_VALUES // counts, MIN_RUNS),
        uncertainty=uncertainty,
        threads=threads,
        scheduler=scheduler,
    )
    known = [each.on_own_grid for each in earlier]
    coarse_project = coarsened(project) if runs > 2 * CHECKED_RUNS and uncertainty == "all" else None
    if coarse_project is not None:
        with closing(growing(project, count=CHECKED_RUNS, mapped=mapped, earlier=known)) as batches:
            for own in batches:
                yield replace(begun, paired=own)
        known_coarse = [each.coarse for each in earlier if each.coarse]
        with closing(growing(coarse_project, count=CHECKED_RUNS, earlier=known_coarse)) as batches:
            for coarse in batches:
                yield replace(begun, paired=own, coarse=coarse)
        if gives_the_same_answer(own, coarse):
            with closing(growing(coarse_project, count=runs, earlier=[coarse, *known_coarse])) as batches:
                for more in batches:
                    yield replace(begun, paired=joined(own, more), coarse=more, is_coarse=True)
            return
        begun = replace(begun, coarse=coarse)
        known.append(own)
    with closing(growing(project, count=runs, mapped=mapped, earlier=known)) as batches:
        for paired in batches:
            yield replace(begun, paired=paired)
