import csv
import datetime
import threading

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

import epigui
from epigui.files.designs import DESIGNS
from epigui.files.projects import read_project
from tests.gui.user import CONTROL, LEFT
from tests.support import as_cases, box, scenario_of

pytestmark = pytest.mark.slow

SIZES = {
    "ensemble": ("runs", 300_000, 30),
    "sweep": ("runs", 50_000, 3),
    "sensitivity": ("samples", 65_536, 16),
    "fit": ("simulations", 500_000, 240),
    "share": ("runs", 50_000, 4),
    "budget": ("runs", 5000, 10),
}
"""A setting of each kind, with a value that takes long and one that is quick."""


@pytest.fixture
def tab(user):
    scenario = scenario_of("sirs", (20, 30), 25, initial_share=0.02)
    user.load(scenario.but(cases=as_cases(epigui.run(scenario.with_parameters(orthogonal=0.3), seed=5))))
    user.show_tab(user.window.tabs, "Experiments")
    return user.window.experiments


def finish(user, tab):
    user.wait(lambda: not tab.runner.running and tab.view.idle)


def run_quickly(user, tab, kind):
    user.show_tab(tab.kinds, DESIGNS[kind].title)
    if (field := tab.forms[kind].settings.fields[SIZES[kind][0]]).isVisible():  # A likelihood makes no runs.
        user.type(field, SIZES[kind][2])
    user.click(tab.start)
    finish(user, tab)
    assert tab.experiment.finished


@pytest.mark.parametrize("kind", DESIGNS)
def test_start_cancel_resume_and_export(user, tab, kind, tmp_path):
    user.show_tab(tab.kinds, DESIGNS[kind].title)
    user.type(tab.forms[kind].settings.fields[SIZES[kind][0]], SIZES[kind][1])
    done = 0
    for button in (tab.start, tab.resume):
        user.click(button)
        user.wait(lambda done=done: tab.experiment and tab.experiment.runs_done > done)
        user.press("Cancel the")
        finish(user, tab)
        assert done < tab.experiment.runs_done < tab.experiment.design.run_count()
        done = tab.experiment.runs_done

    run_quickly(user, tab, kind)
    user.answering(lambda: user.click(tab.view.export_table), tmp_path / "table.csv")
    user.answering(lambda: user.click(tab.view.export_figure), "Save", tmp_path / "figure.svg")
    header, *rows = csv.reader((tmp_path / "table.csv").read_text().splitlines())
    table = tab.experiment.outcome.table
    assert header == list(table)
    np.testing.assert_allclose([float(row[-1]) for row in rows], table[header[-1]], rtol=1e-4)
    assert tab.view.shown.content.y_label in (tmp_path / "figure.svg").read_text()
    for key, title in tab.view.shown.choices:
        user.choose(tab.view.choice, title)
        finish(user, tab)
        tab.view.grab()
        assert (tab.view.shown.key, user.window.notice.kind) == (key, "info")


@pytest.mark.parametrize("kind", DESIGNS)
def test_each_kind_shows_all_its_figures_for_a_real_disease(user, kind):
    scenario = (
        epigui.load("city").with_disease(epigui.load_disease("covid")).but(rows=13, columns=13, days=30)
    )
    user.load(scenario.but(cases=as_cases(epigui.run(scenario, seed=5))))
    user.show_tab(user.window.tabs, "Experiments")
    tab = user.window.experiments
    run_quickly(user, tab, kind)
    for key, title in tab.view.shown.choices:
        user.choose(tab.view.choice, title)
        finish(user, tab)
        tab.view.grab()
        assert (tab.view.shown.key, user.window.notice.kind) == (key, "info")


def test_a_click_on_a_run_plays_that_run(user, tab):
    run_quickly(user, tab, "ensemble")
    user.choose(tab.view.choice, "Table: runs")
    finish(user, tab)
    table, sizes = tab.view.figure.table, tab.experiment.outcome.table["cumulative_infections"]
    QTest.mouseClick(table.viewport(), LEFT, pos=table.visualRect(table.model().index(7, 1)).center())
    user.wait(lambda: user.player.frame.day == 25)
    assert user.view.isVisible()
    assert epigui.run(user.scenario).table["cumulative_infections"][-1] == sizes[7] != sizes[0]


def test_one_click_applies_a_fit_and_undo_takes_it_back(user, tab):
    run_quickly(user, tab, "fit")
    user.click(tab.apply)
    user.wait(lambda: not user.window.jobs.busy)
    assert (
        user.scenario.parameters.orthogonal == tab.experiment.outcome.parameters["orthogonal"].estimate != 0.5
    )
    user.key(Qt.Key.Key_Z, CONTROL)
    assert user.scenario.parameters.orthogonal == 0.5


@pytest.mark.parametrize("meanwhile", ["cancel", "edit"])
def test_the_window_lives_while_a_fit_is_applied(user, tab, monkeypatch, meanwhile):
    run_quickly(user, tab, "fit")
    outcome = tab.experiment.outcome
    applied = outcome.applied
    may_end = threading.Event()
    monkeypatch.setattr(outcome, "applied", lambda project: may_end.wait(60) and applied(project))
    user.click(tab.apply)
    user.wait(user.window.jobs.isVisible)
    if meanwhile == "cancel":
        user.click(user.window.jobs.cancel)
    else:
        user.editor.rename_branch("Mine")
    may_end.set()
    user.settle()
    assert ("was cancelled" if meanwhile == "cancel" else "was not applied") in user.notice
    assert user.scenario.parameters.orthogonal == 0.5


