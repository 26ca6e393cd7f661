import csv
import datetime
import threading
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QLabel

import epigui
from epigui.charts.theme import branch_colour
from epigui.engine.project import Project
from epigui.experiments.answer import sentences
from epigui.files.diseases import all_diseases
from epigui.files.embedded_maps import bundled_map
from epigui.files.projects import Document
from epigui.gui.playback import answer_runner
from epigui.gui.playback.frames import PlayedRun
from epigui.interventions.vaccinate import Vaccinate
from epigui.models.outbreak import Outbreak, suitable_last_day
from tests.experiments.test_coarse_grid import town
from tests.gui.playback.test_answer_runner import SMALL, final

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("following")]


def village(**changes):
    """About half of its runs die out, and the others end long before the last day."""
    outbreak = Outbreak(
        all_diseases()["measles"], shape=(5, 6), people=4000, first_cases=1, immune_share=0.75
    )
    return outbreak.scenario().but(**{"days": 500} | changes)


def open_village(user, **changes):
    user.window.answers.runs = 20
    project = Project.of(village(**changes)).with_what_ifs(Vaccinate(day=5))
    user.editor.open(Document(project.switched("Baseline")))


def played_size(user, day=None):
    """Shows a day, by default the timeline's last, and gives the run's infections by then."""
    user.player.seek(user.player.end_day if day is None else day)
    user.settle()
    return user.player.frame.result.table["cumulative_infections"][-1]


@pytest.fixture
def gate(monkeypatch):
    """Holds the runs back after the first ten, until it is set."""
    opened = threading.Event()
    real = answer_runner.growing_answers

    def held(project, runs, uncertainty, **options):
        *_, last = real(project, runs, uncertainty, **options)
        first = replace(last, paired=replace(last.paired, rows=last.paired.rows[:11]))
        yield first
        while not opened.wait(0.01):
            yield first
        yield last

    monkeypatch.setattr(answer_runner, "growing_answers", held)
    return opened


def test_the_headline_the_chart_and_the_map_are_of_the_same_runs(user):
    results = user.window.results
    open_village(user, start_date=datetime.date(2027, 1, 1))
    answer = final(user)
    baseline, what_if = answer.branches
    assert baseline.is_split
    assert results.headline.chance.text() == f"A large outbreak in {baseline.is_large.sum()} of 20 runs"
    assert results.headline.outcome.text() == f"In those, {sentences.outcome_text(baseline)}"
    assert results.averted.text().startswith(sentences.comparison(what_if, baseline))
    user.choose(results.chart_choice, "All runs: Infections so far")
    medians = {curve.label: curve for curve in results.chart.plot.curves}
    for place, branch in enumerate(answer.branches):
        curve = medians[branch.name]
        expected = np.median(branch.daily["infections"][baseline.is_large], axis=0)
        assert curve.colour == branch_colour(place)
        np.testing.assert_allclose(curve.y, expected[: curve.y.size])
    assert results.run.choice.currentText().startswith("a typical run")
    assert played_size(user) == baseline.sizes[answer.typical_run - 1]
    assert results.chart.plot.curves[-1].y[-1] == baseline.sizes[answer.typical_run - 1]
    user.choose(results.chart_choice, "All runs: New")
    assert "7-day mean" in results.chart.plot.y_label
    week = user.player.frame.result.table["new_infections"][47:54]
    assert results.chart.plot.curves[-1].y[50] == pytest.approx(week.mean())
    user.choose(user.window.branches.branch, what_if.name)
    assert played_size(user) == what_if.sizes[answer.typical_run - 1]
    assert user.window.playback_bar.timeline.end_text(0) == "1 Jan 2027"


def test_milder_and_worse_runs_leave_the_project_alone_and_are_what_is_exported(user, tmp_path):
    open_village(user)
    answer = final(user)
    before = user.editor.project, user.editor.undo_stack.count(), user.editor.modified
    sizes = []
    for name in ("one of the mildest", "a milder", "a typical", "a worse", "one of the worst"):
        user.choose(user.window.results.run.choice, name)
        assert user.window.results.run.choice.currentText().startswith(name)
        sizes.append(played_size(user))
    assert sizes == sorted(sizes)
    assert (sizes[0], sizes[-1]) == answer.baseline.figure("infections")[1:]
    assert (user.editor.project, user.editor.undo_stack.count(), user.editor.modified) == before
    user.answering(lambda: user.menu("Export run as CSV"), tmp_path / "run.csv")
    with (tmp_path / "run.csv").open(encoding="utf-8-sig") as file:
        assert int(list(csv.DictReader(file))[-1]["cumulative_infections"]) == sizes[-1]
    user.choose(user.window.results.run.choice, "the run of seed")
    assert played_size(user) == epigui.run(user.scenario).table["cumulative_infections"][-1]


def test_painting_on_the_typical_run_keeps_its_past_and_stays_on_it(user):
    open_village(user)
    final(user)
    user.choose(user.window.results.run.choice, "a worse")
    run = user.player.run
    whole = played_size(user)
    past = played_size(user, 20)
    user.key("v")
    user.key("2")
    user.drag((0, 0), (4, 5))
    assert len(final(user).branches) == 3
    assert (user.player.run, played_size(user, 20)) == (run, past)
    assert played_size(user) == final(user).branches[2].sizes[run.number - 1] != whole
    assert user.scenario.but(events=village().events) == village()


