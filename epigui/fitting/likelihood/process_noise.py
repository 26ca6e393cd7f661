"""Process noise, which a solution leaves out and its intervals allow for: chance, and small changes of contacts."""

import numpy as np

from epigui.arrays import Array
from epigui.disease.definition import number_of
from epigui.fitting.likelihood.problem import LEVEL_DEVIATION, STEP_DEVIATION
from epigui.fitting.likelihood.search import every_few_days
from epigui.fitting.likelihood.solution import Solution

_MIN_UNDETECTED_STEP = 0.05


def _chance_deviations(solution: Solution, days: Array) -> Array:
    """Gives those of the log of the infections from each of these days to the next, given the infectious.

    N infections, from N / R cases whose offspring have a dispersion k, vary by (1 + R / k) / N.
    """
    problem = solution.problem
    strain = problem.disease.strains[0]
    numbers = problem.numbers_at(solution.point)
    daily = solution.daily_infections[1:]
    left = (1 - daily.cumsum()[days] / problem.model.susceptible).clip(0)
    r = number_of(strain.r0, numbers) * solution.contacts * problem.model.susceptible / problem.people
    dispersion = number_of(strain.dispersion or 0, numbers) or np.inf
    variances = (1 + r * left / dispersion) / np.add.reduceat(daily, days).clip(1e-9)
    return np.asarray(np.sqrt(variances).clip(1e-3, LEVEL_DEVIATION))


def with_process_noise(solution: Solution) -> tuple[Solution, Array]:
    """Gives the same curves with contacts free to move every few days, and where its own entries now stand.

    Steady contacts move only as chance moves the infections. Contacts that have changed may have changed as much
    again, in steps too small to be detected.
    """
    problem = solution.problem
    wider = solution.with_changes_on(every_few_days(problem))
    days = wider.problem.changes
    is_detected = np.isin(days, problem.changes)
    own = np.flatnonzero(np.concatenate([np.ones(len(problem.unknowns), np.bool_), is_detected]))
    if is_detected.all():
        return solution, own
    if not is_detected.any():
        return wider.under(level_deviations=_chance_deviations(solution, days)), own
    detected = float((solution.point[problem.blocks.steps] ** 2).sum())
    undetected = max(_MIN_UNDETECTED_STEP, (detected / days.size) ** 0.5)
    deviations = np.where(is_detected, STEP_DEVIATION, min(undetected, STEP_DEVIATION))
    return wider.under(step_deviations=deviations), own


def covariance_of(solution: Solution) -> Array:
    """Gives that of the solution's own entries, with process noise allowed for."""
    wider, own = with_process_noise(solution)
    return np.asarray(wider.covariance()[np.ix_(own, own)])
