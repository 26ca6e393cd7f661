"""Stretches of cells that are alike, and sums over whole stretches, which a processor does several at a time."""

from typing import NamedTuple

import numpy as np

from epigui.arrays import Array
from epigui.engine.compiling import routine


class Spans(NamedTuple):
    """A grid's run-length encoding. No span crosses the end of a row."""

    starts: Array
    """Flat. A last entry ends the last span."""
    values: Array
    first_of_row: Array
    """The number of each row's first span, and then the number of spans."""


def spans_of(grid: Array) -> Spans:
    changes = np.ones(grid.shape, np.bool_)
    changes[:, 1:] = grid[:, 1:] != grid[:, :-1]
    starts = np.flatnonzero(changes)
    return Spans(
        starts=np.append(starts, grid.size),
        values=grid.ravel()[starts].astype(np.int64),
        first_of_row=starts.searchsorted(np.arange(len(grid) + 1) * grid.shape[1]),
    )


@routine
def weighted_sum(target: Array, source: Array, starts: Array, weights: Array) -> None:
    """Fills `target` with the sum of the stretches of `source` that begin at `starts`, in their order."""
    target[:] = 0
    # Four at a time, because storing the sum takes longer than adding to it.
    for term in range(0, weights.size - 3, 4):
        first = source[starts[term] :]
        second = source[starts[term + 1] :]
        third = source[starts[term + 2] :]
        fourth = source[starts[term + 3] :]
        a, b, c, d = weights[term], weights[term + 1], weights[term + 2], weights[term + 3]
        for index in range(target.size):
            target[index] = (
                target[index] + a * first[index] + b * second[index] + c * third[index] + d * fourth[index]
            )
    for term in range(weights.size - weights.size % 4, weights.size):
        stretch = source[starts[term] :]
        weight = weights[term]
        for index in range(target.size):
            target[index] += weight * stretch[index]
