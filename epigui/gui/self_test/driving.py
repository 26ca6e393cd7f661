"""Clicks in the window, waits for it, and answers its dialogs."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QWidget

from epigui.gui.main_window import MainWindow

_SECONDS_TO_WAIT = 180
"""A first launch compiles the kernels."""


class SelfTestFailure(Exception):
    pass


def check(holds: object, failure: str) -> None:
    if not holds:
        raise SelfTestFailure(failure)


def click(widget: QWidget) -> None:
    """A button that is not yet enabled ignores the click."""
    QTest.mouseClick(widget, Qt.MouseButton.LeftButton)


def wait_until(window: MainWindow, done: Callable[[], bool], what: str) -> None:
    deadline = time.monotonic() + _SECONDS_TO_WAIT
    while not done():
        check(window.notice.kind != "error" or not window.notice.text, window.notice.text)
        check(time.monotonic() < deadline, f"{what} took too long")
        QApplication.processEvents()
        time.sleep(0.002)


def open_source(window: MainWindow, name: str, folder: Path) -> None:
    window.editor.mark_saved(folder / "unsaved")  # Nothing here is worth a question.
    window.documents.open(name)
    wait_until(window, lambda: window.player.idle, "opening")


@contextmanager
def answering_dialogs(window: MainWindow, answer: Callable[[QDialog], None]) -> Iterator[None]:
    """Calls `answer` again and again while a dialog is open, since only timers reach its event loop."""

    def with_open_dialog(act: Callable[[QDialog], None]) -> None:
        if isinstance(dialog := QApplication.activeModalWidget(), QDialog):
            act(dialog)

    answering = QTimer(window, interval=100)
    patience = QTimer(window, interval=1000 * _SECONDS_TO_WAIT)
    answering.timeout.connect(lambda: with_open_dialog(answer))
    patience.timeout.connect(lambda: with_open_dialog(lambda dialog: dialog.reject()))
    answering.start()
    patience.start()
    try:
        yield
    finally:
        answering.stop()
        patience.stop()
