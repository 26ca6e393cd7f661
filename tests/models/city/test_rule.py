import copy

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import epigui
from epigui.disease.reading import disease_from
from epigui.engine.simulation import Simulation
from epigui.models.city.sampling.binomial import binomial, log_of_likelier
from epigui.models.city.sampling.quantiles import make_quantiles, table_for, tabled_binomial
from tests.models.city.diseases import any_disease, square
from tests.reference import city
from tests.reference.ground import Ground, KeyedDraws
from tests.support import any_event, mask_of, scenario_of, shapes, share

PLACES = st.fixed_dictionaries(
    {
        "people": st.sampled_from([300, 40_000, 3_000_000]),
        "reach": st.sampled_from([0.7, 3.1, 40]),
        "travel": st.sampled_from([0, 0.05, 1]),
        "travel_distance": st.sampled_from([0, 4]),
        "contacts": st.sampled_from([1, 0.6]),
        "imports": st.sampled_from([0, 3]),
        "across_water": st.sampled_from([0, 0.3]),
    }
)
WALL = epigui.Block(shape=epigui.Stroke(points=[(0.55, 0), (0.7, 0.999)]))


def scenario_with(content, shape, events, place):
    seeds = [
        epigui.Seed(shape=square(0.1, 0.5), people=9, strain=each["name"]) for each in content["strains"]
    ]
    return (
        scenario_of("city", shape, 12, seed=3, **place)
        .with_disease(disease_from(content, "it"))
        .with_events(*events, *seeds)
    )


@settings(max_examples=25)
@given(
    any_disease(),
    st.tuples(st.integers(4, 9), st.integers(4, 17)),
    PLACES,
    st.lists(st.builds(epigui.Quarantine, shape=shapes, escape=share, inside=share), max_size=3),
    st.sampled_from([[], [WALL]]),
)
def test_the_kernel_matches_numpy_for_any_disease(content, shape, place, zones, walls):
    simulation = Simulation(scenario_with(content, shape, [*walls, *zones], place))
    world, automaton = simulation.state.world, simulation.state.automaton
    ground = Ground(
        world.terrain.blocked,
        zones=[
            (mask_of(zone.cells, shape), zone.event.escape, zone.event.inside) for zone in world.quarantines
        ],
    )
    people, infections = automaton.people[0].copy(), automaton.infected_so_far[0].copy()
    for day in range(1, 7):
        people, infected = city.step(people, content, world.parameters, ground, KeyedDraws(3, day, shape))
        infections += infected
        simulation.step()
        np.testing.assert_equal(automaton.people[0], people)
        np.testing.assert_equal(automaton.infected_so_far[0], infections)


@given(
    any_disease(),
    PLACES,
    st.lists(any_event("city", without=("block", "population")), max_size=5),
    st.sampled_from([1, 3000]),
)
def test_people_are_conserved_for_any_disease(content, place, events, factor):
    place |= {"people": place["people"] * factor, "already_ill": 20}
    table = epigui.run(scenario_with(content, (7, 11), events, place)).table
    counts = np.array([table[state["name"]] for state in content["states"]])
    assert counts.min() >= 0
    assert set(counts.sum(axis=0)) == {place["people"]}
    np.testing.assert_equal(table["new_infections"].cumsum(), table["cumulative_infections"])
    np.testing.assert_equal(table["new_gone"].cumsum(), table["gone"])
    if len(content["strains"]) > 1:
        np.testing.assert_equal(
            sum(table[f"cumulative_{each['name']}"] for each in content["strains"]),
            table["cumulative_infections"],
        )


@pytest.mark.parametrize(
    ("trials", "chance"),
    [(5, 0.3), (23, 0.5), (25, 0.5), (40, 0.7), (1300, 0.01), (10**9, 1e-8), (10**5, 0.25), (10**10, 0.9)],
)
def test_binomials_are_the_true_quantiles(trials, chance):
    uniforms = (np.arange(4000) + 0.5) / 4000
    ours = np.array([binomial(each, trials, chance) for each in uniforms])
    true = stats.binom.ppf(uniforms, trials, chance)
    assert np.abs(ours - true).max() <= 1
    assert np.mean(ours != true) < 0.004


@pytest.mark.parametrize("chance", [0.001, 0.125, 0.3, 0.5, 0.75, 0.97, 1.0])
def test_tables_of_quantiles_give_exactly_what_the_binomial_gives(chance):
    quantiles = make_quantiles(cells=1000)
    table = quantiles.tables[table_for(quantiles, chance)]
    edges = np.arange(256) / 256
    uniforms = [*edges, *(edges + (1 - 1e-12) / 256), *np.random.default_rng(1).random(100)]
    for trials in (1, 2, 3, 8, 23, 24, 60, 126, 252, 253, 5000):
        tabled = [tabled_binomial(table, each, trials, chance, log_of_likelier(chance)) for each in uniforms]
        assert tabled == [binomial(each, trials, chance) for each in uniforms]
    assert (table[:9][[1, 2, 3, 8]] > 1).mean() > 0.9, "most draws should be decided by the table"


@settings(max_examples=15)
@given(any_disease(), PLACES, st.lists(any_event("city"), max_size=4))
def test_what_the_kernel_keeps_between_calls_changes_no_result(content, place, events):
    scenario = scenario_with(content, (9, 17), events, place)
    forgetful = Simulation(scenario)
    while forgetful.day < scenario.days:
        forgetful.state.automaton = copy.copy(forgetful.state.automaton)
        forgetful.step()
    np.testing.assert_equal(Simulation(scenario).finish(lambda: None), np.array(forgetful.state.rows))
