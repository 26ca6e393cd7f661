"""The posterior may have two modes: an outbreak that was contained, and one that used up the susceptible."""

from typing import NamedTuple

from epigui.fitting.likelihood.solution import Solution

SHARES_APART = 2
"""Shares reported that are this many times apart belong to different modes."""
_MANY_INFECTED = 0.1
"""Of the susceptible."""
_RULED_OUT = 10
"""Twice the log of a Bayes factor of 150."""
_SECOND_WEIGHT = 0.25
"""The BIC is too rough to weigh modes. With this, a 90 % interval holds both, and a median lies in the best."""
_ONE_IN_A_THOUSAND = -3.09
"""In standard deviations."""


class Mode(NamedTuple):
    solution: Solution
    weight: float


def depletes_susceptibles(solution: Solution) -> bool:
    """Tells whether so many are infected by the last report that it slows the outbreak."""
    problem = solution.problem
    infections = solution.daily_infections[: problem.reported_days + 1].sum()
    return bool(infections > _MANY_INFECTED * problem.model.susceptible)


def are_distinct_modes(one: Solution, other: Solution) -> bool:
    """Tells whether one has far more people infected than the other, and so many that it slows the outbreak."""
    larger, smaller = sorted((one, other), key=lambda each: each.share_reported)
    return smaller.share_reported > SHARES_APART * larger.share_reported and depletes_susceptibles(larger)


def is_hardly_reported(solution: Solution) -> bool:
    """Tells whether the share reported lies in the lowest thousandth of its prior."""
    place = solution.problem.blocks.reporting[0]
    return bool(solution.problem.unknowns[place].prior_residual(solution.point[place]) < _ONE_IN_A_THOUSAND)


def _cost_of_reports(solution: Solution) -> float:
    problem = solution.problem
    return float((problem.residuals(solution.point[None])[0, : problem.usable.sum()] ** 2).sum())


def modes_among(found: list[Solution]) -> list[Mode]:
    """Gives the best solution, and after it any distinct one that the reports cannot rule out."""
    best, *others = sorted(found, key=lambda each: each.bic)
    second = next((each for each in others if are_distinct_modes(best, each)), None)
    if second is None:
        return [Mode(best, 1.0)]
    if not is_hardly_reported(best):
        if second.bic > best.bic + _RULED_OUT:
            return [Mode(best, 1.0)]
    elif _cost_of_reports(second) < _cost_of_reports(best) + _RULED_OUT:
        # Contacts that fall smoothly mimic depletion. It is only as steps that they cost so much.
        best, second = second, best
    return [Mode(best, 1 - _SECOND_WEIGHT), Mode(second, _SECOND_WEIGHT)]
