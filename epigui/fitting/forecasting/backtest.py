"""A forecast's test on the earlier weeks of its own reports."""

from collections.abc import Sequence

import numpy as np

from epigui.arrays import Array
from epigui.experiments.agreement import Reports
from epigui.experiments.experiment import Table
from epigui.fitting.forecasting.quantiles import QUANTILE_NAMES
from epigui.fitting.forecasting.trend import damped, growth
from epigui.fitting.forecasting.weeks import ReportedWeeks, truncated_at

BACKTESTS = 8
BASELINES = {"same_as_last_week": "the same as last week", "last_weeks_growth": "last week's growth goes on"}
"""Simple rules that a forecast has to beat. The first is hard to beat on a plateau, and the second in a wave."""


def backtest_days(reports: Reports) -> list[int]:
    """Picks up to eight days of reports, whole weeks apart, each with two weeks before it and one after."""
    weeks = (reports.end - int(reports.first[0]) - 13) // 7
    days = reports.end - 7 * np.unique(
        np.linspace(1, weeks, min(max(weeks, 0), BACKTESTS)).round().astype(int)
    )
    return sorted(
        {int(reports.last[place]) for place in reports.last.searchsorted(days, "right") - 1 if place >= 0}
    )


def backtest_table(reports: Reports, days: Sequence[int], forecasts: Array, weeks: int) -> Table:
    """Gives a row for each forecast and week whose reports have since come in. Its days are the reports'."""
    reported = ReportedWeeks(reports)
    ahead = np.arange(1, weeks + 1)
    rows = []
    for day, forecast in zip(days, forecasts, strict=False):
        if not np.isfinite(forecast).all() or not truncated_at(reports, day).usable.any():
            continue
        then = ReportedWeeks(truncated_at(reports, day))
        rate = np.nan_to_num(growth(then, np.array(then.last)))
        carried_on = np.expm1(np.log1p(then.latest) + rate * damped(ahead + (day - then.last) / 7)).clip(0)
        for week, observed in enumerate(reported.reported(day + 7 * ahead)):
            if np.isfinite(observed):
                rows.append((day, week + 1, observed, then.latest, *forecast[week], carried_on[week]))
    same, growing = BASELINES
    names = ("made_on", "weeks_ahead", "reported", same, *QUANTILE_NAMES, growing)
    return dict(zip(names, np.array(rows).reshape(-1, len(names)).T.round().astype(np.int64), strict=True))


def error_factor(predicted: Array, reported: Array) -> float:
    """Gives the factor by which they are typically off: the geometric mean, on 1 + the counts."""
    return float(np.exp(np.abs(np.log1p(predicted) - np.log1p(reported)).mean()))


def backtest_remark(table: Table) -> str:
    reported = table["reported"]
    if reported.size == 0:
        return "There are too few weeks of reports to test the forecast on. It needs three."
    ours = round(error_factor(table["median"], reported), 2)
    theirs = {words: round(error_factor(table[name], reported), 2) for name, words in BASELINES.items()}
    (first, first_error), (second, second_error) = theirs.items()
    inside = int(((table["q05"] <= reported) & (reported <= table["q95"])).sum())
    beaten = "" if ours <= min(theirs.values()) else " So on these weeks a simple rule did better."
    days = np.unique(table["made_on"]).size
    when = "an earlier day" if days == 1 else f"{days} earlier days"
    return (
        f"Made on {when}, with only the reports until then, the forecast was typically off by a factor of "
        f'{ours:.2f}, "{first}" by {first_error:.2f}, and "{second}" by {second_error:.2f}.{beaten} '
        f"The forecast's 90 % interval held {inside} of {reported.size}."
    )
