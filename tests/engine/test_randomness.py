import numpy as np
import pytest
from scipy import stats

from epigui.engine.randomness import binomial, draws, key_of_day, pick_cells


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
