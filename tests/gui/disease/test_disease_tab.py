import random

import pytest
from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox

import epigui
from epigui.disease.editing_parts import parts_of
from epigui.disease.problems import problems_of
from epigui.gui.project import event_edits
from tests.gui.user import CONTROL, LEFT, controls_of

pytestmark = pytest.mark.slow


def test_the_tab_is_there_only_with_a_disease_and_the_menu_leads_to_it(user):
    tabs, tab = user.window.tabs, user.window.disease
    assert not tabs.isTabVisible(tabs.indexOf(tab))
    user.menu("Edit the disease")
    user.press("Switch to it")
    assert tabs.currentWidget() is tab
    user.press("Add a strain")
    for _ in range(2):
        user.editor.undo_stack.undo()
    assert (tabs.currentIndex(), tabs.isTabVisible(tabs.indexOf(tab))) == (0, False)


def test_a_hospital_drawn_with_the_mouse_fills_in_its_branch_at_the_day_shown(user, drawer):
    user.editor.fork(user.scenario)
    user.scrub(70)
    drawer.add_hospital()
    assert user.player.frame.day == 70
    assert "hospital" not in user.player.curves[0].table
    assert user.player.curves[1].table["hospital"][70] > 1000
    before, days = user.player.curves[1].table["hospital"][70], drawer.field("After days")
    QTest.mouseClick(days, LEFT, pos=QPoint(days.width() - 6, 5))
    user.settle()
    assert user.scenario.parameters.hospital_days == 7.5
    assert user.player.curves[1].table["hospital"][70] > before
    user.press("Change the other branches too")
    user.settle()
    assert user.editor.project.branches[0].scenario == user.scenario

    box = drawer.canvas.picture.boxes["hospital"]
    drawer.drag(box.center(), box.topLeft())
    assert drawer.canvas.picture.boxes["hospital"].left() < box.left()
    assert user.player.frame.day == 70


def test_a_mistake_is_marked_and_kept_out_of_the_run_and_undo_crosses_it(user, drawer):
    drawer.spoil()
    [(_, _, problem)] = drawer.canvas.picture.callouts
    assert "Nobody is infectious" in problem.text
    assert drawer.tab.outlook.verdict.isVisible()
    assert drawer.running == epigui.load_disease("seir")
    user.type(drawer.field("Days"), 6)
    user.type(drawer.field("Infectiousness"), 2)
    assert (user.scenario.parameters.infectious_days, drawer.canvas.picture.marks) == (6, {})
    user.key(Qt.Key.Key_Z, CONTROL)
    assert (user.scenario.parameters.infectious_days, drawer.field("Days").text()) == (4, "6")
    assert drawer.canvas.picture.marks
    for _ in range(2):
        user.key(Qt.Key.Key_Z, CONTROL)
    assert user.editor.draft is None
    user.key(Qt.Key.Key_Y, CONTROL)
    assert drawer.canvas.picture.marks


def test_a_draft_is_not_lost_without_a_question(user, drawer):
    drawer.spoil()
    documents, draft = user.window.documents, user.editor.draft
    for act in (
        user.window.close,
        lambda: documents.open("sars-paper"),
        lambda: documents.switch_model("sis"),
        lambda: drawer.choose(epigui.load_disease("measles").title),
    ):
        user.answering(act, "Cancel")
        assert user.editor.draft == draft
    user.press("Discard the draft")
    assert user.editor.draft is None


def test_values_and_figures_follow_the_form_and_the_reverse(user, drawer):
    figures = drawer.tab.outlook.figures
    assert [figures.item(row, 0).text() for row in (0, 2, 3)] == ["2", "5.7 days", "50 %"]
    user.unfold()
    in_form = next(each for each in controls_of(user.window.setup) if each.accessibleName() == "R0")
    user.type(in_form, 4)
    drawer.click("infection", "susceptible", "exposed", "wild")
    assert (drawer.field("R0").text(), figures.item(3, 0).text()) == ("4", "75 %")
    user.type(drawer.field("R0"), 10)
    in_form = next(each for each in controls_of(user.window.setup) if each.accessibleName() == "R0")
    assert in_form.text() == "10"
    user.press("Outside the")
    user.type(drawer.field("Highest"), 12)
    user.type(drawer.field("Source"), "Our survey")
    assert (drawer.running.values["r0"].high, drawer.running.values["r0"].source) == (12, "Our survey")


