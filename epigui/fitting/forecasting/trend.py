"""The trend forecast: a regression on the reports' recent growth and on their earlier seasons, with no model."""

from dataclasses import dataclass

import numpy as np

from epigui.arrays import Array
from epigui.fitting.forecasting.weeks import ReportedWeeks

DAMPING = 0.8
"""Each week keeps this share of the growth of the week before, and of its distance from the earlier seasons."""
USUAL_ERROR = 0.2
"""In the log of a week's reports, one week ahead. It stands in while the file is too short to show its own."""
_USUAL_WEIGHTS = {
    "last days": 0.25,
    "last week": 0.5,
    "last three weeks": 0.25,
    "slowing": 0.25,
    "seasons' growth": 0,
    "seasons' level": 0.25,
}
"""Each predictor's prior weight."""
_SPANS_OF_GROWTH = slice(3)
"""These predictors measure the same thing, so their weights add up to one at most."""
_WEIGHT_PRIOR_SPREAD = 0.2
"""How far a file's best weight is expected to lie from the usual one."""
_PRIOR_WEEKS = 2
_HALF_LIFE_OF_AN_ERROR = 91
_YEAR = 365.25
_EARLIER_YEARS = 5
_SHIFT_OF_A_SEASON = 3
"""In weeks: a season comes about this much earlier or later from year to year."""
_LAST_DAYS = 3


@dataclass(frozen=True, eq=False)
class TrendForecast:
    """The log of 1 + the reports in each coming week."""

    centre: Array
    error: Array
    """How far it is expected to be off, on average."""
    has_growth: bool
    """Whether the reports are long enough to show any."""
    has_seasons: bool
    """Whether earlier seasons have any weight in it."""


def damped(weeks: Array) -> Array:
    """Gives how many times one week's growth comes about in so many weeks."""
    return np.asarray(DAMPING * (1 - DAMPING**weeks) / (1 - DAMPING))


def growth(weeks: ReportedWeeks, days: Array, steps: int = 1, length: int = 7) -> Array:
    """Gives the weekly log growth in the steps until those days. More than a factor of e is put down to reporting."""
    span = steps * weeks.step
    return np.asarray(((weeks.logs(days, length) - weeks.logs(days - span, length)) * 7 / span).clip(-1, 1))


def _mean_of_known(values: Array, weights: Array) -> Array:
    """Averages along the last axis. NaN if none is known."""
    known = np.isfinite(values) * weights
    totals = known.sum(axis=-1)
    return np.asarray((np.nan_to_num(values) * known).sum(axis=-1) / np.where(totals > 0, totals, np.nan))


def _earlier_seasons(weeks: ReportedWeeks, days: Array, leads: Array) -> Array:
    """Gives by day and lead the log that is usual at that time of year. The same years serve every lead."""
    shifts = np.arange(-2 * _SHIFT_OF_A_SEASON, 2 * _SHIFT_OF_A_SEASON + 1)
    years = np.round(_YEAR * np.arange(1, _EARLIER_YEARS + 1) / 7).astype(int) * 7
    around = (days[:, None] + leads)[..., None, None] - years[:, None] + 7 * shifts
    logs = np.log1p(weeks.reported(around))
    by_year = _mean_of_known(logs, np.exp(-0.5 * (shifts / _SHIFT_OF_A_SEASON) ** 2))
    is_whole = np.isfinite(logs[..., shifts.size // 2]).all(axis=1, keepdims=True)
    return _mean_of_known(by_year, np.asarray(is_whole))


def _predictors(weeks: ReportedWeeks, days: Array, leads: Array) -> Array:
    """Gives by day, lead and predictor the change of the log that it expects. NaN if the file lacks that one."""
    reports = weeks.reports
    last_week = growth(weeks, days)
    three_weeks = growth(weeks, days, steps=3)
    three_weeks = np.where(np.isnan(three_weeks), last_week, three_weeks)
    is_daily = not reports.prevalence and reports.lengths[reports.usable][-7:].min() == 1
    last_days = growth(weeks, days, length=_LAST_DAYS) if is_daily else last_week
    # A wave that depletes the susceptible goes on slowing. One that speeds up has no such cause to go on.
    slowing = np.minimum(last_week - three_weeks, 0)
    usual = _earlier_seasons(weeks, days, np.append(0, leads))
    return np.stack(
        [
            *(each[:, None] * damped(leads / 7) for each in (last_days, last_week, three_weeks, slowing)),
            usual[:, 1:] - usual[:, :1],
            (usual[:, 1:] - weeks.logs(days)[:, None]) * (1 - DAMPING ** (leads / 7)),
        ],
        axis=-1,
    )


def _weights(predictors: Array, observed: Array, variances: Array, shares: Array) -> Array:
    """Fits the predictors' weights to the past, shrunk towards the usual ones, and none below zero.

    Errors are taken to have Student's long tails, so that one outlying week decides nothing.
    """
    usual = np.array(list(_USUAL_WEIGHTS.values()))
    weights = usual.copy()
    for _ in range(5):
        weighted = shares * 6 / (5 * variances + (observed - predictors @ weights) ** 2)
        curvature = (
            predictors.T @ (weighted[:, None] * predictors) + np.eye(usual.size) / _WEIGHT_PRIOR_SPREAD**2
        )
        right_side = predictors.T @ (weighted * observed) + usual / _WEIGHT_PRIOR_SPREAD**2
        for part in np.tile(np.arange(usual.size), 20):
            step = (right_side[part] - curvature[part] @ weights) / curvature[part, part]
            weights[part] = max(weights[part] + step, 0)
    weights[_SPANS_OF_GROWTH] /= max(weights[_SPANS_OF_GROWTH].sum(), 1)
    return weights


def trend_forecast(weeks: ReportedWeeks, leads: Array) -> TrendForecast:
    """Forecasts the weeks that end so many days after the last usable report."""
    days = weeks.steps
    level = np.log1p(weeks.latest)
    given = _predictors(weeks, days, leads)
    predictors = np.nan_to_num(given)
    levels = np.log1p(weeks.reported(days))
    observed = np.log1p(weeks.reported(days[:, None] + leads)) - levels[:, None]
    tested = np.isfinite(observed) & np.isfinite(given[..., 1])
    # Small counts vary by chance, and so say less. The leads of one day err together, and so count as one.
    variances = (USUAL_ERROR**2 + np.exp(-levels))[:, None] * leads / 7
    weights = _weights(
        predictors[tested], observed[tested], variances[tested], np.full(tested.sum(), 1 / leads.size)
    )
    # An error tells the more of the next one, the more recent it is and the more alike its counts were.
    relevance = 0.5 ** ((weeks.last - days) / _HALF_LIFE_OF_AN_ERROR) / (1 + (levels - level) ** 2)
    weighted = np.where(tested, relevance[:, None], 0)
    errors = np.where(tested, np.abs(observed - predictors @ weights), 0)
    error = ((weighted * errors).sum(axis=0) + _PRIOR_WEEKS * USUAL_ERROR * (leads / 7) ** 0.75) / (
        weighted.sum(axis=0) + _PRIOR_WEEKS
    )
    # However calm the past was, fast growth may as well stop as go on.
    error = np.maximum(error, np.abs(predictors[-1, :, 1]) / 2)
    return TrendForecast(
        centre=level + predictors[-1] @ weights,
        error=np.maximum.accumulate(error),
        has_growth=bool(np.isfinite(given[-1, 0, 1])),
        has_seasons=bool(np.isfinite(given[-1, 0, -1]) and weights[-2:].any()),
    )
