import datetime
import warnings

import numpy as np
import pytest

import epigui
from epigui.charts.plots.live_plots import with_run
from epigui.charts.plots.plot import Plot
from epigui.engine.project import Project
from epigui.errors import InputError
from epigui.experiments.experiment import Experiment, Session
from epigui.experiments.reproduction import rt_of
from epigui.experiments.what_ifs.draws import drawn
from epigui.experiments.workers import Cancelled
from epigui.files.descriptions import notes_on
from epigui.files.projects import Document, format_project, parse_project
from epigui.fitting.districts import setting
from epigui.fitting.districts.geography import Geography
from epigui.fitting.fit import Fit
from epigui.models.city.contacts.travel import travel_weights
from tests.fitting.districts import outbreak
from tests.fitting.districts.outbreak import board, place, reports_of, weekly_reports

WEEKS = 10


def fitted_to(counts, scenario=None, reports=None, **settings):
    cases = reports_of(counts, **(reports or {}))
    with warnings.catch_warnings(action="ignore"):
        return epigui.fit(scenario or place(), cases=cases, counts="infections", **settings)


@pytest.fixture(scope="module")
def fit():
    return fitted_to(weekly_reports()[:WEEKS])


def weekly_runs(scenario, runs, drawing=False):
    """What they would report, by run, week and district."""
    found = []
    for run in range(1, runs + 1):
        own = (drawn(scenario, run) if drawing else scenario).but(days=14, seed=run)
        totals = epigui.run(own).district_cases().cumulative[::7]
        found.append(np.diff(totals, axis=0) * own.cases.reporting_fraction)
    return np.array(found)


def test_it_finds_the_travel_and_the_reproduction_number_of_simulated_outbreaks():
    fits = [fitted_to(weekly_reports(seed)[:WEEKS]).parameters for seed in range(4)]
    for name, true in (
        ("travel", outbreak.TRAVEL),
        ("travel_distance", outbreak.DISTANCE),
        ("reproduction", 1.4),
    ):
        assert sum(each[name].low <= true <= each[name].high for each in fits) >= 3
    assert all(each["travel"].high < 3 * each["travel"].low for each in fits)


def test_travel_that_the_reports_push_to_its_limit_is_not_called_an_assumption():
    found = fitted_to(weekly_reports()[:WEEKS], vary={"travel": (0, outbreak.TRAVEL / 5)})
    assert "at or near its limit" in found.travel_text()
    assert "travel" not in found.undetermined


def test_the_forecast_has_the_files_names_and_beats_last_week(fit):
    table = fit.tables["forecast"]
    assert list(table) == ["district", "week_ending", "q05", "q25", "median", "q75", "q95"]
    assert table["district"][:3].tolist() == ["WARD 0-0", "WARD 0-0", "WARD 0-1"]
    assert table["week_ending"][0] == outbreak.START + datetime.timedelta(7 * WEEKS)
    came = weekly_reports()[WEEKS:].T.ravel()
    assert ((table["q05"] <= came) & (came <= table["q95"])).mean() >= 0.8
    last = weekly_reports()[WEEKS - 1].repeat(2)
    ours, theirs = (np.abs(np.log1p(each) - np.log1p(came)).mean() for each in (table["median"], last))
    assert ours < theirs / 2


def test_a_first_case_is_likelier_near_the_outbreak():
    counts = weekly_reports()
    table = fitted_to(counts[:4]).tables["first_cases"]
    names = np.array(reports_of(counts).names)
    assert set(table["district"]) == set(names[counts[:4].sum(axis=0) == 0])
    per_head = table["chance_of_first_case"] / table["people"]
    steps = np.array([np.hypot(int(name[-3]) - 1, int(name[-1]) - 1) for name in table["district"]])
    assert per_head[steps <= np.median(steps)].mean() > 1.3 * per_head[steps > np.median(steps)].mean()


def test_no_district_is_singled_out_once_the_outbreak_is_over():
    counts = np.zeros((16, 36))
    counts[:5, 0] = 40, 20, 8, 3, 1
    text = fitted_to(counts).outlook.first_cases_text()
    assert text.endswith("In each, the chance of a first one next week is under 1 %.")


def test_only_the_districts_that_rise_are_listed():
    counts = np.tile(400 * 0.8 ** np.arange(8)[:, None], 36)
    counts[:, 0] = 20 * 1.5 ** np.arange(8)
    rising = fitted_to(np.random.default_rng(0).poisson(counts)).tables["rising"]
    assert rising["district"][0] == "WARD 0-0"
    assert set(rising["district"]) <= {"WARD 0-0", "WARD 0-1", "WARD 1-0", "WARD 1-1"}


def test_a_district_without_its_last_reports_follows_the_others(fit):
    counts = weekly_reports()[:WEEKS].astype(float)
    counts[-2:, 8] = np.nan, -5
    found = fitted_to(counts)
    assert found.tables["next_week"]["median"][8] == pytest.approx(
        fit.tables["next_week"]["median"][8], rel=0.3
    )
    assert "1 of the districts gave no report" in found.warnings[0]


