"""The fit's arithmetic, against values worked out by hand or by SciPy."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from epigui.fitting.cleaning import cleaned_reports
from epigui.fitting.deviance import deviance_residuals, student_residuals
from epigui.fitting.likelihood.problem import STRAY_REPORTS
from epigui.fitting.likelihood.setting import FitSetting
from epigui.fitting.likelihood.solution import variance_inflation_of
from epigui.fitting.outcome import Comparison
from tests.fitting.outbreak_reports import MONDAY, daily, town


@pytest.fixture(scope="module")
def problem():
    return FitSetting(town().but(cases=daily([10, 20, 30, 40]))).problem(-1)


@pytest.mark.parametrize(
    ("first", "last", "expected"),
    [([0, 1, 2, 3], [0, 1, 2, 3], [5, 40, 30, 60]), ([0, 1, 4, 5], [0, 3, 4, 6], [5, 180, 50, 195])],
)
def test_a_report_expects_its_days_times_its_weekday_factor(problem, first, last, expected):
    reports = replace(
        problem.series[0], first=np.array(first), last=np.array(last), weekday=np.array([0.5, 2, 1, 1.5])
    )
    curves = 10.0 * np.arange(10).reshape(1, 10, 1)  # It begins on the day before the reports.
    assert replace(problem, series=(reports,)).reports_from(curves)[0] - STRAY_REPORTS == pytest.approx(
        expected
    )


def test_each_block_of_a_point_has_its_own_effect(problem):
    problem = replace(problem, changes=np.array([5]))
    point = problem.usual_point.copy()
    usual = problem.curves(point[None])[0, :, 0]
    point[problem.blocks.reporting] = np.log(0.7 / 0.3)  # Twice the usual 0.35.
    assert problem.curves(point[None])[0, :, 0] == pytest.approx(2 * usual)
    point[problem.blocks.steps] = -1
    changed = problem.curves(point[None])[0, :, 0]
    assert changed[:6] == pytest.approx(2 * usual[:6])
    assert changed[-1] < usual[-1]


def test_deviance_residuals_are_those_of_the_negative_binomial():
    values = np.array([1.0, 12, 40])
    means = np.array([3.0, 12, 25])
    best, actual = (stats.nbinom.logpmf(values, 7, 7 / (7 + each)) for each in (values, means))
    assert deviance_residuals(values, means, 7) == pytest.approx([-1, 0, 1] * np.sqrt(2 * (best - actual)))


def test_student_residuals_follow_students_density():
    residuals = np.array([-6, 0.5, 2])
    assert student_residuals(residuals, 4) ** 2 == pytest.approx(
        2 * (stats.t.logpdf(0, 4) - stats.t.logpdf(residuals, 4))
    )


def test_residuals_that_come_in_pairs_count_as_fewer():
    # Of 39 neighbours, 20 agree and 19 differ; in blocks of four, 30 agree and 9 differ.
    assert variance_inflation_of(np.tile([1.0, 1, -1, -1], 10)) == 1
    assert variance_inflation_of(np.tile([1.0] * 4 + [-1] * 4, 5)) == pytest.approx(1 + 2 * 21 / 40)


def test_r2_and_the_share_covered_leave_out_what_is_held_back():
    reports = cleaned_reports(daily([1, 2, 3, 6, 9]), MONDAY)
    fitted = np.array([2.0, 2, 3, 4, 0])
    compared = Comparison(reports, MONDAY, fitted, {"low_90": fitted - 1, "high_90": fitted + 1}, used=4)
    assert compared.r2 == pytest.approx(1 - 5 / 14)
    assert compared.covered == 3 / 4
    assert compared.table["residual"].tolist() == [-1, 0, 0, 2, 9]


def test_a_running_total_comes_back_from_its_new_cases():
    reports = cleaned_reports(daily([7, 7, 9, 12, 16], "cumulative"), MONDAY)
    assert reports.values.tolist() == [2, 3, 4]
    assert reports.as_reported(reports.values).tolist() == [9, 12, 16]
