"""Rows long enough for whole vectors, groups and batches, against the plain NumPy readings."""

import numpy as np
import pytest

from epigui.engine.kernels.rows import find_flagged, make_strip
from epigui.engine.randomness import above_draw, binomial, draw_from, draw_limit, draws_below, rough_draw
from epigui.engine.simulation import Simulation
from epigui.models.pdca.batch import make_batch
from epigui.models.pdca.binomials import count_hits, list_possible
from tests.reference import pdca, sirs
from tests.reference.ground import Ground, KeyedDraws
from tests.support import scenario_of

SHAPE = (7, 333)


def days_of(model, wrap, **values):
    scenario = scenario_of(model, SHAPE, 25, seed=5, wrap=wrap, initial_share=0.004, **values)
    simulation = Simulation(scenario, threads=2)
    yield simulation.state.automaton.grids(), scenario.parameters, Ground(np.zeros(SHAPE, bool), wrap)
    for day in range(1, 26):
        simulation.step()
        yield simulation.state.automaton.grids(), KeyedDraws(5, day, SHAPE)


@pytest.mark.parametrize("wrap", [False, True])
def test_sirs(wrap):
    days = days_of("sirs", wrap, orthogonal=0.83, diagonal=0.41, immunity_days=6)
    grids, parameters, ground = next(days)
    state, counter = np.where(grids["state"] == "infectious", sirs.ILL, sirs.S), np.ones(SHAPE, int)
    infected = 0
    for grids, draws in days:
        infected += sirs.step(state, counter, parameters, ground, draws)
        np.testing.assert_equal(grids["state"], sirs.NAMES[state])
    assert infected > 500


@pytest.mark.parametrize("wrap", [False, True])
def test_pdca(wrap):
    days = days_of("pdca", wrap, beta1=9, beta2=9, mu=0.5, recovery_days=3, immunity_days=12)
    grids, parameters, ground = next(days)
    cells = pdca.Cells(grids)
    for grids, draws in days:
        pdca.step(cells, parameters, ground, draws)
        np.testing.assert_equal(
            [grids[name] for name in ("susceptible", "recovered", "i0", "i1", "i2", "depth", "state")],
            [cells.susceptible, cells.recovered, *cells.cohorts, cells.depth, pdca.NAMES[cells.state]],
        )
    assert np.bincount(cells.state.ravel()).min() > 50


def test_a_batch_draws_what_each_cell_would_alone():
    trials = [0, 1, 2, 3, 4, 5, 8, 100, 511, 512, 513, 3000]
    chances = [0, 1e-12, 0.003, 0.05, 0.3, 0.5, np.nextafter(0.5, 1), 0.9, 1]
    trials, chances = (np.tile(each.ravel(), 40) for each in np.meshgrid(np.int32(trials), chances))
    cells, draws = np.arange(trials.size, dtype=np.uint32) * 60_000, make_batch(trials.size).draws
    possible = list_possible(draws, 7, 2, cells, trials, chances)
    count_hits(draws, possible, 7, 2, cells, trials, chances)
    alone = [binomial(7, 2, *each) for each in zip(cells.tolist(), trials.tolist(), chances, strict=True)]
    assert draws.hits[: cells.size].tolist() == alone
    assert np.count_nonzero(alone) <= possible < 0.8 * cells.size


@pytest.mark.parametrize("size", [1, 7, 8, 9, 264])
def test_a_batch_lists_no_cell_of_the_one_before(size):
    cells, draws = np.arange(264, dtype=np.uint32), make_batch(8).draws
    trials, chances = np.ones(264, np.int32), np.ones(264)
    assert list_possible(draws, 7, 2, cells, trials, chances) == 264
    possible = list_possible(draws, 7, 2, cells[:size], trials, chances)
    assert draws.possible[:possible].tolist() == list(range(size))


def test_the_shortcuts_agree_with_a_draw_to_its_last_bit():
    stream = np.uint64(12345)
    for cell in range(300):
        drawn = draw_from(stream, cell)
        assert drawn < above_draw(rough_draw(stream, cell)) <= drawn + 2**-31
        assert not draws_below(stream, cell, draw_limit(drawn))
        assert draws_below(stream, cell, draw_limit(np.nextafter(drawn, 1)))


@pytest.mark.parametrize("columns", [3, 8, 63, 64, 65, 1001])
@pytest.mark.parametrize("share", [0, 0.1, 0.6, 1])
def test_the_flagged_columns_are_listed_in_order(columns, share):
    strip = make_strip(0, 3, (3, columns), False)
    strip.flags[:columns] = np.random.default_rng(0).random(columns) < share
    assert strip.found[: find_flagged(strip)].tolist() == np.flatnonzero(strip.flags).tolist()
