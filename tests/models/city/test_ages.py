"""Ages, superspreading and seasons, against values that were worked out without EpiGUI."""

import datetime

import numpy as np
import pytest
from scipy import stats

import epigui
import epigui.plugin
from epigui.engine.deterministic import Counted
from epigui.engine.events.intervention import KINDS
from epigui.engine.simulation import Simulation
from epigui.models.city.sampling.gamma import gamma
from tests.models.city.diseases import changed_seir, square, town, with_hospital
from tests.reference import city_with_ages
from tests.reference.ground import Ground

SIDES = [5, pytest.param(20, marks=pytest.mark.slow)]
PORTUGAL = epigui.load_ages("Portugal")


def attack_rates(scenario):
    """By age group, and then of all."""
    simulation = Simulation(scenario)
    simulation.finish(lambda: None)
    counts = simulation.state.automaton.counts_by_age(simulation.state.world)
    infections = counts[:, 1 + scenario.model.columns(scenario.parameters).index("cumulative_infections")]
    return [*(infections / counts[:, 0]), infections.sum() / counts[:, 0].sum()]


@pytest.fixture
def plug_in():
    class Halving(epigui.plugin.Intervention):
        title = "Halving"
        action: str = "halve-work-and-other"

        def effect(self, today):
            return epigui.plugin.Effect(contacts={"work": 0.5, "other": 0.5})

    yield
    del KINDS["halve-work-and-other"]


@pytest.mark.parametrize("side", SIDES)
@pytest.mark.parametrize(
    ("country", "measure", "expected"),
    [
        ("Portugal", None, [0.604, 0.837, 0.822, 0.607, 0.367, 0.659]),
        ("Portugal", "close-schools", [0.424, 0.603, 0.771, 0.533, 0.326, 0.575]),
        ("Portugal", "halve-work-and-other", [0.391, 0.646, 0.476, 0.303, 0.172, 0.386]),
        ("Nigeria", None, [0.557, 0.842, 0.594, 0.467, 0.205, 0.662]),
        ("Nigeria", "close-schools", [0.451, 0.588, 0.470, 0.358, 0.153, 0.494]),
    ],
)
def test_final_sizes_solve_the_final_size_equation(plug_in, side, country, measure, expected):
    scenario = town(side, 600, travel=1, people=10**8).with_ages(epigui.load_ages(country))
    if measure:
        scenario = scenario.with_events(epigui.intervention(measure))
    assert attack_rates(scenario) == pytest.approx(expected, abs=0.003)


def by_age_and_season():
    content = with_hospital().content()
    content["values"] |= {"risk": {"value": 1, "by_age": {0: 0.4, 15: 1, 60: 1.5}}}
    content["values"]["admitted"]["by_age"] = {0: 0.1, 50: 2, 80: 12}
    content["values"]["infectious_days"]["by_age"] = {0: 0.45, 20: 1.2}
    content["values"]["immune_share"] |= {"value": 0.3, "by_age": {0: 0.2, 20: 1, 65: 6}}
    content["strains"][0] |= {"from": {"susceptible": "risk"}, "seasonality": 0.4, "peak_day": 20}
    return changed_seir(lambda seir: seir.update(content))


def aged_town(side, days, **values):
    scenario = town(side, days, **values).with_disease(by_age_and_season()).with_parameters(r0=4)
    return scenario.with_ages(PORTUGAL).but(start_date=datetime.date(2023, 11, 1))


def test_a_share_at_the_start_stays_the_share_of_all():
    table = epigui.run(aged_town(5, 0)).by_age()
    immune = table["recovered"] / table["people"]
    assert table["recovered"].sum() == pytest.approx(300_000, abs=3)
    assert immune[4] / immune[2] == pytest.approx(6, abs=0.01)
    capped = epigui.run(aged_town(5, 0).with_parameters(immune_share=0.8)).by_age()
    assert capped["recovered"].sum() == pytest.approx(800_000, abs=3)
    assert capped["recovered"][4] == capped["people"][4]


