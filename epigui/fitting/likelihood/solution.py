"""A point of a problem, the least squares that move it, and the noise that its residuals show."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from epigui.arrays import Array
from epigui.engine.deterministic import Counted
from epigui.fitting.deviance import deviance_residuals
from epigui.fitting.likelihood.problem import FitProblem

MIN_DISPERSION = 0.3
MAX_DISPERSION = 200
"""However smooth the reports, no model is trusted to follow them to better than 7 %."""
_LONGEST_LAG = 14


@dataclass(frozen=True, eq=False)
class Solution:
    problem: FitProblem
    point: Array

    def value_of(self, place: int) -> float:
        """Gives one unknown on its natural scale."""
        return float(self.problem.value_at(self.point, place))

    @property
    def first_cases(self) -> float:
        return self.value_of(self.problem.blocks.first_cases)

    @property
    def share_reported(self) -> float:
        """Of the first series."""
        return self.value_of(self.problem.blocks.reporting[0])

    @property
    def contacts(self) -> float:
        """Their level before any change."""
        return self.problem.contacts_at(self.point)

    @property
    def daily_infections(self) -> Array:
        """Reported or not, if all were well mixed."""
        return self.problem.true_curves((Counted(),), self.point[None])[0, :, 0]

    @property
    def means(self) -> Array:
        return np.asarray(self.problem.means(self.point[None])[0])

    @property
    def cost(self) -> float:
        """−2 log of the posterior density, but for a constant."""
        return float((self.problem.residuals(self.point[None]) ** 2).sum())

    @property
    def bic(self) -> float:
        """The cost, with a penalty for each change of contacts that the user did not give."""
        return self.cost + penalty_of_a_change(self.problem) * int((~self.problem.is_given).sum())

    def covariance(self, held: Sequence[int] = ()) -> Array:
        """Inverts the curvature. The entries `held` get next to no variance."""
        jacobian = self.problem.linearised(self.point)[1]
        precision = np.where(np.isin(np.arange(self.point.size), held), 1e12, 1e-3)
        return np.linalg.inv(jacobian.T @ jacobian + np.diag(precision))

    def with_changes_on(self, days: Array) -> "Solution":
        """Gives the same curves, with a step of zero on each of these days that has no change."""
        days = np.union1d(self.problem.changes, days).astype(np.int64)
        steps = np.zeros(days.size)
        steps[np.isin(days, self.problem.changes)] = self.point[self.problem.blocks.steps]
        point = np.concatenate([self.point[: len(self.problem.unknowns)], steps])
        return Solution(replace(self.problem, changes=days), point)

    def under(self, **changes: object) -> "Solution":
        """Gives the same point in a problem with these fields changed."""
        return Solution(replace(self.problem, **changes), self.point)  # type: ignore[arg-type]


Watch = Callable[[Solution], None]
"""Is shown each improvement, and may raise to stop the search."""


def penalty_of_a_change(problem: FitProblem) -> float:
    """Gives that of the Bayesian information criterion (BIC), for a change's day and its size."""
    return 2 * math.log(max(problem.usable.sum(), 8))


def optimised(
    start: Solution,
    held: list[int] | None = None,
    rough: bool = False,
    rounds: int = 40,
    aim: Array | float = 0,
    damping: float = 1.0,
) -> Solution:
    """Runs Levenberg and Marquardt's least squares, without the entries `held`. Residuals go towards `aim`.

    It turns down a step to values that the disease's checks refuse, and stops at a gain too small to matter.
    """
    problem = start.problem
    point = start.point
    free = np.setdiff1d(np.arange(point.size), held or [])
    for _ in range(rounds):
        residuals, jacobian = problem.linearised(point, free, rough)
        residuals = residuals - aim
        curvature = jacobian.T @ jacobian
        gradient = jacobian.T @ residuals
        cost = residuals @ residuals
        while damping < 1e9:
            trial = point.copy()
            trial[free] -= np.linalg.solve(curvature + damping * np.eye(free.size), gradient)
            if problem.is_possible(trial):
                gain = cost - ((problem.residuals(trial[None], rough) - aim) ** 2).sum()
                if gain > 0:
                    break
            damping *= 5
        else:
            break
        point = trial
        damping = max(damping / 6, 1e-3)
        if gain < 0.02 + 1e-4 * cost:
            break
    return Solution(problem, point)


def _dispersion(values: Array, means: Array, shapes: Array, share_fitted: float) -> float:
    """Finds the one at which the residuals are as large as chance would make them. Outliers are capped."""
    candidates = np.geomspace(MAX_DISPERSION, MIN_DISPERSION, 60)
    informative = means > 1 if (means > 1).sum() > 3 else means > 0
    squares = np.minimum(
        deviance_residuals(values[informative], means[informative], candidates[:, None] * shapes[informative])
        ** 2,
        9,
    ).mean(axis=1)
    too_narrow = int(np.count_nonzero(squares > max(1 - share_fitted, 0.3)))
    return float(candidates[min(too_narrow, candidates.size - 1)])


def variance_inflation_of(residuals: Array) -> float:
    """Gives 1 + twice the sum of their autocorrelations, as far as those stay above chance."""
    residuals = np.clip(residuals, -3, 3)
    total = 1.0
    for lag in range(1, min(_LONGEST_LAG, residuals.size // 4) + 1):
        correlation = float(residuals[lag:] @ residuals[:-lag]) / max(float(residuals @ residuals), 1e-12)
        if correlation < residuals.size**-0.5:
            break
        total += 2 * correlation
    return total


def with_own_noise(solution: Solution) -> Solution:
    """Gives it with the dispersion and the variance inflation that its residuals show."""
    problem = solution.problem
    means = solution.means
    share_fitted = (3 + problem.changes.size) / problem.usable.sum()
    masks = (problem.usable & (problem.series_of_report == index) for index in range(len(problem.series)))
    dispersion = [
        _dispersion(problem.values[each], means[each], problem.noise_shapes[each], share_fitted)
        for each in masks
    ]
    solution = solution.under(dispersion=np.array(dispersion))
    return solution.under(variance_inflation=variance_inflation_of(solution.problem.misfits(means)))
