"""The days that each report counts, and the quiet days of a list of cases."""

import datetime
import re
from collections.abc import Sequence

import numpy as np

from epigui.arrays import Array
from epigui.engine.reported.cases import MAX_REPORTS, Covers
from epigui.files.cases.choices import CaseChoices, CaseFindings
from epigui.files.cases.words import means, plain, week_system
from epigui.fitting.dates import WEEKDAY_NAMES

_OPPOSITE = {"first": "last", "last": "first"}
_MIN_LIST_DATES = 5
"""Fewer dates of a list can share a weekday by chance."""


def period_of(days: Array, dated: bool, is_list: bool) -> Covers:
    """The period of new counts, by the spacing of their days. A "week" may be dated by either end."""
    gaps = np.diff(days)
    if gaps.size == 0 or np.mean(gaps == 1) >= 0.5 or (is_list and days.size < _MIN_LIST_DATES):
        return "day"
    if not (gaps % 7).any() and (gaps == 7).any():
        return "week"
    if dated and all(datetime.date.fromordinal(day).day == 1 for day in days.tolist()):
        return "month"
    return "day" if is_list else "since-last"


def end_by_heading(heading: str) -> str | None:
    """Whether the heading says that its dates are a period's "first" or "last" day."""
    starting = means(heading, "starting")
    ending = means(heading, "ending")
    if starting == ending:
        return None
    return "first" if starting else "last"


def _end_by_weekday(weekday: str, headings: Sequence[str], weeks: str | None) -> str:
    """Guesses which end of its week a weekday is. `headings` are the table's, with that of the dates first."""
    if weekday == "Monday":
        return "first"
    if weekday != "Sunday":  # Saturday ends an MMWR week, and on the other days weeks are reported.
        return "last"
    # Sunday ends an ISO week and starts an MMWR week.
    named = " ".join(name for name in headings if means(name, "week"))
    if system := weeks or week_system(named):
        return "last" if system == "iso" else "first"
    is_report_date = re.search(r"report|publi|\bas of\b", plain(headings[0])) is not None
    return "last" if is_report_date and not means(headings[0], "week") else "first"


def week_end_dated(
    day: int | datetime.date,
    headings: Sequence[str],
    other_end: str | None,
    choices: CaseChoices,
    findings: CaseFindings,
) -> str:
    """Whether weekly rows bear their week's "first" or "last" day. A guess is told in `findings`.

    `day` is the latest row's time, and `headings` are the table's, with that of the dates first.
    `other_end` is the end of the week that another column gives, if any does.
    """
    end = choices.week_dates or end_by_heading(headings[0]) or (other_end and _OPPOSITE[other_end])
    if isinstance(day, int):
        end = end or "last"
    elif not end:
        weekday = WEEKDAY_NAMES[day.weekday()]
        end = _end_by_weekday(weekday, headings, choices.weeks)
        first = day if end == "first" else day - datetime.timedelta(6)
        other = _OPPOSITE[end]
        findings.warnings.append(
            f"The weekly dates are {weekday}s, and are read as each week's {end} day, so the latest week is "
            f"{first} to {first + datetime.timedelta(6)}. If they are its {other} day, say so with "
            f"--week-dates {other}."
        )
    findings.guesses["week_dates"] = end
    return end


def with_quiet_periods(days: Array, counts: Array, covers: Covers, usual: slice) -> tuple[Array, Array]:
    """Adds a zero for each day, week or month without a case, among the days that are `usual`."""
    first, last = days[usual][[0, -1]].tolist()
    every = np.arange(first, last + 1, 7 if covers in ("week", "week-ending") else 1)
    if covers == "month":
        every = every[[datetime.date.fromordinal(day).day == 1 for day in every.tolist()]]
    every = np.union1d(every, days)
    if every.size > MAX_REPORTS:
        return days, counts
    filled = np.zeros(every.size)
    filled[np.searchsorted(every, days)] = counts
    return every, filled
