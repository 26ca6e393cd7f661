"""Rt on each day of the reports, as a table and in words."""

import datetime
import math
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import Any, Self

import numpy as np

from epigui.arrays import Array
from epigui.experiments.agreement import Reports
from epigui.experiments.experiment import Table
from epigui.experiments.statistics import INTERVAL_QUANTILES, Interval
from epigui.experiments.workers import stop_if_unwanted
from epigui.fitting.dates import dates_of, day_text
from epigui.fitting.forecasting.quantiles import QUANTILE_NAMES, quantile_columns
from epigui.fitting.rt.renewal import Observed, Renewal
from epigui.fitting.rt.timing import Timing, mean_days

_DEVIATIONS = np.array([NormalDist().inv_cdf(each) for each in INTERVAL_QUANTILES])
_KNOTS_A_STRETCH = 72
_KNOTS_OF_OVERLAP = 18
"""A long series is fitted in stretches, which keeps the time in proportion and lets its noise change."""
_MIN_REPORTS = 3
_MIN_CASES = 5
"""With fewer within two generations or a week of a day, whichever is longer, it gets no Rt."""
_DRAWS = 4000
_TRENDS = (
    (0.95, "infections are rising"),
    (0.75, "infections are probably rising"),
    (0.25, "it is unclear whether infections are rising or falling"),
    (0.05, "infections are probably falling"),
    (0, "infections are falling"),
)
"""By the least chance that Rt is above 1."""


def _observed(reports: Reports) -> Observed:
    """Takes the usable reports. Those that are not all in count as they stand, and not as they were corrected."""
    kept = reports.usable
    rows = [reports.first, reports.last, reports.values, reports.weekday, np.zeros(kept.size)]
    late = reports.unfinished
    if late is None:
        return Observed(*(each[kept] for each in rows))
    kept = kept & (reports.last < late.days[0])
    weekday = np.ones(7)
    weekday[reports.last[kept][-7:] % 7] = reports.weekday[kept][-7:]
    last_rows = (late.days, late.days, late.so_far.clip(0), late.shares * weekday[late.days % 7], late.errors)
    return Observed(*(np.append(each[kept], more) for each, more in zip(rows, last_rows, strict=True)))


