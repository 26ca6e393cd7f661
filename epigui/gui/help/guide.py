"""The first minute: one hint at a time, with a ring round the control that it is about."""

from collections.abc import Mapping

from PySide6.QtCore import QEvent, QObject, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QFrame, QWidget

from epigui.engine.events import Quarantine, Seed
from epigui.gui import preferences
from epigui.gui.project.editor import Editor
from epigui.gui.widgets.layouts import across, configured
from epigui.gui.widgets.look import HINT_COLOUR, icon_button, label

_DONE = "hints/done"
_CAVEAT = "A run is a what-if, not a forecast."


_HINTS = {
    "play": "Press Play, at the bottom left.",
    "paint": "Take Seed, and click on the land to start another outbreak there.",
    "quarantine": "Take Quarantine, and paint over the outbreak to close it in.",
    "rewind": "Drag the timeline back. What you paint on a past day becomes a what-if.",
    "export": "Save a briefing to hand the answer on. The File menu has other exports.",
}


class _Ring(QWidget):
    """Lies over a control, and lets clicks through."""

    def __init__(self, target: QWidget) -> None:
        super().__init__(target)
        self._target = target
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        target.installEventFilter(self)
        self.setGeometry(target.rect())
        self.hide()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self.setGeometry(self._target.rect())
        return False

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(HINT_COLOUR), 3))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(1.5, 1.5, -1.5, -1.5), 6, 6)


class Guide(QFrame):
    """A hint goes for good when it is followed or dismissed."""

    def __init__(self, editor: Editor, targets: Mapping[str, QWidget]) -> None:
        super().__init__()
        configured(self, objectName="guide")
        self._editor = editor
        self._tool = "pan"
        self._rings = {name: _Ring(target) for name, target in targets.items()}
        self._done = set(str(preferences.settings().value(_DONE, "")).split())
        self._wanted = True
        self.message = label()
        self.dismiss = icon_button("close", "Dismiss this hint", lambda: self.finish(self.current))
        self.dismiss.setFixedSize(20, 20)
        across(self.message, self.dismiss, on=self, margins=(8, 0, 2, 0))
        editor.painted.connect(self._follow_painting)
        editor.player.moved.connect(self._follow_day)

    @property
    def current(self) -> str:
        return next((name for name in _HINTS if name not in self._done), "")

    def finish(self, name: str) -> None:
        """Someone who takes a later step has moved on from the earlier ones, but must still learn to play."""
        if name not in self._done:
            self._remember(self._done | {name, *list(_HINTS)[1 : list(_HINTS).index(name)]})

    def follow_tool(self, tool: str) -> None:
        """Someone who has found another painting tool needs no hint about the first."""
        self._tool = tool
        if self.current == "paint" and tool not in ("pan", "seed"):
            self.finish("paint")

    def restart(self) -> None:
        self._remember(set())

    def set_wanted(self, wanted: bool) -> None:
        """The hints are about the map, so they wait while another tab is shown."""
        self._wanted = wanted
        current = self.current if wanted else ""
        for name, ring in self._rings.items():
            ring.setVisible(name == current)
        if current:
            number = list(_HINTS).index(current) + 1
            self.message.setText((f"{_CAVEAT} " if number == 1 else "") + _HINTS[current])
            self.setAccessibleName(f"Hint {number} of {len(_HINTS)}")
        self.setVisible(bool(current))

    def _remember(self, done: set[str]) -> None:
        self._done = done
        preferences.settings().setValue(_DONE, " ".join(sorted(done)))
        self.set_wanted(self._wanted)
        self.follow_tool(self._tool)

    def _follow_painting(self, event: object) -> None:
        if isinstance(event, Seed | Quarantine):
            self.finish("paint" if isinstance(event, Seed) else "quarantine")

    def _follow_day(self) -> None:
        player = self._editor.player
        if player.playing:
            self.finish("play")
        elif player.in_the_past:
            self.finish("rewind")
