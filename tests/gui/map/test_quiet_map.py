"""What a city shows before anything is done."""

import numpy as np
import pytest
from PySide6.QtWidgets import QApplication

import epigui
from epigui.charts.theme import DARK, LIGHT
from epigui.gui.widgets.tools import TOOLS
from epigui.models.outbreak import Outbreak
from tests.gui.user import controls_of

pytestmark = pytest.mark.slow


def lubbock():
    place = epigui.load_map("Lubbock, US")
    return Outbreak(epigui.load_disease("seir"), place, (40, 40), first_cases=1).scenario().but(days=5)


def test_a_stray_click_paints_nothing_and_a_seed_is_one_click_away(user):
    user.key("q")
    user.load(lubbock())
    user.click_cell(20, 17)
    assert len(user.scenario.events) == 1
    seed = user.window.map.palette_bar.buttons["seed"]
    assert seed.text() == "Seed"
    user.point_and_click(seed)
    user.click_cell(20, 17)
    user.settle()
    assert user.player.frame.result.table["cumulative_infections"][0] == 11


def test_the_panel_is_folded_and_no_tool_is_clipped_or_moves_the_map(user):
    window = user.window
    window.resize(1280, 660)
    user.load(lubbock())
    assert [each.accessibleName() for each in controls_of(window.setup)].count("Rows") == 0
    assert len(controls_of(window.setup)) + len(controls_of(window.map)) <= 16
    top = user.view.mapTo(window, user.view.rect().topLeft())
    for name, action in window.toolbox.tool_actions.items():
        action.trigger()
        for _ in range(4):  # A new size reaches one more parent with each pass.
            QApplication.processEvents()
        assert user.view.mapTo(window, user.view.rect().topLeft()) == top
        for control in controls_of(window.map):
            assert control.width() >= control.minimumSizeHint().width(), (
                TOOLS[name].title,
                control.accessibleName(),
            )
            assert control.mapTo(window.map, control.rect().topRight()).x() < window.map.width()
    user.unfold()
    user.add_intervention("Vaccinate")
    user.click(window.setup.interventions.rows[0].edit)
    user.settle()
    user.key("v")
    user.drag((20, 20))
    user.show_tab(window.lists, "Events")
    window.events.select(2)
    user.settle()
    assert window.width() == 1280
    assert window.height() <= 690
    scroller = window.setup.scroller
    assert scroller.widget().width() <= scroller.viewport().width()


@pytest.mark.parametrize(("name", "theme"), [("light", LIGHT), ("dark", DARK)])
def test_people_are_shaded_in_grey_and_the_first_case_is_ringed(user, monkeypatch, name, theme):
    monkeypatch.setenv("EPIGUI_THEME", name)
    user.load(lubbock())
    picture = user.view.grab().toImage()
    people = user.scenario.terrain().density
    land = picture.pixelColor(user.at(8, 30))
    assert land.name() == theme.land
    column = [row for row in range(23, 36) if user.codes[row, 18] == 1]

    def shade(row):
        """That of most of the cell, since a road may cross it."""
        centre = user.at(row, 18)
        pixels = [(centre.x() + x, centre.y() + y) for x in range(-4, 5) for y in range(-4, 5)]
        return abs(np.median([picture.pixelColor(*each).lightness() for each in pixels]) - land.lightness())

    shades = list(map(shade, column))
    assert (np.diff(people[column, 18]) <= 0).all()
    assert shades == sorted(shades, reverse=True)
    assert shades[0] > 30
    case = user.at(*np.argwhere(user.codes > 1)[0])
    near = {
        picture.pixelColor(case.x() + x, case.y() + y).name() for x in range(-16, 17) for y in range(-16, 17)
    }
    assert theme.error in near
