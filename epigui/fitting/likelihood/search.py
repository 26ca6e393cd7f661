"""Finds the likeliest point, with only as many changes of contacts as the reports support."""

import math
from dataclasses import replace

import numpy as np

from epigui.arrays import Array
from epigui.disease.definition import number_of
from epigui.fitting.likelihood.modes import (
    SHARES_APART,
    Mode,
    are_distinct_modes,
    depletes_susceptibles,
    modes_among,
)
from epigui.fitting.likelihood.problem import FitProblem
from epigui.fitting.likelihood.solution import Solution, Watch, optimised, penalty_of_a_change, with_own_noise

_MAX_CHANGES = 100


def _first_cases_for(problem: FitProblem, point: Array) -> float:
    """Finds the first cases, on their scale, with which the point would give the first reports."""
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
    """Gives it with as many first cases as would give the first reports."""
    point = solution.point.copy()
    point[solution.problem.blocks.first_cases] = _first_cases_for(solution.problem, point)
    return Solution(solution.problem, point)


def _guess(problem: FitProblem, r0: float | None) -> Array:
    """Gives a point to search from, with that R0 or else the usual one."""
    point = problem.usual_point.copy()
    unknown = problem.r0_unknown
    usual_r0 = number_of(problem.disease.strains[0].r0, problem.numbers_at(point)) or 1
    point[problem.r0_place] = unknown.scaled(unknown.usual * (r0 or usual_r0) / usual_r0)
    return with_first_cases(Solution(problem, point)).point


def _steady(problem: FitProblem, held: list[int]) -> Solution:
    """Finds the best solution without any change of contacts but those that were given."""
    reporting = problem.blocks.reporting[0]
    # If it ends by depleting the susceptible, the reports are this share of about two thirds of them.
    share = min(
        1.5 * problem.values[problem.usable & (problem.series_of_report == 0)].sum() / problem.people, 0.9
    )
    tried = []
    for r0 in (None, 1.3, 2.5, 8):
        point = _guess(problem, r0)
        tried.append(optimised(Solution(problem, point), held, rough=True, rounds=15))
        point = point.copy()
        point[reporting] = problem.unknowns[reporting].scaled(share)
        point[problem.blocks.first_cases] += math.log(problem.unknowns[reporting].usual / share)
        tried.append(optimised(Solution(problem, point), held, rough=True, rounds=15))
    tried.sort(key=lambda each: float((problem.residuals(each.point[None], rough=True) ** 2).sum()))
    return min(
        (optimised(optimised(each, rough=True, rounds=20), rounds=20) for each in tried[:3]),
        key=lambda each: each.cost,
    )


def every_few_days(problem: FitProblem) -> Array:
    """Gives the days on which contacts may change, counted from the problem's start."""
    days = np.concatenate([each.last for each in problem.series]) - problem.start
    first = days.min()
    last = days.max()
    gap = max(
        7 if last - first > 56 else 4,
        math.ceil((last - first) / _MAX_CHANGES),
        int(np.median(problem.series[0].lengths)),
    )
    return np.arange(last - max(gap, 6), max(first, 1) - 1, -gap)[::-1].astype(np.int64)


def _weekly(problem: FitProblem, held: list[int], watch: Watch) -> Solution:
    """Finds the best solution with a change every few days."""
    problem = replace(problem, changes=np.union1d(problem.changes, every_few_days(problem)))
    reporting = problem.blocks.reporting
    point = _guess(problem, 1.0)
    for index, reports in zip(reporting, problem.series, strict=True):
        least = 0 if reports.prevalence else 1.6 * reports.values.sum() / problem.people
        point[index] = max(point[index], problem.unknowns[index].scaled(min(least, 0.95)))
    solution = optimised(Solution(problem, point), held + reporting[:1], rough=True)
    watch(solution)
    return optimised(with_own_noise(solution), held, rounds=15)


def _without_weakest(solution: Solution, held: list[int]) -> Solution | None:
    """Drops changes that are not worth their penalty, one by one, on the local quadratic. None if all are."""
    problem = solution.problem
    point = solution.point
    covariance = solution.covariance(held)
    steps = problem.blocks.steps
    changes = problem.changes
    for _ in range(1 + changes.size // 5):
        worth = point[steps] ** 2 / covariance.diagonal()[steps]
        worth[np.isin(changes, problem.changes[problem.is_given])] = np.inf
        if worth.size == 0 or worth.min() > penalty_of_a_change(problem):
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
        values = [problem.r0_place, *problem.other_values]
        point[values] = solution.point[values]
    return Solution(fewer, point)


def _with_better_days(solution: Solution, held: list[int]) -> Solution:
    """Tries each change a few days earlier and later."""
    if solution.problem.changes.size > 6:
        return solution
    for shift in (3, 2, 1):
        for index in np.flatnonzero(~solution.problem.is_given):
            for sign in (-1, 1):
                days = solution.problem.changes.copy()
                days[index] += sign * shift
                if (np.diff(days, prepend=0, append=solution.problem.days) > 0).all():
                    moved = optimised(solution.under(changes=days), held, rounds=3)
                    solution = min(solution, moved, key=lambda each: each.cost)
    return solution


def pruned(solution: Solution, held: list[int], watch: Watch) -> Solution:
    """Drops weak changes of contacts and fits again, until all that are left are worth their penalty."""
    while (fewer := _without_weakest(solution, held)) is not None:
        solution = optimised(fewer, held, rounds=8)
        watch(solution)
    return solution


def _best_changing(weekly: Solution, held: list[int], watch: Watch) -> Solution:
    changing = pruned(optimised(weekly, held), held, watch)
    moved = _with_better_days(changing, sorted({*held, *weekly.problem.other_values}))
    return pruned(optimised(moved, held), held, watch)


def _polished(solution: Solution, held: list[int]) -> Solution:
    """Fits again under the solution's own noise, unless that moves it to another mode."""
    solution = solution.under(dispersion=with_own_noise(solution).problem.dispersion)
    better = optimised(solution, held if solution.problem.changes.size else [], rounds=10)
    return with_own_noise(solution if are_distinct_modes(solution, better) else better)


def search(problem: FitProblem, watch: Watch) -> list[Mode]:
    """Finds the best mode, and after it any second one that the reports cannot rule out.

    It searches from two sides: no change at all, and a change every week, of which the weak are dropped.
    """
    values = problem.other_values
    watch(Solution(problem, _guess(problem, 1.0)))
    steady = _steady(problem, values)
    watch(steady)
    weekly = with_own_noise(_weekly(problem, values, watch))
    # All are judged by the same noise: that of whichever follows the reports more closely.
    closer = max(weekly, with_own_noise(steady), key=lambda each: each.problem.dispersion[0]).problem
    noise = {"dispersion": closer.dispersion, "variance_inflation": closer.variance_inflation}
    # Beside changes of contacts, one series says nothing of the disease's stays: they would only smooth the steps.
    held = values if len(problem.series) == 1 else []
    found = [optimised(steady.under(**noise)), _best_changing(weekly.under(**noise), held, watch)]
    best = min(found, key=lambda each: each.bic)
    place = problem.blocks.reporting[0]
    if found[1].share_reported < problem.unknowns[place].usual / SHARES_APART and depletes_susceptibles(best):
        # The changes have slid to many infected and few reported, so a third search is kept from that.
        well_reported = _weekly(problem, [*values, place], watch).under(**noise)
        found.append(_best_changing(well_reported, [*held, place], watch))
        if are_distinct_modes(best, freed := optimised(found[-1], held)):
            found[-1] = freed
    return [Mode(_polished(each.solution, held), each.weight) for each in modes_among(found)]
