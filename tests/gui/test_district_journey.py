"""From a dropped file of counts by province to a briefing on a cordon, in a window of 1280 x 720."""

import datetime

import pytest

from epigui.engine.events import Quarantine
from tests.gui.project.test_imports import ready
from tests.gui.test_first_answers import newcomer, text_of  # noqa: F401

pytestmark = pytest.mark.slow

FIRST = datetime.date(2020, 9, 6)
COUNTS = {
    "Provincia di Palermo": [40, 61, 85, 131, 190, 288],
    "CT": [22, 30, 49, 70, 108, 150],
    "Messina": [6, 11, 13, 24, 31, 50],
    "Syrakus": [2, 5, 4, 11, 14, 19],
    "ENNA": [0, 0, 1, 0, 3, 2],
    "Unknown": [1, 0, 0, 2, 0, 1],
}


def test_a_file_by_province_is_played_fitted_cordoned_and_briefed(user, newcomer, tmp_path):  # noqa: F811
    window = user.window
    rows = (
        f"{place},{FIRST + datetime.timedelta(7 * week)},{count}"
        for place, own in COUNTS.items()
        for week, count in enumerate(own)
    )
    path = tmp_path / "counts.csv"
    path.write_text("\n".join(["province,week_ending,new_cases", *rows]))

    def settle(dialog):
        assert "Sicily" in ready(user, dialog).map.currentText()
        newcomer.press("Leave out", dialog)
        newcomer.choose(ready(user, dialog).disease, "COVID")
        newcomer.press("Import", dialog)

    user.answering(lambda: newcomer.drop(path), settle)
    user.wait(window.reports.isVisible)
    palermo = user.scenario.district_reports.districts[0]
    user.player.set_speed(200)
    newcomer.click(window.playback_bar.buttons["play"])
    user.settle()
    assert user.player.frame.snapshot.period == "week to 11 Oct 2020"
    assert window.reports.table.model().index(0, 0).data() == palermo

    newcomer.click(window.reports.fit)
    user.wait(window.experiments.briefing.isVisible)
    assert user.scenario.start_date == datetime.date(2020, 10, 11)
    user.show_tab(window.tabs, "Map")
    user.settle()
    assert user.player.day == 0
    newcomer.click(window.map.palette_bar.buttons["quarantine"])
    user.pick(window.map.settings.shape, "District")
    cells = user.scenario.terrain().districts.cells_of(palermo)
    user.click_cell(*divmod(int(cells[cells.size // 2]), user.scenario.columns))
    user.settle()
    before, after = (each.scenario for each in user.editor.project.branches)
    assert [each.shape.name for each in after.events if isinstance(each, Quarantine)] == [palermo]
    assert len(before.events) == len(after.events) - 1

    newcomer.save_briefing(tmp_path / "cordon.html")
    assert len(window.answers.answer.branches) == 2
    text = text_of(tmp_path / "cordon.html")
    assert f'"Quarantine zone: {palermo}" averts' in text
    assert "Provincia di Palermo from 288 to" in text
    assert "week to 18 Oct 2020" in text
    assert ": draw" not in text

    def leave_it(dialog):
        assert ready(
            user, dialog
        ).is_new_outbreak  # The cordon's day 0 must not move back to the first report.
        assert dialog.chosen_disease == user.scenario.model.disease
        user.press("Cancel", dialog)

    user.answering(lambda: user.drop(path), leave_it)
