"""Rounds a fit's figures for showing and saving."""

import numpy as np

from epigui.arrays import Array, significant
from epigui.experiments.statistics import Interval

NORMAL_SCORES = np.array([0, -1.645, 1.645])
"""An estimate and the ends of its 90 % interval, in standard deviations."""
DEVIATIONS_IN_90 = 3.29
"""The width of that interval."""


def tidy(points: Array) -> Array:
    """Rounds to four digits, so that the values shown are the values checked."""
    rounded = [significant(each, 4) if abs(each) < 1000 else round(each) for each in points.flat]
    return np.array(rounded).reshape(points.shape)


def tidy_interval(edges: Array) -> Interval:
    return Interval(*tidy(edges).tolist())


def finite(value: float) -> float | None:
    """Rounds it for JSON, which has no NaN."""
    return round(value, 4) if np.isfinite(value) else None