def test_a_plan_arrives_as_a_branch_of_zones(user, tab):
    run_quickly(user, tab, "budget")
    user.click(tab.apply)
    user.wait(lambda: not user.window.jobs.busy)
    assert user.editor.project.names == ["Baseline", "Plan"]
    assert list(user.scenario.events) == tab.experiment.outcome.zones != []


def test_two_branches_are_compared_and_the_results_are_saved(user, tab, open_window, tmp_path):
    lockdown = epigui.Quarantine(day=3, inside=0, shape=box((20, 30), 0, 0, 20, 30))
    user.editor.commit("fork", user.editor.project.forked(user.scenario.with_events(lockdown)))
    user.choose(tab.forms["ensemble"].settings.fields["against"], "Baseline")
    run_quickly(user, tab, "ensemble")
    assert tab.experiment.outcome.averted.low > 0
    assert user.window.isWindowModified()
    user.answering(lambda: user.menu("Save"), tmp_path / "work.epigui")
    other = open_window()
    other.drop(tmp_path / "work.epigui")
    other.settle()
    other.show_tab(other.window.tabs, "Experiments")
    finish(other, other.window.experiments)
    assert "averts" in other.window.experiments.view.remarks.text() == tab.view.remarks.text()


def test_an_empty_range_is_explained(user, tab):
    user.show_tab(tab.kinds, "Sweep")
    user.type(tab.forms["sweep"].ranges.rows[0].numbers["low"], 0.95)
    user.click(tab.start)
    finish(user, tab)
    assert "is empty" in user.notice
    assert tab.experiment is None


def start_long_ensemble(user, tab):
    user.type(tab.forms["ensemble"].settings.fields["runs"], SIZES["ensemble"][1])
    user.click(tab.start)
    user.wait(lambda: tab.experiment and not tab.experiment.finished)


def test_a_cancelled_experiment_stays_beside_the_finished_one_and_a_probe_does_not_restart_it(
    user, tab, tmp_path
):
    run_quickly(user, tab, "ensemble")
    finished = tab.experiment
    start_long_ensemble(user, tab)
    user.press("Cancel the")
    finish(user, tab)
    done = tab.experiment.runs_done
    user.editor.everywhere("probe", lambda each: each.but(probes=(epigui.Probe(name="A", point=(0.5, 0.5)),)))
    user.click(tab.start)
    user.wait(lambda: tab.experiment.runs_done != done)
    user.answering(user.window.close, "Save", tmp_path / "both.epigui")
    saved = read_project(tmp_path / "both.epigui")
    np.testing.assert_equal(saved.experiments["ensemble"].arrays, dict(finished.arrays))
    assert [each.runs_done > done for each in saved.other_experiments] == [True]


def test_earlier_results_can_be_chosen_and_deleted(user, tab):
    run_quickly(user, tab, "ensemble")
    user.type(tab.forms["ensemble"].settings.fields["runs"], 7)
    user.click(tab.start)
    finish(user, tab)
    user.choose(tab.kept.choice, "30 runs")
    finish(user, tab)
    assert "of 30 runs" in tab.view.remarks.text()
    user.click(tab.kept.delete)
    user.press("Delete them")
    assert [each.runs_done for each in user.editor.document().all_experiments] == [7]


def test_an_ensemble_draws_what_the_answer_draws(user):
    town = epigui.load("city").with_disease(epigui.load_disease("covid")).but(rows=5, columns=5, days=30)
    user.load(town)
    tab = user.window.experiments
    spreads = []
    for _ in range(2):
        user.show_tab(user.window.tabs, "Experiments")
        run_quickly(user, tab, "ensemble")
        spreads.append(np.log(tab.experiment.outcome.table["cumulative_infections"]).std())
        user.show_tab(user.window.tabs, "Map")
        user.wait(lambda: not user.window.answers.working)
        user.click(user.window.results.headline.chance_alone)
    assert spreads[0] > 2 * spreads[1]


def test_a_sweep_takes_dates_for_a_day_and_per_cent_for_a_share(user):
    town = epigui.load("city").but(rows=5, columns=5, days=30, start_date=datetime.date(2025, 3, 1))
    user.load(town.with_events(epigui.intervention("isolate-cases")))
    tab = user.window.experiments
    user.show_tab(user.window.tabs, "Experiments")
    user.show_tab(tab.kinds, "Sweep")
    form = tab.forms["sweep"]
    row = form.ranges.rows[0]
    user.choose(row.variable, "Isolate cases: day")
    user.type(row.numbers["high"], "21 March 2025")
    assert form.design.vary[0].high == 20
    user.choose(row.variable, "Isolate cases: ill who isolate")
    user.type(row.numbers["high"], "92 %")
    assert form.design.vary[0].high == 0.92
