import csv
import io

import numpy as np
import pytest

import epigui
from epigui.charts.plots.run_plots import ChartChoice, run_plot
from epigui.cli.main import main
from epigui.engine.project import Project
from epigui.engine.simulation import Simulation
from epigui.experiments.runner import BranchRuns
from epigui.experiments.runs import result_of, simulate
from epigui.experiments.what_ifs.branch_table import branch_table
from epigui.experiments.what_ifs.costs import CostMeter
from epigui.experiments.what_ifs.paired_runs import growing_runs
from epigui.experiments.what_ifs.parting import first_parting
from epigui.files.projects import Document, write_project
from epigui.models.registry import all_models
from epigui.models.restrictions import freedoms_of
from tests.fitting.outbreak_reports import town
from tests.support import MODELS, box, lively

SHAPE = (20, 20)
WEST = box(SHAPE, 0, 0, 20, 10)
PLAIN = lively("sirs", SHAPE, 30, [epigui.Seed(shape=box(SHAPE, 9, 9, 11, 11))])


def table_of(*branches, base=PLAIN, beds=None):
    base = base.but(beds=beds)
    project = Project.of(base)
    for events in branches:
        project = project.forked(base.with_events(*events))
    *_, last = growing_runs(project, first_parting(project), 8)
    return branch_table(last)


def test_costs_are_counted_once_a_person_and_include_the_shared_past():
    zone = epigui.Quarantine(day=10, end=20, shape=WEST)
    table = table_of(
        [zone, zone.but(day=15, end=25)],
        [zone, epigui.Change(day=18, parameter="orthogonal", value=0.1)],
        [epigui.Change(day=18, parameter="orthogonal", value=1)],
        [epigui.Vaccination(day=25, shape=WEST, coverage=0.5, duration=10)],
        base=PLAIN.with_events(zone.but(day=2, end=3)),
    )
    assert table["parting_day"][0] == 10
    for suffix in ("low_90", "high_90", "run_0"):
        assert list(table[f"person_days_restricted_{suffix}"] - 200) == [0, 3000, 1600 + 4800, 0, 0]
        assert list(table[f"doses_{suffix}"]) == [0, 0, 0, 0, 50]


def test_a_policy_costs_its_spells_and_the_figures_are_those_of_the_runs():
    policy = epigui.Change(day=4, parameter="orthogonal", value=0, trigger=epigui.Trigger(above=60, below=50))
    table, scenario = table_of([policy], beds=55), PLAIN.with_events(policy)
    shown = epigui.run(scenario)
    days = sum((spell.lifted or 30) - spell.fired for spell in shown.policies()[0].spells)
    assert table["person_days_restricted_run_0"][1] == 400 * days > 0
    assert table["days_over_beds_run_0"][1] == (shown.ill > 55).sum() > 0
    runs = [result_of(BranchRuns(scenario, 4).run(number)) for number in range(1, 9)]
    cases = [each.table["cumulative_infections"][-1] for each in runs]
    assert table["cases_median"][1] == np.median(cases)
    assert table["cases_low_90"][1] == min(cases) < max(cases) == table["cases_high_90"][1]


def test_seeds_that_infect_nobody_give_figures_that_can_be_counted():
    """By the paper's counter each is ill for six days: 4 people on days 0 to 5, 9 on 2 to 7, and 1 on 20 to 25."""
    seeds = [
        epigui.Seed(day=day, shape=box(SHAPE, corner, corner, corner + side, corner + side))
        for day, corner, side in ((0, 0, 2), (2, 5, 3), (20, 12, 1))
    ]
    scenario = lively("sirs", SHAPE, 30, seeds, orthogonal=0, diagonal=0, moving_share=0, illness_days=5)
    table = table_of(base=scenario, beds=9)
    for suffix in ("median", "low_90", "high_90", "run_0"):
        found = [table[f"{name}_{suffix}"][0] for name in ("cases", "peak_ill", "days_over_beds")]
        assert found == [14, 13, 4]
    assert epigui.ensemble(scenario, 3).measures[0].tolist() == [[14, 13, 2, 0]] * 3


