"""Reports as they really come: with silent days, weekday habits, backlogs and corrections."""

import datetime
import math
from dataclasses import replace

import numpy as np

from epigui.arrays import Array
from epigui.engine.reported.cases import Cases
from epigui.experiments.agreement import Reports
from epigui.fitting.screening import steps

_UNLIKELY_ZERO = 5
"""Where this many are usual in a day, a zero means that nothing was reported."""
_LONGEST_SILENCE = 13
_WEEKS_EITHER_SIDE = 4
_BACKLOG = 3
"""A backlog is this many times the usual, and beyond what chance could give."""


def _nearby(days: Array, values: Array, reach: int) -> Array:
    """For each report, the others within reach, padded with NaN."""
    low = days.searchsorted(days - reach)
    high = days.searchsorted(days + reach, "right")
    places = low[:, None] + np.arange((high - low).max())
    others = (places < high[:, None]) & (places != np.arange(days.size)[:, None])
    return np.where(others, values[np.minimum(places, days.size - 1)], np.nan)


def _quantile_of_rows(rows: Array, share: float) -> Array:
    """Without the NaNs; NaN for a row that has nothing else."""
    ordered = np.sort(rows, axis=1)
    place = share * np.maximum(np.isfinite(rows).sum(axis=1) - 1, 0)
    ends = (
        np.take_along_axis(ordered, end(place).astype(int)[:, None], 1)[:, 0] for end in (np.floor, np.ceil)
    )
    return np.asarray(sum(ends) / 2)


def _silent(first: Array, last: Array, values: Array, complete: bool) -> Array:
    rates = np.maximum(values, 0) / (last - first + 1)
    # Both sides must be busy: the zeros after an outbreak's end are real.
    totals = np.concatenate([[0], rates.cumsum()])
    counts = np.arange(last.size)
    low = last.searchsorted(last - _LONGEST_SILENCE)
    high = last.searchsorted(last + _LONGEST_SILENCE, "right")
    behind = (totals[counts] - totals[low]) / np.maximum(counts - low, 1)
    ahead = (totals[high] - totals[counts + 1]) / np.maximum(high - counts - 1, 1)
    lately = (totals[counts] - totals[last.searchsorted(last - 7)]) / 7
    at_the_end = (totals[-1] == totals[counts]) & (last > last[-1] - 7) & (not complete)
    usual = np.where(at_the_end, lately / 4, np.minimum(behind, ahead))
    return np.asarray((values == 0) & (usual * (last - first + 1) >= _UNLIKELY_ZERO))


def _weekday_factors(first: Array, last: Array, values: Array) -> Array:
    """Habits change, so each report's factor is that of its weekday in the weeks around it, without itself."""
    lengths = last - first + 1
    factors = np.ones(values.size)
    if values.size < 20 or np.median(lengths) > 3:
        return factors
    rates = np.where(values >= 0, values / lengths, np.nan)
    daily = np.interp(
        np.arange(first[0], last[-1] + 1), ((first + last) / 2)[values >= 0], rates[values >= 0]
    )
    weekly = np.convolve(daily, np.ones(7), "same") / np.convolve(np.ones(daily.size), np.ones(7), "same")
    ratios = np.log((rates + 1) / (weekly[(first + last) // 2 - first[0]] + 1))
    ratios[(last < first[0] + 3) | (last > last[-1] - 3)] = np.nan  # There, a trend would pass for a habit.
    for weekday in np.unique(last % 7):
        own = np.flatnonzero(last % 7 == weekday)
        factors[own] = np.nan_to_num(
            _quantile_of_rows(_nearby(last[own], ratios[own], 7 * _WEEKS_EITHER_SIDE), 0.5)
        )
    known = np.isfinite(ratios)
    helps = known.any() and np.abs(ratios - factors)[known].mean() < 0.9 * np.abs(ratios[known]).mean()
    return np.exp(factors) if helps else np.ones(values.size)


def _backlogs(first: Array, last: Array, values: Array, weekday: Array) -> Array:
    exposure = (last - first + 1) * weekday
    nearby = _nearby(last, np.where(values >= 0, values / exposure, np.nan), 7)
    usual = _quantile_of_rows(nearby, 0.8) * exposure
    enough = np.isfinite(nearby).sum(axis=1) >= 5
    return np.asarray(enough & (values > _BACKLOG * usual + 5 * np.sqrt(usual + 4)))


def _with_silence_joined(
    first: Array, last: Array, values: Array, complete: bool
) -> tuple[Array, Array, Array]:
    """A report that follows silent days covers them too, unless a day between is missing from the file."""
    kept = np.flatnonzero(~_silent(first, last, values, complete))
    covered = np.concatenate([[0], (last - first + 1).cumsum()])
    lengths = covered[kept + 1] - covered[np.concatenate([[0], kept[:-1] + 1])]
    return last[kept] - lengths + 1, last[kept], values[kept]


def _new_reports(cases: Cases, origin: datetime.date | None) -> Reports:
    """As new cases or as a prevalence, and otherwise as they were given."""
    first, last = cases.spans(origin)
    values = np.array(cases.values)
    end = int(last[-1])
    if cases.kind == "cumulative":
        first = last[:-1] + 1
        last = last[1:]
        values = np.diff(values)
    return Reports(
        cases=cases,
        first=last if cases.kind == "prevalence" else first,
        last=last,
        values=values,
        cumulative=cases.kind == "prevalence",
        end=end,
        weekday=np.ones(values.size),
        usable=values >= 0,
        before=cases.values[0] if cases.kind == "cumulative" else None,
    )


def _from_first_case(reports: Reports) -> Reports:
    values = reports.values
    begin = int((values > 0).argmax()) if (values > 0).any() else values.size
    before = None if reports.before is None else reports.before + float(values[:begin].sum())
    return replace(reports.part(slice(begin, None)), before=before)


def _with_habits(reports: Reports) -> Reports:
    if reports.prevalence or reports.values.size == 0:
        return reports
    first, last, values = _with_silence_joined(
        reports.first, reports.last, reports.values, reports.cases.complete
    )
    weekday = _weekday_factors(first, last, values)
    return replace(
        reports,
        first=first,
        last=last,
        values=values,
        weekday=weekday,
        # A negative correction hides that day's cases, and a backlog belongs to days unknown.
        usable=(values >= 0) & ~_backlogs(first, last, values, weekday),
        silent=reports.silent + reports.values.size - values.size,
    )


def cleaned_reports(
    cases: Cases, origin: datetime.date | None, screened: bool = True, generation_days: float = math.inf
) -> Reports:
    """The reports as new cases or as a prevalence, without leading zeros. Days are counted from `origin`.

    The disease's generation time, if known, says how fast its counts can truly fall.
    Fits that were saved before there was any screening are read with `screened` off.
    """
    if not screened:
        return _with_habits(_from_first_case(_new_reports(cases, origin)))
    cases, notes = steps.without_strays(cases, origin)
    reports = replace(_new_reports(cases, origin), notes=notes)
    reports = _from_first_case(steps.with_totals_spread(reports, origin))
    if reports.prevalence or reports.values.size == 0:
        return reports
    reports = steps.with_pauses_joined(reports)
    if cases.complete:
        return _with_habits(reports)
    if cases.delays and origin:
        return _with_habits(steps.with_nowcast(reports, cases.delays, origin))
    reports = _with_habits(steps.without_standstill(reports, origin))
    return steps.without_incomplete(reports, origin, generation_days)


def dates_of(days: Array, origin: datetime.date | None) -> Array:
    """The days as dates, if they are counted from one."""
    return days if origin is None else np.asarray(np.datetime64(origin) + days)
