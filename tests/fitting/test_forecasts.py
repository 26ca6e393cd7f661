import datetime
import warnings
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import epigui
from epigui.experiments.agreement import Unfinished
from epigui.fitting.cleaning import cleaned_reports
from epigui.fitting.forecasting.backtest import backtest_remark, backtest_table
from epigui.fitting.forecasting.coming_weeks import ComingWeeks
from epigui.fitting.forecasting.forecast import (
    Forecaster,
    ModelPath,
    hindcast_days,
    in_sample_error,
    prior_weight_of,
)
from epigui.fitting.forecasting.hubverse import LEVELS
from epigui.fitting.forecasting.quantiles import at_levels, left_to_count, quantiles_of, student_scores
from tests.fitting.outbreak_reports import MONDAY, daily, town

AHEAD = np.arange(1, 5)


def weekly(values):
    times = [MONDAY + datetime.timedelta(7 * week) for week in range(len(values))]
    cases = epigui.Cases(
        kind="new", covers="week-ending", times=times, values=np.asarray(values, float).tolist()
    )
    return cleaned_reports(cases, MONDAY)


def forecast(reports, paths=()):
    return Forecaster(reports, paths).made_on(reports.end)


def miss(reports, came):
    return np.abs(np.log(forecast(reports).quantiles[:, 2] / came)).mean()


def winters(years, seed):
    """Weekly counts, whose peaks differ in their week and in their height."""
    random = np.random.default_rng(seed)
    weeks = np.arange(52 * years)
    peaks = 52 * np.arange(years) + 26 + random.normal(0, 2, years)
    waves = np.exp(-0.5 * ((weeks[:, None] - peaks) / 5) ** 2) @ random.lognormal(7, 0.3, years)
    return random.poisson((40 + waves) * random.lognormal(0, 0.08, weeks.size))


def test_growth_is_carried_on_and_damped():
    values = 100 * 1.5 ** (np.arange(70) / 7)
    median = forecast(cleaned_reports(daily(values), MONDAY)).quantiles[:2, 2]
    assert median / values[-7:].sum() == pytest.approx([1.5**0.8, 1.5**1.44], rel=0.01)


def test_earlier_seasons_foresee_the_rise_and_the_turn():
    misses = []
    for seed in range(3):
        values = winters(4, seed)
        for end in range(165, 200, 4):
            came = values[end : end + 4]
            misses.append([miss(weekly(values[first:end]), came) for first in (0, end - 50)])
    with_seasons, without = np.mean(misses, axis=0)
    assert with_seasons < 0.9 * without
    assert forecast(weekly(values[:170])).has_seasons
    assert not forecast(weekly(values[120:170])).has_seasons


def test_earlier_years_that_have_misled_lose_their_say():
    """Every year doubles, so a pull towards the earlier ones would forecast a fall."""
    values = 100 * 2 ** (np.arange(212) / 52)
    assert miss(weekly(values[:208]), values[208:]) < 0.03


def test_a_week_of_noise_is_not_taken_for_growth():
    values = np.random.default_rng(0).lognormal(6, 0.3, 50)
    values[-2:] = 300, 520
    assert forecast(weekly(values)).quantiles[-1, 2] < 750  # Carried on, it would be 1,900.


def test_intervals_hold_what_comes():
    inside = []
    for seed in range(5):
        values = winters(4, seed)
        for end in range(110, 204, 7):
            low, *_, high = forecast(weekly(values[:end])).quantiles.T
            inside.append((low <= values[end : end + 4]) & (values[end : end + 4] <= high))
    assert 0.8 <= np.mean(inside) <= 0.97


