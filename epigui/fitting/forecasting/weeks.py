"""Reports of any length as days and as weeks."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from epigui.arrays import Array
from epigui.experiments.agreement import Reports


def usual_length(reports: Reports) -> int:
    """How many days a report usually covers."""
    return 1 if reports.cases.covers == "day" else int(np.median(reports.lengths))


def daily_reports(reports: Reports) -> Array:
    """Spreads each report over its days, up to the last day. What is unknown follows the week before."""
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


def truncated_at(reports: Reports, day: int) -> Reports:
    """Gives them as if the file ended on that day."""
    return replace(reports, usable=reports.usable & (reports.last <= day), end=day)


@dataclass(frozen=True, eq=False)
class ReportedWeeks:
    """For any day: the reports of the week that ends on it, or that day's prevalence."""

    reports: Reports

    @cached_property
    def _ends(self) -> Array:
        return np.asarray(self.reports.last[self.reports.usable])

    @property
    def last(self) -> int:
        """The last day with a usable report. Silent or incomplete ones may follow, until `reports.end`."""
        return int(self._ends[-1])

    @cached_property
    def step(self) -> int:
        """A week, or the days between the latest reports if those are more."""
        return int(max(7, np.median(np.diff(self._ends[-6:])))) if self._ends.size > 1 else 7

    @property
    def steps(self) -> Array:
        """Days that are a step apart, up to the last."""
        if self.step > 7:
            return self._ends
        return np.arange(self.last, self.reports.first[0] - 1, -7)[::-1]

    @cached_property
    def _daily(self) -> Array:
        return daily_reports(self.reports)[: self.last - self.reports.first[0] + 1]

    def _on(self, by_day: Array, days: Array | int) -> Array:
        places = np.asarray(days) - self.reports.first[0]
        inside = (places >= 0) & (places < by_day.size)
        return np.where(inside, by_day[places.clip(0, by_day.size - 1)], np.nan)

    def counts(self, days: Array | int, length: int = 7) -> Array:
        """Gives NaN outside the reports. A `length` takes that many days for a week."""
        if self.reports.prevalence:
            return self._on(self._daily, days)
        totals = np.convolve(self._daily, np.ones(length))[: self._daily.size]
        totals[: length - 1] = np.nan
        return self._on(totals, days)

    def logs(self, days: Array | int, length: int = 7) -> Array:
        return np.asarray(np.log1p(self.counts(days, length)))

    @property
    def latest(self) -> float:
        """The count on the `last` day. Less than a week of reports is scaled up to one."""
        count = float(self.counts(self.last))
        return 7 * float(self._daily.mean()) if np.isnan(count) else count

    @property
    def error_of_nowcast(self) -> float:
        """In the log of the `latest` count, where that has been corrected for cases still to come."""
        if self.reports.unfinished is None:
            return 0.0
        days, so_far, shares, errors = self.reports.unfinished
        own = (days > self.last - 7) & (days <= self.last) & (shares > 0)
        corrected = so_far[own] / shares[own]
        by_chance = np.sqrt((corrected * (1 / shares[own] - 1)).clip(0).sum())
        # The shares come from the same delays, and so err together.
        return float(np.hypot(by_chance, corrected @ errors[own]) / (1 + self.latest))

    def reported(self, days: Array | int) -> Array:
        """As `counts`, but NaN too for a week that is mostly filled in."""
        reports = self.reports
        firsts = self._ends - self.step + 1 if reports.prevalence else reports.first[reports.usable]
        every_day = reports.first[0] + np.arange(self._daily.size)
        is_covered = firsts[self._ends.searchsorted(every_day)] <= every_day
        covered_days = np.convolve(is_covered, np.ones(7))[: every_day.size]
        is_known = is_covered if reports.prevalence else covered_days > 3
        return np.where(self._on(is_known, days) == 1, self.counts(days), np.nan)
