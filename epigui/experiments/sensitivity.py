"""Sobol indices. Chance is one more factor, so that noise is not put down to the parameters."""

from functools import cached_property
from typing import Literal

import numpy as np
from pydantic import Field, field_validator

from epigui.arrays import Array
from epigui.engine.project import Project
from epigui.errors import quoted
from epigui.experiments.experiment import Experiment, Outcome, Session, Table, check_size
from epigui.experiments.measures import measure_columns, measure_names, size_label
from epigui.experiments.statistics import percent
from epigui.experiments.varying.space import Space, Varying, measure_points

CHANCE = "luck"
"""Its name in the tables, which released programs read."""
_MIN_SAMPLES = 8
_RESAMPLES = 200


def _saltelli_items(space: Space, samples: int) -> Array:
    """For each sample: A, B, and then A with each factor in turn taken from B."""
    from scipy.stats import qmc

    count = len(space.names)
    shares = qmc.Sobol(2 * count, seed=np.random.default_rng(space.scenario.seed)).random(samples)
    first, second = (
        np.column_stack([space.points(part), np.arange(samples) + offset])
        for part, offset in ((shares[:, :count], 0), (shares[:, count:], samples))
    )
    mixed = [np.where(np.arange(count + 1) == factor, second, first) for factor in range(count + 1)]
    return np.stack([first, second, *mixed], axis=1).reshape(-1, count + 1)


def sobol_intervals(values: Array) -> Array:
    """From a row for each sample, as above: first-order and total indices, each as estimate, low and high."""
    from scipy.stats import sobol_indices

    def indices(rows: Array) -> Array:
        columns = np.array(rows.T[:, None])
        if np.ptp(columns[:2]) == 0:
            return np.zeros((2, len(columns) - 2))
        found = sobol_indices(func={"f_A": columns[0], "f_B": columns[1], "f_AB": columns[2:]}, n=len(rows))
        return np.array([found.first_order, found.total_order])

    random = np.random.default_rng(0)
    resampled = [indices(random.choice(values, len(values))) for _ in range(_RESAMPLES)]
    return np.stack([indices(values), *np.quantile(resampled, (0.05, 0.95), axis=0)], axis=1)


class Sensitivity(Varying):
    title = "Sensitivity"

    kind: Literal["sensitivity"] = "sensitivity"
    samples: int = Field(
        default=256,
        ge=_MIN_SAMPLES,
        le=65_536,
        title="Samples",
        description="Rounded up to a power of two. Each takes 3 runs, and 1 more for each thing varied.",
    )

    @field_validator("samples")
    @classmethod
    def _round_up(cls, samples: int) -> int:
        return 1 << (samples - 1).bit_length()

    def check(self, project: Project) -> None:
        self.space(project.scenario).check()
        check_size(self.run_count() * (len(self.vary) + 5), "Ask for fewer samples.")

    def run_count(self) -> int:
        return self.samples * (len(self.vary) + 3)

    def conduct(self, session: Session) -> None:
        space = self.space(session.scenario)
        items = session.keep("items", lambda: _saltelli_items(space, self.samples))
        session.fill_by_batch("measures", measure_points, space, items)

    def outcome(self, experiment: Experiment) -> "SensitivityOutcome | None":
        enough = experiment.runs_done >= _MIN_SAMPLES * (len(self.vary) + 3)
        return SensitivityOutcome(self, experiment) if enough else None


class SensitivityOutcome(Outcome[Sensitivity]):
    @cached_property
    def labels(self) -> dict[str, str]:
        return {each.name: each.label for each in self.design.space(self.scenario).variables} | {
            CHANCE: "Chance"
        }

    @cached_property
    def _values(self) -> Array:
        """The samples done so far, cut to a power of two, by sample, run and measure."""
        done = self.arrays["measures"]
        each = len(self.design.vary) + 3
        samples = 1 << ((len(done) // each).bit_length() - 1)
        return done[: samples * each].reshape(samples, each, -1)

    @cached_property
    def indices(self) -> dict[str, Table]:
        """For each measure, the factors from the most to the least important."""
        found = {}
        for index, measure in enumerate(measure_names(self.scenario)):
            first, total = sobol_intervals(self._values[..., index])
            order = np.argsort(-total[0], kind="stable")
            found[measure] = {"parameter": np.array(list(self.labels), object)[order]} | {
                f"{name}{edge}": values[order]
                for name, edges in (("first_order", first), ("total_order", total))
                for edge, values in zip(("", "_low", "_high"), edges.round(4) + 0.0, strict=True)
            }
        return found

    @cached_property
    def tables(self) -> dict[str, Table]:
        done = self.arrays["measures"]
        items = self.arrays["items"][: len(done)]
        results = {"run": items[:, -1].astype(np.int64), **measure_columns(self.scenario, done)}
        return {**self.indices, "runs": self.design.space(self.scenario).columns(items[:, :-1], results)}

    @property
    def warnings(self) -> list[str]:
        return self.design.space(self.scenario).warnings

    @property
    def remarks(self) -> list[str]:
        table = self.table
        size = size_label(self.scenario).lower()
        if not table["total_order"].any():
            return [f"Nothing that was varied changes {size}. Try wider ranges, or other things."]
        names = [self.labels[name] for name in table["parameter"]]
        remarks = [
            f"{quoted(names[0])} matters most: it has a part in {percent(min(table['total_order'][0], 1))} "
            f"of the variation in {size} ({len(self._values):,} samples)."
        ]
        if table["total_order_low"][0] < table["total_order_high"][1]:
            remarks.append(
                f"Its interval overlaps that of {quoted(names[1])}, so their order is not settled."
            )
        return remarks
