"""A slide of one day: a title, the branches' maps side by side, and their chart up to that day.

It uses no widget, so any thread may draw it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen

from epigui.charts.export.pages import Canvas, Drawing
from epigui.charts.heading import Heading
from epigui.charts.legend import Entry, Legend
from epigui.charts.maps.cached_painter import CachedMapPainter
from epigui.charts.maps.map_painter import MapPainter, fitted
from epigui.charts.plots.axes import date_ticks, even_ticks, log_ticks
from epigui.charts.plots.marks import Marks
from epigui.charts.plots.plot import Curve, Plot
from epigui.charts.theme import LIGHT, font
from epigui.charts.wording import credit_line, day_text
from epigui.engine.display import Ramp
from epigui.experiments.snapshots import Snapshot

_WIDTH = 720
_HEIGHT = 405
"""A slide is laid out at this size and scaled to its page, so its type grows with the page."""
_MARGIN = 10
_GAP = 6
_TITLE_SIZE = 16
_NAME_SIZE = 14
_NAME_HEIGHT = 22
_TEXT_SIZE = 11
_TEXT_HEIGHT = 16
_CREDIT_SIZE = 8
_CREDIT_HEIGHT = 12
_SHARE_FOR_THE_CHART = 0.31
_MAX_DAY_TICKS = 7
_MAX_VALUE_TICKS = 5
_MAP_ZOOM = 0.75
"""At the size of the other type, the names of places would hide the cells."""
_Align = Qt.AlignmentFlag


def _text_width(text: str, size: int, bold: bool = False) -> float:
    return QFontMetricsF(font(size, bold)).horizontalAdvance(text)


def _write(
    painter: QPainter,
    box: QRectF,
    text: str,
    size: int,
    side: Qt.AlignmentFlag = _Align.AlignLeft,
    bold: bool = False,
    colour: str = LIGHT.ink,
) -> None:
    painter.setFont(font(size, bold))
    painter.setPen(QColor(colour))
    shown = QFontMetricsF(painter.font()).elidedText(
        " ".join(text.split()), Qt.TextElideMode.ElideRight, box.width() + 1
    )
    painter.drawText(box, side | _Align.AlignVCenter | Qt.TextFlag.TextDontClip, shown)


def _take_top(room: QRectF, height: float) -> QRectF:
    """Cuts a strip off the top of `room`, and returns it."""
    strip = QRectF(room.left(), room.top(), room.width(), height)
    room.setTop(strip.bottom())
    return strip


def _take_bottom(room: QRectF, height: float) -> QRectF:
    strip = QRectF(room.left(), room.bottom() - height, room.width(), height)
    room.setBottom(strip.top())
    return strip


def _curves_until(plot: Plot, day: int) -> list[Curve]:
    """Ends each branch's curve on that day, with a dot. The beds, which have no colour, stay whole."""
    curves = []
    for curve in plot.curves:
        if curve.colour is None:
            curves.append(curve)
            continue
        so_far = replace(curve, x=curve.x[: day + 1], y=curve.y[: day + 1])
        curves += [so_far, replace(so_far, x=so_far.x[-1:], y=so_far.y[-1:], style="dots")]
    return curves


def _paint_axes(painter: QPainter, plot: Plot, room: QRectF) -> QRectF:
    """Paints the ticks' labels and the level lines. Returns the frame that is left for the curves."""
    low, high = plot.y_limits
    first, last = plot.x_limits
    if plot.logarithmic:
        levels = log_ticks(low, high, _MAX_VALUE_TICKS)
    else:
        levels = even_ticks(low, high, _MAX_VALUE_TICKS, plot.whole_numbers)
    if plot.start_date:
        days = date_ticks(plot.start_date, first, last, _MAX_DAY_TICKS)
    else:
        days = [(day, f"Day {text}") for day, text in even_ticks(first, last, _MAX_DAY_TICKS, whole=True)]
    left = max(_text_width(text, _TEXT_SIZE) for _, text in [*levels, (0, "000")]) + _GAP
    frame = room.adjusted(left, _GAP, -2 * _MARGIN, -_TEXT_HEIGHT - 2)
    for value, text in levels:
        y = float(np.interp(value, (low, high), (frame.bottom(), frame.top())))
        painter.setPen(QPen(QColor(LIGHT.rule), 0.7))
        painter.drawLine(QLineF(frame.left(), y, frame.right(), y))
        box = QRectF(room.left(), y - _TEXT_HEIGHT / 2, left - _GAP, _TEXT_HEIGHT)
        _write(painter, box, text, _TEXT_SIZE, _Align.AlignRight)
    for day, text in days:
        x = float(np.interp(day, (first, last), (frame.left(), frame.right())))
        painter.setPen(QPen(QColor(LIGHT.faint_ink), 1))
        painter.drawLine(QLineF(x, frame.bottom(), x, frame.bottom() + 3))
        box = QRectF(x - 50, frame.bottom() + 3, 100, _TEXT_HEIGHT)
        _write(painter, box, text, _TEXT_SIZE, _Align.AlignHCenter)
    painter.setPen(QPen(QColor(LIGHT.faint_ink), 1))
    painter.drawLine(QLineF(frame.bottomLeft(), frame.bottomRight()))
    return frame


