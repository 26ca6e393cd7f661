import pickle

import numpy as np
import pytest

import epigui
from epigui import intervention
from epigui.engine.events.intervention import KINDS
from epigui.engine.simulation import Simulation
from epigui.experiments.what_ifs.costs import CostMeter
from epigui.interventions import _import_plug_ins, all_interventions
from tests.models.city.diseases import square, town, with_hospital
from tests.support import ROOT

SIDES = [4, 12]
AGES = epigui.load_ages("Portugal")
OWN = [name for name, kind in all_interventions().items() if kind.__module__.startswith("epigui.")]
WEST = epigui.Rectangle(corners=((0, 0), (0.5, 1)))


def aged(side=6, days=90, **values):
    return town(side, days, reach=3, **values).with_disease(with_hospital()).with_ages(AGES)


def size(scenario):
    return epigui.run(scenario).table["cumulative_infections"][-1]


@pytest.mark.parametrize("name", OWN)
@pytest.mark.parametrize("where", [{}, {"shape": WEST}, {"trigger": epigui.Trigger(above=30, below=20)}])
def test_at_strength_0_nothing_changes_and_at_its_default_something_does(name, where):
    scenario = aged(days=70).with_events(intervention("distancing", share=0.1, shape=square(0.2, 0.7)))
    nothing = intervention(name, day=5, **where, **{"doses_a_day" if name == "vaccinate" else "share": 0})
    for run in range(2):
        np.testing.assert_equal(
            epigui.run(scenario.with_events(nothing), run=run).table, epigui.run(scenario, run=run).table
        )
    assert size(scenario.with_events(intervention(name, day=5, **where))) < size(scenario)


@pytest.mark.parametrize("name", OWN)
def test_steps_leaps_files_and_workers_give_the_same_run(name, tmp_path):
    waiting = intervention(name, days=15, trigger=epigui.Trigger(above=400))
    scenario = aged(days=70).with_events(intervention(name, day=10, days=12, shape=WEST), waiting)
    stepped = Simulation(scenario)
    while stepped.day < scenario.days:
        stepped.step()
    (spell,) = stepped.state.policies[0].spells
    assert spell.lifted == spell.fired + 15
    epigui.save(scenario, tmp_path / "a.epigui")
    for copy in (epigui.load(tmp_path / "a.epigui"), pickle.loads(pickle.dumps(scenario))):
        assert copy == scenario
        np.testing.assert_equal(Simulation(copy).finish(lambda: None), stepped.state.rows)


def test_it_acts_on_its_days_and_overlapping_ones_multiply():
    def change(day, value):
        return epigui.Change(day=day, parameter="contacts", value=value)

    halves = [
        intervention("distancing", day=10, days=20, share=0.5),
        intervention("lockdown", day=20, share=0.5),
    ]
    by_hand = town(6, 60, [change(10, 0.5), change(20, 0.25), change(30, 0.5)], r0=5)
    np.testing.assert_equal(epigui.run(town(6, 60, halves, r0=5)).table, epigui.run(by_hand).table)


def test_it_covers_only_its_area():
    simulation = Simulation(town(6, 60, [intervention("distancing", share=1, shape=WEST)], already_ill=3600))
    simulation.finish(lambda: None)
    infections = simulation.state.automaton.infections.reshape(6, 6)
    assert infections[3:, :3].tolist() == [[100] * 3] * 3
    assert infections[:, 3:].min() > 5000


@pytest.mark.parametrize("side", SIDES)
@pytest.mark.parametrize(
    ("share", "delay", "infected"),
    # Of four infectious days in two stages, on average 2 come after the second day. So R is 3 × (1 − share × 2/4).
    [(0.5, 0, 0.583), (1, 2, 0.583), (0.5, 2, 0.8534)],
)
def test_isolation_gives_the_final_size_of_its_reproduction_number(side, share, delay, infected):
    isolation = intervention("isolate-cases", share=share, delay=delay)
    assert size(town(side, 500, [isolation], travel=1, r0=3, people=10**8)) / 1e8 == pytest.approx(
        infected, abs=0.002
    )


@pytest.mark.parametrize("side", SIDES)
def test_doses_protect_their_share_after_their_delay(side):
    doses = intervention("vaccinate", days=100, doses_a_day=1000, efficacy=0.9, delay=14)
    simulation = Simulation(town(side, 130).but(events=(doses,)))
    vaccinated = simulation.finish(lambda: None)[:, 4]
    assert (vaccinated[14], vaccinated[114]) == (0, vaccinated[-1])
    assert vaccinated[15] == pytest.approx(900, abs=100)
    assert vaccinated[-1] == pytest.approx(90_000, abs=900)
    assert simulation.state.automaton.doses == pytest.approx(100_000)


def test_doses_go_by_their_order_until_the_uptake_and_to_nobody_twice():
    first = intervention("vaccinate", doses_a_day=10_000, ages="65+/5-19", uptake=0.5, efficacy=0.6, delay=0)
    scenario = aged(days=60).but(events=(first, first.but(day=40, ages="oldest-first", days=3)))
    table = epigui.run(scenario).by_age()
    share = (table["vaccinated"] / table["people"]).reshape(61, 5)
    assert share[10] == pytest.approx([0, 0, 0, 0, 60_000 / table["people"][4]], abs=0.005)
    assert share[40] == pytest.approx([0, 0.3, 0, 0, 0.3], abs=0.005)
    assert share[60] == pytest.approx([0, 0.3, 0, 18_000 / table["people"][3], 0.3], abs=0.005)


