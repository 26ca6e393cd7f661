import zipfile

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

import epigui
from epigui.gui.project.value_edits import set_value


def run_paper(user, name):
    tab = user.window.studies
    user.show_tab(user.window.tabs, "Studies")
    user.choose(tab.papers, name)
    if not tab.quick.isChecked():
        user.click(tab.quick)
    user.click(tab.start)
    return tab


@pytest.mark.slow
def test_a_paper_is_run_read_exported_and_opened(user, tmp_path):
    tab = run_paper(user, "SIS")
    user.wait(lambda: tab.slot.job is None)
    assert (tab.card.verdict.text(), tab.card.notes[1][1].text()[:6]) == ("Reproduced", "Day 11")
    user.answering(lambda: user.click(tab.export), tmp_path / "all.zip")
    with zipfile.ZipFile(tmp_path / "all.zip") as archive:
        assert {"report.html", "report.pdf", "tables/sis-cells-at-each-level.csv"} <= set(archive.namelist())
    QTest.keyClick(tab.claims, Qt.Key.Key_Down)
    assert "random start" in tab.card.text.text()
    user.click(tab.open)
    user.wait(lambda: user.player.day > 1)
    assert user.scenario.parameters.random_start
    assert user.window.tabs.currentIndex() == 0


@pytest.mark.slow
def test_a_changed_assumption_changes_the_verdict(user):
    user.load(epigui.load("sis-three-seeds"))
    set_value(user.editor, "virulence", 0.1)
    user.show_tab(user.window.tabs, "Studies")
    user.click(user.window.studies.changed)
    tab = run_paper(user, "SIS")
    user.wait(lambda: tab.slot.job is None)
    assert tab.card.verdict.text() == "Not reproduced"
    assert tab.report["sis"].changes == ("virulence=0.1",)


@pytest.mark.slow
def test_cancelling_keeps_what_is_done(user):
    tab = run_paper(user, "All")
    user.wait(lambda: tab.report)
    user.press("Cancel", tab)
    user.wait(lambda: tab.slot.job is None)
    assert "pdca" not in tab.report
    assert tab.export.isEnabled()
    assert not user.notice


@pytest.mark.slow
def test_the_readings_are_listed_after_a_papers_claims(user):
    tab = run_paper(user, "SIS")
    user.wait(lambda: tab.slot.job is None)
    for _ in tab.report["sis"].claims:
        QTest.keyClick(tab.claims, Qt.Key.Key_Down)
    assert tab.card.text.text().startswith("2 readings were tried")
    table = tab.figure.table.model()
    assert tab.figure.table.isVisible()
    assert [table.index(0, column).data() for column in (1, 2)] == ["yes", "partly"]
    assert not tab.open.isVisible()
