"""The published models' figures, from runs 0, 1, 2 ... of each preset. Tolerances allow for sampling error."""

import csv

import numpy as np
import pytest
from pytest import approx

import epigui
from epigui.experiments.probes import arrivals
from epigui.experiments.runs import run_many, simulate
from epigui.models.pdca import table
from tests.support import ROOT


def ensemble(scenario, runs, column="cumulative_infections"):
    return np.array([result.table[column] for result in run_many(scenario, range(runs), 1)])


def reported(name, column):
    with (ROOT / "resources" / "outbreaks" / f"{name}.csv").open() as file:
        rows = list(csv.reader(file))[1:]
    return [row[0] for row in rows], np.array([float(row[column]) for row in rows])


def r_squared(data, model):
    return 1 - ((data - model) ** 2).sum() / ((data - data.mean()) ** 2).sum()


def test_three_seeds_are_gone_on_day_11():
    share = epigui.run(epigui.load("sis-three-seeds")).table["infected_share"]
    assert share[0] * 1600 == approx(2.3)
    assert np.flatnonzero(share == 0).tolist() == list(range(11, 21))


def test_random_start_follows_table_1():
    shares = ensemble(epigui.load("sis-random").but(days=40), 300, "infected_share")
    assert shares.mean(axis=0)[1:8] == approx([0.673, 0.617, 0.495, 0.391, 0.290, 0.199, 0.115], abs=0.002)
    gone = (shares == 0).argmax(axis=1)
    assert np.mean((gone >= 17) & (gone <= 25)) == approx(0.95, abs=0.04)


def test_the_network_spreads_along_links_only():
    state = simulate(epigui.load("sis-network")).state
    linked, reached = state.world.terrain.links.any(axis=2), state.automaton.arrival < 100
    assert reached.sum() > 30
    assert linked.sum() < 60
    assert not (reached & ~linked).any()


@pytest.mark.parametrize(("illness_days", "mean", "spread"), [(5, 1119, 298), (3, 298, 237)])
def test_sars_final_size(illness_days, mean, spread):
    sizes = ensemble(epigui.load("sars-paper").with_parameters(illness_days=illness_days), 600)[:, 71]
    assert sizes.mean() == approx(mean, abs=3 * spread / 600**0.5)
    assert sizes.std() == approx(spread, rel=0.12)
    assert sizes.max() < 1983


@pytest.mark.parametrize(
    ("share", "median"), [(0, 1150), (0.01, 2000), (0.05, 6300), (0.1, 9200), (0.2, 9500), (0.5, 9700)]
)
@pytest.mark.slow
def test_sars_with_movement(share, median):
    sizes = ensemble(
        epigui.load("sars-paper").with_parameters(moving_share=share), 200 if share < 0.1 else 30
    )[:, 71]
    assert np.median(sizes) == approx(median, rel=0.08 if share < 0.1 else 0.02)


def test_beijing_fits_with_scattered_seeds_and_a_change():
    dates, cases = reported("sars_2003_beijing", 1)
    scenario = epigui.load("sars-paper").with_parameters(
        initial_share=0.0339, orthogonal=0.225, diagonal=0.045
    )
    scenario = scenario.with_events(
        epigui.Change(day=20, parameter="orthogonal", value=0.1125),
        epigui.Change(day=20, parameter="diagonal", value=0.0225),
    )
    days = (np.array(dates, "datetime64[D]") - np.datetime64("2003-04-20")).astype(int)
    assert r_squared(cases, ensemble(scenario.but(days=int(days[-1])), 40).mean(axis=0)[days]) > 0.98


@pytest.mark.parametrize(
    ("preset", "runs", "take_off", "mean", "spread"),
    [
        ("h1n1-china", 1500, 0.49, 1871, 1035),
        ("h1n1-us", 150, 0.90, 17897, 210),
        ("h1n1-mexico", 1500, 0.51, 2333, 1173),
    ],
)
@pytest.mark.slow
def test_h1n1(preset, runs, take_off, mean, spread):
    sizes = ensemble(epigui.load(preset), runs)[:, 60]
    large = sizes[sizes > 100]
    assert sizes[0] > 100, "the run that the window shows takes off"
    assert large.size / runs == approx(take_off, abs=0.05)
    assert large.mean() == approx(mean, abs=3.5 * spread / large.size**0.5)
    assert large.std() == approx(spread, rel=0.2)


def test_pdca_on_an_open_grid():
    sizes = ensemble(epigui.load("pdca-open"), 400)[:, 90]
    assert sizes.mean() == approx(11650, abs=3 * 6050 / 20)
    assert sizes.std() == approx(6050, rel=0.12)


@pytest.mark.slow
def test_abu_dhabi():
    scenario = epigui.load("abu-dhabi")
    assert scenario.parameters.r0 == approx(1.032, abs=0.0005)
    cumulative = ensemble(scenario, 1500)
    sizes = cumulative[:, 360]
    assert np.mean(sizes > 1000) == approx(0.84, abs=0.07)
    assert sizes[sizes > 1000].mean() == approx(8150, rel=0.07)
    monthly = np.diff(cumulative.mean(axis=0)[::30])
    monthly *= 966 / monthly.sum()
    assert monthly == approx([34, 95, 187, 214, 141, 104, 91, 62, 27, 8, 2, 0], abs=25)
    assert monthly.argmax() == 3
    assert r_squared(reported("h1n1_2009_abu_dhabi", 1)[1], monthly) == approx(0.71, abs=0.08)


def test_abu_dhabi_stays_on_the_island_and_cells_stay_infected_for_19_generations():
    scenario, cell_days, cells = epigui.load("abu-dhabi"), 0, 0
    for run in range(15):
        state = simulate(scenario, run).state
        assert set(state.world.terrain.landmass[state.automaton.arrival <= 360]) == {1}
        cell_days += sum(row[5] for row in state.rows)
        cells += np.count_nonzero(state.automaton.state != table.SUSCEPTIBLE)
    assert cell_days / cells == approx(19, abs=1.5)


def test_arrival_along_pathways():
    scenario = (
        epigui.load("abu-dhabi-movement").with_parameters(population="equal", movement="off").but(days=300)
    )
    runs = [{probe.name: day for probe, day in arrivals(simulate(scenario, run))} for run in range(120)]
    for name, day in {
        "Al Nahyan": 64,
        "Al Reem Island": 93,
        "Al Rawdah": 132,
        "Rabdan (Al Maqta)": 200,
    }.items():
        assert np.median([run[name] for run in runs if run[name] is not None]) == approx(day, rel=0.12)
    assert {run["Lulu Island"] for run in runs} == {None}
