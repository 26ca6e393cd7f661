import numpy as np
import pytest

import epigui
from epigui.engine.simulation import Simulation
from epigui.models.city.contacts.mixing import cell_groups_of
from epigui.models.city.contacts.travel import SQUARES, patches_of, travel_weights

WIDTH = 600
STRATA = 6


def world_on(side, **values):
    scenario = epigui.load("city").but(rows=side, columns=side)
    scenario = scenario.with_parameters(**{"width": WIDTH, "travel": 1, "travel_distance": 50} | values)
    return scenario.model, Simulation(scenario).state.world


def mixing_of_strata(side, **values):
    model, world = world_on(side, **values)
    return model.deterministic(world, np.indices(world.shape)[1] * STRATA // side).mixing


def test_travel_follows_the_distance_between_people_whatever_the_grid():
    fine = 60
    down, across = (np.indices((fine, fine)).reshape(2, -1) + 0.5) * WIDTH / fine
    weights = travel_weights(np.hypot(down[:, None] - down, across[:, None] - across), 50)
    weights /= weights.sum(axis=1, keepdims=True)
    in_stratum = np.equal.outer(np.arange(STRATA), across * STRATA // WIDTH)
    pair_by_pair = in_stratum @ weights @ in_stratum.T / in_stratum.sum(axis=1, keepdims=True)
    assert pair_by_pair[0, 0] > 15 * pair_by_pair[0, -1]
    for side in (24, 60, 180):
        np.testing.assert_allclose(mixing_of_strata(side), pair_by_pair, rtol=0.1)
    np.testing.assert_allclose(mixing_of_strata(24, travel_distance=0), 1 / STRATA, rtol=0.01)


def test_a_finer_grid_has_no_more_patches():
    _, world = world_on(400)
    assert patches_of(world, cell_groups_of(world)).group.size == pytest.approx(SQUARES, rel=0.1)


def test_travel_fades_in_a_country_and_not_in_a_town():
    city = epigui.load("city")
    assert city.with_map(epigui.load_map("Portugal")).parameters.travel_distance > 0
    assert city.with_map(epigui.load_map("Lubbock")).parameters.travel_distance == 0
