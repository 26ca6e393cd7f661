"""What the screening found, in words that give the cause and the cure."""

import datetime

import numpy as np

from epigui.arrays import Array
from epigui.engine.reported.cases import Delays
from epigui.experiments.agreement import Note
from epigui.fitting.dates import day_text
from epigui.fitting.screening.strays import years_astray

_IF_REAL = 'import the file with "The last reports are complete" (--complete)'


def _days(count: int) -> str:
    return "1 day" if count == 1 else f"{count:,} days"


def on_strays(strays: Array, usual: Array, origin: datetime.date) -> Note:
    first, last = (day_text(day, origin) for day in strays[[0, -1]])
    if strays.size == 1:
        text = f"The report of {first} lies far from all others, and is left out."
    else:
        text = f"The {strays.size:,} reports of {first} to {last} lie far from all others, and are left out."
    cure = "If the year is mistyped, correct it in the file."
    if years := years_astray(strays, usual):
        year = (origin + datetime.timedelta(int(strays[0]))).year + years
        cure = f"The year is probably mistyped for {year}: correct it in the file."
    return Note(f"{text} {cure}", is_warning=True, left_out="the stray date" + "s" * (strays.size > 1))


def on_standstill(still: int, last_real: int, origin: datetime.date | None, is_total: bool) -> Note:
    what = "The total is frozen" if is_total else "The counts stop dead"
    reports = "the last report is" if still == 1 else f"the last {still:,} reports are"
    return Note(
        f"{what} after {day_text(last_real, origin)}, as if the file was no longer updated, so {reports} left out. "
        f"Get a newer file or, if there really were no more cases, {_IF_REAL}.",
        is_warning=True,
        left_out="the frozen last rows",
    )


def on_totals(first: Array, last: Array, origin: datetime.date | None) -> Note:
    several = last > first
    lengths = (last - first + 1)[several]
    what = "weekly totals" if np.median(lengths) == 7 else "totals of the days between them"
    rows = "1 row" if lengths.size == 1 else f"{lengths.size:,} rows"
    return Note(
        f"The reports are of mixed resolution: daily, but for {rows} from {day_text(first[several][0], origin)} to "
        f"{day_text(last[several][-1], origin)}, read as {what}."
    )


def on_incomplete(first_day: int, end: int, origin: datetime.date | None, by_onset: bool) -> Note:
    sign = "fall short, as counts by onset do" if by_onset else "fall off more steeply than an outbreak does"
    return Note(
        f"The counts of the last {_days(end - first_day + 1).removeprefix('1 ')}, from {day_text(first_day, origin)}, "
        f"{sign}. They are probably incomplete, and are left out. If the fall is real, {_IF_REAL}.",
        is_warning=True,
        left_out="the incomplete last days",
    )


def on_ambiguous_fall(first_day: int, origin: datetime.date | None) -> Note:
    return Note(
        f"The counts drop from {day_text(first_day, origin)}. That is taken as real, but they may be incomplete. If "
        f"they are, fit only until {day_text(first_day - 1, origin)}.",
        is_warning=True,
    )


MAY_BE_INCOMPLETE = Note(
    "The last counts by onset may be incomplete. They show no clear shortfall, so they are used as they are."
)


def on_nowcast(delays: Delays, late: int, left_out: int) -> Note:
    text = (
        f"Half of the cases are reported within {_days(delays.median)}, and 9 in 10 within {delays.nine_in_ten}. "
        f"The incomplete counts of the last {_days(late).removeprefix('1 ')} are corrected for that"
    )
    text += f", and the fit does without the last {_days(left_out).removeprefix('1 ')}." if left_out else "."
    if delays.may_be_longer:
        text += " That is rough, since the list is too short to show longer delays."
    return Note(text)