def test_a_last_week_that_looks_incomplete_is_warned_of(fit):
    counts = weekly_reports()[:WEEKS]
    counts[-1] //= 5
    assert any("hold back one week" in each for each in fitted_to(counts).warnings)
    assert fit.warnings == []


def test_daily_running_totals_give_the_same_forecast(fit):
    totals = (weekly_reports()[:WEEKS].repeat(7, axis=0) / 7).cumsum(axis=0)
    totals = np.vstack([np.zeros(36), totals])
    daily = fitted_to(
        totals, reports={"kind": "cumulative", "covers": "day", "times": list(range(len(totals)))}
    )
    assert daily.tables["forecast"]["median"] == pytest.approx(fit.tables["forecast"]["median"], abs=1)
    assert daily.tables["forecast"]["week_ending"][0] == 7 * WEEKS + 7
    assert daily.fitted.district_reports.times[-1] == daily.fitted.cases.times[-1] == 0


@pytest.mark.parametrize(("kind", "short_weeks"), [("new", [[-3, 4], [-1, 8]]), ("cumulative", [[-1, 8]])])
def test_weeks_that_lack_daily_reports_are_warned_of(kind, short_weeks):
    counts = weekly_reports()[:WEEKS].repeat(7, axis=0) / 7
    if kind == "cumulative":
        counts = np.vstack([np.zeros(36), counts.cumsum(axis=0)])
    counts[-17, 4] = np.nan
    counts[-2:, 8] = np.nan
    found = fitted_to(counts, reports={"kind": kind, "covers": "day", "times": list(range(len(counts)))})
    lacking = found.setting.lacks_days
    assert (np.argwhere(lacking) - [len(lacking), 0]).tolist() == short_weeks
    assert f"so {len(short_weeks)} of the districts' weekly counts may be too low" in found.warnings[0]


def test_the_played_run_is_drawn_with_neither_a_spike_nor_a_dip_on_day_0(fit):
    result = epigui.run(fit.fitted.but(days=3))
    chart = Plot(title="", x_label="Day", y_label="Infections a day", curves=(), x_range=(0, 3))
    curve = with_run(chart, "new_infections", result, 3).curves[-1].y
    assert curve[0] == curve[1] > 0
    assert curve[1:].tolist() == result.table["new_infections"][1:].tolist()


def test_no_doubling_time_is_noted_that_ignores_the_immunity_found(fit):
    assert notes_on(fit.scenario, fit.scenario.parameters)
    assert notes_on(fit.fitted, fit.fitted.parameters) == []


def test_weeks_held_back_and_the_backtest_see_nothing_of_the_future(fit):
    held = fitted_to(weekly_reports(), hold_back=2)
    assert held.tables["forecast"]["median"].tolist() == fit.tables["forecast"]["median"].tolist()
    assert held.tables["backtest"]["reported"].tolist() == weekly_reports()[WEEKS:].ravel().tolist()
    tested = fitted_to(weekly_reports()[:4], backtest=True, ahead=1).tables["backtest"]
    assert tested["median"].tolist() == fitted_to(weekly_reports()[:3]).tables["next_week"]["median"].tolist()


def test_the_applied_runs_continue_each_districts_reports(fit):
    assert fit.fitted.start_date == outbreak.START + datetime.timedelta(7 * (WEEKS - 1))
    runs = weekly_runs(fit.fitted, 5).mean(axis=0)
    came = weekly_reports()[WEEKS:]
    assert runs.sum(axis=1) == pytest.approx(came.sum(axis=1), rel=0.15)
    assert np.corrcoef(np.log1p(runs.ravel()), np.log1p(came.ravel()))[0, 1] > 0.95


def test_those_who_are_already_infected_are_not_new_infections_but_cause_them(fit):
    result = epigui.run(fit.fitted.but(days=7))
    new = result.table["new_infections"]
    assert result.ill[0] > new.max()
    assert new[0] == result.table["cumulative_infections"][0] == result.district_cases().new[0].sum() == 0
    assert rt_of(result)[1:] == pytest.approx(fit.parameters["reproduction"].estimate, rel=0.1)


def test_runs_that_draw_from_the_posterior_are_about_as_unsure_as_the_forecast(fit):
    totals = weekly_runs(fit.fitted, 30, drawing=True).sum(axis=2)
    forecast = fit.tables["total"]
    widths = np.log(forecast["q95"] / forecast["q05"])
    assert 3.29 * np.log(totals).std(axis=0) == pytest.approx(widths, rel=0.5)
    assert np.median(totals[:, 0]) == pytest.approx(forecast["median"][0], rel=0.2)


