import datetime

import numpy as np
import pytest

import epigui
from epigui.experiments.agreement import Reports, aligned, r_squared, rmse
from tests.support import scenario_of

ONE_A_DAY = np.arange(1, 102)


@pytest.mark.parametrize(
    ("kind", "covers", "days", "expected"),
    [
        ("new", "day", [-1, 0, 9], [1, 1]),
        ("new", "week", [0, 7, 98], [7, 7]),
        ("new", "week-ending", [3, 10], [7]),
        ("new", "month", [0, 31, 60, 91], [31, 29, 31]),
        ("new", "since-last", [2, 5, 15], [1, 3, 10]),
        ("cumulative", "day", [0, 50], [1, 51]),
        ("cumulative", "month", [0, 31], [31, 60]),
    ],
)
def test_a_run_is_summed_over_each_reports_own_days(kind, covers, days, expected):
    start = datetime.date(2020, 1, 1)
    cases = epigui.Cases(
        kind=kind,
        covers=covers,
        times=[start + datetime.timedelta(day) for day in days],
        values=[1] * len(days),
    )
    reports = Reports.of(scenario_of("sirs", days=100).but(start_date=start, cases=cases))
    assert reports.simulated(ONE_A_DAY).tolist() == expected
    assert Reports.of(aligned(scenario_of("sirs"), cases)).left_out == 0


def test_r_squared_is_not_a_squared_correlation():
    reported = np.array([1.0, 2, 3])
    assert (r_squared(reported, reported + 2), rmse(reported, reported + 2)) == (-5, 2)
