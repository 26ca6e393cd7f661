"""What a briefing holds, whatever its format. All of its text is plain, and only `markup` makes HTML of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from epigui.charts.export.figures import Maps
from epigui.charts.plots.plot import Plot

Tone = Literal["title", "chapter", "heading", "plain", "point", "answer", "note", "warning", "command"]


@dataclass(frozen=True)
class Paragraph:
    text: str
    tone: Tone = "plain"
    lead: str = ""
    """It stands before the text, in bold."""

    @property
    def is_heading(self) -> bool:
        return self.tone in ("title", "chapter", "heading")


class GridCell(NamedTuple):
    text: str
    detail: str = ""
    """It stands below the text, in smaller type."""
    line: int | None = None
    """The branch whose line in the charts it shows."""


@dataclass(frozen=True)
class GridRow:
    cells: Sequence[GridCell]
    is_key: bool = False

    @property
    def is_heading(self) -> bool:
        """Its one cell spans the table."""
        return len(self.cells) == 1


@dataclass(frozen=True)
class Grid:
    """A table whose first column names its rows."""

    head: Sequence[GridCell]
    rows: Sequence[GridRow]
    widths: Sequence[float]
    """In proportion to one another."""
    has_figures: bool = True
    """Else its cells are prose."""


class Illustration(NamedTuple):
    """The figure's title is set above it, as text."""

    figure: Plot | Maps
    width: float = 1
    """In proportion to the others of its row."""


@dataclass(frozen=True)
class Illustrations:
    """A row of figures."""

    figures: Sequence[Illustration]
    height: float = 250


@dataclass(frozen=True)
class Attachment:
    name: str
    content: bytes


Part = Paragraph | Grid | Illustrations | Attachment
Chapter = list[Part]


@dataclass(frozen=True)
class Briefing:
    title: str
    footer: str
    front: Chapter
    """Page one."""
    chapters: Sequence[Chapter]


def chapter(title: str, parts: Sequence[Part]) -> Chapter:
    """Puts a title before the parts. Without parts, there is no chapter."""
    return [Paragraph(title, "chapter"), *parts] if parts else []


def section(title: str, parts: Sequence[Part]) -> list[Part]:
    return [Paragraph(title, "heading"), *parts] if parts else []


def shows(page: Chapter, figure: Illustration) -> bool:
    rows = (each for each in page if isinstance(each, Illustrations))
    return any(each.figure.title == figure.figure.title for row in rows for each in row.figures)


def points(texts: Sequence[str]) -> list[Paragraph]:
    """Makes a list of points, without texts that are empty or repeated."""
    return [Paragraph(text, "point") for text in dict.fromkeys(texts) if text]


def prose_grid(
    head: Sequence[str], rows: Sequence[Sequence[GridCell]], widths: Sequence[float]
) -> list[Part]:
    """Makes a table of text, or nothing if there are no rows."""
    if not rows:
        return []
    return [
        Grid([GridCell(each) for each in head], [GridRow(row) for row in rows], widths, has_figures=False)
    ]
