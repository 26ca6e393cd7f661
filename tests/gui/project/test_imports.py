import datetime
import json

import numpy as np
import pytest
from PIL import Image
from PySide6.QtGui import QGuiApplication

import epigui
from epigui.experiments.agreement import r_squared
from tests.geo.test_imported_maps import town
from tests.gui.user import CONTROL

pytestmark = pytest.mark.slow


def ready(user, dialog):
    user.wait(lambda: not dialog.working)
    return dialog


def test_from_a_dropped_file_through_its_questions_to_dots_on_the_chart(user, tmp_path):
    rows = (
        f"0{day}/02/2021;{town};{day * size}"
        for day in range(1, 8)
        for town, size in (("Aachen", 2), ("Köln", 3))
    )
    (tmp_path / "a.csv").write_text("Datum;Ort;Fälle gesamt\n" + "\n".join(rows), encoding="cp1252")

    def answer(dialog):
        assert "day or the month first" in ready(user, dialog).problem.text()
        assert not dialog.accept_button.isEnabled()
        user.choose(dialog.fields["day_first"], "1 February")
        assert "Aachen, Köln" in ready(user, dialog).problem.text()
        user.choose(dialog.filters[0][1], "Köln")
        assert (
            ready(user, dialog).summary.text()
            == "7 reports from 1 Feb 2021 to 7 Feb 2021, with 21 cases in all"
        )
        assert (dialog.fields["value"].value, dialog.fields["kind"].value) == ("Fälle gesamt", "cumulative")
        user.click(dialog.accept_button)

    user.answering(lambda: user.drop(tmp_path / "a.csv"), answer)
    assert (user.scenario.start_date, user.scenario.days) == (datetime.date(2021, 2, 1), 6)
    user.scrub(6)
    user.type(user.window.cases.fraction, 0.5)
    user.settle()
    line, dots = user.window.results.chart.plot.curves
    assert (dots.style, dots.x.tolist(), dots.y.tolist()) == ("dots", list(range(7)), list(range(3, 22, 3)))
    np.testing.assert_equal(line.y, epigui.run(user.scenario).table["cumulative_infections"] / 2)
    assert f"R² {r_squared(dots.y, line.y):.3f}" in user.window.cases.fit.text()
    user.click(user.window.cases.best)
    user.settle()
    assert float(user.window.cases.fit.text().split()[1]) > r_squared(dots.y, line.y)


def test_pasted_cells(user):
    QGuiApplication.clipboard().setText("day\tnew\n0\t3\n1\t9\n2\t4\n")
    user.answering(
        lambda: user.key("v", CONTROL), lambda dialog: user.click(ready(user, dialog).accept_button)
    )
    assert user.scenario.cases.values == (3, 9, 4)


def test_a_dropped_map_is_previewed_and_then_played_on(user, tmp_path):
    (tmp_path / "town.geojson").write_text(json.dumps(town()))

    def answer(dialog):
        user.choose(ready(user, dialog).fields["population"], "people")
        user.type(dialog.fields["columns"], 36)
        assert ready(user, dialog).preview.snapshot.codes.shape == (20, 36)
        user.click(dialog.accept_button)

    user.answering(lambda: user.drop(tmp_path / "town.geojson"), answer)
    assert (user.scenario.map.name, user.scenario.parameters.population, user.scenario.cases) == (
        "town",
        "varied",
        None,
    )
    user.key("s")
    user.drag((10, 26), (10, 30))
    user.scrub(20)
    assert (user.codes[:, 20:] > 1).sum() > 5
    user.answering(lambda: user.menu("Export arrival days as GeoJSON"), tmp_path / "out")
    assert len(json.loads((tmp_path / "out.geojson").read_text())["features"]) == (user.codes > 0).sum()


def test_the_colours_of_a_picture_can_be_chosen(user, tmp_path):
    pixels = np.full((60, 60, 3), 255, np.uint8)
    pixels[20:40, 20:40] = 0
    Image.fromarray(pixels).save(tmp_path / "a.png")

    def answer(dialog):
        assert "1,600 are land" in ready(user, dialog).summary.text()
        user.choose(dialog.roles[1], "Sea")
        assert "None of this map is land" in ready(user, dialog).problem.text()
        user.choose(dialog.roles[0], "Land")
        user.click(ready(user, dialog).accept_button)

    user.answering(lambda: user.drop(tmp_path / "a.png"), answer)
    assert (user.codes > 0).sum() == 120 * 120 - 1600
