import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from epigui.gui.dialogs.outbreak_dialog import OutbreakDialog
from tests.gui.user import LEFT


def drag_frame(user, dialog, start, by):
    QTest.mousePress(dialog.preview, LEFT, pos=start.toPoint())
    QTest.mouseMove(dialog.preview, start.toPoint() + by)
    QTest.mouseRelease(dialog.preview, LEFT, pos=start.toPoint() + by)
    user.wait(dialog.accept_button.isEnabled)


@pytest.mark.slow
def test_a_searched_place_is_imported_in_the_frame_that_was_dragged(user):
    frames = []

    def choose(dialog):
        assert not dialog.accept_button.isEnabled()
        QTest.keyClicks(dialog.search.box, "cordoba")
        for _ in range(2):
            QTest.keyClick(dialog.search.box, Qt.Key.Key_Down)
        user.wait(dialog.accept_button.isEnabled)
        assert "an estimate" in dialog.summary.text()
        frames.append(dialog.frame)
        drag_frame(user, dialog, dialog.preview.box.center(), QPoint(40, 0))
        frames.append(dialog.frame)
        drag_frame(user, dialog, dialog.preview.box.bottomRight(), QPoint(0, 50))
        user.click(dialog.accept_button)

    user.answering(lambda: user.menu("Import a map"), choose)
    usual, moved, final = *frames, user.scenario.map.extent
    assert usual.south < 37.9 < usual.north  # Spain's
    assert moved.west > usual.west
    assert moved.kilometres == pytest.approx(usual.kilometres, rel=0.01)
    assert final.south < moved.south
    assert final[::2] == pytest.approx(moved[::2], abs=2e-4)


@pytest.mark.slow
def test_a_typed_place_is_taken_without_waiting_or_clicking_it(user):
    def type_and_enter(dialog):
        user.type(dialog.search.box, "Fiji")
        user.wait(lambda: not dialog.isVisible())

    user.answering(lambda: user.menu("Import a map"), type_and_enter)
    assert user.scenario.map.name == "Fiji"
    dialog = OutbreakDialog(user.window)
    dialog.show()
    QTest.keyClicks(dialog.place.search.box, "Lima")
    user.click(dialog.answer)
    assert (dialog.result(), dialog.scenario.map.name) == (1, "Lima")


@pytest.mark.slow
def test_import_a_map_still_leads_to_files(user, tmp_path):
    path = tmp_path / "field.geojson"
    path.write_text('{"type": "Polygon", "coordinates": [[[9, 9], [9.1, 9], [9, 9.1], [9, 9]]]}')

    def accept(dialog):
        user.wait(dialog.accept_button.isEnabled)
        user.click(dialog.accept_button)

    user.answering(lambda: user.menu("Import a map"), "Open a map file", path, accept)
    assert user.scenario.map.name == "field"


@pytest.mark.slow
def test_a_new_outbreak_takes_a_place_whose_people_can_be_overridden(user):
    dialog = OutbreakDialog(user.window)
    dialog.show()
    user.type(dialog.place.search.box, "qqqq")
    assert "no map or place" in dialog.place.search.nothing.text()
    user.type(dialog.place.search.box, "Denver")
    assert dialog.isVisible()
    assert dialog.summary.text().startswith("An estimated")
    before = dialog.scenario

    def widen(frame_dialog):
        user.wait(frame_dialog.accept_button.isEnabled)
        drag_frame(user, frame_dialog, frame_dialog.preview.box.bottomRight(), QPoint(80, 80))
        user.click(frame_dialog.accept_button)

    user.answering(lambda: user.click(dialog.place.frame_button), widen)
    assert dialog.scenario.people > before.people > 700_000
    user.type(dialog.fields["people"], "3000000")
    assert (dialog.scenario.people, dialog.scenario.map.name) == (3_000_000, "Denver")
    assert "estimated" not in dialog.summary.text()
    dialog.reject()


@pytest.mark.slow
def test_an_ambiguous_name_waits_for_a_choice(user):
    dialog = OutbreakDialog(user.window)
    dialog.show()
    search = dialog.place.search
    user.type(search.box, "Punjab")
    user.click(dialog.answer)
    assert (dialog.isVisible(), dialog.scenario.map) == (True, None)
    assert "Choose one" in search.nothing.text()
    row = search.matches.findItems("Punjab, India", Qt.MatchFlag.MatchStartsWith)[0]
    QTest.mouseClick(search.matches.viewport(), LEFT, pos=search.matches.visualItemRect(row).center())
    assert (dialog.scenario.map.name, dialog.scenario.map.country) == ("Punjab", "IN")
    dialog.reject()
