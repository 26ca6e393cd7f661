"""A fit's Rt, against known outbreaks and against EpiEstim's method."""

import csv
import io
import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import epigui
from epigui.charts.plots.rt_plot import rt_plot
from epigui.experiments.statistics import Interval
from epigui.fitting.cleaning import cleaned_reports
from epigui.fitting.rt.estimate import RtEstimate
from epigui.fitting.rt.timing import mean_days, timing_of
from tests.fitting.known_outbreaks import date_of, delayed, table_of
from tests.fitting.outbreak_reports import MONDAY, daily, town
from tests.reference.cori import cori_rt, over_weeks


def timing(cases, disease="seir", **estimates):
    return timing_of(town(disease).but(cases=cases), estimates)


def rt_from(cases, **changes):
    if cases.counts == "cumulative_infections":
        cases = cases.but(counts="ill")
    return RtEstimate.of(cleaned_reports(cases, MONDAY), MONDAY, replace(timing(cases), **changes))


def simulated(days=84, seed=0, **values):
    """A run whose contacts are cut on day 40, and its true Rt. Both start on day 1."""
    cut = epigui.Change(day=40, parameter="contacts", value=0.5)
    table = epigui.run(town(people=10**7, r0=1.7, **values).with_events(cut).but(days=days), seed=seed).table
    truth = 1.7 * np.where(np.arange(days) < 40, 1, 0.5) * table["susceptible"][:-1] / 10**7
    return {name: column[1:] for name, column in table.items()}, truth


@pytest.mark.parametrize(
    ("counts", "days"), [("cumulative_infections", 0), ("ill", 3.3 + 2.5), ("hospital", 8.8)]
)
def test_reports_follow_infections_by_the_stays_between(counts, days):
    assert mean_days(timing(daily([1], counts=counts), "covid").delay) == pytest.approx(days, abs=0.05)


@pytest.mark.parametrize("growth", [-0.08, 0, 0.1])
def test_a_file_that_starts_in_mid_epidemic_has_no_spike(growth):
    cases = daily(np.round(2000 * np.exp(growth * np.arange(40))))
    weights = timing(cases).generation
    known = 1 / (weights @ np.exp(-growth * np.arange(weights.size)))
    assert rt_from(cases).quantiles[2] == pytest.approx(np.full(40, known), rel=0.03)
    assert cori_rt(cases.values, weights)[7, 1] > 1.2 * known


def test_the_plain_reading_gives_what_epiestim_2_2_4_does():
    found = cori_rt(np.array([3, 5, 4, 8, 11, 9, 15, 20, 18, 27]), [0, 0.2, 0.5, 0.3])
    assert found[-1] == pytest.approx([1.3258858, 1.5590653, 1.8181094])


def test_it_agrees_with_epiestims_method_on_the_same_infections():
    infections = simulated()[0]["new_infections"]
    ours = rt_from(daily(infections), delay=np.ones(1))
    theirs = cori_rt(infections, ours.timing.generation)[21:, 1]
    weekly = over_weeks(
        np.interp(np.arange(84), ours.days, ours.quantiles[2]), infections, ours.timing.generation
    )[21:]
    assert np.median(np.abs(weekly / theirs - 1)) < 0.02
    assert weekly == pytest.approx(theirs, rel=0.1)


@pytest.mark.parametrize("form", ["daily", "weekly", "late", "prevalence", "total"])
def test_it_follows_a_known_rt_and_widens_at_the_end(form):
    table, truth = simulated()
    random = np.random.default_rng(0)
    counts = random.binomial(table["new_infectious"], 0.4)
    weeks = counts.reshape(-1, 7).sum(axis=1).tolist()
    cases = {
        "daily": daily(counts),
        "weekly": epigui.Cases(
            kind="new", covers="week", times=list(map(date_of, range(0, 84, 7))), values=weeks
        ),
        "late": daily(np.bincount(delayed(counts, 4, random)[0], minlength=84), by_onset=True),
        "prevalence": daily(table["infectious"], "prevalence"),
        "total": daily(counts.cumsum(), "cumulative"),
    }[form]
    rt = rt_from(cases)
    low, _, median, _, high = rt.quantiles
    truth = truth[rt.days]
    assert rt.days[-1] == 83
    assert np.mean((low <= truth) & (truth <= high)) > 0.8
    assert np.median(np.abs(median / truth - 1)) < 0.06
    assert abs(rt.days[np.flatnonzero(median > 1.2)[-1]] - 39.5) < 3
    assert rt.errors[-1] > 1.5 * rt.errors[-20]


