"""Rows that count several days each among rows that count one, as when daily reports turn weekly."""

import numpy as np

from epigui.arrays import Array

_SHORTEST_STRETCH = 6
"""In days. Shorter gaps are weekends, which the day-of-week effect allows for."""
_MIN_DAILY_ROWS = 3
_REGULAR = 2
"""So many like gaps in a row are a new rhythm, and not days that went missing."""


def _daily_level(values: Array, gaps: Array) -> float:
    """The mean of up to seven daily rows, which are given nearest first. NaN if there are too few."""
    count = int(np.append(gaps[:7] == 1, False).argmin())
    return float(values[:count].mean()) if count >= _MIN_DAILY_ROWS else np.nan


def _is_total(value: float, days: int, level: float) -> bool:
    """Whether it is nearer to that many days' cases than to one day's."""
    return bool(level * days**0.5 + level**0.5 < value < 4 * days * (level + 1))


def spans_of_totals(days: Array, values: Array) -> tuple[Array, Array]:
    """Finds the first and last day that each row counts. One after a gap counts one day, unless it is too large."""
    first = days.copy()
    last = days.copy()
    gaps = np.diff(days)
    edges = np.flatnonzero(np.diff(gaps > 1, prepend=False, append=False))
    for start, stop in edges.reshape(-1, 2).tolist():
        own = gaps[start:stop]
        before = _daily_level(values[:start][::-1], gaps[:start][::-1])
        after = _daily_level(values[stop + 1 :], gaps[stop:])
        if own.sum() < _SHORTEST_STRETCH or (np.isnan(before) and np.isnan(after)):
            continue
        if own.size == 1:
            before = after = float(np.fmax(before, after))
        is_regular = own.size >= _REGULAR and np.ptp(own) <= 1
        if np.isfinite(before):
            by_first_day = _is_total(values[start], own[0], before) and (
                is_regular or _is_total(values[stop], own[0], before) == (stop == gaps.size)
            )
            by_last_day = _is_total(values[start + 1], own[0], before) or (
                is_regular and values[start + 1] > before
            )
        else:
            by_last_day = _is_total(values[stop], own[-1], after)
            by_first_day = not by_last_day and _is_total(values[stop - 1], own[-1], after)
        if by_first_day:
            last[start:stop] += own - 1
            if stop == gaps.size:
                last[stop] += own[-1] - 1
        elif by_last_day:
            first[start + 1 : stop + 1] -= own - 1
            if start == 0:
                first[0] -= own[0] - 1
    return first, last
