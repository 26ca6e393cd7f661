"""Finds the likeliest point, with only as many changes of contacts as the reports support."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from epigui.arrays import Array
from epigui.disease.definition import number_of
from epigui.engine.deterministic import Counted
from epigui.fitting.deviance import deviance_residuals
from epigui.fitting.likelihood.problem import FitProblem

MIN_DISPERSION = 0.3
MAX_DISPERSION = 200
"""However smooth the reports, no model is trusted to follow them to better than 7 %."""
_MAX_CHANGES = 100
_LONGEST_MEMORY = 14
_MANY_INFECTED = 0.1
"""Of the susceptible."""
_APART = 2
"""Shares reported that are this many times apart belong to different stories."""
_RULED_OUT = 10
"""Twice the log of a Bayes factor of 150."""
_RIVAL_WEIGHT = 0.25
"""Schwarz's criterion is too rough to weigh stories. So a 90 % interval holds both, and a median lies in the best."""


@dataclass(frozen=True, eq=False)
class Solution:
    problem: FitProblem
    point: Array

    @property
    def means(self) -> Array:
        return np.asarray(self.problem.means(self.point[None])[0])

    @property
    def cost(self) -> float:
        return float((self.problem.residuals(self.point[None]) ** 2).sum())

    def covariance(self, held: Sequence[int] = ()) -> Array:
        jacobian = self.problem.linearised(self.point)[1]
        ridge = np.where(np.isin(np.arange(self.point.size), held), 1e12, 1e-3)
        return np.linalg.inv(jacobian.T @ jacobian + np.diag(ridge))

    def with_changes_on(self, days: Array) -> "Solution":
        """The same curves, with a step of nothing on each of these days that has no change."""
        days = np.union1d(self.problem.changes, days).astype(np.int64)
        steps = np.zeros(days.size)
        steps[np.isin(days, self.problem.changes)] = self.point[self.problem.blocks.steps]
        point = np.concatenate([self.point[: len(self.problem.unknowns)], steps])
        return Solution(replace(self.problem, changes=days), point)

    def under(self, **changes: object) -> "Solution":
        return Solution(replace(self.problem, **changes), self.point)  # type: ignore[arg-type]


class Story(NamedTuple):
    """One account of the reports, such as an outbreak that was contained, or one that ran out of people."""

    solution: Solution
    weight: float


Watch = Callable[[Solution], None]


def improved(
    start: Solution,
    held: list[int] | None = None,
    rough: bool = False,
    rounds: int = 40,
    aim: Array | float = 0,
    damping: float = 1.0,
) -> Solution:
    """Levenberg and Marquardt's least squares, with the entries `held` left as they are. Residuals go towards `aim`.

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


def _dispersion(values: Array, means: Array, shapes: Array, used: float) -> float:
    """At which the residuals are as large as chance would make them. Wild ones count only as large."""
    candidates = np.geomspace(MAX_DISPERSION, MIN_DISPERSION, 60)
    telling = means > 1 if (means > 1).sum() > 3 else means > 0
    squares = np.minimum(
        deviance_residuals(values[telling], means[telling], candidates[:, None] * shapes[telling]) ** 2, 9
    ).mean(axis=1)
    return float(candidates[min(int(np.count_nonzero(squares > max(1 - used, 0.3))), candidates.size - 1)])


def redundancy_of(residuals: Array) -> float:
    """1 + twice the sum of their autocorrelations, as far as those stay above chance."""
    residuals = np.clip(residuals, -3, 3)
    total = 1.0
    for lag in range(1, min(_LONGEST_MEMORY, residuals.size // 4) + 1):
        likeness = float(residuals[lag:] @ residuals[:-lag]) / max(float(residuals @ residuals), 1e-12)
        if likeness < residuals.size**-0.5:
            break
        total += 2 * likeness
    return total


def with_own_noise(solution: Solution) -> Solution:
    """With the dispersion and the redundancy that its residuals show."""
    problem = solution.problem
    means = solution.means
    used = (3 + problem.changes.size) / problem.usable.sum()
    masks = (problem.usable & (problem.owners == index) for index in range(len(problem.series)))
    dispersion = [
        _dispersion(problem.values[each], means[each], problem.noise_shapes[each], used) for each in masks
    ]
    solution = solution.under(dispersion=np.array(dispersion))
    return solution.under(redundancy=redundancy_of(solution.problem.misfits(means)))


def _price_of_a_change(problem: FitProblem) -> float:
    """Schwarz's criterion, for its day and its size."""
    return 2 * math.log(max(problem.usable.sum(), 8))


def _priced(solution: Solution) -> float:
    return solution.cost + _price_of_a_change(solution.problem) * int((~solution.problem.is_given).sum())


