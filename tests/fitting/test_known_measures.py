"""A fit keeps the user's interventions on their dates, and estimates their strength."""

import datetime
import json

import numpy as np
import pytest

import epigui
from epigui.engine.project import Branch, Project
from epigui.experiments.agreement import Reports, r_squared
from epigui.experiments.what_ifs.draws import drawn
from epigui.fitting.likelihood.setting import FitSetting
from tests.fitting.outbreak_reports import MONDAY, daily, reports_of, town

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
EVE = MONDAY - datetime.timedelta(1)
PORTUGAL = epigui.load_ages("Portugal")


def city(*events, people=500_000, **values):
    return town("covid", people, **values).but(start_date=EVE).with_events(*events)


def lockdown(**settings):
    return epigui.intervention("lockdown", day=45, days=30, **settings)


def r2_of_its_run(scenario):
    reports = Reports.of(scenario)
    run = reports.simulated(reports.totals(epigui.run(scenario)))
    return r_squared(reports.values, run * scenario.cases.reporting_fraction)


def invented_changes(fit):
    return [name for name in fit.parameters if name.startswith("contacts.")]


MEASURES = {
    "lockdown": [epigui.intervention("lockdown", day=20, days=15)],
    "overlapping": [
        epigui.intervention("close-schools", day=10),
        epigui.intervention("distancing", day=25, days=10),
    ],
    "isolation": [epigui.intervention("isolate-cases", day=15, share=0.8, delay=1)],
    "two campaigns": [
        epigui.intervention("vaccinate", day=3, doses_a_day=3 * 10**7, ages="oldest-first", delay=7),
        epigui.intervention("vaccinate", day=15, days=10, doses_a_day=10**7, delay=0, uptake=0.9),
    ],
}


@pytest.mark.parametrize("name", MEASURES)
def test_the_fitted_model_is_the_mean_of_the_kernel_under_a_measure(name):
    """Among so many people, one run is the mean."""
    plain = city(people=10**9, r0=3, imports=10**4, immune_share=0.1, seasonality=0.2).with_ages(PORTUGAL)
    plain = plain.but(
        days=60, events=(plain.events[0].but(people=10**6),), cases=daily([1] * 40, counts="ill")
    )
    scenario = plain.with_events(*MEASURES[name])
    problem = FitSetting(scenario).problem(0)
    measures = tuple(each.from_day(0, 60, None) for each in problem.measures)
    means = problem.model.curves(
        problem.counted, np.full((1, 1, 1), 10**6), np.ones((60, 1)), measures
    ).ravel()
    assert means[10:] == pytest.approx(epigui.run(scenario).table["new_ill"][10:], rel=0.02)
    assert means[:40].sum() < 0.9 * epigui.run(plain).table["new_ill"][:40].sum()


@pytest.fixture(scope="module")
def reports():
    """They begin 25 days into the outbreak."""
    cases = daily(reports_of(city(lockdown(share=0.85), r0=2.8), 120, "new_ill"))
    return cases.between(cases.times[25], None)


@pytest.fixture(scope="module")
def fit(reports):
    return epigui.fit(city(lockdown(share=0.5)), cases=reports)


def test_the_strength_of_a_lockdown_is_estimated_in_place_of_a_change_of_contacts(fit):
    share = fit.parameters["lockdown.share"]
    assert 0.75 < share.low < 0.85 < share.high < 0.95
    assert fit.parameters["r0"].low < 2.8 < fit.parameters["r0"].high
    assert not invented_changes(fit)


def test_the_applied_fit_keeps_each_branch_its_own_measures_and_draws_the_strength(fit):
    branches = (Branch("As it was", fit.scenario), Branch("Nothing", fit.scenario.but(events=city().events)))
    applied, nothing = (each.scenario for each in fit.applied(Project(branches)).branches)
    _, measure = applied.events
    assert (applied.date_of(measure.day), measure.days) == (EVE + datetime.timedelta(45), 30)
    assert measure.share == pytest.approx(fit.parameters["lockdown.share"].estimate, abs=1e-3)
    assert r2_of_its_run(applied) > 0.95
    assert 0.003 < np.std([drawn(applied, run).events[1].share for run in range(1, 50)]) < 0.05
    assert nothing.events == applied.events[:1]


def test_a_strength_with_equal_ends_is_kept(reports):
    found = epigui.fit(city(lockdown(share=(0.3, 0.3))), cases=reports)
    assert found.fitted.events[1].share == 0.3
    assert invented_changes(found)


def test_a_change_of_contacts_keeps_its_date_and_gets_its_size():
    change = epigui.Change(day=45, parameter="contacts", value=0.3, name="Curfew")
    found = epigui.fit(
        city(change.but(value=0.8)), cases=daily(reports_of(city(change, r0=2.8), 90, "new_ill"))
    )
    _, fitted = found.fitted.events
    assert (fitted.name, found.fitted.date_of(fitted.day)) == ("Curfew", EVE + datetime.timedelta(45))
    assert fitted.value == pytest.approx(0.3, abs=0.05)


@pytest.mark.slow
def test_ages_seasons_imports_immunity_and_measures_are_kept_together():
    def known(share, **values):
        doses = epigui.intervention("vaccinate", day=30, doses_a_day=2000, ages="oldest-first")
        place = {"imports": 5, "immune_share": 0.2, "seasonality": 0.2}
        return city(**place, **values).with_ages(PORTUGAL).with_events(doses, lockdown(share=share))

    found = epigui.fit(known(0.5), cases=daily(reports_of(known(0.9, r0=3), 120, "new_ill")))
    assert found.parameters["r0"].estimate == pytest.approx(3, rel=0.1)
    assert found.parameters["lockdown.share"].estimate == pytest.approx(0.9, abs=0.07)
    assert not invented_changes(found)
    assert r2_of_its_run(found.applied(Project.of(found.scenario)).scenario) > 0.9


def test_the_command_takes_a_lockdown_by_its_date(cli, tmp_path, reports):
    rows = (f"{date},{value:.0f}\n" for date, value in zip(reports.times, reports.values, strict=True))
    (tmp_path / "cases.csv").write_text("date,new_cases\n" + "".join(rows))
    code, output, errors = cli(
        *("fit", "city", "--disease", "covid", "--set", "people=500000", "--cases", tmp_path / "cases.csv"),
        *("--intervention", f"lockdown:day={EVE + datetime.timedelta(45)},days=30"),
        *("--vary", "lockdown.share=0.5:0.95"),
    )
    assert code == 0, errors
    assert json.loads(output)["parameters"]["lockdown.share"]["estimate"] == pytest.approx(0.85, abs=0.04)
    assert "No further change of contacts is needed" in errors
