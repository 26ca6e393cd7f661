import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLineEdit

import epigui
from tests.gui.user import CONTROL, LEFT

pytestmark = pytest.mark.slow


@pytest.fixture
def branched(user):
    user.scrub(120)
    user.scrub(30)
    user.key("q")
    user.key("2")
    user.drag((12, 0), (32, 15))
    user.settle()
    return user


def test_painting_on_a_past_day_keeps_the_future_and_offers_a_named_branch(branched):
    user = branched
    user.type(user.window.notice.entry, "<b>Cordon & co")
    user.settle()
    baseline, what_if = user.editor.project.branches
    assert (baseline.scenario, what_if.name) == (epigui.load("abu-dhabi"), "<b>Cordon & co")
    before, after = (epigui.run(each.scenario.but(days=120)) for each in (baseline, what_if))
    curves = {curve.label: curve.y for curve in user.window.results.plot().curves if curve.style == "solid"}
    np.testing.assert_equal(curves, {"Baseline": before.ill, "<b>Cordon & co": after.ill})
    spared = before.table["cumulative_infections"][-1] - after.table["cumulative_infections"][-1]
    assert spared > 1000
    user.wait(lambda: '"<b>Cordon & co" averts' in user.window.results.averted.text())
    user.drag((35, 30), (40, 40))
    assert len(user.editor.project.branches) == 2


def test_the_past_can_be_changed_instead_and_undone(branched):
    branched.press("Change Baseline instead")
    assert (branched.editor.project.names, len(branched.scenario.events)) == (["Baseline"], 2)
    for _ in range(2):
        branched.key("z", CONTROL)
    assert not branched.editor.modified


def test_side_by_side_links_zoom_and_day_and_the_difference_shows_what_was_spared(branched):
    user, other = branched, branched.window.map.reference_view
    user.press("Show both")
    user.scrub(100)
    assert other.isVisible()
    assert other.snapshot.day == user.view.snapshot.day == 100
    reached_there, reached_here = (other.snapshot.codes > 1).sum(), (user.codes > 1).sum()
    assert reached_there > reached_here + 20
    width = user.view.grid.width()
    user.wheel((23, 10), 2)
    assert user.view.grid.width() > 1.5 * width
    assert other.grid.getRect() == pytest.approx(user.view.grid.getRect(), abs=4)
    assert user.window.branches.comparison.isVisible()
    menu = user.window.branches.menu
    menu.popup(QPoint(20, 20))
    difference = next(each for each in menu.actions() if each.text() == "Difference from Baseline")
    QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(difference).center())
    user.settle()
    assert (user.codes == 3).sum() - (user.codes == 4).sum() == pytest.approx(
        reached_there - reached_here, abs=5
    )


def test_undo_while_running(user):
    user.key(Qt.Key.Key_Space)
    user.drag((45, 45))
    day = user.player.day
    user.wait(lambda: user.player.day > day + 3)
    user.key("z", CONTROL)
    user.wait(lambda: user.player.day > day + 6)
    user.key(Qt.Key.Key_Space)
    user.settle()
    np.testing.assert_equal(
        user.player.frame.result.table, epigui.run(epigui.load("abu-dhabi").but(days=user.player.day)).table
    )


def test_an_event_can_be_selected_renamed_redated_edited_switched_off_and_deleted(branched):
    user, panel = branched, branched.window.events
    user.show_tab(user.window.lists, "Events")
    row = panel.list.visualItemRect(panel.list.topLevelItem(1))
    QTest.mouseClick(panel.list.viewport(), LEFT, pos=row.center())
    user.settle()
    marking, border = user.player.frame.snapshot.outlines[-1]
    assert (marking, border.min(axis=0).tolist(), border.max(axis=0).tolist()) == (
        "selected",
        [0, 12, 0, 12],
        [16, 33, 16, 33],
    )
    user.click(panel.rename)
    user.type(panel.list.findChild(QLineEdit), "=1+1")
    user.settle()
    fields = panel.forms["quarantine"].fields
    for name, text in (("day", 20), ("escape", 0.25), ("end", 10)):
        user.type(fields[name], text)
    assert "Choose a later end" in user.notice
    zone = user.scenario.events[1]
    assert (zone.name, zone.day, zone.escape, zone.end) == ("=1+1", 20, 0.25, None)
    user.settle()
    QTest.mouseClick(panel.list.viewport(), LEFT, pos=QPoint(row.left() + 10, row.center().y()))
    user.settle()
    assert not user.scenario.events[1].enabled
    np.testing.assert_equal(*(result.table for result in user.player.curves))
    user.click(panel.delete)
    assert len(user.scenario.events) == 1


def test_rename_works_while_the_day_is_being_typed_and_keeps_that_day(branched):
    user, events = branched, branched.window.events.list
    user.show_tab(user.window.lists, "Events")
    day = events.visualRect(events.model().index(1, 1))
    QTest.mouseClick(events.viewport(), LEFT, pos=day.center())
    QTest.mouseDClick(events.viewport(), LEFT, pos=day.center())
    QTest.keyClicks(events.findChild(QLineEdit), "20")
    user.click(user.window.events.rename)
    user.type(next(field for field in events.findChildren(QLineEdit) if field.isVisible()), "Cordon")
    user.settle()
    assert (user.scenario.events[1].name, user.scenario.events[1].day) == ("Cordon", 20)


def test_a_marker_on_the_timeline_goes_to_its_day(branched):
    timeline = branched.window.playback_bar.timeline
    branched.scrub(90)
    QTest.mouseClick(timeline, LEFT, pos=QPoint(round(timeline.x_of(30)) + 4, 7))
    assert branched.player.day == 30


def test_probes_give_the_arrival_day(user):
    user.key("t")
    user.drag((23, 8))
    user.scrub(100)
    rows = user.window.probes.list
    shown = {
        rows.topLevelItem(index).text(0): rows.topLevelItem(index).text(1)
        for index in range(rows.topLevelItemCount())
    }
    assert (shown["Probe 1"], shown["Lulu Island"]) == ("day 0", "not yet")
    assert 20 < int(shown["Al Manhal"].removeprefix("day ")) < 100


def test_a_run_is_charted_over_the_intervals_of_the_answer_which_can_be_exported(branched, tmp_path):
    user, answers = branched, branched.window.answers
    user.wait(lambda: not answers.working)
    curves = user.window.results.plot().curves
    intervals = [curve for curve in curves if curve.style == "interval" and curve.x.size]
    for interval, branch in zip(intervals, answers.answer.branches, strict=True):
        np.testing.assert_allclose(interval.y, np.quantile(branch.daily["ill"], 0.95, axis=0)[:121])
    user.answering(lambda: user.menu("Export the intervals as CSV"), tmp_path / "intervals.csv")
    user.wait((tmp_path / "intervals.csv").exists)
    assert len((tmp_path / "intervals.csv").read_text().splitlines()) == 1 + 2 * 361
    user.show_tab(user.window.tabs, "Experiments")
    assert user.window.experiments.forms["ensemble"].design.against == "Baseline"
