"""Finds a table's column of places, and the map that they lie on."""

from contextlib import suppress

import numpy as np

from epigui.engine.reported.district_reports import MAX_PLACES
from epigui.engine.terrain import Map
from epigui.errors import InputError
from epigui.files.atlas.district_names import places_holding
from epigui.files.cases.choices import CaseChoices, CaseFindings
from epigui.files.cases.layout import CaseTable
from epigui.files.cases.reader import CaseFile
from epigui.files.cases.words import means
from epigui.files.district_counts.matching import index_of
from epigui.files.district_counts.places import HEADER

_MIN_PLACES = 3
_COLUMNS_TRIED = 12


def _possible_places(table: CaseTable, choices: CaseChoices, findings: CaseFindings) -> dict[str, list[str]]:
    """The names in each column that could hold places. Columns of words come before those of codes."""
    kinds = {index: table.kind(index) for index in range(len(table.names)) if index not in table.date_columns}
    words = [index for index, kind in kinds.items() if kind == "text"]
    numbers = [index for index, kind in kinds.items() if kind == "number"]
    codes = [
        index for index in numbers if means(table.names[index], "place") or means(table.names[index], "label")
    ]
    found = {}
    for index in words + [index for index in codes if not means(table.names[index], "age")]:
        cells = np.unique(table.sheet.codes[table.rows, index])
        if table.date_columns or cells.size < table.rows.size:
            found[table.names[index]] = table.sheet.texts_of(cells[cells > 0])
    found[HEADER] = [table.names[index] for index in numbers]
    # Single letters, such as S, I and R, are the codes of some regions only by chance.
    return {
        name: own
        for name, own in found.items()
        if _MIN_PLACES <= len(own) <= MAX_PLACES and max(map(len, own)) > 1
    }


def known_places(names: list[str] | tuple[str, ...], source: Map | None) -> int:
    """Counts those that could be districts of the map. Under half count as none."""
    if source is None or not source.district_names:
        return 0
    matches = map(index_of(source).match, names)
    known = sum(bool(each.district or each.candidates) for each in matches)
    return known if 2 * known >= len(names) else 0


def column_of_places(file: CaseFile, source: Map | None) -> str | None:
    """Finds the column with most districts of that map, or else of a region of the atlas."""
    columns: dict[str, list[str]] = {}
    with suppress(InputError):  # Reading the file says what is wrong.
        columns = file.read_with(_possible_places, CaseChoices(), CaseFindings())
    tried = list(columns)[:_COLUMNS_TRIED]
    known = {name: known_places(columns[name], source) for name in tried}
    if not any(known.values()):
        known = {
            name: max((each.matched for each in places_holding(columns[name])), default=0) for name in tried
        }
    return max(known, key=known.__getitem__) if any(known.values()) else None
