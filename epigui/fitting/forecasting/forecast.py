"""The coming weeks: the reports' own outlook and a fitted model's path, each weighed by its record."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from epigui.arrays import Array
from epigui.experiments.agreement import Reports
from epigui.fitting.forecasting.outlook import USUAL_MISS, Outlook, damped, outlook_of
from epigui.fitting.forecasting.quantiles import MEAN_MISS, VARIANCE, quantiles_of
from epigui.fitting.forecasting.weeks import ReportedWeeks, heeded_until

MAX_WEEKS_AHEAD = 4
_DAYS_OF_RECORD = 8
_FEWEST_REPORTS = 4
_TRUST_AFTER_A_CHANGE = 0.75
"""Each change of contacts that the model has needed is a time when its path went wrong."""
_TRUST_PRIOR_SPREAD = 0.3
"""How far the model's best weight is expected to lie from the trust in it."""
_FURTHEST_PATH = 4
"""In the outlook's misses. A path that has needed changes counts as no further off than this."""


@dataclass(frozen=True, eq=False)
class ModelPath:
    """The log of 1 + the reports in each week after the day on which it was made."""

    made_on: int
    centre: Array
    deviation: Array | None
    """None if contacts have had to change, since the fit cannot tell how they will change next."""
    trust: float
    """Its weight until it has a record."""


class Forecast(NamedTuple):
    quantiles: Array
    """By week, and by `QUANTILE_NAMES`: of its new reports, or of the prevalence on its last day."""
    model_weight: float
    has_seasons: bool


def leads_of(weeks: ReportedWeeks) -> Array:
    """The days from the last report that is heeded to the end of each coming week."""
    return weeks.reports.end - weeks.last + 7 * np.arange(1, MAX_WEEKS_AHEAD + 1)


def record_days(reports: Reports) -> list[int]:
    """The latest earlier days, a week or a report apart, from which a model can be tried."""
    ends = reports.last[reports.usable]
    days = ReportedWeeks(reports).steps[:-1][-_DAYS_OF_RECORD:]
    has_enough = (ends.searchsorted(days, "right") >= _FEWEST_REPORTS) & (days >= reports.first[0] + 13)
    return [int(day) for day in days[has_enough]]


def _chance(logs: Array) -> Array:
    """The mean miss of the log of so many, if they came by chance alone."""
    return np.asarray(math.sqrt(2 / math.pi) * np.exp(-logs.clip(0) / 2))


def miss_in_hindsight(reports: Reports, fitted: Array) -> float:
    """How far a fit is off the log of a week's reports, beyond chance. Larger weeks count for more."""
    weeks = ReportedWeeks(reports)
    logs = np.log1p(weeks.reported(weeks.steps))
    misses = np.abs(ReportedWeeks(replace(reports, values=fitted)).logs(weeks.steps) - logs) - _chance(logs)
    telling = np.isfinite(misses) & (logs > 0)
    return float(np.average(misses[telling].clip(0), weights=logs[telling])) if telling.any() else 0.0


def trust_in(miss: float, changes: int) -> float:
    """It is halved for a model that misses in hindsight by as much as a forecast usually does."""
    return _TRUST_AFTER_A_CHANGE**changes / (1 + (miss / USUAL_MISS) ** 4)


def _scale(outlook: Outlook) -> Array:
    return np.asarray(np.hypot(outlook.miss / MEAN_MISS, _chance(outlook.centre)))


def _gap(path: ModelPath, outlook: Outlook) -> Array:
    furthest = _FURTHEST_PATH * _scale(outlook) if path.deviation is None else np.inf
    return np.asarray((path.centre - outlook.centre).clip(-furthest, furthest))


@dataclass(frozen=True, eq=False)
class Forecaster:
    """Forecasts from the day of any of a model's paths, with only the reports and the paths until then."""

    reports: Reports
    paths: Sequence[ModelPath] = ()
    """Oldest first."""

    def _outlook(self, day: int) -> Outlook:
        if day not in self._outlooks:
            weeks = ReportedWeeks(heeded_until(self.reports, day))
            self._outlooks[day] = outlook_of(weeks, leads_of(weeks))
        return self._outlooks[day]

    @cached_property
    def _outlooks(self) -> dict[int, Outlook]:
        return {}

    def _model_weight(self, path: ModelPath) -> float:
        """The one at which the earlier forecasts would have missed least, held towards the trust in it."""
        if not self._outlook(path.made_on).has_growth:
            return 1.0
        weeks = ReportedWeeks(heeded_until(self.reports, path.made_on))
        # Earlier paths know on which days contacts were to change. So flattered, they may only lower the trust.
        weights = np.linspace(0, path.trust if path.deviation is None else 1, 101)
        costs = ((weights - path.trust) / _TRUST_PRIOR_SPREAD) ** 2 / 2
        for earlier in self.paths[: self.paths.index(path)]:
            outlook = self._outlook(earlier.made_on)
            came = np.log1p(weeks.reported(earlier.made_on + 7 * np.arange(1, MAX_WEEKS_AHEAD + 1)))
            misses = np.abs(came - outlook.centre - weights[:, None] * _gap(earlier, outlook))
            costs += np.nansum(misses / _scale(outlook), axis=1) / MAX_WEEKS_AHEAD
        return float(weights[costs.argmin()])

    def made_on(self, day: int, most: float = math.inf) -> Forecast:
        """`most` is how many people are left to be counted."""
        weeks = ReportedWeeks(heeded_until(self.reports, day))
        leads = leads_of(weeks)
        outlook = self._outlook(day)
        centre = outlook.centre
        scale = _scale(outlook)
        weight = 0.0
        if path := next((each for each in self.paths if each.made_on == day), None):
            weight = self._model_weight(path)
            gap = _gap(path, outlook) if outlook.has_growth else path.centre - centre
            centre = centre + weight * gap
            if path.deviation is not None:
                # Contacts that have not changed yet still may.
                own = np.hypot(np.hypot(path.deviation, USUAL_MISS / 2 * leads / 7), _chance(path.centre))
                scale = scale + weight * (own - scale)
            # Either may be right, which adds the variance of a mixture.
            scale = np.sqrt(scale**2 + weight * (1 - weight) * gap**2 / VARIANCE)
        # An error in the last week's count is one in its growth too.
        scale = np.hypot(scale, weeks.error_of_nowcast * (1 + damped(leads / 7)))
        quantiles = quantiles_of(centre, scale, most, self.reports.prevalence)
        return Forecast(quantiles, weight, outlook.has_seasons)
