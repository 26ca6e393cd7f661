import json

import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import epigui
from epigui.engine.project import Project
from epigui.files.diseases import write_disease
from epigui.files.projects import Document, write_project
from epigui.gui import preferences
from epigui.gui.dialogs.map_dialog import MapDialog
from epigui.gui.dialogs.name_hints import disease_named_in, place_named_in
from tests.gui.project.test_imports import ready
from tests.gui.user import CONTROL, LEFT


@pytest.fixture
def page(user):
    user.window.show_start_page(with_way_back=False)
    return user.window.start_page


def shown_tabs(window):
    tabs = window.tabs
    return [tabs.tabText(index) for index in range(tabs.count()) if tabs.isTabVisible(index)]


def test_abu_dhabi_is_one_click_away_and_no_key_acts_on_it_before(user, page):
    opened = user.editor.project
    user.window.start_page.setFocus()
    user.keys(".", ("b", CONTROL), ("s", CONTROL), ("p", CONTROL), ("2", CONTROL))
    assert (user.player.day, user.editor.project, page.isVisible()) == (0, opened, True)
    assert not page.back.isVisible()
    user.point_and_click(page.papers["abu-dhabi"])
    user.settle()
    user.keys(".")
    user.settle()
    assert (user.scenario, user.player.day, user.view.isVisible()) == (epigui.load("abu-dhabi"), 1, True)
    assert shown_tabs(user.window) == ["Map", "Results"]


def test_the_way_back_keeps_the_project_and_lists_the_files_that_exist(user, tmp_path):
    path = tmp_path / "R&D.epigui"
    write_project(path, Document(Project.of(epigui.load("sars-paper"))))
    preferences.remember_file(path)
    preferences.remember_file(tmp_path / "gone.epigui")
    page = user.window.start_page
    user.editor.rename_branch("Mine")
    user.point_and_click(user.window.home)
    assert [card.title for card in page.recent if card.isVisible()] == [path.stem]
    user.press("Back to Abu Dhabi")
    assert (user.editor.project.names, user.view.isVisible()) == (["Mine"], True)
    user.menu("Start page")
    user.point_and_click(page.recent[0])
    user.settle()
    assert (user.editor.path, user.view.isVisible()) == (path, True)
    assert user.window.windowTitle().startswith(f"SARS, Beijing 2003 – {path.name}")


def test_a_damaged_project_is_explained_and_a_crash_is_recovered_from_the_start_page(user, page, tmp_path):
    (tmp_path / "bad.epigui").write_text("{")
    user.drop(tmp_path / "bad.epigui")
    user.settle()
    assert "bad.epigui" in user.notice
    assert page.isVisible()
    lost = epigui.load("sars-paper").but(seed=77)
    write_project(user.window.documents.autosave.path.with_name("old-1.epigui"), Document(Project.of(lost)))
    user.menu("Recover unsaved work")
    user.press("Recover it")
    user.settle()
    assert (user.scenario, user.view.isVisible()) == (lost, True)


def test_backing_out_of_pasted_cases_changes_nothing(user, page):
    QGuiApplication.clipboard().setText("day,new_cases\n" + "".join(f"{day},{day}\n" for day in range(20)))
    opened = user.editor.project

    def back_out(dialog):
        user.click(dialog.fit)
        assert "Choose the disease" in dialog.problem.text()
        dialog.reject()

    user.answering(
        lambda: user.keys((Qt.Key.Key_V, CONTROL)),
        lambda dialog: user.press("Next", ready(user, dialog)),
        back_out,
    )
    assert (user.editor.project, page.isVisible()) == (opened, True)


@pytest.mark.slow
def test_a_dropped_disease_or_map_starts_a_what_if(user, page, tmp_path):
    write_disease(tmp_path / "own.json", epigui.load_disease("seir").but(title="Our own"))
    user.answering(lambda: user.drop(tmp_path / "own.json"), "Answer")
    assert user.window.windowTitle().startswith("Our own: how large could it get?")

    ring = [[10, 50], [10.2, 50], [10.2, 50.1], [10, 50.1], [10, 50]]
    shape = {"type": "Polygon", "coordinates": [ring]}
    town = tmp_path / "town.geojson"
    town.write_text(json.dumps({"type": "Feature", "properties": {"population": 80_000}, "geometry": shape}))

    def answer():
        """The map's dialog opens over the other when the file has been read."""
        dialog = QApplication.activeModalWidget()
        if isinstance(dialog, MapDialog):
            QTest.mouseClick(dialog.accept_button, LEFT)
        elif dialog and dialog.scenario.map:
            user.click(dialog.answer)

    timer = QTimer(interval=20)
    timer.timeout.connect(answer)
    timer.start()
    user.menu("Start page")
    user.drop(town)
    user.wait(lambda: user.scenario.map)
    timer.stop()
    assert user.scenario.people == 80_000


def test_experiments_and_studies_have_a_tab_once_they_are_asked_for(user, page):
    user.press("Rerun the papers")
    assert user.window.studies.isVisible()
    user.keys(("2", CONTROL))
    assert user.window.experiments.isVisible()
    user.keys(("1", CONTROL))
    assert shown_tabs(user.window) == ["Map", "Results", "Experiments", "Studies"]
    user.window.documents.open("sars-paper")
    assert "Experiments" not in shown_tabs(user.window)


@pytest.mark.parametrize(
    ("name", "disease", "place"),
    [
        ("sars_2003_beijing.csv", "sars", "Beijing"),
        ("SARS-CoV-2 Lisbon, Portugal.xlsx", "covid", "Lisbon"),
        ("h1n1_2009_abu_dhabi.csv: new_cases", "influenza", "Abu Dhabi"),
        ("measles_texas_2025.csv", "measles", "Texas"),
        ("covid delta wave, north east.csv", "covid", None),
        ("influenza_1978_boarding_school.csv: in_bed", "influenza", None),
        ("weekly fluid data of the town, new cases by date.csv", None, None),
    ],
)
def test_a_files_name_hints_at_its_disease_and_place(name, disease, place):
    found = place_named_in(name)
    assert (disease_named_in(name), found and found.name) == (disease, place)
