"""Inline messages, in place of modal boxes."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Literal

from PySide6.QtCore import QEvent, QObject, QPoint, Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication, QHideEvent, QKeyEvent, QKeySequence, QMouseEvent
from PySide6.QtWidgets import QFrame, QPushButton, QWidget

from epigui.errors import InputError
from epigui.gui import error_log
from epigui.gui.widgets.fields import TextField
from epigui.gui.widgets.layouts import across, configured, down
from epigui.gui.widgets.look import icon_button, label
from epigui.gui.widgets.typed_text import is_enter, report_refusal
from epigui.gui.wording import in_window_words

Kind = Literal["info", "warning", "error"]
Choice = tuple[str, Callable[[], object]]
_MILLISECONDS_SHOWN = 7000
_WIDEST = 600
_BARS_HEIGHT = 86
_MAX_CHOICES = 3
_GAP = 4
_STANDING = "standing"
WAIT = "wait"
"""The topic of a message that lasts as long as what it explains."""


class _AnswerField(TextField):
    """The box in a message. It is given the keys unasked, so until it is typed in, Undo and Play still work."""

    confirmed = Signal()
    escaped = Signal()
    is_untouched = True
    """Its text is still the proposal of the message, so a click selects all of it for typing over."""

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        if self.is_untouched and not self.typing.pending:
            self.selectAll()
        self.is_untouched = False

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            plays = event.key() == Qt.Key.Key_Space and self.selectedText() == self.text()
            if not self.typing.pending and (plays or event.matches(QKeySequence.StandardKey.Undo)):
                return False
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if is_enter(event):
            if self.typing.leave() and self.isVisible():
                self.confirmed.emit()
            return
        super().keyPressEvent(event)
        if event.key() == Qt.Key.Key_Escape:
            self.escaped.emit()


class Notice(QFrame):
    """Floats over the top of its parent, so that the map never shifts under the pointer.

    A page whose top must stay readable can have it at its foot instead, with `keep_beneath`.
    """

    surprised = Signal()
    """An error was not the user's."""

    def __init__(self, parent: QWidget, top: int) -> None:
        super().__init__(parent)
        configured(self, objectName="notice")
        self._over = parent
        self._top = top
        self._page_above: QWidget | None = None
        self.kind: Kind = "info"
        self.topic = ""
        self.reword: Callable[[str], str] = in_window_words
        """Puts an error, which is worded for scripts too, in the window's terms."""
        self.message = label(wrap=True)
        self.entry = configured(_AnswerField(), accessibleName="Name")
        self._use_entry: Callable[[], object] | None = None
        self.buttons = [QPushButton() for _ in range(_MAX_CHOICES)]
        self._choices: Sequence[Choice] = ()
        self._timer = QTimer(self, singleShot=True, interval=_MILLISECONDS_SHOWN)
        self._timer.timeout.connect(self.hide)
        self._standing: tuple[str, Sequence[Choice]] | None = None
        self._return_timer = QTimer(self, singleShot=True, interval=0)
        self._return_timer.timeout.connect(self._show_standing)
        close = icon_button("close", "Dismiss the message", self._close)
        for index, button in enumerate(self.buttons):
            button.clicked.connect(lambda _=False, index=index: self._choose(index))
        self.entry.entered.connect(self._take_entry)
        self.entry.confirmed.connect(lambda: self._choose(0))
        self.entry.escaped.connect(self._close)
        self._layout = down(
            across((self.message, 1), close),
            across((self.entry, 9), *self.buttons, None),
            on=self,
            margins=(10, 5, 5, 6),
        )
        parent.installEventFilter(self)
        self.hide()

    @property
    def text(self) -> str:
        return self.message.text() if self.isVisible() else ""

    def say(
        self,
        text: str,
        kind: Kind = "info",
        choices: Sequence[Choice] = (),
        entry: str | None = None,
        topic: str = "",
        use_entry: Callable[[], object] | None = None,
    ) -> None:
        """Show a message. Plain news fades; anything else stays until it is dealt with, or its wait is over.

        `entry` fills a box to type in. `use_entry` is called when typing there ends, however it ends.
        """
        self.entry.typing.finish()
        if entry is None:
            self.entry.clearFocus()
        is_question = kind == "warning" and len(choices) > 1
        if kind == "error" or is_question:
            report_refusal(self)
        self.kind = kind
        self.topic = topic
        self._choices = choices
        self._use_entry = use_entry
        self.message.setText(text)
        self.entry.setVisible(entry is not None)
        self.entry.put(entry)
        self.entry.is_untouched = kind != "error"
        for index, button in enumerate(self.buttons):
            button.setVisible(index < len(choices))
            if index < len(choices):
                button.setText(choices[index][0].replace("&", "&&")[:44])
        self.setProperty("kind", kind)
        self.style().polish(self)
        self._timer.stop()
        if kind == "info" and not choices and topic != WAIT:
            self._timer.start()
        self.show()
        self.raise_()
        self._place()

    def warn_with_undo(self, text: str, undo: Callable[[], object]) -> None:
        self.say(text, "warning", [("Undo", undo)], topic="edit")

    def focus_entry(self) -> None:
        """Give the keys to the message's box, so that typing replaces its text."""
        self.entry.setFocus()
        self.entry.selectAll()

    def _take_entry(self, text: str) -> None:
        self.entry.put(text)
        if self._use_entry:
            self._try_answer(self._use_entry)

    def _try_answer(self, act: Callable[[], object]) -> None:
        """Carry out an answer. If what was typed is refused, the box stays beneath the reason."""
        has_entry = not self.entry.isHidden()
        try:
            act()
        except InputError as error:
            if not has_entry:
                self.fail(error)
                return
            self.say(
                self.reword(str(error)),
                "error",
                choices=self._choices,
                entry=self.entry.text(),
                topic=self.topic,
                use_entry=self._use_entry,
            )
            self.focus_entry()

    def hint(self, text: str, choices: Sequence[Choice] = (), topic: str = "", kind: Kind = "info") -> bool:
        """Say it only if that covers nothing that waits for the user."""
        if self.isVisible() and (self.kind == "error" or self._choices):
            return False
        self.say(text, kind, choices, topic=topic)
        return True

    def keep_offering(self, text: str, choices: Sequence[Choice]) -> None:
        """Make an offer that comes back after any other message, until the user answers or closes it."""
        self._standing = text, choices
        if self.topic == _STANDING or self.kind == "info":
            self.hide()
        self._show_standing()

    def withdraw_offer(self) -> None:
        self._standing = None
        self.dismiss(_STANDING)

    def _show_standing(self) -> None:
        if self._standing and self.isHidden():
            self.say(self._standing[0], "warning", self._standing[1], topic=_STANDING)

    def hideEvent(self, event: QHideEvent) -> None:
        if self._page_above and not event.spontaneous():
            self._page_above.setContentsMargins(0, 0, 0, 0)
        focused = self.focusWidget()
        if focused and not event.spontaneous():
            focused.clearFocus()  # Or Qt would hand the keys to whichever control comes next.
        if self._standing:
            self._return_timer.start()

    def _close(self) -> None:
        if self.topic == _STANDING:
            self._standing = None
        self.hide()

    def dismiss(self, *topics: str) -> None:
        if self.topic in topics:
            self.hide()

    def fail(self, error: BaseException) -> None:
        if isinstance(error, InputError):
            self.say(self.reword(str(error)), "error", topic="edit")
        elif isinstance(error, MemoryError):
            self.say("Memory ran out. Choose a smaller grid, or close other programs.", "error", topic="edit")
        else:
            details = error_log.details_of(error)
            error_log.log(details)
            self.surprised.emit()
            self.say(
                f"Something went wrong ({type(error).__name__}: {str(error)[:200]}). Your work is safe. "
                "Try again or undo the last change, and report the details if it comes back.",
                "error",
                [("Copy details", lambda: QGuiApplication.clipboard().setText(details))],
            )

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Show the user's mistake, and carry on."""
        try:
            yield
        except InputError as error:
            self.fail(error)

    def float_over(self, parent: QWidget, top: int) -> None:
        shown = not self.isHidden()
        self._over.removeEventFilter(self)
        self._over = parent
        self._top = top
        self.setParent(parent)
        parent.installEventFilter(self)
        self.setVisible(shown)
        self._place()

    def keep_beneath(self, page: QWidget) -> None:
        """While that page is its parent, take a strip at the page's foot, and so cover nothing."""
        self._page_above = page

    def free_place(self) -> QPoint:
        """Return the top middle of the room that it and any tab's own bars leave, in the window's coordinates."""
        top = _BARS_HEIGHT
        if self.isVisible() and self._over is not self._page_above:
            top = max(top, self.geometry().bottom() + 2 * _GAP)
        return self._over.mapTo(self.window(), QPoint(self._over.width() // 2, top))

    def _choose(self, index: int) -> None:
        if self.entry.typing.finish():
            self._close()
            self._try_answer(self._choices[index][1])

    def _place(self) -> None:
        parent = self._over
        self._layout.activate()
        one_line = self.fontMetrics().horizontalAdvance(self.message.text()) + 70
        width = min(max(one_line, self.minimumSizeHint().width()), _WIDEST, parent.width() - 70)
        height = self.heightForWidth(width)
        top = self._top
        if parent is self._page_above and not self.isHidden():
            top = parent.height() - height - _GAP
            parent.setContentsMargins(0, 0, 0, height + _GAP)
        self.setGeometry((parent.width() - width) // 2, top, width, height)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize and not self.isHidden():
            self._place()
        return False
