"""Small helpers for the NumPy arrays that hold grids."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

NEVER = 65_535
"""The arrival day of a cell that no infection has reached."""


def frozen(array: Array) -> Array:
    """Make an array read-only, so that frames and checkpoints can share it."""
    array.flags.writeable = False
    return array


def with_cells(array: Array, cells: Array, value: float) -> Array:
    """A read-only copy of a grid with some cells, given as flat indices, changed."""
    changed = array.copy()
    changed.reshape(array.shape[0] * array.shape[1], -1)[cells] = value
    return frozen(changed)


def bordered(grid: Array, wrap: bool) -> Array:
    """A copy with a rim of zeros, or of the far side, so that kernels need no edge cases."""
    result = np.zeros((grid.shape[0] + 2, grid.shape[1] + 2), grid.dtype)
    result[1:-1, 1:-1] = grid
    if wrap:
        result[0], result[-1] = result[-2], result[1]
        result[:, 0], result[:, -1] = result[:, -2], result[:, 1]
    return result


def share_of(share: float, count: int) -> int:
    """Rounded to the nearest, halves up, and at least one if the share is above zero."""
    if share <= 0 or count == 0:
        return 0
    return max(1, math.floor(share * count + 0.5 + 1e-9))


def apportion(total: int, weights: Array) -> Array:
    """Whole numbers that add up to `total`, each within 1 of its share. Rounding the running sum loses nobody."""
    running = np.cumsum(weights, dtype=np.float64)
    if total == 0 or running.size == 0 or running[-1] <= 0:
        return np.zeros(weights.shape, np.int64)
    rounded = np.floor(running / running[-1] * total + 0.5).astype(np.int64)
    return np.asarray(np.diff(rounded, prepend=0).reshape(weights.shape))


def significant(value: float, digits: int) -> float:
    """Rounds to so many significant digits."""
    return float(f"{value:.{digits}g}")
