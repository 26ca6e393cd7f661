"""Each way in which work could be lost, one at a time."""

import numpy as np
import pytest
from PySide6.QtCore import Qt

import epigui
from epigui.engine.project import Project
from epigui.files.projects import Document, write_project
from epigui.gui.project.value_edits import set_value
from tests.gui.studies.test_studies_tab import run_paper
from tests.gui.user import CONTROL
from tests.support import ROOT, scenario_of

pytestmark = pytest.mark.slow


def test_another_model_keeps_the_painting_and_says_what_it_cannot(user):
    for tool in "qp":
        user.key(tool)
        user.drag((44, 40), (46, 46))
    before = user.editor.project
    user.choose(user.window.setup.model, "SIRS")
    user.settle()
    assert (user.scenario.map, user.scenario.events) == (before.scenario.map, before.scenario.events[:2])
    assert "cannot use the painted pathway" in user.notice
    assert user.player.frame.result.ill[0] == 1
    user.press("Undo", user.window.notice)
    assert user.editor.project is before


def test_trying_models_and_presets_asks_nothing(user):
    user.choose(user.window.setup.model, "SIRS")
    user.choose(user.window.setup.preset, user.window.setup.preset.itemText(0))
    assert user.scenario == epigui.load("sars-paper")
    assert user.window.close()


def test_closing_asks_about_work_that_only_undo_could_reach(user, tmp_path):
    set_value(user.editor, "gamma", 2.5)
    user.window.documents.open("sars-paper")
    user.answering(user.window.close, "Save", tmp_path / "left.epigui")
    assert epigui.load(tmp_path / "left.epigui").parameters.gamma == 2.5


def test_undo_reaches_back_past_a_thousand_edits(user):
    user.load(scenario_of("sirs", days=1))
    user.editor.blockSignals(True)
    for seed in range(1, 1003):
        user.editor.commit("seed", Project.of(user.scenario.but(seed=seed)))
    user.editor.undo_stack.setIndex(1)
    assert user.scenario.seed == 0


def test_two_windows_do_not_overwrite_each_other(open_window, tmp_path):
    path = tmp_path / "shared.epigui"
    epigui.save(scenario_of("sirs"), path)
    first, second = open_window(), open_window()
    for user, cell in ((first, (3, 3)), (second, (8, 8))):
        user.drop(path)
        user.settle()
        user.key("s")
        user.drag(cell)
    first.key("s", CONTROL)
    second.answering(lambda: second.key("s", CONTROL), "Save a copy", tmp_path / "copy.epigui")
    assert epigui.load(path) == first.scenario != second.scenario == epigui.load(tmp_path / "copy.epigui")


def test_each_orphan_is_offered_whatever_else_is_said(user, tmp_path):
    folder = user.window.documents.autosave.path.parent
    for seed in (1, 2):
        write_project(folder / f"dead{seed}.epigui", Document(Project.of(scenario_of("sirs", seed=seed))))
    epigui.save(scenario_of("sirs"), tmp_path / "a.epigui")
    user.window.take(tmp_path / "a.epigui")
    user.window.recovery.offer()
    user.settle()
    user.key("b", CONTROL)
    user.press("Keep")
    user.key(Qt.Key.Key_Z, CONTROL)
    user.wait(lambda: "1 of 2" in user.notice, 5)
    user.press("Recover it")
    user.settle()
    seeds = {user.scenario.seed}
    user.answering(lambda: user.press("Recover it"), "Don't save")
    assert seeds | {user.scenario.seed} == {1, 2}
    assert (user.notice, user.window.documents.autosave.orphans()) == ("", [])


def test_branches_that_differ_in_anything_are_played_and_compared(user):
    user.drop(ROOT / "tests" / "files" / "format-2.epigui")
    user.settle()
    bar = user.window.branches
    for branch in (*user.editor.project.branches, user.editor.project.branches[0]):
        user.choose(bar.branch, branch.name)
        user.scrub(branch.scenario.days)
        for index in range(bar.comparison.count() if bar.comparison.isEnabled() else 0):
            user.choose(bar.comparison, bar.comparison.itemText(index))
            user.settle()
        for each, curves in zip(user.player.project.branches, user.player.curves, strict=True):
            np.testing.assert_equal(curves.table, epigui.run(each.scenario).table)
        assert user.player.frame.snapshot.scenario == branch.scenario
    assert user.player.project.names == ["Baseline", "Seed", "Rates"]
    assert not user.editor.modified


def test_a_study_survives_a_cancelled_run_and_is_asked_about(user, tmp_path):
    studies = run_paper(user, "SIS")
    user.wait(lambda: studies.slot.job is None)
    user.click(studies.start)
    user.wait(lambda: studies.slot.job is None or not studies.report["sis"].finished)
    if studies.slot.job:
        user.press("Cancel", studies)
    user.wait(lambda: studies.slot.job is None)
    assert studies.report["sis"].finished
    user.click(studies.quick)
    user.click(studies.start)
    assert (studies.slot.job, "have not exported" in user.notice) == (None, True)
    user.answering(user.window.close, "Save", tmp_path / "report.html")
    assert "Reproduced" in (tmp_path / "report.html").read_text(encoding="utf-8")
