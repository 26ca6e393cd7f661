"""A forecast's test on the earlier weeks of its own reports."""

import numpy as np

from epigui.arrays import Array
from epigui.experiments.agreement import Reports
from epigui.fitting.forecasting.forecast import QUANTILE_NAMES
from epigui.fitting.forecasting.weeks import weekly_reports

BACKTESTS = 8


def backtest_days(reports: Reports) -> list[int]:
    """Up to eight days of reports, whole weeks apart, each with two weeks before it and one after."""
    weeks = (reports.end - int(reports.first[0]) - 13) // 7
    days = reports.end - 7 * np.unique(
        np.linspace(1, weeks, min(max(weeks, 0), BACKTESTS)).round().astype(int)
    )
    return sorted(
        {int(reports.last[place]) for place in reports.last.searchsorted(days, "right") - 1 if place >= 0}
    )


def backtest_table(reports: Reports, days: list[int], forecasts: Array, weeks: int) -> dict[str, Array]:
    """A row for each of those forecasts and weeks whose reports have since come in. Its days are the reports'."""
    weekly = weekly_reports(reports)
    rows = [
        (day, week, weekly[day + 7 * week - reports.end - 1], weekly[day - reports.end - 1], *quantiles)
        for day, forecast in zip(days, forecasts, strict=False)
        for week, quantiles in enumerate(forecast[:weeks], 1)
        if day + 7 * week <= reports.end and reports.end - day < weekly.size and np.isfinite(quantiles).all()
    ]
    names = ("made_on", "weeks_ahead", "reported", "same_as_last_week", *QUANTILE_NAMES)
    return dict(zip(names, np.array(rows).reshape(-1, len(names)).T.round().astype(np.int64), strict=True))
