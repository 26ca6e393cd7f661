"""The coming weeks: a fitted model's path, blended with the reports' own trend, as wide as that has lately missed."""

from dataclasses import dataclass

import numpy as np

from epigui.arrays import Array
from epigui.experiments.agreement import Reports
from epigui.fitting.forecasting.weeks import weekly_reports

MAX_WEEKS_AHEAD = 4
QUANTILE_NAMES = ("q05", "q25", "median", "q75", "q95")
DAMPING = 0.8
"""Each week keeps this share of the growth of the week before."""
MODEL_WEIGHT = 0.5
_WEEKS_OF_ERRORS = 12
_USUAL_ERROR = 0.2
_ITS_WEIGHT_IN_WEEKS = 2
"""In the log of a week's reports, one week ahead. It stands in while the file is too short to show its own."""
_STUDENT_5 = np.array([-2.015, -0.727, 0, 0.727, 2.015])
"""The quantiles of `INTERVAL_QUANTILES`. Misses have long tails."""
_MEAN_SIZE_OF_STUDENT_5 = 0.949


@dataclass(frozen=True, eq=False)
class ModelPath:
    """The log of 1 + the reports in each coming week."""

    centre: Array
    deviation: Array
    trusted: bool
    """It has followed all the reports with no change in its settings, so no trend is blended in."""


def _trend(logs: Array, weeks: int) -> Array:
    """From each day of `logs`, and for each week ahead."""
    growth = logs - np.concatenate([np.full(7, np.nan), logs])[: logs.size]
    return np.asarray(
        logs[:, None] + growth.clip(-1, 1)[:, None] * np.cumsum(DAMPING ** np.arange(1, weeks + 1))
    )


def _recent_errors(logs: Array, trend: Array) -> Array:
    """The trend's mean miss for each week ahead, over the latest weeks."""
    errors = []
    for week, predicted in enumerate(trend.T, 1):
        misses = np.abs(logs[7 * week :] - predicted[: -7 * week])[-7 * _WEEKS_OF_ERRORS :]
        misses = misses[np.isfinite(misses)]
        errors.append(
            (misses.sum() + 7 * _ITS_WEIGHT_IN_WEEKS * _USUAL_ERROR * week)
            / (misses.size + 7 * _ITS_WEIGHT_IN_WEEKS)
        )
    return np.maximum.accumulate(errors)


def forecast_of(reports: Reports, weeks: int, model: ModelPath | None) -> Array:
    """The quantiles of `INTERVAL_QUANTILES`, by week: of its new reports, or of the prevalence on its last day."""
    logs = np.log1p(weekly_reports(reports))
    trend = _trend(logs, weeks)
    centre = np.where(np.isfinite(trend[-1]), trend[-1], logs[-1])
    scale = _recent_errors(logs, trend) / _MEAN_SIZE_OF_STUDENT_5
    if model and (model.trusted or np.isnan(trend[-1, 0])):
        # Contacts that have not changed yet still may.
        centre = model.centre
        scale = np.hypot(model.deviation, _USUAL_ERROR / 2 * np.arange(1, weeks + 1))
    elif model:
        gap = model.centre - centre
        centre = centre + MODEL_WEIGHT * gap.clip(-4 * scale, 4 * scale)
    scale = np.hypot(scale, 0.8 / np.sqrt(np.exp(centre.clip(0))))  # Small counts vary by chance alone.
    return np.asarray(np.expm1((centre[:, None] + scale[:, None] * _STUDENT_5).clip(0, 30)).round())
