"""A forecast and its test on the past, as tables and in words."""

import datetime
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from epigui.arrays import Array
from epigui.engine.reported.cases import Cases
from epigui.experiments.agreement import Reports
from epigui.experiments.experiment import Table
from epigui.experiments.statistics import Interval
from epigui.fitting.cleaning import cleaned_reports
from epigui.fitting.dates import dates_of, day_text
from epigui.fitting.forecasting.backtest import backtest_days, backtest_remark, backtest_table
from epigui.fitting.forecasting.forecast import MAX_WEEKS_AHEAD, Forecast, Forecaster
from epigui.fitting.forecasting.quantiles import QUANTILE_NAMES, left_to_count, quantile_columns
from epigui.fitting.forecasting.rule_of_0_2 import forecast_as_in_0_2

NO_FORECAST = Forecast(np.full((MAX_WEEKS_AHEAD, len(QUANTILE_NAMES)), np.nan), 0, False)


def basis_of(model_weight: float, has_seasons: bool) -> str:
    """Says what a forecast rests on, to the nearest tenth."""
    own = "the reports' trend and earlier seasons" if has_seasons else "the reports' trend"
    share = 10 * round(10 * model_weight)
    if share in (0, 100):
        return f"It rests on {'the fitted model' if share else own}."
    return f"It rests {share} % on the fitted model, and {100 - share} % on {own}."


@dataclass(frozen=True, eq=False)
class ComingWeeks:
    reports: Reports
    """What it was made from."""
    origin: datetime.date | None
    quantiles: Array
    """By week."""
    tested: Table | None
    """As `backtest_table` gives it, if a test was asked for."""
    most: float = math.inf
    """How many people are left to be counted."""
    basis: str = ""
    quickly_tested: Table | None = None
    """A test that takes no time, for where none was asked for."""
    quick_caveat: str = ""
    """What flatters that test, if anything does."""

    @classmethod
    def by_trend(
        cls,
        cases: Cases,
        start: datetime.date | None,
        last_day: int | None,
        weeks: int,
        backtest: bool,
        people: float = math.inf,
        is_from_0_2: bool = False,
    ) -> Self | None:
        """Forecasts with no model, from the reports until that day. None if they are too few."""
        first = cases.times[0]
        origin = None if isinstance(first, int) else start or first

        def reports_until(day: int | None) -> Reports:
            return cleaned_reports(
                cases if day is None else cases.known_on(day, origin), origin, not is_from_0_2
            )

        def most_after(reports: Reports) -> float:
            return left_to_count(reports, people, can_recur=True) if math.isfinite(people) else people

        def forecast_from(reports: Reports) -> Forecast:
            if reports.usable.sum() < 2:
                return NO_FORECAST
            if is_from_0_2:
                return forecast_as_in_0_2(reports, most_after(reports))
            return Forecaster(reports).made_on(reports.end, most_after(reports))

        def tested_on(days: list[int]) -> Table:
            forecasts = [forecast_from(reports_until(day)).quantiles for day in days]
            return backtest_table(reports_until(None), days, np.array(forecasts), weeks)

        reports = reports_until(last_day)
        forecast = forecast_from(reports)
        if forecast is NO_FORECAST:
            return None
        test = tested_on(backtest_days(reports) if backtest or last_day is None else [reports.end])
        return cls(
            reports,
            origin,
            forecast.quantiles[:weeks],
            tested=test if backtest or last_day is not None else None,
            most=most_after(reports),
            basis=basis_of(0, forecast.has_seasons),
            quickly_tested=test,
        )

    @property
    def ends(self) -> Array:
        """The last day of each week."""
        return self.reports.end + 7 * np.arange(1, len(self.quantiles) + 1)

    @cached_property
    def tables(self) -> dict[str, Table]:
        quantiles = quantile_columns(self.quantiles)
        tables = {"forecast": {"week_ending": dates_of(self.ends, self.origin), **quantiles}}
        if self.tested is not None:
            tables["backtest"] = self.tested | {"made_on": dates_of(self.tested["made_on"], self.origin)}
        return tables

    @property
    def rows(self) -> list[dict[str, Any]]:
        """For JSON."""
        return [
            {
                "week_ending": end if self.origin is None else str(end),
                **dict(zip(QUANTILE_NAMES, map(int, week), strict=True)),
            }
            for end, week in zip(dates_of(self.ends, self.origin).tolist(), self.quantiles, strict=True)
        ]

    @property
    def first_week(self) -> Interval:
        low, _, median, _, high = map(int, self.quantiles[0])
        return Interval(median, low, high)

    @property
    def remarks(self) -> list[str]:
        end = day_text(self.ends[0], self.origin)
        when = f"on {end}" if self.reports.prevalence else f"in the week to {end}"
        median, low, high = self.first_week.texts()
        coming = f"Forecast: {median} {when} (90 %: {low} to {high}). {self.basis}".strip()
        return [coming] if self.tested is None else [coming, backtest_remark(self.tested)]
