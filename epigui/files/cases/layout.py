"""Finds the table among a sheet's titles, footnotes and other tables."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from epigui.arrays import Array
from epigui.errors import unknown_name
from epigui.files.cases.numbers import is_missing, is_number
from epigui.files.cases.sheet import Sheet
from epigui.files.cases.stamps import read_stamp
from epigui.files.cases.times import SPREADSHEET_DAYS, whole_number
from epigui.files.cases.words import MONTHS, folded, plain

_ROWS_SEARCHED = 300
_ROWS_SAMPLED = 400
_TAG = re.compile(r"#[a-z]\w*( *\+\w+)*", re.IGNORECASE)


@lru_cache(maxsize=20_000)
def kind_of(text: str) -> str:
    """blank, date, number or text."""
    if is_missing(text):
        return "blank"
    if read_stamp(text):
        return "date"
    return "number" if is_number(text) else "text"


def _is_value(text: str) -> bool:
    return kind_of(text) in ("date", "number") or whole_number(text) is not None or plain(text[:20]) in MONTHS


@dataclass(frozen=True, eq=False)
class CaseTable:
    sheet: Sheet
    names: list[str]
    header: int | None
    rows: Array
    """The sheet's rows that are under the header and not empty."""
    rows_below: Array
    """Those that belong to another table."""
    date_columns: list[int]
    """If the table is wide, the columns whose names are dates."""
    tags: Sequence[str] = ()
    """The Humanitarian Exchange Language's tags under the names, such as #date. They name columns too."""

    @property
    def titles(self) -> list[str]:
        """The lines above the header."""
        return [" ".join(self.sheet.row(row)).strip() for row in range(min(self.header or 0, _ROWS_SEARCHED))]

    def column(self, name: str) -> int:
        for matches in (lambda each: each == name, lambda each: folded(each) == folded(name)):
            for index, each in enumerate(self.names):
                if matches(each):
                    return index
        if name and name in self.tags:
            return self.tags.index(name)
        raise unknown_name("column", name, self.names)

    def sample(self, column: int) -> list[str]:
        """Filled cells from all along the column."""
        codes = self.sheet.codes[self.rows, column]
        codes = codes[codes > 0]
        return self.sheet.texts_of(codes[:: 1 + codes.size // _ROWS_SAMPLED])

    def kind(self, column: int) -> str:
        kinds = [kind for text in self.sample(column) if (kind := kind_of(text)) != "blank"]
        return max(("date", "number", "text"), key=kinds.count) if kinds else "blank"


def _columns_of(kinds: Sequence[str], wanted: str) -> set[int]:
    return {index for index, kind in enumerate(kinds) if kind == wanted}


def _is_tag_row(row: list[str]) -> bool:
    return sum(map(bool, row)) > 1 and all(_TAG.fullmatch(text) for text in row if text)


def _mark_spreadsheet_days(kinds: list[list[str]], rows: list[list[str]]) -> None:
    """Marks a wide header's dates as such, where a spreadsheet has saved them as 44079, 44080 and so on."""
    for row_kinds, row in zip(kinds, rows, strict=True):
        columns = sorted(_columns_of(row_kinds, "number"))
        if len(columns) >= 3:
            days = [whole_number(row[column]) or 0 for column in columns]
            steps = set(np.abs(np.diff(days)).tolist())
            if "date" not in row_kinds and steps in ({1}, {7}) and days[0] in SPREADSHEET_DAYS:
                for column in columns:
                    row_kinds[column] = "date"
            return


def _is_wide_header(kinds: list[list[str]], at: int) -> bool:
    dates = _columns_of(kinds[at], "date")
    below = [kind for row in kinds[at + 1 : at + 4] for kind in row]
    under = [row[column] for row in kinds[at + 1 : at + 4] for column in dates]
    return (
        len(dates) >= 2
        and len(dates) > kinds[at].count("number")
        and under.count("number") > 2 * below.count("date")
    )


def _first_data_row(kinds: list[list[str]], rows: list[list[str]]) -> tuple[int, int] | None:
    """The row and the column at which a run of times begins."""
    for wanted, beside in (("date", 1), ("number", 1), ("date", 0)):
        for at, row in enumerate(kinds):
            following = kinds[at + 1 : at + 4]
            if row.count("number") < beside:
                continue
            if wanted == "number" and any("date" in each for each in (row, *following)):
                continue
            for column in sorted(_columns_of(row, wanted)):
                run = sum(each[column] == wanted for each in following)
                if run >= min(2, len(following)) or (run and at == len(kinds) - 3):
                    while at > 0 and kinds[at - 1][column] == wanted:
                        at -= 1
                    return at, column
    for at, row in enumerate(kinds):
        if at and "date" in row and any(rows[at - 1]):
            return at, row.index("date")
    return None


def _header_above(kinds: list[list[str]], rows: list[list[str]], first: int) -> int | None:
    filled = sum(map(bool, rows[first]))
    for at in range(first - 1, max(first - 4, -1), -1):
        cells = list(zip(rows[at], kinds[at], strict=True))
        named = sum(bool(text) and kind in ("text", "blank") for text, kind in cells)
        is_wide_enough = named >= 2 or filled == 1 or (filled == 2 and not rows[at][0])
        if named > kinds[at].count("number") and is_wide_enough:
            # A row of units may stand between the header and the data.
            words = {text for text, kind in cells if kind == "text" and text[0] not in "(["}
            is_units = at > 0 and len(words) < 2 and kinds[at - 1].count("text") >= max(named, 2)
            return at - 1 if is_units else at
    return None


def _end_of_table(sheet: Sheet, rows: Array, header: list[str], column: int) -> int:
    """Finds where another table starts: at a row of words, after a gap or under the same first name."""
    codes = sheet.codes[rows, column]
    texts = {code: sheet.texts[code] for code in np.unique(codes).tolist()}
    words = [code for code, text in texts.items() if not text.isdecimal() and not _is_value(text)]
    for index in np.flatnonzero(np.isin(codes, words))[:5000].tolist():
        row = sheet.row(rows[index])
        kinds = [kind_of(text) for text in row]
        if (
            index < 2
            or kinds.count("text") < 2
            or "number" in kinds
            or list(map(folded, row)) == list(map(folded, header))
        ):
            continue
        after_gap = rows[index] - rows[index - 1] > 1 or np.count_nonzero(sheet.codes[rows[index - 1]]) == 1
        if after_gap or folded(row[column]) == folded(header[column]):
            return int(index)
    return len(rows)


def _names(cells: list[str]) -> list[str]:
    names: dict[str, None] = {}
    for number, cell in enumerate(cells, 1):
        name = " ".join(cell.split()) or f"column {number}"
        names[f"{name} ({number})" if name in names else name] = None
    return list(names)


def find_table(sheet: Sheet, named: Sequence[str] = ()) -> CaseTable | None:
    """Finds the header and the rows. A row that has all the columns `named` by the user is the header."""
    filled = np.flatnonzero(sheet.codes.any(axis=1))
    searched = min(_ROWS_SEARCHED, max(8, 200_000 // sheet.codes.shape[1]))
    rows = [sheet.row(index) for index in filled[:searched]]
    tags: list[str] = []
    tagged = next((at for at in range(1, len(rows)) if _is_tag_row(rows[at])), None)
    if tagged is not None and sum(map(bool, rows[tagged - 1])) >= sum(map(bool, rows[tagged])):
        tags = rows.pop(tagged)
        filled = np.delete(filled, tagged)
    kinds = [[kind_of(text) for text in row] for row in rows]
    if not any(row.count("date") > 1 for row in kinds):
        _mark_spreadsheet_days(kinds, rows)
    run = _first_data_row(kinds, rows)
    wide = next((at for at in range(len(rows)) if _is_wide_header(kinds, at)), None)
    if wide is not None and run and run[0] < wide and kinds[run[0]][run[1]] == "date":
        wide = None
    header: int | None
    if wide is not None:
        header = wide
        first = wide + 1
        column = min(_columns_of(kinds[wide], "date"))
    elif run:
        first, column = run
        header = _header_above(kinds, rows, first)
    else:
        return None
    wanted = set(map(folded, named))
    if wanted and (header is None or not wanted <= set(map(folded, rows[header]))):
        for at, row in enumerate(rows):
            if wanted <= set(map(folded, row)):
                header = at
                wide = None
                column = list(map(folded, row)).index(folded(named[0]))
                break
    cells = [""] * len(rows[0]) if header is None else rows[header]
    body = filled[first if header is None else header + 1 :]
    if wide is None:
        end = _end_of_table(sheet, body, cells, column)
    else:
        end = next((at - first for at in range(first, len(rows)) if _is_wide_header(kinds, at)), len(body))
    return CaseTable(
        sheet=sheet,
        names=_names(cells),
        header=None if header is None else int(filled[header]),
        rows=body[:end],
        rows_below=body[end:],
        date_columns=[] if wide is None else sorted(_columns_of(kinds[wide], "date")),
        tags=tags,
    )
