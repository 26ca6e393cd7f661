import os
import subprocess
import sys

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

import epigui
from epigui.charts.plots.run_plots import charts_of
from epigui.engine import preflight
from epigui.engine.simulation import layers_of
from epigui.models.pdca.automaton import PdcaAutomaton
from tests.support import ROOT, on_a_screen


def field(user, name):
    return user.window.setup.forms[user.scenario.model.name].rows[name].editors[0]


@pytest.mark.parametrize("preset", ["abu-dhabi", "sars-paper", "h1n1-china", "sis-three-seeds", "city"])
@pytest.mark.slow
def test_each_model_plays_the_run_of_the_api_in_every_layer_and_chart(user, preset):
    scenario = epigui.load(preset)
    user.choose(user.window.setup.model, scenario.model.title)
    if scenario.model.disease:
        user.window.take(preset)
    else:
        user.choose(user.window.setup.preset, scenario.title)
    user.settle()
    user.choose(user.window.playback_bar.speed, "Fastest")
    user.click(user.window.playback_bar.buttons["play"])
    user.settle()
    expected = epigui.run(scenario)
    np.testing.assert_equal(user.player.frame.result.table, expected.table)
    user.scrub(scenario.days // 4)
    for layer in layers_of(scenario).values():
        user.choose(user.window.map.layer, layer.title)
        user.settle()
        assert user.player.frame.snapshot.layer == layer
        assert user.codes.max() > 1
    user.click(user.window.results.more)
    for chart in charts_of(scenario).values():
        user.choose(user.window.results.chart_choice, f"This run: {chart.title}")
        user.click(user.window.results.log)
        assert user.window.results.chart.plot.y_label == chart.axis
        assert not user.window.results.chart.grab().isNull()


def test_a_rate_changed_in_mid_run_acts_from_that_day_and_can_be_reset(user):
    user.scrub(40)
    user.type(field(user, "neighbour_contact"), "0,125")
    user.scrub(60)
    expected = epigui.load("abu-dhabi").with_events(
        epigui.Change(day=40, parameter="neighbour_contact", value=0.125)
    )
    np.testing.assert_equal(user.player.frame.result.table, epigui.run(expected.but(days=60)).table)
    user.click(user.window.setup.forms["pdca"].rows["neighbour_contact"].reset)
    assert field(user, "neighbour_contact").text() == "60 %"
    user.scrub(50)
    assert field(user, "neighbour_contact").text() == "12.5 %"


def test_a_change_that_needs_a_restart_says_so_and_waits(user):
    user.scrub(10)
    user.type(user.window.setup.numbers["seed"], 2**62)
    assert "needs a restart" in user.notice
    assert (user.scenario.seed, user.player.day) == (7, 10)
    user.press("Change and restart")
    assert (user.scenario.seed, user.player.day) == (2**62, 0)


def test_one_day_is_singular_and_can_be_typed_so(user):
    days = field(user, "recovery_days")
    user.type(days, "1 day")
    assert (days.text(), user.scenario.parameters.recovery_days) == ("1 day", 1)
    user.type(days, "2 day")
    assert (days.text(), user.scenario.parameters.recovery_days) == ("2 days", 2)


def test_bad_values_are_explained_and_change_nothing(user, monkeypatch):
    monkeypatch.setattr(preflight, "available_memory", lambda: 6 * 10**7)
    for widget, text, message in (
        (field(user, "gamma"), 70, "from 0 to 60"),
        (field(user, "recovery_days"), "1.5", "whole number"),
        (user.window.setup.numbers["rows"], "16,000", "GB is free"),
        (user.window.setup.start_date, "1/2/2020", "such as 2025-03-01"),
    ):
        before = widget.text()
        user.type(widget, text)
        assert message in user.notice
        assert widget.text() == before
    assert not user.editor.modified


def test_a_change_that_puts_a_seed_on_the_sea_is_taken_back(user):
    user.load(epigui.load("abu-dhabi").but(map=None))
    user.key("s")
    user.drag((10, 3))
    user.settle()
    user.choose(user.window.setup.map, "Abu Dhabi")
    user.settle()
    assert "lies on the sea" in user.notice
    assert (user.scenario.map, len(user.scenario.events)) == (None, 2)
    user.editor.undo_stack.undo()
    assert len(user.scenario.events) == 1


def test_an_error_in_the_worker_is_shown_and_the_window_lives_on(user, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(PdcaAutomaton, "step", lambda *_: 1 / 0)
        user.key(Qt.Key.Key_Space)
        user.settle()
    assert "ZeroDivisionError" in user.notice
    user.scrub(20)
    np.testing.assert_equal(user.player.frame.result.table, epigui.run(user.scenario.but(days=20)).table)


def test_the_chart_reads_out_under_the_pointer(user):
    user.scrub(100)
    chart = user.window.results.chart
    QTest.mouseMove(chart.viewport(), chart.chart.getViewBox().sceneBoundingRect().center().toPoint())
    day = int(chart.readout.text().split()[1])
    assert f"Infectious: {user.player.frame.result.ill[day]}" in chart.readout.text()


def test_the_window_fits_a_small_laptop(user):
    assert user.window.minimumSizeHint().width() <= 1280
    assert user.window.minimumSizeHint().height() <= 660


CLOSE_IN_MID_RUN = """
from PySide6.QtCore import QTimer
from epigui.gui import application
qt = application.start_qt()
def look():
    for window in qt.topLevelWidgets():
        if isinstance(window, application.MainWindow):
            window.player.play()
            if window.player.day > 3 and window.close():
                timer.stop()
                print("closed while playing")
timer = QTimer(interval=10)
timer.timeout.connect(look)
timer.start()
raise SystemExit(application.run_window(None))
"""


@pytest.mark.slow
def test_closing_in_mid_run_exits_0_without_a_warning(tmp_path):
    environment = {name: value for name, value in os.environ.items() if name != "QT_QPA_PLATFORM"}
    done = subprocess.run(
        on_a_screen(sys.executable, "-c", CLOSE_IN_MID_RUN),
        cwd=ROOT,
        env=environment,
        capture_output=True,
        text=True,
        timeout=200,
    )
    assert (done.returncode, done.stdout, done.stderr) == (0, "closed while playing\n", "")
