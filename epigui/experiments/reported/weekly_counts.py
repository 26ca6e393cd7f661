"""The reports of each of a map's districts as they are shown: by week, in classes that hold for all dates."""

import datetime
import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from epigui.arrays import Array, apportion
from epigui.engine.display import QUIET_CODE, Swatch
from epigui.engine.district_cases import PER_PEOPLE, rates_of
from epigui.engine.reported.district_reports import DistrictReports
from epigui.engine.scenario import Scenario
from epigui.engine.terrain import Map

_COLOURS = ("#fff3b0", "#fed976", "#feb24c", "#fd8d3c", "#f03b20", "#bd0026", "#670022")
_NO_REPORT = Swatch(QUIET_CODE + 1, "No report", "#a9b1ba")
_TOP_PERCENTILE = 99
"""So that one backlog does not make all else pale."""
_WEEK = 7


def class_limits(values: Array) -> list[float]:
    """The lowest value of each class but the first, in steps of 1, 3, 10, 30."""
    positive = values[values > 0]
    if positive.size == 0:
        return []
    top = float(np.percentile(positive, _TOP_PERCENTILE))
    powers = range(math.floor(math.log10(positive.min())), math.floor(math.log10(top)) + 1)
    steps = [step * 10.0**power for power in powers for step in (1, 3)]
    return [each for each in steps if positive.min() < each <= top][1 - len(_COLOURS) :]


def _limit_text(limit: float) -> str:
    return f"{limit:,.0f}" if limit >= 1 else f"{limit:.1g}"


@dataclass(frozen=True, eq=False)
class ReportScale:
    values: Array
    """By report, and then by district."""

    @cached_property
    def _limits(self) -> list[float]:
        return class_limits(self.values)

    @cached_property
    def swatches(self) -> tuple[Swatch, ...]:
        limits = list(map(_limit_text, self._limits))
        labels = [f"Under {limits[0]}" if limits else "Some", *(f"{each}+" for each in limits)]
        colours = np.linspace(0, len(_COLOURS) - 1, len(labels)).round().astype(int) if limits else [3]
        classes = (
            Swatch(code, label, _COLOURS[colour])
            for code, (label, colour) in enumerate(zip(labels, colours, strict=True), _NO_REPORT.code + 1)
        )
        lacking = [_NO_REPORT] if np.isnan(self.values).any() else []
        return Swatch(QUIET_CODE, "None", "#dfe6ea"), *classes, *lacking

    def codes(self, report: int) -> Array:
        values = self.values[report]
        codes = _NO_REPORT.code + 1 + np.searchsorted(self._limits, values, "right")
        codes[values <= 0] = QUIET_CODE
        codes[np.isnan(values)] = _NO_REPORT.code
        return np.asarray(codes, np.uint8)


@dataclass(frozen=True, eq=False)
class WeeklyCounts:
    districts: tuple[str, ...]
    first: Array
    last: Array
    """The days that each count covers. For daily reports they are the seven up to each."""
    cases: ReportScale
    rates: ReportScale | None
    """None if the map does not say how many people it has."""

    @staticmethod
    def of(scenario: Scenario) -> "WeeklyCounts | None":
        if scenario.district_reports is None or scenario.map is None or not scenario.map.district_names:
            return None
        return _weekly_counts(scenario.district_reports, scenario.map, scenario.shape, scenario.start_date)

    def scale(self, as_rates: bool) -> ReportScale:
        return self.rates if as_rates and self.rates else self.cases

    def title(self, as_rates: bool) -> str:
        return f"Reported cases per {PER_PEOPLE:,}" if as_rates and self.rates else "Reported cases"

    def report_on(self, day: float) -> int:
        """The first that ends on that day or later, or else the last."""
        return min(int(np.searchsorted(self.last, day)), self.last.size - 1)


def _in_weeks(new: Array, days: Array) -> tuple[Array, Array]:
    """Sums over the seven days up to each report, and their first days."""
    starts = np.searchsorted(days, days - _WEEK + 1)
    sums, known = (
        np.cumsum(np.pad(each, ((1, 0), (0, 0))), axis=0) for each in (np.nan_to_num(new), ~np.isnan(new))
    )
    weekly = np.where(known[1:] > known[starts], sums[1:] - sums[starts], np.nan)
    return weekly.round(6), np.maximum(days - _WEEK + 1, days[0])


@lru_cache(maxsize=2)
def _weekly_counts(
    reports: DistrictReports, source: Map, shape: tuple[int, int], start: datetime.date | None
) -> WeeklyCounts:
    names = source.district_names
    new = reports.new_in(names)
    first, last = reports.spans(start)
    if reports.kind == "cumulative" and len(new) > 1:  # The first total has all earlier cases too.
        new = new[1:]
        first = last[:-1] + 1
        last = last[1:]
    if np.median(last - first) == 0:
        new, week_first = _in_weeks(new, last)
        first = np.minimum(first, week_first)
    terrain = source.terrain(shape)
    rates = None
    if terrain.people:
        weights = ~terrain.sea if terrain.density is None else terrain.density
        headcount = apportion(terrain.people, weights) if terrain.headcount is None else terrain.headcount
        rates = ReportScale(rates_of(new, terrain.districts.totals(headcount)[: len(names)]))
    return WeeklyCounts(names, first, last, ReportScale(new), rates)
