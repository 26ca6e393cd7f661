"""Reports that cannot be taken at their word: incomplete, frozen, turned weekly, or with a mistyped year."""

import datetime
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import epigui
from epigui.fitting.cleaning import cleaned_reports
from tests.fitting.known_outbreaks import date_of, delayed, table_of
from tests.fitting.outbreak_reports import MONDAY, daily, reports_of, town

DAYS = np.arange(56)
MEANS = 40 * np.exp(0.03 * DAYS)


def drawn(means=MEANS, seed=0):
    return np.random.default_rng(seed).poisson(means)


def screened(cases, generation_days=6):
    return cleaned_reports(cases, MONDAY, generation_days=generation_days)


def said(reports):
    return " ".join(note.text for note in reports.notes)


def on_days(days, values, **fields):
    return epigui.Cases(kind="new", times=list(map(date_of, days)), values=list(map(float, values)), **fields)


def as_of_today(counts, mean_delay, seed=0):
    return np.bincount(delayed(counts, mean_delay, np.random.default_rng(seed))[0], minlength=len(counts))


@pytest.mark.parametrize("by_onset", [True, False])
@pytest.mark.parametrize("mean_delay", [2, 4])
@pytest.mark.parametrize("seed", range(4))
def test_incomplete_days_are_left_out_and_hardly_any_others(by_onset, mean_delay, seed):
    counts = drawn(3 * MEANS, seed)
    reports = screened(daily(as_of_today(counts, mean_delay, seed), by_onset=by_onset))
    assert reports.end == 55
    assert mean_delay < len(reports.set_aside) == 55 - reports.last[-1] <= 3 * mean_delay
    assert reports.values[-1] > 0.75 * counts[reports.last[-1]]
    assert "probably incomplete" in said(reports)


def test_an_incomplete_last_week_is_left_out():
    weeks = as_of_today(drawn(20 * np.exp(0.03 * np.arange(84))), 4).reshape(-1, 7).sum(axis=1)
    reports = screened(on_days(range(6, 84, 7), weeks, covers="week-ending", by_onset=True))
    assert (reports.last[-1], reports.end) == (76, 83)


@pytest.mark.parametrize(("disease", "r0", "generation_days"), [("covid", 2, 6.5), ("influenza", 1.5, 2.6)])
@pytest.mark.parametrize("days_ago", [4, 8, 14])
def test_a_lockdown_is_not_taken_for_incomplete_reports(disease, r0, generation_days, days_ago):
    lockdown = epigui.Change(day=45 - days_ago, parameter="contacts", value=0.6 / r0)
    counts = reports_of(town(disease, 10**6, r0=r0).with_events(lockdown), 45, "new_ill")
    assert screened(daily(counts), generation_days).last[-1] == 44


@pytest.mark.parametrize("by_onset", [True, False])
def test_an_outbreak_that_burns_out_is_taken_as_it_is(by_onset):
    counts = [1, 3, 9, 28, 70, 140, 190, 170, 120, 70, 35, 14, 6, 2, 1, 0, 0, 0, 0]
    reports = screened(daily(counts, by_onset=by_onset))
    assert not any(note.is_warning for note in reports.notes)
    assert len(reports.set_aside) == 0


def test_a_drop_that_could_be_real_is_kept_with_a_warning():
    counts = drawn(30 * MEANS * np.exp(-0.45 * (DAYS - 52).clip(0)))
    reports = screened(daily(counts), generation_days=2.6)
    assert reports.last[-1] == 55
    assert "taken as real, but they may be incomplete" in said(reports)


def test_reports_that_are_said_to_be_complete_are_all_kept():
    for counts in (as_of_today(drawn(), 4), [*drawn()[:50], *[0] * 6]):
        reports = screened(daily(counts, by_onset=True, complete=True))
        assert (reports.values.tolist(), reports.notes) == (list(counts), ())


def test_counts_by_onset_are_complete_up_to_a_day_long_past():
    cases = daily(drawn(), by_onset=True)
    assert [cases.between(None, date_of(day)).complete for day in (20, 50)] == [True, False]


@pytest.mark.parametrize(("frozen", "end"), [(3, 58), (12, 67), (40, 55)])
@pytest.mark.parametrize("kind", ["new", "cumulative"])
def test_a_frozen_end_is_left_out_and_a_long_one_is_not_bridged(frozen, end, kind):
    counts = np.append(drawn(), np.zeros(frozen))
    reports = screened(daily(counts.cumsum() if kind == "cumulative" else counts, kind))
    assert (reports.last[-1], reports.end) == (55, end)
    assert f"after {date_of(55)}, as if the file was no longer updated" in said(reports)


def test_small_or_weekly_counts_can_freeze_too():
    assert screened(daily([6, 5, 7] * 10 + [0] * 9)).last[-1] == 29
    weekly = on_days(range(6, 70, 7), [300] * 8 + [0, 0], covers="week-ending")
    assert screened(weekly).last[-1] == 55


