"""The likelihood fit against reports and figures that are worked out without EpiGUI."""

import datetime

import numpy as np
import pytest
from scipy import stats

import epigui
from epigui.disease.reading import disease_from
from epigui.fitting.deviance import deviance_residuals
from tests.fitting.outbreak_reports import MONDAY, daily, town

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
PEOPLE = 200_000
R0 = 1.6
INFECTIOUS_DAYS = 5
REPORTED = 0.4
SIR = {
    "format": "epigui-disease",
    "version": 1,
    "values": {
        "r0": {"value": 2, "low": 1.2, "high": 4},
        "death_share": {"value": 0.02, "low": 0.01, "high": 0.04},
    },
    "states": [
        {"name": "susceptible"},
        {
            "name": "infectious",
            "days": INFECTIOUS_DAYS,
            "infectiousness": 1,
            "role": "ill",
            "next": {"isolated": 1},
        },
        {"name": "isolated", "days": 60, "next": {"died": "death_share", "recovered": "rest"}},
        {"name": "recovered"},
        {"name": "died"},
    ],
    "strains": [{"name": "wild", "r0": "r0", "enters": "infectious", "from": {"susceptible": 1}}],
}


def mean_reports(days):
    """By day, from the SIR difference equations with 100 first cases."""
    infectious = 100
    susceptible = PEOPLE - infectious
    reports = []
    for _ in range(days):
        infected = susceptible * (1 - np.exp(-R0 / INFECTIOUS_DAYS * infectious / PEOPLE))
        susceptible -= infected
        infectious += infected - infectious / INFECTIOUS_DAYS
        reports.append(REPORTED * infected)
    return np.array(reports)


def fit_to(cases):
    return epigui.fit(town(people=PEOPLE).with_disease(disease_from(SIR, "it")), cases=cases)


@pytest.fixture(scope="module")
def weekly_fit():
    totals = mean_reports(7 * 18).reshape(-1, 7).sum(axis=1).round()
    times = [MONDAY + datetime.timedelta(weeks=week) for week in range(totals.size)]
    return fit_to(epigui.Cases(kind="new", covers="week", times=times, values=totals.tolist()))


def test_weekly_totals_give_back_r0_and_the_share_reported(weekly_fit):
    assert weekly_fit.parameters["r0"].estimate == pytest.approx(R0, rel=0.02)
    assert weekly_fit.parameters["reporting_fraction"].estimate == pytest.approx(REPORTED, rel=0.03)


def test_a_value_that_reports_say_nothing_of_keeps_its_range_as_its_interval(weekly_fit):
    """A range is read as a 90 % interval. Student's curvature makes it 6 % narrower on the log scale."""
    found = weekly_fit.parameters["death_share"]
    assert [found.low, found.estimate, found.high] == pytest.approx([0.01, 0.02, 0.04], rel=0.08)


def test_a_running_total_that_begins_late_is_fitted_from_its_first_report():
    totals = mean_reports(110).cumsum().round()[40:]
    table = fit_to(daily(totals, "cumulative")).tables["reports"]
    np.testing.assert_equal(table["reported"], totals[1:])
    np.testing.assert_allclose(table["fitted"], totals[1:], rtol=0.02)


@pytest.mark.parametrize("dispersion", [0.7, 25, 4000])
def test_a_squared_residual_is_twice_the_log_likelihood_that_is_lost(dispersion):
    values = np.array([0, 1, 7, 40, 40, 900])
    means = np.array([2.5, 0.05, 7, 31, 55, 1200])

    def log_likelihood(means):
        return stats.nbinom.logpmf(values, dispersion, dispersion / (dispersion + means))

    lost = log_likelihood(values) - log_likelihood(means)
    expected = np.sign(values - means) * np.sqrt(2 * lost)
    np.testing.assert_allclose(deviance_residuals(values, means, dispersion), expected, atol=1e-6)
