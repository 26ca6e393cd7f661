"""The diagram under the mouse and the keyboard."""

from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QScrollArea, QWidget

from epigui.charts.plots.diagrams import draw_arrow
from epigui.disease.drawing import positions_of
from epigui.disease.editing import move_state
from epigui.disease.editing_parts import ARROW_KINDS, WHOLE_DISEASE, DiseasePart, parts_of, title_of
from epigui.gui.disease.drafting import Drafting
from epigui.gui.disease.geometry import DiagramScale, Position, distance, handle_of
from epigui.gui.disease.picture import DiseasePicture
from epigui.gui.widgets.layouts import configured
from epigui.gui.widgets.look import current_theme, tip

_MIN_DRAG = 5
_NUDGES: dict[int, Position] = {
    Qt.Key.Key_Left: (-0.1, 0),
    Qt.Key.Key_Right: (0.1, 0),
    Qt.Key.Key_Up: (0, -0.1),
    Qt.Key.Key_Down: (0, 0.1),
}
_TURNS: dict[int, int] = {Qt.Key.Key_PageDown: 1, Qt.Key.Key_PageUp: -1}
_DELETING = (Qt.Key.Key_Delete, Qt.Key.Key_Backspace)
_KEYS = (*_NUDGES, *_TURNS, *_DELETING, Qt.Key.Key_Escape)


class DiseaseCanvas(QWidget):
    def __init__(self, drafting: Drafting) -> None:
        super().__init__()
        configured(self, accessibleName="Diagram of the disease", mouseTracking=True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.area = configured(QScrollArea(), widgetResizable=True, focusPolicy=Qt.FocusPolicy.NoFocus)
        self.area.setWidget(self)
        self._drafting = drafting
        self.picture: DiseasePicture | None = None
        self._selected = WHOLE_DISEASE
        self._scale: DiagramScale | None = None
        self._fitted_to: tuple[int, QSize] | None = None
        self._pressed = QPointF()
        self._pointer = QPointF()
        self._joining = ""
        """The state from which an arrow is being dragged."""
        self._held = ""
        """The state whose box is being dragged."""
        self._moved_to: Position | None = None

    def refresh(self) -> None:
        if self._drafting.editor.scenario.model.disease is None:
            return
        disease = self._drafting.disease
        self._selected = self._drafting.selected
        positions = positions_of(disease)
        room = self.area.maximumViewportSize()
        room -= QSize(self.area.verticalScrollBar().sizeHint().width(), 0)
        if self._held not in positions:
            self._held = ""
            self._moved_to = None
        if self._joining not in positions:
            self._joining = ""
        # The scale holds still while all is in sight, so that a box stays where it was dropped.
        scale = self._scale
        if (
            scale is None
            or self._fitted_to != (len(positions), room)
            or not all(QRectF(self.rect()).contains(scale.box(each)) for each in positions.values())
        ):
            scale = DiagramScale.fitting(list(positions.values()), room)
            self._scale = scale
            self._fitted_to = len(positions), room
            self.setMinimumSize(scale.least_size)
        if self._moved_to:
            positions[self._held] = self._moved_to
        boxes = {name: scale.box(positions[name]) for name in disease.state_names}
        shown = self.picture
        whole = QRectF(self.rect()).adjusted(3, 3, -3, -3)
        if shown is None or (shown.disease, shown.boxes, shown.room) != (disease, boxes, whole):
            self.picture = DiseasePicture(disease, boxes, whole)
        self.setAccessibleDescription(f"Selected: {title_of(disease, self._selected)}")
        self.update()

    def reveal_selected(self) -> None:
        if self.picture and (centre := self.picture.centre_of(self._selected)) is not None:
            self.area.ensureVisible(int(centre.x()), int(centre.y()), 60, 35)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.refresh()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = current_theme()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(self.rect(), QColor(theme.paper))
            if self.picture is None:
                return
            over = self.picture.state_at(self._pointer) if self._joining else ""
            self.picture.paint(painter, DiseasePart("state", over) if over else self._selected)
            if self._joining:
                line = [handle_of(self.picture.boxes[self._joining]), self._pointer]
                draw_arrow(painter, line, QPen(QColor(theme.accent), 2))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton or self.picture is None:
            return
        self.setFocus()  # A field that was being typed in hands in its text first.
        point = event.position()
        self._pressed = point
        self._pointer = point
        self._joining = self.picture.handle_at(point)
        self._held = "" if self._joining else self.picture.state_at(point)
        self._drafting.select(self.picture.part_at(point) or WHOLE_DISEASE)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point = event.position()
        self._pointer = point
        if self.picture is None or self._scale is None:
            return
        if self._joining:
            self.update()
        elif not self._held:
            self._describe(self.picture, point)
        elif self._moved_to or distance(point, self._pressed) >= _MIN_DRAG:
            start = self._scale.box(positions_of(self.picture.disease)[self._held]).center()
            self._moved_to = self._scale.position(start + point - self._pressed)
            self.refresh()

    def _describe(self, picture: DiseasePicture, point: QPointF) -> None:
        part = picture.part_at(point)
        shapes = Qt.CursorShape
        if part is None:
            text = ""
            shape = shapes.ArrowCursor
        elif picture.handle_at(point):
            text = "Drag from here to another box, to add an arrow."
            shape = shapes.CrossCursor
        else:
            text = picture.marks[part].text if part in picture.marks else title_of(picture.disease, part)
            shape = shapes.OpenHandCursor if part.kind == "state" else shapes.PointingHandCursor
        self.setToolTip(text and tip(text))
        self.setCursor(shape)

    def _let_go(self) -> None:
        self._joining = ""
        self._held = ""
        self._moved_to = None

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton or self.picture is None:
            return
        source = self._joining
        held = self._held
        position = self._moved_to
        target = self.picture.state_at(event.position()) or self.picture.handle_at(event.position())
        self._let_go()
        if source and target not in ("", source):
            self._drafting.join(source, target)
        elif position:
            self._drafting.edit("move a box", lambda disease: move_state(disease, held, position))
        self.refresh()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.picture and self._scale and self.picture.part_at(event.position()) is None:
            self._drafting.add_state("New state", self._scale.position(event.position()))
        else:
            self.mousePressEvent(event)

    def event(self, event: QEvent) -> bool:
        is_own = isinstance(event, QKeyEvent) and event.key() in _KEYS
        if is_own and event.type() == QEvent.Type.ShortcutOverride:
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        drafting = self._drafting
        key = event.key()
        part = drafting.selected
        if key in _DELETING:
            drafting.delete()
        elif key == Qt.Key.Key_Escape:
            self._let_go()
            drafting.select(WHOLE_DISEASE)
        elif key in _TURNS:
            drawn = [each for each in parts_of(drafting.disease) if each.kind in ("state", *ARROW_KINDS)]
            drafting.select(drawn[(drawn.index(part) + _TURNS[key]) % len(drawn) if part in drawn else 0])
            self.reveal_selected()
        elif key in _NUDGES and part.kind == "state":
            x, y = positions_of(drafting.disease)[part.name]
            right, down = _NUDGES[key]
            position = round(x + right, 2), round(y + down, 2)
            drafting.edit("move a box", lambda disease: move_state(disease, part.name, position), str(part))
        else:
            super().keyPressEvent(event)
