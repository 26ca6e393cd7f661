"""What a fit implies, the modes that it allows, and the values that it only assumes."""

import numpy as np
import pytest

import epigui
from epigui.engine.project import Project
from epigui.experiments.agreement import Reports
from epigui.experiments.what_ifs.draws import drawn
from epigui.files.projects import Document, read_project, write_project
from tests.fitting.outbreak_reports import daily, reports_of, town

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
CITY = 3_000_000


def holds(interval, value):
    return interval["low"] <= value <= interval["high"]


@pytest.fixture(scope="module")
def small_wave():
    """About 600 cases in a bell, which depletion of the susceptible and falling contacts could both give."""
    return daily(np.random.default_rng(0).poisson(22 * np.exp(-0.5 * ((np.arange(80) - 36) / 11) ** 2)))


@pytest.fixture(scope="module")
def in_a_city(small_wave):
    return epigui.fit(town("covid", CITY), cases=small_wave)


def test_a_small_wave_in_a_city_may_be_contained_or_burnt_out(in_a_city):
    implied = in_a_city.summary["implied"]
    assert implied["share_reported"]["low"] < 0.001 < 0.5 < implied["share_reported"]["high"]
    assert implied["share_infected"]["low"] < 0.001 < 0.5 < implied["share_infected"]["high"]
    assert implied["deaths"]["low"] < 30 < 10_000 < implied["deaths"]["high"]
    assert "reporting_fraction" in in_a_city.undetermined
    assert any("Two explanations fit" in each and "implausible" in each for each in in_a_city.warnings)


def test_runs_draw_from_both_modes_and_each_gives_about_what_was_reported(in_a_city):
    scenario = in_a_city.applied(Project.of(in_a_city.scenario)).scenario
    reports = Reports.of(scenario)
    infections = []
    reported = []
    for run in range(1, 41):
        own = drawn(scenario, run)
        result = epigui.run(own, seed=run)
        infections.append(result.table["cumulative_infections"][-1])
        reported.append(reports.simulated(reports.totals(result)).sum() * own.cases.reporting_fraction)
    assert min(np.mean(np.array(infections) < CITY / 20), np.mean(np.array(infections) > CITY / 2)) > 0.15
    assert np.quantile(reported, [0.05, 0.5, 0.95]) / reports.values.sum() == pytest.approx(1, abs=0.75)
    assert np.median(reported) == pytest.approx(reports.values.sum(), rel=0.15)


def test_both_modes_are_saved(in_a_city, tmp_path):
    experiment = in_a_city.experiment
    write_project(tmp_path / "fit.epigui", Document(experiment.project, other_experiments=(experiment,)))
    (again,) = read_project(tmp_path / "fit.epigui").all_experiments
    assert again.outcome.summary == in_a_city.summary


@pytest.mark.parametrize("share", [0.5, 0.0003])
def test_a_known_share_reported_leaves_one_mode(small_wave, share):
    found = epigui.fit(town("covid", CITY), {"reporting_fraction": (share, share)}, small_wave)
    ill = sum(small_wave.values) / share
    assert found.summary["implied"]["infections"]["estimate"] == pytest.approx(ill / 0.69, rel=0.15)
    assert not [each for each in found.warnings if "implausible" in each or "explanations" in each]


def test_what_a_fit_implies_is_what_happened():
    truth = town("covid", r0=2.6).but(days=110)
    table = epigui.run(truth, seed=0).table
    found = epigui.fit(town("covid"), cases=daily(reports_of(truth, 110, "new_ill", 0.3)))
    implied = found.summary["implied"]
    assert holds(implied["share_infected"], table["cumulative_infections"][-1] / 200_000)
    assert holds(implied["share_reported"], 0.3)
    assert holds(implied["deaths"], table["dead"][-1])
    assert implied["share_infected"]["high"] - implied["share_infected"]["low"] < 0.2
    assert any(each.startswith("By the last report, this implies") for each in found.remarks)
    assert "r0" not in found.undetermined
    assert not found.warnings


@pytest.mark.parametrize("assumed", [8, 30])
def test_measles_in_a_village_cannot_tell_r0(assumed):
    village = town("measles", 170)
    first_case = village.events[0].but(people=1)
    cases = daily(reports_of(village.but(events=(first_case,)), 60, "new_ill", 1))
    found = epigui.fit(village, {"r0": (0.9 * assumed, 1.1 * assumed)}, cases)
    r0 = found.parameters["r0"]
    assert "r0" in found.summary["undetermined"]
    assert r0.low < 15 < r0.high > 3 * r0.low
    assert any(each.startswith("The reports cannot determine R0") for each in found.warnings)
    table = found.tables["parameters"]
    assert table["determined"][table["parameter"] == "r0"] == 0


@pytest.mark.parametrize("assumed", [1.3, 5])
def test_a_large_outbreak_overrules_what_is_assumed_of_r0(assumed):
    cases = daily(reports_of(town("influenza", r0=2.2), 60, "new_ill"))
    found = epigui.fit(town("influenza"), {"r0": (0.9 * assumed, 1.1 * assumed)}, cases)
    assert "r0" not in found.undetermined
    assert found.parameters["r0"].estimate == pytest.approx(2.2, rel=0.2)


def test_a_value_set_beyond_its_range_is_what_the_fit_assumes():
    cases = daily(reports_of(town("covid"), 50, "new_ill"))
    found = epigui.fit(town("covid", hospital_share=0.3), cases=cases)
    assert found.parameters["hospital_share"].estimate == pytest.approx(0.3, abs=0.01)
