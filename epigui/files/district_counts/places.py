"""Which place each row of a table is about."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from epigui.arrays import Array
from epigui.engine.reported.district_reports import LONGEST_PLACE
from epigui.errors import InputError
from epigui.files.cases.contents import distinct_rows
from epigui.files.cases.layout import CaseTable
from epigui.files.cases.sheet import Sheet
from epigui.files.cases.words import folded
from epigui.files.district_counts.spellings import spelling_key

BLANK = "(blank)"
HEADER = "header"
"""In place of a column's name, for a table that has a column for each place."""
PLACE = "place"
COUNT = "count"


def place_columns(table: CaseTable, by: str) -> list[int]:
    is_one_name = folded(by) in map(folded, table.names)
    return [table.column(name.strip()) for name in ([by] if is_one_name else by.split(","))]


@dataclass(frozen=True, eq=False)
class RowPlaces:
    names: list[str]
    """In the file's order."""
    of_row: Array

    @classmethod
    def of(cls, sheet: Sheet, codes: Array) -> "RowPlaces":
        """`codes` has the cells that name each row's place. Case and spacing make no other place."""
        first, which = distinct_rows(codes)
        numbers: dict[str, int] = {}
        names: list[str] = []
        of_spelling = []
        for cells in codes[first]:
            text = ", ".join(filter(None, sheet.texts_of(cells)))
            name = " ".join(text.split())[:LONGEST_PLACE] or BLANK
            number = numbers.setdefault(folded(name), len(names))
            if number == len(names):
                names.append(name)
            of_spelling.append(number)
        return cls(names, np.array(of_spelling)[which])

    def with_spellings_joined(self, days: Array) -> tuple["RowPlaces", list[str]]:
        """Joins, and lists, the names that differ only in accents or punctuation and never share a date."""
        spellings = defaultdict(list)
        for number, name in enumerate(self.names):
            spellings[spelling_key(name) or name].append(number)
        target = np.arange(len(self.names))
        joined = []
        for numbers in (each for each in spellings.values() if each[1:]):
            own = [np.unique(days[self.of_row == number]) for number in numbers]
            if sum(map(len, own)) == np.unique(np.concatenate(own)).size:
                target[numbers] = max(zip(map(len, own), numbers, strict=True))[1]
                joined.append(" = ".join(self.names[number] for number in numbers))
        return RowPlaces(self.names, target[self.of_row]).only(np.ones(days.size, bool)), joined

    def only(self, kept: Array) -> "RowPlaces":
        present, of_row = np.unique(self.of_row[kept], return_inverse=True)
        return RowPlaces([self.names[each] for each in present.tolist()], of_row)

    def keys(self, days: Array) -> Array:
        """A number for each place and day."""
        return np.asarray((days - days.min()) * len(self.names) + self.of_row)


def filled_down(codes: Array) -> Array | None:
    """Fills the column's gaps, if it names each place once above its rows, as merged cells do."""
    named = np.flatnonzero(codes)
    if codes[0] == 0 or named.size > codes.size / 2 or np.unique(codes[named]).size < named.size:
        return None
    return np.asarray(codes[named[np.cumsum(codes > 0) - 1]])


def with_a_row_a_place(table: CaseTable, times: Sequence[int], places: Sequence[int]) -> CaseTable:
    """Gives the long form of a table with a column for each place. It ends with the place and the count."""
    if not places:
        raise InputError("No column beside the dates has counts. Name the column of places with --by.")
    sheet = table.sheet
    rows = np.tile(table.rows, len(places))
    titles = len(sheet.texts) + np.arange(len(places)).repeat(table.rows.size)
    counts = sheet.codes[table.rows][:, places].T.ravel()
    long = Sheet(
        codes=np.column_stack([sheet.codes[:, times][rows], titles, counts]),
        texts=[*sheet.texts, *(table.names[index] for index in places)],
        lines=sheet.lines[rows],
        widths=np.full(rows.size, len(times) + 2),
        separator=sheet.separator,
    )
    return replace(
        table,
        sheet=long,
        names=[*(table.names[index] for index in times), PLACE, COUNT],
        header=None,
        rows=np.arange(rows.size),
        rows_below=rows[:0],
        tags=(),
    )
