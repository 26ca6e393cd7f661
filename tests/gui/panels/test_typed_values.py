"""Shares, dates and ranges, as they are typed in the left panel, the intervention's form and the disease editor."""

import datetime

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

import epigui
from epigui.disease.editing_parts import DiseasePart
from epigui.errors import InputError
from epigui.experiments.what_ifs.uncertain_values import uncertain_in
from epigui.files.projects import Document
from epigui.gui.widgets.typed_shares import readings_of, share_text
from epigui.models.outbreak import Outbreak, outbreak_project
from tests.gui.user import CONTROL

ENTER = Qt.Key.Key_Return


def measles():
    outbreak = Outbreak(epigui.load_disease("measles"), shape=(12, 16), people=20_000, first_cases=3)
    return outbreak.scenario().but(days=40, start_date=datetime.date(2025, 1, 1))


@pytest.fixture
def town(user):
    user.load(measles())
    return user


def row(user, name):
    return user.window.setup.forms["city"].rows[name]


def enter(user, field, text):
    """Type by way of the window. The field may be scrolled out of the pointer's reach."""
    QApplication.processEvents()
    assert field.isVisible()
    user.keys()
    field.setFocus()
    user.keys((Qt.Key.Key_A, CONTROL), text, ENTER)
    user.settle()


def drawn(user):
    return {each.name: (each.low, each.high) for each in uncertain_in(user.scenario)}


def undo(user):
    user.key(Qt.Key.Key_Z, CONTROL)
    user.settle()


@pytest.mark.parametrize(
    ("texts", "usual", "readings"),
    [
        (["1"], 0.9, [(0.01,), (1,)]),
        (["0,5"], 0.01, [(0.005,), (0.5,)]),
        (["0.5"], 0.9, [(0.5,)]),
        (["0.012"], 0.01, [(0.012,)]),
        (["0.5 %"], 0.9, [(0.005,)]),
        (["0.5 per cent"], 0.9, [(0.005,)]),
        (["0"], 0.01, [(0,)]),
        (["0.5", "2"], 0.01, [(0.005, 0.02)]),
        (["0,6", "0,9"], 0.85, [(0.6, 0.9)]),
    ],
)
def test_a_share_has_two_readings_only_if_both_are_likely(texts, usual, readings):
    assert readings_of(texts, usual) == readings


def test_only_everybody_is_100_per_cent_and_nonsense_is_no_share():
    assert (share_text(1), share_text(0.99999)) == ("100 %", "99.999 %")
    for text in ("nan", "inf", "%", "9,2,1"):
        with pytest.raises(InputError, match="is not a share"):
            readings_of([text], 0)


@pytest.mark.slow
def test_the_share_immune_is_read_alike_however_it_is_typed_or_else_asked_about(town):
    field = row(town, "immune_share").editors[0]
    for text in ("92", "92 %", "92%", "0.92", "0,92", "92,0 %"):
        enter(town, field, "50")
        enter(town, field, text)
        assert (field.text(), town.scenario.parameters.immune_share) == ("92 %", 0.92)
    assert town.player.frame.result.table["susceptible"][0] == 1600 - 3
    assert "With 92\N{NO-BREAK SPACE}% immune" in town.window.setup.notes.text()
    for text, reason in (("120", "Give 0 to 100 %"), ("-5", "Give 0 to 100 %"), ("most", "is not a share")):
        enter(town, field, text)
        assert reason in town.notice
    enter(town, field, "1")
    assert "could be 1 % or 100 %" in town.notice
    assert (field.text(), town.scenario.parameters.immune_share) == ("92 %", 0.92)
    town.press("1 %")
    assert (field.text(), town.scenario.parameters.immune_share, town.notice) == ("1 %", 0.01, "")


@pytest.mark.slow
def test_a_typed_parameter_is_fixed_unless_it_is_given_a_range(town):
    town.unfold()
    r0 = row(town, "r0")
    assert (r0.drawn.text(), drawn(town)["r0"]) == ("drawn: 12 to 18", (12, 18))
    enter(town, r0.editors[0], "15")
    assert "r0" not in drawn(town)
    assert not r0.drawn.isVisible()
    undo(town)
    assert town.scenario == measles()
    for text, ends, value in (("13 to 16", (13, 16), 15), ("8,5-9,5", (8.5, 9.5), 9)):
        enter(town, r0.editors[0], text)
        assert (drawn(town)["r0"], town.scenario.parameters.r0) == (ends, value)
    assert r0.drawn.text() == "drawn: 8.5 to 9.5"
    for text, reason in (
        ("18 to 12", "lower end first"),
        ("2 to 5000", "from 0 to 1000"),
        ("1,000", "a number from 0 to 1000"),
    ):
        enter(town, r0.editors[0], text)
        assert reason in town.notice
    town.click(r0.reset)
    assert town.scenario == measles()
    enter(town, row(town, "latent_days").editors[0], "7 days to 9 days")
    enter(town, row(town, "immune_share").editors[0], "85 to 95")
    assert (drawn(town)["latent_days"], drawn(town)["immune_share"]) == ((7, 9), (0.85, 0.95))
    assert row(town, "immune_share").drawn.text() == "drawn: 85 to 95 %"

    town.scrub(10)
    enter(town, r0.editors[0], "4")
    assert not r0.drawn.isVisible()
    enter(town, r0.editors[0], "3 to 5")
    assert "is changed on day 10" in town.notice
    town.scrub(5)
    assert r0.drawn.isVisible()
    enter(town, r0.editors[0], "15")
    for title in ("Textbook SEIR", "Measles"):
        town.choose(town.window.setup.disease.choice, title)
    assert drawn(town)["r0"] == (12, 18)