def test_a_total_that_catches_up_after_weeks_is_spread_over_them():
    totals = drawn().cumsum()
    totals[20:45] = totals[19]
    reports = screened(daily(totals, "cumulative"))
    assert reports.usable.all()
    assert (reports.lengths.max(), reports.values.min() > 0) == (26, True)


@pytest.mark.parametrize("weeks", [1, 2, 4])
@pytest.mark.parametrize("covers", ["day", "since-last"])
def test_daily_rows_that_turn_weekly_count_their_weeks(weeks, covers):
    counts = drawn()
    turn = 56 - 7 * weeks
    values = [*counts[:turn], *counts[turn:].reshape(-1, 7).sum(axis=1)]
    for dated_by in (6, 0) if weeks > 1 else (6,):
        reports = screened(on_days([*range(turn), *range(turn + dated_by, 56, 7)], values, covers=covers))
        assert reports.lengths.tolist() == [1] * turn + [7] * weeks
        assert (reports.end, reports.usable.all()) == (55, True)
        assert "weekly totals" in said(reports)


@pytest.mark.parametrize("dated_by", [0, 6])
def test_weekly_rows_that_turn_daily_count_their_weeks(dated_by):
    counts = drawn()
    values = [*counts[:21].reshape(-1, 7).sum(axis=1), *counts[21:]]
    reports = screened(on_days([*range(dated_by, 21, 7), *range(21, 56)], values))
    assert (reports.first[0], reports.lengths.tolist()) == (0, [7] * 3 + [1] * 35)


@pytest.mark.parametrize("missing", [range(20, 34), range(48, 55)])
def test_missing_days_are_not_taken_for_a_total(missing):
    days = np.setdiff1d(DAYS, missing)
    assert screened(on_days(days, drawn()[days])).lengths.max() == 1


@pytest.mark.parametrize("years", [-18, -1, 1])
@pytest.mark.parametrize("slipped", [[30], range(45, 56)])
def test_a_mistyped_year_is_left_out_and_the_right_one_is_named(years, slipped):
    dates = [date_of(day).replace(year=2020 + years * (day in slipped)) for day in range(7, 53)]
    cases = epigui.Cases(kind="new", times=sorted(dates), values=[50] * len(dates))
    reports = screened(cases)
    assert reports.last.tolist() == [day for day in range(7, 53) if day not in slipped]
    assert "probably mistyped for 2020" in said(reports)


def test_two_seasons_are_no_mistyped_year():
    days = [*range(20), *range(360, 420)]
    assert screened(on_days(days, [50] * 80)).values.size == 80


@given(
    st.lists(
        st.tuples(st.sampled_from([1, 1, 1, 2, 7, 400]), st.sampled_from([0, 0, -5, 1, 30, 200, 1e12])),
        min_size=1,
        max_size=40,
    ),
    st.sampled_from([("new", "day"), ("new", "since-last"), ("cumulative", "day"), ("prevalence", "day")]),
    st.booleans(),
)
def test_screened_reports_stay_in_order_and_apart(rows, form, by_onset):
    gaps, values = zip(*rows, strict=True)
    reports = screened(on_days(np.cumsum(gaps), values).but(kind=form[0], covers=form[1], by_onset=by_onset))
    assert (reports.first <= reports.last).all()
    assert (reports.first[1:] > reports.last[:-1]).all()
    assert (reports.last <= reports.end).all()


def _files():
    counts = drawn(np.append(MEANS, 40 * np.exp(0.03 * np.arange(56, 63))))
    past, coming = counts[:56], counts[56:].sum()
    weekly = [*past[:35], *past[35:].reshape(-1, 7).sum(axis=1)]
    slipped = table_of("date,new", DAYS, past).replace(str(date_of(30)), "2021-02-05")
    frozen = np.minimum(past.cumsum(), past[:49].sum())
    return {
        "incomplete": (table_of("onset,new", DAYS, as_of_today(past, 3)), coming),
        "frozen": (table_of("date,total", DAYS, frozen), coming),
        "weekly totals": (table_of("date,new", [*range(35), 41, 48, 55], weekly), coming),
        "mistyped": (slipped, coming),
    }


@pytest.mark.slow
@pytest.mark.parametrize("cause", _files())
def test_the_command_names_the_cause_and_forecasts_what_came(cli, tmp_path, cause):
    text, coming = _files()[cause]
    (tmp_path / "a.csv").write_text(text)
    _, output, errors = cli(
        "fit", "city", "--disease", "seir", "--set", "people=5000000", "--cases", tmp_path / "a.csv"
    )
    found = json.loads(output)
    week = found["weeks_ahead"][0]
    assert datetime.date.fromisoformat(week["week_ending"]) == date_of(62)
    assert week["q05"] < coming < week["q95"] < 2 * coming
    assert found["verdict"].endswith("fit follows the reports well.")
    assert cause in errors
