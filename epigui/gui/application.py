"""Starts Qt and the window."""

import gc
import os
import signal
import sys
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QFileOpenEvent, QIcon, QKeyEvent
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox

from epigui.errors import InputError
from epigui.gui import error_log
from epigui.gui.main_window import MainWindow
from epigui.gui.playback.background_compiler import BackgroundCompiler
from epigui.gui.widgets.look import apply_theme
from epigui.locations import RESOURCES
from epigui.version import __version__

_MILLISECONDS_TO_FIRST_PAINT = 300
_SECONDS_A_TURN = 0.001
"""Drawing gives up the GIL many times, and each time waits this long for a busy worker."""


class _GarbageCollector(QObject):
    """Collects garbage on the GUI thread only: Qt objects crash when another thread frees them."""

    def __init__(self, application: QApplication) -> None:
        super().__init__(application)
        gc.disable()
        sys.setswitchinterval(_SECONDS_A_TURN)
        timer = QTimer(self, interval=200)
        timer.timeout.connect(self._collect)
        timer.start()

    def _collect(self) -> None:
        young, middle, old = gc.get_count()
        if young > 700:
            gc.collect(2 if old > 30 else 1 if middle > 10 else 0)


class _SpaceBarFilter(QObject):
    def __init__(self, application: QApplication) -> None:
        super().__init__(application)
        application.focusChanged.connect(self._watch_focus)

    def _watch_focus(self, old: QObject | None, new: QObject | None) -> None:
        if isinstance(new, QAbstractButton | QComboBox):
            new.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """The space bar presses a button that was reached by Tab, rather than playing."""
        is_space = isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Space
        if is_space and event.type() == QEvent.Type.ShortcutOverride:
            event.accept()
        return False


def start_qt() -> QApplication:
    application = QApplication.instance()
    if not isinstance(application, QApplication):
        has_display = any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")))
        if sys.platform == "linux" and not has_display:
            raise InputError(
                "There is no display for a window. Start it on a desktop, or use a command: see epigui --help."
            )
        application = QApplication(["epigui"])
    if not application.findChild(_GarbageCollector):
        application.setApplicationName("EpiGUI")
        application.setApplicationVersion(__version__)
        application.setWindowIcon(QIcon(str(RESOURCES / "icons" / "epigui.svg")))
        application.setDesktopFileName("epigui")
        application.setStyle("Fusion")
        apply_theme(application)
        _GarbageCollector(application)
        _SpaceBarFilter(application)
    return application


def build_window() -> MainWindow:
    """Make the window with the style sheet set aside, which halves the time that this takes.

    Under a style sheet, Qt styles a widget and all its children again whenever it gets a new parent.
    """
    application = start_qt()
    style_sheet = application.styleSheet()
    application.setStyleSheet("")
    try:
        return MainWindow()
    finally:
        application.setStyleSheet(style_sheet)


def open_window(on_start_page: bool = False) -> MainWindow:
    window = build_window()
    if on_start_page:
        window.show_start_page(with_way_back=False)
    window.show()
    QTimer.singleShot(
        _MILLISECONDS_TO_FIRST_PAINT, window, lambda: window.player.warm_up(not window.on_start_page)
    )
    gc.freeze()  # What start-up made lives on, and need not slow each collection.
    return window


class _FileOpenFilter(QObject):
    """macOS hands over a double-clicked file as an event, not as an argument."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent):
            self._window.take(Path(event.file()))
        return False


def run_window(source: str | None) -> int:
    application = start_qt()
    try:
        window = open_window(on_start_page=True)
    except Exception as error:
        error_log.report_failed_start(error)
        return 1
    if sys.platform == "darwin":
        application.installEventFilter(_FileOpenFilter(window))
    signal.signal(signal.SIGINT, lambda *_: application.exit(130))
    compiler = BackgroundCompiler(window.player, window, is_chosen=lambda: not window.on_start_page)
    with error_log.catching_all(window.notice.fail):
        if source:
            window.take(source)
        window.recovery.offer()
        code = application.exec()
    compiler.shut_down()
    window.shut_down(keep_autosave=True)
    return code
