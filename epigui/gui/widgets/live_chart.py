"""A chart that zooms, pans, and reads out its values under the pointer."""

from html import escape

import numpy as np
from PySide6.QtCore import QEvent, QPointF, Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication, QMouseEvent, QPaintEvent, QWheelEvent

from epigui.charts.plots.chart_view import ChartView
from epigui.charts.plots.plot import Curve, Plot
from epigui.charts.plots.zoom import Zoom
from epigui.charts.wording import number_text
from epigui.experiments.dates import date_text
from epigui.gui.widgets.look import current_theme, floating_card, push_button
from epigui.gui.widgets.magnified_view import MagnifiedView

_MAX_LINES = 11
_SHORTEST_DRAG = 4
"""In pixels."""
_ZOOM_A_NOTCH = 0.8


def _identity(plot: Plot) -> object:
    """What stays the same while a chart is only refreshed."""
    return plot.title, plot.x_label, plot.y_label, plot.logarithmic


class LiveChart(ChartView, MagnifiedView):
    clicked = Signal(float, float)

    def __init__(self, name: str) -> None:
        super().__init__(current_theme())
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setMinimumSize(220, 170)
        self.setAcceptDrops(False)
        help = "Or double-click the chart. The wheel zooms, and dragging moves it."
        self.reset = push_button("Show all", self.show_all, help)
        self.reset.setParent(self)
        self.reset.hide()
        self.readout = floating_card(self)
        self._pressed_at: QPointF | None = None
        self._dragged_to: QPointF | None = None
        self._clicked_at = QPointF()
        self._click_timer = QTimer(self, singleShot=True)
        self._click_timer.timeout.connect(lambda: self._click(self._clicked_at))

    def show_plot(self, plot: Plot) -> None:
        if any(self.zoom) and _identity(plot) != _identity(self.plot):
            self.show_all()
        super().show_plot(plot)

    @property
    def legend_height(self) -> int:
        """In pixels, with the margins around it."""
        _, top, _, _ = self.chart.getContentsMargins()
        return round(float(top) * self.magnification)

    def show_all(self) -> None:
        self._set_zoom(Zoom())

    def _set_zoom(self, zoom: Zoom) -> None:
        self.zoom = zoom
        self.reset.setVisible(any(zoom))
        self.show_plot(self.plot)

    def paintEvent(self, event: QPaintEvent) -> None:
        """The frame's place is not known any earlier."""
        super().paintEvent(event)
        if any(self.zoom):
            corner = self.mapFromScene(self.plot_area.topRight())
            self.reset.move(corner.x() - self.reset.width(), corner.y())

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Over an axis, it zooms only that one."""
        frame = self.plot_area
        at = self.in_scene(event)
        if frame.isEmpty():
            return
        factor = _ZOOM_A_NOTCH ** (event.angleDelta().y() / 120)
        x = (at.x() - frame.left()) / frame.width()
        y = (frame.bottom() - at.y()) / frame.height()
        factors = factor if x >= 0 else 1, factor if y >= 0 else 1
        self._set_zoom(self.zoom.moved(self.plot, factors, (min(x, 1), min(y, 1))))
        self.readout.hide()
        event.accept()

    def _line(self, curve: Curve, index: int) -> str:
        value = "–" if np.isnan(curve.y[index]) else number_text(curve.y[index])
        if curve.low is not None:
            value = f"{number_text(curve.low[index])} to {value}"
        return f'<span style="color:{curve.colour or self.theme.ink}">●</span> {escape(curve.label[:28])}: {value}'

    def _read_out(self, event: QMouseEvent) -> None:
        plot = self.plot
        box = self.chart.getViewBox()
        x = box.mapSceneToView(self.in_scene(event)).x()
        nearest = [
            (curve, int(np.abs(curve.x - x).argmin()))
            for curve in plot.curves
            if curve.label and curve.x.size
        ]
        inside = box.sceneBoundingRect().contains(self.in_scene(event))
        self.readout.setVisible(bool(nearest) and inside)
        if not nearest:
            return
        at = min((curve.x[index] for curve, index in nearest), key=lambda value: abs(value - x))
        heading = f"{plot.x_label} {number_text(at)}"
        if plot.start_date:
            heading = f"Day {at:.0f} · {date_text((np.datetime64(plot.start_date) + int(at)).item())}"
        lines = [self._line(curve, index) for curve, index in nearest if curve.x[index] == at]
        self.readout.setText("<br>".join([f"<b>{escape(heading)}</b>", *lines[:_MAX_LINES]]))
        self.readout.adjustSize()
        on_left = event.position().x() > self.width() / 2
        self.readout.move(4 if on_left else max(0, self.width() - self.readout.width() - 4), 4)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_at = self.in_scene(event)
        self._dragged_to = None

    def _is_drag(self, start: QPointF, end: QPointF) -> bool:
        return self._dragged_to is not None or (end - start).manhattanLength() >= _SHORTEST_DRAG

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        start = self._pressed_at
        at = self.in_scene(event)
        if start is not None and self._is_drag(start, at):
            self._drag(start, event)
            self._dragged_to = at
        self._read_out(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        start = self._pressed_at
        self._pressed_at = None
        if start is None or event.button() != Qt.MouseButton.LeftButton:
            return
        if self._is_drag(start, self.in_scene(event)):
            self._drop(start, self.in_scene(event))
        elif any(self.zoom):  # It may be the first half of a double click.
            self._clicked_at = start
            self._click_timer.start(QGuiApplication.styleHints().mouseDoubleClickInterval())
        else:
            self._click(start)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._pressed_at = None
        self._click_timer.stop()
        self.show_all()

    def _drag(self, start: QPointF, event: QMouseEvent) -> None:
        back = (start if self._dragged_to is None else self._dragged_to) - self.in_scene(event)
        frame = self.plot_area
        if any(self.zoom) and not frame.isEmpty():
            shift = back.x() / frame.width(), -back.y() / frame.height()
            self._set_zoom(self.zoom.moved(self.plot, shift=shift))

    def _drop(self, start: QPointF, end: QPointF) -> None:
        """The end of a drag with the left button."""

    def _click(self, at: QPointF) -> None:
        if self.plot_area.contains(at):
            point = self.chart.getViewBox().mapSceneToView(at)
            self.clicked.emit(point.x(), 10 ** point.y() if self.plot.logarithmic else point.y())

    def leaveEvent(self, event: QEvent) -> None:
        self.readout.hide()
