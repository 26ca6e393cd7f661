"""The least-squares problem of a likelihood fit: its reports, its unknowns, and the residuals of any point."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from epigui.arrays import Array
from epigui.disease.definition import Disease
from epigui.disease.problems import number_problems
from epigui.disease.uses import keys_using, limits_of
from epigui.engine.deterministic import Counted, Deterministic, Measure
from epigui.experiments.agreement import Reports
from epigui.fitting.deviance import deviance_residuals, student_residuals
from epigui.fitting.likelihood.known_measures import KnownMeasure
from epigui.fitting.likelihood.unknowns import Blocks, Unknown

STRAY_REPORTS = 0.05
"""Expected in any report, so that a stray case long after the outbreak does not decide the fit."""
STEP_DEVIATION = 0.5
LEVEL_DEVIATION = 1.0
"""Of the log of contacts: from one change to the next, and in all."""
_REPORT_TAILS = 10
_DIFFERENCE_STEP = 1e-6


def can_recur(disease: Disease) -> bool:
    """Tells whether an arrow leads to a state in which people can be infected."""
    catching = {name for strain in disease.strains for name in strain.susceptibility}
    return any(catching.intersection(state.next) for state in disease.states)


@lru_cache(maxsize=64)
def _at_numbers(model: Deterministic, numbers: tuple[tuple[str, float], ...]) -> Deterministic:
    return model.with_numbers(dict(numbers))


@dataclass(frozen=True, eq=False)
class FitProblem:
    """A point holds the `unknowns` on their scales, and the steps in contacts. `blocks` says where."""

    disease: Disease
    model: Deterministic
    """With contacts at 1."""
    people: float
    series: tuple[Reports, ...]
    counted: tuple[Counted, ...]
    unknowns: tuple[Unknown, ...]
    blocks: Blocks
    has_other_sources: bool
    """Whether imports, or people who are already ill, bring infection besides the first cases."""
    start: int
    """The day of the first cases, among the reports' days."""
    days: int
    """How many are worked out from then."""
    contacts: float
    """Before any change."""
    changes: Array = field(default_factory=lambda: np.zeros(0, np.int64))
    """Days from the start."""
    dispersion: Array = field(default_factory=lambda: np.full(1, 25.0))
    """By series."""
    variance_inflation: float = 1.0
    """How many of the autocorrelated reports say as much as one independent one."""
    correction: Array | None = None
    """By series and day: how the place and the painting multiply the well-mixed curves."""
    measures: tuple[KnownMeasure, ...] = ()
    given_changes: tuple[int, ...] = ()
    """The days, among the reports', on which the user says that contacts changed."""
    step_deviations: Array | float = STEP_DEVIATION
    """For all changes, or for each."""
    level_deviations: Array | None = None
    """For the level after each change, in place of the usual."""

    @property
    def r0_place(self) -> int:
        """The place of R0 in a point, or else of the level of contacts that stands in for it."""
        if self.blocks.contacts is None:
            return self.blocks.disease[str(self.disease.strains[0].r0)]
        return self.blocks.contacts

    @property
    def r0_unknown(self) -> Unknown:
        return self.unknowns[self.r0_place]

    @property
    def other_values(self) -> list[int]:
        """The places of the disease's values besides R0."""
        return [place for place in self.blocks.disease.values() if place != self.r0_place]

    @property
    def is_given(self) -> Array:
        """By change. One that the user gave costs nothing, stays, and keeps its day."""
        return np.isin(self.changes + self.start, self.given_changes)

    @cached_property
    def usual_point(self) -> Array:
        return np.array([*(each.scaled(each.usual) for each in self.unknowns), *np.zeros(self.changes.size)])

    @cached_property
    def values(self) -> Array:
        """All the series' reports, one after another."""
        return np.concatenate([each.values for each in self.series])

    @cached_property
    def usable(self) -> Array:
        return np.concatenate([each.usable for each in self.series])

    @cached_property
    def series_of_report(self) -> Array:
        """Each report's series."""
        return np.repeat(np.arange(len(self.series)), [each.values.size for each in self.series])

    @cached_property
    def noise_shapes(self) -> Array:
        """By report: its dispersion over that at the peak. Larger counts, and head counts, err by a smaller share."""
        shapes = []
        for each in self.series:
            sizes = 1 + np.where(each.usable, each.values, 0)
            if not each.prevalence:
                week = np.ones(max(1, min(7 // int(np.median(each.lengths)), sizes.size)))
                sizes = np.sqrt(
                    np.convolve(sizes, week, "same") / np.convolve(np.ones(sizes.size), week, "same")
                )
            shapes.append(sizes / sizes.max())
        return np.concatenate(shapes)

    @cached_property
    def dispersions(self) -> Array:
        """By report."""
        return np.asarray(
            np.resize(self.dispersion, len(self.series))[self.series_of_report] * self.noise_shapes
        )

    @cached_property
    def _limits(self) -> dict[str, tuple[float, float]]:
        return {name: limits_of(keys_using(self.disease, name)) for name in self.disease.values}

    def value_at(self, points: Array, place: int) -> Array:
        """Gives one unknown on its natural scale, at a point or at each of several."""
        return self.unknowns[place].value_at(points[..., place])

    def numbers_at(self, point: Array) -> dict[str, float]:
        """Gives the disease's values."""
        return self.disease.numbers | {
            name: max(float(self.value_at(point, place)), self._limits[name][0])
            for name, place in self.blocks.disease.items()
        }

    def contacts_at(self, point: Array) -> float:
        """Gives their level before any change."""
        place = self.blocks.contacts
        return self.contacts if place is None else float(self.value_at(point, place))

    def is_possible(self, point: Array) -> bool:
        return not number_problems(self.disease, self.numbers_at(point))

    def _changed_contacts(self, points: Array) -> Array:
        """By day and point: contacts over their level before any change."""
        steps = np.zeros((self.days, len(points)))
        np.add.at(steps, self.changes, points[:, self.blocks.steps].T)
        return np.asarray(np.exp(steps.cumsum(axis=0).clip(-12, 4.5)))

    @cached_property
    def _r0_only_scales(self) -> bool:
        """Then R0 acts as a level of contacts does, and needs no tables of its own, which are slow to work out."""
        name = self.disease.strains[0].r0
        is_fitted = self.blocks.contacts is None and len(self.disease.strains) == 1
        return is_fitted and keys_using(self.disease, str(name)) == {"r0"}

    def _models(self, points: Array) -> Iterator[tuple[list[int], Deterministic, Array, tuple[Measure, ...]]]:
        """Yields, for each set of points that share a model: their places, it, their contacts and the measures."""
        levels = self._changed_contacts(points)
        shaping = [*self.other_values, *self.blocks.strengths.values()]
        fixed = {}
        if self._r0_only_scales:
            levels = levels * self.contacts * self.value_at(points, self.r0_place)
            fixed = {str(self.disease.strains[0].r0): 1.0}
        elif self.blocks.contacts is None:
            levels = levels * self.contacts
            shaping.append(self.r0_place)
        else:
            levels = levels * self.value_at(points, self.r0_place)
        alike: dict[bytes, list[int]] = {}
        for index, values in enumerate(points[:, shaping]):
            alike.setdefault(values.tobytes(), []).append(index)
        for own in alike.values():
            point = points[own[0]]
            model = _at_numbers(self.model, tuple((self.numbers_at(point) | fixed).items()))
            strengths = self.strengths_at(point)
            measures = tuple(
                each.from_day(self.start, self.days, strengths.get(index))
                for index, each in enumerate(self.measures)
            )
            yield own, model, levels[:, own], measures

    def strengths_at(self, point: Array) -> dict[int, float]:
        """Gives each fitted strength, by its place in `measures`."""
        return {index: float(self.value_at(point, place)) for index, place in self.blocks.strengths.items()}

    @property
    def reported_days(self) -> int:
        """From the start to the last report."""
        return max(each.end for each in self.series) - self.start

    def infections_by_age(self, points: Array) -> Array:
        """By point and age group: those after the first cases, up to the last report, if all were well mixed."""
        first_cases = self.value_at(points, self.blocks.first_cases)
        rows: dict[int, Array] = {}
        for own, model, levels, measures in self._models(points):
            curves = model.curves_by_age(
                (Counted(),), first_cases[None, None, own], levels[: self.reported_days], measures
            )
            rows.update(zip(own, curves.sum(axis=(0, 1)).T, strict=True))
        return np.array([rows[index] for index in range(len(points))])

    def true_curves(self, counted: tuple[Counted, ...], points: Array) -> Array:
        """Gives the counts, reported or not, by what is counted, day and point, if all were well mixed."""
        first_cases = self.value_at(points, self.blocks.first_cases)
        curves = np.empty((len(counted), self.days + 1, len(points)))
        for own, model, levels, measures in self._models(points):
            curves[..., own] = model.curves(counted, first_cases[None, None, own], levels, measures)[:, :, 0]
        return curves

    def curves(self, points: Array) -> Array:
        """Gives what would be reported, by series, day and point, if all were well mixed."""
        curves = self.true_curves(self.counted, points)
        for place, curve in zip(self.blocks.reporting, curves, strict=True):
            curve *= self.value_at(points, place)
        return curves

    def corrected_curves(self, points: Array) -> Array:
        curves = self.curves(points)
        return curves if self.correction is None else curves * self.correction[..., None]

    def reports_from(self, curves: Array) -> Array:
        """Gives the mean of each report, by point and then by report."""
        parts = []
        for reports, curve in zip(self.series, curves, strict=True):
            first = reports.first - self.start
            last = reports.last - self.start
            if (first == last).all():
                expected = curve[last]
            else:
                totals = np.concatenate([curve[:1] * 0, curve.cumsum(axis=0)])
                expected = (totals[last + 1] - totals[first]).clip(0)
            parts.append(expected * reports.weekday[:, None])
        return np.asarray(np.concatenate(parts).T + STRAY_REPORTS)

    def means(self, points: Array) -> Array:
        return self.reports_from(self.corrected_curves(points))

    def misfits(self, means: Array) -> Array:
        """Gives the deviance residuals of the usable reports."""
        return deviance_residuals(
            self.values[self.usable], means[..., self.usable], self.dispersions[self.usable]
        )

    def residuals(self, points: Array, rough: bool = False) -> Array:
        """Gives them by point. Their squares add up to −2 log of the posterior density, but for a constant.

        `rough` compares logarithms instead, which is nearly linear, and so finds the way from afar.
        """
        means = self.means(points)
        if rough:
            values = self.values[self.usable]
            misfits = np.log((values + 0.3) / (means[:, self.usable] + 0.25)) / np.sqrt(
                1 / (values + 1) + 0.04 / self.noise_shapes[self.usable]
            )
        else:
            misfits = student_residuals(self.misfits(means), _REPORT_TAILS) / self.variance_inflation**0.5
        deviations, tails = np.array([(each.deviation, each.tails) for each in self.unknowns]).T
        offsets = np.delete(points - self.usual_point, self.blocks.steps, axis=1)
        priors = student_residuals(offsets / deviations, tails)
        steps = points[:, self.blocks.steps]
        # A level's prior counts once for each month that it lasts, however many changes there are.
        months = np.diff(self.changes, append=self.days) / 30
        usual = LEVEL_DEVIATION / np.sqrt(np.maximum(months, 1e-12))
        levels = steps.cumsum(axis=1) / (usual if self.level_deviations is None else self.level_deviations)
        return np.hstack([misfits, priors, steps / self.step_deviations, levels])

    def linearised(self, point: Array, free: Array | None = None, rough: bool = False) -> tuple[Array, Array]:
        """Gives the residuals, and their Jacobian by residual and free entry."""
        residuals, derivatives = differenced(self.residuals(nudged(point, free), rough))
        return residuals, derivatives.T


def nudged(point: Array, free: Array | None = None) -> Array:
    """Gives the points of a forward difference: this one, and then it with each free entry raised a little."""
    steps = _DIFFERENCE_STEP * np.eye(point.size)
    return np.vstack([point, point + (steps if free is None else steps[free])])


def differenced(values: Array) -> tuple[Array, Array]:
    """Gives, from values at `nudged` points, those at the point itself and their derivatives by entry."""
    return values[0], (values[1:] - values[0]) / _DIFFERENCE_STEP
