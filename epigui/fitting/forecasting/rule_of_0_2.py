"""The rule by which version 0.2 forecast for the papers' models. Its saved fits hold no forecast, but this gives it."""

import numpy as np

from epigui.arrays import Array
from epigui.experiments.agreement import Reports
from epigui.fitting.forecasting.forecast import MAX_WEEKS_AHEAD, Forecast
from epigui.fitting.forecasting.quantiles import MEAN_ABSOLUTE_ERROR, quantiles_of
from epigui.fitting.forecasting.weeks import daily_reports

_AHEAD = np.arange(1, MAX_WEEKS_AHEAD + 1)


def _weekly_logs(reports: Reports) -> Array:
    days = daily_reports(reports)
    if not reports.prevalence:
        days = np.convolve(days, np.ones(7), "valid") if days.size >= 7 else np.array([7 * days.mean()])
    return np.asarray(np.log1p(days))


def forecast_as_in_0_2(reports: Reports, most: float) -> Forecast:
    """Carries last week's growth on, damped, in an interval as wide as its errors over twelve weeks."""
    logs = _weekly_logs(reports)
    growth = logs - np.concatenate([np.full(7, np.nan), logs])[: logs.size]
    trend = logs[:, None] + growth.clip(-1, 1)[:, None] * np.cumsum(0.8**_AHEAD)
    mean_errors = []
    for week, predicted in enumerate(trend.T, 1):
        errors = np.abs(logs[7 * week :] - predicted[: -7 * week])[-7 * 12 :]
        # Two weeks of the usual error stand in for a short file's own.
        mean_errors.append((np.nansum(errors) + 14 * 0.2 * week) / (np.isfinite(errors).sum() + 14))
    centre = np.where(np.isfinite(trend[-1]), trend[-1], logs[-1])
    scale = np.hypot(
        np.maximum.accumulate(mean_errors) / MEAN_ABSOLUTE_ERROR, 0.8 / np.sqrt(np.exp(centre.clip(0)))
    )
    return Forecast(quantiles_of(centre, scale, most, reports.prevalence), model_weight=0, has_seasons=False)
