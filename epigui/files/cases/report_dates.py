"""A second column of dates, which says when each case was reported."""

import numpy as np

from epigui.arrays import Array
from epigui.engine.reported.cases import Delays
from epigui.errors import InputError, quoted
from epigui.files.cases.choices import CaseFindings
from epigui.files.cases.words import means
from epigui.fitting.screening.delays import MIN_CASES, estimated_delays, is_one_batch
from epigui.fitting.screening.strays import usual_days

_MOSTLY = 0.8


def is_by_onset(heading: str) -> bool:
    """Whether the heading dates cases by something that comes before their report."""
    return (means(heading, "symptoms") or means(heading, "event")) and not means(heading, "report")


def report_column(names: list[str], dates: list[int], chosen: int) -> int | None:
    """Which of the columns of dates says when the cases that are dated by `chosen` became known."""
    if means(names[chosen], "report"):
        return None
    for meaning in ("report", "confirmation") if is_by_onset(names[chosen]) else ("report",):
        for index in dates:
            if index != chosen and means(names[index], meaning) and not means(names[index], "symptoms"):
                return index
    return None


def delays_of(
    onsets: Array, reports: Array, counts: Array, name: str, is_asked_for: bool, findings: CaseFindings
) -> Delays | None:
    """Estimates them from each row's two ordinals and its cases. `reports` is NaN where `name` has no date."""
    known = np.isfinite(reports) & (counts > 0)
    sound = known & (reports >= onsets)
    if sound.any():
        # A mistyped year must not pass for the day on which the list was made.
        days = np.unique(reports[sound])
        sound &= reports <= days[usual_days(days)][-1]
    delays = None
    problem = f"it has a date for fewer than {MIN_CASES} cases"
    if sound.sum() < _MOSTLY * known.sum():
        problem = "many of its dates come before the case's own"
    elif counts[sound].sum() < counts.clip(0).sum() / 2:
        problem = "most cases have no date in it"
    else:
        delays = estimated_delays(onsets[sound], reports[sound].astype(np.int64), counts[sound])
    if delays and is_one_batch(reports[sound], counts[sound], delays):
        delays = None
        problem = "nearly all cases came in within a few days, as when reporting has only just begun"
    if delays is None:
        text = f"The delay of reports cannot be estimated from {quoted(name)}: {problem}."
        if is_asked_for:
            raise InputError(f"{text} Name another column with --report-date, or none.")
        findings.warnings.append(text)
        return None
    text = f"{quoted(name)} is read as the date of report, so that a fit can allow for cases still to come."
    if unsound := int((counts > 0).sum() - sound.sum()):
        rows = "1 row has" if unsound == 1 else f"{unsound:,} rows have"
        text += f" {rows} no such date, or one that cannot be right, and count only as cases."
    findings.warnings.append(text)
    return delays


def until_last_report(days: Array, totals: Array, delays: Delays) -> tuple[Array, Array]:
    """Adds zeros for the last days, of which no case has been reported yet."""
    as_of = delays.as_of.toordinal()
    if not 0 < as_of - days[-1] <= len(delays.shares):
        return days, totals
    later = np.arange(days[-1] + 1, as_of + 1)
    return np.append(days, later), np.append(totals, np.zeros(later.size))