@pytest.mark.parametrize(("deviation", "trust", "off", "least", "most"), [
    (0.1, 0.5, 0, 0.9, 1), (0.1, 1, 1.5, 0, 0.3), (None, 0.5, 0, 0.5, 0.5), (None, 0.5, 1.5, 0, 0.1)
])  # fmt: skip
def test_the_model_is_weighed_by_its_record(deviation, trust, off, least, most):
    """A model that has needed changes cannot gain by its record."""
    logs = 8 - 0.06 * (np.arange(20) - 11) ** 2
    reports = weekly(np.expm1(logs[:16]))
    paths = [
        ModelPath(day, logs[day // 7 + AHEAD] + off, deviation and np.full(4, deviation), trust)
        for day in (*hindcast_days(reports), reports.end)
    ]
    assert least <= forecast(reports, paths).model_weight <= most


def test_a_model_that_misses_the_reports_or_keeps_changing_is_not_trusted():
    reports = weekly(winters(2, 0))
    assert prior_weight_of(in_sample_error(reports, reports.values * 1.05), changes=0) > 0.99
    assert prior_weight_of(in_sample_error(reports, reports.values), changes=12) < 0.05
    assert prior_weight_of(in_sample_error(reports, np.full(104, reports.values.mean())), changes=0) < 0.05


@pytest.mark.parametrize("are_kept", [True, False])
def test_weeks_are_counted_from_the_last_date_when_the_last_reports_are_left_out(are_kept):
    whole = weekly([*(1000 * 1.1 ** np.arange(12)), 900, 100])
    shorter = weekly(whole.values[:12])
    reports = replace(whole, usable=np.arange(14) < 12) if are_kept else replace(shorter, end=whole.end)
    across = forecast(reports).quantiles
    assert across[:2, 2] == pytest.approx(forecast(shorter).quantiles[2:, 2], rel=0.01)
    assert across[0, 4] / across[0, 0] > 1.3 * np.divide(*forecast(shorter).quantiles[0, [4, 0]])
    table = backtest_table(reports, [70], across[None], 4)
    assert table["reported"].tolist() == [round(whole.values[11])]


def test_a_nowcast_widens_the_interval():
    reports = cleaned_reports(daily(np.full(70, 100)), MONDAY)
    late = Unfinished(np.arange(66, 70), np.full(4, 40), shares=np.full(4, 0.4), errors=np.full(4, 0.2))
    sure, corrected = (forecast(each).quantiles[0] for each in (reports, replace(reports, unfinished=late)))
    assert corrected[2] == sure[2]
    assert corrected[4] - corrected[0] > 1.5 * (sure[4] - sure[0])


def test_monthly_reports_show_their_growth():
    months = [datetime.date(2020, month, 1) for month in range(1, 9)]
    cases = epigui.Cases(
        kind="new", covers="month", times=months, values=(100 * 2.0 ** np.arange(8)).tolist()
    )
    medians = ComingWeeks.by_trend(cases, None, None, 4, False).quantiles[:, 2]
    assert 12_800 * 7 / 31 < medians[0] < medians[-1] < 25_600 * 7 / 30


def test_a_backtest_says_when_a_simple_rule_wins():
    reports = weekly(1000 * 1.2 ** np.arange(8))
    table = backtest_table(reports, [35], np.full((1, 4, 5), 1000), 2)
    assert table["same_as_last_week"].tolist() == [2488, 2488]
    assert table["last_weeks_growth"] == pytest.approx(2488 * 1.2 ** np.array([0.8, 1.44]), rel=0.01)
    assert "a simple rule did better" in backtest_remark(table)
    assert "did better" not in backtest_remark(table | {"median": table["reported"]})


@given(
    st.lists(st.integers(-50, 5000), min_size=2, max_size=60),
    st.sampled_from(["new", "cumulative", "prevalence"]),
    st.integers(0, 3000),
)
def test_any_forecast_is_in_order_and_within_the_people_who_are_left(values, kind, left):
    cases = daily(values, kind)
    counted = 0 if kind == "prevalence" else max(cases.cumulative[-1], 0)
    if coming := ComingWeeks.by_trend(cases, None, None, 4, True, people=counted + left):
        every = at_levels(coming.quantiles, LEVELS, coming.most)
        assert ((every >= 0) & (every <= left)).all()
        assert (np.diff(every) >= 0).all()
        assert (every[:, [2, 6, 11, 16, 20]] == coming.quantiles).all()
        assert kind == "prevalence" or coming.quantiles[:, 2].sum() <= left
        assert coming.remarks


def test_only_the_last_year_is_used_up_where_people_can_catch_it_again():
    reports = weekly(np.full(150, 10))
    assert left_to_count(reports, 2000, can_recur=False) == 500
    assert left_to_count(reports, 2000, can_recur=True) == 2000 - 530


def test_a_fit_forecasts_no_more_than_are_left():
    values = np.round(2 * 1.25 ** np.arange(18))
    with warnings.catch_warnings(action="ignore"):
        fit = epigui.fit(town(people=600), cases=daily(values), ahead=4)
    assert (
        0 < fit.tables["forecast"]["q95"].max() <= fit.tables["hubverse"]["value"].max() <= 600 - values.sum()
    )


def test_further_quantiles_are_those_of_the_same_distribution():
    assert student_scores(np.array([0.01, 0.75, 0.9, 0.95])) == pytest.approx(
        [-3.365, 0.727, 1.476, 2.015], abs=1e-3
    )
    five = quantiles_of(np.array([9.0]), np.array([0.3]), np.inf, prevalence=False)
    assert at_levels(five, LEVELS, np.inf)[0] == pytest.approx(
        np.expm1(9 + 0.3 * student_scores(LEVELS)), rel=1e-3
    )
