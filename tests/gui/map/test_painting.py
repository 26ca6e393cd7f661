import numpy as np
import pytest
from PySide6.QtCore import QRectF, Qt
from PySide6.QtTest import QTest

import epigui
from epigui.charts.theme import LIGHT
from epigui.experiments.runs import simulate
from epigui.models.sirs.kernel import ILL
from tests.gui.user import CONTROL, LEFT
from tests.support import scenario_of

SHAPE = (30, 50)


@pytest.fixture
def blank(user):
    user.load(
        scenario_of("sirs", SHAPE, 3000, orthogonal=1, diagonal=0.9, illness_days=300, immunity_days=9999)
    )
    user.key("s")
    return user


def ill(user):
    return {tuple(cell) for cell in np.argwhere(user.codes == ILL).tolist()}


def test_a_zone_and_a_seed_painted_during_a_run_on_a_zoomed_oblong_grid(blank):
    user = blank
    user.wheel((10, 33), 3)
    assert user.view.grid.width() > 1.8 * user.view.width()
    user.key(Qt.Key.Key_Space)
    user.wait(lambda: user.player.day > 3)
    user.key("q")
    user.key("2")
    user.drag((7, 28), (9, 30), (12, 37))
    user.click(user.window.map.palette_bar.buttons["seed"])
    user.key("1")
    user.drag((8, 35))
    assert user.player.playing
    zone, seed = user.scenario.events
    assert 3 < zone.day <= seed.day
    user.wait(lambda: user.player.day > seed.day + 150)
    user.key(Qt.Key.Key_Space)
    user.settle()
    assert ill(user) == {(row, column) for row in range(7, 13) for column in range(28, 38)}
    assert " 60 infections so far" in user.window.results.run.figures.text()
    picture = user.view.grab().toImage()
    assert (
        picture.pixelColor(user.at(12, 37)).name() == "#d5400b" != picture.pixelColor(user.at(13, 37)).name()
    )
    user.player.seek(seed.day)
    user.settle()
    assert ill(user) == {(8, 35)}


