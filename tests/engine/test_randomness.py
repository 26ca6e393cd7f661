from itertools import pairwise

import numpy as np
import pytest
from scipy import stats

from epigui.engine.randomness import binomial, draw_from, draws, key_of_day, pick_cells, run_key, stream_of
from epigui.engine.scenario import LONGEST_SIDE


def test_draws_are_uniform():
    assert stats.kstest(draws(key_of_day(0, 1), 0, np.arange(200_000)), "uniform").pvalue > 0.001


@pytest.mark.parametrize(
    ("trials", "chance"), [(1, 0.3), (100, 0.02), (100, 0.97), (5000, 0.5), (100_000, 0.01), (7, 1.0)]
)
def test_binomial_has_the_right_mean_and_spread(trials, chance):
    sample = np.array([binomial(7, 0, cell, trials, chance) for cell in range(4000)])
    spread = (trials * chance * (1 - chance)) ** 0.5
    assert sample.mean() == pytest.approx(trials * chance, abs=4 * spread / 4000**0.5)
    assert sample.std() == pytest.approx(spread, rel=0.06)


def test_picks_are_open_cells_without_repeats_in_a_uniform_order():
    blocked = np.arange(35).reshape(5, 7) % 4 == 0
    picks = np.array([pick_cells(key_of_day(1, day), 0, blocked, 26) for day in range(8000)])
    assert (np.sort(picks) == np.flatnonzero(~blocked)).all()
    pairs = np.unique(picks[:, :2], axis=0, return_counts=True)[1]
    assert pairs.size == 26 * 25
    assert stats.chisquare(pairs).pvalue > 0.001


CELLS = np.arange(400_000)
KEY = key_of_day(run_key(0, 0), 1)
OTHERS = {
    **{f"cell + {step}": (KEY, 0, CELLS + step) for step in (1, 2, 99, 100, 101, 4000, 8192, LONGEST_SIDE)},
    "next day": (key_of_day(run_key(0, 0), 2), 0, CELLS),
    "next day and cell": (key_of_day(run_key(0, 0), 2), 0, CELLS + 1),
    "next run": (key_of_day(run_key(0, 1), 1), 0, CELLS),
    "next seed": (key_of_day(run_key(1, 0), 1), 0, CELLS),
    "next purpose": (KEY, 1, CELLS),
    "next purpose and cell": (KEY, 1, CELLS + 1),
    "next attempt": (KEY, 0, CELLS, 1),
}


@pytest.mark.parametrize("other", OTHERS)
def test_neighbouring_draws_are_independent(other):
    one, two = draws(KEY, 0, CELLS), draws(*OTHERS[other])
    for scale in (1, 2**20):  # The leading bits, and those that decide rare events.
        first, second = one * scale % 1, two * scale % 1
        assert abs(np.corrcoef(first, second)[0, 1]) < 4 / CELLS.size**0.5
        assert stats.chisquare(np.histogram2d(first, second, 16, [(0, 1), (0, 1)])[0].ravel()).pvalue > 1e-4


def test_no_draw_comes_back_on_another_day_of_the_largest_grid():
    """A stream is a one-to-one function of start + cell × stride, so two repeat only if their starts lie close."""
    stride, words, purposes = 0x9E3779B97F4A7C15, 2**64, range(3)
    keys = [key_of_day(run_key(0, 0), day) for day in range(3650)]
    starts = [int(stream_of(key, purpose, 0)) for key in keys for purpose in purposes]
    places = sorted(start * pow(stride, -1, words) % words for start in starts)
    assert min(later - earlier for earlier, later in pairwise(places)) > LONGEST_SIDE**2
    assert draw_from(np.uint64((starts[0] + 5 * stride) % words), 0) == draws(keys[0], 0, CELLS[:6])[5]
    far = np.linspace(0, LONGEST_SIDE**2 - 1, 20_000).astype(np.int64)
    assert np.unique([draws(key, 0, far) for key in keys[:50]]).size == 50 * far.size
