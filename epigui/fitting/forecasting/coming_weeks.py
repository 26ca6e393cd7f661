"""A forecast and its test on the past, as tables and in words."""

import datetime
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from epigui.arrays import Array
from epigui.engine.cases import Cases
from epigui.experiments.agreement import Reports
from epigui.experiments.experiment import Table
from epigui.fitting.forecasting.backtest import backtest_days, backtest_table
from epigui.fitting.forecasting.forecast import QUANTILE_NAMES, forecast_of
from epigui.fitting.noise import cleaned_reports, dates_of


@dataclass(frozen=True, eq=False)
class ComingWeeks:
    reports: Reports
    """What it was made from."""
    origin: datetime.date | None
    quantiles: Array
    """By week."""
    tested: Table | None
    """As `backtest_table` gives it."""

    @classmethod
    def by_trend(
        cls, cases: Cases, start: datetime.date | None, last_day: int | None, weeks: int, backtest: bool
    ) -> Self | None:
        """With no model, from the reports until that day. None if they are too few."""
        first = cases.times[0]
        origin = None if isinstance(first, int) else start or first

        def reports_until(day: int | None) -> Reports:
            return cleaned_reports(cases if day is None else cases.known_on(day, origin), origin)

        def made_on(day: int | None) -> Array:
            reports = reports_until(day)
            if reports.usable.sum() > 1:
                return forecast_of(reports, weeks, None)
            return np.full((weeks, len(QUANTILE_NAMES)), np.nan)

        reports = reports_until(last_day)
        quantiles = made_on(last_day)
        if np.isnan(quantiles).any():
            return None
        days = [] if last_day is None else [reports.end]
        if backtest:
            days = backtest_days(reports)
        tested = backtest_table(reports_until(None), days, np.array([made_on(day) for day in days]), weeks)
        return cls(reports, origin, quantiles, tested if backtest or days else None)

    @property
    def ends(self) -> Array:
        """The last day of each week."""
        return self.reports.end + 7 * np.arange(1, len(self.quantiles) + 1)

    @cached_property
    def tables(self) -> dict[str, Table]:
        quantiles = dict(zip(QUANTILE_NAMES, self.quantiles.T.astype(np.int64), strict=True))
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
    def remarks(self) -> list[str]:
        week = self.rows[0]
        end = week["week_ending"] if self.origin else f"day {week['week_ending']}"
        when = f"on {end}" if self.reports.prevalence else f"in the week to {end}"
        coming = f"Forecast: {week['median']:,} {when} (90 %: {week['q05']:,} to {week['q95']:,})."
        return [coming] if self.tested is None else [coming, _backtest_remark(self.tested)]


def _backtest_remark(table: Table) -> str:
    reported = table["reported"]
    if reported.size == 0:
        return "There are too few weeks of reports to test the forecast on. It needs three."
    ours, theirs = (
        np.abs(np.log1p(table[name]) - np.log1p(reported)) for name in ("median", "same_as_last_week")
    )
    inside = int(((table["q05"] <= reported) & (reported <= table["q95"])).sum())
    return (
        f"Made earlier, with only the reports until then, the forecast was typically off by a factor of "
        f'{np.exp(ours.mean()):.2f}, and "the same as last week" by {np.exp(theirs.mean()):.2f}. It was the '
        f"closer in {int((ours < theirs).sum())} of {reported.size} weeks, and its 90 % interval held {inside}."
    )
