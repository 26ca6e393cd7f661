"""The first cases of a fitted scenario: enough of them that its runs take off, as the reported outbreak did."""

from dataclasses import replace

import numpy as np

from epigui.fitting.likelihood.solution import Solution

ENOUGH_CASES = 30
"""At an R of 1.5 with a dispersion of 0.5, all their chains die out in about one run of a hundred."""
_MAX_SKIPPED = 0.05
"""Of the infections up to the last report."""
_ROUNDS = 4


def first_cases_that_take_off(solution: Solution, generation_days: float) -> tuple[int, int]:
    """Gives days after the fit's start, and people. A few cases give way to the more that they lead to.

    Those are as many as give the same infections, from one generation after them until the third.
    """
    problem = solution.problem
    place = problem.blocks.first_cases
    unknown = problem.unknowns[place]
    cases = solution.first_cases
    as_fitted = 0, max(1, round(cases))
    if cases >= ENOUGH_CASES:
        return as_fitted
    daily = solution.daily_infections
    so_far = cases + daily[: problem.reported_days + 1].cumsum()
    generation = max(round(generation_days), 1)
    # Those of the last generation are about as many as have yet to pass it on.
    recent = so_far - np.concatenate([np.zeros(generation), so_far])[: so_far.size]
    early = recent[so_far <= _MAX_SKIPPED * so_far[-1]]
    # A branch without one of the measures shares these cases, so they must come before it.
    firsts = (each.from_day(problem.start, problem.days, None).first for each in problem.measures)
    early = early[: 1 + min((day for day in firsts if day > 0), default=problem.days)]
    enough = min(ENOUGH_CASES, unknown.ceiling / 2)
    delay = int(np.minimum(early, enough).argmax()) if early.size else 0
    if delay == 0:
        return as_fitted
    later = replace(
        problem,
        model=problem.model.starting_later(delay),
        start=problem.start + delay,
        days=problem.days - delay,
        changes=(problem.changes - delay).clip(0),
    )
    wanted = daily[delay + generation : delay + 3 * generation].sum()
    point = solution.point.copy()
    cases = float(recent[delay])
    for _ in range(_ROUNDS):
        point[place] = unknown.scaled(cases)
        found = Solution(later, point).daily_infections[generation : 3 * generation].sum()
        cases = min(cases * wanted / max(found, 1e-300), unknown.ceiling)
    people = round(cases)
    if people > as_fitted[1] or recent[0] < 1 <= people:
        return delay, people
    return as_fitted
