"""A slider over a row of stops, as large as its type."""

from PySide6.QtCore import QLineF, QPointF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QHideEvent, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSlider

from epigui.gui.widgets.fields import guard_wheel
from epigui.gui.widgets.look import current_theme

_MAX_MARKED_STOPS = 12


class StopSlider(QSlider):
    """Its value is a stop's index. A press takes the handle to the pointer."""

    dragged = Signal(int)
    dropped = Signal(int)
    stepped = Signal(int)
    """A key or the wheel has moved it."""

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.colour: str | None = None
        guard_wheel(self)
        self.actionTriggered.connect(self._step)

    def put(self, place: int, stops: int) -> None:
        if not self.isSliderDown():
            self.setRange(0, stops - 1)
            self.setPageStep(max(1, stops // 10))
            self.setValue(place)
        self.update()

    def _step(self) -> None:
        if not self.isSliderDown():
            self.stepped.emit(self.sliderPosition())

    def sizeHint(self) -> QSize:
        line = self.fontMetrics().height()
        return QSize(10 * line, round(1.5 * line))

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def point_of(self, place: int) -> QPointF:
        margin = self.height() / 2
        return QPointF(margin + (self.width() - 2 * margin) * place / max(self.maximum(), 1), margin)

    def _drag_to(self, x: float) -> None:
        left = self.point_of(0).x()
        share = (x - left) / (self.width() - 2 * left)
        place = round(min(max(share, 0), 1) * self.maximum())
        if place != self.value():
            self.setValue(place)
            self.dragged.emit(place)

    def _drop(self) -> None:
        if self.isSliderDown():
            self.setSliderDown(False)
            self.dropped.emit(self.value())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.setSliderDown(True)
            self._drag_to(event.position().x())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.isSliderDown():
            self._drag_to(event.position().x())

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._drop()

    def hideEvent(self, event: QHideEvent) -> None:
        self._drop()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = current_theme()
        colour = QColor(self.colour or theme.faint_ink) if self.isEnabled() else QColor(theme.rule)
        size = self.height()
        handle = self.point_of(self.value())
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for last, ink in ((self.maximum(), QColor(theme.rule)), (self.value(), colour)):
                painter.setPen(QPen(ink, 0.22 * size, c=Qt.PenCapStyle.RoundCap))
                painter.drawLine(QLineF(self.point_of(0), self.point_of(last)))
                if self.maximum() < _MAX_MARKED_STOPS:
                    for place in range(last + 1):
                        painter.drawEllipse(self.point_of(place), 0.1 * size, 0.1 * size)
            painter.setPen(QPen(colour, 0.12 * size))
            painter.setBrush(colour if self.hasFocus() else QColor(theme.paper))
            painter.drawEllipse(handle, 0.34 * size, 0.34 * size)
