"""The menu of the case files that come with EpiGUI."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QMenu

from epigui.gui.widgets.notices import Notice
from epigui.locations import RESOURCES

EXAMPLES = RESOURCES / "outbreaks"


def examples_menu(parent: QMenu, open_file: Callable[[Path], object], notice: Notice) -> QMenu:
    def show_folder() -> None:
        if not QDesktopServices.openUrl(QUrl.fromLocalFile(str(EXAMPLES))):
            notice.say(f"The example files are in {EXAMPLES}.", "info")

    menu = QMenu("&Example case files", parent)
    for path in sorted(EXAMPLES.glob("*.csv")):
        menu.addAction(path.name, partial(open_file, path))
    menu.addSeparator()
    menu.addAction("Show their &folder", show_folder)
    return menu
