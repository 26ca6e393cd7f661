"""A file of counts by district in the window: its import, and playing it."""

import datetime
import json

import pytest
import shapely
from PySide6.QtCore import QPoint

import epigui
from epigui.files.diseases import all_diseases
from epigui.files.maps import load_map
from epigui.gui.dialogs.districts_dialog import DistrictsDialog
from epigui.models.outbreak import Outbreak
from tests.gui.project.test_imports import ready

PEOPLE = {"Alba": 1_000_000, "Brenta": 10_000, "Corno": 50_000}
COUNTS = {
    "ALBA": [0, 200, 900, 400],
    "Provincia di Brenta": [5, 40, 0, 2],
    "Cornu": [0, 0, 30, 700],
    "Unknown": [1, 0, 2, 1],
}
FIRST = datetime.date(2024, 3, 3)


def write_counts(path, counts=COUNTS):
    rows = (
        f"{place},{FIRST + datetime.timedelta(7 * week)},{count}"
        for place, own in counts.items()
        for week, count in enumerate(own)
    )
    path.write_text("\n".join(["province,week_ending,new_cases", *rows]), encoding="utf-8")
    return path


@pytest.fixture
def on_map(user, tmp_path):
    features = [
        {
            "type": "Feature",
            "properties": {"name": name, "population": people},
            "geometry": shapely.geometry.mapping(shapely.box(10 + x / 5, 45, 10.2 + x / 5, 45.3)),
        }
        for x, (name, people) in enumerate(PEOPLE.items())
    ]
    path = tmp_path / "valley.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    user.load(Outbreak(all_diseases()["covid"], load_map(path), (12, 18)).scenario())
    return user


@pytest.fixture
def imported(on_map, tmp_path):
    user = on_map

    def settle(dialog):
        assert ready(user, dialog).summary.text().startswith("2 of the 4 places")
        assert not dialog.accept_button.isEnabled()
        assert dialog.district.itemText(0) == "Corno (a likely one)"
        user.choose(dialog.district, "Corno")
        user.press("Leave out", ready(user, dialog))
        assert "Left out, with 4 of the 2,281 cases: Unknown." in ready(user, dialog).remarks.toPlainText()
        user.press("Import", dialog)

    assert not user.window.reports_bar.isVisible()
    user.answering(lambda: user.drop(write_counts(tmp_path / "counts.csv")), settle)
    return user


def test_many_unmatched_places_point_to_the_map_and_no_name_is_cut_short(on_map, tmp_path):
    user = on_map
    others = {f"Other {letter}": COUNTS["Unknown"] for letter in "ABCDEFGHIJKLMNOPQRSTUVWXYZ"}
    reports = epigui.load_district_cases(write_counts(tmp_path / "a.csv", others | COUNTS), by="province")
    dialog = DistrictsDialog(user.window, reports, [], user.scenario)
    dialog.show()
    assert "Choose another under Map" in ready(user, dialog).next_step.text()
    assert dialog.table.columnWidth(0) > dialog.table.fontMetrics().horizontalAdvance("Provincia di Brenta")
    user.press("Cancel", dialog)


def classes(snapshot):
    labels = {each.code: each.label for each in snapshot.layer.swatches}
    return [labels[code] for code in snapshot.district_codes]


def test_the_timeline_plays_what_was_reported(imported, tmp_path):
    user = imported
    window = user.window
    assert user.scenario.district_reports.districts == ("Alba", "Brenta", "Corno", "")
    user.scrub(10)
    assert user.player.frame.snapshot.period == "week to 10 Mar 2024"
    assert classes(user.player.frame.snapshot) == ["Under 30", "300+", "None"]
    picture = user.view.grab().toImage()
    busy, quiet = (picture.pixelColor(user.at(3, column) + QPoint(2, 2)) for column in (9, 15))
    assert busy.lightness() < quiet.lightness() - 60
    user.choose(window.reports_bar.measure, "Cases")
    user.settle()
    assert classes(user.player.frame.snapshot) == ["100+", "30+", "None"]
    user.click_cell(6, 15)
    user.settle()
    assert window.reports.title.text() == "Corno"
    assert window.reports.chart.plot.curves[0].y.tolist() == COUNTS["Cornu"]
    user.click_cell(6, 3)

    user.choose(window.reports_bar.choice, "beside")
    user.scrub(27)
    frame = user.player.frame
    assert classes(frame.reference) == ["300+", "Under 3", "300+"]
    assert frame.snapshot.district_codes is None
    assert 0 < window.reports.chart.plot.curves[-1].y.sum() == frame.result.districts.cumulative[-1, 0]

    user.answering(lambda: user.menu("Save"), tmp_path / "saved.epigui")
    assert epigui.load(tmp_path / "saved.epigui").district_reports == user.scenario.district_reports
    user.editor.undo_stack.undo()
    user.settle()
    assert window.results.isVisible()
    assert not window.reports_bar.isVisible()
    assert user.player.frame.reference is None


def test_the_same_file_can_still_give_one_curve(on_map, tmp_path):
    user = on_map

    def pick_one(dialog):
        user.choose(ready(user, dialog).fields["kind"], "People ill")
        assert 'Choose "All in one curve"' in ready(user, dialog).problem.text()
        assert dialog.fields["by"].isVisible()
        assert dialog.table.model().rowCount() > 0
        assert not dialog.as_map.isVisible()
        user.choose(dialog.fields["kind"], "New cases")
        user.choose(ready(user, dialog).fields["by"], "All in one curve")
        user.choose(ready(user, dialog).filters[0][1], "ALBA")
        user.click(ready(user, dialog).accept_button)

    path = write_counts(tmp_path / "counts.csv")
    user.answering(lambda: user.drop(path), "Read the file another way", pick_one)
    assert user.scenario.district_reports is None
    assert list(user.scenario.cases.values) == COUNTS["ALBA"]
