"""Dates that lie far from all others, as a mistyped year does."""

import numpy as np

from epigui.arrays import Array

_MAX_STRAYS = 3
_SHORTEST_STRAY_GAP = 90
_YEAR = 365.25


def years_astray(strays: Array, usual: Array) -> int:
    """Gives the whole years that would bring these days among the usual ones, or next to them. 0 if none would."""
    years = round(float(np.median(usual) - np.median(strays)) / _YEAR)
    moved = strays + years * _YEAR
    reach = np.diff(usual).max(initial=1) + 1
    return years if moved.min() <= usual[-1] + reach and moved.max() >= usual[0] - reach else 0


def _is_mistyped_stretch(strays: Array, usual: Array) -> bool:
    """Tells whether the strays are the smaller part and fill a gap, as January does if typed with the old year."""
    years = years_astray(strays, usual)
    if not years or 2 * strays.size > usual.size:
        return False
    moved = strays[[0, -1]] + years * _YEAR
    # Leap days leave either end uncertain by a day.
    return not ((moved[0] + 1 < usual) & (usual < moved[1] - 1)).any()


def usual_days(days: Array) -> slice:
    """Gives the span of the sorted days without the few at either end that lie far from all others."""
    ends = min(_MAX_STRAYS, days.size // 5)
    if ends == 0:
        return slice(0, days.size)
    gaps = np.diff(days)
    far = np.flatnonzero(gaps > max(_SHORTEST_STRAY_GAP, 4 * gaps[ends:-ends].max())) + 1
    if far.size:
        return slice(int(far[far <= ends].max(initial=0)), int(far[far > ends].min(initial=days.size)))
    split = int(gaps.argmax()) + 1
    if gaps.max() > _SHORTEST_STRAY_GAP:
        if _is_mistyped_stretch(days[:split], days[split:]):
            return slice(split, days.size)
        if _is_mistyped_stretch(days[split:], days[:split]):
            return slice(0, split)
    return slice(0, days.size)
