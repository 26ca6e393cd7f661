"""The drawings that can be exported: a chart, a map, and a sheet of maps."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QFontMetricsF

from epigui.charts.export.pages import UNITS_AN_INCH, Canvas, Drawing, Page
from epigui.charts.heading import ONE_LINE_HEIGHT, Heading
from epigui.charts.legend import Legend
from epigui.charts.maps import map_labels
from epigui.charts.maps.cached_painter import CachedMapPainter
from epigui.charts.maps.map_painter import MapPainter, fitted, legend_entries
from epigui.charts.plots.chart_view import ChartView
from epigui.charts.plots.plot import Plot
from epigui.charts.theme import LIGHT, Theme, font
from epigui.charts.wording import credit_line, day_text, subject_of
from epigui.engine.scenario import Scenario
from epigui.errors import InputError
from epigui.experiments.snapshots import Snapshot, reduction_for
from epigui.geo.base import BaseMap

MAX_PANELS = 48
Panel = tuple[str, Snapshot]
"""A caption and its map."""


@dataclass(frozen=True, eq=False)
class Maps:
    title: str
    panels: Sequence[Panel]


_MARGIN = 10
_GAP = 8
_CREDIT_SIZE = 9
_CAPTION = 17
_SMALLEST_LABELLED = 260
_MAX_SHRINKING = 2


@cache
def _printer() -> ChartView:
    # One serves all exports: pyqtgraph's views can crash when they are torn down.
    return ChartView(LIGHT, titled=True)


def chart_drawing(plot: Plot) -> Drawing:
    """Gives a chart's drawing. That uses a widget, so it must be drawn on the GUI thread."""
    return lambda canvas: _printer().print_onto(plot, canvas.painter, canvas.area)


def _columns_for(count: int) -> int:
    square = math.ceil(math.sqrt(count))
    return count if count <= 3 else min(square, square + 1, key=lambda columns: -count % columns)


def map_page(scenario: Scenario, panels: int = 1, width: float = 16, dpi: int = 300) -> Page:
    """A page that the maps fill."""
    units = UNITS_AN_INCH / 2.54
    columns = _columns_for(panels)
    side = (width * units - 2 * _MARGIN - (columns - 1) * _GAP) / columns / scenario.aspect
    row = side + _GAP + (_CAPTION if panels > 1 else 0)
    height = math.ceil(panels / columns) * row + ONE_LINE_HEIGHT + 2 * _MARGIN + 36
    return Page(width, min(max(round(height / units, 1), 5), 3 * width, 200), dpi)


def page_reduction(scenario: Scenario, page: Page, panels: int = 1) -> int:
    width = 0.9 * min(page.pixels[0], page.pixels[1] * scenario.aspect) / _columns_for(panels)
    return reduction_for(scenario.shape, width / scenario.aspect, width)


def map_title(snapshot: Snapshot, with_day: bool = True) -> str:
    layer = "" if snapshot.layer.key == "state" else snapshot.layer.title
    day = day_text(snapshot.scenario, snapshot.day) if with_day else ""
    if snapshot.period:
        day = snapshot.period if with_day else ""
    return " · ".join(filter(None, (subject_of(snapshot.scenario), layer, day)))


def fitting_texts(texts: Sequence[str], width: float, size: int) -> tuple[list[str], int]:
    """The texts and one font size at which all fit: a little smaller, or else without their last parts."""
    shown = list(texts)
    while True:
        for points in range(size, size - _MAX_SHRINKING - 1, -1):
            if max(map(QFontMetricsF(font(points)).horizontalAdvance, shown)) <= width:
                return shown, points
        shorter = [text.rpartition(" · ")[0] or text for text in shown]
        if shorter == shown:
            return shown, points
        shown = shorter


