"""Lists with dates of onset and of report: their delays, and what the last days will come to."""

import numpy as np
import pytest

import epigui
from epigui.charts.plots.fit_figures import fit_figures
from epigui.engine.project import Project
from epigui.files.projects import Document, read_project, write_project
from epigui.fitting.cleaning import cleaned_reports
from epigui.fitting.screening.delays import estimated_delays
from tests.fitting.known_outbreaks import date_of, delayed, line_list
from tests.fitting.outbreak_reports import MONDAY, town
from tests.fitting.test_rt import rt_from

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def outbreak(seed=0, growth=0.06, last=200):
    random = np.random.default_rng(seed)
    counts = random.poisson(last * np.exp(growth * np.arange(-49, 1)))
    return counts, *delayed(counts, 5, random)


def estimated(onsets, reports):
    return estimated_delays(onsets + MONDAY.toordinal(), reports + MONDAY.toordinal(), np.ones(onsets.size))


def load(tmp_path, text, **choices):
    (tmp_path / "list.csv").write_text(text)
    return epigui.load_cases(tmp_path / "list.csv", **choices)


def test_growth_does_not_make_the_delays_look_short():
    _, onsets, reports = outbreak(growth=0.12, last=3000)
    true = np.mean(np.random.default_rng(1).gamma(2, 2.5, 10**5).round()[:, None] <= np.arange(10), axis=0)
    delays = estimated(onsets, reports)
    assert delays.shares[:10] == pytest.approx(true, abs=0.025)
    assert np.mean(reports - onsets <= 4) > true[4] + 0.12
    assert (delays.median, delays.as_of) == (4, date_of(49))


def test_a_list_made_on_a_sunday_lacks_what_the_weekend_held_up():
    onsets = np.repeat(np.arange(56), 40)
    reports = onsets + 1
    reports += np.array([0, 0, 0, 0, 0, 2, 1])[reports % 7]
    reports[::40] = onsets[::40]
    known = reports < 56
    assert estimated(onsets[known], reports[known]).shares == pytest.approx([1 / 40] * 3, abs=1e-3)


def test_the_nowcast_holds_what_came_about_nine_times_in_ten():
    held = []
    for seed in range(12):
        counts, onsets, reports = outbreak(seed)
        so_far = np.bincount(onsets, minlength=50).tolist()
        cases = epigui.Cases(kind="new", times=list(map(date_of, range(50))), values=so_far)
        table = rt_from(cases.but(delays=estimated(onsets, reports))).tables["nowcast"]
        assert (table["q05"] >= table["reported"]).all()
        assert table["q95"][-1] < 2 * counts[-1]
        held += [*((table["q05"][-7:] <= counts[-7:]) & (counts[-7:] <= table["q95"][-7:]))]
    assert 0.8 <= np.mean(held) <= 0.99


@pytest.mark.parametrize(
    "header",
    ["id,onset_date,report_date", "Nr,Erkrankungsbeginn,Meldedatum", "id,Symptom onset,Date confirmed"],
)
def test_both_dates_are_found_and_the_fit_gets_corrected_counts(tmp_path, header):
    counts, onsets, reports = outbreak()
    cases = load(tmp_path, line_list(onsets, reports, header))
    assert (cases.times[-1], sum(cases.values)) == (date_of(49), onsets.size)
    cleaned = cleaned_reports(cases, MONDAY)
    assert (cleaned.end, cleaned.last[-1]) == (49, 48)
    assert cleaned.values[-5:].sum() == pytest.approx(counts[44:49].sum(), rel=0.08)
    assert cleaned.as_they_stand.tolist() == list(cases.values[:49])


def test_counts_by_both_dates_give_the_delays_of_their_list(tmp_path):
    _, onsets, reports = outbreak()
    pairs, counts = np.unique([onsets, reports], axis=1, return_counts=True)
    rows = (f"{date_of(a)},{date_of(b)},{count}" for a, b, count in zip(*pairs, counts, strict=True))
    cases = load(tmp_path, "\n".join(["onset,reported,cases", *rows]), date="onset", sum_repeats=True)
    assert cases.delays == estimated(onsets, reports)


def test_a_list_by_report_needs_no_nowcast_and_other_columns_can_be_named(tmp_path):
    text = line_list(*outbreak()[1:], "id,onset,report")
    assert load(tmp_path, text, date="report").delays is None
    unnamed = text.replace("onset,report", "a,b")
    assert load(tmp_path, unnamed, date="a").delays is None
    assert load(tmp_path, unnamed, date="a", report_date="b").delays == load(tmp_path, text).delays
    with pytest.raises(epigui.InputError, match="come before the case's own"):
        load(tmp_path, unnamed, date="b", report_date="a")


def test_both_dates_may_be_a_spreadsheets_numbers(tmp_path):
    _, onsets, reports = outbreak()
    rows = (
        f"C{number},{43836 + a},{43836 + b}"
        for number, (a, b) in enumerate(zip(onsets, reports, strict=True))
    )
    assert load(tmp_path, "\n".join(["id,onset_date,report_date", *rows])) == load(
        tmp_path, line_list(onsets, reports)
    )


def test_slips_among_the_dates_of_report_do_not_move_the_last_day(tmp_path):
    text = line_list(*outbreak()[1:]) + "\nX1,2020-02-01,2021-02-03\nX2,2020-02-01,2020-01-03\nX3,2020-02-01,"
    with pytest.warns(UserWarning, match="3 rows have no such date"):
        assert load(tmp_path, text).delays.as_of == date_of(49)


def test_a_project_keeps_the_delays(tmp_path):
    cases = load(tmp_path, line_list(*outbreak()[1:]))
    write_project(tmp_path / "a.epigui", Document(Project.of(town().but(cases=cases))))
    assert read_project(tmp_path / "a.epigui").project.scenario.cases == cases


def test_the_latest_delays_count_where_reporting_has_sped_up():
    onsets = np.repeat(np.arange(80), 30)
    reports = onsets + np.tile(np.arange(30), 80) % np.where(onsets < 50, 10, 2)
    known = reports < 80
    assert estimated(onsets[known], reports[known]).shares == (0.5,)


def test_a_backlog_that_was_entered_at_once_gives_no_delays(tmp_path):
    onsets = np.repeat(np.arange(20), 10)
    with pytest.warns(UserWarning, match="reporting has only just begun"):
        cases = load(tmp_path, line_list(onsets, 20 + np.arange(200) % 3))
    assert (cases.delays, cases.by_onset) == (None, True)


@pytest.mark.slow
def test_the_fits_chart_and_tables_keep_what_is_in_apart_from_the_nowcast(tmp_path):
    counts, onsets, reports = outbreak()
    cases = load(tmp_path, line_list(onsets, reports))
    outcome = epigui.fit(town(people=10**7), cases=cases)
    table = outcome.tables["reports"]
    assert table["reported"][-1] == cases.values[48] < table["corrected"][-1] / 3
    offered = next(each for each in fit_figures(outcome) if each.key == "fit")
    curves = {each.label: each for each in offered.make("").curves}
    assert [*curves["Reported"].y, *curves["Not all in"].y] == list(cases.values)
    assert curves["Nowcast"].y[-1] == pytest.approx(counts[-1], rel=0.25)
    assert outcome.summary["weeks_ahead"][0]["q05"] > counts[-7:].sum() * 0.9
