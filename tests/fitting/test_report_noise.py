import numpy as np
import pytest

from epigui.fitting.cleaning import cleaned_reports
from epigui.fitting.forecasting.forecast import Forecaster
from tests.fitting.outbreak_reports import MONDAY, daily


def counts(values, kind="new"):
    return cleaned_reports(daily(values, kind), MONDAY)


def test_leading_zeros_are_skipped_and_those_after_the_end_are_kept():
    found = counts([0, 0, 0, 1, 3, 6, 3, 1, 0, 0])
    assert (found.first[0], found.values.tolist()) == (3, [1, 3, 6, 3, 1, 0, 0])


def test_a_silent_weekend_is_joined_to_its_monday():
    found = counts(([300] + [100] * 4 + [0, 0]) * 4 + [300])
    assert found.silent == 8
    assert (found.values / found.lengths)[1:].tolist() == [100] * 20


def test_weekday_habits_are_learnt():
    habit = np.array([0.5, 1.3, 1.3, 1.2, 1.2, 0.9, 0.6])
    np.testing.assert_allclose(counts(np.tile(1000 * habit, 8)).weekday[14:21], habit, rtol=0.03)


@pytest.mark.parametrize("fault", [-9000, 20_000])
@pytest.mark.parametrize("day", [-1, -4, -10])
def test_a_backlog_or_a_correction_does_not_move_the_forecast(fault, day):
    values = np.full(70, 200)
    values[day] = fault
    assert np.flatnonzero(~counts(values).usable).tolist() == [70 + day]
    assert Forecaster(counts(values)).made_on(69).quantiles[:, 2] == pytest.approx(1400, rel=0.02)