def maps_drawing(
    title: str, panels: Sequence[Panel], cached: CachedMapPainter | None = None, theme: Theme = LIGHT
) -> Drawing:
    """One or more maps under a title, with one legend. Any thread may draw it."""
    scenario = panels[0][1].scenario
    entries = list(
        dict.fromkeys(entry for _, snapshot in panels for entry in legend_entries(snapshot, theme))
    )
    credit = scenario.map.credit if isinstance(scenario.map, BaseMap) else ""
    caption = _CAPTION if len(panels) > 1 else 0

    def draw(canvas: Canvas) -> None:
        painter = canvas.painter
        inner = canvas.area.adjusted(_MARGIN, _MARGIN, -_MARGIN, -_MARGIN)
        legend = Legend(entries, inner.width())
        heading = Heading(title, inner.width())
        line = credit_line(scenario.map)
        line_box = QFontMetricsF(font(_CREDIT_SIZE)).boundingRect(inner, Qt.TextFlag.TextWordWrap, line)
        below_legend = max(16, line_box.height()) if len(panels) > 1 else 0
        room = inner.height() - heading.height - max(legend.height + below_legend, 36)

        def size_in(columns: int) -> QSizeF:
            height = room / math.ceil(len(panels) / columns) - _GAP - caption
            cell = QRectF(0, 0, (inner.width() + _GAP) / columns - _GAP, max(height, 10))
            return fitted(cell, scenario.aspect).size()

        def write(start: QPointF, text: str, width: float, size: int) -> None:
            painter.setFont(font(size))
            painter.setPen(QColor(theme.ink))
            painter.drawText(
                start, QFontMetricsF(painter.font()).elidedText(text, Qt.TextElideMode.ElideRight, width)
            )

        columns = max(
            _columns_for(len(panels)), *range(1, len(panels) + 1), key=lambda each: size_in(each).width()
        )
        size = size_in(columns)
        labelled = len(panels) == 1 or size.width() >= _SMALLEST_LABELLED
        is_cut_short = len(panels) > 1 and not map_labels.credit_fits(credit, size.width())
        heading.paint(painter, inner.topLeft() + QPointF(0, 12), theme)
        captions, caption_size = fitting_texts([text for text, _ in panels], size.width(), 10)
        for index, (_, snapshot) in enumerate(panels):
            row, column = divmod(index, columns)
            left = column * (size.width() + _GAP)
            top = heading.height + caption + row * (size.height() + _GAP + caption)
            grid = QRectF(inner.topLeft() + QPointF(left, top), size)
            map_painter = MapPainter(snapshot, theme, grid, grid, credited=not is_cut_short)
            if cached:
                cached.paint(painter, map_painter, canvas.scale)
            else:
                map_painter.paint(painter, canvas.vector, labelled)
            if caption:
                write(grid.topLeft() - QPointF(0, 5), captions[index], size.width(), caption_size)
            if index == 0 and not labelled and scenario.map:
                map_labels.paint_scale_and_credit(
                    painter, grid.adjusted(-6, 0, 0, 16), size.width() / scenario.map.kilometres[1], "", theme
                )
        below = QPointF(inner.left(), grid.bottom() + _GAP)
        legend.paint(painter, below, theme)
        if isinstance(scenario.map, BaseMap) and (is_cut_short or not labelled):
            painter.setFont(font(_CREDIT_SIZE))
            painter.setPen(QColor(theme.ink))
            line_box.moveTop(below.y() + legend.height + 3)
            line_box.setWidth(inner.width())
            painter.drawText(line_box, Qt.TextFlag.TextWordWrap, line)

    return draw


def sheet_days(scenario: Scenario, text: str | None = None) -> list[int]:
    """The days typed, or else round steps through the run."""
    if not text or not text.strip():
        steps = (1, 2, 5, 10, 20, 30, 50, 100, 200, 500, 1000, 2000, 5000)
        return list(range(0, scenario.days + 1, next(step for step in steps if scenario.days // step < 16)))
    words = text.replace(",", " ").replace(";", " ").split()
    if not 0 < len(words) <= MAX_PANELS or not all(
        each.isdecimal() and len(each) < 9 and int(each) <= scenario.days for each in words
    ):
        raise InputError(
            f"Give up to {MAX_PANELS} days from 0 to {scenario.days}, separated by commas, such as 0, 5, 10."
        )
    return sorted(set(map(int, words)))


def with_title(figure: Plot | Snapshot | Maps) -> Plot | Maps:
    return Maps(map_title(figure), [("", figure)]) if isinstance(figure, Snapshot) else figure


def figure_drawing(figure: Plot | Snapshot | Maps) -> tuple[Drawing, Page]:
    """Gives a figure's drawing, with the page that suits it."""
    figure = with_title(figure)
    if isinstance(figure, Plot):
        return chart_drawing(figure), Page()
    scenario = figure.panels[0][1].scenario
    return maps_drawing(figure.title, figure.panels), map_page(scenario, len(figure.panels))
