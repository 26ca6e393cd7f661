"""Many runs of one scenario, and of a second branch on common random numbers."""

from collections.abc import Iterator
from functools import cached_property
from typing import Literal

import numpy as np
from pydantic import Field

from epigui.arrays import Array
from epigui.engine.project import Project
from epigui.engine.result import Result
from epigui.errors import InputError, quoted
from epigui.experiments.experiment import REACHED, Design, Experiment, Outcome, Session, Table, check_size
from epigui.experiments.measures import (
    DEATHS,
    PEAK,
    SIZE,
    measure_columns,
    measure_names,
    size_so_far,
    size_unit,
    take_off_size,
)
from epigui.experiments.runner import BranchRuns, Runner
from epigui.experiments.statistics import Interval, chance_of, mean_of, percent, rounded, spread_of
from epigui.experiments.what_ifs.draws import posterior_values
from epigui.experiments.what_ifs.paired_runs import gain_text, intervals_table
from epigui.experiments.what_ifs.sampling import Uncertainty, draws_for
from epigui.experiments.what_ifs.uncertain_values import uncertain_in

_ILL, _SIZE, _DEAD = range(3)


def _curves(result: Result) -> list[Array]:
    return [result.ill, size_so_far(result), *([] if (dead := result.dead) is None else [dead])]


def _curves_and_reach(branch: BranchRuns, numbers: list[int]) -> Iterator[tuple[Array, Array]]:
    for runs in branch.finished(numbers):
        curves = np.stack(_curves(Result(runs.scenario, runs.counts)), axis=1)
        yield from zip(curves, runs.reached, strict=True)


def _stacked(branches: list[Array]) -> Array:
    """The curves of one run of each branch. Beside a fatal disease, one that is not gets a curve of no deaths."""
    if len({len(curves) for curves in branches}) == 1:
        return np.array(branches)
    return np.array([np.pad(curves, ((0, _DEAD + 1 - len(curves)), (0, 0))) for curves in branches])


def _some_runs(runner: Runner[tuple[Array, Array]], numbers: list[int]) -> list[tuple[Array, Array]]:
    return [(_stacked([curves for curves, _ in run]), run[0][1]) for run in runner.measured(numbers)]


class Ensemble(Design):
    title = "Ensemble"

    kind: Literal["ensemble"] = "ensemble"
    runs: int = Field(default=100, ge=1, le=1_000_000, title="Runs", description="Each differs by chance.")
    against: str | None = Field(
        default=None, title="Compare with", description="Another branch, run with the same chance events."
    )
    take_off: float | None = Field(
        default=None,
        ge=0,
        title="Take-off above",
        description="The size that counts as an outbreak. Left empty: 1 % of the people, at most 1,000.",
    )
    uncertainty: Uncertainty | None = Field(
        default=None,
        title="Uncertainty",
        description="With all, each run also draws the uncertain values. Left empty: only a fit's are drawn.",
    )
    own_rows_only: bool = False
    """Its tables leave out the branch that it is compared with, since nobody asked for that."""

    def branches(self, project: Project) -> Project:
        if self.against == project.branch.name:
            raise InputError(f"{quoted(self.against)} cannot be compared with itself. Choose another branch.")
        others = () if self.against is None else (project.switched(self.against).branch,)
        return Project((project.branch, *others))

    def check(self, project: Project) -> None:
        curves = max(len(measure_names(each.scenario)) for each in project.branches) - 1
        check_size(
            self.runs * len(project.branches) * curves * (project.scenario.days + 1),
            "Ask for fewer runs or days; `epigui run --runs` writes any number to a file.",
        )

    @property
    def draws_from_ranges(self) -> bool:
        return self.uncertainty == "all"

    def run_count(self) -> int:
        return self.runs

    def conduct(self, session: Session) -> None:
        session.keep(
            "take-off",
            lambda: np.array([take_off_size(session.scenario) if self.take_off is None else self.take_off]),
        )
        scenarios = [each.scenario for each in session.project.branches]
        runner = Runner(scenarios, _curves_and_reach, draws_for(self.uncertainty))
        session.fill_by_batch("curves", _some_runs, runner, range(self.runs))

    def outcome(self, experiment: Experiment) -> "EnsembleOutcome | None":
        return EnsembleOutcome(self, experiment) if "curves" in experiment.arrays else None