def _in_stretches(observed: Observed, timing: Timing, days: Array) -> Array:
    """Fits each stretch, and gives the fields of `Stretch` by day. Where two overlap, one fades into the other."""
    spacing = np.median(np.diff(observed.last))
    gap = int(max(np.clip(round(mean_days(timing.generation) / 2), 2, 7), min(spacing, 31) // 2))
    overlap = gap * _KNOTS_OF_OVERLAP
    count = max(1, math.ceil((days.size - overlap) / (gap * _KNOTS_A_STRETCH - overlap)))
    starts = np.linspace(0, days.size - overlap, count + 1).round().astype(int)
    sums = np.zeros((5, days.size))
    weights = np.zeros(days.size)
    for start, stop in zip(starts[:-1].tolist(), (starts[1:] + overlap).tolist(), strict=True):
        stop_if_unwanted()
        inside = (observed.first >= days[start]) & (observed.last <= days[stop - 1])
        if inside.sum() < _MIN_REPORTS:
            continue
        own = Observed(*(each[inside] for each in observed))
        own = own._replace(first=own.first - days[start], last=own.last - days[start])
        found = Renewal(own, timing, stop - start, gap).fitted()
        from_edge = np.minimum(np.arange(stop - start), np.arange(stop - start)[::-1])
        weight = (from_edge + 1.0).clip(max=overlap) ** 4
        sums[:, start:stop] += weight * np.array(np.broadcast_arrays(*found))
        weights[start:stop] += weight
    return np.asarray(sums / np.where(weights > 0, weights, np.nan))


def _has_cases(observed: Observed, timing: Timing, days: Array) -> Array:
    reach = max(7, 2 * mean_days(timing.generation))
    totals = np.append(0, observed.values.cumsum())
    # The last days are judged by the last reports that there are.
    days = np.minimum(days, observed.last[-1])
    nearby = (
        totals[observed.first.searchsorted(days + reach)] - totals[observed.last.searchsorted(days - reach)]
    )
    return np.asarray(nearby >= _MIN_CASES)


def _nowcast(reports: Reports, days: Array, logs: Array, errors: Array, dispersions: Array) -> Array | None:
    """Adds draws of the cases still to come to those that are in. Gives their quantiles by unfinished day."""
    late = reports.unfinished
    if late is None or not np.isfinite(logs[-1]):
        return None
    logs, errors, dispersions = (each[late.days - days[0]] for each in (logs, errors, dispersions))
    random = np.random.default_rng(0)
    means = np.exp((logs + errors * random.standard_normal((_DRAWS, 1))).clip(max=30))
    shares = (late.shares * np.exp(late.errors * random.standard_normal((_DRAWS, 1)))).clip(max=1)
    # A day's own level, given what is in of it.
    levels = random.gamma(dispersions + late.so_far.clip(0), 1 / (dispersions / means + shares))
    drawn = late.so_far + random.poisson(levels * (1 - shares))
    return np.asarray(np.quantile(drawn, INTERVAL_QUANTILES, axis=0, method="nearest"))


@dataclass(frozen=True, eq=False)
class RtEstimate:
    """The instantaneous reproduction number, by day of infection."""

    reports: Reports
    origin: datetime.date | None
    timing: Timing
    days: Array
    """Those that have enough cases near them."""
    logs: Array
    errors: Array
    nowcast: Array | None
    """By quantile and day of `reports.unfinished`."""

    @classmethod
    def of(cls, reports: Reports, origin: datetime.date | None, timing: Timing) -> Self | None:
        """None if the reports are too few."""
        observed = _observed(reports)
        if observed.values.size < _MIN_REPORTS:
            return None
        days = np.arange(reports.first[0], reports.end + 1)
        logs, errors, *of_cases = _in_stretches(observed, timing, days)
        errors = np.hypot(errors, timing.errors_at(logs))
        known = _has_cases(observed, timing, days) & np.isfinite(errors)
        nowcast = _nowcast(reports, days, *of_cases)
        return cls(reports, origin, timing, days[known], logs[known], errors[known], nowcast)

    @cached_property
    def quantiles(self) -> Array:
        """By quantile and day."""
        return np.asarray(np.exp(self.logs + _DEVIATIONS[:, None] * self.errors))

    @property
    def seen_until(self) -> int:
        """Of the infections after this day, fewer than half have had time to show in the reports."""
        median = int(self.timing.delay.cumsum().searchsorted(0.5))
        return int(self.reports.last[-1]) - median

    @property
    def latest(self) -> Interval | None:
        """On the reports' last day."""
        if self.days.size == 0 or self.days[-1] != self.reports.end:
            return None
        low, _, median, _, high = self.quantiles[:, -1].tolist()
        return Interval(median, low, high)

    @property
    def chance_of_growth(self) -> float:
        """That the latest Rt is above 1."""
        return NormalDist().cdf(float(self.logs[-1] / self.errors[-1]))

    @property
    def trend(self) -> str:
        return next(words for least, words in _TRENDS if self.chance_of_growth >= least)

    @property
    def tables(self) -> dict[str, Table]:
        tables = {
            "rt": {
                "date": dates_of(self.days, self.origin),
                **dict(zip(QUANTILE_NAMES, self.quantiles.round(3), strict=True)),
            }
        }
        late = self.reports.unfinished
        if late is not None and self.nowcast is not None:
            tables["nowcast"] = {
                "date": dates_of(late.days, self.origin),
                "reported": late.so_far,
                "share_in": late.shares,
                **quantile_columns(self.nowcast.round().T),
            }
        return tables

    @property
    def summary(self) -> dict[str, Any] | None:
        """For JSON."""
        if self.latest is None:
            return None
        return {
            "date": str(dates_of(self.days[-1], self.origin)) if self.origin else int(self.days[-1]),
            **{name: round(value, 3) for name, value in self.latest._asdict().items()},
            "chance_above_1": round(self.chance_of_growth, 2),
        }

    @property
    def remark(self) -> str:
        if self.latest is None:
            return "There are too few recent cases to tell the latest Rt."
        when = day_text(self.days[-1], self.origin)
        return f"Rt on {when} is {self.latest.text(level='90 %: ')}, so {self.trend}."
