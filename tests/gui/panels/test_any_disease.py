"""The window with the model that takes any disease."""

import json
from functools import partial

import numpy as np
import pytest
from PySide6.QtCore import Qt

import epigui
from tests.gui.user import CONTROL

pytestmark = pytest.mark.slow

RIVALS = {
    "format": "epigui-disease",
    "version": 1,
    "title": "Two <rivals>",
    "description": "Two strains, and no vaccine.",
    "values": {"stay": {"value": 5, "low": 4, "high": 8, "label": "Days ill", "source": "A notebook"}},
    "states": [
        {"name": "susceptible"},
        {"name": "ill_old", "days": "stay", "infectiousness": 1, "role": "ill", "next": {"recovered": 1}},
        {
            "name": "ill_new",
            "days": "stay",
            "infectiousness": 1,
            "strain": "new",
            "role": "ill",
            "next": {"recovered": 1},
        },
        {"name": "recovered"},
    ],
    "strains": [
        {"name": "old", "r0": 2, "enters": "ill_old", "from": {"susceptible": 1}},
        {"name": "new", "r0": 3, "enters": "ill_new", "from": {"susceptible": 1}},
    ],
}


@pytest.fixture
def city(user):
    user.load(epigui.load("city"))
    user.unfold()
    user.key("s")
    return user


@pytest.fixture
def rivals(tmp_path):
    path = tmp_path / "rivals.json"
    path.write_text(json.dumps(RIVALS))
    return path


def form(user):
    return user.window.setup.forms[user.scenario.model.name]


def test_another_disease_brings_its_form_words_and_help_and_can_be_undone(city, rivals):
    setup, first = city.window.setup, form(city)
    city.click(first.sections["Contacts"].heading)
    city.scrub(5)
    city.type(first.rows["r0"].editors[0], 3)
    assert form(city) is first
    before = city.scenario
    city.answering(lambda: city.choose(setup.disease.choice, "Import"), rivals)
    assert "the change of r0" in city.notice
    assert (city.scenario.title, city.scenario.description) == (RIVALS["title"], RIVALS["description"])
    assert form(city).rows["travel"].editors[0].isVisible()
    slider = form(city).rows["stay"].editors[1]
    assert (slider.minimum(), slider.maximum()) == (30, 90)
    city.menu("How this model works")
    page = city.window.menus.help_window.page
    assert "Two <rivals>" in page.toPlainText()
    assert "5, plausibly 4 to 8. Source: A notebook." in page.toPlainText()
    city.key(Qt.Key.Key_Z, CONTROL)
    assert city.scenario == before
    assert "stay" not in form(city).rows
    assert "Textbook SEIR" in page.toPlainText()


def test_a_dropped_disease_changes_the_model_and_its_words_go_with_it(user, rivals):
    assert not user.window.setup.disease.isVisible()
    user.drop(rivals)
    user.wait(lambda: user.scenario.model.disease)
    assert (user.scenario.title, user.scenario.map.name) == (RIVALS["title"], "Abu Dhabi")
    user.choose(user.window.setup.model, epigui.load("sars-paper").model.title)
    assert "rivals" not in user.scenario.title
    assert "strains" not in user.scenario.description


def test_a_seed_infects_its_people_with_its_strain(city, rivals):
    fields = city.window.map.settings.forms["seed"].fields
    assert not fields["strain"].isVisible()
    city.drop(rivals)
    city.wait(fields["strain"].isVisible)
    city.settle()
    city.type(fields["people"], 33)
    city.choose(fields["strain"], "New")
    city.drag((5, 5))
    city.settle()
    assert city.player.frame.result.table["ill_new"][0] == 33
    events = city.window.events
    city.show_tab(city.window.lists, "Events")
    events.list.setCurrentItem(events.list.topLevelItem(1))
    city.choose(events.forms["seed"].fields["strain"], "Old")
    city.settle()
    assert city.player.frame.result.table["ill_old"][0] == 83


def test_ten_billion_people_are_typed_and_shown_in_full_or_in_short(city):
    city.click(form(city).sections["Place and start"].heading)
    people = form(city).rows["people"].editors[0]
    assert people.text() == ""
    city.type(people, "10,000,000,000")
    assert people.text() == "10,000,000,000"
    city.scrub(300)
    cases = city.player.frame.result.table["cumulative_infections"][-1]
    np.testing.assert_allclose(cases, 7.968e9, rtol=1e-3)
    assert f" {cases:,} infections so far" in city.window.results.run.figures.text()
    city.type(people, "")
    city.press("Change and restart")
    assert city.scenario.parameters.people == 0


def test_a_seed_where_nobody_lives_is_explained(city):
    city.key(Qt.Key.Key_O)
    city.type(city.window.map.settings.forms["population"].fields["people"], 0)
    city.drag((5, 5))
    city.settle()
    assert city.player.frame.result.table["susceptible"][0] < 1_000_000 - 400
    city.key(Qt.Key.Key_S)
    city.drag((5, 5))
    assert "Nobody lives there" in city.notice
    assert len(city.scenario.events) == 2


def test_the_exports_of_a_real_disease_on_a_map(user, tmp_path):
    scenario = epigui.load("city").with_disease(epigui.load_disease("covid")).but(days=6)
    user.load(scenario.with_map(epigui.load_map("abu-dhabi")))
    user.scrub(6)
    for item, answers, content in (
        ("Export chart", ("Save", "chart.svg"), b"In hospital"),
        ("Export map", ("Save", "map.svg"), b"log scale"),
        ("Export movie", ("Save", "movie.gif"), b"GIF89a"),
        ("Export run as CSV", ("run.csv",), b"new_dead"),
        ("Export this day's grid as CSV", ("grid.csv",), b"susceptible"),
        ("Export arrival days as GeoJSON", ("days.geojson",), b"FeatureCollection"),
    ):
        user.answering(partial(user.menu, item), *answers[:-1], tmp_path / answers[-1])
        assert content in (tmp_path / answers[-1]).read_bytes()
