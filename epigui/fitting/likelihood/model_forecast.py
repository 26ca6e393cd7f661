"""The fitted model's part in a forecast, and the fits of a backtest."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from epigui.arrays import Array
from epigui.errors import InputError
from epigui.experiments.experiment import Experiment, Session
from epigui.experiments.workers import stop_if_unwanted
from epigui.fitting.forecasting.backtest import backtest_days, backtest_table
from epigui.fitting.forecasting.coming_weeks import NO_FORECAST, ComingWeeks, basis_of
from epigui.fitting.forecasting.forecast import (
    Forecaster,
    ModelPath,
    hindcast_days,
    in_sample_error,
    leads_of,
    prior_weight_of,
)
from epigui.fitting.forecasting.quantiles import left_to_count
from epigui.fitting.forecasting.weeks import ReportedWeeks, truncated_at
from epigui.fitting.likelihood.problem import FitProblem, can_recur, differenced, nudged
from epigui.fitting.likelihood.setting import FitSetting
from epigui.fitting.likelihood.solution import Solution, Watch, optimised
from epigui.fitting.method import FitDesign

_DAYS_FOR_A_CHANGE_TO_SHOW = 6
_ROUNDS = 4
_QUICK_CAVEAT = (
    "This is a quick test: the model's earlier fits started from the final one, which flatters it. "
    "A fit with the backtest makes them afresh."
)
Search = Callable[[FitSetting, Watch], Solution]


def _path(solution: Solution) -> ModelPath:
    problem = solution.problem
    reports = problem.series[0]
    weeks = ReportedWeeks(reports)
    is_steady = problem.changes.size == 0
    points = nudged(solution.point) if is_steady else solution.point[None]
    curves = problem.corrected_curves(points)[0]
    ends = weeks.last - problem.start + np.append(0, leads_of(weeks))
    totals = curves.cumsum(axis=0)
    counts = curves[ends] if reports.prevalence else (totals[ends] - totals[np.maximum(ends - 7, 0)]).clip(0)
    logs, gradients = differenced(np.log1p(counts.T))
    # It goes on from the last reports, as far as they are many enough to be believed.
    latest = weeks.latest
    anchor = latest / (latest + 20) if weeks.last - reports.first[0] >= 6 else 0
    centre = logs[1:] + anchor * (math.log1p(latest) - logs[0])
    error = in_sample_error(reports, solution.means[problem.series_of_report == 0])
    prior_weight = prior_weight_of(error, problem.changes.size)
    if not is_steady:
        return ModelPath(reports.end, centre, None, prior_weight)
    gradients = gradients[:, 1:] - anchor * gradients[:, :1]
    variances = np.einsum("ij,ik,kj->j", gradients, solution.covariance(), gradients)
    return ModelPath(reports.end, centre, np.sqrt(variances.clip(0) + error**2), prior_weight)


def _as_on(solution: Solution, day: int) -> Solution:
    """Fits it again to the reports until that day, without the changes of contacts that they could not yet show."""
    problem = solution.problem
    is_later = problem.changes > day - problem.start - _DAYS_FOR_A_CHANGE_TO_SHOW
    earlier = replace(
        problem,
        series=tuple(truncated_at(each, day) for each in problem.series),
        changes=problem.changes[~is_later],
    )
    point = np.delete(solution.point, problem.blocks.steps.start + np.flatnonzero(is_later))
    held = problem.other_values if problem.changes.size else []
    return optimised(Solution(earlier, point), held, rounds=_ROUNDS)


def _forecaster(solution: Solution) -> Forecaster:
    """Makes one with the model's paths from each day of a hindcast, and from the end of the reports."""
    reports = solution.problem.series[0]
    paths = []
    for day in hindcast_days(reports):
        stop_if_unwanted()
        paths.append(_path(_as_on(solution, day)))
    return Forecaster(reports, [*paths, _path(solution)])


def _left_on(problem: FitProblem, day: int) -> float:
    return left_to_count(truncated_at(problem.series[0], day), problem.people, can_recur(problem.disease))


def _forecast_made_on(search: Search, setting: FitSetting, day: int) -> Array:
    """Fits and forecasts afresh, without the place's correction, which has seen the future. NaN if too few."""
    try:
        solution = search(setting.until(day), stop_if_unwanted)
    except InputError:
        return NO_FORECAST.quantiles
    end = solution.problem.series[0].end
    return _forecaster(solution).made_on(end, _left_on(solution.problem, end)).quantiles


def forecast_entries(solution: Solution) -> dict[str, Array]:
    """Gives what a fit keeps of its forecast. The model's hindcasts serve as a quick test."""
    forecaster = _forecaster(solution)
    days = [each.made_on for each in forecaster.paths]
    *earlier, forecast = (forecaster.made_on(day, _left_on(solution.problem, day)) for day in days)
    return {
        "forecast": forecast.quantiles,
        "forecast basis": np.array([forecast.model_weight, forecast.has_seasons], np.float64),
        "quick test": np.array([each.quantiles for each in earlier]),
        "quick test days": np.array(days[:-1], np.float64),
    }


def run_backtest(session: Session, setting: FitSetting, search: Search) -> None:
    session.fill("backtest", partial(_forecast_made_on, search), setting, backtest_days(setting.series[0]))


def coming_weeks_in(experiment: Experiment, design: FitDesign, setting: FitSetting) -> ComingWeeks:
    """Reads the forecast back. It is tested by the backtest if there is one, and else on any weeks held back."""
    arrays = experiment.arrays
    reports = setting.series[0]
    weeks = design.weeks
    tested = None
    if design.backtest and experiment.finished:
        tested = backtest_table(reports, backtest_days(reports), arrays.get("backtest", np.zeros(0)), weeks)
    elif design.hold_back:
        whole = replace(setting, scenario=experiment.scenario).series[0]
        tested = backtest_table(whole, [reports.end], arrays["forecast"][None], weeks)
    most = left_to_count(reports, setting.people, can_recur(setting.disease))
    coming = ComingWeeks(
        reports, setting.origin, quantiles=arrays["forecast"][:weeks], tested=tested, most=most
    )
    if "quick test" not in arrays:  # Version 0.2 made the fit.
        return coming
    days = arrays["quick test days"].astype(np.int64).tolist()
    return replace(
        coming,
        basis=basis_of(*arrays["forecast basis"].tolist()),
        quickly_tested=backtest_table(reports, days, arrays["quick test"], weeks),
        quick_caveat=_QUICK_CAVEAT,
    )
