"""Reads age groups, their people and their contact matrices from a CSV file or a workbook."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from epigui.arrays import Array
from epigui.errors import InputError, quoted
from epigui.files.cases.choices import Question
from epigui.files.cases.numbers import decimal_mark, is_number, read_number
from epigui.files.cases.reader import CaseFile
from epigui.files.cases.sheet import Sheet
from epigui.files.cases.words import folded
from epigui.people.ages import MAX_GROUPS, OLDEST_GROUP, SETTINGS, Ages, Setting, labels_of

_MAX_CELLS = 1_000_000
_LAYOUT = "Give the columns setting, age and people, and then one of contacts for each group, such as with_0."
_HEADINGS = {
    "setting": "setting|settings|location|place|layer",
    "age": "ages?|age ?groups?|groups?|age ?bands?|age ?class",
    "people": "people|population|pop|persons",
}
_SETTING_WORDS: dict[Setting, str] = {
    "home": "homes?|households?",
    "school": "schools?",
    "work": "work|workplaces?",
    "other": "others?|other locations|community|elsewhere",
}
_ALL_SETTINGS = "all|total|all locations"
_AGE = re.compile(
    r"(?:with|contacts?|ages?d?|\s)*"
    r"(?:(?:<|under) ?(?P<under>\d{1,3})"
    r"|(?:>=|≥)? ?(?P<first>\d{1,3})(?:[.,]0+)? ?(?:(?:[-–—]|to| ) ?(?P<last>\d{1,3})|\+|plus|and over|and older)?)"
    r" ?(?:years?|yrs?|y)?"
)
_RECIPROCAL_WITHIN = 0.25
"""Beyond this share of all meetings, the user is told that the two directions disagree."""


class _Band(NamedTuple):
    first: int
    last: int | None


class _ContactRow(NamedTuple):
    place: str
    """Where it is, as a message names it."""
    setting: str
    band: _Band
    people: float | None
    contacts: dict[int, float]
    """By the first year of the group that is met."""


def _plain(text: str) -> str:
    return folded(text[:100].replace("_", " ")).strip("'=\":. ")


def _band(text: str) -> _Band | None:
    """Reads such labels as 5, 5-9, 65+, <5 and with_5."""
    match = _AGE.fullmatch(_plain(text))
    if match is None:
        return None
    if match["under"]:
        return _Band(0, int(match["under"]) - 1)
    return _Band(int(match["first"]), int(match["last"]) if match["last"] else None)


def _setting(text: str) -> str | None:
    if re.fullmatch(_ALL_SETTINGS, _plain(text)):
        return "all"
    return next((name for name, words in _SETTING_WORDS.items() if re.fullmatch(words, _plain(text))), None)


@dataclass(frozen=True)
class _Table:
    sheet: Sheet
    title: str
    name: str
    header: int
    columns: dict[str, int]
    """Those of `_HEADINGS` that it has."""
    met: dict[int, int]
    """By column of contacts, its group's first year."""

    @classmethod
    def find(cls, sheet: Sheet, title: str, name: str) -> "_Table | None":
        for index in np.flatnonzero(sheet.codes.any(axis=1)).tolist():
            cells = sheet.row(index)
            met = {column: band.first for column, text in enumerate(cells) if (band := _band(text))}
            columns = {
                key: column
                for column, text in enumerate(cells)
                for key, words in _HEADINGS.items()
                if re.fullmatch(words, _plain(text))
            }
            if len(met) > 1 and min(met) > 0 and min(met) - 1 not in columns.values():
                columns.setdefault("age", min(met) - 1)  # The corner of a plain matrix.
            elif len(met) > 1 and columns.get("people", 0) > 0 and "setting" not in columns:
                columns.setdefault("age", columns["people"] - 1)
            if "age" in columns and (met or "people" in columns):
                return cls(sheet, title, name, index, columns, met)
        return None

    def _place(self, index: int) -> str:
        sheet = f", sheet {quoted(self.title)}" if self.title else ""
        return f"Row {self.sheet.lines[index]} of {self.name}{sheet}"

    def _decimal_mark(self) -> str:
        """Finds it from the contacts, which are never thousands, or else from all the numbers."""
        body = self.sheet.codes[self.header + 1 :]
        contacts = "".join(filter(is_number, self.sheet.texts_of(np.unique(body[:, list(self.met)]))))
        if "," in contacts or "." in contacts:
            return "comma" if contacts.count(",") > contacts.count(".") else "point"
        try:
            return decimal_mark(self.sheet.texts_of(np.unique(body)), self.sheet.separator)[0]
        except Question:
            raise InputError(
                f"{self.name} has numbers that could be thousands or decimals. Write its people as plain digits."
            ) from None

    def _contacts(self, cells: list[str], place: str, mark: str) -> dict[int, float]:
        headings = self.sheet.row(self.header)
        beyond = range(max(self.met, default=len(cells)) + 1, len(cells))
        count = sum(bool(cells[column]) for column in self.met)
        count += sum(is_number(cells[column]) and not headings[column] for column in beyond)
        if count != len(self.met):
            raise InputError(
                f"{place} has {count} contacts for {len(self.met)} age groups, so the matrix is not square. "
                "Give one for each group, and 0 for none."
            )
        return {first: _amount(cells[column], place, mark, "contacts") for column, first in self.met.items()}

    def rows(self) -> Iterator[_ContactRow]:
        headings = self.sheet.row(self.header)
        if len(set(self.met.values())) < len(self.met):
            raise InputError(f"{self._place(self.header)} names an age group twice. Give each one column.")
        mark = self._decimal_mark()
        setting = _setting(Path(self.title).stem) or "all"
        for index in range(self.header + 1, len(self.sheet.codes)):
            cells = self.sheet.row(index)
            own = {key: cells[column] for key, column in self.columns.items()}
            is_total = any(re.fullmatch("totals?|sum|all|all ages", _plain(text)) for text in own.values())
            band = _band(own["age"])
            if band and band.first > OLDEST_GROUP:
                band = None
            is_note = sum(map(is_number, cells)) == 0 and (band is None or not self.met)
            if cells == headings or is_note or (is_total and band is None):
                continue
            place = self._place(index)
            if band is None:
                raise InputError(
                    f"{place} gives {quoted(own['age'])} as its age. Write the group's first year, up to "
                    f"{OLDEST_GROUP}, such as 5, or its range as text, such as 5-9."
                )
            if text := own.get("setting"):  # An empty or merged cell goes on with the setting above.
                setting = _setting(text) or ""
                if not setting:
                    raise InputError(
                        f"{place} has the setting {quoted(text)}. Write one of {', '.join(SETTINGS)} or all."
                    )
            people = _amount(own["people"], place, mark, "people") if own.get("people") else None
            yield _ContactRow(place, setting, band, people, self._contacts(cells, place, mark))


