"""Whether a fit can be relied on and, if not, the likeliest cause."""

import datetime
from dataclasses import dataclass

import numpy as np

from epigui.arrays import Array
from epigui.errors import InputError
from epigui.experiments.agreement import Reports, r_squared
from epigui.experiments.statistics import percent
from epigui.fitting.dates import day_text

MIN_R2 = 0.75
MIN_COVERED = 0.75
_MAX_NAMED = 3


def too_many_cases(cases: float, people: int, has_population: bool) -> InputError:
    cure = (
        "Give its real population (People, or --set people=N)"
        if has_population
        else "Fit a disease in the model city, with its real population; or enlarge the grid"
    )
    return InputError(
        f"The reports come to {cases:,.0f} cases, and the place has only {people:,} people. {cure}, or pick "
        "fewer dates."
    )


def _named(reports: Reports, which: Array, origin: datetime.date | None) -> str:
    largest = sorted(np.flatnonzero(which), key=lambda index: -abs(reports.values[index]))
    more = f" and {len(largest) - _MAX_NAMED} more" if len(largest) > _MAX_NAMED else ""
    return ", ".join(day_text(day, origin) for day in reports.last[sorted(largest[:_MAX_NAMED])]) + more


def oddities(reports: Reports, origin: datetime.date | None) -> list[str]:
    """Lists what was found in the reports, and done about it."""
    found = []
    if (backlog := ~reports.usable & (reports.values >= 0)).any():
        found.append(f"backlogs ({_named(reports, backlog, origin)}) are left out")
    if (reports.values < 0).any():
        found.append(f"negative corrections ({_named(reports, reports.values < 0, origin)}) are left out")
    if reports.silent:
        found.append(f"days on which nothing was reported ({reports.silent}) are joined to the next report")
    if np.ptp(reports.weekday) > 0:
        found.append("the day of the week is allowed for")
    return found


@dataclass(frozen=True)
class Verdict:
    poor: bool
    text: str


GOOD_FIT = Verdict(False, "The fit follows the reports well.")


def verdict_on(
    reports: Reports, fitted: Array, covered: float, origin: datetime.date | None, cure: str
) -> Verdict:
    """Judges a fit of new reports. `cure` is for a model that misses the outbreak's shape."""
    values = reports.values
    usable = reports.usable
    if r_squared(values, fitted) >= MIN_R2 and covered >= MIN_COVERED:
        if left_out := " and ".join(dict.fromkeys(note.left_out for note in reports.notes if note.left_out)):
            return Verdict(False, f"Without {left_out}, the fit follows the reports well.")
        return GOOD_FIT
    if covered < MIN_COVERED:
        return Verdict(
            True,
            f"Poor fit: the 90 % interval holds only {percent(covered)} of the reports, so do not rely on these "
            f"values. {cure}",
        )
    if r_squared(values[usable], fitted[usable]) >= MIN_R2:
        return Verdict(
            True,
            f"The fit misses the backlogs and negative corrections of {_named(reports, ~usable, origin)}, "
            "which are faults of the reports. It follows the others well.",
        )
    weeks = (reports.last[usable] - reports.last[-1] - 1) // 7
    by_week = [np.bincount(weeks - weeks.min(), each[usable]) for each in (values, fitted)]
    if len(by_week[0]) >= 4 and r_squared(*by_week) >= MIN_R2:
        cause = (
            "are so small that chance moves them"
            if values[usable].mean() < 10
            else "are erratic, as if they came in batches"
        )
        return Verdict(
            True,
            f"The single reports {cause}, so the fit follows only their weekly totals (R² {r_squared(*by_week):.2f}).",
        )
    if np.mean((values - fitted)[usable] ** 2) < 2 * max(fitted[usable].mean(), 1):
        return Verdict(
            True,
            "The reports vary little more than chance would make them, so they show no clear outbreak. "
            "Choose more dates.",
        )
    return Verdict(
        True, f"Poor fit: the model does not follow the reports, so do not rely on these values. {cure}"
    )
