"""Each unknown's estimate and interval, and whether it comes from the reports or from its prior."""

import math

import numpy as np

from epigui.arrays import Array
from epigui.experiments.experiment import Table
from epigui.experiments.statistics import Interval
from epigui.fitting.likelihood.posterior import Posterior
from epigui.fitting.likelihood.problem import FitProblem, can_recur
from epigui.fitting.likelihood.solution import Solution
from epigui.fitting.rounding import NORMAL_SCORES, tidy_interval
from epigui.people.ages import Ages

_MAX_PRIOR_SENSITIVITY = 0.5
"""An estimate that follows its prior by more than this share of the way is no estimate."""
_MAX_SENSITIVITY_OF_R0 = 0.75
"""For R0, which is tested on the side where it follows most."""


def around(estimate: float, draws: Array, also: Array | tuple[float, ...] = ()) -> Interval:
    """Gives the middle 90 % of the draws, widened if need be to hold the estimate and whatever is `also` given."""
    ends = [estimate, *np.quantile(draws, (0.05, 0.95)), *also]
    return tidy_interval(np.array([estimate, min(ends), max(ends)]))


def undetermined_in(posterior: Posterior) -> list[str]:
    """Names the unknowns that follow their priors, and the share reported if there are two modes."""
    best = posterior.profiles[0]
    problem = best.solution.problem
    point = best.solution.point
    found = []
    for place, each in enumerate(problem.unknowns):
        if place == problem.r0_place:
            follows_prior = best.prior_sensitivity > _MAX_SENSITIVITY_OF_R0
        elif abs(point[place] - problem.usual_point[place]) < 1e-6:  # The search held it.
            follows_prior = True
        else:
            # Moving a prior moves the estimate by the posterior's variance over the prior's own, where it stands.
            gradient = float(np.diff(each.prior_residual(point[place] + np.array([0, 1e-6])))[0]) / 1e-6
            follows_prior = best.covariance[place, place] * gradient**2 > _MAX_PRIOR_SENSITIVITY
        if follows_prior or (place == problem.blocks.reporting[0] and len(posterior.profiles) > 1):
            found.append(each.name)
    return found


def estimates_in(posterior: Posterior, undetermined: list[str]) -> dict[str, Interval]:
    """Gives them by name. An undetermined one's interval holds its prior's range, or all the R0 that fit."""
    best = posterior.profiles[0]
    problem = best.solution.problem
    found = {}
    for place, each in enumerate(problem.unknowns):
        also = np.zeros(0)
        if each.name in undetermined and place == problem.r0_place:
            also = best.allowed
        elif each.name in undetermined and place in problem.other_values:
            also = each.assumed
        estimate = best.solution.value_of(place)
        found[each.name] = around(estimate, problem.value_at(posterior.unknowns, place), also)
    return found


def normal_estimates(solution: Solution, covariance: Array) -> dict[str, Interval]:
    """Gives them from the curvature alone, which is all that a fit of version 0.2 has kept."""
    return {
        each.name: tidy_interval(each.value_at(scaled + NORMAL_SCORES * variance**0.5))
        for each, scaled, variance in zip(
            solution.problem.unknowns, solution.point, covariance.diagonal(), strict=False
        )
    }


def infections_by_age(posterior: Posterior, ages: Ages) -> Table:
    """Gives each group's infections up to the last report, if all were well mixed."""
    solution = posterior.profiles[0].solution
    problem = solution.problem
    best = problem.infections_by_age(solution.point[None])[0]

    def logs(problem: FitProblem, points: Array) -> Array:
        """Multiplies by the share reported, since the reports pin that product down."""
        shares = problem.value_at(points, problem.blocks.reporting[0])
        return np.asarray(np.log(problem.infections_by_age(points) * shares[:, None] + 1e-9))

    shares = problem.value_at(posterior.unknowns, problem.blocks.reporting[0])
    drawn = np.exp(posterior.of(logs)).T / shares
    edges = np.array([around(*each) for each in zip(best, drawn, strict=True)]).T
    people = problem.people * ages.shares
    if not can_recur(problem.disease):
        edges = np.minimum(edges, people)
    return {
        "age": np.array(ages.labels, object),
        "people": people.round().astype(np.int64),
        **dict(zip(("infections", "low_90", "high_90"), edges.round().astype(np.int64), strict=True)),
    }


def first_case(solution: Solution, covariance: Array) -> Interval | None:
    """Gives the days from the first report to one lone case, if the first growth is clear and has one source."""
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
    places = [problem.r0_place, *problem.other_values, problem.blocks.first_cases]
    gradient = np.array([day_at(point + 1e-5 * each) - day for each in np.eye(point.size)[places]]) / 1e-5
    deviation = math.sqrt(gradient @ covariance[np.ix_(places, places)] @ gradient)
    if not deviation < 60:
        return None
    return tidy_interval((day - problem.series[0].first[0] + NORMAL_SCORES * deviation).round())
