"""People from a table, joined to a map's districts by their names or codes."""

import re
from dataclasses import dataclass

from epigui.errors import InputError, quoted
from epigui.files.cases.numbers import is_number
from epigui.files.cases.sheet import Sheet
from epigui.files.cases.words import plain
from epigui.files.gis.breakdowns import rows_to_add
from epigui.files.gis.choices import MapFindings
from epigui.files.gis.properties import Rows, keys_of, listed, text_of
from epigui.files.gis.tables import Row, table_rows


def _key(value: object) -> str:
    """Gives it without case, accents, punctuation or a code's leading zeros."""
    return re.sub(r"[\W_]", "", plain(text_of(value).replace("&", "and"))).lstrip("0")


@dataclass(frozen=True)
class Join:
    rows: list[Row]
    """Those of the table that match, without the columns that say whose people they count."""
    districts: list[list[int]]
    """For each of them, the features that it describes. Rows that describe the same are to be added up."""
    separator: str


@dataclass(frozen=True)
class _Match:
    """A property of the map and a column of a sheet."""

    agreement: float
    sheet: str
    key: str
    column: str
    table: list[Row]


def _matches(own: dict[str, list[str]], sheet: str, table: list[Row]) -> list[_Match]:
    theirs = {column: {_key(row[column]) for row in table} - {""} for column in keys_of(table)}
    found = []
    for key, values in own.items():
        for column in theirs:
            shared = theirs[column].intersection(values)
            agreement: float = len(shared)
            if all(is_number(each) and len(each) < 4 for each in shared):  # Row numbers agree by chance.
                agreement = len(shared) / 1e6 if plain(key) == plain(column) else 0
            if agreement:
                found.append(_Match(agreement, sheet, key, column, table))
    return found


def _best_match(own: dict[str, list[str]], sheets: dict[str, Sheet], name: str) -> _Match | None:
    """Finds the pair that agrees most. Of equals the shortest sheet wins, since a longer has smaller areas."""
    matches = []
    errors = []
    for title, sheet in sheets.items():
        try:
            matches += _matches(own, title, table_rows(sheet, name))
        except InputError as error:  # A workbook may have a sheet of notes.
            errors.append(error)
    if len(errors) == len(sheets):
        raise errors[0]
    return max(matches, key=lambda each: (each.agreement, -len(each.table)), default=None)


def join(
    features: Rows,
    names: list[str],
    sheets: dict[str, Sheet],
    sheet: str | None,
    name: str,
    findings: MapFindings,
) -> Join:
    """Joins by the property, the sheet and the column that have most values in common."""
    notes = findings.notes
    findings.offer_sheets(sheets, sheet)
    own = {key: [_key(row.get(key)) for row in features] for key in keys_of(features)}
    best = _best_match(own, sheets if sheet is None else {sheet: sheets[sheet]}, name)
    if best is None:
        examples = f", such as {listed(list(filter(None, names))[:3])}" if any(names) else ""
        raise InputError(f"No column of {name} holds the map's names or codes{examples}. Add one that does.")
    findings.take_sheet(best.sheet)
    column = best.column
    places: dict[str, list[int]] = {}
    for index, value in enumerate(own[best.key]):
        places.setdefault(value, []).append(index)
    places.pop("", None)
    notes.append(f"{name} is joined by its column {quoted(column)} to the map's {quoted(best.key)}.")
    rows = [row for row in best.table if _key(row[column]) in places]
    kept, dividers = rows_to_add(rows, [_key(row[column]) for row in rows], column, name, notes)
    rows = [rows[index] for index in kept]
    found = {_key(row[column]): row[column] for row in rows}
    if unmatched := [
        names[index] or f"Feature {index + 1}"
        for index, value in enumerate(own[best.key])
        if value not in found
    ]:
        notes.append(f"These are not in the table, and have nobody: {listed(unmatched)}.")
    unused = [row[column] for row in best.table if (value := _key(row[column])) and value not in places]
    if unused:
        notes.append(f"These are not on the map, and are left out: {listed(list(dict.fromkeys(unused)))}.")
    if shared := [text for value, text in found.items() if len(places[value]) > 1]:
        notes.append(f"Several shapes share each of these rows' people: {listed(shared)}.")
    return Join(
        rows=[{key: text for key, text in row.items() if key not in (column, *dividers)} for row in rows],
        districts=[places[_key(row[column])] for row in rows],
        separator=sheets[best.sheet].separator,
    )
