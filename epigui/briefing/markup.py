"""A briefing's text as HTML that both browsers and Qt can lay out. Every text is escaped here."""

import re
from functools import cache
from html import escape

from PySide6.QtCore import QLineF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from epigui.briefing.content import Grid, GridCell, Paragraph
from epigui.charts.export.documents import data_address
from epigui.charts.export.pages import encode_png
from epigui.charts.legend import PEN_STYLES
from epigui.charts.plots.answer_plots import branch_style
from epigui.charts.theme import LIGHT, branch_colour

WARNING_PAPER = "#fff1d6"
KEY_PAPER = "#e8f1fb"
_TAGS = {"title": "h1", "chapter": "h2", "heading": "h3"}
_LINE_SIZE = 36, 6
_LINE_SCALE = 4
_END_OF_RIGHT_TO_LEFT = re.compile(r"([\u0590-\u08ff])(?=[^\w\s]*\s+[^\w\s]*\d|[^\w\s]|$)")


def as_text(text: str) -> str:
    """Keeps a number with its per cent sign, and a name in Arabic or Hebrew from reordering what follows it."""
    shown = "".join(each if each >= " " else " " for each in text).replace(" %", "\N{NO-BREAK SPACE}%")
    return escape(_END_OF_RIGHT_TO_LEFT.sub("\\1\N{LEFT-TO-RIGHT MARK}", shown))


def paragraph_html(paragraph: Paragraph) -> str:
    tag = _TAGS.get(paragraph.tone, "p")
    lead = f"<b>{as_text(paragraph.lead)}</b> " if paragraph.lead else ""
    return f'<{tag} class="{paragraph.tone}" dir="ltr">{lead}{as_text(paragraph.text)}</{tag}>'


@cache
def _line_html(colour: str, style: Qt.PenStyle) -> str:
    width, height = _LINE_SIZE
    image = QImage(width * _LINE_SCALE, height * _LINE_SCALE, QImage.Format.Format_RGB32)
    image.fill(QColor(LIGHT.paper))
    with QPainter(image) as painter:
        painter.scale(_LINE_SCALE, _LINE_SCALE)
        painter.setPen(QPen(QColor(colour), 2, style, Qt.PenCapStyle.FlatCap))
        painter.drawLine(QLineF(0, height / 2, width, height / 2))
    return (
        f'<img alt="" width="{width}" height="{height}" src="{data_address("image/png", encode_png(image))}">'
    )


def _cell_html(cell: GridCell) -> str:
    html = as_text(cell.text)
    if cell.detail:
        html += f'<br><span class="detail">{as_text(cell.detail)}</span>'
    if cell.line is not None:
        style = PEN_STYLES.get(branch_style(cell.line), Qt.PenStyle.SolidLine)
        html += f"<br>{_line_html(branch_colour(cell.line), style)}"
    return html


def grid_html(grid: Grid) -> str:
    sides = ["left", *["right" if grid.has_figures else "left"] * (len(grid.head) - 1)]
    head = "".join(
        f'<th width="{100 * width / sum(grid.widths):.1f}%" align="{side}" valign="bottom">{_cell_html(cell)}</th>'
        for cell, width, side in zip(grid.head, grid.widths, sides, strict=True)
    )
    rows = []
    for row in grid.rows:
        if row.is_heading:
            title = _cell_html(row.cells[0])
            rows.append(f'<tr><td class="group" colspan="{len(grid.head)}"><b>{title}</b></td></tr>')
            continue
        paper = f' bgcolor="{KEY_PAPER}"' if row.is_key else ""
        cells = (
            f'<td align="{side}" valign="top" title="{as_text(name.text)}"{paper}>{_cell_html(cell)}</td>'
            for cell, name, side in zip(row.cells, grid.head, sides, strict=True)
        )
        rows.append(f"<tr>{''.join(cells)}</tr>")
    return f'<table width="100%" dir="ltr"><thead><tr>{head}</tr></thead>{"".join(rows)}</table>'
