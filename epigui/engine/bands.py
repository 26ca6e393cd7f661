"""Runs a kernel over bands of rows, one thread a band.

numba's own parallel loops abort when two threads enter them, so this uses plain threads.
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

import numpy as np

from epigui.engine.arrays import Array

MOST_THREADS = 256
_CELLS_WORTH_A_THREAD = 100_000


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(MOST_THREADS, "epigui-band")


class Bands:
    def __init__(self, shape: tuple[int, int], threads: int | None) -> None:
        if threads is None:
            threads = min(core_count(), max(1, shape[0] * shape[1] // _CELLS_WORTH_A_THREAD))
        count = min(threads, shape[0])
        self._limits = [(shape[0] * band // count, shape[0] * (band + 1) // count) for band in range(count)]

    def run(self, kernel: Callable[..., None], tally_size: int, *arguments: Any) -> Array:
        """Call `kernel(first_row, end_row, tally, *arguments)` for each band, and add up the tallies."""
        # The spare entries keep two threads' tallies off one cache line.
        tallies = np.zeros((len(self._limits), tally_size + 16), np.int64)
        others = [
            _pool().submit(kernel, *self._limits[band], tallies[band], *arguments)
            for band in range(1, len(self._limits))
        ]
        kernel(*self._limits[0], tallies[0], *arguments)
        for other in others:
            other.result()
        total: Array = tallies.sum(axis=0)
        return total[:tally_size]
