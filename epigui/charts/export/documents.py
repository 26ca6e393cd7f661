"""Documents of several pages: a PDF on A4 with real text and vector figures, or one HTML file with no script."""

import base64
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import NamedTuple

from PySide6.QtCore import QBuffer, QMarginsF, QRectF, Qt
from PySide6.QtGui import (
    QAbstractTextDocumentLayout,
    QColor,
    QFontMetricsF,
    QPageSize,
    QPainter,
    QPalette,
    QPdfWriter,
    QTextDocument,
)

from epigui.charts.export.pages import UNITS_AN_INCH, Canvas, Drawing
from epigui.charts.theme import LIGHT, font
from epigui.version import __version__

TEXT_WIDTH = 670
TEXT_HEIGHT = 990
GAP = 8
_MARGIN = 62
_NUMBER_WIDTH = 90


class PageBlock(NamedTuple):
    """A part of a PDF that is never split between pages."""

    height: float
    draw: Drawing
    width: float = TEXT_WIDTH


def text_block(html: str, size: int = 11, style: str = "", width: float = TEXT_WIDTH) -> PageBlock:
    """Lays out HTML in type of `size` pixels, with the style sheet `style`."""
    document = QTextDocument()
    document.setDefaultFont(font(size))
    document.setDefaultStyleSheet(f"a {{ color: {LIGHT.ink}; text-decoration: none; }} {style}")
    document.setDocumentMargin(1)
    document.setHtml(html)
    document.setTextWidth(width)

    def draw(canvas: Canvas) -> None:
        context = QAbstractTextDocumentLayout.PaintContext()
        context.palette.setColor(QPalette.ColorRole.Text, QColor(LIGHT.ink))
        document.documentLayout().draw(canvas.painter, context)

    return PageBlock(document.size().height(), draw, width)


def height_of(blocks: Sequence[PageBlock]) -> float:
    return sum(each.height + GAP for each in blocks)


def paged(sections: Iterable[Sequence[PageBlock]]) -> list[list[PageBlock]]:
    """Fills pages. A section starts a new page unless all of it fits."""
    pages: list[list[PageBlock]] = [[]]

    def make_room(blocks: Sequence[PageBlock]) -> None:
        if pages[-1] and height_of([*pages[-1], *blocks]) > TEXT_HEIGHT:
            pages.append([])

    for blocks in sections:
        make_room(blocks)
        for block in blocks:
            make_room([block])
            pages[-1].append(block)
    return pages


def _paint_footer(painter: QPainter, footer: str, number: str) -> None:
    painter.setFont(font(9))
    painter.setPen(QColor(LIGHT.faint_ink))
    area = QRectF(_MARGIN, _MARGIN + TEXT_HEIGHT, TEXT_WIDTH, 40)
    room = TEXT_WIDTH - _NUMBER_WIDTH
    shown = QFontMetricsF(painter.font()).elidedText(footer, Qt.TextElideMode.ElideMiddle, room)
    painter.drawText(area, Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignLeft, shown)
    painter.drawText(area, Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignRight, number)


def pdf_document(
    title: str,
    pages: Sequence[Sequence[PageBlock]],
    footer: str = "",
    attachments: Mapping[str, bytes] | None = None,
) -> bytes:
    """`attachments` are files to embed, by name."""
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    pdf = QPdfWriter(buffer)
    pdf.setTitle(title)
    pdf.setCreator(f"EpiGUI {__version__}")
    pdf.setResolution(UNITS_AN_INCH)
    pdf.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    pdf.setPageMargins(QMarginsF())
    for name, content in (attachments or {}).items():
        pdf.addFileAttachment(name, content)
    with QPainter(pdf) as painter:
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.LosslessImageRendering)
        for number, blocks in enumerate(pages, 1):
            if number > 1:
                pdf.newPage()
            _paint_footer(painter, footer, f"Page {number} of {len(pages)}")
            top = float(_MARGIN)
            for block in blocks:
                painter.save()
                painter.translate(_MARGIN + (TEXT_WIDTH - block.width) / 2, top)
                block.draw(Canvas(painter, QRectF(0, 0, block.width, block.height), 1, True))
                painter.restore()
                top += block.height + GAP
    return bytes(buffer.data().data())


def data_address(kind: str, content: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def html_document(title: str, style: str, parts: Iterable[str]) -> bytes:
    head = [
        '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(title)}</title><style>{style}</style></head><body>",
    ]
    return "\n".join([*head, *parts, "</body></html>\n"]).encode(errors="replace")
