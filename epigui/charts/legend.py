"""A legend that flows over as many lines as it needs, outside the picture that it explains."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QLinearGradient, QPainter, QPen

from epigui.charts.theme import Theme, font, translucent
from epigui.engine.display import Ramp

LINE_HEIGHT = 18
_GAP = 13
_RAMP_WIDTH = 90
_MAX_ENTRIES = 24
_TEXT_SIZE = 11
Style = Literal["solid", "dashed", "dotted", "dash-dot", "dash-dot-dot", "dots", "box", "interval"]
Stripes = Literal["", "rising", "upright", "falling"]
STRIPES: tuple[Stripes, ...] = get_args(Stripes)
_STRIPE_GAP = 5
PEN_STYLES = {
    "dashed": Qt.PenStyle.DashLine,
    "dotted": Qt.PenStyle.DotLine,
    "dash-dot": Qt.PenStyle.DashDotLine,
    "dash-dot-dot": Qt.PenStyle.DashDotDotLine,
}


@dataclass(frozen=True)
class Entry:
    label: str
    colour: str
    style: Style = "box"
    opacity: float = 1
    stripes: Stripes = ""


class Legend:
    def __init__(self, entries: Sequence[Entry | Ramp], width: float) -> None:
        self._metrics = QFontMetricsF(font(_TEXT_SIZE))
        self._placed: list[tuple[Entry | Ramp, float, float, str]] = []
        self.width = 0.0
        """That of its longest line."""
        x = y = 0.0
        # Many entries are steps of one scale, of which some are enough.
        for entry in entries[:: 1 + (len(entries) - 1) // _MAX_ENTRIES or 1]:
            whole = entry.high if isinstance(entry, Ramp) else " ".join(entry.label.split())
            text = self._metrics.elidedText(whole, Qt.TextElideMode.ElideRight, min(width - 30, 260))
            needed = self._mark_width(entry) + self._metrics.horizontalAdvance(text)
            if x and x + needed > width:
                x = 0
                y += LINE_HEIGHT
            self._placed.append((entry, x, y, text))
            self.width = max(self.width, x + needed)
            x += needed + _GAP
        self.height = y + LINE_HEIGHT if entries else 0

    def _mark_width(self, entry: Entry | Ramp) -> float:
        if isinstance(entry, Ramp):
            return self._metrics.horizontalAdvance(entry.low) + _RAMP_WIDTH + 10
        return 16 if entry.style in ("box", "interval", "dots") else 30

    def paint(self, painter: QPainter, corner: QPointF, theme: Theme) -> None:
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(font(_TEXT_SIZE))
        for entry, x, y, text in self._placed:
            start = corner + QPointF(x, y + LINE_HEIGHT / 2)
            painter.setPen(QColor(theme.ink))
            painter.drawText(start + QPointF(self._mark_width(entry), 4), text)
            if isinstance(entry, Ramp):
                painter.drawText(start + QPointF(0, 4), entry.low)
                _paint_ramp(painter, start + QPointF(self._mark_width(entry) - _RAMP_WIDTH - 5, -5), entry)
            else:
                paint_mark(painter, start, entry, theme)
        painter.restore()


def _paint_ramp(painter: QPainter, corner: QPointF, ramp: Ramp) -> None:
    gradient = QLinearGradient(corner, corner + QPointF(_RAMP_WIDTH, 0))
    for index, colour in enumerate(ramp.colours):
        gradient.setColorAt(index / (len(ramp.colours) - 1), QColor(colour))
    painter.fillRect(QRectF(corner.x(), corner.y(), _RAMP_WIDTH, 10), gradient)


def paint_stripes(painter: QPainter, box: QRectF, stripes: Stripes, theme: Theme) -> None:
    """Draws plain lines, since Qt's own patterns do not scale with a page."""
    if not stripes:
        return
    lean = 0 if stripes == "upright" else box.height()
    near, far = (box.top(), box.bottom()) if stripes == "falling" else (box.bottom(), box.top())
    step = math.copysign(1, far - near)
    painter.setPen(QPen(QColor(theme.paper), 1.3, Qt.PenStyle.SolidLine, Qt.PenCapStyle.FlatCap))
    for offset in range(_STRIPE_GAP // 2 - round(lean), math.ceil(box.width()), _STRIPE_GAP):
        start = box.left() + offset
        cut = max(-offset, 0)
        end = min(box.width() - offset, lean)
        last = near + step * end if lean else far
        painter.drawLine(QLineF(start + cut, near + step * cut, start + end, last))


def paint_mark(painter: QPainter, start: QPointF, entry: Entry, theme: Theme) -> None:
    if entry.style in ("box", "interval"):
        painter.setPen(QPen(translucent("#808080", 0.6), 0.6))
        painter.setBrush(translucent(entry.colour, entry.opacity))
        box = QRectF(start.x(), start.y() - 5.5, 11, 11)
        painter.drawRoundedRect(box, 2, 2)
        paint_stripes(painter, box, entry.stripes, theme)
    elif entry.style == "dots":
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(entry.colour))
        painter.drawEllipse(start + QPointF(6, 0), 3, 3)
    else:
        style = PEN_STYLES.get(entry.style, Qt.PenStyle.SolidLine)
        painter.setPen(QPen(QColor(entry.colour), 2, style, Qt.PenCapStyle.FlatCap))
        painter.drawLine(QLineF(start, start + QPointF(26, 0)))
