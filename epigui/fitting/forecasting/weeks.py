"""Reports of any length as days and as weeks."""

import numpy as np

from epigui.arrays import Array
from epigui.experiments.agreement import Reports


def usual_length(reports: Reports) -> int:
    """How many days a report usually covers."""
    return 1 if reports.cases.covers == "day" else int(np.median(reports.lengths))


def daily_reports(reports: Reports) -> Array:
    """Up to the last day. Each report is spread over its days; what is unknown follows the week before."""
    days = np.full(reports.end - reports.first[0] + 1, np.nan)
    usable = reports.usable
    for first, length, value in zip(
        reports.first[usable] - reports.first[0], reports.lengths[usable], reports.values[usable], strict=True
    ):
        days[first : first + length] = value / length
    known = np.isfinite(days)
    filled = np.interp(np.arange(days.size), np.flatnonzero(known), days[known])
    if not reports.prevalence and reports.lengths.min() == 1:
        for day in np.flatnonzero(~known[14:]) + 14:
            filled[day] = (
                filled[day - 7] * (filled[day - 7 : day].sum() + 1) / (filled[day - 14 : day - 7].sum() + 1)
            )
    return np.asarray(filled)


def weekly_reports(reports: Reports) -> Array:
    """For each day from the seventh: the reports of the week that ends on it, or that day's prevalence."""
    days = daily_reports(reports)
    if reports.prevalence:
        return days
    return np.convolve(days, np.ones(7), "valid") if days.size >= 7 else np.array([7 * days.mean()])
