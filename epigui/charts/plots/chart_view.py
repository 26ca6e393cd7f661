"""Lays a `Plot` out on pyqtgraph's axes."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen, QResizeEvent

from epigui.charts.heading import Heading
from epigui.charts.legend import Entry, Legend
from epigui.charts.plots.axes import Axis
from epigui.charts.plots.marks import Marks
from epigui.charts.plots.plot import Plot
from epigui.charts.plots.zoom import Zoom
from epigui.charts.theme import Theme, font
from epigui.engine.display import Ramp


def _bottom_label(plot: Plot) -> str:
    """Ticks on days of the month carry no year."""
    if plot.start_date is None:
        return plot.x_label
    years = (str(np.datetime64(plot.start_date) + int(day))[:-6] for day in plot.x_limits)
    return f"Date ({'–'.join(dict.fromkeys(years))})"


class ChartView(pg.GraphicsView):  # type: ignore[misc]
    def __init__(self, theme: Theme, titled: bool = False) -> None:
        self.plot = self.in_view = Plot("", "", "", ())
        self.zoom = Zoom()
        self.chart: Any = None
        super().__init__()
        self._titled = titled
        self._legend = Legend((), 100)
        self._heading = Heading("", 100)
        self.left = Axis("left")
        self.bottom = Axis("bottom")
        self.chart = pg.PlotItem(axisItems={"left": self.left, "bottom": self.bottom}, enableMenu=False)
        self.chart.hideButtons()
        self.chart.setMouseEnabled(False, False)
        self.chart.disableAutoRange()
        self.setCentralItem(self.chart)
        self.setViewportUpdateMode(self.ViewportUpdateMode.FullViewportUpdate)
        self.set_theme(theme)

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        self.setBackground(theme.paper)
        for axis in (self.left, self.bottom):
            axis.setPen(QPen(QColor(theme.faint_ink), 1))
            axis.setTextPen(theme.ink)
            axis.setStyle(tickFont=font(11), tickLength=4, tickAlpha=255, hideOverlappingLabels=False)
        self.show_plot(self.plot)

    def show_plot(self, plot: Plot) -> None:
        self.plot = plot
        plot = self.in_view = self.zoom.on(plot)
        self.left.logarithmic = plot.logarithmic
        self.left.whole = plot.whole_numbers
        self.left.names = plot.y_names
        self.bottom.start_date = plot.start_date
        self.bottom.whole = not plot.boxes and all(curve.x.dtype.kind == "i" for curve in plot.curves)
        self.chart.setRange(xRange=plot.x_limits, yRange=plot.y_limits, padding=0)
        self.left.picture = self.bottom.picture = None
        labels = [text for pixels in (100, 900) for _, text in self.left.ticks(*plot.y_limits, pixels)]
        self.left.setWidth(max(map(QFontMetricsF(font(11)).horizontalAdvance, labels), default=0) + 30)
        self.bottom.setHeight(42)
        self._lay_out()

    def _lay_out(self) -> None:
        plot = self.plot
        entries: list[Entry | Ramp] = [
            Entry(each.label, each.colours[0], stripes=each.stripes) for each in plot.boxes if each.label
        ]
        entries += [
            Entry(each.label, each.colour or self.theme.ink, each.style, each.opacity)
            for each in plot.curves
            if each.label
        ]
        self._legend = Legend([*entries, plot.ramp] if plot.ramp else entries, self.range.width() - 20)
        self._heading = Heading(plot.title if self._titled else "", self.range.width() - 20)
        self.chart.setContentsMargins(6, self._legend.height + 12 + self._heading.height, 26, 6)
        self.viewport().update()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if event is not None and self.chart is not None:
            self._lay_out()

    @property
    def plot_area(self) -> QRectF:
        box = self.chart.getViewBox()
        return QRectF(box.mapRectToScene(box.rect()))

    def drawForeground(self, painter: QPainter, area: QRectF) -> None:
        frame = self.plot_area
        Marks(self.in_view, frame, self.theme).paint(painter)
        below = QPointF(frame.center().x(), frame.bottom() + 37)
        self._paint_label(painter, _bottom_label(self.in_view), below, angle=0, room=frame.width())
        beside = QPointF(18, frame.center().y())
        self._paint_label(painter, self.plot.y_label, beside, angle=-90, room=frame.height() + 40)
        self._heading.paint(painter, QPointF(10, 20), self.theme)
        self._legend.paint(painter, QPointF(10, 4 + self._heading.height), self.theme)

    def _paint_label(self, painter: QPainter, text: str, middle: QPointF, angle: float, room: float) -> None:
        metrics = QFontMetricsF(font(11))
        text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, room)
        painter.save()
        painter.translate(middle)
        painter.rotate(angle)
        painter.setFont(font(11))
        painter.setPen(QColor(self.theme.ink))
        painter.drawText(QPointF(-metrics.horizontalAdvance(text) / 2, 0), text)
        painter.restore()

    def print_onto(self, plot: Plot, painter: QPainter, area: QRectF) -> None:
        """Lay the chart out at the area's size, and paint it there."""
        self.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        self.resize(area.size().toSize())
        self.show()
        self.show_plot(plot)
        self.chart.layout.activate()
        self.scene().prepareForPaint()
        painter.save()
        painter.translate(area.topLeft())
        whole = QRectF(0, 0, self.width(), self.height())
        for axis in (self.left, self.bottom):  # Rendering the scene would leak its clips into an SVG.
            painter.save()
            painter.translate(axis.scenePos())
            axis.drawPicture(painter, *axis.generateDrawSpecs(painter))
            painter.restore()
        self.drawForeground(painter, whole)
        painter.restore()
        self.hide()
