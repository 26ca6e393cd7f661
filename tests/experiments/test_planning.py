from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import epigui
from epigui.charts.plots.outcome_figures import figures_of
from epigui.engine.posterior import PosteriorValue
from epigui.engine.project import Project
from epigui.experiments.experiment import Experiment, Session
from epigui.experiments.keeping import with_experiments
from epigui.experiments.measures import people_of
from epigui.experiments.planning.budget import Budget
from epigui.experiments.planning.outbreaks import PossibleOutbreaks, cases_on
from epigui.experiments.planning.placement import COST, Prices, cordon_plan, random_plan
from epigui.experiments.runs import result_of, simulate
from epigui.files.projects import read_project
from tests.support import box, cells, scenario_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
SHAPE = (20, 30)
SEEDED = scenario_of("sirs", SHAPE, 25, [epigui.Seed(shape=cells(SHAPE, (10, 8)))], orthogonal=0.6)
DAY = 4


def outbreaks_of(scenario, day=DAY):
    return PossibleOutbreaks(scenario, day, cases_on(scenario, day), people_of(scenario))


def first_cells(scenario):
    world = simulate(scenario.but(days=0)).state.world
    return [int(each.shape.cells(world)[0]) for each in scenario.events]


def with_uncertain_spread(scenario):
    """Every draw stops the disease, so a run that draws is plain to see."""
    values = dict(scenario.parameters)
    posterior = (
        PosteriorValue(name=name, fitted=values[name], draws=(0.0,)) for name in ("orthogonal", "diagonal")
    )
    return scenario.but(doubt=tuple(posterior))


@pytest.fixture(scope="module")
def found():
    return epigui.plan(SEEDED, budget=120, first_day=DAY, runs=10)


def test_zones_never_overlap_or_overspend():
    random, costs = np.random.default_rng(0), np.ones((8, 8))
    for _ in range(200):
        zones, covered = Prices.of(costs).place(random_plan(costs, (0, 9), random), 40), np.zeros((8, 8))
        for top, left, bottom, right in zones[:, :4].astype(int):
            covered[top:bottom, left:right] += 1
        assert covered.max() == 1
        assert covered.sum() == zones[:, COST].sum() <= 40


def test_two_halves_act_exactly_as_one_zone():
    def table(*zones):
        events = Budget.of(escape=0.3).events(np.array(zones, float), SEEDED)
        return epigui.run(SEEDED.with_events(*events)).table["cumulative_infections"].tolist()

    assert table((6, 4, 14, 9, 1, 40), (6, 9, 14, 14, 1, 40)) == table((6, 4, 14, 14, 1, 80))


def test_a_plan_does_not_join_the_users_zones():
    own = epigui.Quarantine(group=1, escape=0.1, shape=box(SHAPE, 0, 0, 3, 3))
    assert Budget.of().events(np.array([[6, 4, 14, 9, 1, 40]]), SEEDED.with_events(own))[0].group == 2


def test_the_cordon_goes_round_the_larger_cluster_and_not_between_the_two():
    cases, costs = np.zeros(SHAPE), np.ones(SHAPE)
    cases[3:6, 3:6], cases[15:17, 25:27] = 1, 1
    zones = Prices.of(costs).place(cordon_plan(cases, costs, 25, 7), 25)
    assert zones[zones[:, COST] > 0].tolist() == [[2, 2, 7, 7, 7, 25]]


def test_first_cases_move_among_the_known_cases_of_their_own_cluster():
    scenario = SEEDED.with_events(epigui.Seed(shape=cells(SHAPE, (10, 24))))
    outbreaks = outbreaks_of(scenario)
    firsts = np.array([first_cells(outbreaks.scenario_of(run)) for run in range(1, 30)])
    assert outbreaks.known.flat[firsts].all()
    assert (firsts[:, 0] % 30 < 16).all()
    assert (firsts[:, 1] % 30 > 16).all()
    assert set(firsts[:, 0]) == {cell for cell in np.flatnonzero(outbreaks.known) if cell % 30 < 16}
    assert len(set(firsts[:, 0])) > 1


def test_chosen_outbreaks_are_more_like_the_known_one_than_others():
    outbreaks = outbreaks_of(SEEDED)

    def unlikeness(runs):
        return sum(
            np.abs(cases_on(outbreaks.scenario_of(run), DAY, run) - outbreaks.known).sum() for run in runs
        )

    assert unlikeness(map(outbreaks.likeliest_run, range(20))) < unlikeness(range(1, 21))


