import pytest
from PySide6.QtTest import QTest

import epigui
from tests.gui.user import LEFT
from tests.support import box, lively

pytestmark = pytest.mark.slow

SHAPE = (20, 20)
STROKE = epigui.Quarantine(shape=box(SHAPE, 0, 0, 10, 20), inside=0.1, group=1)


@pytest.fixture
def cordoned(user):
    seed = epigui.Seed(shape=box(SHAPE, 9, 9, 11, 11))
    user.load(lively("sirs", SHAPE, 40, [seed, STROKE, STROKE.but(shape=box(SHAPE, 10, 0, 20, 20))]))
    return user


def test_a_cordon_gets_a_trigger_and_the_map_and_timeline_follow_it(cordoned):
    user, panel = cordoned, cordoned.window.events
    user.show_tab(user.window.lists, "Events")
    QTest.mouseClick(
        panel.list.viewport(), LEFT, pos=panel.list.visualItemRect(panel.list.topLevelItem(1)).center()
    )
    assert not panel.trigger.above.isVisible()
    user.click(panel.trigger.switch)
    user.type(panel.trigger.above, 40)
    user.type(panel.trigger.below, 50)
    assert "Lift it at 40 or less" in user.notice
    user.type(panel.trigger.below, 25)
    user.settle()
    assert [each.trigger for each in user.scenario.events[1:]] == [epigui.Trigger(above=40, below=25)] * 2
    player = user.editor.player
    assert {marking for marking, _ in player.frame.snapshot.outlines} == {"armed_quarantine", "selected"}
    user.scrub(40)
    spells = epigui.run(user.scenario).policies()[0].spells
    user.scrub(spells[0].fired)
    assert {marking for marking, _ in player.frame.snapshot.outlines} == {"quarantine", "selected"}
    assert [spell for _, spell, _ in user.window.playback_bar.timeline.spells()] == [*spells, *spells]
    user.click(panel.trigger.switch)
    assert user.scenario.events[1] == STROKE


def test_the_table_takes_beds_and_shows_the_days_over_them(cordoned):
    user = cordoned
    over = int((epigui.run(user.scenario).ill > 3).sum())

    def read(dialog):
        user.wait(lambda: dialog.found and dialog.found.count == 100)
        user.type(dialog.beds, "many")
        assert "beds" in dialog.error.text()
        user.type(dialog.beds, 3)
        rows = {
            dialog.table.verticalHeaderItem(row).text(): dialog.table.item(row, 0).text()
            for row in range(dialog.table.rowCount())
        }
        assert rows["Days over beds"].endswith(f"on screen: {over}")
        assert rows["Person-days restricted"] == "16,000"
        user.press("Close", dialog)

    user.answering(lambda: user.click(user.window.branches.buttons["table"]), read)
    assert user.scenario.beds == 3
    assert "Beds" in [curve.label for curve in user.window.results.plot().curves]


def test_a_slider_on_the_same_day_keeps_a_triggered_change(user):
    policy = epigui.Change(parameter="orthogonal", value=0.1, trigger=epigui.Trigger(watch="ill", above=20))
    user.load(epigui.load("sars-paper").with_events(policy))
    user.type(user.window.setup.forms["sirs"].rows["orthogonal"].editors[0], 0.4)
    assert (user.scenario.parameters.orthogonal, user.scenario.events[-1]) == (0.4, policy)
