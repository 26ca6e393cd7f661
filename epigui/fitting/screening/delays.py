"""How late cases are reported, from a list with both dates.

Recent cases show only their short delays. So each delay is compared with the shorter ones only among the cases old
enough to have shown it: the product-limit estimate in reverse time, for right-truncated data.
"""

import datetime

import numpy as np

from epigui.arrays import Array
from epigui.engine.reported.cases import LONGEST_DELAY, Delays

MIN_CASES = 20
"""A delay is judged only if this many cases are old enough to have shown it."""
_RECENT_DAYS = 14
_ENOUGH_CASES = 100
"""Delays change, so only the last two weeks' reports count, unless it takes more to reach this many cases."""
_NEGLIGIBLE = 0.005
_UNEVEN_WEEK = 22.5
"""χ² with six degrees of freedom passes this once in a thousand times."""
_MIN_CASES_A_WEEKDAY = 50


def _shares_by_delay(triangle: Array, ages: Array, recent: int) -> tuple[Array, Array]:
    """Estimates the share reported within each delay, and the variance of its log, from the `recent` days.

    `triangle` counts cases by day of onset and by delay, and `ages` says how long ago each of those days was.
    The variance is Greenwood's, times how much more the days differ than chance would make them.
    """
    since = ages[:, None] - np.arange(1, triangle.shape[1])
    within = triangle.cumsum(axis=1)[:, 1:] * (since >= 0)
    used = (since < recent) | (within.cumsum(axis=0) - within < _ENOUGH_CASES)
    used &= within.sum(axis=0) >= MIN_CASES
    within = within * used
    exactly = triangle[:, 1:] * used
    totals = within.sum(axis=0).clip(1)
    # Half a case keeps the share above zero where nobody has yet been reported sooner.
    hazards = np.minimum(exactly.sum(axis=0), totals - 0.5) / totals
    spread = within * hazards * (1 - hazards)
    informative = spread > 0.5
    excess = (
        max(1, np.mean((exactly - within * hazards)[informative] ** 2 / spread[informative]))
        if informative.any()
        else 1
    )
    shares = np.cumprod(1 - hazards[::-1])[::-1]
    variances = excess * np.cumsum((hazards / (totals * (1 - hazards)))[::-1])[::-1]
    return np.append(shares, 1), np.append(variances, 0)


def _follows_the_week(onsets: Array, reports: Array, counts: Array) -> bool:
    """Whether some weekdays bring clearly more reports than their neighbouring days do."""
    daily = np.bincount(reports - onsets.min(), counts)[-4 * _RECENT_DAYS :]
    if daily.size < 28:
        return False
    usual = np.convolve(daily, np.ones(7) / 7, "valid")
    weekdays = np.arange(usual.size) % 7
    expected = np.bincount(weekdays, usual) + 0.5
    return bool(((np.bincount(weekdays, daily[3:-3]) - expected) ** 2 / expected).sum() > _UNEVEN_WEEK)


def estimated_delays(onsets: Array, reports: Array, counts: Array) -> Delays | None:
    """Estimates them from the ordinals of each row's onset and report, and its cases. None if too few."""
    kept = reports - onsets <= LONGEST_DELAY
    onsets, reports, counts = (each[kept] for each in (onsets, reports, counts))
    if counts.sum() < MIN_CASES:
        return None
    as_of = int(reports.max())
    ages = as_of - onsets
    delays = reports - onsets
    days, rows = np.unique(ages, return_inverse=True)
    triangle = np.zeros((days.size, delays.max() + 1))
    np.add.at(triangle, (rows, delays), counts)
    shares, variances = _shares_by_delay(triangle, days, _RECENT_DAYS)
    # Delays that have been changing may have changed again, by as much.
    drift = np.log(shares / _shares_by_delay(triangle, days, 4 * _RECENT_DAYS)[0])
    median, nine_in_ten = shares.searchsorted([0.5, 0.9]).tolist()
    # Where nothing is reported at weekends, a Friday's cases wait longer than a Monday's.
    if _follows_the_week(onsets, reports, counts):
        for weekday in range(7):
            own = days % 7 == weekday
            if triangle[own & (days >= nine_in_ten)].sum() >= _MIN_CASES_A_WEEKDAY:
                own_shares, own_variances = _shares_by_delay(triangle[own], days[own], 2 * _RECENT_DAYS)
                shares[weekday::7] = own_shares[weekday::7]
                variances[weekday::7] = own_variances[weekday::7]
    oldest = days[::-1][triangle.sum(axis=1)[::-1].cumsum().searchsorted(MIN_CASES)]
    length = int(np.flatnonzero(shares < 1 - _NEGLIGIBLE).max(initial=-1)) + 1
    return Delays(
        as_of=datetime.date.fromordinal(as_of),
        shares=tuple(shares[:length].round(4).clip(1e-4).tolist()),
        errors=tuple(np.sqrt(variances + drift**2)[:length].round(4).tolist()),
        median=median,
        nine_in_ten=nine_in_ten,
        may_be_longer=bool(2 * nine_in_ten > oldest),
    )


def is_one_batch(reports: Array, counts: Array, delays: Delays) -> bool:
    """Whether nine in ten reports came within less than the usual delay, which then only measures a backlog."""
    first = np.quantile(reports, 0.1, weights=counts, method="inverted_cdf")
    return bool(reports.max() - first < delays.median)