@pytest.mark.parametrize(("shape", "notches"), [(SHAPE, 0), (SHAPE, 3), ((1501, 2503), 21)])
def test_a_clicked_cell_is_drawn_under_the_pointer_and_nowhere_else(user, shape, notches):
    row = shape[0] * 7 // 10
    column = shape[1] * 4 // 5
    user.load(scenario_of("sirs", shape, 5))
    for _ in range(notches // 3):
        user.wheel((row, column), 3)
    user.settle()
    user.key("s")
    user.drag((row, column))
    user.key("h")  # The brush's cursor would tint the cell.
    user.settle()
    assert ill(user) == {(row, column)}
    picture = user.view.grab().toImage()
    pixels = np.frombuffer(picture.constBits(), np.uint32).reshape(picture.height(), -1)
    y, x = np.nonzero(pixels == 0xFFD5400B)
    cell = user.view.to_scene.mapRect(QRectF(column, row, 1, 1))
    drawn = x.min(), y.min(), x.max() + 1, y.max() + 1
    assert cell.width() > 8
    assert drawn == pytest.approx(cell.getCoords(), abs=1.6)  # The rules between cells take a pixel.
    user.view.cells.hide()
    assert user.view.grab().toImage().pixelColor(user.at(row, column)).name() == LIGHT.quiet


def test_erasing_the_bridges_keeps_the_outbreak_on_the_island(user):
    def landmasses():
        user.choose(user.window.map.layer, "Arrival")
        user.choose(user.window.playback_bar.speed, "Fastest")
        user.key(Qt.Key.Key_Space)
        user.settle()
        assert user.player.day == 360
        assert (user.codes > 1).sum() > 200
        return set(user.player.frame.snapshot.terrain.landmass[user.codes > 1])

    user.choose(user.window.setup.preset, "traffic")
    user.settle()
    assert len(landmasses()) > 2
    user.key("r")
    user.key("e")
    for bridge in (each for each in user.scenario.map.features if each.bridge):
        points = [user.scenario.map.locate(*point) for point in bridge.geometry.coords]
        user.drag(*((int(y * 50), int(x * 50)) for x, y in points))
    assert landmasses() == {1}


def test_a_fast_stroke_has_no_gaps_and_is_one_step_of_undo(blank):
    blank.drag((3, 2), (3, 45), (20, 45))
    blank.settle()
    assert ill(blank) == {(3, column) for column in range(2, 46)} | {(row, 45) for row in range(3, 21)}
    blank.key("z", CONTROL)
    blank.settle()
    assert not ill(blank)
    blank.key("y", CONTROL)
    blank.settle()
    assert len(ill(blank)) == 61


@pytest.mark.parametrize(("presses", "count"), [(1, 4), (2, 9), (4, 21)])
def test_the_brush_is_as_wide_as_it_says(blank, presses, count):
    for _ in range(presses):
        blank.key("]")
    blank.drag((10, 20))
    blank.settle()
    assert len(ill(blank)) == count
    assert len({column for _, column in ill(blank)}) == presses + 1


def test_a_polygon_wall_bounds_a_fill_and_the_eraser_takes_seeds_back(blank):
    blank.key("b")
    blank.key("3")
    for corner in ((-1, 9.5), (-1, 11.5), (30, 11.5), (30, 9.5)):
        blank.drag(corner)
    QTest.mouseDClick(blank.view.viewport(), LEFT, pos=blank.at(30, 9.5))
    blank.key("s")
    blank.key("4")
    blank.drag((5, 5))
    blank.settle()
    assert (blank.codes[:, 10:12] == 0).all()
    assert len(ill(blank)) == 300
    blank.key("e")
    blank.key("1")
    blank.drag((5, 5))
    blank.settle()
    assert len(ill(blank)) == 291


def test_overlapping_strokes_colour_in_one_zone(blank):
    blank.key("q")
    blank.drag((10, 10), (10, 20))
    blank.drag((13, 10), (13, 20))
    blank.drag((20, 40))
    assert len(simulate(blank.scenario.but(days=0)).state.world.joined_quarantines) == 2


def test_a_vaccination_zone_for_a_future_day(blank):
    blank.key("v")
    blank.key("2")
    fields = blank.window.map.settings.forms["vaccination"].fields
    for name, text in {"coverage": "100", "efficacy": "100,0 %", "duration": 1, "day": 2}.items():
        blank.type(fields[name], text)
    blank.drag((0, 0), (4, 9))
    for _ in range(3):
        blank.key(".")
    blank.settle()
    assert blank.player.frame.result.table["recovered"].tolist() == [0, 0, 0, 50]


def test_painting_with_the_keyboard(blank):
    QTest.mouseMove(blank.view.viewport(), blank.at(5, 5))
    for key in (Qt.Key.Key_Right, Qt.Key.Key_Right, Qt.Key.Key_Down, Qt.Key.Key_Return):
        blank.key(key)
    blank.settle()
    assert ill(blank) == {(6, 7)}


def test_links_are_drawn_from_cell_to_cell(user):
    user.load(epigui.load("sis-network"))
    user.key("l")
    user.choose(user.window.map.settings.forms["links"].fields["action"], "Restore")
    user.drag((6, 6), (5, 5))
    user.key(".")
    user.settle()
    assert user.codes[5, 5] > 1 == user.codes[5, 7]


def test_population_and_pathways(user):
    user.load(scenario_of("pdca", (10, 14), 50))
    user.key("o")
    user.drag((4, 4))
    user.settle()
    assert user.player.frame.result.table["susceptible"][0] == 14_000 + 9 * 100
    user.key("p")
    user.drag((1, 1), (1, 8))
    user.settle()
    assert user.player.frame.snapshot.terrain.pathways.painted_cells.tolist() == list(range(15, 23))
    assert "turn on contact along roads" in user.notice


def test_a_tool_that_the_model_lacks_is_grey_and_says_why(blank):
    button = next(
        each for each in blank.window.map.palette_bar.more.menu().actions() if each.text() == "Pathway"
    )
    assert not button.isEnabled()
    assert "no travel along pathways" in button.toolTip()


def test_a_seed_on_the_sea_is_explained(user):
    user.key("s")
    user.drag((10, 3))
    assert "sea" in user.notice
    assert not user.editor.modified


def test_hovering_shows_the_status_word_stack_and_rule(user):
    QTest.mouseMove(user.view.viewport(), user.at(23, 8))
    user.wait(user.window.map.card.isVisible)
    for text in ("Row 24, column 9", "CPV 0.05", "I0 5 | I1 0 | I2 0", "seed → I,1"):
        assert text in user.window.map.card.text()
    user.key(".")
    user.wait(lambda: "I,1 with m" in user.window.map.card.text())


def test_a_lone_case_stays_visible_when_zoomed_out(user):
    user.load(epigui.load("sars-paper").but(rows=2000, columns=2000))
    assert user.player.frame.snapshot.reduction > 1
    picture, centre = user.view.grab().toImage(), user.at(1010, 1010)
    assert "#d5400b" in {
        picture.pixelColor(centre.x() + x, centre.y() + y).name() for x in range(-3, 4) for y in range(-3, 4)
    }
