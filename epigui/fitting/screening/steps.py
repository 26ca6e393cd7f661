"""The steps of the screening. Each hands the reports on, with a note of what it did to them."""

import datetime
from dataclasses import replace

import numpy as np

from epigui.engine.reported.cases import Cases, Delays
from epigui.experiments.agreement import Note, Reports, Unfinished
from epigui.fitting.screening import notes, patterns
from epigui.fitting.screening.incomplete import shortfall_of
from epigui.fitting.screening.standstills import still_reports, with_long_pauses_joined
from epigui.fitting.screening.strays import usual_days
from epigui.fitting.screening.totals import spans_of_totals

_LONGEST_BRIDGE = 14
"""After a standstill of more days than this, the forecast starts from the last real report instead."""
_SURE_SHARE = 0.5
_MIN_SHARE = 0.1
_MIN_CASES_IN = 5
"""Between those shares, a day needs this many cases in, or scaling it up would mostly scale up noise."""
_MIN_REPORTS_LEFT = 4


def _with_last_set_aside(reports: Reports, kept: int, note: Note) -> Reports:
    aside = np.column_stack([reports.first, reports.last, reports.values])[kept:]
    return replace(
        reports.part(slice(kept)),
        set_aside=np.vstack([aside, reports.set_aside]),
        notes=(*reports.notes, note),
    )


def without_strays(cases: Cases, origin: datetime.date | None) -> tuple[Cases, tuple[Note, ...]]:
    if origin is None or not cases.dated:
        return cases, ()
    days = (cases.table["date"] - np.datetime64(origin)).astype(np.int64)
    usual = usual_days(days)
    ends = (days[: usual.start], days[usual.stop :])
    found = tuple(notes.on_strays(each, days[usual], origin) for each in ends if each.size)
    return (cases.but(times=cases.times[usual], values=cases.values[usual]) if found else cases), found


def with_totals_spread(reports: Reports, origin: datetime.date | None) -> Reports:
    cases = reports.cases
    if cases.kind != "new" or cases.covers not in ("day", "since-last"):
        return reports
    first, last = spans_of_totals(reports.last, reports.values)
    if (first == last).all():
        return reports
    note = notes.on_totals(first, last, origin)
    if cases.covers == "since-last":  # There, a row after any other gap covers that too.
        first[1:] = last[:-1] + 1
    return replace(reports, first=first, last=last, end=int(last[-1]), notes=(*reports.notes, note))


def with_pauses_joined(reports: Reports) -> Reports:
    first, last, values = with_long_pauses_joined(reports.first, reports.last, reports.values)
    return replace(
        reports,
        first=first,
        last=last,
        values=values,
        weekday=np.ones(values.size),
        usable=values >= 0,
        silent=reports.values.size - values.size,
    )


def with_patterns(reports: Reports) -> Reports:
    """Joins silent days to the next report, finds day-of-week effects, and marks what cannot be fitted."""
    if reports.prevalence or reports.values.size == 0:
        return reports
    first, last, values = patterns.with_silence_joined(
        reports.first, reports.last, reports.values, reports.cases.complete
    )
    weekday = patterns.weekday_factors(first, last, values)
    return replace(
        reports,
        first=first,
        last=last,
        values=values,
        weekday=weekday,
        # A negative correction hides that day's cases, and a backlog belongs to days unknown.
        usable=(values >= 0) & ~patterns.backlogs(first, last, values, weekday),
        silent=reports.silent + reports.values.size - values.size,
    )


def without_standstill(reports: Reports, origin: datetime.date | None) -> Reports:
    still = still_reports(reports.values, reports.last)
    if not still:
        return reports
    last_real = int(reports.last[-still - 1])
    note = notes.on_standstill(still, last_real, origin, reports.cases.kind == "cumulative")
    if reports.end - last_real > _LONGEST_BRIDGE:
        return replace(reports.part(slice(-still)), end=last_real, notes=(*reports.notes, note))
    return _with_last_set_aside(reports, reports.values.size - still, note)


def without_incomplete(reports: Reports, origin: datetime.date | None, generation_days: float) -> Reports:
    """Sets aside last reports that look incomplete, where there are no dates of report to correct them by."""
    by_onset = reports.cases.by_onset
    shortfall = shortfall_of(reports, generation_days)
    if shortfall and shortfall.may_be_real:
        return replace(reports, notes=(*reports.notes, notes.on_ambiguous_fall(shortfall.first_day, origin)))
    if shortfall:
        note = notes.on_incomplete(shortfall.first_day, reports.end, origin, by_onset)
        return _with_last_set_aside(reports, int((reports.last < shortfall.first_day).sum()), note)
    if by_onset and reports.values[reports.last > reports.end - 14].any():
        return replace(reports, notes=(*reports.notes, notes.MAY_BE_INCOMPLETE))
    return reports


def with_nowcast(reports: Reports, delays: Delays, origin: datetime.date) -> Reports:
    """Divides each of the last counts by the share of it that is in."""
    ages = ((delays.as_of - origin).days - reports.last).clip(0, len(delays.shares))
    late = ages < len(delays.shares)
    if not late.any():
        return reports
    shares = np.append(delays.shares, 1)[ages]
    unfinished = Unfinished(
        days=reports.last[late],
        so_far=reports.values[late],
        shares=shares[late],
        errors=np.array(delays.errors)[ages[late]],
    )
    corrected = replace(reports, values=(reports.values / shares).round())
    # A day is judged by the three before, since choosing by its own count would keep the high ones.
    expected = shares * np.convolve(corrected.values, [0, 1 / 3, 1 / 3, 1 / 3])[: shares.size]
    is_informative = (shares >= _SURE_SHARE) | ((shares >= _MIN_SHARE) & (expected >= _MIN_CASES_IN))
    kept = max(int(np.append(is_informative, False).argmin()), _MIN_REPORTS_LEFT)
    note = notes.on_nowcast(delays, int(late.sum()), shares[kept:].size)
    return replace(corrected.part(slice(kept)), unfinished=unfinished, notes=(*reports.notes, note))
