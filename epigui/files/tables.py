"""Tables out, as CSV."""

import csv
import io
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TextIO

import numpy as np

from epigui.engine.arrays import Array
from epigui.files.atomic import replacing

Table = Mapping[str, Array]
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def as_text(text: str) -> str:
    """A spreadsheet would run text that starts like a formula; an apostrophe keeps it text."""
    return (
        f"'{text}" if text.startswith(_FORMULA_STARTS) or text.lstrip().startswith(_FORMULA_STARTS) else text
    )


def _cells(column: Array, european: bool) -> Iterable[object]:
    def cell(value: object) -> object:
        if isinstance(value, float):
            text = "" if np.isnan(value) else f"{value:.{7 if column.dtype == np.float32 else 15}g}"
            return text.replace(".", ",") if european else text
        return as_text(value) if isinstance(value, str) else value

    values: list[object] = column.tolist()
    return values if column.dtype.kind in "iuM" else map(cell, values)


def write_tables(stream: TextIO, tables: Iterable[Table], european: bool = False) -> None:
    """One header, then the rows of each table. `european` means semicolons and decimal commas."""
    writer = csv.writer(stream, delimiter=";" if european else ",", lineterminator="\n")
    for number, table in enumerate(tables):
        if number == 0:
            writer.writerow(map(as_text, table))
        writer.writerows(zip(*(_cells(column, european) for column in table.values()), strict=True))


def save_tables(path: Path, tables: Iterable[Table], european: bool = False) -> None:
    # Without the mark, Excel reads UTF-8 as the local code page.
    with (
        replacing(path) as draft,
        draft.open("w", encoding="utf-8-sig" if european else "utf-8", newline="") as file,
    ):
        write_tables(file, tables, european)


def table_bytes(tables: Iterable[Table], european: bool = False) -> bytes:
    """With a byte-order mark, so that Excel reads words and symbols rightly."""
    text = io.StringIO()
    write_tables(text, tables, european)
    return text.getvalue().encode("utf-8-sig", errors="replace")