def _paint_chart(painter: QPainter, plot: Plot, day: int, room: QRectF) -> None:
    head = _take_top(room, _TEXT_HEIGHT + 2)
    _write(painter, head, plot.title, _TEXT_SIZE, bold=True)
    head.setLeft(head.left() + _text_width(plot.title, _TEXT_SIZE, bold=True) + 2 * _MARGIN)
    entries = [Entry(each.label, each.colour or LIGHT.ink, each.style) for each in plot.curves]
    legend = Legend(entries, head.width())
    legend.paint(painter, head.topLeft(), LIGHT)
    room.setTop(head.top() + legend.height)
    frame = _paint_axes(painter, plot, room)
    curves = tuple(_curves_until(plot, day))
    Marks(replace(plot, curves=curves, y_range=plot.y_limits, today=day), frame, LIGHT).paint(painter)


@dataclass(frozen=True, eq=False)
class Slide:
    """What stays the same from day to day."""

    title: str
    branches: Sequence[Entry]
    """The name and colour of each map's branch."""
    legend: Sequence[Entry | Ramp]
    plot: Plot

    def drawing(self, maps: Sequence[Snapshot], cached: Sequence[CachedMapPainter] = ()) -> Drawing:
        """Gives the slide of the day of these maps. For many days, give a `CachedMapPainter` for each map."""
        credit = credit_line(maps[0].scenario.map)
        painters = cached or [CachedMapPainter() for _ in maps]

        def draw(canvas: Canvas) -> None:
            painter = canvas.painter
            zoom = min(canvas.area.width() / _WIDTH, canvas.area.height() / _HEIGHT)
            painter.scale(zoom, zoom)
            room = QRectF(QPointF(), canvas.area.size() / zoom).adjusted(_MARGIN, _GAP, -_MARGIN, -_GAP)
            self._paint_title(painter, maps[0], room)
            if credit:
                box = _take_bottom(room, _CREDIT_HEIGHT)
                _write(painter, box, credit, _CREDIT_SIZE, _Align.AlignRight, colour=LIGHT.faint_ink)
            chart = _take_bottom(room, _SHARE_FOR_THE_CHART * room.height())
            _paint_chart(painter, self.plot, maps[0].day, chart)
            legend = Legend(self.legend, room.width())
            below = _take_bottom(room, legend.height + _GAP)
            legend.paint(painter, QPointF(below.center().x() - legend.width / 2, below.top() + 3), LIGHT)
            columns = _columns(room, len(maps), maps[0].scenario.aspect)
            for branch, snapshot, own, column in zip(self.branches, maps, painters, columns, strict=True):
                name = _take_top(column, _NAME_HEIGHT)
                _write(painter, name, branch.label, _NAME_SIZE, _Align.AlignHCenter, True, branch.colour)
                _paint_map(painter, snapshot, own, column, canvas.scale * zoom)

        return draw

    def _paint_title(self, painter: QPainter, snapshot: Snapshot, room: QRectF) -> None:
        """Paints the title and the day, and takes their room."""
        scenario = snapshot.scenario
        # Room for the widest day, so that the title's lines stay as they are.
        day_width = 1.1 * _text_width(day_text(scenario, scenario.days), _TITLE_SIZE, bold=True) + 2 * _MARGIN
        heading = Heading(self.title, room.width() - day_width, _TITLE_SIZE)
        if heading.height > 2 * _TITLE_SIZE:  # Each further line takes room from the maps.
            heading = Heading(self.title, room.width() - day_width, _NAME_SIZE)
        strip = _take_top(room, max(heading.height - _GAP, _NAME_HEIGHT))
        heading.paint(painter, strip.topLeft() + QPointF(0, _TITLE_SIZE), LIGHT)
        strip.setHeight(_NAME_HEIGHT - 1)
        _write(painter, strip, day_text(scenario, snapshot.day), _TITLE_SIZE, _Align.AlignRight, bold=True)


def _columns(room: QRectF, count: int, aspect: float) -> list[QRectF]:
    """Divides the room among the maps. A column is no taller than its map and name need."""
    width = (room.width() + _MARGIN) / count - _MARGIN
    height = min(room.height(), width / aspect + _NAME_HEIGHT)
    top = room.center().y() - height / 2
    return [QRectF(room.left() + index * (width + _MARGIN), top, width, height) for index in range(count)]


def _paint_map(
    painter: QPainter, snapshot: Snapshot, cached: CachedMapPainter, room: QRectF, scale: float
) -> None:
    grid = fitted(QRectF(room.topLeft() / _MAP_ZOOM, room.size() / _MAP_ZOOM), snapshot.scenario.aspect)
    painter.save()
    painter.scale(_MAP_ZOOM, _MAP_ZOOM)
    cached.paint(painter, MapPainter(snapshot, LIGHT, grid, grid, credited=False), scale * _MAP_ZOOM)
    painter.restore()
