"""The city's figures against values that follow from theory."""

import math

import numpy as np
import pytest
import shapely

import epigui
from epigui.engine.simulation import Simulation
from epigui.geo.base import Extent
from epigui.geo.features import Feature
from epigui.geo.vector import VectorMap
from tests.models.city.diseases import changed_seir, town
from tests.support import box

REACH = 2


def spread_in_cells(scenario):
    """The standard deviation, down and across, of where a crowd of cases in the middle cell first infects."""
    shape = (scenario.rows, scenario.columns)
    row = scenario.rows // 2
    column = scenario.columns // 2
    seed = epigui.Seed(shape=box(shape, row, column, row + 1, column + 1), people=500_000)
    disease = changed_seir(lambda content: content["states"][1].update(infectiousness=1))
    scenario = scenario.but(events=(seed,)).with_disease(disease)
    simulation = Simulation(scenario.with_parameters(people=10**10, reach=REACH, travel=0))
    before = simulation.state.automaton.grids()["cumulative_infections"].copy()
    simulation.step()
    infections = simulation.state.automaton.grids()["cumulative_infections"] - before
    offsets = np.indices(shape) - np.array([row, column])[:, None, None]
    return [np.average(each**2, weights=infections) ** 0.5 for each in offsets]


def test_infections_reach_as_far_north_as_east_where_cells_are_not_square():
    """At the equator 0.3° is 33.3 km, so a cell is 1.08 km high and 0.546 km wide."""
    extent = Extent(0, -0.15, 0.3, 0.15)
    island = VectorMap("Island", "", extent, [Feature(shapely.box(*extent))])
    scenario = epigui.load("city").with_map(island).but(rows=31, columns=61)
    assert spread_in_cells(scenario) == pytest.approx([REACH / 1.08, REACH / 0.546], rel=0.02)


def test_the_width_of_a_plain_grid_is_shared_among_its_columns():
    scenario = epigui.load("city").but(rows=41, columns=61).with_parameters(width=61)
    assert spread_in_cells(scenario) == pytest.approx([REACH, REACH], rel=0.02)


def one_stage_each(content):
    for state in content["states"][1:3]:
        state["stages"] = 1


@pytest.mark.parametrize(("immune_share", "contacts", "factor"), [(0, 1, 1), (0.4, 1, 1), (0.25, 0.8, 0.5)])
def test_the_first_growth_solves_the_characteristic_equation(immune_share, contacts, factor):
    """With stays of 3 and 4 days, the growth g has (g − 2/3)(g − 3/4) = R / 12."""
    scenario = town().with_disease(changed_seir(one_stage_each))
    scenario = scenario.with_parameters(
        r0=2.5, latent_days=3, infectious_days=4, immune_share=immune_share, contacts=contacts
    )
    reproduction = 2.5 * (1 - immune_share) * contacts * factor
    expected = (2 / 3 + 3 / 4 + math.sqrt((3 / 4 - 2 / 3) ** 2 + 4 * reproduction / 12)) / 2
    model = scenario.model.deterministic(Simulation(scenario).state.world)
    assert model.first_growth(factor) == pytest.approx(expected)


def test_a_state_starts_with_its_share_however_many_stages_it_has():
    disease = changed_seir(lambda content: content["states"][2].update(start=0.1, stages=4))
    scenario = town(days=0).but(events=()).with_disease(disease).with_parameters(immune_share=0.3)
    table = epigui.run(scenario).table
    found = [table[name][0] for name in ("susceptible", "infectious", "recovered")]
    assert found == [600_000, 100_000, 300_000]