def test_scattered_first_cases_share_the_past_and_not_the_future():
    outbreaks = outbreaks_of(scenario_of("sirs", SHAPE, 12, initial_share=0.01))
    one, other = (result_of(outbreaks.run(run)).table["cumulative_infections"].tolist() for run in (1, 2))
    assert one[: DAY + 1] == other[: DAY + 1]
    assert one != other


@pytest.mark.slow
def test_the_place_of_a_later_seed_changes_nothing():
    one, other = (
        epigui.plan(
            SEEDED.but(days=12, events=(epigui.Seed(day=6, shape=cells(SHAPE, place)),)),
            first_day=DAY,
            runs=10,
        )
        for place in ((3, 3), (16, 25))
    )
    assert one.summary == other.summary
    assert one.sizes["nothing"].mean() > 1
    assert "No case is known on day 4" in one.remarks[2]


def test_the_options_meet_the_same_outbreaks_which_the_search_never_met(found):
    runs = found.arrays["outbreaks"].astype(int).tolist()
    assert len(set(runs) - {0}) == len(runs)
    outbreaks = outbreaks_of(SEEDED)
    for option, zones in (
        ("plan", found.zones_of("plan")),
        ("cordon", found.zones_of("cordon")),
        ("nothing", []),
    ):
        sizes = [
            result_of(outbreaks.run(run, *zones)).table["cumulative_infections"][-1] for run in runs[:10]
        ]
        assert found.sizes[option].tolist() == sizes
    assert found.averted("nothing", "cordon").low > 0
    assert found.experiment.runs_done == found.design.run_count()


@pytest.mark.parametrize(("gains", "offered"), [([9, 11], "plan"), ([-50, 52], "cordon"), ([0, 0], "cordon")])
def test_only_a_clearly_better_plan_is_offered(found, gains, offered):
    fresh = np.array([[100, 300, 400, 100 + gain] for gain in gains * 5], float).ravel()
    zones = np.array([[0, 0, 2, 2, DAY, 4]], float)
    outcome = replace(found.experiment, arrays={**found.arrays, "fresh": fresh, "zones": zones}).outcome
    assert outcome.summary["offered"] == offered
    added = list(outcome.applied(Project.of(SEEDED)).scenario.events[1:])
    assert added == outcome.zones_of(offered)
    assert (added[0].name == "Plain cordon") == bool(outcome.warnings) == (offered == "cordon")
    assert {"options", "zones", "other", "averted"} <= set(figures_of(outcome))


@pytest.mark.slow
def test_both_plans_carry_a_fits_posterior(found):
    scenario = with_uncertain_spread(SEEDED.but(days=10))
    budget, share = epigui.plan(scenario, first_day=DAY, runs=10), epigui.vaccine_share(scenario, runs=3)
    assert budget.sizes["nothing"].max() == share.sizes[1:].max() == 1 < share.sizes[0, 0]
    assert "from the fit" in budget.remarks[-1]
    assert "from the fit" in share.remarks[-1]
    assert "from the fit" not in found.remarks[-1]


@pytest.mark.parametrize("finished", [True, False])
def test_a_plan_of_the_earlier_method_shows_with_a_warning_and_is_never_reused(finished):
    saved = read_project(Path(__file__).parents[1] / "released" / "format-1.epigui").experiments["budget"]
    earlier = replace(saved, finished=finished)
    assert "earlier, unfair method" in earlier.outcome.warnings[0]
    assert "cordon" not in " ".join(earlier.outcome.remarks)
    assert ("options" in figures_of(earlier.outcome)) == finished
    new = Experiment.planned(earlier.design, earlier.project, earlier)
    assert (new.runs_done, new.arrays) == (0, {})
    assert with_experiments([earlier], new) == [earlier, new]
    if not finished:
        with pytest.raises(epigui.InputError, match="earlier method"):
            Session(earlier).conduct()


@pytest.mark.parametrize("spend", ["cells", "doses"])
@pytest.mark.slow
def test_what_is_offered_beats_random_places_on_abu_dhabi(spend):
    scenario = epigui.load("abu-dhabi")
    found = epigui.plan(scenario, spend=spend, runs=30)
    assert found.averted("random", found.offered).low > 0
    assert found.averted("nothing", found.offered).low > 0
    assert found.applied(Project.of(scenario)).names == ["Baseline", "Plan"]
    world = simulate(scenario.but(days=0)).state.world
    covered = sum((~world.terrain.blocked.flat[zone.shape.cells(world)]).sum() for zone in found.zones)
    assert covered * (1 if spend == "cells" else 90) == found.summary["spent"] <= found.summary["budget"]
