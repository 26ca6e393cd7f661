import subprocess
import sys

import pytest
from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest

import epigui
from tests.gui.user import CONTROL, LEFT
from tests.support import ROOT

pytestmark = pytest.mark.slow


def test_a_project_painted_in_the_window_gives_the_same_csv_from_the_command_line(user, tmp_path, cli):
    user.key(Qt.Key.Key_Space)
    for tool, cells in (
        ("s", [(45, 45)]),
        ("q", [(23, 8), (23, 12)]),
        ("v", [(44, 40)]),
        ("b", [(40, 47), (48, 47)]),
    ):
        day = user.player.day
        user.wait(lambda day=day: user.player.day > day)
        user.key(tool)
        user.drag(*cells)
    user.key(Qt.Key.Key_Space)
    user.answering(lambda: user.key("s", CONTROL), tmp_path / "mine")
    user.answering(lambda: user.menu("Export run as CSV"), tmp_path / "run.csv")
    assert len(user.scenario.events) == 5
    assert not user.window.isWindowModified()
    output = cli("run", tmp_path / "mine.epigui")[1]
    assert output == (tmp_path / "run.csv").read_text() != cli("run", "abu-dhabi")[1]
    user.scrub(360)
    assert [
        int(line.split(",")[4]) for line in output.splitlines()[1:]
    ] == user.player.frame.result.ill.tolist()


def test_a_dropped_project_opens_and_becomes_a_recent_file(user, tmp_path):
    epigui.save(epigui.load("sis-network"), tmp_path / "a&b.epigui")
    user.drop(tmp_path / "a&b.epigui")
    user.settle()
    assert user.scenario == epigui.load("sis-network")
    user.window.documents.open("sars-paper")
    user.window.menus.actions["Open"].parent().aboutToShow.emit()
    recent = user.window.menus.recent
    recent.popup(user.window.pos())
    QTest.mouseClick(recent, LEFT, pos=recent.actionGeometry(recent.actions()[0]).center())
    user.settle()
    assert user.editor.path.name == "a&b.epigui"


def test_a_damaged_file_leaves_the_open_project_untouched(user, tmp_path):
    user.key("s")
    user.drag((45, 45))
    before = user.editor.project
    (tmp_path / "cut.epigui").write_text('{"format": "epigui",\n"vers')
    user.answering(lambda: user.key("o", CONTROL), tmp_path / "cut.epigui")
    assert "ends too early, at line 2" in user.notice
    assert user.editor.project is before


def test_unsaved_work_is_asked_about(user, tmp_path):
    user.key("s")
    user.drag((45, 45))
    user.answering(lambda: user.choose(user.window.setup.preset, "fitted"), "Cancel")
    assert (user.window.setup.preset.value, len(user.scenario.events)) == ("abu-dhabi", 2)
    user.answering(user.window.close, "Cancel")
    assert user.window.isVisible()
    user.answering(user.window.close, "Save", tmp_path / "kept.epigui")
    assert not user.window.isVisible()
    assert len(epigui.load(tmp_path / "kept.epigui").events) == 2


KILLED_BETWEEN_AUTOSAVES = """
import os
from epigui.gui.application import start_qt, MainWindow
from tests.gui.user import User
qt = start_qt()
user = User(MainWindow())
user.window.show()
user.settle()
user.key("s")
user.drag((45, 45))
user.wait(user.window.documents.autosave.path.exists)
user.drag((46, 46))
os.kill(os.getpid(), 9)
"""


def test_work_is_recovered_after_a_crash(open_window):
    assert subprocess.run([sys.executable, "-c", KILLED_BETWEEN_AUTOSAVES], cwd=ROOT).returncode == -9
    user = open_window()
    user.window.recovery.offer()
    user.press("Recover")
    user.settle()
    assert user.codes[45, 45] > 1
    assert user.editor.modified
    assert user.window.documents.autosave.path.exists()
    assert open_window().window.documents.autosave.orphans() == []


def test_the_chart_at_a_chosen_size_and_dpi(user, tmp_path):
    def fill_in(dialog):
        for name, text in (("width", "12,7"), ("height", 2), ("height", 7.62), ("dpi", 200)):
            user.type(dialog.fields[name], text)
        user.click(dialog.save)

    user.scrub(60)
    user.answering(lambda: user.menu("Export chart"), fill_in, tmp_path / "chart")
    with Image.open(tmp_path / "chart.png") as image:
        assert (image.size, round(image.info["dpi"][0])) == ((1000, 600), 200)


@pytest.mark.parametrize("item", ["Export chart", "Export map"])
def test_a_figure_takes_the_title_that_is_typed_as_text(user, tmp_path, item):
    def fill_in(dialog):
        assert "Abu Dhabi" in dialog.heading.text()
        dialog.heading.selectAll()
        QTest.keyClicks(dialog.heading, "Figure <b>2")
        user.click(dialog.save)

    user.scrub(5)
    user.answering(lambda: user.menu(item), fill_in, tmp_path / "a.svg")
    saved = (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert "Figure &lt;b&gt;2" in saved
    assert "Abu Dhabi, 2009" not in saved


@pytest.mark.parametrize(
    ("item", "answers", "start"),
    [
        ("Export map", ["Save", "a.pdf"], b"%PDF"),
        ("Export movie", ["Save", "a.gif"], b"GIF89a"),
        ("Export probes as CSV", ["a.csv"], b"probe,arrival_day,arrival_date\nAl Danah"),
        ("Export this day's grid as CSV", ["a.csv"], b"row,column,longitude,latitude,state"),
    ],
)
def test_other_exports(user, tmp_path, item, answers, start):
    user.load(user.scenario.but(days=10))
    user.answering(lambda: user.menu(item), *answers[:-1], tmp_path / answers[-1])
    assert (tmp_path / answers[-1]).read_bytes().startswith(start)


def test_excel_is_told_that_names_are_utf_8(user, tmp_path):
    user.load(user.scenario.but(days=3, probes=(epigui.Probe(name="أبوظبي", point=(0.5, 0.5)),)))
    user.answering(lambda: user.menu("Export probes as CSV"), tmp_path / "a.csv")
    text = (tmp_path / "a.csv").read_text(encoding="utf-8")
    assert text.startswith("\ufeffprobe,")
    assert "أبوظبي" in text


def test_a_contact_sheet_of_chosen_days(user, tmp_path):
    user.menu("Export contact sheet")
    user.answering(lambda: user.type(user.window.notice.entry, "0, 7, 33"), "Save", tmp_path / "sheet.svg")
    assert [
        day for day in range(40) if f"Day {day} ·" in (tmp_path / "sheet.svg").read_text(encoding="utf-8")
    ] == [0, 7, 33]


def test_the_clipboard(user):
    for item, ratio in (("Copy chart", 1.6), ("Copy map", 0.93)):
        user.menu(item)
        user.settle()
        image = QGuiApplication.clipboard().image()
        assert image.width() / image.height() == pytest.approx(ratio, abs=0.05)


def test_a_long_export_shows_progress_and_can_be_cancelled(user, tmp_path):
    user.load(epigui.load("abu-dhabi").but(rows=500, columns=500, days=30_000))
    target = tmp_path / "run.csv"
    user.window.exports.ask_path = lambda *_: (target, "CSV")
    user.menu("Export run as CSV")
    user.wait(user.window.jobs.cancel.isVisible)
    user.click(user.window.jobs.cancel)
    user.settle()
    assert "cancelled" in user.notice
    assert not list(tmp_path.iterdir())
