"""The profile likelihood of R0: the best fits as it is moved away from its estimate.

The curvature at the best point says little of R0 where the reports allow very different values, or where it
only shows the sharp top of a long-tailed prior.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epigui.arrays import Array
from epigui.fitting.likelihood.process_noise import with_process_noise
from epigui.fitting.likelihood.solution import Solution, optimised

_MAX_NODES = 7
"""On each side."""
_FARTHEST = math.log(12)
_RULED_OUT = 8
"""A rise in −2 log of the likelihood."""
_CHI_SQUARED_90 = 2.706
_GRID = 400


def _centred(solution: Solution) -> tuple[Array, Array]:
    """Gives the residuals to aim at that make this point the best one, and the covariance there.

    The search has held some values, and left out small changes of contacts. A profile that freed them would wander.
    """
    residuals, jacobian = solution.problem.linearised(solution.point)
    covariance = np.linalg.inv(jacobian.T @ jacobian + 1e-3 * np.eye(solution.point.size))
    return jacobian @ covariance @ (jacobian.T @ residuals), covariance


def _misfit_of_reports(solution: Solution, residuals: Array) -> Array:
    """Sums the residuals' squares, but for that of R0's own prior."""
    problem = solution.problem
    return np.asarray(
        (residuals**2).sum(axis=-1) - residuals[..., problem.usable.sum() + problem.r0_place] ** 2
    )


def profile_points(solution: Solution, tick: Callable[[], None] = lambda: None) -> Array:
    """Gives the best point at each of several R0, in their order. They go on until the reports rule R0 out."""
    centre = with_process_noise(solution)[0]
    problem = centre.problem
    r0_place = problem.r0_place
    aim, covariance = _centred(centre)

    def misfit(point: Array) -> float:
        return float(_misfit_of_reports(centre, problem.residuals(point[None])[0] - aim))

    least = misfit(centre.point)
    points = [centre.point]
    for sign in (-1, 1):
        point = centre.point
        direction = covariance[r0_place] / covariance[r0_place, r0_place]
        step = min(1.8 * covariance[r0_place, r0_place] ** 0.5, 0.35)
        for tries_left in range(_MAX_NODES, 0, -1):
            start = point + sign * step * direction
            if not problem.is_possible(start):
                start[problem.other_values] = point[problem.other_values]
            if not problem.is_possible(start):
                break
            found = optimised(Solution(problem, start), [r0_place], rounds=6, aim=aim, damping=0.1)
            # Before this R0 is ruled out, the other entries must have converged.
            if misfit(found.point) - least > _CHI_SQUARED_90:
                found = optimised(found, [r0_place], rounds=25, aim=aim, damping=0.01)
            tick()
            rise = misfit(found.point) - least
            if rise > 2 * _RULED_OUT and tries_left > 1:  # It may have left a valley that bends.
                step /= 2
                continue
            direction = (found.point - point) / (sign * step)
            point = found.point
            points.append(point)
            if rise > _RULED_OUT or abs(point[r0_place] - centre.point[r0_place]) > _FARTHEST:
                break
            step *= 1.7 if rise < _CHI_SQUARED_90 else 1
    return np.array(sorted(points, key=lambda each: each[r0_place]))


@dataclass(frozen=True, eq=False)
class Profile:
    solution: Solution
    points: Array

    @cached_property
    def _wider(self) -> tuple[Solution, Array]:
        return with_process_noise(self.solution)

    @property
    def centre(self) -> Solution:
        """The solution with process noise, as the `points` have it."""
        return self._wider[0]

    @property
    def own(self) -> Array:
        """The places, in one of the `points`, of the solution's own entries."""
        return self._wider[1]

    @cached_property
    def _at_centre(self) -> tuple[Array, Array]:
        return _centred(self.centre)

    @property
    def covariance(self) -> Array:
        return self._at_centre[1]

    def along(self, values: Array, r0s: Array) -> Array:
        """Interpolates from a row for each of the `points` to a row for each of these values of R0 on its scale."""
        nodes = self.points[:, self.solution.problem.r0_place]
        weights = np.array([np.interp(r0s, nodes, each) for each in np.eye(nodes.size)])
        return np.asarray(weights.T @ values)

    @cached_property
    def _on_grid(self) -> tuple[Array, Array]:
        """A fine grid of R0 on its scale, and −2 log of the likelihood on it."""
        problem = self.centre.problem
        grid = np.linspace(self.points[0, problem.r0_place], self.points[-1, problem.r0_place], _GRID)
        residuals = self.along(problem.residuals(self.points) - self._at_centre[0], grid)
        misfits = _misfit_of_reports(self.centre, residuals)
        return grid, misfits - misfits.min()

    def quantiles(self, shares: Array, assuming: float = 0) -> Array:
        """Gives those of R0 on its scale. `assuming` moves its prior along that scale."""
        grid, misfits = self._on_grid
        costs = misfits + self.solution.problem.r0_unknown.prior_residual(grid - assuming) ** 2
        density = np.exp((costs.min() - costs) / 2)
        return np.asarray(np.interp(shares, (density.cumsum() - density / 2) / density.sum(), grid))

    @property
    def prior_sensitivity(self) -> float:
        """The share of the way that the estimate follows, if the prior is halved or doubled."""
        shift = math.log(2)
        medians = [float(self.quantiles(np.array(0.5), each)) for each in (-shift, 0, shift)]
        return float(np.diff(medians).max() / shift)

    @property
    def allowed(self) -> Array:
        """The least and the greatest R0 that the reports allow at 90 %, whatever is assumed of it."""
        grid, misfits = self._on_grid
        return self.solution.problem.r0_unknown.value_at(grid[misfits <= _CHI_SQUARED_90][[0, -1]])

    def draws(self, count: int) -> tuple[Array, Array]:
        """Draws R0 on its scale, and normal offsets from the profile at that R0."""
        random = np.random.default_rng(0)
        r0_place = self.solution.problem.r0_place
        r0s = self.quantiles((random.permutation(count) + 0.5) / count)
        covariance = self.covariance
        normal = random.standard_normal((count - count // 2, len(covariance)))
        offsets = np.vstack([normal, -normal])[:count] @ np.linalg.cholesky(covariance).T
        return r0s, offsets - np.outer(
            offsets[:, r0_place], covariance[r0_place] / covariance[r0_place, r0_place]
        )
