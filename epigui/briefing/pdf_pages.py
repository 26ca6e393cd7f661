"""A briefing on A4 pages."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor

from epigui.briefing.content import Attachment, Briefing, Chapter, Grid, Illustrations, Paragraph, Part
from epigui.briefing.drawings import drawings_of
from epigui.briefing.markup import WARNING_PAPER, as_text, grid_html, paragraph_html
from epigui.charts.export.documents import (
    GAP,
    TEXT_HEIGHT,
    TEXT_WIDTH,
    PageBlock,
    height_of,
    pdf_document,
    text_block,
)
from epigui.charts.export.pages import Canvas
from epigui.charts.theme import LIGHT

_STYLE = f"""
p, h1, h2, h3 {{ margin: 0; }}
.note, .detail {{ color: {LIGHT.faint_ink}; }}
.detail {{ font-size: 9px; }}
.command {{ font-family: monospace; }}
table {{ border-collapse: collapse; }}
td, th {{ padding: 2px 4px; border-bottom: 1px solid {LIGHT.rule}; }}
th {{ border-bottom: 1px solid {LIGHT.ink}; }}
"""
_TIGHT_STYLE = "td, th { padding: 1px 2px; } .detail { font-size: 8px; }"
_MAX_ROOMY_COLUMNS = 4
_SIZES = {"title": 22, "chapter": 16, "heading": 12, "answer": 12, "note": 9, "command": 10}
_LONGEST_LARGE_TITLE = 45
_SPACE_ABOVE = {"chapter": 14, "heading": 3}
_PAPERS = {"warning": WARNING_PAPER, "command": LIGHT.panel}
_INDENT = 12
_CLOSER = 4
"""Points and sentences of the answer stand this much closer than other parts."""
_TALLEST_ON_PAGE_ONE = 330
_FEWEST_ROWS_APART = 3
_START_OF_A_CHAPTER = 160
"""With less room than this, a chapter starts a new page."""


def _paint_at(canvas: Canvas, block: PageBlock, left: float, top: float) -> None:
    canvas.painter.save()
    canvas.painter.translate(left, top)
    block.draw(replace(canvas, area=QRectF(0, 0, block.width, block.height)))
    canvas.painter.restore()


def _paragraph_block(paragraph: Paragraph) -> PageBlock:
    tone = paragraph.tone
    html = paragraph_html(paragraph)
    if paragraph.is_heading:  # Qt gives headings sizes of its own.
        colour = LIGHT.accent if tone == "heading" else LIGHT.ink
        html = f'<p dir="ltr" style="color:{colour}"><b>{as_text(paragraph.text)}</b></p>'
    indent = _INDENT if tone in ("point", "answer", *_PAPERS) else 0
    is_long_title = tone == "title" and len(paragraph.text) > _LONGEST_LARGE_TITLE
    text = text_block(html, _SIZES.get("chapter" if is_long_title else tone, 11), _STYLE, TEXT_WIDTH - indent)
    padding = 3 if tone in _PAPERS else 0
    top = _SPACE_ABOVE.get(tone, padding)
    bottom = top + text.height + padding

    def draw(canvas: Canvas) -> None:
        painter = canvas.painter
        if tone in _PAPERS:
            painter.fillRect(QRectF(0, 0, TEXT_WIDTH, bottom), QColor(_PAPERS[tone]))
        marks = {
            "point": QRectF(3, 6.5, 3, 3),
            "answer": QRectF(1, 1, 3, bottom - 2),
            "warning": QRectF(0, 0, 3, bottom),
            "chapter": QRectF(1, bottom + 1, TEXT_WIDTH - 2, 1),
        }
        if tone in marks:
            painter.fillRect(marks[tone], QColor(LIGHT.accent if tone == "answer" else LIGHT.ink))
        _paint_at(canvas, text, indent, top)

    return PageBlock(
        bottom - (_CLOSER if tone in ("title", "heading", "plain", "point", "answer") else 0), draw
    )


def _grid_block(grid: Grid) -> PageBlock:
    if len(grid.head) <= _MAX_ROOMY_COLUMNS:
        return text_block(grid_html(grid), 10, _STYLE)
    return text_block(grid_html(grid), 9, _STYLE + _TIGHT_STYLE)


def _figures_block(row: Illustrations) -> PageBlock:
    drawings = drawings_of(row)
    captions = [
        text_block(f'<p dir="ltr"><b>{as_text(each.caption)}</b></p>', 10, _STYLE, each.width)
        for each in drawings
    ]
    top = _CLOSER + max(each.height for each in captions)

    def draw(canvas: Canvas) -> None:
        left = 0.0
        for drawing, caption in zip(drawings, captions, strict=True):
            _paint_at(canvas, caption, left, _CLOSER)
            _paint_at(canvas, PageBlock(row.height, drawing.draw, drawing.width), left, top)
            left += drawing.width + GAP

    return PageBlock(top + row.height - GAP, draw)


def _block(part: Part) -> PageBlock:
    if isinstance(part, Attachment):
        where = "It is among this PDF's attachments, which most readers list under a paper clip."
        return _paragraph_block(Paragraph(where, "point", lead=f"{part.name}:"))
    if isinstance(part, Paragraph):
        return _paragraph_block(part)
    return _grid_block(part) if isinstance(part, Grid) else _figures_block(part)


def height_of_parts(parts: Sequence[Part]) -> float:
    return height_of([_block(each) for each in parts])


def fitting_front(versions: Iterable[Chapter]) -> Chapter:
    """Gives the first version that fits a page, or else the last. Its figures grow into the room that is left."""
    for version in versions:
        spare = math.floor(TEXT_HEIGHT - height_of_parts(version))
        if spare >= 0:
            break
    return [
        replace(each, height=min(each.height + max(spare, 0), _TALLEST_ON_PAGE_ONE))
        if isinstance(each, Illustrations)
        else each
        for each in version
    ]


def _shrunk_to_a_page(blocks: list[PageBlock]) -> list[PageBlock]:
    """For type so large, in some script or font, that even the briefest page one would be too long."""
    factor = TEXT_HEIGHT / height_of(blocks)
    if factor >= 1:
        return blocks

    def draw(canvas: Canvas) -> None:
        canvas.painter.scale(factor, factor)
        for place, block in enumerate(blocks):
            _paint_at(canvas, block, 0, height_of(blocks[:place]))

    return [PageBlock(TEXT_HEIGHT - GAP, draw)]


def _split(grid: Grid, room: float) -> tuple[Grid, Grid] | None:
    """Gives the rows that fit the room and the rest, unless the table had better start a new page."""
    if grid.has_figures and height_of_parts([grid]) < TEXT_HEIGHT / 2:
        return None
    count = 0
    while height_of_parts([replace(grid, rows=grid.rows[: count + 1])]) <= room:
        count += 1
    if count and grid.rows[count - 1].is_heading:
        count -= 1
    if count == 0 or (count < _FEWEST_ROWS_APART and room < TEXT_HEIGHT / 2):
        return None
    return replace(grid, rows=grid.rows[:count]), replace(grid, rows=grid.rows[count:])


def _is_heading(part: Part) -> bool:
    return isinstance(part, Paragraph) and part.is_heading


def flowed(parts: Sequence[Part]) -> list[list[Part]]:
    """Fills pages. A heading stays with what follows it, and a long table goes on under its head."""
    pages: list[list[Part]] = [[]]
    waiting = list(reversed(parts))
    room: float = TEXT_HEIGHT
    while waiting:
        part = waiting.pop()
        page = pages[-1]
        needed = height_of_parts([part])
        is_late = isinstance(part, Paragraph) and part.tone == "chapter" and room < _START_OF_A_CHAPTER
        if needed > room and isinstance(part, Grid) and (halves := _split(part, room)):
            waiting += reversed(halves)
        elif (needed <= room and not is_late) or all(map(_is_heading, page)):
            page.append(part)
            room -= needed
        else:
            waiting.append(part)
            while _is_heading(page[-1]):
                waiting.append(page.pop())
            pages.append([])
            room = TEXT_HEIGHT
    return pages


def pdf_pages(briefing: Briefing) -> list[list[PageBlock]]:
    later = flowed([part for chapter in briefing.chapters for part in chapter])
    return [_shrunk_to_a_page([_block(part) for part in page]) for page in (briefing.front, *later)]


def briefing_pdf(briefing: Briefing) -> bytes:
    parts = (part for chapter in briefing.chapters for part in chapter)
    attachments = {each.name: each.content for each in parts if isinstance(each, Attachment)}
    return pdf_document(briefing.title, pdf_pages(briefing), briefing.footer, attachments)
