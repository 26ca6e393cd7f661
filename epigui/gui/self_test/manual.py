"""Opens the manual, which a package could have left out."""

from pathlib import Path

from epigui.gui.main_window import MainWindow
from epigui.gui.self_test.driving import check


def try_manual(window: MainWindow, folder: Path) -> str:
    window.menus.actions["Manual"].trigger()
    help_window = window.menus.help_window
    check(help_window and "Tutorials" in help_window.page.toPlainText(), "Help did not show the manual")
    assert help_window is not None
    help_window.open_at("tutorials/what-if.md")
    check(help_window.page.pictures_shown(), "the tutorial has no pictures")
    help_window.close()
    return "manual: opened from Help, with its pictures"