@pytest.mark.slow
def test_an_interventions_settings_take_ranges_and_dates(town):
    town.add_intervention("Vaccinate")
    panel = town.window.setup.interventions
    town.click(panel.rows[0].edit)
    form = panel.form
    assert form.ranges["efficacy"].text() == "drawn: 60 to 95 % (an assumption)"
    enter(town, form.fields["efficacy"], "0,85")
    assert "efficacy" not in drawn(town)
    assert form.ranges["efficacy"].text() == "fixed; plausibly 60 to 95 %"
    enter(town, form.fields["efficacy"], "90 to 98")
    assert (drawn(town)["efficacy"], town.scenario.events[-1].efficacy) == ((0.9, 0.98), pytest.approx(0.94))
    assert form.ranges["efficacy"].text() == "drawn: 90 to 98 % (your range)"
    undo(town)
    assert "efficacy" not in drawn(town)
    enter(town, form.fields["doses_a_day"], "1,000 to 2,000")
    assert drawn(town)["doses_a_day"] == (1000, 2000)
    enter(town, form.fields["delay"], "soon")
    assert '"soon"' in town.notice

    day = form.fields["day"]
    for text, expected in (("2025-01-11", 10), ("12 Jan 2025", 11), ("Jan 13, 2025", 12), ("day 13", 13)):
        enter(town, day, text)
        assert town.scenario.events[-1].day == expected
    assert day.text() == "13 · 14 Jan 2025"
    day.setFocus()
    town.keys(Qt.Key.Key_Home, Qt.Key.Key_Delete, "2", ENTER)
    assert day.text() == "23 · 24 Jan 2025"
    enter(town, form.fields["uptake"], "1")
    town.click(panel.rows[0].edit)
    assert town.notice == ""  # The question was about a form that is gone.

    town.unfold()
    enter(town, town.window.setup.numbers["days"], "1 March 2025")
    enter(town, town.window.setup.start_date, "2 Feb 2025")
    assert (town.scenario.days, town.scenario.start_date) == (59, datetime.date(2025, 2, 2))


@pytest.mark.slow
def test_the_disease_editor_fixes_what_is_typed_and_a_range_outlives_a_new_name(town):
    tab = town.window.disease
    tab.open()

    def field(title):
        QApplication.processEvents()
        return tab.inspector.form.fields[title]

    tab.drafting.select(DiseasePart("strain", tab.drafting.disease.strains[0].name))
    enter(town, field("R0"), "14")
    assert (town.scenario.parameters.r0, "r0" in drawn(town)) == (14, False)
    town.press("Fixed: draw it", tab)
    assert drawn(town)["r0"] == (12, 18)
    enter(town, field("R0"), "5 to 7")
    assert (town.scenario.parameters.r0, drawn(town)["r0"]) == (6, (5, 7))
    enter(town, field("R0"), "7 to 5")
    assert "lower end first" in town.notice
    tab.drafting.select(DiseasePart("value", "r0"))
    enter(town, field("Name"), "spread")
    assert drawn(town)["spread"] == (5, 7)
    undo(town)
    assert drawn(town)["r0"] == (5, 7)

    infectious = next(each for each in tab.drafting.disease.states if each.infectiousness == 1)
    tab.drafting.select(DiseasePart("state", infectious.name))
    enter(town, field("Infectiousness"), "0.5 to 2")
    assert drawn(town)[f"{infectious.name}_infectiousness"] == (0.5, 2)


@pytest.mark.slow
def test_the_first_cases_are_those_of_all_branches_and_find_room(town):
    field = town.window.setup.first_cases
    town.add_intervention("Distancing")
    town.press("Compare with and without it")
    enter(town, field, "5,000")
    assert "Branches share their first cases" in town.notice
    town.press("Change all branches")
    town.settle()
    assert [each.scenario.events[0].people for each in town.editor.project.branches] == [5000, 5000]
    assert town.player.frame.result.table["cumulative_infections"][0] == 5000
    for text, reason in (("0", "Nobody is infected"), ("30000", "among 20,000 people"), ("2.5", "whole")):
        enter(town, field, text)
        assert reason in town.notice
        assert field.text() == "5000"


@pytest.mark.slow
def test_the_branch_of_no_response_stays_without_one(user):
    project = outbreak_project(Outbreak(epigui.load_disease("ebola"), shape=(8, 8), people=5000).scenario())
    user.editor.open(Document(project))
    user.settle()
    user.add_intervention("Distancing")
    assert user.editor.project.names == ["No response", "Usual response", "Distancing"]
    assert user.editor.project.branches[:2] == project.branches


@pytest.mark.slow
def test_a_start_value_is_not_credited_to_an_intervention_unasked(town):
    town.add_intervention("Distancing")
    town.press("Compare with and without it")
    town.unfold()
    for name, text, value in (("immune_share", "88", 0.88), ("r0", "13", 13), ("latent_days", "3 to 5", 4)):
        enter(town, row(town, name).editors[0], text)
        assert "alone, so it now counts" in town.notice
        town.press("Change all branches")
        first, second = (each.scenario for each in town.editor.project.branches)
        assert getattr(first.parameters, name) == value
        assert second.but(events=second.events[:-1]) == first
    town.key("b", CONTROL)
    enter(town, row(town, "immune_share").editors[0], "97")
    assert "alone, so it now counts" not in town.notice
