"""The patterns of reporting: days without a report, day-of-week effects and backlogs."""

import numpy as np

from epigui.arrays import Array

_UNLIKELY_ZERO = 5
"""Where this many are usual in a day, a zero means that nothing was reported."""
_LONGEST_SILENCE = 13
_WEEKS_EITHER_SIDE = 4
_BACKLOG = 3
"""A backlog is this many times the usual, and beyond what chance could give."""


def _nearby(days: Array, values: Array, reach: int) -> Array:
    """Gives for each report the others within reach, padded with NaN."""
    low = days.searchsorted(days - reach)
    high = days.searchsorted(days + reach, "right")
    places = low[:, None] + np.arange((high - low).max())
    others = (places < high[:, None]) & (places != np.arange(days.size)[:, None])
    return np.where(others, values[np.minimum(places, days.size - 1)], np.nan)


def _quantile_of_rows(rows: Array, share: float) -> Array:
    """Ignores NaNs, and gives NaN for a row that has nothing else."""
    ordered = np.sort(rows, axis=1)
    place = share * np.maximum(np.isfinite(rows).sum(axis=1) - 1, 0)
    ends = (
        np.take_along_axis(ordered, end(place).astype(int)[:, None], 1)[:, 0] for end in (np.floor, np.ceil)
    )
    return np.asarray(sum(ends) / 2)


def _silent(first: Array, last: Array, values: Array, complete: bool) -> Array:
    """Tells which zeros mean that nothing was reported, rather than that there was no case."""
    rates = np.maximum(values, 0) / (last - first + 1)
    # Both sides must be busy: the zeros after an outbreak's end are real.
    totals = np.concatenate([[0], rates.cumsum()])
    counts = np.arange(last.size)
    low = last.searchsorted(last - _LONGEST_SILENCE)
    high = last.searchsorted(last + _LONGEST_SILENCE, "right")
    behind = (totals[counts] - totals[low]) / np.maximum(counts - low, 1)
    ahead = (totals[high] - totals[counts + 1]) / np.maximum(high - counts - 1, 1)
    lately = (totals[counts] - totals[last.searchsorted(last - 7)]) / 7
    at_the_end = (totals[-1] == totals[counts]) & (last > last[-1] - 7) & (not complete)
    usual = np.where(at_the_end, lately / 4, np.minimum(behind, ahead))
    return np.asarray((values == 0) & (usual * (last - first + 1) >= _UNLIKELY_ZERO))


def weekday_factors(first: Array, last: Array, values: Array) -> Array:
    """Gives each report its day-of-week effect. That drifts, so it comes from the other weeks around it."""
    lengths = last - first + 1
    factors = np.ones(values.size)
    if values.size < 20 or np.median(lengths) > 3:
        return factors
    rates = np.where(values >= 0, values / lengths, np.nan)
    daily = np.interp(
        np.arange(first[0], last[-1] + 1), ((first + last) / 2)[values >= 0], rates[values >= 0]
    )
    weekly = np.convolve(daily, np.ones(7), "same") / np.convolve(np.ones(daily.size), np.ones(7), "same")
    ratios = np.log((rates + 1) / (weekly[(first + last) // 2 - first[0]] + 1))
    ratios[(last < first[0] + 3) | (last > last[-1] - 3)] = np.nan  # There, a trend would pass for one.
    for weekday in np.unique(last % 7):
        own = np.flatnonzero(last % 7 == weekday)
        factors[own] = np.nan_to_num(
            _quantile_of_rows(_nearby(last[own], ratios[own], 7 * _WEEKS_EITHER_SIDE), 0.5)
        )
    known = np.isfinite(ratios)
    helps = known.any() and np.abs(ratios - factors)[known].mean() < 0.9 * np.abs(ratios[known]).mean()
    return np.exp(factors) if helps else np.ones(values.size)


def backlogs(first: Array, last: Array, values: Array, weekday: Array) -> Array:
    """Tells which reports are far above their neighbours."""
    exposure = (last - first + 1) * weekday
    nearby = _nearby(last, np.where(values >= 0, values / exposure, np.nan), 7)
    usual = _quantile_of_rows(nearby, 0.8) * exposure
    enough = np.isfinite(nearby).sum(axis=1) >= 5
    return np.asarray(enough & (values > _BACKLOG * usual + 5 * np.sqrt(usual + 4)))


def with_silence_joined(
    first: Array, last: Array, values: Array, complete: bool
) -> tuple[Array, Array, Array]:
    """Lets a report that follows silent days cover them too, unless a day between is missing."""
    kept = np.flatnonzero(~_silent(first, last, values, complete))
    covered = np.concatenate([[0], (last - first + 1).cumsum()])
    lengths = covered[kept + 1] - covered[np.concatenate([[0], kept[:-1] + 1])]
    return last[kept] - lengths + 1, last[kept], values[kept]
