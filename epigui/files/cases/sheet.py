"""A file's cells as a grid. Each distinct text is kept once, so a large table is small and quick to filter."""

import csv
import datetime
import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import chain, count, islice
from typing import IO

import numpy as np
from python_calamine import CalamineWorkbook, SheetTypeEnum

from epigui.arrays import Array
from epigui.errors import InputError
from epigui.files.cases.numbers import is_number
from epigui.files.cases.stamps import read_stamp

MAX_CELLS = 150_000_000
MAX_WORKBOOK_CELLS = 30_000_000
_LARGEST_UNPACKED = 1_500_000_000
_CELLS_A_CHUNK = 40_000
_SPACES = " "
_QUOTED_LINE = re.compile(r'(?<![^\r\n])"((?:[^"\r\n]|"")++)"(?![^\r\n])')
Report = Callable[[float], None]


@dataclass(frozen=True, eq=False)
class Sheet:
    codes: Array
    """Rows and columns of indices into `texts`; 0 is an empty cell."""
    texts: list[str]
    lines: Array
    """The line of the file at which each row ends."""
    widths: Array
    separator: str

    def texts_of(self, codes: Array) -> list[str]:
        return [self.texts[code] for code in codes.tolist()]

    def row(self, index: int) -> list[str]:
        return self.texts_of(self.codes[index])