def _amount(text: str, place: str, mark: str, what: str) -> float:
    number = read_number(text, mark)
    if number is None and what == "people":
        number = read_number(text, "point" if mark == "comma" else "comma")
    if number is None:
        raise InputError(f"{place} gives {quoted(text)} as its {what}, which is not a number. Correct it.")
    if number < 0:
        raise InputError(f"{place} has negative {what}, {text}. Give 0 or more.")
    return number


def _pyramid(rows: list[_ContactRow], name: str) -> dict[int, float]:
    people: dict[int, float] = {}
    for row in rows:
        if row.people is not None and people.setdefault(row.band.first, row.people) != row.people:
            raise InputError(
                f"{row.place} has other people aged {row.band.first} than an earlier row. Make them the same."
            )
    if not people:
        raise InputError(f"{name} does not say how many are of each age. Add a column called people.")
    for row in rows:
        if not people.get(row.band.first):
            raise InputError(
                f"{row.place} has no people. Give their number, or merge the group with another."
            )
    return dict(sorted(people.items()))


def _check_bands(rows: list[_ContactRow], bands: list[int]) -> None:
    following = dict(pairwise(bands))
    for row in rows:
        first, last = row.band
        if first == bands[0] != 0:
            raise InputError(f"{row.place} has the youngest group, which begins at {first}. Begin at age 0.")
        # Both 0-4 and 0-5 are used for those under 5.
        if last is not None and first in following and following[first] not in (last, last + 1):
            raise InputError(
                f"{row.place} ends at age {last}, and the next group begins at {following[first]}. "
                "Make each group begin where the one before ends."
            )


