"""Reported case counts. They ride along with a scenario, and never affect its runs."""

import datetime
from bisect import bisect_left, bisect_right
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, Strict, model_validator

from epigui.arrays import Array
from epigui.errors import InputError, quoted
from epigui.records import Record

MAX_REPORTS = 100_000
LONGEST_DELAY = 120
"""In days, from onset to report."""
_DAYS_UNTIL_COMPLETE = 28
Covers = Literal["day", "week", "week-ending", "month", "since-last"]
DayNumber = Annotated[int, Strict(), Field(ge=-1_000_000, le=1_000_000)]


def time_from_text(text: str | None, what: str) -> datetime.date | int | None:
    if text is None:
        return None
    try:
        return int(text) if text.lstrip("-").isdecimal() else datetime.date.fromisoformat(text)
    except ValueError:
        raise InputError(
            f"{what} cannot be {quoted(text)}. Give a date such as 2020-03-01, or a day's number."
        ) from None


class Delays(Record):
    """How late the cases of a list were reported."""

    as_of: datetime.date
    """The latest date of report."""
    shares: tuple[Annotated[float, Field(gt=0, le=1)], ...] = Field(max_length=LONGEST_DELAY)
    """How much was in by then of the cases of that day, of the day before, and so on."""
    errors: tuple[Annotated[float, Field(ge=0, le=100)], ...]
    """The standard error of each share's logarithm."""
    median: int
    nine_in_ten: int
    """Both in days."""
    may_be_longer: bool = False
    """The list is too short to have shown its longest delays."""

    @model_validator(mode="after")
    def _has_all_errors(self) -> Self:
        if len(self.shares) != len(self.errors):
            raise ValueError("There must be one error for each of the shares")
        return self


class Cases(Record):
    """Reported counts: `values` at `times`, which are dates or day numbers. `load_cases` reads them from a file.

    >>> epigui.Cases(kind="cumulative", times=(0, 7, 14), values=(1, 4, 9)).new.tolist()
    [1.0, 3.0, 5.0]
    """

    name: str = "Reported cases"
    credit: str = ""
    kind: Literal["new", "cumulative", "prevalence"]
    """A prevalence is the people in a state on a day, such as those in hospital."""
    covers: Covers = "day"
    """The days that a report counts. A week or month is dated by its first day, unless it is "week-ending"."""
    reporting_fraction: float = Field(default=1.0, gt=0, le=1)
    counts: str = "cumulative_infections"
    """What the reports are that fraction of: a column of the run or, in `city`, a role or a state."""
    joined: bool = False
    """A run's running total is moved to meet the first report, as a likelihood fit follows only the gains after it."""
    by_onset: bool = False
    """They are dated by onset, specimen or death, and not by report, so the last ones are still being added to."""
    complete: bool = False
    """The last reports are known to be all in, so a fit takes a fall at the end as real."""
    delays: Delays | None = None
    times: tuple[DayNumber, ...] | tuple[datetime.date, ...] = Field(min_length=1, max_length=MAX_REPORTS)
    values: tuple[Annotated[float, Field(ge=-1e15, le=1e15)], ...]

    @model_validator(mode="after")
    def _is_a_series(self) -> Self:
        if len(self.times) != len(self.values):
            raise ValueError("There must be one value for each of the times")
        if any(earlier >= later for earlier, later in pairwise(self.times)):  # type: ignore[operator]
            raise ValueError("The times must be in order, oldest first, without repeats")
        if self.covers == "month" and not self.dated:
            raise ValueError("Months need dates, not day numbers")
        if self.delays and not (self.dated and self.kind == "new" and self.covers == "day"):
            raise ValueError("Delays need new cases by date")
        return self

    @property
    def dated(self) -> bool:
        return isinstance(self.times[0], datetime.date)

    @property
    def new(self) -> Array:
        return np.diff(self.values, prepend=0) if self.kind == "cumulative" else np.array(self.values)

    @property
    def cumulative(self) -> Array:
        return np.cumsum(self.values) if self.kind == "new" else np.array(self.values)

    @property
    def table(self) -> dict[str, Array]:
        times = np.array(self.times, "datetime64[D]" if self.dated else np.int64)
        if self.kind == "prevalence":
            return {"date": times, "prevalence": np.array(self.values)}
        return {"date": times, "new": self.new, "cumulative": self.cumulative}

    def between(self, first: datetime.date | int | None, last: datetime.date | int | None) -> Self:
        """The reports from one date or day to another. None leaves that end open."""
        if any(each is not None and isinstance(each, datetime.date) != self.dated for each in (first, last)):
            raise InputError(
                f"These reports have {'dates' if self.dated else 'day numbers'}. Pick them by such, as {self.times[0]}."
            )
        times: tuple[Any, ...] = self.times
        part = slice(
            0 if first is None else bisect_left(times, first),
            None if last is None else bisect_right(times, last),
        )
        if not times[part]:
            raise InputError(
                f"No report lies within those dates: they run from {times[0]} to {times[-1]}. Choose others."
            )
        cut = times[-1] - times[part][-1]
        is_long_past = (cut.days if self.dated else cut) >= _DAYS_UNTIL_COMPLETE
        complete = self.complete or (self.by_onset and is_long_past and self.delays is None)
        return self.but(times=times[part], values=self.values[part], complete=complete)

    def known_on(self, day: int, start: datetime.date | None) -> Self:
        """The reports that were complete on that day, and at least the first."""
        return self.between(None, self.times[max(int((self.spans(start)[1] <= day).sum()), 1) - 1])

    def spans(self, start: datetime.date | None) -> tuple[Array, Array]:
        """The first and last day of each report. Without a `start`, day 0 is the first report's date."""
        times = self.table["date"]
        first = last = (
            (times - (np.datetime64(start) if start else times[0])).astype(np.int64) if self.dated else times
        )
        if self.covers == "month":
            last = (
                first
                + ((times.astype("datetime64[M]") + 1).astype("datetime64[D]") - times).astype(np.int64)
                - 1
            )
        elif self.covers == "week":
            last = first + 6
        elif self.covers == "week-ending":
            first = last - 6
        elif self.covers == "since-last":
            first = np.concatenate([last[:1], last[:-1] + 1])
        return first, last