class EnsembleOutcome(Outcome[Ensemble]):
    """Arrays go by branch, then run, then day."""

    @property
    def ill(self) -> Array:
        return self.arrays["curves"][:, :, _ILL].swapaxes(0, 1)

    @property
    def sizes(self) -> Array:
        """So far, on each day."""
        return self.arrays["curves"][:, :, _SIZE].swapaxes(0, 1)

    @cached_property
    def measures(self) -> Array:
        curves = self.arrays["curves"]
        deaths = curves[:, :, _DEAD, -1].T if curves.shape[2] > _DEAD else np.zeros(self.ill.shape[:2])
        return np.stack([self.sizes[..., -1], self.ill.max(axis=2), self.ill.argmax(axis=2), deaths], axis=2)

    @property
    def took_off(self) -> Array:
        return np.asarray(self.measures[..., SIZE] > self.arrays["take-off"][0])

    @property
    def take_off(self) -> Interval:
        return chance_of(self.took_off[0])

    @property
    def reach(self) -> Array:
        """The chance that each cell is reached."""
        return self.arrays[REACHED] / len(self.arrays["curves"])

    @property
    def averted(self) -> Interval | None:
        """The mean, run by run, of the other branch's size less this one's."""
        return (
            mean_of(self.measures[1, :, SIZE] - self.measures[0, :, SIZE]) if len(self.measures) > 1 else None
        )

    def _by_branch(self, tables: list[Table]) -> Table:
        tables = tables[:1] if self.design.own_rows_only else tables
        names = np.array(self.experiment.project.names[: len(tables)], object)
        joined = {column: np.concatenate([each[column] for each in tables]) for column in tables[0]}
        return {"branch": names.repeat(len(next(iter(tables[0].values())))), **joined}

    @cached_property
    def tables(self) -> dict[str, Table]:
        scenario = self.scenario
        # If either branch has deaths, the table has their column.
        measured = scenario
        if not self.design.own_rows_only:
            scenarios = (each.scenario for each in self.experiment.project.branches)
            measured = max(scenarios, key=lambda each: len(measure_names(each)))
        runs = [
            {
                "run": np.arange(len(measures)),
                **measure_columns(measured, measures),
                "took_off": took_off.astype(np.int64),
            }
            for measures, took_off in zip(self.measures, self.took_off, strict=True)
        ]
        intervals = [
            intervals_table(scenario, ill, sizes) for ill, sizes in zip(self.ill, self.sizes, strict=True)
        ]
        row, column = np.nonzero(self.arrays[REACHED])
        chance = self.arrays[REACHED][row, column] / len(self.arrays["curves"])
        return {
            "runs": self._by_branch(runs),
            "bands": self._by_branch(intervals),
            "reach": {"row": row + 1, "column": column + 1, "chance": chance},
        }

    @property
    def remarks(self) -> list[str]:
        chance = self.take_off
        measures = self.measures[0]
        size, peak = (label.lower() for label in list(measure_names(self.scenario).values())[:2])
        unit = size_unit(self.scenario)
        remarks = [
            f"{percent(chance.estimate)} of {len(measures):,} runs take off, passing "
            f"{rounded(self.arrays['take-off'][0])} {unit} "
            f"(90 % interval {percent(chance.low)} to {percent(chance.high)}).",
            f"Median, and the middle 90 % of runs: {size} {spread_of(measures[:, SIZE])}; "
            f"{peak} {spread_of(measures[:, PEAK])}.",
        ]
        if averted := self.averted:
            names = self.experiment.project.names
            gains = self.measures[1] - measures
            deaths = f", and {mean_of(gains[:, DEATHS])} deaths" if gains[:, DEATHS].any() else ""
            remarks.append(
                f"Run for run, {quoted(names[0])} averts on average {averted} {unit}{deaths} against "
                f"{quoted(names[1])}. It does better in {percent(np.mean(gains[:, SIZE] > 0))} of runs, and worse in "
                f"{percent(np.mean(gains[:, SIZE] < 0))}."
            )
            if gains[:, SIZE].any():
                remarks.append(f"In the median run it {gain_text(gains[:, SIZE], self.scenario)}.")
        if self.design.uncertainty == "all" and uncertain_in(self.scenario):
            remarks.append("Each run draws the uncertain values from their ranges.")
        if self.design.uncertainty != "chance" and posterior_values(self.scenario):
            remarks.append("Each run draws the fitted values from the fit's posterior.")
        return remarks
