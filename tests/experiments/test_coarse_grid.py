import numpy as np
import pytest
from scipy import stats

import epigui
from epigui.engine.project import Project
from epigui.experiments.answer import coarse_grid
from epigui.experiments.answer.answer import growing_answers
from epigui.experiments.answer.coarse_grid import CHECKED_RUNS, coarsened
from epigui.experiments.answer.sentences import in_words

RUNS = 3 * CHECKED_RUNS


def town(*what_ifs, **values):
    scenario = (
        epigui.load("city").with_disease(epigui.load_disease("covid")).but(rows=20, columns=20, days=200)
    )
    scenario = scenario.with_parameters(**{"width": 5, "reach": 1, "people": 500_000} | values)
    return Project.of(scenario).with_what_ifs(*what_ifs)


def answer_of(project, runs=RUNS, **options):
    return list(growing_answers(project, runs, **options))[-1]


@pytest.fixture(scope="module")
def project():
    return town(epigui.intervention("distancing", day=20), epigui.intervention("distancing", share=0))


@pytest.fixture(scope="module")
def answer(project):
    return answer_of(project)


def test_a_busy_outbreak_goes_on_on_a_coarse_grid_says_so_and_keeps_its_answer(project, answer, monkeypatch):
    assert answer.figures()["grid"] == [4, 4]
    assert "same figures on 4 × 4 cells as on the map's 20 × 20" in in_words(answer)[-1]
    assert answer.baseline.day_of_arrival.shape == (20, 20)
    assert not answer.branches[2].gains(answer.baseline, "infections").any()
    monkeypatch.setattr(coarse_grid, "_MIN_WIDENING", 100)
    on_own_grid = answer_of(project)
    assert on_own_grid.figures()["grid"] == [20, 20]
    for coarse, own in zip(answer.branches, on_own_grid.branches, strict=True):
        np.testing.assert_equal(coarse.sizes[:CHECKED_RUNS], own.sizes[:CHECKED_RUNS])
        for measure in ("infections", "deaths", "peak_hospital"):
            wanted = own.figure(measure)
            assert coarse.figure(measure) == pytest.approx(wanted, abs=0.1 * (wanted.high - wanted.low))


def test_threads_and_earlier_runs_change_no_figure(project, answer):
    alone = answer_of(Project.of(project.branches[0].scenario))
    assert answer_of(project, threads=1, earlier=[alone]).figures() == answer.figures()
    assert answer_of(project, earlier=[answer]).paired.rows[-1][0] is answer.paired.rows[-1][0]


def test_a_grid_that_changes_the_answer_is_not_used(monkeypatch):
    project = town(width=40, travel=0)
    assert coarsened(project) is None
    monkeypatch.setattr(type(project.scenario.model), "cell_widening", lambda *_: 5)
    answer = answer_of(project)
    assert answer.coarse.count == CHECKED_RUNS
    assert answer.figures()["grid"] == [20, 20]
    assert "coarser" not in in_words(answer)[-1]


def test_zones_and_the_papers_models_keep_their_grid():
    zone = epigui.Quarantine(shape=epigui.Rectangle(corners=((0.2, 0.2), (0.5, 0.5))))
    assert coarsened(town()) is not None
    assert coarsened(town().everywhere(lambda each: each.with_events(zone))) is None
    assert coarsened(Project.of(epigui.load("sars-paper"))) is None


def test_the_check_uses_students_t_for_its_runs():
    assert pytest.approx(stats.t.ppf(0.95, CHECKED_RUNS - 1), abs=0.001) == coarse_grid._T_95
