"""Finds the travel, gains and scatter under which each week's reports are best predicted from the weeks before."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from epigui.arrays import Array
from epigui.fitting.districts.counts import Scatter
from epigui.fitting.districts.setting import DistrictSetting
from epigui.fitting.districts.tracking import Tuning, tracked_weeks
from epigui.fitting.likelihood.unknowns import Unknown

ROUNDS = 10
_NUDGE = 1e-3
_STRIDES = np.array([0.3, 1, 2.5])
_LONGEST_STEP = 1.0
_SETTLED = 1e-4
"""The search ends once a round gains less than this share of the cost."""


def tuned_unknowns(setting: DistrictSetting) -> tuple[Unknown, ...]:
    """In the order of `Tuning`, with what is believed of each beforehand."""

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
    """With a run for each point."""
    return Tuning(*(each.value_at(points[:, [place]]) for place, each in enumerate(tuned_unknowns(setting))))


class TuningFound(NamedTuple):
    point: Array
    covariance: Array


def _surprises(setting: DistrictSetting, points: Array, tick: Callable[[], None]) -> Array:
    """By point, week and district."""
    tuning = tuning_at(setting, points)
    scatter = Scatter(tuning.clustering, tuning.dispersion)
    found = []
    for reported, week in zip(setting.usable, tracked_weeks(setting, tuning), strict=True):
        found.append(scatter.surprise(reported, week.expected))
        tick()
    return np.stack(found[1:], axis=1)


def search_tuning(
    setting: DistrictSetting, tick: Callable[[], None], round_done: Callable[[], None]
) -> TuningFound:
    """By the method of Berndt, Hall, Hall and Hausman, which takes the curvature from each report's gradient."""
    unknowns = tuned_unknowns(setting)
    usual = np.array([each.scaled(each.usual) for each in unknowns])
    precision = np.array([each.deviation**-2 for each in unknowns])

    def costs(points: Array, surprises: Array) -> Array:
        return np.asarray(surprises.sum(axis=(1, 2)) + (points - usual) ** 2 @ precision / 2)

    point = usual
    for _ in range(ROUNDS):
        points = point + _NUDGE * np.eye(point.size + 1, point.size, -1)
        surprises = _surprises(setting, points, tick)
        cost = costs(points, surprises)[0]
        gradients = (surprises[1:] - surprises[0]) / _NUDGE
        flat = gradients.reshape(point.size, -1)
        inverse = np.linalg.inv(flat @ flat.T + np.diag(precision))
        step = -inverse @ (flat.sum(axis=1) + precision * (point - usual))
        tried = point + _STRIDES[:, None] * step / max(np.abs(step).max() / _LONGEST_STEP, 1)
        reached = costs(tried, _surprises(setting, tried, tick))
        round_done()
        if reached.min() < cost:
            point = tried[reached.argmin()]
        if not reached.min() < cost * (1 - _SETTLED):
            break
    # The districts' misses of one week go together, so the sandwich of whole weeks counts where it is wider.
    by_week = gradients.sum(axis=2)
    sandwich = inverse @ (by_week @ by_week.T + np.diag(precision)) @ inverse
    widening = np.sqrt(np.maximum(sandwich.diagonal() / inverse.diagonal(), 1))
    return TuningFound(point, inverse * np.outer(widening, widening))
