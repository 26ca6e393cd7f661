"""How late cases are reported, from a list with both dates.

Recent cases show only their short delays. So each delay is compared with the shorter ones only among the cases old
enough to have shown it: the product-limit estimate in reverse time, for right-truncated data.
"""

import datetime

import numpy as np

from epigui.arrays import Array
from epigui.engine.cases import LONGEST_DELAY, Delays

FEWEST_CASES = 20
_RECENT_DAYS = 56
_ENOUGH_CASES = 300
"""Delays change, so only the last eight weeks' cases count, unless it takes more to reach this many."""
_NEGLIGIBLE = 0.005
_UNEVEN_WEEK = 22.5
"""χ² with six degrees of freedom passes this once in a thousand times."""
_FEWEST_A_WEEKDAY = 50


def _shares_by_delay(triangle: Array, ages: Array) -> tuple[Array, Array]:
    """The share reported within each delay, and the variance of its log (Greenwood's).

    `triangle` counts cases by day of onset and by delay, and `ages` says how long ago each of those days was.
    """
    seen = ages[:, None] >= np.arange(triangle.shape[1])
    within = (triangle.cumsum(axis=1) * seen).sum(axis=0)[1:]
    exactly = triangle.sum(axis=0)[1:]
    # Half a case keeps the share above zero where nobody has yet been reported sooner.
    sooner = np.where(exactly > 0, np.maximum(within - exactly, 0.5), 1)
    total = sooner + exactly
    shares = np.cumprod((sooner / total)[::-1])[::-1]
    variances = np.cumsum((exactly / (total * sooner))[::-1])[::-1]
    return np.append(shares, 1), np.append(variances, 0)


def _follows_the_week(onsets: Array, reports: Array, counts: Array) -> bool:
    """Whether some weekdays bring clearly more reports than their neighbouring days do."""
    daily = np.bincount(reports - onsets.min(), counts)
    if daily.size < 28:
        return False
    usual = np.convolve(daily, np.ones(7) / 7, "valid")
    weekdays = np.arange(usual.size) % 7
    expected = np.bincount(weekdays, usual) + 0.5
    return bool(((np.bincount(weekdays, daily[3:-3]) - expected) ** 2 / expected).sum() > _UNEVEN_WEEK)


def estimated_delays(onsets: Array, reports: Array, counts: Array) -> Delays | None:
    """From the ordinals of each row's two dates, in order, and its cases. None if those are too few."""
    kept = reports - onsets <= LONGEST_DELAY
    onsets, reports, counts = (each[kept] for each in (onsets, reports, counts))
    if counts.sum() < FEWEST_CASES:
        return None
    as_of = int(reports.max())
    ages = as_of - onsets
    usual_longest = np.quantile(reports - onsets, 0.99, weights=counts, method="inverted_cdf")
    enough = int(np.bincount(ages, counts).cumsum().searchsorted(_ENOUGH_CASES))
    kept = ages <= max(_RECENT_DAYS, 2 * usual_longest, enough)
    onsets, reports, counts, ages = (each[kept] for each in (onsets, reports, counts, ages))
    delays = reports - onsets
    days, rows = np.unique(ages, return_inverse=True)
    triangle = np.zeros((days.size, delays.max() + 1))
    np.add.at(triangle, (rows, delays), counts)
    shares, variances = _shares_by_delay(triangle, days)
    median, nine_in_ten = shares.searchsorted([0.5, 0.9]).tolist()
    # Where nothing is reported at weekends, a Friday's cases wait longer than a Monday's.
    if _follows_the_week(onsets, reports, counts):
        for weekday in range(7):
            own = days % 7 == weekday
            if triangle[own & (days >= nine_in_ten)].sum() >= _FEWEST_A_WEEKDAY:
                own_shares, own_variances = _shares_by_delay(triangle[own], days[own])
                shares[weekday::7] = own_shares[weekday::7]
                variances[weekday::7] = own_variances[weekday::7]
    length = int(np.flatnonzero(shares < 1 - _NEGLIGIBLE).max(initial=-1)) + 1
    return Delays(
        as_of=datetime.date.fromordinal(as_of),
        shares=tuple(shares[:length].round(4).clip(1e-4).tolist()),
        errors=tuple(np.sqrt(variances[:length]).round(4).tolist()),
        median=median,
        nine_in_ten=nine_in_ten,
        may_be_longer=bool(2 * nine_in_ten > ages.max()),
    )