@pytest.mark.parametrize(
    ("model", "values"), [*((each, {}) for each in MODELS), ("pdca", {"movement": "off"})]
)
def test_a_zone_costs_those_who_are_in_it_on_each_day(model, values):
    zone = epigui.Quarantine(day=3, end=12, shape=WEST)
    scenario = lively(model, SHAPE, 15, [zone], initial_share=0.05, **values)
    inside = []

    def count(run):
        people = run.state.automaton.attack(run.state.world)[1]
        inside.append(people.reshape(SHAPE)[:, :10].sum())

    simulate(scenario, watch=count)
    assert CostMeter(scenario).of_run_0(15).tolist() == [sum(inside[3:12]), 0]


def test_the_peaks_and_deaths_of_a_disease_are_those_of_its_daily_counts():
    scenario = town().with_disease(epigui.load_disease("covid")).but(days=200)
    table = table_of(base=scenario)
    shown = epigui.run(scenario)
    hospital = shown.count("hospital")
    assert table["peak_hospital_run_0"][0] == max(hospital) > hospital[-1]
    assert table["deaths_run_0"][0] == shown.dead[-1] > 0


def test_a_zone_from_day_0_costs_its_people_every_day_on_the_fast_path():
    table = table_of([epigui.Quarantine(shape=WEST)])
    for suffix in ("low_90", "high_90", "run_0"):
        assert list(table[f"person_days_restricted_{suffix}"]) == [0, 200 * 30]


def test_a_zone_that_does_nothing_changes_no_figure():
    table = table_of(
        [epigui.Quarantine(day=5, shape=WEST, escape=1, trigger=epigui.Trigger(above=0))], beds=9
    )
    assert [name for name, column in table.items() if column[0] != column[1]] == ["branch"]


def test_every_model_names_its_own_freedoms():
    for model in all_models().values():
        assert set() < set(freedoms_of(model)) <= set(model.parameters.declarations())


def test_beds_are_a_line_beside_everybody_who_needs_one():
    scenario = lively("seiqrv", SHAPE, 9, PLAIN.events).but(beds=12)
    result = epigui.run(scenario)
    curves = {each.label: each.y for each in run_plot([("", result)], ChartChoice()).curves}
    assert set(curves["Beds"]) == {12}
    np.testing.assert_equal(curves["In all"], result.ill)
    assert "Beds" not in [each.label for each in run_plot([("", result)], ChartChoice("new")).curves]


def test_the_command_prints_a_row_for_each_branch(tmp_path, capsys):
    project = Project.of(PLAIN).forked(PLAIN.with_events(epigui.Quarantine(day=20, shape=WEST)), "=Cordon")
    write_project(tmp_path / "two.epigui", Document(project))
    with pytest.raises(SystemExit, match="0"):
        main(["compare", str(tmp_path / "two.epigui"), "--runs", "4", "--beds", "0"])
    rows = list(csv.DictReader(io.StringIO(capsys.readouterr().out)))
    assert [(row["branch"], row["person_days_restricted_median"]) for row in rows] == [
        ("Baseline", "0"),
        ("'=Cordon", "2000"),
    ]
    assert rows[0]["days_over_beds_run_0"] == "31"


def test_a_models_own_quarantine_is_counted_day_by_day():
    scenario = epigui.load("abu-dhabi").but(days=90).with_parameters(auto_quarantine=True)
    simulation = Simulation(scenario)
    person_days = 0
    while simulation.day < scenario.days:
        state = simulation.state
        fenced = state.automaton.fenced(state.day)
        if fenced is not None:
            person_days += state.automaton.attack(state.world)[1].ravel()[fenced.ravel()].sum()
        simulation.step()
    assert CostMeter(scenario).of_run_0(scenario.days)[0] == person_days > 0