def test_the_kernel_matches_numpy_with_ages():
    east = epigui.Rectangle(corners=((0.5, 0), (1, 1)))
    measures = [
        epigui.intervention("close-schools", share=0.7, shape=east),
        epigui.intervention("distancing", share=0.2),
    ]
    scenario = aged_town(6, 12, reach=4, imports=40, already_ill=30_000).with_events(*measures)
    simulation = Simulation(scenario)
    automaton = simulation.state.automaton
    scales = np.ones((36, 4)) * [1, 0.8, 0.8, 0.8]
    scales[np.indices((6, 6))[1].ravel() >= 3, 1] *= 1 - 0.7
    people = automaton.people.copy()
    for day in range(1, 9):
        people = city_with_ages.step(people, scenario, scales, Ground(np.zeros((6, 6), bool)), day)
        simulation.step()
        np.testing.assert_equal(automaton.people, people)


def test_the_deterministic_model_is_the_mean_with_ages_and_seasons():
    scenario = aged_town(4, 80, travel=1, people=5 * 10**9, already_ill=10**7, imports=1e5).but(events=())
    model = scenario.model.deterministic(Simulation(scenario).state.world)
    counted = {"new_infections": Counted(), "new_hospital": Counted((5,)), "died": Counted((6,), True)}
    means = model.curves_by_age(tuple(counted.values()), np.zeros((1, 1, 1)), np.ones((80, 1)))[..., 0]
    table = epigui.run(scenario).by_age()
    for name, mean in zip(counted, means, strict=True):
        run = table[name].reshape(81, 5)
        assert (np.abs(run - mean)[1:] < 0.003 * mean.max(axis=0) + 5 * mean[1:] ** 0.5 + 1).all(), name


def test_growth_follows_the_linearised_model():
    scenario = aged_town(3, 70, travel=1, people=10**10, already_ill=3000).but(events=())
    flat = scenario.disease.but(strains=(scenario.disease.strains[0].but(seasonality=0),))
    scenario = scenario.with_disease(flat).with_parameters(r0=2.2)
    new = epigui.run(scenario).table["new_infections"]
    growth = scenario.model.deterministic(Simulation(scenario).state.world).first_growth()
    assert (new[70] / new[40]) ** (1 / 30) == pytest.approx(growth, abs=0.002)
    assert growth > 1.05


def test_the_groups_add_up_to_the_run():
    result = epigui.run(aged_town(5, 40, imports=2))
    table = result.by_age()
    assert table["age"][:5].tolist() == ["0-4", "5-19", "20-49", "50-64", "65+"]
    for name in result.scenario.model.columns(result.scenario.parameters):
        np.testing.assert_equal(table[name].reshape(41, 5).sum(axis=1), result.table[name])
    assert table["people"][:5] / 1e6 == pytest.approx(PORTUGAL.shares, abs=1e-5)


@pytest.mark.parametrize("shape", [0.04, 0.7, 30])
def test_gamma_draws_have_their_distribution(shape):
    draws = [gamma(np.uint64(12345), cell, shape) for cell in range(4000)]
    assert stats.kstest(draws, stats.gamma(shape).cdf).pvalue > 0.01


@pytest.mark.slow
@pytest.mark.parametrize("side", [3, 10])
@pytest.mark.parametrize(("k", "dies_out"), [(0.16, 0.84), (0.5, 0.65)])
def test_one_case_dies_out_as_its_dispersion_says(side, k, dies_out):
    disease = changed_seir(lambda content: content["strains"][0].update(dispersion=k))
    one = epigui.Seed(shape=square(0.4, 0.6), people=1)
    scenario = town(side, 60, travel=1).with_disease(disease).but(events=(one,))
    sizes = epigui.ensemble(scenario, 1200).table["cumulative_infections"]
    assert np.mean(sizes < 100) == pytest.approx(dies_out, abs=0.05)


def test_superspreading_leaves_the_final_size_as_it_is():
    disease = changed_seir(lambda content: content["strains"][0].update(dispersion=0.16))
    table = epigui.run(town(8, 500, travel=1, people=10**8, already_ill=5000).with_disease(disease)).table
    assert table["cumulative_infections"][-1] / 10**8 == pytest.approx(0.7968, abs=0.003)


def test_too_many_groups_and_cells_are_refused_at_once():
    with pytest.raises(epigui.InputError, match="limit is 20,000,000"):
        Simulation(town(2500).with_ages(PORTUGAL))