def sheet_of_rows(
    rows: Iterator[tuple[int, list[str]]], name: str, separator: str, tick: Callable[[], None]
) -> Sheet:
    codes = defaultdict(count(1).__next__, {"": 0})
    cells = []
    lines = []
    widths = []
    total = 0
    widest = 0
    while chunk := list(islice(rows, max(1, _CELLS_A_CHUNK // (widest or 400)))):
        numbers, parts = zip(*chunk, strict=True)
        lines.append(np.array(numbers, np.int32))
        widths.append(np.fromiter(map(len, parts), np.int32))
        total += len(chunk)
        widest = max(widest, int(widths[-1].max()), 1)
        if total * widest > MAX_CELLS:
            raise InputError(
                f"{name} has more than {MAX_CELLS:,} cells. Remove the columns or rows that you do not need."
            )
        cells.append(np.fromiter(map(codes.__getitem__, chain.from_iterable(parts)), np.int32))
        tick()
    texts = defaultdict(count(1).__next__, {"": 0})
    trimmed = np.fromiter((texts[text.strip().strip("\ufeff\u200b\x1a\0")] for text in codes), np.int32)
    none = [np.zeros(0, np.int32)]
    width = np.concatenate(widths or none)
    grid = np.zeros((total, max(widest, 1)), np.int32)
    grid[np.arange(grid.shape[1]) < width[:, None]] = trimmed[np.concatenate(cells or none)]
    return Sheet(grid, list(texts), np.concatenate(lines or none), width, separator)


def _split(lines: Iterable[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    if separator == _SPACES:
        for number, line in enumerate(lines, 1):
            wide = re.split(r"\s{2,}", line.strip())
            yield number, wide if len(wide) > 1 else line.split()
    else:
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        for row in reader:
            yield reader.line_num, row


def _separator(text: str) -> str:
    """The one that yields the most dates and numbers."""
    if stated := re.match(r'"?sep=([^\s"]|\t)"?\s', text):
        return stated[1]
    sample = [line[:5000] for line in text[:300_000].splitlines()[:150] if line.strip()]

    def clean_cells(separator: str) -> int:
        return sum(
            bool(read_stamp(cell.strip()) or is_number(cell))
            for _, row in _split(sample, separator)
            for cell in row[:40]
        )

    best = max("\t;|,~^", key=lambda each: (clean_cells(each), sum(each in line for line in sample)))
    return best if clean_cells(best) >= len(sample) / 3 else max((best, ":", _SPACES), key=clean_cells)


def _unwrapped(text: str) -> str:
    """Undoes what a spreadsheet does that took each line for one cell: a separator after it, or quotes."""
    for mark in ";,|\t":
        lines = [line.rstrip(" ") for line in text[:100_000].splitlines()[:150] if line.strip()]
        stray = sum(line.endswith(mark) and mark not in line.rstrip(mark) for line in lines)
        if stray > 0.7 * len(lines):
            text = re.sub(rf"(?<![{mark}])[{mark}]+ *(?=[\r\n]|\Z)", "", text)
    lines = [line for line in text[:100_000].splitlines()[:150] if line.strip()]
    whole = [line for line in lines if _QUOTED_LINE.fullmatch(line) and re.search("[,;\t]", line)]
    # Some quote only the lines that had quotation marks of their own.
    if 1 < len(whole) == len(lines) or any(re.search('[,;\t]""|""[,;\t]', line) for line in whole):
        return _QUOTED_LINE.sub(lambda line: line[1].replace('""', '"'), text)
    return text


def sheet_of_text(text: str, name: str, report: Report) -> Sheet:
    if not text.lstrip('"').startswith("sep="):
        text = _unwrapped(text)
    stream = io.TextIOWrapper(buffer := io.BytesIO(text.encode(errors="replace")), "utf-8", newline="")
    size = len(buffer.getbuffer())
    try:
        separator = _separator(text)
        sheet = sheet_of_rows(
            _split(stream, separator), name, separator, lambda: report(buffer.tell() / size)
        )
    except csv.Error:
        raise InputError(
            f"{name} has a cell of over 130,000 characters, or a quotation mark that is never closed. Correct it."
        ) from None
    for row in np.flatnonzero(np.diff(sheet.lines, prepend=0) > 1)[:1000].tolist():
        rest = (line for cell in sheet.row(row) for line in cell.splitlines()[1:])
        if any(
            separator in line and any(read_stamp(part.strip('" ')) for part in line.split(separator))
            for line in rest
        ):
            line = sheet.lines[row - 1] + 1 if row else 1
            raise InputError(
                f"{name} has a quotation mark on line {line} that swallows the rows after it. Close or remove it."
            )
    return sheet


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def cell_text(value: object) -> str:
    if isinstance(value, float):
        # A fourth decimal keeps 1.234 from looking like a thousand.
        return str(int(value)) if value.is_integer() else re.sub(r"(\.\d{3})$", r"\g<1>0", repr(value))
    return value.isoformat()[:10] if isinstance(value, datetime.date) else str(value)


def _check_workbook(content: bytes, name: str) -> None:
    """Refuses a vast one. The reader lays a sheet out whole, so one far-off cell could exhaust memory."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > _LARGEST_UNPACKED:
            raise InputError(f"{name} unpacks to more than 1.5 GB. Save the one sheet that you need as CSV.")
        for entry in archive.namelist():
            if entry.startswith("xl/worksheets/") and entry.endswith(".xml"):
                with archive.open(entry) as file:
                    _check_span(file, name)


def _check_span(sheet: IO[bytes], name: str) -> None:
    rows = 1
    columns = 1
    while part := sheet.read(1 << 22):
        if filled := re.findall(rb'c r="([A-Z]{1,3})([0-9]{1,7})"[^>]*(?<!/)>', part):
            letters = max({each for each, _ in filled}, key=lambda each: (len(each), each))
            column = sum((letter - 64) * 26**power for power, letter in enumerate(letters[::-1]))
            columns = max(columns, column)
            rows = max(rows, int(filled[-1][1]))
        if rows * columns > MAX_WORKBOOK_CELLS:
            raise InputError(
                f"A sheet of {name} spans more than {MAX_WORKBOOK_CELLS:,} cells. Save the part that you need as CSV."
            )


@contextmanager
def _reading_workbook(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException:  # The reader's panics are not Exceptions.
        raise InputError(
            f"{name} is not a readable workbook: it is damaged, protected by a password, or something "
            f"else. Save it again as xlsx or CSV."
        ) from None


def sheets_of_workbook(content: bytes, name: str, report: Report) -> dict[str, Sheet]:
    with _reading_workbook(name):
        if content.startswith(b"PK"):
            _check_workbook(content, name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    titles = [each.name for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    sheets = {}
    for index, title in enumerate(titles):
        with _reading_workbook(name):
            rows = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
        texts = ((number, list(map(cell_text, row))) for number, row in enumerate(rows, 1))
        sheets[title] = sheet_of_rows(texts, name, "", partial(report, index / len(titles)))
    return sheets
