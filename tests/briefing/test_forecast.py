import datetime
import json
import warnings

import pytest

import epigui
from epigui.experiments.experiment import Session
from epigui.experiments.statistics import Interval
from epigui.fitting.forecasting.backtest import error_factor
from tests.briefing.reading import WebPage, plain, town, web_page_of
from tests.support import small_experiment

pytestmark = pytest.mark.usefixtures("qapp")


@pytest.fixture(scope="module")
def fit():
    scenario = epigui.load("city").but(rows=5, columns=5, days=40, title="").with_parameters(travel=1)
    table = epigui.run(scenario).table
    dates = [datetime.date(2025, 1, 1) + datetime.timedelta(day) for day in table["day"].tolist()]
    cases = epigui.Cases(
        name="<i>Ours</i>", kind="cumulative", times=dates, values=table["cumulative_infections"].tolist()
    )
    with warnings.catch_warnings(action="ignore"):
        return epigui.fit(scenario, cases=cases, ahead=2)


@pytest.fixture(scope="module")
def saved(fit, tmp_path_factory, qapp):
    path = tmp_path_factory.mktemp("forecast") / "briefing.html"
    return epigui.report(fit, runs=4, out=path), WebPage(path)


def test_the_forecast_leads_page_one(fit, saved):
    _, page = saved
    first, second = (
        Interval(each["median"], each["q05"], each["q95"]) for each in fit.summary["weeks_ahead"]
    )
    forecast = (
        f"The answer Forecast. About {first.text('reported cases', '90 %: ')} in the week to 17 Feb 2025, "
        f"and {second.text()} in the week to 24 Feb 2025."
    )
    assert forecast in page.front
    assert 'reports of "<i>Ours</i>"' in page.front
    assert "Fit to the reported cases" in page.front
    assert page.row("The reported cases", "In the week to 24 Feb 2025")[0] == second.texts()[0]
    assert "do not use the fitted values" not in page.source
    assert "Nobody acts" not in page.source


def test_the_latest_rt_is_on_page_one_and_its_chart_follows(fit, saved):
    _, page = saved
    assert f"Rt. Each case now infects about {fit.rt.latest.text('others', '90 %: ')}, so " in page.front
    assert "Reproduction number Rt" in page.source


def test_the_forecast_is_tested_against_two_baselines_without_being_asked(fit, saved):
    section = saved[1].sections["The reported cases"]
    tested = fit.coming_weeks.quickly_tested
    miss = error_factor(tested["last_weeks_growth"], tested["reported"])
    assert f'"last week\'s growth goes on" by {miss:.2f}' in section
    assert "This is a quick test" in section


def test_a_value_that_the_reports_cannot_determine_is_not_called_fitted(fit, saved):
    _, page = saved
    assert page.row("Assumptions", "R0")[2] == "Fitted to the reports."
    names = [each for each in fit.summary["undetermined"] if each in fit.fitted.parameters.disease_keys]
    assert names
    for name in names:
        assert "cannot determine" in page.row("Assumptions", fit.labels[name])[2]


def test_the_attached_project_gives_the_forecast_again(saved, cli, tmp_path, monkeypatch):
    answer, page = saved
    monkeypatch.chdir(tmp_path)
    (tmp_path / "briefing.epigui").write_bytes(page.project)
    _, printed, _ = cli(*page.command[:-1], "again.html")
    assert json.loads(printed) == answer.figures()
    assert WebPage(tmp_path / "again.html").rows == page.rows
    assert "The reported cases" in page.rows


def test_runs_that_do_not_use_the_fit_say_so(fit, tmp_path):
    page = web_page_of(epigui.report(fit.scenario, runs=2), tmp_path, experiments=[fit.experiment])
    assert "Forecast. About" in page.front
    assert "The runs do not use the fitted values" in page.front


def test_a_fit_that_held_reports_back_is_shown_with_its_test(fit, tmp_path):
    with warnings.catch_warnings(action="ignore"):
        tested = epigui.fit(fit.scenario, hold_back=1)
    epigui.report(tested, runs=2, out=tmp_path / "briefing.html")
    page = WebPage(tmp_path / "briefing.html")
    assert "The reports of the last week are held back" in page.front
    assert tested.coming_weeks.remarks[1] in page.sections["The reported cases"]


def test_a_fit_of_other_reports_is_left_out(fit, tmp_path):
    scenario = town(days=10).but(cases=epigui.Cases(kind="new", times=(0, 1, 2), values=(1, 2, 3)))
    page = web_page_of(epigui.report(scenario, runs=2), tmp_path, experiments=[fit.experiment])
    assert "Forecast." not in page.front
    assert "so this briefing makes no forecast" in page.sections["Limits"]


def test_a_papers_fit_is_shown_once_it_is_finished(tmp_path):
    planned = small_experiment("fit", "sirs")
    done = Session(planned).conduct()
    answer = epigui.report(done.outcome, runs=2)
    assert "The reported cases" not in web_page_of(answer, tmp_path, experiments=[planned]).sections
    page = web_page_of(answer, tmp_path, experiments=[done, planned])
    assert plain(done.outcome.verdict.text)[:40] in page.front
    assert "do not use the fitted values" not in page.front
