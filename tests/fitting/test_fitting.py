import datetime

import numpy as np
import pytest

import epigui
from epigui.engine.project import Project
from epigui.experiments.agreement import Reports, r_squared
from epigui.experiments.runs import run_many
from epigui.fitting import network
from epigui.fitting.abc_smc import perturbed
from epigui.fitting.fit import Fit
from tests.support import as_cases, scenario_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
START = scenario_of("sirs", (50, 50), 35, initial_share=0.01)
TRUTH = epigui.run(START.with_parameters(orthogonal=0.35), seed=99)
RANGE = {"orthogonal": (0.1, 0.9)}


@pytest.mark.parametrize("method", ["abc", "network"])
@pytest.mark.slow
def test_known_parameters_are_recovered(method):
    truth = {"orthogonal": 0.35, "illness_days": 3}
    start = START.but(rows=80, columns=80, days=25).with_parameters(illness_days=3, initial_share=0.02)
    cases = as_cases(epigui.run(start.with_parameters(**truth), seed=99))
    found = epigui.fit(start, RANGE | {"seeds": (20, 300)}, cases, method=method, simulations=1600)
    assert found.parameters["orthogonal"].estimate == pytest.approx(0.35, abs=0.06)
    assert found.parameters["seeds"].estimate == pytest.approx(128, abs=35)
    assert found.r2 > 0.9
    assert bool(found.held_out_errors) == (method == "network")


@pytest.mark.slow
def test_the_day_and_size_of_a_change_are_recovered():
    start = START.but(rows=80, columns=80).with_events(
        epigui.Change(day=3, parameter="orthogonal", value=0.5)
    )
    true = start.but(events=(epigui.Change(day=12, parameter="orthogonal", value=0.05),))
    vary = {"orthogonal.day": (2, 30), "orthogonal.value": (0, 0.5)}
    found = epigui.fit(start, vary, as_cases(epigui.run(true, seed=99)), simulations=1600)
    change = found.applied(Project.of(found.scenario)).scenario.events[0]
    assert change.day == pytest.approx(12, abs=2)
    assert change.value == pytest.approx(0.05, abs=0.06)


@pytest.mark.slow
def test_weekly_counts_with_a_gap_give_the_reporting_fraction_and_a_forecast():
    start = START.but(start_date=datetime.date(2020, 1, 6), days=48).with_parameters(orthogonal=0.35)
    weekly = epigui.run(start, seed=99).table["new_infections"].reshape(7, 7).sum(axis=1)
    weeks = [0, 1, 3, 4, 5, 6]
    cases = epigui.Cases(
        kind="new",
        covers="week",
        times=[start.date_of(7 * week) for week in weeks],
        values=(0.3 * weekly[weeks]).tolist(),
    )
    found = epigui.fit(start, {"reporting_fraction": (0.05, 1)}, cases, simulations=800, hold_back=2)
    assert found.parameters["reporting_fraction"].estimate == pytest.approx(0.3, abs=0.06)
    assert found.tables["reports"]["held_back"].tolist() == [0, 0, 0, 0, 1, 1]
    assert found.forecast["reports"] == 2
    other = cases.but(values=(*cases.values[:4], 9000, 9000))
    again = epigui.fit(start, {"reporting_fraction": (0.05, 1)}, other, simulations=800, hold_back=2)
    assert again.parameters == found.parameters
    assert again.forecast["within_band"] == 0


def test_it_says_what_the_data_do_not_determine():
    found = epigui.fit(START, RANGE | {"immunity_days": (100, 300)}, as_cases(TRUTH), simulations=1200)
    assert [each for each in found.warnings if "do not determine" in each] == [
        "The data do not determine immunity_days (Immunity): most of its range fits about as well."
    ]


def test_it_says_when_nothing_fits():
    found = epigui.fit(START, {"orthogonal": (0.9, 1)}, as_cases(TRUTH), simulations=240)
    assert found.warnings[0].startswith("No setting in these ranges fits")


def test_proposals_are_weighted_back_to_the_prior():
    random = np.random.default_rng(0)
    particles = np.column_stack([random.beta(2, 3, 300), np.ones(300)])
    shares, weights = perturbed(particles, 3000, random).T
    assert shares.mean() < 0.46
    assert np.average(shares, weights=weights) == pytest.approx(0.5, abs=0.02)
    assert weights.mean() == pytest.approx(1, abs=0.05)


def test_the_papers_design_and_network():
    scenario = epigui.load("h1n1-china")
    vary = [{"name": name, "low": 0.1, "high": 0.8} for name in ("q1", "q2")]
    points = network.design_points(Fit.of(vary=vary).space(scenario))
    assert set(map(tuple, (points * 100).round())) == {
        (q1, q2) for q1 in range(10, 81, 5) for q2 in range(q1, 81, 5)
    }
    random = np.random.default_rng(0)
    inputs, wanted = random.normal(size=(9, 61)), random.uniform(-0.8, 0.8, (9, 2))
    trained = network.train(inputs, wanted, random, lambda: None)
    assert [weights.shape for weights, _ in trained] == [(61, 4), (4, 4), (4, 2)]
    np.testing.assert_allclose(network.forward(trained, inputs)[-1], wanted, atol=0.05)


def test_back_propagation_gives_the_true_gradients():
    random = np.random.default_rng(0)
    layers = [(random.normal(size=size), random.normal(size=size[1])) for size in ((5, 4), (4, 4), (4, 2))]
    inputs, wanted = random.normal(size=(7, 5)), random.uniform(-1, 1, (7, 2))

    def loss():
        return ((network.forward(layers, inputs)[-1] - wanted) ** 2).sum() / 2 / 7

    for layer, gradients in zip(layers, network.gradients(layers, inputs, wanted), strict=True):
        for values, gradient in zip(layer, gradients, strict=True):
            for index in range(values.size):
                before = loss()
                values.flat[index] += 1e-7
                assert (loss() - before) / 1e-7 == pytest.approx(gradient.flat[index], abs=1e-5)
                values.flat[index] -= 1e-7


@pytest.mark.parametrize(
    ("preset", "least"),
    [
        ("sars-fitted", 0.97),
        ("h1n1-china-fitted", 0.9),
        ("h1n1-us-fitted", 0.9),
        ("h1n1-mexico-fitted", 0.9),
        ("abu-dhabi-fitted", 0.75),
    ],
)
@pytest.mark.slow
def test_the_mean_of_all_fresh_runs_of_a_fitted_preset_fits(preset, least):
    scenario = epigui.load(preset).but(seed=2024)
    reports = Reports.of(scenario)
    mean = np.mean([run.table[reports.column] for run in run_many(scenario, range(60))], axis=0)
    assert r_squared(reports.values, reports.simulated(mean) * scenario.cases.reporting_fraction) >= least
    assert "Made by: epigui fit " in scenario.description
