"""A small picture of the cells that a map becomes."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from epigui.charts.maps.map_painter import MapPainter, fitted, placement
from epigui.engine.display import Layer, Ramp, ramp_codes
from epigui.engine.preflight import checked_terrain
from epigui.engine.scenario import Scenario
from epigui.engine.shapes import Point
from epigui.experiments.snapshots import Snapshot, reduce_by_priority, reduction_for
from epigui.files.presets import first_scenario
from epigui.geo.base import BaseMap
from epigui.gui.widgets.look import current_theme
from epigui.gui.widgets.tools import TOOLS
from epigui.models.outbreak import disease_model

_CELLS = Layer("cells", "Inhabited cells", (), Ramp(("#bfe3c0", "#3f9b55", "#0b4d22"), "", ""))


def blank_outbreak() -> Scenario:
    """Return a scenario to lay a map on, where no project is at hand."""
    return first_scenario(disease_model().name)


def preview_of(scenario: Scenario) -> Snapshot:
    terrain = checked_terrain(scenario)
    share = np.zeros(scenario.shape, np.float32)
    if terrain.density is not None:
        share = np.sqrt(terrain.density / terrain.density.max())
    shown = not (isinstance(scenario.map, BaseMap) and scenario.map.backdrop is not None)
    reduction = reduction_for(scenario.shape, 600, 600)
    codes = reduce_by_priority(ramp_codes(share, terrain.sea | (not shown), terrain.sea), reduction)
    return Snapshot(scenario, 0, terrain, _CELLS, codes, reduction, ())


class MapPreview(QWidget):
    clicked = Signal(object)
    """A point on the map."""
    snapshot: Snapshot | None = None
    marker: Point | None = None

    @property
    def grid(self) -> QRectF:
        return fitted(QRectF(self.rect()), self.snapshot.scenario.aspect) if self.snapshot else QRectF()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.snapshot is None:
            return
        grid = self.grid
        with QPainter(self) as painter:
            MapPainter(self.snapshot, current_theme(), grid, grid).paint(painter)
            if self.marker:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setPen(QPen(QColor("white"), 2))
                painter.setBrush(QColor(TOOLS["seed"].colour))
                painter.drawEllipse(placement(grid).map(QPointF(*self.marker)), 5, 5)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        grid = self.grid
        if event.button() == Qt.MouseButton.LeftButton and grid.contains(event.position()):
            offset = event.position() - grid.topLeft()
            self.clicked.emit((offset.x() / grid.width(), offset.y() / grid.height()))