def _first_cases_for(problem: FitProblem, point: Array) -> float:
    """The first cases, on their scale, with which the point would give the first reports."""
    place = problem.blocks.first_cases
    unknown = problem.unknowns[place]
    early = np.flatnonzero(problem.usable)[: min(7, 1 + problem.series[0].values.size // 5)]
    reported = problem.values[early].sum()
    # The curves are linear in so few, apart from what other sources bring.
    few = point.copy()
    few[place] = unknown.scaled(unknown.ceiling * 1e-10)
    curves = problem.curves(few[None])
    if problem.has_other_sources:
        few[place] = -np.inf
        background = problem.curves(few[None])
        curves -= background
        reported = max(reported - problem.reports_from(background)[0, early].sum(), reported / 20)
    expected = problem.reports_from(curves * 1e10)[0, early].sum()
    return unknown.scaled(unknown.ceiling * min(reported / expected, 0.5))


def with_first_cases(solution: Solution) -> Solution:
    """With as many as give the first reports."""
    point = solution.point.copy()
    point[solution.problem.blocks.first_cases] = _first_cases_for(solution.problem, point)
    return Solution(solution.problem, point)


def _guess(problem: FitProblem, r0: float | None) -> Array:
    """A point to search from, with that R0 or else the usual one."""
    point = problem.usual_point.copy()
    lever = problem.unknowns[problem.lever]
    usual_r0 = number_of(problem.disease.strains[0].r0, problem.numbers_at(point)) or 1
    point[problem.lever] = lever.scaled(lever.usual * (r0 or usual_r0) / usual_r0)
    return with_first_cases(Solution(problem, point)).point


def _steady(problem: FitProblem, values: list[int]) -> Solution:
    """The best without any change of contacts but those that were given."""
    reporting = problem.blocks.reporting[0]
    # If it ends by running out of people, the reports are this share of about two thirds of them.
    share = min(1.5 * problem.values[problem.usable & (problem.owners == 0)].sum() / problem.people, 0.9)
    tried = []
    for r0 in (None, 1.3, 2.5, 8):
        point = _guess(problem, r0)
        tried.append(improved(Solution(problem, point), values, rough=True, rounds=15))
        point = point.copy()
        point[reporting] = problem.unknowns[reporting].scaled(share)
        point[problem.blocks.first_cases] += math.log(problem.unknowns[reporting].usual / share)
        tried.append(improved(Solution(problem, point), values, rough=True, rounds=15))
    tried.sort(key=lambda each: float((problem.residuals(each.point[None], rough=True) ** 2).sum()))
    return min(
        (improved(improved(each, rough=True, rounds=20), rounds=20) for each in tried[:3]),
        key=lambda each: each.cost,
    )


def every_few_days(problem: FitProblem) -> Array:
    days = np.concatenate([each.last for each in problem.series]) - problem.start
    first = days.min()
    last = days.max()
    gap = max(
        7 if last - first > 56 else 4,
        math.ceil((last - first) / _MAX_CHANGES),
        int(np.median(problem.series[0].lengths)),
    )
    return np.arange(last - max(gap, 6), max(first, 1) - 1, -gap)[::-1].astype(np.int64)


def _weekly(problem: FitProblem, values: list[int], watch: Watch) -> Solution:
    """The best with a change every few days."""
    problem = replace(problem, changes=np.union1d(problem.changes, every_few_days(problem)))
    reporting = problem.blocks.reporting
    point = _guess(problem, 1.0)
    for index, reports in zip(reporting, problem.series, strict=True):
        least = 0 if reports.prevalence else 1.6 * reports.values.sum() / problem.people
        point[index] = max(point[index], problem.unknowns[index].scaled(min(least, 0.95)))
    solution = improved(Solution(problem, point), values + reporting[:1], rough=True)
    watch(solution)
    return improved(with_own_noise(solution), values, rounds=15)


def _without_weakest(solution: Solution, held: list[int]) -> Solution | None:
    """Drops changes that are not worth their price, one by one, on the local quadratic. None if all are."""
    problem = solution.problem
    point = solution.point
    covariance = solution.covariance(held)
    steps = problem.blocks.steps
    changes = problem.changes
    for _ in range(1 + changes.size // 5):
        worth = point[steps] ** 2 / covariance.diagonal()[steps]
        worth[np.isin(changes, problem.changes[problem.is_given])] = np.inf
        if worth.size == 0 or worth.min() > _price_of_a_change(problem):
            break
        weakest = steps.start + int(worth.argmin())
        column = covariance[:, weakest] / covariance[weakest, weakest]
        point = point - column * point[weakest]
        covariance = covariance - np.outer(column, covariance[weakest])
        kept = np.arange(point.size) != weakest
        point = point[kept]
        covariance = covariance[np.ix_(kept, kept)]
        changes = changes[kept[steps]]
    if changes.size == problem.changes.size:
        return None
    fewer = replace(problem, changes=changes)
    if not fewer.is_possible(point):
        values = [problem.lever, *problem.other_values]
        point[values] = solution.point[values]
    return Solution(fewer, point)


def _with_better_days(solution: Solution, values: list[int]) -> Solution:
    """Each change is tried a few days earlier and later."""
    if solution.problem.changes.size > 6:
        return solution
    for shift in (3, 2, 1):
        for index in np.flatnonzero(~solution.problem.is_given):
            for sign in (-1, 1):
                days = solution.problem.changes.copy()
                days[index] += sign * shift
                if (np.diff(days, prepend=0, append=solution.problem.days) > 0).all():
                    moved = improved(solution.under(changes=days), values, rounds=3)
                    solution = min(solution, moved, key=lambda each: each.cost)
    return solution


def pruned(solution: Solution, values: list[int], watch: Watch) -> Solution:
    while (fewer := _without_weakest(solution, values)) is not None:
        solution = improved(fewer, values, rounds=8)
        watch(solution)
    return solution


def _best_changing(weekly: Solution, held: list[int], watch: Watch) -> Solution:
    changing = pruned(improved(weekly, held), held, watch)
    moved = _with_better_days(changing, sorted({*held, *weekly.problem.other_values}))
    return pruned(improved(moved, held), held, watch)


def _polished(solution: Solution, held: list[int]) -> Solution:
    solution = solution.under(dispersion=with_own_noise(solution).problem.dispersion)
    better = improved(solution, held if solution.problem.changes.size else [], rounds=10)
    return with_own_noise(solution if stories_differ(solution, better) else better)


def _share_reported(solution: Solution) -> float:
    return float(solution.problem.value_at(solution.point, solution.problem.blocks.reporting[0]))


def _runs_out_of_people(solution: Solution) -> bool:
    problem = solution.problem
    infections = problem.true_curves((Counted(),), solution.point[None])[0, : problem.reported_days + 1].sum()
    return bool(infections > _MANY_INFECTED * problem.model.susceptible)


def stories_differ(one: Solution, other: Solution) -> bool:
    """Whether one has far more people infected than the other, and so many that it slows the outbreak."""
    more, fewer = sorted((one, other), key=_share_reported)
    return _share_reported(fewer) > _APART * _share_reported(more) and _runs_out_of_people(more)


def is_hardly_reported(solution: Solution) -> bool:
    """Whether the share reported lies below all but one in a thousand of those that were thought possible."""
    place = solution.problem.blocks.reporting[0]
    return bool(solution.problem.unknowns[place].misfit(solution.point[place]) < -3.09)


def _misfit(solution: Solution) -> float:
    """Of the reports alone."""
    problem = solution.problem
    return float((problem.residuals(solution.point[None])[0, : problem.usable.sum()] ** 2).sum())


def _weighed(found: list[Solution]) -> list[Story]:
    best, *others = sorted(found, key=_priced)
    rival = next((each for each in others if stories_differ(best, each)), None)
    if rival is None:
        return [Story(best, 1.0)]
    if not is_hardly_reported(best):
        if _priced(rival) > _priced(best) + _RULED_OUT:
            return [Story(best, 1.0)]
    elif _misfit(rival) < _misfit(best) + _RULED_OUT:
        # Contacts that fall smoothly mimic running out of people. It is only as steps that they cost so much.
        best, rival = rival, best
    return [Story(best, 1 - _RIVAL_WEIGHT), Story(rival, _RIVAL_WEIGHT)]


def search(problem: FitProblem, watch: Watch) -> list[Story]:
    """The best story, and after it any rival that the reports cannot rule out.

    It searches from two sides: no change at all, and a change every week, of which the weak are dropped.
    """
    values = problem.other_values
    watch(Solution(problem, _guess(problem, 1.0)))
    steady = _steady(problem, values)
    watch(steady)
    weekly = with_own_noise(_weekly(problem, values, watch))
    # All are judged by the same noise: that of whichever follows the reports more closely.
    closer = max(weekly, with_own_noise(steady), key=lambda each: each.problem.dispersion[0]).problem
    noise = {"dispersion": closer.dispersion, "redundancy": closer.redundancy}
    # Beside changes of contacts, one series says nothing of the disease's stays: they would only smooth the steps.
    held = values if len(problem.series) == 1 else []
    found = [improved(steady.under(**noise)), _best_changing(weekly.under(**noise), held, watch)]
    best = min(found, key=_priced)
    place = problem.blocks.reporting[0]
    if _share_reported(found[1]) < problem.unknowns[place].usual / _APART and _runs_out_of_people(best):
        # The changes have slid to many infected and few reported, so a third search is kept from that.
        well_reported = _weekly(problem, [*values, place], watch).under(**noise)
        found.append(_best_changing(well_reported, [*held, place], watch))
        if stories_differ(best, freed := improved(found[-1], held)):
            found[-1] = freed
    return [Story(_polished(each.solution, held), each.weight) for each in _weighed(found)]
