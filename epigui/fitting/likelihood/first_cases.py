"""The first cases of a fitted scenario: enough of them that its runs take off, as the reported outbreak did."""

from dataclasses import replace

import numpy as np

from epigui.engine.deterministic import Counted
from epigui.fitting.likelihood.search import Solution

ENOUGH_CASES = 30
"""At an R of 1.5 with a dispersion of 0.5, all their chains die out in about one run of a hundred."""
_MOST_SKIPPED = 0.05
"""Of the infections up to the last report."""
_ROUNDS = 4


def sturdy_first_cases(solution: Solution, generation_days: float) -> tuple[int, int]:
    """Days after the fit's start, and whole people. A few cases are replaced by the more that they later lead to.

    Those are as many as give the same infections, from one generation after them until the third.
    """
    problem = solution.problem
    place = problem.blocks.first_cases
    unknown = problem.unknowns[place]
    cases = float(problem.value_at(solution.point, place))
    as_fitted = 0, max(1, round(cases))
    if cases >= ENOUGH_CASES:
        return as_fitted
    daily = problem.true_curves((Counted(),), solution.point[None])[0, :, 0]
    so_far = cases + daily[: problem.reported_days + 1].cumsum()
    generation = max(round(generation_days), 1)
    # Those of the last generation are about as many as have yet to pass it on.
    recent = so_far - np.concatenate([np.zeros(generation), so_far])[: so_far.size]
    early = recent[so_far <= _MOST_SKIPPED * so_far[-1]]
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
        found = later.true_curves((Counted(),), point[None])[0, generation : 3 * generation].sum()
        cases = min(cases * wanted / max(found, 1e-300), unknown.ceiling)
    return (
        (delay, round(cases)) if round(cases) > as_fitted[1] or recent[0] < 1 <= round(cases) else as_fitted
    )
