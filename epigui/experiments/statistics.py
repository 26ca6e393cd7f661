"""Intervals, all of 90 %, and how they are worded."""

import math
from typing import NamedTuple

import numpy as np

from epigui.arrays import Array

INTERVAL_QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
INTERVAL_NAMES = ("low_90", "low_50", "median", "high_50", "high_90")
_RESAMPLES = 1000
_NORMAL_95 = 1.645


def rounded(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 or float(value).is_integer() else f"{value:.3g}"


def percent(share: float, decimals: int = 0) -> str:
    return f"{100 * share:.{decimals}f} %"


class Interval(NamedTuple):
    estimate: float
    low: float
    high: float

    def __str__(self) -> str:
        return f"{rounded(self.estimate)} ({rounded(self.low)} to {rounded(self.high)})"

    def texts(self) -> tuple[str, str, str]:
        """Gives each number to two digits, or to more where the interval is so narrow that it needs them."""
        width = self.high - self.low
        if width == 0:
            return rounded(self.estimate), rounded(self.low), rounded(self.high)
        finest = math.floor(math.log10(width / 2))
        return _to_digits(self.estimate, finest), _to_digits(self.low, finest), _to_digits(self.high, finest)

    def text(self, unit: str = "", level: str = "") -> str:
        """Words it with the digits that it supports, such as "6,100 infections (90 %: 7 to 6,800)"."""
        estimate, low, high = self.texts()
        counted = f"{estimate} {unit}".strip()
        return counted if low == high else f"{counted} ({level}{low} to {high})"


def _to_digits(value: float, finest: int) -> str:
    """Rounds to two digits, or to the place of 10 to the power `finest` if that keeps more."""
    if value == 0:
        return "0"
    place = min(math.floor(math.log10(abs(value))) - 1, finest)
    if float(value).is_integer():
        place = max(place, 0)
    return f"{round(value, -place):,.{max(-place, 0)}f}"


def spread_of(values: Array) -> Interval:
    """The median, and the range of the middle 90 % of the values."""
    return Interval(*map(float, (np.median(values), *np.quantile(values, (0.05, 0.95), method="nearest"))))


def mean_of(values: Array) -> Interval:
    """The mean, and how well the values determine it: by bootstrap, since sizes are far from normal."""
    mean = float(values.mean())
    if values.size > _RESAMPLES:
        margin = _NORMAL_95 * float(values.std()) / values.size**0.5
        return Interval(mean, mean - margin, mean + margin)
    means = np.random.default_rng(0).choice(values, (_RESAMPLES, values.size)).mean(axis=1)
    return Interval(mean, *np.quantile(means, (0.05, 0.95)).tolist())


def chance_of(happened: Array) -> Interval:
    """Wilson's interval."""
    share = float(happened.mean())
    pull = _NORMAL_95**2 / happened.size
    middle = (share + pull / 2) / (1 + pull)
    margin = (pull * share * (1 - share) + pull**2 / 4) ** 0.5 / (1 + pull)
    return Interval(share, max(middle - margin, 0), min(middle + margin, 1))


def intervals_of(curves: Array) -> dict[str, Array]:
    """Of one curve a row."""
    return dict(zip(INTERVAL_NAMES, np.quantile(curves, INTERVAL_QUANTILES, axis=0), strict=True))


def weighted_quantiles(values: Array, weights: Array, shares: tuple[float, ...]) -> list[float]:
    found: list[float] = np.quantile(values, shares, weights=weights, method="inverted_cdf").tolist()
    return found