@pytest.mark.parametrize(("already_ill", "painted"), [(0, 0), (20_000, 0), (0, 0.5)])
def test_the_uptake_bounds_the_doses_whoever_is_infected_or_known_to_be_vaccinated(already_ill, painted):
    zone = epigui.Vaccination(shape=square(0, 1), coverage=painted, efficacy=1, duration=1)
    doses = intervention("vaccinate", day=2, doses_a_day=10_000, uptake=0.72, efficacy=0.85, delay=14)
    simulation = Simulation(town(4, 150, r0=3, already_ill=already_ill).but(events=(zone, doses)))
    simulation.finish(lambda: None)
    assert simulation.state.automaton.doses == pytest.approx((0.72 - painted) * 1e6, abs=1500)


def test_people_avoid_half_of_their_share_at_its_level():
    react = intervention("people-react", share=0.8, half_at=70, memory=3)
    simulation = Simulation(town(4, 60, [react], travel=1, r0=3))
    simulation.finish(lambda: None)
    new = epigui.run(simulation.scenario).table["new_infectious"]
    weekly = 7 * new[-3:].mean() / 10
    assert simulation.state.world.effects[0].contacts["other"] == pytest.approx(
        1 - 0.8 * weekly / (weekly + 70)
    )
    assert 70 < weekly < epigui.run(town(4, 60, travel=1, r0=3)).table["new_infectious"].max() * 0.7 / 5


@pytest.mark.parametrize(
    ("scenario", "event", "cause"),
    [
        (town(), intervention("close-schools"), "no ages here.*--ages"),
        (town(), intervention("vaccinate", ages="65+"), "no ages here"),
        (aged(), intervention("vaccinate", ages="60+"), "cut through an age group"),
        (town(), intervention("people-react", watch="deaths"), "has no deaths"),
        (town().with_disease(with_hospital().but(vaccine=None)), intervention("vaccinate"), "no vaccine"),
        (epigui.load("sars-paper"), intervention("lockdown"), "use the model city"),
    ],
)
def test_one_that_cannot_be_used_says_why(scenario, event, cause):
    with pytest.raises(epigui.InputError, match=cause):
        scenario.with_events(event)


def test_each_has_its_cost():
    def costs(*events, **values):
        scenario = aged(days=30, **values).but(events=events)
        return CostMeter(scenario).of_run_0(30)

    pupils = 1e6 * AGES.shares[1]
    schools = intervention("close-schools", day=5, days=10)
    assert costs(schools) == pytest.approx([10 * pupils, 0], rel=1e-4)
    half_locked = intervention("lockdown", day=5, days=10, shape=WEST)
    assert costs(schools, half_locked) == pytest.approx([10 * (500_000 + pupils / 2), 0], rel=1e-4)
    assert costs(intervention("vaccinate", day=10, doses_a_day=700)) == pytest.approx([0, 14_000])
    isolation = intervention("isolate-cases", share=0.5, delay=0)
    ill = epigui.run(aged(days=30, already_ill=5000).but(events=(isolation,))).table["infectious"]
    assert costs(isolation, already_ill=5000)[0] == pytest.approx(ill[:-1].sum() / 2, abs=15)


@pytest.mark.parametrize("imports", [0, 0.2])
def test_isolation_is_counted_whole_when_an_outbreak_dies_out_and_returns(imports):
    isolation = intervention("isolate-cases", share=1, delay=0)
    seeds = [epigui.Seed(day=day, shape=WEST, people=20) for day in (0, 80)]
    scenario = town(imports=imports).but(days=160, events=(isolation, *seeds))
    table = epigui.run(scenario).table
    assert (table["exposed"] + table["infectious"] == 0).any()
    assert CostMeter(scenario).of_run_0(160)[0] == table["infectious"][:-1].sum()


def test_the_manuals_plug_in_is_found_by_its_entry_point(tmp_path, monkeypatch, cli):
    page = (ROOT / "docs" / "how-to" / "plug-ins.md").read_text(encoding="utf-8")
    (tmp_path / "masks.py").write_text(page.split("```python\n")[1].split("```")[0], encoding="utf-8")
    (info := tmp_path / "masks-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: masks\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[epigui.interventions]\nmasks = masks\n")
    monkeypatch.syspath_prepend(tmp_path)
    _import_plug_ins.cache_clear()
    try:
        assert cli("interventions")[1].splitlines()[-1].startswith("masks-at-work")
        scenario = aged().with_events(intervention("masks-at-work", share=0.5))
        epigui.save(scenario, tmp_path / "a.epigui")
        same = aged().with_events(intervention("work-from-home", share=0.5))
        assert size(epigui.load(tmp_path / "a.epigui")) == size(same) < size(aged())
    finally:
        KINDS.pop("masks-at-work", None)
    with pytest.raises(epigui.InputError, match=r"masks-at-work.*may need a plug-in"):
        epigui.load(tmp_path / "a.epigui")