def test_an_outbreak_that_burns_out_in_two_weeks_is_not_taken_for_noise():
    scenario = town("influenza", 800, r0=4).but(days=18)
    table = epigui.run(scenario.but(events=(scenario.events[0].but(people=8),))).table
    cases = daily(table["new_ill"][1:], counts="ill")
    rt = RtEstimate.of(
        cleaned_reports(cases, MONDAY, generation_days=2.6), MONDAY, timing(cases, "influenza")
    )
    assert rt.quantiles[0, 0] > 1.5
    assert rt.quantiles[4, 11] < 1


def test_imports_are_not_taken_for_spread():
    scenario = town(r0=0.6, imports=100).but(days=60)
    cases = daily(epigui.run(scenario).table["new_infectious"][1:], counts="ill")
    own = timing_of(scenario.but(cases=cases), {})
    assert np.median(rt_from(cases, imports=own.imports).quantiles[2]) == pytest.approx(0.6, abs=0.05)


def test_an_uncertain_generation_time_widens_it_where_it_is_far_from_1():
    error = timing(daily([1]), latent_days=Interval(3, 2, 4.5), r0=Interval(2, 1, 4)).generation_error
    after_latency = mean_days(timing(daily([1])).generation) - 3
    assert error == pytest.approx(np.log((4.5 + after_latency) / (2 + after_latency)) / 3.29, rel=0.02)
    for growth, widens in ((0, False), (0.15, True)):
        cases = daily(np.round(500 * np.exp(growth * np.arange(30))))
        assert (rt_from(cases, generation_error=error).errors[15] > 2 * rt_from(cases).errors[15]) == widens


def test_years_of_waves_are_followed_across_the_stretches():
    weights = timing(daily([1])).generation[:0:-1]
    truth = np.exp(0.25 * np.sin(np.arange(700) / 25))
    infections = [50.0] * weights.size
    for each in truth:
        infections.append(each * weights @ infections[-weights.size :])
    counts = np.random.default_rng(0).poisson(infections[-700:])
    assert rt_from(daily(counts), delay=np.ones(1)).quantiles[2, 10:] == pytest.approx(truth[10:], rel=0.1)


def test_days_without_cases_get_no_rt_and_break_its_chart():
    wave = [1, 2, 4, 8, 12, 15, 12, 8, 4, 2, 1]
    rt = rt_from(daily((wave + [0] * 60) * 2))
    assert {5, 76} <= set(rt.days)
    assert not {40, 141} & set(rt.days)
    assert (rt.summary, rt.remark) == (None, "There are too few recent cases to tell the latest Rt.")
    assert all((np.diff(each.x) == 1).all() for each in rt_plot(rt, "").curves)


@settings(max_examples=25)
@given(st.lists(st.sampled_from([0, 0, -3, 1, 7, 300, 10**7]), min_size=1, max_size=50))
def test_any_reports_give_an_ordered_rt_or_none(values):
    if rt := rt_from(daily(values)):
        assert np.isfinite(rt.quantiles).all()
        assert (np.diff(rt.quantiles, axis=0) >= 0).all()
        assert rt.remark


@pytest.mark.slow
def test_the_command_and_python_give_the_same_table_and_say_the_latest(cli, tmp_path):
    path = tmp_path / "a.csv"
    path.write_text(table_of("date,new", range(35), simulated(35)[0]["new_infectious"]))
    _, output, errors = cli(
        "fit", "city", "--disease", "seir", "--set", "people=10000000", "--cases", path, "--table", "rt"
    )
    header, *rows = csv.reader(io.StringIO(output))
    assert header == ["date", "q05", "q25", "median", "q75", "q95"]
    scenario = epigui.load("city").with_disease(epigui.load_disease("seir")).with_parameters(people=10**7)
    outcome = epigui.fit(scenario, cases=epigui.load_cases(path))
    assert [float(row[3]) for row in rows] == outcome.tables["rt"]["median"].tolist()
    latest = json.loads(json.dumps(outcome.summary))["rt"]
    assert latest["date"] == rows[-1][0] == str(date_of(34))
    assert latest["low"] < 1.7 < latest["high"]
    assert f"Rt on {date_of(34)} is 1." in errors
