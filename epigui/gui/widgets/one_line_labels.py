"""Labels for users' words that keep to one line, however long those are."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QSizePolicy

from epigui.charts.theme import LIGHT
from epigui.gui.widgets.layouts import configured
from epigui.gui.widgets.look import current_theme, tip

_LIGHTEST_UNDER_WHITE = 135
"""A grey level. On a lighter colour the type is dark."""


class ElidedLabel(QLabel):
    """Cuts its text short with an ellipsis, and has all of it as a tool tip."""

    _lines_high = 1.1

    def __init__(self, role: str = "", max_letters: int = 40) -> None:
        """It asks for no more room than `max_letters` take."""
        super().__init__(textFormat=Qt.TextFormat.PlainText)
        self._max_letters = max_letters
        self._longest = ""
        self.setProperty("role", role)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)

    def put(self, text: str) -> None:
        text = " ".join(text.split())
        configured(self, text=text, toolTip=text and tip(text))

    def keep_room_for(self, texts: list[str]) -> None:
        """Makes it as wide as the longest of these, so that its neighbours stay still while its text changes."""
        longest = max(texts, key=self.fontMetrics().horizontalAdvance)
        if longest != self._longest:
            self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
            self._longest = longest
            self.updateGeometry()

    def sizeHint(self) -> QSize:
        metrics = self.fontMetrics()
        width = min(
            metrics.horizontalAdvance(self._longest or self.text()),
            self._max_letters * metrics.horizontalAdvance("n"),
        )
        return QSize(width + metrics.height(), round(self._lines_high * metrics.height()))

    def minimumSizeHint(self) -> QSize:
        return QSize(0, self.sizeHint().height())

    def _paint_text(self, painter: QPainter, colour: QColor) -> None:
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width() - 6)
        painter.setPen(colour)
        painter.drawText(self.rect(), self.alignment(), text)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self._paint_text(painter, self.palette().windowText().color())


class NameTag(ElidedLabel):
    """A name on its branch's colour, or on grey if it is no branch's."""

    _lines_high = 1.4

    def __init__(self) -> None:
        super().__init__("heading", max_letters=18)
        self.colour: str | None = None
        self.setAlignment(Qt.AlignmentFlag.AlignCenter)

    def put(self, text: str, colour: str | None = None) -> None:
        super().put(text)
        self.setVisible(bool(text))
        if colour != self.colour:
            self.colour = colour
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        ground = QColor(self.colour or current_theme().rule)
        grey = 0.3 * ground.red() + 0.59 * ground.green() + 0.11 * ground.blue()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), ground)
            self._paint_text(painter, QColor(LIGHT.ink if grey > _LIGHTEST_UNDER_WHITE else LIGHT.paper))
