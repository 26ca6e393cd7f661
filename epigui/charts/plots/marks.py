"""Paints a plot's curves, intervals, dots and boxes.

pyqtgraph's own items use cosmetic pens and pixmap symbols, which come out as hairlines in large
pictures and are misdrawn by many SVG viewers. These are plain shapes in the canvas's units.
"""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from epigui.arrays import Array
from epigui.charts.legend import PEN_STYLES, paint_stripes
from epigui.charts.plots.plot import Boxes, Curve, Plot
from epigui.charts.theme import Theme, translucent


def _thinned(x: Array, y: Array, pixels: float) -> tuple[Array, Array]:
    """A long curve's extremes in each stretch of about a pixel."""
    size = int(x.size / max(pixels, 1))
    if size < 4 or not np.isfinite(y).all():
        return x, y
    stretches = y[: y.size // size * size].reshape(-1, size)
    starts = np.arange(len(stretches)) * size
    kept = np.unique(
        np.concatenate([starts + stretches.argmin(axis=1), starts + stretches.argmax(axis=1), [y.size - 1]])
    )
    return x[kept], y[kept]


def _is_crowded(curve: Curve) -> bool:
    return curve.style == "dots" and curve.x.size >= 150


class Marks:
    def __init__(self, plot: Plot, frame: QRectF, theme: Theme) -> None:
        self._plot = plot
        self._frame = frame
        self._theme = theme

    def _x(self, values: Array) -> Array:
        low, high = self._plot.x_limits
        return np.asarray(self._frame.left() + (values - low) / (high - low) * self._frame.width())

    def _y(self, values: Array) -> Array:
        low, high = self._plot.y_limits
        return np.asarray(
            self._frame.bottom() - (self._plot.scaled(values) - low) / (high - low) * self._frame.height()
        )

    def paint(self, painter: QPainter) -> None:
        plot = self._plot
        frame = self._frame
        painter.save()
        painter.setClipRect(frame.adjusted(-4, -4, 4, 4))
        for boxes in plot.boxes:
            self._paint_boxes(painter, boxes)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if plot.today is not None:
            x = float(self._x(np.array(plot.today)))
            painter.setPen(QPen(QColor(self._theme.faint_ink), 1))
            painter.drawLine(QLineF(x, frame.top(), x, frame.bottom()))
        if plot.level is not None:
            y = float(self._y(np.array(plot.level)))
            painter.setPen(QPen(QColor(self._theme.faint_ink), 1, Qt.PenStyle.DashLine))
            painter.drawLine(QLineF(frame.left(), y, frame.right(), y))
        for curve in sorted(plot.curves, key=_is_crowded, reverse=True):  # Many dots would hide the lines.
            if curve.x.size:
                self._paint_curve(painter, curve)
        painter.restore()

    def _paint_boxes(self, painter: QPainter, boxes: Boxes) -> None:
        corners = np.column_stack([self._x(boxes.edges[:, :2]), self._y(boxes.edges[:, 2:])]).tolist()
        shapes = [
            QRectF(QPointF(left, top), QPointF(right, bottom)).normalized()
            for left, right, bottom, top in corners
        ]
        painter.setPen(QPen(QColor(self._theme.paper), 0.5))
        for index, shape in enumerate(shapes):
            painter.setBrush(QColor(boxes.colours[index % len(boxes.colours)]))
            painter.drawRect(shape)
        if boxes.stripes:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for shape in shapes:
                paint_stripes(painter, shape & self._frame, boxes.stripes, self._theme)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)

    def _paint_curve(self, painter: QPainter, curve: Curve) -> None:
        colour = translucent(curve.colour or self._theme.ink, curve.opacity)
        x = self._x(curve.x)
        y = self._y(curve.y)
        if curve.low is not None:
            outline = np.nan_to_num(np.concatenate([y, self._y(curve.low)[::-1]]), nan=self._frame.bottom())
            painter.fillPath(pg.arrayToQPath(np.concatenate([x, x[::-1]]), outline), colour)
        elif curve.style == "dots":
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(colour)
            radius = 1.6 if _is_crowded(curve) else 2.6
            for point in np.column_stack([x, y])[np.isfinite(y)].tolist():
                painter.drawEllipse(QPointF(*point), radius, radius)
        elif np.isfinite(y).any():
            style = PEN_STYLES.get(curve.style, Qt.PenStyle.SolidLine)
            width = 2 if curve.opacity == 1 else 1.4
            pen = QPen(colour, width, style, Qt.PenCapStyle.FlatCap, Qt.PenJoinStyle.RoundJoin)
            pixels = max(self._frame.width(), x[-1] - x[0])  # Zoomed in, it is wider than the frame.
            painter.strokePath(pg.arrayToQPath(*_thinned(x, y, pixels), connect="finite"), pen)
