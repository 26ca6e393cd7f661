"""Draws from the posterior, which come from each mode in proportion to its weight."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epigui.arrays import Array, apportion
from epigui.fitting.likelihood.problem import FitProblem, differenced, nudged
from epigui.fitting.likelihood.profile import Profile
from epigui.fitting.likelihood.solution import Solution, optimised

_DRAWS = 4000
_ROUNDS = 8
_TRIES_A_DRAW = 3


def _fitting_draws(profile: Profile, count: int) -> list[Solution]:
    """Draws solutions, each brought back to the curved valley along which values trade off.

    A draw is a small change of the residuals, and its point is the one that fits the changed residuals best
    (randomised maximum likelihood). A draw that finds no such point is left out.
    """
    solution = profile.solution
    problem = solution.problem
    residuals, jacobian = problem.linearised(solution.point)
    root = np.linalg.cholesky(solution.covariance())
    random = np.random.default_rng(1)
    r0s, offsets = profile.draws(_TRIES_A_DRAW * count)
    priors = problem.usable.sum() + np.arange(len(problem.unknowns))
    found = []
    for point in (profile.along(profile.points, r0s) + offsets)[:, profile.own]:
        if not problem.is_possible(point):
            continue
        aim = residuals + jacobian @ root @ random.standard_normal(point.size)
        aim[priors] = [
            each.prior_residual(scaled) for each, scaled in zip(problem.unknowns, point, strict=False)
        ]
        # The disease's other values stay as drawn, which spares working its tables out anew.
        draw = optimised(Solution(problem, point), problem.other_values, rounds=_ROUNDS, aim=aim)
        if draw.cost < residuals @ residuals + 3 * point.size:
            found.append(draw)
        if len(found) == count:
            break
    return [found[index % len(found)] for index in range(count)] if found else [solution] * count


@dataclass(frozen=True, eq=False)
class Posterior:
    profiles: tuple[Profile, ...]
    """One for each mode, with the best first."""
    weights: Array

    @cached_property
    def _draws(self) -> list[tuple[Array, Array]]:
        counts = apportion(_DRAWS, self.weights).tolist()
        return [profile.draws(count) for profile, count in zip(self.profiles, counts, strict=True)]

    def of(self, figures: Callable[[FitProblem, Array], Array]) -> Array:
        """Gives by draw the figures that are given by point. They are taken as linear, so give their logs."""
        parts = []
        for profile, (r0s, offsets) in zip(self.profiles, self._draws, strict=True):
            problem = profile.centre.problem
            gradients = differenced(figures(problem, nudged(profile.centre.point)))[1]
            parts.append(profile.along(figures(problem, profile.points), r0s) + offsets @ gradients)
        return np.vstack(parts)

    @cached_property
    def unknowns(self) -> Array:
        """By draw: each unknown on its scale."""
        return self.of(lambda problem, points: points[:, : len(problem.unknowns)])

    def solutions(self, count: int) -> list[Solution]:
        """Draws solutions that each follow the reports. The modes take turns, so that the first few hold both."""
        counts = apportion(count, self.weights).tolist()
        turns = np.concatenate([(np.arange(each) + 0.5) / max(each, 1) for each in counts])
        found = [
            draw
            for profile, each in zip(self.profiles, counts, strict=True)
            for draw in _fitting_draws(profile, each)
        ]
        return [found[index] for index in turns.argsort(kind="stable")]
