"""The text on a map: place names, the scale bar and the credit."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPainterPath, QPen, QTransform

from epigui.charts.theme import Theme, font, translucent
from epigui.geo.base import Place

MAX_PLACES = 300
_GAP = 12
"""Pixels kept clear around a name. Smaller places appear as zooming makes room for them."""
_CREDIT_HEIGHT = 15
_LEADING_TOWNS = 6
_CITY = 1 / 3
_VILLAGE = 1 / 12
"""Both are shares of the people of the map's largest town."""
_OVERHANG = 1.2
"""A district is named if its name is at most this many times as wide as itself."""
_PIXELS = {"probe": 11, "city": 11, "town": 10, "village": 9, "district": 10}
_RADII = {"probe": 4.5, "city": 2.9, "town": 2.2, "village": 1.7, "district": 0}


class Mark(NamedTuple):
    name: str
    point: QPointF
    style: str


def _paint_haloed(painter: QPainter, start: QPointF, text: str, theme: Theme, ink: str) -> None:
    halo = QPainterPath()
    halo.addText(start, painter.font(), text)
    painter.strokePath(halo, QPen(translucent(theme.paper, 0.85), 2.6, j=Qt.PenJoinStyle.RoundJoin))
    painter.setPen(QColor(ink))
    painter.drawText(start, text)


def marks_of(places: Sequence[Place], to_canvas: QTransform) -> list[Mark]:
    """Gives them in the order in which they get room: the largest towns, the districts, and the other towns."""
    towns = sorted(
        (each for each in places if each.name and not each.width), key=lambda each: -each.population
    )
    largest = towns[0].population if towns else 0
    marks = []
    for rank, each in enumerate(towns[:MAX_PLACES]):
        style = "town"
        if each.population > _CITY * largest and rank < _LEADING_TOWNS:
            style = "city"
        elif 0 < each.population < _VILLAGE * largest and rank >= _LEADING_TOWNS:
            style = "village"
        marks.append(Mark(each.name, to_canvas.map(QPointF(*each.point)), style))
    metrics = QFontMetricsF(_font_of("district"))
    rooms = ((each, _OVERHANG * each.width * to_canvas.m11()) for each in places)
    marks[_LEADING_TOWNS:_LEADING_TOWNS] = [
        Mark(each.name, to_canvas.map(QPointF(*each.point)), "district")
        for each, room in rooms
        if room > len(each.name) and metrics.horizontalAdvance(each.name) < room
    ]
    return marks


def _font_of(style: str) -> QFont:
    chosen = font(_PIXELS[style], bold=style in ("probe", "city"))
    chosen.setItalic(style == "district")
    return chosen


def paint_places(
    painter: QPainter, area: QRectF, marks: Sequence[Mark], taken: list[QRectF], theme: Theme
) -> None:
    """A name with no room is left out."""
    gaps: list[QRectF] = []
    for name, point, style in marks:
        if not area.contains(point):
            continue
        is_probe = style == "probe"
        ink = theme.faint_ink if style in ("district", "village") else theme.ink
        painter.setFont(_font_of(style))
        metrics = QFontMetricsF(painter.font())
        text = metrics.elidedText(
            " ".join(name.split()), Qt.TextElideMode.ElideRight, 110 if style == "village" else 170
        )
        width = metrics.horizontalAdvance(text)
        radius = _RADII[style]
        dot = QRectF(point.x() - radius, point.y() - radius, 2 * radius, 2 * radius)
        offsets = [
            (radius + 3, -6.5),
            (-width - radius - 3, -6.5),
            (-width / 2, radius + 1),
            (-width / 2, -radius - 14),
        ]
        if style == "district":
            offsets = [(-width / 2, y) for y in (-6.5, 5, -18)]
        boxes = (QRectF(point.x() + x, point.y() + y, width, 13) for x, y in offsets)
        used = taken + gaps if style in ("town", "village") else taken
        box = next(
            (each for each in boxes if area.contains(each) and not any(map(each.intersects, used))), None
        )
        if not is_probe and (box is None or any(map(dot.intersects, taken))):
            continue
        if radius:
            painter.setPen(QPen(QColor(theme.paper), 1.5 if is_probe else 0.8))
            painter.setBrush(QColor(theme.accent if is_probe else ink))
            painter.drawEllipse(dot)
        if box is not None:
            taken += [box, dot]
            gaps.append(box.adjusted(-_GAP, -_GAP, _GAP, _GAP))
            _paint_haloed(painter, box.bottomLeft() - QPointF(0, 3), text, theme, ink)


def credit_fits(credit: str, width: float) -> bool:
    return QFontMetricsF(font(10)).horizontalAdvance(credit) <= width - 8


def _credit_lines(credit: str, width: float) -> list[str]:
    """Breaks a credit between its sources, so that a narrow map leaves none out."""
    lines: list[str] = []
    for source in filter(None, credit.split(" · ")):
        if lines and credit_fits(f"{lines[-1]} · {source}", width):
            lines[-1] += f" · {source}"
        else:
            lines.append(source)
    return lines


def paint_scale_and_credit(
    painter: QPainter, area: QRectF, pixels_a_kilometre: float, credit: str, theme: Theme
) -> list[QRectF]:
    """In the bottom corners. Returns the room that they take."""
    painter.setFont(font(10))
    metrics = QFontMetricsF(painter.font())
    taken = []
    lines = _credit_lines(credit, area.width())
    top = area.bottom() - _CREDIT_HEIGHT * len(lines)
    for row, line in enumerate(lines):
        text = metrics.elidedText(line, Qt.TextElideMode.ElideRight, area.width() - 8)
        width = metrics.horizontalAdvance(text) + 8
        box = QRectF(area.right() - width, top + _CREDIT_HEIGHT * row, width, _CREDIT_HEIGHT)
        painter.fillRect(box, translucent(theme.paper, 0.8))
        painter.setPen(QColor(theme.ink))
        painter.drawText(box.bottomLeft() + QPointF(4, -4), text)
        taken.append(box)
    if pixels_a_kilometre > 0:
        most = min(120, area.width() / 4) / pixels_a_kilometre
        power = 10.0 ** math.floor(math.log10(most))
        length = max(power * factor for factor in (1, 2, 5) if factor == 1 or power * factor <= most)
        start = QPointF(area.left() + 12, min(top, area.bottom() - _CREDIT_HEIGHT) - 7)
        end = start + QPointF(length * pixels_a_kilometre, 0)
        for colour, thickness in ((theme.paper, 3.2), (theme.ink, 1.4)):
            painter.setPen(QPen(QColor(colour), thickness))
            painter.drawLines(
                [QLineF(start, end), *(QLineF(tip, tip - QPointF(0, 5)) for tip in (start, end))]
            )
        text = f"{length:g} km" if length >= 1 else f"{length * 1000:g} m"
        _paint_haloed(painter, start + QPointF(5, -5), text, theme, theme.ink)
        taken.append(QRectF(start - QPointF(2, 18), end + QPointF(2, 2)))
    return taken
