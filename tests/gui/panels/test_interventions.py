"""Named interventions as a user meets them."""

import datetime

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

import epigui
from epigui.engine.events.intervention import KINDS, Effect
from epigui.files.diseases import all_diseases
from epigui.files.projects import read_project
from epigui.models.outbreak import Outbreak
from tests.gui.user import CONTROL, LEFT

pytestmark = pytest.mark.slow


def town(ages=True):
    outbreak = Outbreak(all_diseases()["covid"], epigui.load_map("abu-dhabi"), (16, 24), people=200_000)
    scenario = outbreak.scenario().but(days=160, start_date=datetime.date(2020, 3, 1))
    return scenario.with_ages(epigui.load_ages("Portugal") if ages else None)


def markings(user):
    user.settle()
    return {marking for marking, _ in user.player.frame.snapshot.outlines}


def test_closing_schools_is_compared_with_vaccinating_the_oldest_with_no_form(user, tmp_path):
    panel = user.window.setup.interventions
    nobody_acts = user.window.results.headline.nobody_acts
    assert not panel.isVisible()
    assert not nobody_acts.isVisible()
    user.load(town())
    assert nobody_acts.isVisible()
    user.scrub(160)
    user.add_intervention("Close schools")
    user.settle()
    assert len(user.scenario.events) == 1
    user.press("Start it on day 0")
    user.settle()
    assert not nobody_acts.isVisible()
    assert panel.rows[0].sentence.text() == "Nobody meets anybody at school. From day 0 (1 Mar 2020) on."
    user.choose(user.window.branches.branch, "Baseline")
    user.scrub(5)
    user.add_intervention("Vaccinate the oldest first")
    user.settle()
    assert panel.form is None
    assert user.editor.project.names == ["Baseline", "Close schools", "Vaccinate the oldest first"]
    assert [(each.day, last) for each, last in user.window.playback_bar.timeline.spans()] == [(5, 160)]
    assert user.scenario.events[-1].doses_a_day == 1000
    user.scrub(160)
    nothing, schools, doses = (result.table for result in user.player.curves)
    assert schools["new_infections"].max() < 0.97 * nothing["new_infections"].max()
    assert doses["dead"][-1] < 0.8 * schools["dead"][-1]
    np.testing.assert_equal(doses["new_infections"][:19], nothing["new_infections"][:19])
    user.answering(lambda: user.key("s", CONTROL), tmp_path / "three.epigui")
    assert read_project(tmp_path / "three.epigui").project == user.editor.project
    user.key(Qt.Key.Key_Z, CONTROL)
    assert user.editor.project.names == ["Baseline", "Close schools"]


def test_the_menu_has_plug_ins_and_says_why_one_cannot_be_used(user, monkeypatch):
    monkeypatch.setitem(KINDS, "masks", None)

    class Masks(epigui.Intervention):
        title = "Masks & more"
        summary = "Nobody is infected."
        action: str = "masks"
        brand: str = "any"

        def sentence(self):
            return "<b>Nobody</b> is infected."

        def effect(self, today):
            return Effect(contacts={"other": 0})

    user.load(town(ages=False))
    user.add_intervention("Close schools")
    user.settle()
    assert "People have no ages here" in user.notice
    assert len(user.scenario.events) == 1
    user.key("b", CONTROL)
    user.add_intervention("Masks")
    user.settle()
    assert user.editor.project.names == ["Baseline", "Masks & more"]
    panel = user.window.setup.interventions
    user.click(panel.rows[0].edit)
    user.type(panel.form.fields["brand"], "cloth")
    assert user.scenario.events[-1].brand == "cloth"
    user.scrub(20)
    assert user.player.frame.result.table["new_infections"][1:].sum() == 0
    user.click(panel.rows[0].delete)
    user.settle()
    assert user.player.frame.result.table["new_infections"][1:].sum() > 0
    user.add_intervention("Masks")
    user.settle()
    user.press("Compare with and without it")
    user.scrub(40)
    assert user.editor.project.names[1:] == ["Masks & more", "Masks & more 2"]
    _, without, masked = (result.table["new_infections"][21:].sum() for result in user.player.curves)
    assert masked == 0 < without


def test_its_settings_start_and_area_are_edited_on_request(user):
    user.load(town())
    user.add_intervention("Lockdown")
    user.settle()
    panel, events = user.window.setup.interventions, user.window.events
    user.show_tab(user.window.lists, "Events")
    row = events.list.visualItemRect(events.list.topLevelItem(1))
    QTest.mouseClick(events.list.viewport(), LEFT, pos=row.center())
    user.click(events.settings)
    form = panel.form
    user.type(form.fields["share"], "120")
    assert "0 to 100 %" in user.notice
    for name, text in {"share": "90", "day": "2020-03-11", "days": 20}.items():
        user.type(form.fields[name], text)
    wanted = epigui.intervention("lockdown", share=0.9, day=10, days=20)
    assert user.scenario.events[-1] == wanted
    user.choose(form.where, "Districts")
    for name in ("Musaffah", form.districts.item(0).text()):
        form.districts.setCurrentItem(form.districts.findItems(name, Qt.MatchFlag.MatchExactly)[0])
        QTest.keyClick(form.districts, Qt.Key.Key_Select)
    assert len(user.scenario.events[-1].districts) == 2
    user.scrub(15)
    assert markings(user) == {"intervention", "selected"}
    user.scrub(30)
    assert markings(user) == {"selected"}

    user.choose(form.where, "Painted shape")
    user.key(Qt.Key.Key_Escape)
    assert (user.window.toolbox.tool, form.where.currentText()) == ("pan", "Districts")
    user.choose(form.where, "Painted shape")
    user.key("2")
    user.drag((0, 0), (15, 11))
    user.settle()
    west = epigui.Rectangle(corners=((0, 0), (0.5, 1)))
    assert user.scenario.events[1:] == (wanted.but(shape=west),)
    assert user.window.toolbox.tool == "pan"
    expected = epigui.run(town().with_events(wanted.but(shape=west)).but(days=30))
    np.testing.assert_equal(user.player.frame.result.ill, expected.ill)

    user.click(form.trigger.switch)
    user.type(form.trigger.above, 100_000)
    assert markings(user) == {"armed_intervention", "selected"}
    assert user.window.playback_bar.timeline.spans() == []
    user.choose(form.where, "Whole place")
    assert markings(user) == set()
    user.choose(user.window.setup.model, "SIRS")
    assert 'the intervention "Lockdown"' in user.notice
