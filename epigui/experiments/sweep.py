"""Runs at every combination of some values. Every point gets the same random numbers, so curves come out smooth."""

import math
from functools import cached_property
from itertools import product
from typing import Literal

import numpy as np
from pydantic import Field

from epigui.arrays import Array, significant
from epigui.engine.project import Project
from epigui.experiments.experiment import Experiment, Outcome, Session, Table, check_size
from epigui.experiments.measures import SIZE, measure_columns, measure_names, size_label
from epigui.experiments.statistics import rounded
from epigui.experiments.varying.ranges import Range
from epigui.experiments.varying.space import Space, Varying, measure_points


def steps_between(span: Range, whole: bool) -> Array:
    values = np.linspace(span.low, span.high, span.count)
    return np.unique(values.round()) if whole else np.array([significant(each, 12) for each in values])


def steps_of(space: Space) -> list[Array]:
    """The values that a sweep takes of each range."""
    return [
        np.array(listed, float) if listed else steps_between(span, whole)
        for span, listed, whole in zip(space.ranges, space.listed, space.whole, strict=True)
    ]


class Sweep(Varying):
    title = "Sweep"
    takes_lists = True

    kind: Literal["sweep"] = "sweep"
    runs: int = Field(
        default=10, ge=1, le=1_000_000, title="Runs a point", description="Each differs by chance."
    )

    def check(self, project: Project) -> None:
        space = self.space(project.scenario)
        check_size(self.run_count() * (len(self.vary) + 5), "Ask for fewer steps or runs.")
        space.check()

    def run_count(self) -> int:
        return self.runs * math.prod(span.count for span in self.vary)

    def conduct(self, session: Session) -> None:
        space = self.space(session.scenario)
        # Run by run, so that the whole picture appears early and then sharpens.
        items = session.keep(
            "items",
            lambda: np.array(
                [(*point, run) for run in range(self.runs) for point in product(*steps_of(space))]
            ),
        )
        session.fill_by_batch("measures", measure_points, space, items)

    def outcome(self, experiment: Experiment) -> "SweepOutcome | None":
        return SweepOutcome(self, experiment) if "measures" in experiment.arrays else None


class SweepOutcome(Outcome[Sweep]):
    @cached_property
    def space(self) -> Space:
        return self.design.space(self.scenario)

    @cached_property
    def steps(self) -> list[Array]:
        return steps_of(self.space)

    @cached_property
    def measures(self) -> Array:
        """By run, then by the step of each range, then by measure. NaN where a run is still to come."""
        done = self.arrays["measures"]
        shape = [len(values) for values in self.steps]
        padding = np.full((-len(done) % math.prod(shape), done.shape[1]), np.nan)
        return np.concatenate([done, padding]).reshape(-1, *shape, done.shape[1])

    @cached_property
    def means(self) -> Array:
        known = np.isfinite(self.measures).sum(axis=0)
        return np.asarray(np.nansum(self.measures, axis=0) / np.where(known, known, np.nan))

    @cached_property
    def tables(self) -> dict[str, Table]:
        done = self.arrays["measures"]
        items = self.arrays["items"][: len(done)]
        order = np.lexsort(items.T[::-1])
        points = np.array(list(product(*self.steps)))
        means = self.means.reshape(len(points), -1)
        by_run = {"run": items[order, -1].astype(np.int64), **measure_columns(self.scenario, done[order])}
        by_point = {
            f"mean_{name}": means[:, index] for index, name in enumerate(measure_names(self.scenario))
        }
        return {
            "runs": self.space.columns(items[order, :-1], by_run),
            "means": self.space.columns(points, by_point),
        }

    @property
    def warnings(self) -> list[str]:
        return self.space.warnings

    @property
    def remarks(self) -> list[str]:
        sizes = self.means[..., SIZE]

        def described(place: np.intp) -> str:
            steps = np.unravel_index(place, sizes.shape)
            values = (
                f"{each.label} {each.text_of(values[step])}"
                for each, values, step in zip(self.space.variables, self.steps, steps, strict=True)
            )
            return f"{rounded(sizes.flat[place])} (at {', '.join(values)})"

        label = size_label(self.scenario)
        return [
            f"{label}, on average: from {described(np.nanargmin(sizes))} to {described(np.nanargmax(sizes))}."
        ]
