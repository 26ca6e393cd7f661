"""The fitted model's part in a forecast, and the fits of a backtest."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from epigui.arrays import Array
from epigui.errors import InputError
from epigui.experiments.experiment import Session
from epigui.experiments.statistics import INTERVAL_QUANTILES
from epigui.experiments.workers import stop_if_unwanted
from epigui.fitting.forecasting.backtest import backtest_days
from epigui.fitting.forecasting.forecast import MAX_WEEKS_AHEAD, ModelPath, forecast_of
from epigui.fitting.forecasting.weeks import weekly_reports
from epigui.fitting.likelihood.problem import differenced, nudged
from epigui.fitting.likelihood.search import Solution, Watch
from epigui.fitting.likelihood.setting import FitSetting

Search = Callable[[FitSetting, Watch], Solution]


def _forecast(solution: Solution, covariance: Array) -> Array:
    problem = solution.problem
    reports = solution.problem.series[0]
    curves = problem.corrected_curves(nudged(solution.point))[0]
    ends = reports.end - problem.start + 7 * np.arange(MAX_WEEKS_AHEAD + 1)
    totals = curves.cumsum(axis=0)
    weeks = curves[ends] if reports.prevalence else (totals[ends] - totals[np.maximum(ends - 7, 0)]).clip(0)
    logs, gradients = differenced(np.log(1 + weeks.T))
    # It goes on from the last reports, as far as they are many enough to be believed.
    latest = weekly_reports(reports)[-1]
    anchor = latest / (latest + 20) if reports.end - reports.first[0] >= 6 else 0
    gradients = gradients[:, 1:] - anchor * gradients[:, :1]
    centre = logs[1:] + anchor * (math.log1p(latest) - logs[0])
    deviation = np.sqrt(np.einsum("ij,ik,kj->j", gradients, covariance, gradients).clip(0))
    return forecast_of(reports, MAX_WEEKS_AHEAD, ModelPath(centre, deviation, problem.changes.size == 0))


def _forecast_made_on(search: Search, setting: FitSetting, day: int) -> Array:
    """NaN if there were too few reports by then. The place is left out, since its correction has seen the future."""
    try:
        solution = search(setting.until(day), stop_if_unwanted)
    except InputError:
        return np.full((MAX_WEEKS_AHEAD, len(INTERVAL_QUANTILES)), np.nan)
    return _forecast(solution, solution.covariance())


def forecast_entries(solution: Solution, covariance: Array) -> dict[str, Array]:
    """What a fit keeps of its forecast."""
    return {"forecast": _forecast(solution, covariance)}


def run_backtest(session: Session, setting: FitSetting, search: Search) -> None:
    session.fill("backtest", partial(_forecast_made_on, search), setting, backtest_days(setting.series[0]))
