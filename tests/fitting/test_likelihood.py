import numpy as np
import pytest

import epigui
from epigui.engine.project import Project
from epigui.experiments.agreement import Reports, r_squared
from epigui.fitting.likelihood.setting import FitSetting
from tests.fitting.outbreak_reports import daily, r0_intervals, reports_of, town

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
LOCKDOWN = epigui.Change(day=40, parameter="contacts", value=0.3)


@pytest.fixture(scope="module")
def locked_down():
    return epigui.fit(town(), cases=daily(reports_of(town(r0=2.6).with_events(LOCKDOWN), 80)), ahead=4)


def test_a_lockdown_is_found_and_no_more(locked_down):
    changes = [each for each in locked_down.fitted.events if isinstance(each, epigui.Change)]
    assert 1 <= len(changes) <= 2
    assert abs((locked_down.fitted.date_of(changes[0].day) - daily([1]).times[0]).days - 40) <= 4
    assert changes[-1].value == pytest.approx(0.3, abs=0.08)
    assert locked_down.parameters["r0"].low < 2.6 < locked_down.parameters["r0"].high
    assert locked_down.r2 > 0.9
    assert not locked_down.verdicts[0].poor


def test_the_line_lies_in_its_interval_and_that_holds_the_reports(locked_down):
    table = locked_down.tables["reports"]
    assert ((table["low_90"] <= table["fitted"]) & (table["fitted"] <= table["high_90"])).all()
    inside = (table["low_90"] <= table["reported"]) & (table["reported"] <= table["high_90"])
    assert locked_down.summary["covered"] == pytest.approx(inside.mean(), abs=1e-4)
    assert inside.mean() > 0.8


def test_the_forecast_follows_the_last_report_and_holds_what_came(locked_down):
    table = locked_down.tables["forecast"]
    came = reports_of(town(r0=2.6).with_events(LOCKDOWN), 108)[80:].reshape(4, 7).sum(axis=1)
    assert (
        np.diff(table["week_ending"], prepend=np.datetime64(daily([1] * 80).times[-1])).astype(int).tolist()
        == [7] * 4
    )
    assert ((table["q05"] <= came) & (came <= table["q95"])).all()
    assert table["median"][0] == pytest.approx(came[0], rel=0.3)


def test_runs_of_the_applied_fit_follow_the_reports(locked_down):
    scenario = locked_down.applied(Project.of(locked_down.scenario)).scenario
    reports = Reports.of(scenario)
    runs = [reports.simulated(reports.totals(epigui.run(scenario, seed=seed))) for seed in range(12)]
    assert r_squared(reports.values, np.mean(runs, axis=0) * scenario.cases.reporting_fraction) > 0.85


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_the_run_of_an_applied_fit_has_the_reported_size_though_chance_varies(seed):
    cases = daily(np.round(2 * 1.09 ** np.arange(60)))
    fit = epigui.fit(town().but(seed=seed), cases=cases)
    applied = fit.applied(Project.of(fit.scenario)).scenario
    reports = Reports.of(applied)

    def miss(**options):
        total = reports.simulated(reports.totals(epigui.run(applied, **options))).sum()
        return abs(total * applied.cases.reporting_fraction / reports.values.sum() - 1)

    others = [miss(seed=each) for each in range(100, 140)]
    assert miss() < 0.1 < np.quantile(others, 0.75) <= max(others) < 0.8


def test_an_unchecked_outbreak_needs_no_change_and_shows_its_share_reported():
    found = epigui.fit(town(), cases=daily(reports_of(town(r0=2.2), 140, share=0.2)))
    assert not [name for name in found.parameters if name.startswith("contacts.")]
    assert found.parameters["reporting_fraction"].estimate == pytest.approx(0.2, abs=0.04)