def test_a_first_answer_is_marked_and_a_sharper_one_does_not_move_a_run_that_has_been_played(user, gate):
    headline = user.window.results.headline
    open_village(user)
    assert (headline.chance.text(), headline.progress.bar.isVisible()) == ("Working out the answer…", True)
    button = user.window.results.briefing
    place = button.mapTo(user.window, button.rect().center())
    user.scrub(15)
    user.wait(lambda: user.window.answers.answer)
    assert headline.progress.status.text().startswith("Provisional: 10 of 20 runs")
    gate.set()
    answer = final(user)
    user.settle()
    assert not headline.progress.status.isVisible()
    assert button.mapTo(user.window, button.rect().center()) == place
    assert user.window.results.run.choice.currentText() == "the run of seed 0"
    user.click(user.window.playback_bar.buttons["reset"])
    user.wait(lambda: user.player.run.number == answer.typical_run)


def test_a_run_that_the_next_answer_has_yet_to_reach_keeps_its_name_and_a_short_timeline(user, gate):
    gate.set()
    open_village(user)
    answer = final(user)
    user.player.set_run(PlayedRun(20))
    user.scrub(15)
    user.window.answers.changed.emit()
    name = user.window.results.run.choice.value
    gate.clear()
    user.editor.fork(user.scenario)
    user.wait(lambda: user.window.answers.answer)
    assert (user.player.run.number, user.window.results.run.choice.value) == (20, name)
    assert user.player.end_day <= max(each.end_days.max() for each in answer.branches)


def test_runs_of_a_coarser_grid_are_not_played(user):
    user.window.answers.runs = 60
    user.load(town().scenario)
    answer = final(user)
    assert answer.is_coarse
    assert "coarser grid" in user.window.results.headline.uncertainty.toolTip()
    for name in ("a milder", "a typical", "a worse"):
        user.choose(user.window.results.run.choice, name)
        assert played_size(user) == answer.baseline.sizes[user.player.run.number - 1]


def test_the_timeline_and_play_end_with_the_outbreak(user):
    open_village(user)
    answer = final(user)
    end = user.window.playback_bar.timeline.maximum()
    assert answer.end_day <= end <= max(each.end_days.max() for each in answer.branches) + 1 < 500
    user.choose(user.window.playback_bar.speed, "Fastest")
    user.key(Qt.Key.Key_Space)
    user.wait(lambda: "The outbreak is over" in user.notice)
    assert (user.player.day, user.player.frame.result.ill[-1]) == (end, 0)
    user.load(SMALL.but(days=600))
    assert (user.player.run.number, user.window.playback_bar.timeline.maximum()) == (0, 600)


def test_unfinished_runs_are_owned_up_to_and_can_be_run_longer(user):
    open_village(user, days=40)
    final(user)
    assert "not yet over" in user.window.results.headline.caveats.text()
    user.press("Run to day 80")
    assert final(user).last_day == 80


def test_the_switch_gives_chance_alone(user):
    headline = user.window.results.headline
    open_village(user)
    assert final(user).draws_values
    assert "uncertain inputs" in headline.uncertainty.text()
    user.click(headline.chance_alone)
    answer = final(user)
    assert "chance alone" in headline.uncertainty.text()
    assert answer.baseline.sizes[0] == epigui.run(village(), run=1).table["cumulative_infections"][-1]
    assert played_size(user) == answer.baseline.sizes[answer.typical_run - 1]
    assert not user.editor.modified


def test_a_paper_keeps_its_own_run_and_says_so_but_offers_the_others(user):
    results = user.window.results
    answer = final(user)
    assert "chance alone" in results.headline.uncertainty.text()
    assert not results.headline.chance_alone.isVisible()
    assert results.run.choice.currentText() == f"the run of seed {user.scenario.seed}"
    user.choose(results.run.choice, "a typical run")
    assert played_size(user) == answer.baseline.sizes[answer.typical_run - 1]


def test_the_words_fit_a_small_screen_and_the_button_asks_for_a_briefing(user, qtbot):
    results = user.window.results
    user.window.resize(1280, 720)
    open_village(user)
    final(user)
    for _ in range(3):
        QApplication.processEvents()
    assert (user.window.width(), user.window.height()) == (1280, 720)
    assert results.headline.area.verticalScrollBar().maximum() == 0
    for label in results.findChildren(QLabel):
        if label.isVisible() and label.wordWrap():
            assert label.height() >= label.heightForWidth(label.width()), label.text()
    results.briefing_wanted.disconnect()
    with qtbot.waitSignal(results.briefing_wanted):
        user.click(results.briefing)


def test_a_place_whose_immunity_slows_measles_gets_a_later_last_day(user):
    plain = Outbreak(all_diseases()["measles"], shape=(5, 6)).scenario()
    user.editor.open(Document(Project.of(plain).with_what_ifs(Vaccinate(day=5)).switched("Baseline")))
    user.choose(user.window.setup.map, bundled_map("abu-dhabi").name)
    days = {each.scenario.days for each in user.editor.project.branches}
    assert days == {suitable_last_day(user.scenario)} != {plain.days}
