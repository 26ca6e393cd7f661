"""Branches that differ in their start values or their disease are compared as any others."""

import csv
import io

import numpy as np
import pytest

import epigui
from epigui.disease import editing
from epigui.engine.posterior import PosteriorValue
from epigui.engine.project import Project
from epigui.experiments.ensemble import Ensemble
from epigui.experiments.experiment import Experiment, Session
from epigui.experiments.runs import result_of, simulate
from epigui.experiments.what_ifs.after_a_fit import with_fit
from epigui.experiments.what_ifs.draws import drawn
from epigui.experiments.what_ifs.paired_runs import growing_runs
from epigui.experiments.what_ifs.parting import first_parting, parent_of
from epigui.files.projects import Document, read_project, write_project
from tests.fitting.outbreak_reports import town

MILD = town().but(days=40)
FATAL = MILD.with_disease(epigui.load_disease("measles").but(first_cases=None))
PROJECT = Project.of(MILD).forked(MILD.with_parameters(immune_share=0.97), "Immune").forked(FATAL, "Measles")


def cases_of(scenario, run):
    return result_of(simulate(scenario, run)).table["cumulative_infections"][-1]


def test_each_paired_run_is_a_run_of_its_own_branch():
    assert parent_of(PROJECT) == "Baseline"
    runs = next(each for each in growing_runs(PROJECT.comparable(), 0, 2, charted=2) if each.results)
    mild, _, fatal = (each.measures["infections"] for each in runs.rows[1])
    assert (mild, fatal) == (cases_of(MILD, 1), cases_of(FATAL, 1))


@pytest.mark.parametrize(("studied", "against"), [("Measles", "Baseline"), ("Baseline", "Measles")])
def test_an_ensemble_pairs_a_fatal_disease_with_one_that_is_not(studied, against):
    session = Session(Experiment.planned(Ensemble(runs=3, against=against), PROJECT.switched(studied)))
    session.conduct()
    table = session.experiment.outcome.tables["runs"]
    assert table["deaths"][table["branch"] == "Measles"][0] == epigui.run(FATAL).dead[-1] > 0
    assert not table["deaths"][table["branch"] == "Baseline"].any()


def test_the_command_line_compares_and_sets_saved_branches(cli, tmp_path):
    path = tmp_path / "a.epigui"
    write_project(path, Document(PROJECT))
    assert read_project(path).project == PROJECT
    code, output, _ = cli("compare", path, "--runs", 2, "--set", "death_share=0.5")
    rows = list(csv.DictReader(io.StringIO(output)))
    assert code == 0
    assert [float(row["cases_run_0"]) for row in rows[:2]] == [
        cases_of(each.scenario, 0) for each in PROJECT.branches[:2]
    ]
    assert float(rows[2]["deaths_run_0"]) == epigui.run(FATAL.with_parameters(death_share=0.5)).dead[-1]


def test_a_diagram_that_was_only_rearranged_leaves_the_past_shared():
    masks = MILD.with_events(epigui.Change(day=10, parameter="contacts", value=0.5))
    moved = masks.with_disease(editing.pinned(MILD.model.disease).but(title="Mine"))
    assert moved.model != masks.model
    np.testing.assert_equal(epigui.run(moved).table, epigui.run(masks).table)
    assert first_parting(Project.of(MILD).forked(moved)) == 10
    assert first_parting(Project.of(MILD).forked(moved.with_parameters(r0=3))) == 0


def test_a_branch_with_a_value_of_its_own_still_draws_the_other_fitted_ones():
    posterior = (
        PosteriorValue(name="r0", event=None, fitted=3, draws=[3.5]),
        PosteriorValue(name="travel", event=None, fitted=0.5, draws=[0.25]),
    )
    fitted = MILD.with_parameters(r0=3, travel=0.5).but(doubt=posterior)
    project = with_fit(PROJECT.switched("Baseline"), fitted, lambda each: each.events)
    runs = [drawn(each.scenario, 1).parameters for each in project.branches]
    assert [(each.r0, each.travel, each.immune_share) for each in runs] == [
        (3.5, 0.25, 0),
        (3.5, 0.25, 0.97),
        (15, 0.25, 0),
    ]
    assert project.branches[2].scenario.model == FATAL.model