def test_a_running_total_gives_what_its_new_cases_give():
    new = reports_of(town(r0=2.2), 70)
    one, other = (
        epigui.fit(town(), cases=each) for each in (daily([0, *new]), daily([0, *new.cumsum()], "cumulative"))
    )
    assert one.parameters["r0"] == other.parameters["r0"]


@pytest.mark.slow
def test_cases_and_beds_are_fitted_together():
    truth = town("covid", hospital_share=0.1)
    beds = daily(reports_of(truth, 120, "hospital", 1), "prevalence", counts="hospital", name="Beds")
    found = epigui.fit(
        town("covid").but(more_cases=(beds,)), cases=daily(reports_of(truth, 120, "new_ill", 0.3))
    )
    assert found.agreement(0)[0] > 0.95
    assert found.agreement(1)[0] > 0.95
    assert found.parameters["reporting_fraction"].estimate == pytest.approx(0.3, abs=0.08)


def test_it_says_when_it_leaves_the_usual_range_and_what_stays_unknown():
    found = epigui.fit(town("influenza"), cases=daily(reports_of(town("influenza", r0=4), 40, "new_ill")))
    assert any(each.startswith("R0 fits best at") for each in found.warnings)
    assert "death_share" in found.undetermined


def test_noise_is_no_outbreak():
    found = epigui.fit(town(), cases=daily(np.random.default_rng(0).poisson(20, 60)))
    assert found.verdicts[0].poor
    assert found.verdicts[0].text in found.warnings


def test_more_cases_than_people_are_refused():
    with pytest.raises(epigui.InputError, match=r"only 500 people. Give its real population"):
        epigui.fit(town(people=500), cases=daily([10, 50, 200, 400, 100]))
    with pytest.raises(epigui.InputError, match=r"only 2,500 people.*city"):
        epigui.fit(epigui.load("seiqrv").but(rows=50, columns=50), cases=daily([10, 500, 2000, 4000, 100]))


@pytest.mark.slow
def test_a_backtest_sees_only_the_past():
    values = reports_of(town(r0=1.8), 70)
    one, other = (
        epigui.fit(town(), cases=daily(each), backtest=True).tables["backtest"]
        for each in (values, [*values[:63], *(2 * values[63:])])
    )
    assert one["median"].tolist() == other["median"].tolist() != []
    assert one["reported"].tolist() != other["reported"].tolist()


@pytest.mark.slow
def test_intervals_hold_the_true_r0():
    found = list(r0_intervals(20))
    assert sum(each.low <= r0 <= each.high for r0, each in found) >= 16
    assert np.median([each.high / each.low for _, each in found]) < 2


@pytest.mark.slow
def test_beijing_fits():
    beijing = epigui.load("sars-fitted").cases.but(reporting_fraction=1)
    found = epigui.fit(town("sars", 14_000_000), cases=beijing)
    assert found.r2 >= 0.98
    assert found.covered >= 0.75


def test_an_applied_fit_follows_a_running_total_that_begins_in_mid_outbreak(tmp_path):
    beijing = epigui.load("sars-fitted").cases.but(reporting_fraction=1)
    found = epigui.fit(town("sars", 14_000_000), cases=beijing)
    applied = found.applied(Project.of(found.scenario)).scenario
    reports, result = Reports.of(applied), epigui.run(applied)
    simulated = reports.simulated(reports.totals(result)) * applied.cases.reporting_fraction
    assert simulated[0] == pytest.approx(beijing.values[0])
    assert r_squared(reports.values, simulated) > 0.9
    assert not reports.totals(result.until(reports.last[0] - 1)).any()
    epigui.save(applied, tmp_path / "fitted.epigui")
    assert Reports.of(epigui.load(tmp_path / "fitted.epigui")).joined
    assert not Reports.of(found.scenario).joined


def test_a_refit_keeps_a_triggered_change_of_contacts():
    policy = LOCKDOWN.but(day=0, trigger=epigui.Trigger(watch="ill", above=500))
    assert FitSetting(town().with_events(LOCKDOWN, policy)).other_events == [policy]
