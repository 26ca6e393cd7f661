import json

import pytest

from epigui.charts.plots.case_plots import is_comparable
from epigui.fitting.fit import Fit
from epigui.gui.playback import reports_replay
from tests.fitting.districts.outbreak import place, reports_of, weekly_reports

pytestmark = pytest.mark.slow


def test_next_weeks_map_stands_beside_the_rising_districts_and_is_exported(user, tmp_path, monkeypatch):
    user.load(place().with_district_reports(reports_of(weekly_reports()[:4])))
    tab = user.window.experiments
    user.window.questions.fit_set_up.emit(Fit.of().completed(user.scenario), True)
    user.wait(lambda: tab.briefing.isVisible() and tab.view.idle and tab.view.shown)
    outcome = tab.experiment.outcome
    assert user.scenario.events[0].present
    assert not is_comparable(user.scenario)  # No chart is offered that would be empty.
    assert tab.view.figure.map.isVisible()
    assert tab.view.figure.width() > tab.width() / 2
    assert tab.view.figure.height() > 0.7 * tab.height()
    assert user.window.minimumSizeHint().width() <= 1280
    assert tab.view.remarks.isVisible()
    assert tab.view.beside.isVisible()
    listed = tab.view.beside.model()
    assert listed.rowCount() == outcome.tables["rising"]["district"].size > 0
    user.choose(tab.view.choice, "Chance of a first case next week")
    user.wait(lambda: tab.view.idle)
    assert listed.data(listed.index(0, 0)) == outcome.tables["first_cases"]["district"][0]
    path = tmp_path / "next.geojson"
    user.answering(lambda: user.press("GeoJSON", tab), path)
    user.wait(path.exists)
    medians = [each["properties"]["median"] for each in json.loads(path.read_text())["features"]]
    assert medians == outcome.tables["next_week"]["median"].tolist()
    user.show_tab(tab.kinds, "Sweep")
    assert not tab.view.aside.isVisible()

    # The reports now lie before day 0, and Play still shows each of them.
    user.show_tab(user.window.tabs, "Map")
    user.choose(user.window.reports_bar.choice, "The reports")
    user.settle()
    last_week = user.player.frame.snapshot.period
    weeks = []
    user.player.framed.connect(lambda frame: weeks.append(frame.snapshot.period))
    monkeypatch.setattr(reports_replay, "_LONGEST_STEP", 1)
    user.click(user.window.playback_bar.buttons["play"])
    assert user.window.reports.replay_button.text() == "Pause"
    user.wait(lambda: user.window.reports.replay_button.text() == "Replay")
    user.settle()
    assert len(set(weeks)) == len(weeks) == 4
    assert (weeks[-1], user.player.day) == (last_week, 0)
