"""The question at the top of a lesson or a presentation."""

from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from epigui.charts.heading import ONE_LINE_HEIGHT, Heading
from epigui.gui.widgets.layouts import configured
from epigui.gui.widgets.look import current_theme, tip

_SHRINKINGS = (1, 0.9, 0.8, 0.7, 0.6)
_TALLEST = 1.45 * ONE_LINE_HEIGHT
"""At full size. It holds two lines at 0.8, and three at 0.6."""
_BASELINE = 17


class QuestionHeading(QWidget):
    """A long question is set smaller and on more lines, so that the maps keep their room."""

    def __init__(self) -> None:
        super().__init__()
        self.text = ""
        self._magnification = 1.0
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._fit()

    def put(self, text: str) -> None:
        self.text = text
        configured(self, accessibleName=text, toolTip=tip(text))
        self._fit()

    def set_magnification(self, factor: float) -> None:
        self._magnification = factor
        self._fit()

    def _fit(self) -> None:
        for shrinking in _SHRINKINGS:
            self._scale = shrinking * self._magnification
            self._heading = Heading(self.text, self.width() / self._scale)
            if self._heading.height * shrinking <= _TALLEST:
                break
        self.setFixedHeight(round(self._heading.height * self._scale))
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.scale(self._scale, self._scale)
            self._heading.paint(painter, QPointF(0, _BASELINE), current_theme())
