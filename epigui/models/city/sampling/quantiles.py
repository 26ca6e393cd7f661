"""Tables of binomial quantiles, for a chance that many cells share. They give what `binomial` gives, sooner."""

import math
from typing import NamedTuple

import numpy as np

from epigui.arrays import Array
from epigui.engine.compiling import part, routine
from epigui.models.city.sampling.binomial import EXACT_BELOW, binomial_with_log

_MAX_TABLES = 24
_MAX_TRIALS = 253
_BINS = 256
_NOT_FILLED = 0
_UNDECIDED = 1
_FIRST_COUNT = 2
"""An entry is one of those two marks, or this plus the count that every draw in its bin gives."""
_MARGIN = 1e-9
"""A bin that comes this close to a step of the distribution is undecided, so rounding cannot matter."""


class Quantiles(NamedTuple):
    chances: Array
    """By table. An unused one has NaN."""
    tables: Array
    """By table, number of trials and bin of the uniform draw. The last row and the last table decide nothing."""


def make_quantiles(cells: int) -> Quantiles:
    """Few cells get few rows, since they would not use a row often enough to repay filling it."""
    tables = np.zeros((_MAX_TABLES + 1, min(cells, _MAX_TRIALS) + 1, _BINS), np.uint8)
    tables[:, -1] = _UNDECIDED
    tables[-1] = _UNDECIDED
    return Quantiles(np.full(_MAX_TABLES, np.nan), tables)


@part
def table_for(quantiles: Quantiles, chance: float) -> int:
    for index in range(_MAX_TABLES):
        if quantiles.chances[index] == chance or math.isnan(quantiles.chances[index]):
            quantiles.chances[index] = chance
            return index
    return _MAX_TABLES


@part
def _fill_from_series(row: Array, trials: int, chance: float, log: float) -> None:
    """The series rises with the draw, so a bin whose edges agree is decided. The two outermost have no edge."""
    before = binomial_with_log(1 / _BINS, trials, chance, log)
    for place in range(1, _BINS - 1):
        after = binomial_with_log((place + 1) / _BINS, trials, chance, log)
        if after == before:
            row[place] = _FIRST_COUNT + after
        before = after


@routine
def _fill(row: Array, trials: int, chance: float, log: float) -> None:
    row[:] = _UNDECIDED
    rare = min(chance, 1 - chance)
    if trials * rare >= EXACT_BELOW:
        _fill_from_series(row, trials, chance, log)
        return
    mass = math.exp(trials * log)
    below = 0.0
    for hits in range(trials + 1):
        for place in range(math.ceil((below + _MARGIN) * _BINS) if hits else 0, _BINS):
            if (place + 1) / _BINS > below + mass - _MARGIN:
                break
            if chance > 0.5:
                row[_BINS - 1 - place] = _FIRST_COUNT + trials - hits
            else:
                row[place] = _FIRST_COUNT + hits
        below += mass
        mass *= rare / (1 - rare) * (trials - hits) / (hits + 1)


@routine
def _worked_out(table: Array, uniform: float, trials: int, chance: float, log: float) -> int:
    if trials < len(table) and table[trials, 0] == _NOT_FILLED:
        _fill(table[trials], trials, chance, log)
    return binomial_with_log(uniform, trials, chance, log)


@part
def tabled_binomial(table: Array, uniform: float, trials: int, chance: float, log: float) -> int:
    """`log` is `log_of_likelier(chance)`."""
    entry = table[np.uint64(min(trials, len(table) - 1)), np.uint64(np.int64(uniform * _BINS))]
    if entry >= _FIRST_COUNT:
        return int(entry) - _FIRST_COUNT
    return _worked_out(table, uniform, trials, chance, log)
