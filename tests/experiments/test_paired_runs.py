import numpy as np
import pytest

import epigui
from epigui.engine.project import Project
from epigui.experiments.measures import size_so_far
from epigui.experiments.runner import BranchRuns
from epigui.experiments.runs import result_of
from epigui.experiments.statistics import spread_of
from epigui.experiments.what_ifs.draws import drawn, posterior_among, posterior_values
from epigui.experiments.what_ifs.paired_runs import gain_text, growing_runs
from epigui.experiments.what_ifs.parting import first_parting, parent_of
from epigui.files.projects import Document, write_project
from tests.fitting.outbreak_reports import daily, reports_of, town
from tests.support import MODELS, box, lively, scenario_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
HALF = box((12, 17), 0, 0, 12, 9)


def runs_of(baseline, *events):
    project = Project.of(baseline).forked(baseline.with_events(*events))
    *_, last = growing_runs(project, first_parting(project), charted=100)
    return last


def gains_of(runs):
    return [size_so_far(baseline)[-1] - size_so_far(what_if)[-1] for baseline, what_if in runs.results]


@pytest.mark.parametrize("model", [each for each in MODELS if each != "sis"])
@pytest.mark.parametrize("parting", [1, 6])
def test_runs_share_the_past_and_differ_after_it(model, parting):
    scenario = lively(model, initial_share=0.05)
    shown, runs = epigui.run(scenario).table, BranchRuns(scenario, parting)
    tables = [result_of(runs.run(number)).table for number in (1, 2, 1)]
    del shown["run"]
    for table in tables:
        del table["run"]
        np.testing.assert_equal(
            {name: each[: parting + 1] for name, each in table.items()},
            {name: each[: parting + 1] for name, each in shown.items()},
        )
    np.testing.assert_equal(tables[0], tables[2])
    assert any((tables[0][name] != tables[1][name]).any() for name in shown)
    np.testing.assert_equal(result_of(runs.run(0)).ill, epigui.run(scenario).ill)


@pytest.mark.parametrize("model", MODELS)
def test_a_zone_that_does_nothing_averts_exactly_nothing(model):
    runs = runs_of(
        lively(model, initial_share=0.05), epigui.Quarantine(day=4, escape=1, inside=1, shape=HALF)
    )
    assert runs.parting == 4
    assert runs.results[0][0].ill[4:].any()
    assert gains_of(runs) == [0] * 100


def test_the_headline():
    scenario = scenario_of("sirs")
    assert (
        gain_text(np.arange(-5, 96) * 100, scenario)
        == "averts 4,500 infections (90 %: 0 to 9,000); better in 95 of 101 runs"
    )
    assert (
        gain_text(np.array([-3, -2, -1]), scenario)
        == "adds 2 infections (90 %: 1 to 3); worse in 3 of 3 runs"
    )


def test_a_parent_is_the_earlier_branch_with_the_longest_shared_past():
    early, late = (epigui.Quarantine(day=day, shape=HALF) for day in (2, 8))
    baseline = scenario_of("sirs")
    project = (
        Project.of(baseline)
        .forked(baseline.with_events(early), "Early")
        .forked(baseline.with_events(early, late), "Both")
    )
    assert [parent_of(project.switched(name)) for name in project.names] == [None, "Baseline", "Early"]


def test_an_ensemble_on_a_what_if_compares_with_its_parent_and_prints_its_own_rows(cli, tmp_path):
    baseline = lively("sirs", initial_share=0.05)
    project = Project.of(baseline).forked(
        baseline.with_events(epigui.Quarantine(day=1, inside=0, shape=HALF))
    )
    write_project(tmp_path / "a.epigui", Document(project))
    (_, out, err), (_, alone, quiet) = (
        cli("ensemble", tmp_path / "a.epigui", "--runs", 12, *more) for more in ((), ("--against", "none"))
    )
    assert out == alone
    assert 'against "Baseline"' in err
    assert "against" not in quiet


def test_the_posterior_is_drawn_until_the_user_sets_a_value():
    change = epigui.Change(day=5, parameter="diagonal", value=0.1)
    fitted = scenario_of("sirs", events=[change], orthogonal=0.3)
    others = [
        scenario_of("sirs", events=[change.but(value=each)], orthogonal=2 * each) for each in (0.2, 0.4)
    ]
    scenario = fitted.but(doubt=posterior_among(fitted, others))
    assert [drawn(scenario, run) for run in range(4)] == [scenario, *others, others[0]]
    assert drawn(scenario.but(events=()), 1) == others[0].but(events=())
    assert posterior_values(scenario.with_parameters(orthogonal=0.5)) == []
    later = BranchRuns(scenario, 8, drawn).run(2)
    assert later.state.world.parameters == others[1].parameters_on(15)
    np.testing.assert_equal(result_of(later).ill[:9], epigui.run(scenario).ill[:9])


@pytest.fixture(scope="module")
def fitted():
    found = epigui.fit(town(), cases=daily(reports_of(town(r0=2.2), 30)))
    return found.applied(Project.of(found.scenario)).scenario.but(days=90)


@pytest.mark.slow
def test_a_fits_posterior_widens_an_ensemble_and_is_saved(fitted, tmp_path):
    epigui.save(fitted, tmp_path / "fitted.epigui")
    assert epigui.load(tmp_path / "fitted.epigui") == fitted
    wide, narrow = (
        spread_of(epigui.ensemble(each, 60).measures[0, :, 0]) for each in (fitted, fitted.but(doubt=()))
    )
    assert wide.high - wide.low > 2 * (narrow.high - narrow.low)


@pytest.mark.slow
def test_runs_agree_with_a_separate_ensemble(fitted):
    cordon = epigui.Quarantine(day=25, inside=0.5, shape=box((1, 1), 0, 0, 1, 1))
    runs = spread_of(np.array(gains_of(runs_of(fitted, cordon))))
    measures = epigui.ensemble(fitted.with_events(cordon).but(seed=77), 100, against=fitted).measures[..., 0]
    separate = spread_of(measures[1] - measures[0])
    assert runs.low > 0
    assert runs.low < separate.estimate < runs.high
    assert separate.low < runs.estimate < separate.high


def test_an_unchanged_branch_keeps_its_runs():
    baseline, zone = lively("sirs", initial_share=0.05), epigui.Quarantine(day=4, shape=HALF)
    earlier, fresh = runs_of(baseline, zone), runs_of(baseline, zone.but(inside=0))
    *_, again = growing_runs(fresh.project, 4, charted=100, earlier=[earlier])
    assert again.results[7][0] is earlier.results[7][0]
    assert gains_of(again) == gains_of(fresh) != gains_of(earlier)


def test_runs_that_kept_no_daily_counts_are_made_again_for_a_chart():
    project = Project.of(lively("sirs", initial_share=0.05))
    *_, bare = growing_runs(project, 0, 6, charted=2)
    *_, charted = growing_runs(project, 0, 6, charted=6, earlier=[bare])
    assert (len(bare.results), len(charted.results)) == (2, 6)
    assert charted.results[1][0] is bare.results[1][0]
    np.testing.assert_equal(charted.results[5][0].table, epigui.run(project.scenario, run=6).table)
