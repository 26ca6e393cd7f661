"""A forecast's quantiles: Student's, with five degrees of freedom, on the log of the count, and within the people."""

import math

import numpy as np

from epigui.arrays import Array
from epigui.experiments.agreement import Reports
from epigui.experiments.experiment import Table
from epigui.experiments.statistics import INTERVAL_QUANTILES

QUANTILE_NAMES = ("q05", "q25", "median", "q75", "q95")
MEAN_ABSOLUTE_ERROR = 0.949
VARIANCE = 5 / 3
"""Of that distribution, at a scale of one."""
_LARGEST_LOG = 30


def student_scores(levels: Array) -> Array:
    """Inverts the distribution, which has a closed form in the angle whose tangent is the score over √5."""
    angles = np.linspace(-math.pi / 2, math.pi / 2, 4001)[1:-1]
    cosines = np.cos(angles)
    below = 0.5 + (angles + np.sin(angles) * cosines * (1 + 2 / 3 * cosines**2)) / math.pi
    return np.asarray(math.sqrt(5) * np.tan(np.interp(levels, below, angles)))


_SCORES = student_scores(np.array(INTERVAL_QUANTILES))


def quantile_columns(quantiles: Array) -> Table:
    """Makes a column of whole numbers from each level, which is the last axis."""
    columns = quantiles.reshape(-1, len(QUANTILE_NAMES)).T.astype(np.int64)
    return dict(zip(QUANTILE_NAMES, columns, strict=True))


def left_to_count(reports: Reports, people: float, can_recur: bool) -> float:
    """The people less those reported until `reports.end`. Where they can catch it again, less the last year's."""
    if reports.prevalence:
        return people
    counted = reports.last <= reports.end
    before = reports.before or 0
    if can_recur and reports.end - reports.first[0] >= 365:
        counted &= reports.last > reports.end - 365
        before = 0
    set_aside = reports.set_aside[reports.set_aside[:, 1] <= reports.end, 2].sum()
    return float(np.clip(math.floor(people - before - reports.values[counted].sum() - set_aside), 0, people))


def _limits(lowest: Array, most: float, prevalence: bool) -> Array:
    """Gives for each week those who are left even if every week before it is as low as this."""
    if prevalence:
        return np.full(lowest.shape, most)
    return np.asarray((most - (lowest.cumsum(axis=0) - lowest)).clip(0))


def quantiles_of(centre: Array, scale: Array, most: float, prevalence: bool) -> Array:
    """Gives them by week. None exceeds those who are left to be counted, and nor do the medians added up."""
    counts = np.expm1((centre[:, None] + scale[:, None] * _SCORES).clip(0, _LARGEST_LOG)).round()
    # Up to the median, the weeks before took their own quantile; above it, no less than their lowest.
    taken = counts[:, [0, 1, 2, 0, 0]]
    counts = np.minimum(counts, _limits(taken, most, prevalence))
    return np.asarray(np.minimum.accumulate(counts[:, ::-1], axis=1)[:, ::-1])


def at_levels(quantiles: Array, levels: Array, most: float) -> Array:
    """Gives other quantiles by week. They follow the forecast's distribution between the five, and beyond."""
    scores = student_scores(levels)
    below = (_SCORES.searchsorted(scores) - 1).clip(0, _SCORES.size - 2)
    share = (scores - _SCORES[below]) / np.diff(_SCORES)[below]
    logs = np.log1p(quantiles)
    between = logs[:, below] + share * np.diff(logs)[:, below]
    return np.asarray(
        np.minimum(np.expm1(between.clip(0, _LARGEST_LOG)).round(), np.maximum(most, quantiles[:, -1:]))
    )
