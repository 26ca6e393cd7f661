"""Follows each tutorial in the real window, and takes its pictures. The README's first picture is one of them.

python packaging/make_screenshots.py [TUTORIAL ...]

It needs no screen. The picture of the briefing needs pdftoppm, from Poppler.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLineEdit
from screenshot_user import TutorialReader, save_picture

from epigui.gui.application import open_window, start_qt
from epigui.gui.dialogs.districts_dialog import DistrictsDialog
from epigui.gui.dialogs.outbreak_dialog import OutbreakDialog
from epigui.gui.help.help_window import PICTURE_SCALE

SIZE = (1280, 720)
_BRIEFING_DPI = 170
_BRIEFING_SHARE = 0.59
"""Of the first page's height: down to the foot of its chart."""
_MUSAFFAH = (46, 40)
_AROUND_THE_WEST_END = ((16, 2), (28, 14))


def _photograph_briefing(path: Path, name: str) -> None:
    stem = path.with_suffix("")
    subprocess.run(["pdftoppm", "-r", str(_BRIEFING_DPI), "-singlefile", "-png", path, stem], check=True)
    with Image.open(path.with_suffix(".png")) as page:
        save_picture(page.crop((0, 0, page.width, round(page.height * _BRIEFING_SHARE))), name)


def what_if(reader: TutorialReader, folder: Path) -> None:
    briefing = folder / "briefing.pdf"

    def ask() -> None:
        dialog = reader.front
        assert isinstance(dialog, OutbreakDialog)
        reader.click_item("Disease", "Measles")
        reader.type("Search for a town, region or country", "Lubbock County", then=Qt.Key.Key_Return)
        reader.wait(lambda: dialog.scenario and dialog.scenario.map)
        reader.type("First cases", "3")
        reader.type("Share immune", "90")
        reader.choose("Response", "Vaccinate all ages alike")
        reader.type("Starts on day", "30")
        reader.photograph("what-if-question.png")
        reader.press("Answer")

    def name_the_file() -> None:
        field = reader.front.findChild(QLineEdit, "fileNameEdit")
        assert field is not None
        field.setText(str(briefing))
        reader.press("Save")

    reader.in_dialog(lambda: reader.press("Ask a what-if"), ask)
    reader.wait_for_answer()
    reader.pick(reader.window.branches.menu, "Beside No response")
    reader.go_to_day(180)
    reader.photograph("what-if-answer.png")
    reader.in_dialog(lambda: reader.press("Briefing"), name_the_file)
    reader.wait(briefing.exists)
    _photograph_briefing(briefing, "what-if-briefing.png")


def district_counts(reader: TutorialReader, folder: Path) -> None:
    window = reader.window

    def match() -> None:
        dialog = reader.front
        assert isinstance(dialog, DistrictsDialog)
        reader.wait(lambda: dialog.matching)
        reader.photograph("districts-matching.png")
        reader.press("Leave out the unmatched one")
        reader.press("Import")

    reader.in_dialog(lambda: reader.pick_from_menu_bar("covid_2020_italy_provinces.csv"), match)
    reader.wait(lambda: not window.on_start_page)
    reader.go_to_day(window.editor.scenario.days)
    reader.click_item("Reported cases by district", "Bergamo")
    reader.photograph("districts-reports.png")
    reader.press("Fit and forecast")
    reader.wait(lambda: window.experiments.briefing.isVisible() and window.experiments.view.idle)
    reader.photograph("districts-forecast.png")


def paper_model(reader: TutorialReader, folder: Path) -> None:
    window = reader.window
    reader.press("Abu Dhabi, 2009")
    reader.wait()
    reader.press("Seed")
    reader.drag_on_map(_MUSAFFAH)
    reader.go_to_day(window.editor.scenario.days)
    reader.go_to_day(20)
    reader.press("Quarantine")
    reader.pick_from_menu_bar("Rectangle")
    reader.drag_on_map(*_AROUND_THE_WEST_END)
    entry = window.notice.entry
    entry.selectAll()
    QTest.keyClicks(entry, "Quarantine")
    reader.press("Show both")
    reader.wait_for_answer()
    reader.go_to_day(100)
    reader.photograph("paper-quarantine.png")
    reader.pick_from_menu_bar("Rerun the papers' studies")
    reader.choose("Paper", "Pushdown automaton")
    reader.press("Quick")
    reader.press("Run")
    reader.wait(lambda: window.studies.report and not window.studies.slot.busy)
    reader.click_item("Claims", "Quarantine lowers the cases")
    reader.photograph("paper-verdicts.png")


TUTORIALS = {"what-if": what_if, "district-counts": district_counts, "paper-model": paper_model}


def follow(tutorial: Callable[[TutorialReader, Path], None]) -> None:
    """Each starts as a new user does, with no settings."""
    with tempfile.TemporaryDirectory() as folder:
        os.environ["EPIGUI_DATA"] = folder
        start_qt()
        window = open_window(on_start_page=True)
        window.resize(*SIZE)
        try:
            tutorial(TutorialReader(window), Path(folder))
        finally:
            window.shut_down()


if __name__ == "__main__":
    os.environ.update(QT_QPA_PLATFORM="offscreen", QT_SCALE_FACTOR=str(PICTURE_SCALE), EPIGUI_THEME="light")
    for each in sys.argv[1:] or TUTORIALS:
        follow(TUTORIALS[each])
