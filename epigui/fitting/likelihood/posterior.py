"""All the points that suit the reports, from each story that does, as many times as they are likely."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epigui.arrays import Array, apportion
from epigui.fitting.likelihood.problem import FitProblem, differenced, nudged
from epigui.fitting.likelihood.ridge import Ridge
from epigui.fitting.likelihood.search import Solution, improved

_DRAWS = 4000
_ROUNDS = 8
_TRIES_A_DRAW = 3


def _fitting_draws(ridge: Ridge, count: int) -> list[Solution]:
    """Draws, each brought back to the curved ridge along which values trade off.

    A draw is a small change of the residuals, and its point is the one that fits the changed residuals best
    (randomised maximum likelihood). A draw that finds no such point is left out.
    """
    solution = ridge.solution
    problem = solution.problem
    residuals, jacobian = problem.linearised(solution.point)
    root = np.linalg.cholesky(solution.covariance())
    random = np.random.default_rng(1)
    levers, offsets = ridge.draws(_TRIES_A_DRAW * count)
    priors = problem.usable.sum() + np.arange(len(problem.unknowns))
    found = []
    for point in (ridge.along(ridge.points, levers) + offsets)[:, ridge.own]:
        if not problem.is_possible(point):
            continue
        aim = residuals + jacobian @ root @ random.standard_normal(point.size)
        aim[priors] = [each.misfit(scaled) for each, scaled in zip(problem.unknowns, point, strict=False)]
        # The disease's other values stay as drawn, which spares working its tables out anew.
        draw = improved(Solution(problem, point), problem.other_values, rounds=_ROUNDS, aim=aim)
        if draw.cost < residuals @ residuals + 3 * point.size:
            found.append(draw)
        if len(found) == count:
            break
    return [found[index % len(found)] for index in range(count)] if found else [solution] * count


@dataclass(frozen=True, eq=False)
class Posterior:
    ridges: tuple[Ridge, ...]
    """One for each story, with the best first."""
    weights: Array

    @cached_property
    def _draws(self) -> list[tuple[Array, Array]]:
        counts = apportion(_DRAWS, self.weights).tolist()
        return [ridge.draws(count) for ridge, count in zip(self.ridges, counts, strict=True)]

    def of(self, figures: Callable[[FitProblem, Array], Array]) -> Array:
        """By draw: figures that are given by point. Across a ridge they are taken as linear, so give their logs."""
        parts = []
        for ridge, (levers, offsets) in zip(self.ridges, self._draws, strict=True):
            problem = ridge.centre.problem
            gradients = differenced(figures(problem, nudged(ridge.centre.point)))[1]
            parts.append(ridge.along(figures(problem, ridge.points), levers) + offsets @ gradients)
        return np.vstack(parts)

    @cached_property
    def unknowns(self) -> Array:
        """By draw: each unknown on its scale."""
        return self.of(lambda problem, points: points[:, : len(problem.unknowns)])

    def solutions(self, count: int) -> list[Solution]:
        """Draws that each follow the reports. The stories take turns, so that the first few hold them all."""
        counts = apportion(count, self.weights).tolist()
        turns = np.concatenate([(np.arange(each) + 0.5) / max(each, 1) for each in counts])
        found = [
            draw
            for ridge, each in zip(self.ridges, counts, strict=True)
            for draw in _fitting_draws(ridge, each)
        ]
        return [found[index] for index in turns.argsort(kind="stable")]
