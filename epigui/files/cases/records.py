"""Tables in JSON: a list of objects, such a list inside an object, JSON lines, or an object of columns."""

import json
import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any, Literal

from epigui.errors import InputError
from epigui.files.cases.sheet import MAX_WORKBOOK_CELLS, Report, Sheet, cell_text, sheet_of_rows
from epigui.files.cases.stamps import read_stamp
from epigui.files.json_text import parse_json, without_wrapping
from epigui.files.text import loose_text

JSON_SUFFIXES = (".json", ".jsonl", ".ndjson")
LARGEST_JSON = 100_000_000
_MAX_TABLES = 1000
_NEXT_LINE = re.compile(r"(?<=\})[ \t]*(?=[\r\n]\s*\{)")
_GEOJSON = re.compile(
    r'"type"\s*:\s*"(Feature|FeatureCollection|Topology)"|\A\s*\{[^{]*"(coordinates|geometries)"\s*:\s*\['
)
_Records = list[dict[str, Any]]


def is_json(text: str) -> bool:
    start = without_wrapping(text[:20_000])
    # With other text before it, it is refused as JSON rather than misread as a table.
    return bool(
        re.match(r'\s*(\{\s*["}]|\[\s*[{\["\]])', start) or re.search(r'(?m)^ *\{\s+"[^"\n]*" ?:', start)
    )


def json_holds(content: bytes) -> Literal["map", "cases"] | None:
    """Judges by the start of a file."""
    start = loose_text(content)
    if not is_json(start):
        return None
    if _GEOJSON.search(start):
        return "map"
    return "cases" if re.search(r"\[\s*\{|\}\s*\{|\d[-/]\d\d?[-/]\d", start) else None


def _flat(record: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    cells: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, dict):
            cells |= _flat(value, f"{prefix}{key}.")
        elif not isinstance(value, list):
            cells[prefix + key] = value
    return cells


def _is_list_of(value: Any, kind: type) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(each, kind) for each in value)


def _tables(value: Any, title: str) -> Iterator[tuple[str, _Records | list[list[Any]]]]:
    if _is_list_of(value, list):
        yield title, value
    elif isinstance(value, list) and (records := [each for each in value if isinstance(each, dict)]):
        yield title, [row for record in records for row in _rows_of(record)]
    elif isinstance(value, dict) and value:
        if all(map(read_stamp, islice(value, 20))):
            dated = {
                key: each if isinstance(each, dict) else {title or "value": each}
                for key, each in value.items()
            }
            yield title, [{"date": key} | _flat(each) for key, each in dated.items()]
            return
        columns = {
            key: each
            for key, each in value.items()
            if isinstance(each, list) and each and not isinstance(each[0], dict | list)
        }
        if len(columns) > 1 and len(set(map(len, columns.values()))) == 1:
            yield title, [list(columns), *map(list, zip(*columns.values(), strict=True))]
        for key, each in value.items():
            yield from _tables(each, f"{title}.{key}" if title else key)


def _rows_of(record: dict[str, Any]) -> _Records:
    """Gives a record's rows. One that holds records, as a region holds its days, lends them its own fields."""
    own = _flat(record)
    inner = next(filter(_has_dated_records, record.values()), None)
    return [own] if inner is None else [own | _flat(each) for each in inner]


def _has_dated_records(value: Any) -> bool:
    return _is_list_of(value, dict) and any(
        isinstance(each, str) and read_stamp(each) for each in value[0].values()
    )


def _is_whole(line: str) -> bool:
    try:
        return isinstance(json.loads(line), dict)
    except (ValueError, RecursionError):
        return False


def sheets_of_json(text: str, name: str, report: Report) -> dict[str, Sheet]:
    if len(text) > LARGEST_JSON:
        raise InputError(
            f"{name} is over {LARGEST_JSON // 1_000_000} MB, the limit for JSON. Use its CSV form."
        )
    if _GEOJSON.search(text[:500_000]):
        raise InputError(f"{name} is GeoJSON, which is a map and not a table of cases. Import it as a map.")
    text = without_wrapping(text)
    if (end := _NEXT_LINE.search(text)) and _is_whole(text[: end.start()]):
        text = f"[{_NEXT_LINE.sub(',', text)}]"
    document = parse_json(text, name, "a table", lambda: report(0))
    sheets: dict[str, Sheet] = {}
    cells = 0
    for title, table in _tables(document, ""):
        entries: list[Any] = table
        keyed = isinstance(entries[0], dict)
        names = list(dict.fromkeys(chain.from_iterable(entries))) if keyed else []
        cells += len(entries) * (len(names) if keyed else max(map(len, entries)))
        if cells > MAX_WORKBOOK_CELLS or len(sheets) == _MAX_TABLES:
            raise InputError(
                f"{name} has more than {MAX_WORKBOOK_CELLS:,} cells or {_MAX_TABLES:,} tables. Keep the "
                f"part that you need."
            )
        rows = chain([names], (map(each.get, names) for each in entries)) if keyed else entries
        texts = (["" if cell is None else cell_text(cell) for cell in row] for row in rows)
        sheets[title] = sheet_of_rows(enumerate(texts, int(not keyed)), name, "", lambda: report(0.5))
    if not sheets:
        raise InputError(
            f'{name} holds no records. It needs a list such as [{{"date": "2020-03-31", "cases": 4}}].'
        )
    return sheets
