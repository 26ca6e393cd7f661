"""The report as a PDF on A4, with real text and vector figures."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from PySide6.QtCore import QBuffer, QMarginsF, QRectF, Qt
from PySide6.QtGui import (
    QAbstractTextDocumentLayout,
    QColor,
    QPageSize,
    QPainter,
    QPalette,
    QPdfWriter,
    QTextDocument,
)

from epigui.charts.figures import figure_drawing
from epigui.charts.pages import UNITS_AN_INCH, Canvas, Drawing
from epigui.charts.theme import LIGHT, font
from epigui.studies import markup
from epigui.studies.findings import Findings
from epigui.version import __version__

_MARGIN, _WIDTH, _HEIGHT, _GAP = 62, 670, 990, 8


class _Block(NamedTuple):
    """It is never split between pages."""

    height: float
    draw: Drawing
    width: float = _WIDTH


def _text(html: str) -> _Block:
    document = QTextDocument()
    document.setDefaultFont(font(11))
    document.setDefaultStyleSheet(f"a {{ color: {LIGHT.ink}; text-decoration: none; }}")
    document.setDocumentMargin(1)
    document.setHtml(html)
    document.setTextWidth(_WIDTH)

    def draw(canvas: Canvas) -> None:
        context = QAbstractTextDocumentLayout.PaintContext()
        context.palette.setColor(QPalette.ColorRole.Text, QColor(LIGHT.ink))
        document.documentLayout().draw(canvas.painter, context)

    return _Block(document.size().height(), draw)


def _blocks(report: Sequence[Findings]) -> Iterator[_Block]:
    yield _text(markup.opening(report))
    for findings in report:
        headings = markup.study_heading(findings)
        for section in findings.sections:
            headings += markup.section_heading(section)
            for claim in section.claims:
                yield _text(headings + markup.claim_block(claim, findings))
                headings = ""
            if section.figure:
                drawing, page = figure_drawing(section.figure)
                yield _Block(min(page.area.height(), _HEIGHT), drawing, page.area.width())
            if section.table:
                yield _text(markup.table_block(section.table, section.caption))


def printed(report: Sequence[Findings]) -> bytes:
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    pdf = QPdfWriter(buffer)
    pdf.setTitle(markup.TITLE)
    pdf.setCreator(f"EpiGUI {__version__}")
    pdf.setResolution(UNITS_AN_INCH)
    pdf.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    pdf.setPageMargins(QMarginsF())
    with QPainter(pdf) as painter:
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.LosslessImageRendering)
        used, number = 0.0, 0
        for block in _blocks(report):
            if number == 0 or used + block.height > _HEIGHT:
                if number:
                    pdf.newPage()
                used, number = 0, number + 1
                painter.setFont(font(9))
                painter.setPen(QColor(LIGHT.faint_ink))
                painter.drawText(
                    QRectF(_MARGIN, _MARGIN + _HEIGHT, _WIDTH, 40), Qt.AlignmentFlag.AlignCenter, str(number)
                )
            painter.save()
            painter.translate(_MARGIN + (_WIDTH - block.width) / 2, _MARGIN + used)
            block.draw(Canvas(painter, QRectF(0, 0, block.width, block.height), 1, True))
            painter.restore()
            used += block.height + _GAP
    return bytes(buffer.data().data())
