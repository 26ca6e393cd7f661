"""What the plain NumPy readings of the rules share. None of it calls a kernel."""

import numpy as np
from scipy import stats

from epigui.engine.randomness import key_of_day, run_key

STEPS = [(-1, 0), (-1, 1), (0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1)]
GOLDEN = np.uint64(0x9E3779B97F4A7C15)


def mix(value):
    value = (value ^ (value >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    value = (value ^ (value >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return value ^ (value >> np.uint64(31))


class KeyedDraws:
    """The product's random numbers, written again, so that results can be compared cell by cell."""

    def __init__(self, seed, day, shape):
        self.key = np.array([key_of_day(run_key(seed, 0), day)]).view(np.uint64)
        self.cells = np.arange(shape[0] * shape[1], dtype=np.uint64).reshape(shape)

    def bits(self, purpose, cells, attempt):
        return mix(mix(self.key + np.array([purpose + (attempt << 24)], np.uint64) * GOLDEN) + cells * GOLDEN)

    def uniform(self, purpose, attempt=0):
        return (self.bits(purpose, self.cells, attempt) >> np.uint64(11)) * 2.0**-53

    def binomial(self, purpose, trials, chance):
        assert trials.max() <= 512
        assert np.max(chance) <= 0.5
        return stats.binom.ppf(self.uniform(purpose), trials, chance).astype(int)

    def shuffled(self, purpose, allowed):
        half = max(1, ((allowed.size - 1).bit_length() + 1) // 2)
        left, right = np.divmod(np.arange(4**half, dtype=np.uint64), np.uint64(2**half))
        for turn in range(8):
            left, right = right, left ^ (self.bits(purpose, right, turn) % np.uint64(2**half))
        order = (left * 2**half + right).astype(int)
        order = order[order < allowed.size]
        return order[allowed.flat[order]]


class NumpyDraws:
    """NumPy's own generator, as anyone would use it. The benchmarks time the references with this."""

    def __init__(self, seed, shape):
        self.generator, self.shape = np.random.default_rng(seed), shape

    def uniform(self, purpose, attempt=0):
        return self.generator.random(self.shape, np.float32)

    def binomial(self, purpose, trials, chance):
        return self.generator.binomial(trials, chance)


class Ground:
    def __init__(self, blocked, wrap=False, zones=()):
        """Each zone is a mask, its escape rate and its inside factor."""
        self.blocked, self.wrap, self.zones = blocked, wrap, list(zones)

    def neighbours(self, grid):
        """The grid as seen one step away in each direction."""
        rows, columns = grid.shape
        padded = np.pad(grid, 1, "wrap" if self.wrap else "constant")
        return [
            padded[1 + down : 1 + down + rows, 1 + across : 1 + across + columns] for down, across in STEPS
        ]

    def scaled(self, values, direction=None):
        """By the zones' effect on contacts with that neighbour, or within the cell."""
        for mask, escape, inside in self.zones:
            other = mask if direction is None else self.neighbours(mask)[direction]
            values = values * np.where(mask != other, escape, np.where(mask, inside, 1))
        return values

    def passing(self, one, other):
        return np.prod([escape for mask, escape, _ in self.zones if mask.flat[one] != mask.flat[other]])

    def movers(self, draws, purpose, share):
        people = np.count_nonzero(~self.blocked)
        return draws.shuffled(purpose, ~self.blocked)[: max(1, int(share * people + 0.5 + 1e-9))]


def swap(grids, one, other):
    for grid in grids:
        grid.flat[[one, other]] = grid.flat[[other, one]]
