"""The coming weeks: a mixture of the trend forecast and a fitted model's path, weighted by their hindcasts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from epigui.arrays import Array
from epigui.experiments.agreement import Reports
from epigui.fitting.forecasting.quantiles import MEAN_ABSOLUTE_ERROR, VARIANCE, quantiles_of
from epigui.fitting.forecasting.trend import USUAL_ERROR, TrendForecast, damped, trend_forecast
from epigui.fitting.forecasting.weeks import ReportedWeeks, truncated_at

MAX_WEEKS_AHEAD = 4
_HINDCASTS = 8
_MIN_REPORTS = 4
_WEIGHT_AFTER_A_CHANGE = 0.75
"""Each change of contacts that the model has needed is a time when its path went wrong."""
_WEIGHT_PRIOR_SPREAD = 0.3
"""How far the model's best weight is expected to lie from its prior weight."""
_FURTHEST_PATH = 4
"""In the trend forecast's errors. A path that has needed changes counts as no further off than this."""


@dataclass(frozen=True, eq=False)
class ModelPath:
    """The log of 1 + the reports in each week after the day on which it was made."""

    made_on: int
    centre: Array
    deviation: Array | None
    """None if contacts have had to change, since the fit cannot tell how they will change next."""
    prior_weight: float


class Forecast(NamedTuple):
    quantiles: Array
    """By week, and by `QUANTILE_NAMES`: of its new reports, or of the prevalence on its last day."""
    model_weight: float
    has_seasons: bool


def leads_of(weeks: ReportedWeeks) -> Array:
    """Gives the days from the last usable report to the end of each coming week."""
    return weeks.reports.end - weeks.last + 7 * np.arange(1, MAX_WEEKS_AHEAD + 1)


def hindcast_days(reports: Reports) -> list[int]:
    """Gives the latest earlier days, a week or a report apart, from which a model can be tried."""
    ends = reports.last[reports.usable]
    days = ReportedWeeks(reports).steps[:-1][-_HINDCASTS:]
    has_enough = (ends.searchsorted(days, "right") >= _MIN_REPORTS) & (days >= reports.first[0] + 13)
    return [int(day) for day in days[has_enough]]


def _poisson_error(logs: Array) -> Array:
    """Gives the mean absolute error of the log of a Poisson count with these logs."""
    return np.asarray(math.sqrt(2 / math.pi) * np.exp(-logs.clip(0) / 2))


def in_sample_error(reports: Reports, fitted: Array) -> float:
    """Gives how far a fit is off the log of a week's reports, beyond chance. Larger weeks count for more."""
    weeks = ReportedWeeks(reports)
    logs = np.log1p(weeks.reported(weeks.steps))
    errors = np.abs(ReportedWeeks(replace(reports, values=fitted)).logs(weeks.steps) - logs) - _poisson_error(
        logs
    )
    informative = np.isfinite(errors) & (logs > 0)
    return (
        float(np.average(errors[informative].clip(0), weights=logs[informative]))
        if informative.any()
        else 0.0
    )


def prior_weight_of(error: float, changes: int) -> float:
    """Gives the model's weight before its hindcasts. An error as large as a forecast's usually is halves it."""
    return _WEIGHT_AFTER_A_CHANGE**changes / (1 + (error / USUAL_ERROR) ** 4)


def _scale(trend: TrendForecast) -> Array:
    return np.asarray(np.hypot(trend.error / MEAN_ABSOLUTE_ERROR, _poisson_error(trend.centre)))


def _gap(path: ModelPath, trend: TrendForecast) -> Array:
    furthest = _FURTHEST_PATH * _scale(trend) if path.deviation is None else np.inf
    return np.asarray((path.centre - trend.centre).clip(-furthest, furthest))


@dataclass(frozen=True, eq=False)
class Forecaster:
    """Forecasts from the day of any of a model's paths, with only the reports and the paths until then."""

    reports: Reports
    paths: Sequence[ModelPath] = ()
    """Oldest first."""

    def _trend(self, day: int) -> TrendForecast:
        if day not in self._trends:
            weeks = ReportedWeeks(truncated_at(self.reports, day))
            self._trends[day] = trend_forecast(weeks, leads_of(weeks))
        return self._trends[day]

    @cached_property
    def _trends(self) -> dict[int, TrendForecast]:
        return {}

    def _model_weight(self, path: ModelPath) -> float:
        """Finds the one at which the hindcasts would have erred least, shrunk towards the prior weight."""
        if not self._trend(path.made_on).has_growth:
            return 1.0
        weeks = ReportedWeeks(truncated_at(self.reports, path.made_on))
        # Earlier paths know on which days contacts were to change. So flattered, they may only lower the weight.
        weights = np.linspace(0, path.prior_weight if path.deviation is None else 1, 101)
        costs = ((weights - path.prior_weight) / _WEIGHT_PRIOR_SPREAD) ** 2 / 2
        for earlier in self.paths[: self.paths.index(path)]:
            trend = self._trend(earlier.made_on)
            observed = np.log1p(weeks.reported(earlier.made_on + 7 * np.arange(1, MAX_WEEKS_AHEAD + 1)))
            errors = np.abs(observed - trend.centre - weights[:, None] * _gap(earlier, trend))
            costs += np.nansum(errors / _scale(trend), axis=1) / MAX_WEEKS_AHEAD
        return float(weights[costs.argmin()])

    def made_on(self, day: int, most: float = math.inf) -> Forecast:
        """Forecasts from that day. `most` is how many people are left to be counted."""
        weeks = ReportedWeeks(truncated_at(self.reports, day))
        leads = leads_of(weeks)
        trend = self._trend(day)
        centre = trend.centre
        scale = _scale(trend)
        weight = 0.0
        if path := next((each for each in self.paths if each.made_on == day), None):
            weight = self._model_weight(path)
            gap = _gap(path, trend) if trend.has_growth else path.centre - centre
            centre = centre + weight * gap
            if path.deviation is not None:
                # Contacts that have not changed yet still may.
                own = np.hypot(
                    np.hypot(path.deviation, USUAL_ERROR / 2 * leads / 7), _poisson_error(path.centre)
                )
                scale = scale + weight * (own - scale)
            # Either may be right, which adds the variance of a mixture.
            scale = np.sqrt(scale**2 + weight * (1 - weight) * gap**2 / VARIANCE)
        # An error in the last week's count is one in its growth too.
        scale = np.hypot(scale, weeks.error_of_nowcast * (1 + damped(leads / 7)))
        quantiles = quantiles_of(centre, scale, most, self.reports.prevalence)
        return Forecast(quantiles, weight, trend.has_seasons)
