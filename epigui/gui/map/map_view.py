"""The grid view: zoom, pan, and the pointer and keys that paint."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QHelpEvent, QKeyEvent, QMouseEvent, QPainter, QTransform, QWheelEvent
from PySide6.QtWidgets import QToolTip

from epigui.charts.maps.cached_painter import CachedMapPainter
from epigui.charts.maps.district_fills import district_at, fills_districts
from epigui.charts.maps.map_painter import MapPainter, colour_table
from epigui.engine.shapes import Shape
from epigui.experiments.snapshots import Snapshot, reduction_for
from epigui.gui.map.gestures import Gesture, Position
from epigui.gui.map.toolbox import Toolbox
from epigui.gui.widgets.look import current_theme, tip
from epigui.gui.widgets.magnified_view import MagnifiedView

_ARROWS = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}
_LARGEST_CELL = 160
_SMALLEST_GRID = 120
_SHORTEST_DRAG = 4
"""In pixels."""


class MapView(MagnifiedView):
    """The cells are an image item, between a painted ground and painted overlays.

    In the view box the grid is 1 high and `aspect` wide.
    """

    drawn = Signal(object)
    pointed = Signal(object)
    """A click with the probe tool."""
    hovered = Signal(object)
    district_clicked = Signal(str)
    """A click that paints nothing. The name is empty beside the districts."""
    zoomed = Signal()

    def __init__(self, toolbox: Toolbox, name: str, editable: bool) -> None:
        self.snapshot: Snapshot | None = None
        super().__init__()
        self.is_credited = True
        """Whether the map's credit is in its corner."""
        self._toolbox = toolbox
        self._editable = editable
        self._gesture = Gesture(toolbox)
        self._aspect = 1.0
        self._fitted = True
        self._dragged_from: QPointF | None = None
        self._pressed_at: QPointF | None = None
        self._cell: tuple[int, int] | None = None
        self._painter = CachedMapPainter()
        self.box = pg.ViewBox(
            lockAspect=True, invertY=True, enableMenu=False, enableMouse=False, defaultPadding=0
        )
        # The snapshot comes reduced by priority. Downsampling would average its codes into other states.
        self.cells = pg.ImageItem(axisOrder="row-major", autoDownsample=False)
        self.box.addItem(self.cells, ignoreBounds=True)
        self.setCentralItem(self.box)
        self.setCacheMode(self.CacheModeFlag.CacheNone)
        self.setViewportUpdateMode(self.ViewportUpdateMode.FullViewportUpdate)
        self.box.sigResized.connect(self._refit)
        self.box.sigRangeChanged.connect(self._range_changed)
        self.setAccessibleName(name)
        if editable:
            self.setAccessibleDescription("Arrow keys move the cursor, Enter paints, plus and minus zoom.")
        self.setMinimumSize(160, 160)
        self.setAcceptDrops(False)  # A dropped file is for the window.
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        toolbox.changed.connect(self._follow_tool)
        self._in_hand = ("", "")
        self._follow_tool()

    def show_snapshot(self, snapshot: Snapshot) -> None:
        before = self.snapshot
        self.snapshot = snapshot
        scenario = snapshot.scenario
        if before is None or (before.scenario.shape, before.scenario.map) != (scenario.shape, scenario.map):
            self._gesture.cancel()
            self._gesture.shape = scenario.shape
            self._aspect = scenario.aspect
            self.fit()
            self.zoomed.emit()
        colours = np.array(colour_table(snapshot.layer, current_theme(), scenario.map is not None), "<u4")
        rgba = colours.view(np.uint8).reshape(256, 4)[:, [2, 1, 0, 3]]
        self.cells.setImage(snapshot.codes, autoLevels=False, levels=None, lut=rgba)
        self.cells.setVisible(not fills_districts(snapshot))
        width = snapshot.reduction * self._aspect / scenario.columns
        self.cells.setTransform(QTransform.fromScale(width, snapshot.reduction / scenario.rows))
        self.viewport().update()

    def fit(self) -> None:
        self._fitted = True
        self._refit()

    def follow(self, leader: "MapView") -> None:
        self._fitted = leader._fitted
        self.box.setRange(leader.box.viewRect(), padding=0)

    def _refit(self) -> None:
        if self._fitted:
            self.box.setRange(QRectF(0, 0, self._aspect, 1), padding=0.012)

    def _range_changed(self) -> None:
        self.viewport().update()
        self.zoomed.emit()

    def _follow_tool(self) -> None:
        if self._in_hand != (self._toolbox.tool, self._toolbox.shape):
            self._in_hand = self._toolbox.tool, self._toolbox.shape
            self._gesture.cancel()
        self.viewport().setCursor(
            Qt.CursorShape.CrossCursor if self._paints else Qt.CursorShape.OpenHandCursor
        )
        self.viewport().update()

    @property
    def _paints(self) -> bool:
        return self._editable and self._toolbox.tool != "pan"

    @property
    def grid(self) -> QRectF:
        """Where the grid lies in the scene."""
        return QRectF(
            self.box.mapViewToScene(QPointF(0, 0)), self.box.mapViewToScene(QPointF(self._aspect, 1))
        )

    @property
    def to_scene(self) -> QTransform:
        """Maps cells to the scene."""
        grid = self.grid
        rows, columns = self._gesture.shape
        return QTransform(grid.width() / columns, 0, 0, grid.height() / rows, grid.left(), grid.top())

    @property
    def _pixels_a_unit(self) -> float:
        return float(self.devicePixelRatioF() * self.magnification)

    @property
    def reduction(self) -> int:
        size = self.grid.size() * self._pixels_a_unit
        return reduction_for(self._gesture.shape, size.height(), size.width())

    def zoom(self, factor: float, around: QPointF | None = None) -> None:
        grid = self.grid
        if (factor > 1 and self.to_scene.m11() > _LARGEST_CELL) or (
            factor < 1 and max(grid.width(), grid.height()) < _SMALLEST_GRID
        ):
            return
        self._fitted = False
        self.box.scaleBy(
            (1 / factor, 1 / factor), None if around is None else self.box.mapSceneToView(around)
        )

    def _pan(self, pixels: QPointF) -> None:
        self._fitted = False
        self.box.translateBy(-pixels / self.grid.height())

    def _position(self, event: QMouseEvent) -> Position:
        point = self.to_scene.inverted()[0].map(self.in_scene(event))
        return point.x(), point.y()

    def district_at(self, position: Position) -> str:
        """As it is drawn: by its borders, or else by its cells."""
        snapshot = self.snapshot
        cell = self._gesture.cell_at(position)
        if snapshot is None or cell is None:
            return ""
        if fills_districts(snapshot):
            return district_at(snapshot.scenario.map, self._gesture.on_map(position)) or ""
        return snapshot.terrain.districts.name_at(cell[0] * snapshot.scenario.columns + cell[1]) or ""

    def _finish(self, shape: Shape | None) -> None:
        self.viewport().update()
        if shape is not None:
            self.drawn.emit(shape)

    def _press(self, position: Position) -> None:
        if self._toolbox.tool == "probe":
            self.pointed.emit(self._gesture.on_map(position))
        else:
            self._finish(self._gesture.press(position, self.to_scene.m11()))

    def _point_at(self, position: Position | None) -> None:
        cell = None
        if position is None:
            self._gesture.pointer = None
        else:
            self._gesture.move(position)
            cell = None if self._gesture.points else self._gesture.cell_at(position)
        self.viewport().update()
        if cell != self._cell:
            self._cell = cell
            self.hovered.emit(cell)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.snapshot is None:
            return
        if event.button() == Qt.MouseButton.LeftButton and self._paints:
            self._press(self._position(event))
        else:
            self._pressed_at = self.in_scene(event)
            self._dragged_from = self._pressed_at

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self._toolbox.shape == "polygon" and self._gesture.points:
            self._finish(self._gesture.close())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._dragged_from is not None:
            self._pan(self.in_scene(event) - self._dragged_from)
            self._dragged_from = self.in_scene(event)
        self._point_at(self._position(event))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pressed_at = self._pressed_at
        self._pressed_at = None
        self._dragged_from = None
        if event.button() == Qt.MouseButton.LeftButton:
            if (
                pressed_at is not None
                and (self.in_scene(event) - pressed_at).manhattanLength() < _SHORTEST_DRAG
            ):
                self.district_clicked.emit(self.district_at(self._position(event)))
            self._finish(self._gesture.release(self._position(event)))

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom(1.25 ** max(-3, min(event.angleDelta().y() / 120, 3)), self.in_scene(event))

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and self.snapshot and self.snapshot.district_codes is not None:
            point = self.to_scene.inverted()[0].map(QPointF(event.pos()) / self.magnification)
            name = self.district_at((point.x(), point.y()))
            QToolTip.showText(event.globalPos(), name and tip(name), self)
            return True
        return bool(super().viewportEvent(event))

    def leaveEvent(self, event: QEvent) -> None:
        self._point_at(None)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        gesture = self._gesture
        key = event.key()
        middle = self.to_scene.inverted()[0].map(self.range.center())
        x, y = gesture.pointer or (middle.x(), middle.y())
        if key in _ARROWS:
            across, down = _ARROWS[Qt.Key(key)]
            stride = max(1, round(6 / self.to_scene.m11())) * (
                5 if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else 1
            )
            position = x + across * stride, y + down * stride
            if not self.range.contains(self.to_scene.map(QPointF(*position))):
                self._pan(self.to_scene.map(QPointF(x, y)) - self.to_scene.map(QPointF(*position)))
            self._point_at(position)
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self._paints:
            self._enter((x, y))
        elif key == Qt.Key.Key_Escape:
            if not gesture.points:
                self._toolbox.cancel_area()
            gesture.cancel()
            self.viewport().update()
        else:
            event.ignore()

    def _enter(self, position: Position) -> None:
        """Enter is a click; for a polygon it also ends one that the cursor has not moved on from."""
        gesture = self._gesture
        shape = self._toolbox.shape
        if shape == "polygon" and position in gesture.points[-1:]:
            self._finish(gesture.close())
        elif shape == "rectangle" and gesture.points:
            self._finish(gesture.release(position))
        else:
            self._press(position)
            if shape == "brush":
                self._finish(gesture.release(position))

    def _map_painter(self, snapshot: Snapshot) -> MapPainter:
        return MapPainter(snapshot, current_theme(), QRectF(self.range), self.grid, self.is_credited)

    def drawBackground(self, painter: QPainter, area: QRectF) -> None:
        if self.snapshot:
            map_painter = self._map_painter(self.snapshot)
            self._painter.paint_ground(painter, map_painter, self._pixels_a_unit)
            self._painter.paint_districts(painter, map_painter, self._pixels_a_unit)
        else:
            painter.fillRect(self.range, current_theme().paper)
            painter.drawText(self.range, Qt.AlignmentFlag.AlignCenter, "Getting ready…")

    def drawForeground(self, painter: QPainter, area: QRectF) -> None:
        if self.snapshot:
            self._painter.paint_overlays(painter, self._map_painter(self.snapshot), self._pixels_a_unit)
            if self._editable:
                self._gesture.paint(painter, self.to_scene, current_theme().ink, self.snapshot.terrain)
