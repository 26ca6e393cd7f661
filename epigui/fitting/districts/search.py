"""Finds the travel, gains and noise under which each week's reports are best predicted from the weeks before."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from epigui.arrays import Array
from epigui.fitting.districts.filtering import Tuning, filtered_weeks
from epigui.fitting.districts.noise import NegativeBinomial
from epigui.fitting.districts.setting import DistrictSetting
from epigui.fitting.likelihood.unknowns import Unknown

ROUNDS = 10
_DIFFERENCE_STEP = 1e-3
_STEP_SIZES = np.array([0.3, 1, 2.5])
_LONGEST_STEP = 1.0
_TOLERANCE = 1e-4
"""The search ends once a round gains less than this share of the cost."""


def tuned_unknowns(setting: DistrictSetting) -> tuple[Unknown, ...]:
    """Gives them with their priors, in the order of `Tuning`."""

    def share(name: str, label: str, usual: float, deviation: float = 1) -> Unknown:
        return Unknown(name, label, floor=0, ceiling=1, usual=usual, deviation=deviation)

    least, most = setting.travel_range
    distance = min(setting.geography.spacing, 1000)
    return (
        Unknown(
            "travel",
            "Share of contacts made by travel",
            least,
            most,
            usual=least + (most - least) / 6,
            deviation=1.5,
        ),
        Unknown("travel_distance", "Travel distance, km", 0, 10_000, usual=distance, deviation=1),
        share("small_gain", "Weight of a district's own small count", 0.5),
        share("large_gain", "Weight of a district's own large count", 0.5),
        share("neighbours_level", "Weight of the neighbours in its level", 0.3),
        share("neighbours_trend", "Weight of the neighbours in its trend", 0.15),
        share("own_trend", "Its own weight in its trend", 0.05),
        share("kept", "Share of a local trend left after a week", 0.7),
        Unknown("clustering", "Clustering of small counts", 0, 10_000, usual=1, deviation=1.5),
        Unknown("dispersion", "Dispersion of large counts", 0, 10, usual=0.1, deviation=1.5),
    )


def tuning_at(setting: DistrictSetting, points: Array) -> Tuning:
    """Gives it with a run for each point."""
    return Tuning(*(each.value_at(points[:, [place]]) for place, each in enumerate(tuned_unknowns(setting))))


class TuningFound(NamedTuple):
    point: Array
    covariance: Array


def _report_costs(setting: DistrictSetting, points: Array, tick: Callable[[], None]) -> Array:
    """Gives minus each report's log likelihood, by point, week and district."""
    tuning = tuning_at(setting, points)
    noise = NegativeBinomial(tuning.clustering, tuning.dispersion)
    found = []
    for reported, week in zip(setting.usable, filtered_weeks(setting, tuning), strict=True):
        found.append(noise.costs(reported, week.expected))
        tick()
    return np.stack(found[1:], axis=1)


def search_tuning(
    setting: DistrictSetting, tick: Callable[[], None], round_done: Callable[[], None]
) -> TuningFound:
    """Uses the method of Berndt, Hall, Hall and Hausman, which takes the curvature from each report's gradient."""
    unknowns = tuned_unknowns(setting)
    usual = np.array([each.scaled(each.usual) for each in unknowns])
    precision = np.array([each.deviation**-2 for each in unknowns])

    def costs(points: Array, report_costs: Array) -> Array:
        return np.asarray(report_costs.sum(axis=(1, 2)) + (points - usual) ** 2 @ precision / 2)

    point = usual
    for _ in range(ROUNDS):
        points = point + _DIFFERENCE_STEP * np.eye(point.size + 1, point.size, -1)
        report_costs = _report_costs(setting, points, tick)
        cost = costs(points, report_costs)[0]
        gradients = (report_costs[1:] - report_costs[0]) / _DIFFERENCE_STEP
        flat = gradients.reshape(point.size, -1)
        inverse = np.linalg.inv(flat @ flat.T + np.diag(precision))
        step = -inverse @ (flat.sum(axis=1) + precision * (point - usual))
        tried = point + _STEP_SIZES[:, None] * step / max(np.abs(step).max() / _LONGEST_STEP, 1)
        reached = costs(tried, _report_costs(setting, tried, tick))
        round_done()
        if reached.min() < cost:
            point = tried[reached.argmin()]
        if not reached.min() < cost * (1 - _TOLERANCE):
            break
    # The districts' errors of one week go together, so the sandwich estimate by week counts where it is wider.
    by_week = gradients.sum(axis=2)
    sandwich = inverse @ (by_week @ by_week.T + np.diag(precision)) @ inverse
    widening = np.sqrt(np.maximum(sandwich.diagonal() / inverse.diagonal(), 1))
    return TuningFound(point, inverse * np.outer(widening, widening))
