"""A figure's title, on as many lines as it needs."""

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from epigui.charts.theme import Theme, font

_LEADING = 4
_TEXT_SIZE = 13
_SPACE_BELOW = 7
_MAX_LINES = 3
ONE_LINE_HEIGHT = _TEXT_SIZE + _LEADING + _SPACE_BELOW


class Heading:
    def __init__(self, text: str, width: float, size: int = _TEXT_SIZE) -> None:
        self._font = font(size, bold=True)
        self._line_step = size + _LEADING
        metrics = QFontMetricsF(self._font)
        words = text.split()
        lines = words[:1]
        for word in words[1:]:
            if len(lines) < _MAX_LINES and metrics.horizontalAdvance(f"{lines[-1]} {word}") > width:
                lines.append(word)
            else:
                lines[-1] += f" {word}"
        self._lines = [metrics.elidedText(line, Qt.TextElideMode.ElideRight, width) for line in lines]
        self.height = self._line_step * len(lines) + _SPACE_BELOW if lines else 0

    def paint(self, painter: QPainter, baseline: QPointF, theme: Theme) -> None:
        """`baseline` is where the first line starts."""
        painter.setFont(self._font)
        painter.setPen(QColor(theme.ink))
        for index, line in enumerate(self._lines):
            painter.drawText(baseline + QPointF(0, index * self._line_step), line)
