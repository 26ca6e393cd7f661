"""Each unknown's estimate and interval, and whether it comes from the reports or only echoes what was assumed."""

import math

import numpy as np

from epigui.arrays import Array
from epigui.experiments.statistics import Interval
from epigui.fitting.likelihood.posterior import Posterior
from epigui.fitting.likelihood.search import Solution
from epigui.fitting.target import tidy

EDGES = np.array([0, -1.645, 1.645])
"""An estimate and the ends of its 90 % interval, in standard deviations."""
_MAX_ECHO = 0.5
"""An estimate that follows its assumption by more than this share of the way is no estimate."""
_MAX_ONE_SIDED_ECHO = 0.75
"""For R0, which is tested on the side where it follows most."""


def interval(edges: Array) -> Interval:
    return Interval(*tidy(edges).tolist())


def around(estimate: float, draws: Array, also: Array | tuple[float, ...] = ()) -> Interval:
    """The middle 90 % of the draws, widened if need be to hold the estimate, and whatever is `also` given."""
    ends = [estimate, *np.quantile(draws, (0.05, 0.95)), *also]
    return interval(np.array([estimate, min(ends), max(ends)]))


def undetermined_in(posterior: Posterior) -> list[str]:
    """Those that follow their assumption, and the share reported where two stories differ in it."""
    best = posterior.ridges[0]
    problem = best.solution.problem
    point = best.solution.point
    found = []
    for place, each in enumerate(problem.unknowns):
        if place == problem.lever:
            echoes = best.echo > _MAX_ONE_SIDED_ECHO
        elif abs(point[place] - problem.usual_point[place]) < 1e-6:  # The search held it.
            echoes = True
        else:
            # Moving a prior moves the estimate by the posterior's variance over the prior's own, where it stands.
            steepness = float(np.diff(each.misfit(point[place] + np.array([0, 1e-6])))[0]) / 1e-6
            echoes = best.covariance[place, place] * steepness**2 > _MAX_ECHO
        if echoes or (place == problem.blocks.reporting[0] and len(posterior.ridges) > 1):
            found.append(each.name)
    return found


def estimates_in(posterior: Posterior, undetermined: list[str]) -> dict[str, Interval]:
    """An undetermined value's interval is no narrower than its assumed range. R0's has all that the reports allow."""
    best = posterior.ridges[0]
    problem = best.solution.problem
    found = {}
    for place, each in enumerate(problem.unknowns):
        also = np.zeros(0)
        if each.name in undetermined and place == problem.lever:
            also = best.allowed
        elif each.name in undetermined and place in problem.other_values:
            also = each.assumed
        estimate = float(problem.value_at(best.solution.point, place))
        found[each.name] = around(estimate, problem.value_at(posterior.unknowns, place), also)
    return found


def normal_estimates(solution: Solution, covariance: Array) -> dict[str, Interval]:
    """From the curvature alone, which is all that a fit of an earlier version has kept."""
    return {
        each.name: interval(each.value_at(scaled + EDGES * variance**0.5))
        for each, scaled, variance in zip(
            solution.problem.unknowns, solution.point, covariance.diagonal(), strict=False
        )
    }


def first_case(solution: Solution, covariance: Array) -> Interval | None:
    """Days from the first report to one lone case. None unless the first growth is clear, and from one source."""
    problem = solution.problem
    point = solution.point
    acts_at_once = any(
        each.from_day(problem.start, problem.days, None).first <= 0 for each in problem.measures
    )
    if problem.has_other_sources or acts_at_once:
        return None

    def day_at(point: Array) -> float:
        growth = problem.model.with_numbers(problem.numbers_at(point)).first_growth(
            problem.contacts_at(point)
        )
        cases = float(problem.value_at(point, problem.blocks.first_cases))
        return problem.start - math.log(cases) / math.log(growth) if growth > 1.02 else math.nan

    day = day_at(point)
    places = [problem.lever, *problem.other_values, problem.blocks.first_cases]
    gradient = np.array([day_at(point + 1e-5 * each) - day for each in np.eye(point.size)[places]]) / 1e-5
    deviation = math.sqrt(gradient @ covariance[np.ix_(places, places)] @ gradient)
    if not deviation < 60:
        return None
    return interval((day - problem.series[0].first[0] + EDGES * deviation).round())
