"""Draws a `Plot` with pyqtgraph."""

import datetime
import html
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen, QResizeEvent
from PySide6.QtWidgets import QWidget

from epigui.charts.axes import Axis
from epigui.charts.legend import PEN_STYLES, Entry, Legend
from epigui.charts.plot import Curve, Plot
from epigui.charts.theme import Theme, font, translucent
from epigui.engine.arrays import Array

_TITLE_HEIGHT = 24
_EMPTY = Plot("", "", "", ())


def _dated(text: str, start: datetime.date | None, low: float, high: float) -> str:
    """Ticks on days of the month carry no year."""
    if start is None:
        return text
    years = (str(np.datetime64(start) + int(day))[:-6] for day in (low, high))
    return f"Date ({'–'.join(dict.fromkeys(years))})"


class ChartView(pg.GraphicsView):  # type: ignore[misc]
    def __init__(self, theme: Theme, parent: QWidget | None = None) -> None:
        self.plot = _EMPTY
        self.chart: Any = None
        super().__init__(parent)
        self._titled, self._pen_scale = False, 1.0
        self._items: list[Any] = []
        self._styles: list[object] = []
        self._legend = Legend((), 100)
        self.left, self.bottom = Axis("left"), Axis("bottom")
        self.chart = pg.PlotItem(axisItems={"left": self.left, "bottom": self.bottom}, enableMenu=False)
        self.chart.hideButtons()
        self.chart.setMouseEnabled(False, False)
        self.chart.disableAutoRange()
        self._level, self._today = pg.InfiniteLine(angle=0), pg.InfiniteLine(angle=90)
        self.chart.addItem(self._level)
        self.chart.addItem(self._today)
        self.setCentralItem(self.chart)
        self.setAntialiasing(True)
        self.set_theme(theme)

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        self.setBackground(theme.paper)
        for axis in (self.left, self.bottom):
            axis.setPen(self._pen(theme.faint_ink, 1))
            axis.setTextPen(theme.ink)
            axis.setStyle(tickFont=font(11), tickLength=4, tickAlpha=255, hideOverlappingLabels=False)
            axis.label.setFont(font(11))
            axis.labelText = ""
        self._level.setPen(self._pen(theme.faint_ink, 1, Qt.PenStyle.DashLine))
        self._today.setPen(self._pen(theme.faint_ink, 1))
        self._styles = []
        self.show_plot(self.plot)

    def _pen(self, colour: str | QColor, width: float, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
        pen = QPen(
            QColor(colour), width * self._pen_scale, style, Qt.PenCapStyle.FlatCap, Qt.PenJoinStyle.RoundJoin
        )
        pen.setCosmetic(True)
        return pen

    def show_plot(self, plot: Plot) -> None:
        self.plot = plot
        styles: list[object] = [(curve.colour, curve.style, curve.opacity) for curve in plot.curves]
        if styles != self._styles or not styles:
            for item in self._items:
                self.chart.removeItem(item)
            self._styles, self._items = styles, [self._new_item(curve) for curve in plot.curves]
            for item in self._items:
                self.chart.addItem(item)
        for item, curve in zip(self._items, plot.curves, strict=True):
            item.setData(*self._points(curve), connect="finite")
        for line, value in ((self._level, plot.level), (self._today, plot.today)):
            line.setVisible(value is not None)
        self._level.setPos(float(self._scaled(np.array([plot.level or 1.0]))[0]))
        self._today.setPos(plot.today or 0)
        self._set_axes()
        self._lay_out()

    def _new_item(self, curve: Curve) -> Any:
        colour = translucent(curve.colour or self.theme.ink, curve.opacity)
        if curve.style == "dots":
            return _Dots(colour)
        if curve.style in ("band", "box"):
            return pg.PlotCurveItem(pen=None, brush=colour, fillLevel="enclosed", antialias=True)
        pen = self._pen(
            colour, 2 if curve.opacity == 1 else 1.4, PEN_STYLES.get(curve.style, Qt.PenStyle.SolidLine)
        )
        item = pg.PlotCurveItem(pen=pen, antialias=True)
        item.setSegmentedLineMode("off")
        return item

    def _scaled(self, values: Array) -> Array:
        values = values.astype(np.float64)
        return np.log10(np.where(values > 0, values, np.nan)) if self.plot.logarithmic else values

    def _points(self, curve: Curve) -> tuple[Array, Array]:
        x, y = curve.x.astype(np.float64), self._scaled(curve.y)
        if curve.low is None:
            return x, y
        outline = np.concatenate([y, self._scaled(curve.low)[::-1]])
        return np.concatenate([x, x[::-1]]), np.nan_to_num(outline, nan=self._y_range()[0])

    def _y_range(self) -> tuple[float, float]:
        plot = self.plot
        edges = [edge for curve in plot.curves for edge in (curve.y, curve.low) if edge is not None]
        values = self._scaled(np.concatenate([*edges, [plot.level or np.nan]]))
        values = values[np.isfinite(values)]
        if plot.logarithmic:
            low, high = (float(np.floor(values.min())), float(values.max())) if values.size else (0, 1)
            return low, max(high + 0.05 * (high - low), low + 1)
        return 1.06 * float(values.min(initial=0)), 1.06 * (float(values.max(initial=0)) or 1)

    def _set_axes(self) -> None:
        plot = self.plot
        self.bottom.start_date, self.left.logarithmic, self.left.whole = (
            plot.start_date,
            plot.logarithmic,
            plot.whole_numbers,
        )
        x = np.concatenate([[], *(curve.x for curve in plot.curves)])
        low, high = plot.x_range or ((float(x.min()), float(x.max())) if x.size else (0, 1))
        self.bottom.whole = bool(np.all(x == np.round(x)))
        y_range = self._y_range()
        self.chart.setRange(xRange=(low, high if high > low else low + 1), yRange=y_range, padding=0)
        for axis, text in (
            (self.left, plot.y_label),
            (self.bottom, _dated(plot.x_label, plot.start_date, low, high)),
        ):
            if axis.labelText != html.escape(text):
                axis.setLabel(html.escape(text), color=self.theme.ink)
            axis.picture = None
            axis.update()
        metrics = QFontMetricsF(font(11))
        labels = [text for pixels in (100, 900) for _, text in self.left.ticks(*y_range, pixels)]
        self.left.setWidth(max(map(metrics.horizontalAdvance, labels), default=0) + 30)
        self.bottom.setHeight(42)

    def _lay_out(self) -> None:
        entries = [
            Entry(curve.label, curve.colour or self.theme.ink, curve.style)
            for curve in self.plot.curves
            if curve.label
        ]
        self._legend = Legend(entries, self.width() - 20)
        self.chart.setContentsMargins(6, self._legend.height + 12 + _TITLE_HEIGHT * self._titled, 26, 6)
        self.viewport().update()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if event is not None and self.chart is not None:
            self._lay_out()

    def drawForeground(self, painter: QPainter, area: QRectF) -> None:
        if self._titled:
            painter.setFont(font(13, bold=True))
            painter.setPen(QColor(self.theme.ink))
            title = QFontMetricsF(painter.font()).elidedText(
                self.plot.title, Qt.TextElideMode.ElideRight, self.width() - 20
            )
            painter.drawText(QPointF(10, 20), title)
        self._legend.paint(painter, QPointF(10, 4 + _TITLE_HEIGHT * self._titled), self.theme)

    def print_onto(self, plot: Plot, painter: QPainter, area: QRectF, scale: float) -> None:
        """Lay the chart out at the area's size, and paint it there."""
        self.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        self.resize(area.size().toSize())
        self._titled, self._pen_scale = bool(plot.title), scale  # pyqtgraph's pens ignore a painter's scale.
        self.plot = plot
        self.set_theme(self.theme)
        self.show()
        self.chart.layout.activate()
        self.scene().prepareForPaint()
        painter.save()
        painter.translate(area.topLeft())
        whole = QRectF(0, 0, self.width(), self.height())
        self.scene().render(painter, whole, whole)
        self.drawForeground(painter, whole)
        painter.restore()
        self.hide()


class _Dots(pg.GraphicsObject):  # type: ignore[misc]
    """Round at any scale, and vector in exports, where pyqtgraph's own symbols are pixmaps."""

    def __init__(self, colour: QColor) -> None:
        super().__init__()
        self._colour = colour
        self._points: list[QPointF] = []

    def setData(self, x: Array, y: Array, connect: str) -> None:
        self._points = [QPointF(*point) for point in np.column_stack([x, y])[np.isfinite(y)].tolist()]
        self.update()

    def boundingRect(self) -> QRectF:
        return QRectF(self.viewRect() or QRectF())

    def viewTransformChanged(self) -> None:
        super().viewTransformChanged()
        self.prepareGeometryChange()

    def paint(self, painter: QPainter, *_: object) -> None:
        to_scene = self.sceneTransform()
        painter.setTransform(to_scene.inverted()[0], True)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(self._colour)
        radius = 2.6 if len(self._points) < 150 else 1.6
        for point in self._points:
            painter.drawEllipse(to_scene.map(point), radius, radius)
