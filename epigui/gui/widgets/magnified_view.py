"""A pyqtgraph view that can draw everything larger: its type, its lines and its margins."""

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QResizeEvent, QSinglePointEvent, QTransform


class MagnifiedView(pg.GraphicsView):  # type: ignore[misc]
    """The scene fills the widget, and a unit of the scene is `magnification` pixels long."""

    magnification = 1.0

    def set_magnification(self, factor: float) -> None:
        self.magnification = factor
        self.resizeEvent(QResizeEvent(self.size(), self.size()))

    def in_scene(self, event: QSinglePointEvent) -> QPointF:
        return event.position() / self.magnification

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        scene = QRectF(0, 0, self.width() / self.magnification, self.height() / self.magnification)
        self.setRange(scene, padding=0, disableAutoPixel=False)

    def updateMatrix(self, propagate: bool = True) -> None:
        super().updateMatrix(propagate)
        self.setTransform(QTransform.fromScale(self.magnification, self.magnification))