def _matrix(rows: list[_ContactRow], bands: list[int]) -> Array:
    """Makes one setting's matrix of its rows, in whichever order they and the columns come."""
    by_first: dict[int, _ContactRow] = {}
    for row in rows:
        if by_first.setdefault(row.band.first, row) is not row:
            raise InputError(
                f"{row.place} repeats the group that begins at {row.band.first}. Give one row for each setting "
                "and group, and name the settings in a column or by their sheets."
            )
        if row.band.first not in row.contacts:
            raise InputError(
                f"{row.place} has a group that begins at {row.band.first} and has no column, so the matrix is "
                "not square. Give each group a row and a column."
            )
        if sorted(row.contacts) != bands:
            raise InputError(f"{row.place} has other age groups than the first sheet. Make them the same.")
    if missing := set(bands) - by_first.keys():
        raise InputError(
            f"{rows[-1].place} ends a matrix that is not square: it has no row for the group that begins at "
            f"{min(missing)}. Give each group a row and a column."
        )
    return np.array([[by_first[own].contacts[met] for met in bands] for own in bands])


def _contacts(rows: list[_ContactRow], bands: list[int], warn: Callable[[str], None]) -> dict[Setting, Array]:
    settings = dict.fromkeys(row.setting for row in rows)
    matrices = {each: _matrix([row for row in rows if row.setting == each], bands) for each in settings}
    named = {each: matrices[each] for each in SETTINGS if each in matrices}
    if not named:
        return {"other": matrices["all"]}
    if "all" in matrices:
        warn("The matrix of all settings is left out, since the file also gives them one by one.")
    return named


def read_ages(path: Path, groups: Sequence[int] | None, warn: Callable[[str], None]) -> Ages:
    """Reads a file's ages, in its own groups unless others are given."""
    file = CaseFile.open(path)
    if sum(sheet.codes.size for sheet in file.sheets.values()) > _MAX_CELLS:
        raise InputError(
            f"{file.name} has over {_MAX_CELLS:,} cells, too many for a table of ages. {_LAYOUT}"
        )
    rows: list[_ContactRow] = []
    unread = []
    for title, sheet in file.sheets.items():
        if table := _Table.find(sheet, title, file.name):
            rows += table.rows()
        elif any(map(is_number, sheet.texts)):
            unread.append(f"The sheet {quoted(title)} names no age groups in a heading, so it is left out.")
    meetings = [row for row in rows if row.contacts]
    if not meetings:
        raise InputError(f"{file.name} has no table of ages and contacts. {_LAYOUT}")
    for remark in (*file.unread, *unread):
        warn(remark)
    bands = sorted(meetings[0].contacts)
    contacts = _contacts(meetings, bands, warn)
    _check_bands(meetings, bands)
    pyramid = _pyramid(rows, file.name)
    if groups is None and len(bands) > MAX_GROUPS:
        raise InputError(
            f"{file.name} has {len(bands)} age groups, and the limit is {MAX_GROUPS}. Merge some, in the file "
            "or with --age-groups."
        )
    if groups and not set(groups) <= set(bands):
        warn(
            f"These groups cut through the file's ({', '.join(labels_of(bands))}), within which ages are alike."
        )
    ages = Ages.merged(pyramid, bands, contacts, bands if groups is None else groups, name=path.name[:200])
    people = np.add.reduceat(list(pyramid.values()), np.searchsorted(list(pyramid), bands))
    met = people[:, None] * sum(contacts.values())
    if np.abs(met - met.T).sum() > _RECIPROCAL_WITHIN * 2 * met.sum():
        warn(
            f"In {file.name}, groups disagree on how often they meet each other, so the mean is taken. Check "
            "that each row holds the contacts of one person of its own group."
        )
    return ages
