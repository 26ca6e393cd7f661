"""Counts that stop because the file was not updated, and not because the outbreak ended."""

import numpy as np

from epigui.arrays import Array

_MIN_STILL_REPORTS = 3
_SMALLEST_BUSY_COUNT = 10
_MIN_MISSED = 25
"""Smaller counts have stopped too suddenly if a week at their last pace would have brought this many."""
_TAPERED = 0.4
"""Counts were dying out if the last three are below this share of the seven before."""
_LONG_PAUSE = 14
_CAUGHT_UP = 0.3


def still_reports(new: Array, days: Array) -> int:
    """Counts the reports at the end that add nothing, if the counts stop too suddenly to have died out."""
    adding = np.flatnonzero(new)
    if adding.size < 3:
        return 0
    still = int(new.size - 1 - adding[-1])
    still_days = int(days[-1] - days[adding[-1]])
    # Some sources pause every weekend, or report once a week.
    if still <= np.diff(adding[-15:]).max() - 1:
        return 0
    latest = np.median(new[adding[-3:]])
    if adding.size > 3 and latest < _TAPERED * np.median(new[adding[-10:-3]]):
        return 0
    if still >= _MIN_STILL_REPORTS and latest >= _SMALLEST_BUSY_COUNT:
        return still
    pace = min(latest, new[adding[-1]]) * 2 / (days[adding[-1]] - days[adding[-3]])
    return still if still_days >= 7 and 7 * pace >= _MIN_MISSED else 0


def with_long_pauses_joined(first: Array, last: Array, values: Array) -> tuple[Array, Array, Array]:
    """Lets a report that catches up after two weeks or more of nothing cover those weeks too."""
    first = first.copy()
    kept = np.ones(values.size, np.bool_)
    adding = np.flatnonzero(values)
    for place in np.flatnonzero(np.diff(adding) > 1).tolist():
        before, after = adding[place : place + 2]
        paused = last[after - 1] - last[before]
        recent = slice(int(last.searchsorted(last[before] - 6)), before + 1)
        pace = values[recent].sum() / (last[before] - first[recent][0] + 1)
        if paused >= _LONG_PAUSE and 7 * pace >= _MIN_MISSED and values[after] >= _CAUGHT_UP * pace * paused:
            kept[before + 1 : after] = False
            first[after] = first[before + 1]
    return first[kept], last[kept], values[kept]
