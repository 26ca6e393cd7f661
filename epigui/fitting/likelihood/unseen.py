"""What a solution leaves out, and its intervals must allow for: small changes of contacts, and chance."""

import numpy as np

from epigui.arrays import Array
from epigui.disease.definition import number_of
from epigui.engine.deterministic import Counted
from epigui.fitting.likelihood.problem import LEVEL_DEVIATION, STEP_DEVIATION
from epigui.fitting.likelihood.search import Solution, every_few_days

_MIN_UNSEEN_STEP = 0.05


def _chance_deviations(solution: Solution, days: Array) -> Array:
    """Of the log of the infections from each of these days to the next, given who is infectious.

    N infections, from N / R cases whose offspring have a dispersion k, vary by (1 + R / k) / N.
    """
    problem = solution.problem
    strain = problem.disease.strains[0]
    numbers = problem.numbers_at(solution.point)
    daily = problem.true_curves((Counted(),), solution.point[None])[0, 1:, 0]
    left = (1 - daily.cumsum()[days] / problem.model.susceptible).clip(0)
    r = (
        number_of(strain.r0, numbers)
        * problem.contacts_at(solution.point)
        * problem.model.susceptible
        / problem.people
    )
    dispersion = number_of(strain.dispersion or 0, numbers) or np.inf
    variances = (1 + r * left / dispersion) / np.add.reduceat(daily, days).clip(1e-9)
    return np.asarray(np.sqrt(variances).clip(1e-3, LEVEL_DEVIATION))


def with_the_unseen(solution: Solution) -> tuple[Solution, Array]:
    """The same curves, with contacts free to move every few days. Also gives where its own entries now stand.

    Steady contacts move only as chance moves the infections. Contacts that have changed may have changed as much
    again, in steps too small to be seen.
    """
    problem = solution.problem
    wider = solution.with_changes_on(every_few_days(problem))
    days = wider.problem.changes
    is_seen = np.isin(days, problem.changes)
    own = np.flatnonzero(np.concatenate([np.ones(len(problem.unknowns), np.bool_), is_seen]))
    if is_seen.all():
        return solution, own
    if not is_seen.any():
        return wider.under(level_deviations=_chance_deviations(solution, days)), own
    seen = float((solution.point[problem.blocks.steps] ** 2).sum())
    unseen = max(_MIN_UNSEEN_STEP, (seen / days.size) ** 0.5)
    return wider.under(step_deviations=np.where(is_seen, STEP_DEVIATION, min(unseen, STEP_DEVIATION))), own


def covariance_of(solution: Solution) -> Array:
    wider, own = with_the_unseen(solution)
    return np.asarray(wider.covariance()[np.ix_(own, own)])
