"""The drawings of a row of figures, at the sizes that both formats give them."""

from dataclasses import replace
from typing import NamedTuple

from PySide6.QtCore import QRectF

from epigui.briefing.content import Illustrations
from epigui.charts.export.documents import GAP, TEXT_WIDTH
from epigui.charts.export.figures import chart_drawing, maps_drawing
from epigui.charts.export.pages import Canvas, Drawing
from epigui.charts.plots.plot import Plot
from epigui.charts.wording import ESTIMATED

_SCALE = 0.85
"""A figure's type is made for a screen, and would be larger than that of the page."""


class SizedDrawing(NamedTuple):
    caption: str
    draw: Drawing
    width: float


def _smaller(drawing: Drawing) -> Drawing:
    def draw(canvas: Canvas) -> None:
        canvas.painter.scale(_SCALE, _SCALE)
        area = QRectF(canvas.area.topLeft(), canvas.area.size() / _SCALE)
        drawing(replace(canvas, area=area, scale=canvas.scale * _SCALE))

    return draw


def drawings_of(row: Illustrations) -> list[SizedDrawing]:
    room = TEXT_WIDTH - GAP * (len(row.figures) - 1)
    whole = sum(each.width for each in row.figures)
    found = []
    for figure, width in row.figures:
        if isinstance(figure, Plot):
            drawing = chart_drawing(replace(figure, title=""))
        else:
            drawing = maps_drawing("", figure.panels)
        # The maps and the limits say so.
        caption = figure.title.removesuffix(f" ({ESTIMATED.lower()})")
        found.append(SizedDrawing(caption, _smaller(drawing), round(room * width / whole)))
    return found