def test_an_event_that_can_no_longer_be_used_is_named_and_comes_back(user, drawer):
    event_edits.add_event(user.editor, epigui.Change(day=9, parameter="latent_days", value=5))
    events = user.scenario.events
    drawer.click("state", "exposed")
    QTest.keyClick(drawer.canvas, Qt.Key.Key_Delete)
    assert "“Days until infectious” on day 9" in user.notice
    assert user.scenario.events == events[:-1]
    user.press("Undo", user.window.notice)
    assert user.scenario.events == events


def test_export_and_import(user, drawer, tmp_path):
    drawer.add_hospital()
    drawn, path = drawer.running, tmp_path / "mine.json"
    user.answering(lambda: user.press("Export…", drawer.tab), path)
    drawer.choose("Textbook SEIR")
    assert "hospital" not in drawer.running.state_names
    user.answering(lambda: user.press("Import…", drawer.tab), path)
    assert drawer.running == drawn
    path.write_text(path.read_text().replace('"rest"', "0.5"))
    user.answering(lambda: user.press("Import…", drawer.tab), path)
    assert "60 %" in user.notice
    assert drawer.running == drawn


def test_every_part_of_a_large_disease_has_a_form_with_named_controls(user, drawer):
    for disease in map(epigui.load_disease, ("covid", "two-strains")):
        drawer.choose(disease.title)
        for part in parts_of(disease):
            drawer.tab.drafting.select(part)
            controls = controls_of(drawer.tab.inspector)
            assert len(controls) > 2
            assert all(each.accessibleName() for each in controls)


def test_random_edits_break_nothing_and_can_all_be_undone(user, drawer):
    chance, stack, start = random.Random(0), user.editor.undo_stack, user.scenario
    first, drafts = stack.index(), 0

    def use_control():
        control = chance.choice(controls_of(drawer.tab.inspector))
        if isinstance(control, QComboBox):
            user.choose(control, control.itemText(chance.randrange(control.count())))
        elif isinstance(control, QAbstractButton):
            user.click(control)
        else:
            user.type(control, chance.choice(("0", "1", "2,5", "40", "-1", "1e999", "", "Ward", "<b>&")))

    acts = {
        use_control: 14,
        lambda: drawer.click(*chance.choice(list(drawer.canvas.picture.routes) or [("state", names[0])])): 2,
        lambda: drawer.click("state", chance.choice(names)): 2,
        lambda: drawer.join(chance.choice(names), chance.choice(names)): 2,
        lambda: drawer.pick(drawer.tab.add_state, chance.choice(("Hospital", "Dead", "Vaccinated"))): 1,
        lambda: user.press("Add a strain"): 0.3,
        lambda: QTest.keyClick(drawer.canvas, chance.choice((Qt.Key.Key_Delete, Qt.Key.Key_Left))): 2,
        lambda: user.editor.draft and user.key(Qt.Key.Key_Z, CONTROL): 4,
    }
    for _ in range(150):
        names = drawer.tab.drafting.disease.state_names
        chance.choices(list(acts), list(acts.values()))[0]()
        QApplication.processEvents()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        unsound = any(each.blocking for each in problems_of(drawer.canvas.picture.disease))
        assert unsound == drawer.tab.outlook.verdict.isVisible()
        assert "went wrong" not in user.notice
        drafts += unsound
    assert 0 < drafts < 150
    stack.setIndex(first)
    assert (user.scenario, user.editor.draft) == (start, None)
