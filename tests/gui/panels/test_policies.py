import numpy as np
import pytest
from PySide6.QtGui import QIcon
from PySide6.QtTest import QTest

import epigui
from tests.gui.results.reading import final_answer, table_of
from tests.gui.user import CONTROL, LEFT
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
    icon = panel.list.currentItem().icon(0)
    assert icon.pixmap(16, QIcon.Mode.Selected).toImage() == icon.pixmap(16).toImage()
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


def test_the_results_take_beds_and_show_the_days_over_them(cordoned):
    user, tab = cordoned, cordoned.window.results_tab
    user.key("t", CONTROL)
    answer = final_answer(user)
    assert table_of(tab)["Costs", "Person-days restricted"] == ["16,000"]
    user.show_tab(tab.views, "beds")
    assert "Days over the beds" not in [label for _, label in table_of(tab)]
    user.type(tab.beds, "many")
    assert "beds" in user.notice
    user.type(tab.beds, 3)
    assert user.scenario.beds == 3
    assert user.window.answers.answer.paired.rows == answer.paired.rows
    over = [(run.ill > 3).sum() for run in answer.baseline.only(answer.baseline.is_large).results]
    shown = table_of(tab)["If the outbreak is large", "Days over the beds"]
    assert shown[0].split()[0] == str(round(np.median(over)))
    assert {curve.label: set(curve.y) for curve in tab.shown_figure.curves}["Beds: 3"] == {3}
    user.key("z", CONTROL)
    assert (user.scenario.beds, tab.beds.text()) == (None, "")


def test_a_slider_on_the_same_day_keeps_a_triggered_change(user):
    policy = epigui.Change(parameter="orthogonal", value=0.1, trigger=epigui.Trigger(watch="ill", above=20))
    user.load(epigui.load("sars-paper").with_events(policy))
    user.type(user.window.setup.forms["sirs"].rows["orthogonal"].editors[0], 0.4)
    assert (user.scenario.parameters.orthogonal, user.scenario.events[-1]) == (0.4, policy)
