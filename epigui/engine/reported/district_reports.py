"""Reported case counts by district. They ride along with a scenario, and never affect its runs."""

import base64
import datetime
import zlib
from collections.abc import Sequence
from functools import lru_cache
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from epigui.arrays import Array, frozen
from epigui.engine.reported.cases import MAX_REPORTS, Cases, Covers, DayNumber
from epigui.errors import InputError
from epigui.records import Record

MAX_PLACES = 10_000
MAX_COUNTS = 5_000_000
LONGEST_PLACE = 200
LEFT_OUT = ""
"""Stands for the district of a place that is not on the map."""
_LARGEST_COUNT = 1e15


def check_size(places: int, times: int) -> None:
    if places > MAX_PLACES or places * times > MAX_COUNTS:
        raise InputError(
            f"There are {places:,} places and {times:,} dates, and the limit is {MAX_PLACES:,} places and "
            f"{MAX_COUNTS:,} counts in all. Keep the region or the period that you need."
        )


def packed(values: Array) -> str:
    return base64.b64encode(zlib.compress(np.ascontiguousarray(values, "<f8").tobytes(), 3)).decode()


@lru_cache(maxsize=4)
def _unpacked(text: str, times: int, places: int) -> Array:
    try:
        content = zlib.decompressobj().decompress(base64.b64decode(text), times * places * 8 + 1)
        values = np.frombuffer(content, "<f8").reshape(times, places)
    except (ValueError, zlib.error):
        raise ValueError("The counts are damaged. Import them again") from None
    if (np.abs(values) > _LARGEST_COUNT).any():
        raise ValueError("A count is too large. Correct it, and import them again")
    return frozen(values)


def carried(totals: Array) -> Array:
    """Running totals by time and place, with each gap at the total before it, or at 0."""
    latest = np.maximum.accumulate(np.where(np.isnan(totals), 0, np.arange(len(totals))[:, None]), axis=0)
    return np.asarray(np.nan_to_num(np.take_along_axis(totals, latest, axis=0)))


class DistrictReports(Record):
    """Reported counts for several places. `load_district_cases` reads them from a file.

    Its arrays are by time and then by place, with NaN where a place has no report.
    """

    name: str = "Reported cases"
    credit: str = ""
    kind: Literal["new", "cumulative"]
    covers: Covers = "day"
    times: tuple[DayNumber, ...] | tuple[datetime.date, ...] = Field(min_length=1, max_length=MAX_REPORTS)
    names: tuple[Annotated[str, Field(max_length=LONGEST_PLACE)], ...] = Field(min_length=1)
    """The places, as the file spells them."""
    districts: tuple[str, ...] = ()
    """The map's district for each name, or "" if it is left out. Several may share one. Empty until matched."""
    counts: str = Field(repr=False)
    """`values` as little-endian float64, then zlib, then Base64."""

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        check_size(len(self.names), len(self.times))
        if len(set(self.names)) < len(self.names):
            raise ValueError("Each place must be named once")
        if self.districts and len(self.districts) != len(self.names):
            raise ValueError("There must be one district for each of the names")
        self._series(np.zeros(len(self.values)), self.name)
        return self

    @classmethod
    def of(cls, values: Array, **fields: Any) -> Self:
        return cls.checked(fields | {"counts": packed(values)})

    @property
    def values(self) -> Array:
        """As reported: new or cumulative, by `kind`."""
        return _unpacked(self.counts, len(self.times), len(self.names))

    @property
    def cumulative(self) -> Array:
        """It has no gaps: where there is no report, it stays as it was."""
        return np.nancumsum(self.values, axis=0) if self.kind == "new" else carried(self._own_totals)

    @property
    def _own_totals(self) -> Array:
        """A place that is renamed on the way carries its total on, so that is taken off the later name's."""
        totals = self.values.copy()
        known = ~np.isnan(totals)
        first = known.argmax(axis=0)
        last = len(known) - 1 - known[::-1].argmax(axis=0)
        earlier: dict[str, int] = {}
        for place in np.argsort(first, kind="stable").tolist() if self.districts else ():
            district = self.districts[place]
            before = earlier.get(district)
            if district and before is not None and last[before] < first[place]:
                totals[:, place] -= self.values[last[before], before]
            earlier[district] = place
        return totals

    @property
    def new(self) -> Array:
        """Corrections are negative. After a gap in running totals, it has all that the gap added."""
        if self.kind == "new":
            return self.values
        return np.where(np.isnan(self.values), np.nan, np.diff(self.cumulative, axis=0, prepend=0))

    @property
    def total(self) -> Cases:
        """The sum of all places but those left out."""
        counted = self.new if self.kind == "new" else self.cumulative
        kept = [each != LEFT_OUT for each in self.districts] or slice(None)
        return self._series(np.nansum(counted[:, kept], axis=1), self.name)

    def _series(self, values: Array, name: str) -> Cases:
        return Cases(
            name=name,
            credit=self.credit,
            kind=self.kind,
            covers=self.covers,
            times=self.times,
            values=values.tolist(),
        )

    def spans(self, start: datetime.date | None) -> tuple[Array, Array]:
        """The first and last day of each report. Without a `start`, day 0 is the first report's date."""
        return self._series(np.zeros(len(self.times)), self.name).spans(start)

    def between(self, first: datetime.date | int | None, last: datetime.date | int | None) -> Self:
        """The reports from one date or day to another. None leaves that end open."""
        kept = self._series(np.arange(len(self.times)), self.name).between(first, last)
        return self.but(times=kept.times, counts=packed(self.values[np.array(kept.values, np.intp)]))

    def lie_in(self, districts: Sequence[str]) -> bool:
        return set(self.districts) <= {*districts, LEFT_OUT}

    def new_in(self, districts: Sequence[str]) -> Array:
        """`new` for those districts of the map, each with all its places added up."""
        numbers = {name: number for number, name in enumerate(districts)}
        new = self.new
        sums = np.full((len(districts), len(new)), np.nan)
        for own, district in zip(new.T, self.districts, strict=False):
            if (number := numbers.get(district)) is not None:
                sums[number] = np.where(np.isnan(sums[number]), own, sums[number] + np.nan_to_num(own))
        return sums.T

    @property
    def table(self) -> dict[str, Array]:
        """One row for each report, place by place."""
        places, times = np.nonzero(~np.isnan(self.values.T))
        dated = isinstance(self.times[0], datetime.date)
        return {
            "district": np.array(self.names, object)[places],
            "date": np.array(self.times, "datetime64[D]" if dated else np.int64)[times],
            "new": self.new[times, places],
            "cumulative": self.cumulative[times, places],
        }
