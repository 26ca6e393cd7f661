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
    leads_of,
    miss_in_hindsight,
    record_days,
    trust_in,
)
from epigui.fitting.forecasting.quantiles import left_to_count
from epigui.fitting.forecasting.weeks import ReportedWeeks, heeded_until
from epigui.fitting.likelihood.implications import can_recur
from epigui.fitting.likelihood.problem import FitProblem, differenced, nudged
from epigui.fitting.likelihood.search import Solution, Watch, improved
from epigui.fitting.likelihood.setting import FitSetting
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
    miss = miss_in_hindsight(reports, solution.means[problem.owners == 0])
    trust = trust_in(miss, problem.changes.size)
    if not is_steady:
        return ModelPath(reports.end, centre, None, trust)
    gradients = gradients[:, 1:] - anchor * gradients[:, :1]
    variances = np.einsum("ij,ik,kj->j", gradients, solution.covariance(), gradients)
    return ModelPath(reports.end, centre, np.sqrt(variances.clip(0) + miss**2), trust)


def _as_on(solution: Solution, day: int) -> Solution:
    """Fitted again to the reports until that day, without the changes of contacts that they could not yet show."""
    problem = solution.problem
    is_later = problem.changes > day - problem.start - _DAYS_FOR_A_CHANGE_TO_SHOW
    earlier = replace(
        problem,
        series=tuple(heeded_until(each, day) for each in problem.series),
        changes=problem.changes[~is_later],
    )
    point = np.delete(solution.point, problem.blocks.steps.start + np.flatnonzero(is_later))
    held = problem.other_values if problem.changes.size else []
    return improved(Solution(earlier, point), held, rounds=_ROUNDS)


def _forecaster(solution: Solution) -> Forecaster:
    """With the model's paths from each of the days of its record, and from the end of the reports."""
    reports = solution.problem.series[0]
    paths = []
    for day in record_days(reports):
        stop_if_unwanted()
        paths.append(_path(_as_on(solution, day)))
    return Forecaster(reports, [*paths, _path(solution)])


def _left_on(problem: FitProblem, day: int) -> float:
    return left_to_count(heeded_until(problem.series[0], day), problem.people, can_recur(problem.disease))


def _forecast_made_on(search: Search, setting: FitSetting, day: int) -> Array:
    """NaN if there were too few reports by then. The place is left out, since its correction has seen the future."""
    try:
        solution = search(setting.until(day), stop_if_unwanted)
    except InputError:
        return NO_FORECAST.quantiles
    end = solution.problem.series[0].end
    return _forecaster(solution).made_on(end, _left_on(solution.problem, end)).quantiles


def forecast_entries(solution: Solution) -> dict[str, Array]:
    """What a fit keeps of its forecast. The earlier forecasts of the model's record serve as a quick test."""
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
    """It is tested by the backtest if there is one, and else on any weeks held back."""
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
    coming = ComingWeeks(reports, setting.origin, arrays["forecast"][:weeks], tested, most)
    if "quick test" not in arrays:  # An earlier EpiGUI made the fit.
        return coming
    days = arrays["quick test days"].astype(np.int64).tolist()
    return replace(
        coming,
        basis=basis_of(*arrays["forecast basis"].tolist()),
        quickly_tested=backtest_table(reports, days, arrays["quick test"], weeks),
        quick_caveat=_QUICK_CAVEAT,
    )
