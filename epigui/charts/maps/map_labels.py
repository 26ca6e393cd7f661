"""The text on a map: place names, the scale bar and the credit."""

import math
from collections.abc import Sequence

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPainterPath, QPen

from epigui.charts.theme import Theme, font, translucent

MAX_PLACES = 300
_GAP = 12
"""Pixels kept clear around a name. Smaller places appear as zooming makes room for them."""


def _paint_haloed(painter: QPainter, start: QPointF, text: str, theme: Theme) -> None:
    halo = QPainterPath()
    halo.addText(start, painter.font(), text)
    painter.strokePath(halo, QPen(translucent(theme.paper, 0.85), 2.6, j=Qt.PenJoinStyle.RoundJoin))
    painter.setPen(QColor(theme.ink))
    painter.drawText(start, text)


def paint_places(
    painter: QPainter,
    area: QRectF,
    marks: Sequence[tuple[str, QPointF, bool]],
    taken: list[QRectF],
    theme: Theme,
) -> None:
    """Each mark is a name, a position and whether it is the user's probe. A name with no room is left out."""
    gaps: list[QRectF] = []
    for name, point, is_probe in marks:
        if not area.contains(point):
            continue
        painter.setFont(font(11 if is_probe else 10, bold=is_probe))
        metrics = QFontMetricsF(painter.font())
        text = metrics.elidedText(" ".join(name.split()), Qt.TextElideMode.ElideRight, 170)
        width = metrics.horizontalAdvance(text)
        radius = 4.5 if is_probe else 2.2
        dot = QRectF(point.x() - radius, point.y() - radius, 2 * radius, 2 * radius)
        offsets = (
            (radius + 3, -6.5),
            (-width - radius - 3, -6.5),
            (-width / 2, radius + 1),
            (-width / 2, -radius - 14),
        )
        boxes = (QRectF(point.x() + x, point.y() + y, width, 13) for x, y in offsets)
        used = taken if is_probe else taken + gaps
        box = next(
            (each for each in boxes if area.contains(each) and not any(map(each.intersects, used))), None
        )
        if not is_probe and (box is None or any(map(dot.intersects, taken))):
            continue
        painter.setPen(QPen(QColor(theme.paper), 1.5 if is_probe else 0.8))
        painter.setBrush(QColor(theme.accent if is_probe else theme.ink))
        painter.drawEllipse(dot)
        if box is not None:
            taken += [box, dot]
            gaps.append(box.adjusted(-_GAP, -_GAP, _GAP, _GAP))
            _paint_haloed(painter, box.bottomLeft() - QPointF(0, 3), text, theme)


def credit_fits(credit: str, width: float) -> bool:
    return QFontMetricsF(font(10)).horizontalAdvance(credit) <= width - 8


def paint_scale_and_credit(
    painter: QPainter, area: QRectF, pixels_a_kilometre: float, credit: str, theme: Theme
) -> list[QRectF]:
    """In the bottom corners. Returns the room that they take."""
    painter.setFont(font(10))
    metrics = QFontMetricsF(painter.font())
    taken = []
    if credit:
        text = metrics.elidedText(credit, Qt.TextElideMode.ElideRight, area.width() - 8)
        width = metrics.horizontalAdvance(text) + 8
        taken.append(QRectF(area.right() - width, area.bottom() - 15, width, 15))
        painter.fillRect(taken[0], translucent(theme.paper, 0.8))
        painter.setPen(QColor(theme.ink))
        painter.drawText(taken[0].bottomLeft() + QPointF(4, -4), text)
    if pixels_a_kilometre > 0:
        most = min(120, area.width() / 4) / pixels_a_kilometre
        power = 10.0 ** math.floor(math.log10(most))
        length = max(power * factor for factor in (1, 2, 5) if factor == 1 or power * factor <= most)
        start = area.bottomLeft() + QPointF(12, -22)
        end = start + QPointF(length * pixels_a_kilometre, 0)
        for colour, thickness in ((theme.paper, 3.2), (theme.ink, 1.4)):
            painter.setPen(QPen(QColor(colour), thickness))
            painter.drawLines(
                [QLineF(start, end), *(QLineF(tip, tip - QPointF(0, 5)) for tip in (start, end))]
            )
        text = f"{length:g} km" if length >= 1 else f"{length * 1000:g} m"
        _paint_haloed(painter, start + QPointF(5, -5), text, theme)
        taken.append(QRectF(start - QPointF(2, 18), end + QPointF(2, 2)))
    return taken
