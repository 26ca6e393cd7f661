import json

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import epigui
from epigui.experiments.what_ifs.uncertain_values import uncertain_in
from epigui.files.diseases import all_diseases
from epigui.gui.dialogs.outbreak_dialog import OutbreakDialog
from epigui.models.outbreak import Outbreak
from tests.gui.user import CONTROL, LEFT


def click_preview(dialog, x, y):
    grid = dialog.preview.grid
    point = grid.topLeft() + QPointF(x * grid.width(), y * grid.height())
    QTest.mouseClick(dialog.preview, LEFT, pos=point.toPoint())


def start_outbreak(user, *answers):
    user.answering(lambda: user.key(Qt.Key.Key_N, CONTROL), *answers)


@pytest.mark.slow
def test_enter_alone_asks_about_a_whole_outbreak(user):
    start_outbreak(user, lambda dialog: QTest.keyClick(dialog.focusWidget(), Qt.Key.Key_Return))
    assert user.editor.project.names == ["No response"]
    table = epigui.run(user.scenario).table
    assert table["cumulative_infections"][-1] == pytest.approx(796_800, rel=0.01)
    assert table["new_infections"][-1] < table["new_infections"].max() / 100


@pytest.mark.slow
def test_the_outbreak_has_the_people_and_cases_chosen(user):
    def fill(dialog):
        user.choose(dialog.place.choice, "Abu Dhabi")
        sea = np.argwhere(dialog.preview.snapshot.terrain.sea)[0] + 0.5
        click_preview(dialog, *(sea / dialog.scenario.shape)[::-1])
        assert "Nobody lives there" in dialog.problem.text()
        user.choose(dialog.place.choice, "plain square")
        user.type(dialog.fields["people"], "20")
        assert "among 20 people" in dialog.problem.text()
        assert not dialog.answer.isEnabled()
        for name, text in {
            "people": "1,123,000",
            "first_cases": 7,
            "immune_share": "0,5",
            "width": 40,
        }.items():
            user.type(dialog.fields[name], text)
        click_preview(dialog, 0.2, 0.8)
        user.click(dialog.answer)

    start_outbreak(user, fill)
    table = user.player.frame.result.table
    assert (table["susceptible"][0], table["exposed"][0], table["recovered"][0]) == (561_493, 7, 561_500)
    np.testing.assert_allclose(np.argwhere(user.codes > 1).mean(axis=0), (40, 10), atol=2)
    assert user.window.setup.place.text() == "1,123,000 people, in cells of 0.8 km."


@pytest.mark.slow
def test_shares_ranges_days_and_dates_are_read_however_they_are_typed(user):
    def fill(dialog):
        immune = dialog.fields["immune_share"]
        for text in ("92", "92 %", "0.92"):
            user.type(immune, "50")
            user.type(immune, text)
            assert (dialog.scenario.parameters.immune_share, immune.text()) == (0.92, "92 %")
        user.type(immune, "1")
        assert "could be 1 % or 100 %" in dialog.problem.text()
        user.type(immune, "20 to 40")
        response = dialog.response
        user.choose(response.choice, "Isolate")
        user.type(response.share, "80")
        user.type(response.day, "11 March 2025")
        assert '"Date of day 0" above' in dialog.problem.text()
        user.type(dialog.start_date, "1/3/2025")
        assert "not a date" in dialog.problem.text()
        user.type(dialog.start_date, "2025-03-01")
        user.type(response.day, "5000")
        assert "would change nothing" in dialog.problem.text()
        user.type(response.day, "11 March 2025")
        assert immune.text() == "20 to 40 %"
        user.click(dialog.answer)

    start_outbreak(user, fill)
    nothing, isolating = (each.scenario for each in user.editor.project.branches)
    response = isolating.events[-1]
    assert isolating == nothing.with_events(response) == user.scenario
    assert (response.action, response.day, response.share) == ("isolate-cases", 10, 0.8)
    drawn = {each.name: (each.low, each.high) for each in uncertain_in(isolating)}
    assert drawn["immune_share"] == (0.2, 0.4)
    assert "share" not in drawn


@pytest.mark.slow
def test_an_imported_map_is_a_place_and_a_damaged_one_is_explained(user, tmp_path):
    good, bad = tmp_path / "town.geojson", tmp_path / "bad.geojson"
    ring = [[10, 50], [10.2, 50], [10.2, 50.1], [10, 50.1], [10, 50]]
    shape = {"type": "Polygon", "coordinates": [ring]}
    good.write_text(json.dumps({"type": "Feature", "properties": {"population": 80_000}, "geometry": shape}))
    bad.write_text("{")

    def import_it(map_dialog):
        user.wait(map_dialog.accept_button.isEnabled)
        user.click(map_dialog.accept_button)

    dialog = OutbreakDialog(user.window)
    dialog.show()
    user.answering(lambda: user.choose(dialog.place.choice, "Import"), bad)
    user.wait(dialog.problem.text)
    assert "bad.geojson" in dialog.problem.text()
    user.answering(lambda: user.choose(dialog.place.choice, "Import"), good, import_it)
    assert QApplication.activeModalWidget() is None
    assert dialog.fields["people"].text() == "80,000"
    assert epigui.run(dialog.scenario.but(days=0)).table["susceptible"][0] == 80_000 - 50
    dialog.reject()


@pytest.mark.parametrize("count", [1, 20_000, 500_000])
def test_all_the_first_cases_find_room(count):
    outbreak = Outbreak(all_diseases()["seir"], first_cases=count, immune_share=0.5, point=(0.99, 0.01))
    assert epigui.run(outbreak.scenario().but(days=0)).table["exposed"][0] == count


@pytest.mark.slow
@pytest.mark.parametrize("name", all_diseases())
def test_each_disease_takes_off_and_peaks_well_before_its_last_day(name):
    scenario = Outbreak(all_diseases()[name], first_cases=50).scenario()
    table = epigui.run(scenario).table
    assert sum(table[state][0] for state in scenario.model.disease.state_names) == scenario.people
    assert table["cumulative_infections"][-1] > scenario.people / 100
    assert table["new_infections"].argmax() < 0.8 * scenario.days


@pytest.mark.slow
def test_a_rare_disease_starts_from_a_few_cases_and_has_two_branches(user):
    def choose_sars(dialog):
        QTest.keyClicks(dialog.diseases, "SARS")
        assert "isolate" in dialog.response.sentence.text()
        user.click(dialog.answer)

    start_outbreak(user, choose_sars)
    assert user.window.editor.project.names == ["No response", "Usual response"]
    assert user.player.frame.result.table["cumulative_infections"][0] == 5