def test_a_cordon_on_today_acts_on_the_real_outbreak(fit):
    worst = int(weekly_reports()[WEEKS - 1].argmax())
    cordon = epigui.Quarantine(shape=epigui.District(name=board().district_names[worst]), inside=0.3)
    free, fenced = (
        weekly_runs(each, 3).mean(axis=0)[1] for each in (fit.fitted, fit.fitted.with_events(cordon))
    )
    assert fenced[worst] < 0.3 * free[worst]
    assert 0.7 < np.delete(fenced, worst).sum() / np.delete(free, worst).sum() < 0.98


def test_a_districts_own_contacts_fade_and_leaps_give_the_same_run(fit):
    seed = fit.fitted.events[0]

    def with_contacts(logarithm):
        present = seed.present.but(contacts=[logarithm] * 36, kept=0.2)
        return fit.fitted.but(events=(seed.but(present=present),), days=21)

    usual, halved = (epigui.run(with_contacts(each)).table["new_infections"] for each in (0, np.log(0.5)))
    assert halved[1] / usual[1] == pytest.approx(0.5, abs=0.1)
    assert halved[8] / halved[7] > 1.4
    stepped = epigui.run(with_contacts(np.log(0.5))).district_cases().new.sum(axis=1)
    assert stepped.tolist() == halved.tolist()


def test_applying_keeps_coming_events_at_their_dates_and_the_project_is_saved_whole():
    past = epigui.Change(day=3, parameter="contacts", value=0.9)
    coming = epigui.Quarantine(day=30, end=40, shape=epigui.District(name="Ward 1-1"))
    found = fitted_to(weekly_reports()[:4], place().but(start_date=outbreak.START).with_events(past, coming))
    assert "Parameter change" in found.warnings[-1]
    project = found.applied(Project.of(found.scenario))
    assert project.scenario.events[1:] == (coming.but(day=9, end=19),)
    opened = parse_project(format_project(Document(project).holding([found.experiment])), "It")
    assert opened.project == project
    assert opened.experiments["fit"].outcome.remarks == found.remarks


def test_with_ages_the_hospitals_go_on_from_where_they_were():
    scenario = place().with_disease(epigui.load_disease("covid")).with_ages(epigui.load_ages("Italy"))
    steady = np.random.default_rng(0).poisson(np.full((8, 36), 300))
    table = epigui.run(epigui.fit(scenario, cases=reports_of(steady)).fitted.but(days=14)).table
    assert 0.35 * table["new_ill"][1:].sum() == pytest.approx(steady[-2:].sum(), rel=0.1)
    assert table["hospital"][0] == pytest.approx(table["hospital"][-1], rel=0.2)
    assert table["dead"][0] == 0


def test_travel_by_clusters_is_close_to_the_exact_sum():
    random = np.random.default_rng(0)
    ground = Geography(
        random.lognormal(10, 1, 1000), random.uniform(0, 2000, (1000, 2)), np.full(1000, 300.0)
    )
    shares = random.lognormal(0, 1, (1, 1000))
    squares = ((ground.centres[:, None] - ground.centres) ** 2).sum(axis=2) + 600
    weights = travel_weights(np.sqrt(squares), 50) * ground.people
    met = ground.travellers(lambda each: travel_weights(each, 50)).met(shares)[0]
    assert np.quantile(np.abs(met / (weights @ shares[0] / weights.sum(axis=1)) - 1), 0.95) < 0.05


def test_it_shows_progress_and_can_be_cancelled():
    scenario = place().with_district_reports(reports_of(weekly_reports()))

    def watch(experiment):
        if 0 < experiment.share_done < 1:
            raise Cancelled

    session = Session(Experiment.planned(Fit.of().completed(scenario), Project.of(scenario)), watch)
    with pytest.raises(Cancelled):
        session.conduct()
    assert session.experiment.outcome is None
    assert Session(session.experiment).conduct().outcome.tables["forecast"]["median"].size == 72


@pytest.mark.parametrize(
    ("counts", "reports", "said"),
    [
        (np.ones((2, 36)), {}, "needs 3 weeks"),
        (np.zeros((6, 36)), {}, "needs 3 weeks"),
        (np.full((6, 36), 1e6), {}, "can give only"),
        (np.ones((6, 36)), {"districts": ()}, "not matched"),
        (np.ones((6, 36)), {"districts": ["Elsewhere", *board().district_names[1:]]}, "not matched"),
        (np.ones((6, 36)), {"covers": "since-last", "times": range(0, 180, 30)}, "daily or weekly"),
    ],
)
def test_what_cannot_be_fitted_is_refused(counts, reports, said):
    with pytest.raises(InputError, match=said):
        fitted_to(counts, reports=reports)


def test_past_the_limit_it_refuses_before_any_work(monkeypatch):
    monkeypatch.setattr(setting, "MAX_DISTRICTS", 35)
    monkeypatch.setattr(setting.DistrictSetting, "model_for", None)
    with pytest.raises(InputError, match="at most 35 districts"):
        fitted_to(np.ones((6, 36)))
