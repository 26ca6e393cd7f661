import numpy as np
import pytest

import epigui
from epigui.engine.history import History
from epigui.engine.result import GrowingResult
from epigui.experiments.reproduction import renewal_rt, rt_of
from epigui.experiments.runs import run_many
from tests.fitting.outbreak_reports import town
from tests.support import scenario_of


def test_exponential_growth_gives_the_euler_lotka_value():
    weights = np.array([0.2, 0.5, 0.3])
    known = 1 / (weights * np.exp(-0.1 * np.arange(1, 4))).sum()
    assert renewal_rt(100 * np.exp(0.1 * np.arange(40)), weights)[12:] == pytest.approx(known)


def test_a_well_mixed_sirs_outbreak_gives_its_known_r0():
    """With everyone moving far each day, a case infects orthogonal + diagonal a day for illness_days + 1 days."""
    values = {
        "orthogonal": 0.2,
        "diagonal": 0.1,
        "illness_days": 4,
        "moving_share": 1,
        "move_reach": 1000,
        "wrap": True,
    }
    rt = rt_of(epigui.run(scenario_of("sirs", (700, 700), 12, initial_share=0.001, **values)))
    assert rt[12] == pytest.approx(0.3 * 5, rel=0.06)


def test_too_few_cases_give_no_estimate():
    assert np.isnan(renewal_rt(np.array([1, 0, 1, 0, 0]), np.ones(3))).all()


def seeded_twice(scenario):
    halves = ((0, 0), (0.5, 1)), ((0.5, 0), (1, 1))
    seeds = [
        epigui.Seed(day=day, people=500, shape=epigui.Rectangle(corners=corners))
        for day, corners in zip((1, 6), halves, strict=True)
    ]
    return scenario.but(rows=20, columns=20, days=9, map=None, events=tuple(seeds))


@pytest.mark.parametrize(
    ("preset", "values"),
    [
        ("sars-paper", {"orthogonal": 0, "diagonal": 0}),
        pytest.param("city", {"contacts": 0}, marks=pytest.mark.slow),
        pytest.param("city", {"contacts": 0, "imports": 20}, marks=pytest.mark.slow),
    ],
)
def test_without_transmission_seeds_and_imports_leave_rt_at_zero(preset, values):
    result = epigui.run(seeded_twice(epigui.load(preset)).with_parameters(**values))
    assert result.table["new_infections"][6] > 100
    assert rt_of(result)[6:].tolist() == [0, 0, 0, 0]


@pytest.mark.slow
def test_imports_infect_others_and_do_not_raise_rt():
    city = epigui.load("city").but(days=40).with_parameters(r0=0.7, imports=100)
    assert rt_of(epigui.run(city))[-1] == pytest.approx(0.7, abs=0.08)


def test_the_window_and_many_runs_know_the_seeds_too():
    scenario = seeded_twice(scenario_of("sirs", (20, 20), 9))
    history, parent, what_if = History(), GrowingResult(scenario), GrowingResult(scenario)
    parent.follow(history.seek(scenario, 9).state)
    parent.follow(history.seek(scenario, 5).state)
    what_if.start_with(parent, 10)
    expected = rt_of(epigui.run(scenario))
    for result in (parent.so_far(), what_if.so_far(), next(run_many(scenario, range(1), 1))):
        np.testing.assert_array_equal(rt_of(result), expected)


@pytest.mark.slow
@pytest.mark.parametrize(("disease", "r0"), [("covid", 2.4), ("influenza", 1.46), ("measles", 15)])
@pytest.mark.parametrize("seeded", [50, 30_000])
def test_a_run_that_starts_in_mid_epidemic_has_no_spike(disease, r0, seeded):
    scenario = town(disease, 10**8, already_ill=30_000).but(days=10)
    scenario = scenario.but(events=(scenario.events[0].but(people=seeded),))
    assert rt_of(epigui.run(scenario))[1:] == pytest.approx(np.full(10, r0), rel=0.08)
