"""The deterministic model is the kernel's mean, whichever parameter is changed."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings

import epigui
from epigui.disease.reading import disease_from
from epigui.engine.deterministic import Counted
from epigui.engine.simulation import Simulation
from epigui.engine.world import World
from epigui.models.city.deterministic import kernel as mean_kernel
from epigui.models.city.deterministic import model as deterministic
from epigui.models.city.parameters import tables_for
from epigui.models.city.population import residents_of
from epigui.models.outbreak import well_mixed
from tests.models.city.diseases import any_disease

SHAPE, DAYS, FIRST_CASES = (4, 6), 40, 3_000_000
DISEASE = epigui.load_disease("covid")
WALL = epigui.Block(shape=epigui.Rectangle(corners=((0.51, 0), (0.66, 1))))
USUAL = {"people": 5 * 10**9, "reach": 3, "travel": 0.02, "width": 24}
SEASONS = {"seasonality": 0.3, "peak_day": 15}
CHANGED = {
    "contacts": 1.4,
    "reach": 6,
    "travel": 0.5,
    "travel_distance": 3,
    "across_water": 0.9,
    "imports": 2e6,
    "people": 10**9,
    "width": 12,
    "already_ill": 2 * 10**7,
    "r0": 3.2,
    "latent_days": 1.5,
    "presymptomatic_days": 1.2,
    "ill_days": 6,
    "symptom_share": 0.3,
    "silent_spread": 1.2,
    "hospital_share": 0.2,
    "hospital_days": 5,
    "death_share": 0.5,
    "immune_share": 0.3,
    "seasonality": 0.8,
    "peak_day": 200,
    "dispersion": 5,
}
"""Another value for every parameter."""
TOLERANCE = 0.01


def city(disease=DISEASE, **values):
    corner = epigui.Points(points=[(0.01, 0.01)])
    seeds = [epigui.Seed(shape=corner, people=FIRST_CASES, strain=each.name) for each in disease.strains]
    scenario = epigui.load("city").but(rows=SHAPE[0], columns=SHAPE[1], days=DAYS, events=())
    return (
        scenario.with_disease(disease)
        .with_events(WALL, *seeds)
        .with_known_parameters(SEASONS)
        .with_parameters(**USUAL | values)
    )


def from_the_kernel(scenario):
    """The people by state, day and cell. Among so many people, one run is the mean."""
    simulation = Simulation(scenario)
    days = []
    while True:
        grids = simulation.state.automaton.grids()
        days.append([grids[name].ravel() for name in scenario.disease.state_names])
        if simulation.day == DAYS:
            return np.array(days).swapaxes(0, 1)
        simulation.step()


def from_the_means(scenario):
    """The same, with each cell as a stratum."""
    cells = np.arange(SHAPE[0] * SHAPE[1])
    model = scenario.model.deterministic(Simulation(scenario).state.world, cells)
    counted = tuple(Counted((state,), prevalence=True) for state in range(len(scenario.disease.states)))
    first_cases = np.zeros((len(scenario.disease.strains), cells.size, 1))
    first_cases[:, 0] = FIRST_CASES
    return model.curves(counted, first_cases, np.ones((DAYS, 1)))[..., 0]


def difference(one, other):
    """The largest in any state, as a share of the most people that a cell ever has in it."""
    return (np.abs(one - other).max(axis=(1, 2)) / np.maximum(other.max(axis=(1, 2)), 1e6)).max()


@cache
def usual():
    return from_the_means(city())


def test_no_parameter_is_forgotten():
    assert set(CHANGED) == set(city().parameters.declarations())


@pytest.mark.parametrize("name", CHANGED)
def test_it_is_the_mean_of_the_kernel(name):
    scenario = city(**{name: CHANGED[name]})
    means = from_the_means(scenario)
    assert difference(from_the_kernel(scenario), means) < TOLERANCE
    if name == "dispersion":  # It changes only how much runs vary.
        assert difference(usual(), means) == 0
    else:
        assert difference(usual(), means) > 3 * TOLERANCE


@settings(max_examples=40)
@given(any_disease())
def test_it_is_the_mean_for_any_disease(content):
    """In one stratum, since strata keep their shares of contacts when people die and cells do not."""
    scenario = city(disease_from(content, "it"), travel=1, across_water=1, imports=1e5, already_ill=10**7)
    model = scenario.model.deterministic(Simulation(scenario).state.world)
    disease = scenario.disease
    counted = {name: Counted((index,), prevalence=True) for index, name in enumerate(disease.state_names)}
    counted |= {
        f"new_{each.name}": Counted((index,)) for index, each in enumerate(disease.states) if each.role
    }
    counted["new_infections"] = Counted()
    first_cases = np.full((len(disease.strains), 1, 1), float(FIRST_CASES))
    curves = model.curves(tuple(counted.values()), first_cases, np.ones((DAYS, 1)))[..., 0]
    table = epigui.run(scenario).table
    run = np.array([table[name] for name in counted])[..., None]
    assert difference(run[:, 1:], curves[:, 1:]) < TOLERANCE


def test_runs_side_by_side_follow_a_plain_reading_of_the_rule():
    """SIR with one stage, imports and two strata, worked out by hand."""
    states = [
        {"name": "s"},
        {"name": "i", "days": 4, "infectiousness": 1, "next": {"r": 1}},
        {"name": "r"},
    ]
    strain = {"name": "wild", "r0": 2, "enters": "i", "from": {"s": 1}}
    disease = disease_from(
        {"format": "epigui-disease", "version": 1, "states": states, "strains": [strain]}, "it"
    )
    people = np.array([9000.0, 1000.0])
    mixing = np.array([[0.9, 0.1], [0.4, 0.6]])
    parameters = city(disease, imports=3).parameters
    model = deterministic.CityDeterministic(parameters, tables_for(parameters), people, mixing)
    contacts = np.random.default_rng(0).uniform(0.5, 2, (30, 3))
    first_cases = np.array([[[1.0, 30, 0], [0, 5, 900]]])
    curves = model.curves((Counted(), Counted((2,))), first_cases, contacts)
    infectious = first_cases[0]
    susceptible = people[:, None] - infectious
    for day, level in enumerate(contacts, 1):
        force = 2 / 4 * level * (mixing @ (infectious / people[:, None])) + 3 / susceptible.sum(axis=0)
        infected = susceptible * (1 - np.exp(-force))
        np.testing.assert_allclose(curves[:, day], [infected, infectious / 4], rtol=1e-9)
        susceptible = susceptible - infected
        infectious = infectious * 3 / 4 + infected


def test_coarser_strata_hold_the_same_people_and_contacts():
    scenario = city()
    world = World(scenario.parameters, scenario.terrain())
    model = scenario.model.deterministic(world, np.indices(SHAPE)[1] // 2)
    residents = residents_of(world.terrain, world.parameters).reshape(SHAPE)
    np.testing.assert_equal(model.people, residents.reshape(4, 3, 2).sum(axis=(0, 2)))
    np.testing.assert_allclose(model.mixing.sum(axis=1), 1)
    assert model.mixing[0, 0] > model.mixing[0, 1] > model.mixing[0, 2]


def test_the_preview_is_the_same_before_its_kernel_is_compiled(monkeypatch):
    model = well_mixed(epigui.load_disease("two-strains"))
    monkeypatch.setattr(deterministic, "without_waiting", lambda kernel: kernel)
    compiled = model.preview(100)
    monkeypatch.setattr(deterministic, "fill_curves", mean_kernel.fill_curves.py_func)
    for name, curve in model.preview(100).items():
        np.testing.assert_allclose(curve, compiled[name], rtol=1e-9)
