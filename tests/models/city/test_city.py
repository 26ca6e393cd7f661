import pickle

import numpy as np
import pytest
from numba.core import event

import epigui
from epigui.engine.history import History
from epigui.engine.project import Project
from epigui.experiments.runs import result_of, simulate
from epigui.models.city.contacts.regions import regions_of
from epigui.models.registry import find_model
from epigui.models.switching import switch_model
from tests.models.city.diseases import SEIR, changed_seir, square, town, with_hospital
from tests.released.epigui_sir import Sir

WALL = epigui.Block(shape=epigui.Stroke(points=[(0.45, 0), (0.6, 0.999)]))
BRIDGE = epigui.Pathway(shape=epigui.Stroke(points=[(0.4, 0.5), (0.65, 0.5)]))


def size(scenario):
    return epigui.run(scenario).table["cumulative_infections"][-1]


def on_abu_dhabi(side):
    return epigui.load("city").with_map(epigui.load_map("abu-dhabi")).but(rows=side, columns=side)


def test_columns_and_roles():
    result = epigui.run(town().with_disease(with_hospital()))
    table = result.table
    assert " ".join(table) == (
        "run day susceptible exposed infectious recovered vaccinated hospital died "
        "new_infections cumulative_infections new_infectious new_hospital new_died"
    )
    assert table["new_hospital"].sum() / table["cumulative_infections"][-1] == pytest.approx(0.1, rel=0.02)
    assert table["hospital"].sum() / table["new_hospital"].sum() == pytest.approx(8, rel=0.02)
    assert result.dead[-1] / table["new_hospital"].sum() == pytest.approx(0.25, rel=0.03)
    np.testing.assert_equal(result.ill, table["infectious"] + table["hospital"])
    assert epigui.ensemble(result.scenario, 2).table["deaths"][0] == result.dead[-1]


@pytest.mark.parametrize("side", [25, 60])
def test_a_wall_seals_and_a_bridge_opens(side):
    def east(*events, across_water=0):
        automaton = simulate(town(side, events=events, across_water=across_water)).state.automaton
        infections, people = (
            each.reshape(side, side)[:, -side // 3 :].sum() for each in automaton.attack(None)
        )
        return infections / people

    assert east(WALL) == 0
    assert east(WALL, BRIDGE) == pytest.approx(0.797, abs=0.01)
    assert east(WALL, across_water=0.1) == pytest.approx(0.797, abs=0.01)


@pytest.mark.parametrize("side", [50, 100, 200])
def test_abu_dhabi_has_its_own_people_and_its_bridges_join_it(side):
    scenario = on_abu_dhabi(side).but(days=0)
    table = epigui.run(scenario).table
    assert (table["susceptible"][0], table["exposed"][0]) == (1_123_000 - 50, 50)
    places = [scenario.map.locate(*each) for each in ((54.369, 24.476), (54.483, 24.359))]
    island, mainland = (int(y * side) * side + int(x * side) for x, y in places)
    for events, joined in (((), True), ((epigui.Erase(shape=square(0, 1), what="pathways"),), False)):
        regions = regions_of(simulate(scenario.with_events(*events)).state.world.terrain)
        assert (regions.flat[island] == regions.flat[mainland]) == joined


@pytest.mark.slow
def test_a_cordon_in_abu_dhabi_averts_the_same_at_any_grid_size():
    cordon = epigui.Quarantine(day=10, shape=square(0.2, 0.5), escape=0.1, inside=0.4)
    averted = [
        1 - size(on_abu_dhabi(side).with_events(cordon)) / size(on_abu_dhabi(side)) for side in (50, 100, 200)
    ]
    assert min(averted) > 0.3
    assert np.ptp(averted) < 0.02


def test_starting_mid_epidemic():
    table = epigui.run(town(days=3, immune_share=0.3, already_ill=7000).but(events=())).table
    assert [table[name][0] for name in ("susceptible", "exposed", "infectious", "recovered")] == [
        693_000,
        3000,
        4000,
        300_000,
    ]
    assert table["new_infections"][1] == pytest.approx(0.693 * 4000 / 2, rel=0.1)
    ill = changed_seir(lambda content: content["states"][2].update(start=0.01))
    assert size(town(days=0).with_disease(ill)) == 10_050
    with pytest.raises(epigui.InputError, match="only 100,000 are susceptible"):
        epigui.run(town(immune_share=0.9, already_ill=200_000))


def test_a_dated_change_of_a_stay_keeps_beta():
    sooner = epigui.Change(day=1, parameter="infectious_days", value=3)
    assert size(town(days=500, travel=1, events=[sooner])) == pytest.approx(582_800, rel=0.02)
    assert size(town(travel=1, infectious_days=3)) == pytest.approx(796_800, rel=0.02)


def test_too_few_days_use_fewer_stages():
    table = epigui.run(town(latent_days=1.25)).table
    assert table["exposed"].sum() / table["cumulative_infections"][-1] == pytest.approx(1.25, rel=0.01)


def test_vaccination_imports_and_painted_people():
    campaign = epigui.Vaccination(shape=square(0, 1), coverage=0.5, efficacy=0.8)
    assert epigui.run(town(days=12, events=[campaign], r0=0)).table["vaccinated"][-1] == pytest.approx(
        400_000, rel=0.01
    )
    assert size(town(r0=0, imports=10)) == pytest.approx(3050, abs=170)
    crowd = epigui.Population(day=2, shape=square(0.8, 1), people=5000)
    assert epigui.run(town(days=2, events=[crowd], r0=0)).table["susceptible"][-1] == 1_000_000 - 50 + 25 * (
        5000 - 1600
    )


def test_a_small_change_stays_close_to_its_parent_on_common_random_numbers():
    nearly = epigui.Change(day=1, parameter="contacts", value=0.9999)

    def at_day_50(scenario):
        return epigui.ensemble(scenario.but(days=50), 20).table["cumulative_infections"]

    assert np.corrcoef(at_day_50(town()), at_day_50(town(events=[nearly])))[0, 1] > 0.98


def test_two_diseases_share_no_checkpoint():
    other = changed_seir(lambda content: content["states"][1].update(stages=1))
    one, two, history = town(), town().with_disease(other), History()
    history.seek(one, 40)
    assert dict(one.parameters) == dict(two.parameters)
    assert one.model != two.model
    assert history.seek(two, 40).state.rows == simulate(two.but(days=40)).state.rows
    assert one == two.with_disease(changed_seir(lambda content: None))


def test_a_plug_in_that_holds_data_is_compared_by_it():
    one, same, other = Sir(), Sir(), Sir()
    one.table, same.table, other.table = ({"rates": np.array([1, each])} for each in (2, 2, 3))
    assert one == same != other


def test_another_disease_compiles_nothing():
    size(town(days=3, events=[epigui.Quarantine(day=1, shape=square(0, 0.5))]))
    with event.install_recorder("numba:compile") as compiling:
        size(town(days=3).with_disease(with_hospital()))
    assert compiling.buffer == []


def test_a_disease_travels_in_the_project_and_to_workers(tmp_path):
    scenario = town(days=30).with_disease(with_hospital()).with_parameters(admitted=0.3)
    epigui.save(scenario, tmp_path / "a.epigui")
    for copy in (epigui.load(tmp_path / "a.epigui"), pickle.loads(pickle.dumps(scenario))):
        assert copy == scenario
        np.testing.assert_equal(result_of(simulate(copy)).table, epigui.run(scenario).table)


def test_switching_to_the_city_and_back_keeps_the_map_and_an_outbreak():
    for preset in ("abu-dhabi", "h1n1-us"):
        project, _ = switch_model(Project.of(epigui.load(preset).but(days=200)), find_model("city"))
        assert project.scenario.map == epigui.load(preset).map
        assert size(project.scenario) > 500_000
    assert size(switch_model(Project.of(town(days=5)), find_model("sirs"))[0].scenario) > 9


def test_a_coarse_grid_is_warned_of():
    assert epigui.run(town(13, 0)).hints == ()
    assert "more than twice the reach" in epigui.run(town(12, 0)).hints[0]


def test_values_that_do_not_suit_each_other_are_refused():
    def name_both(content):
        content["values"] |= {"one": {"value": 0.5}, "other": {"value": 0.5}}
        content["states"][2]["next"] = {"recovered": "one", "susceptible": "other"}

    scenario = town().with_disease(changed_seir(name_both))
    assert scenario.with_parameters(one=0.2, other=0.8).parameters.one == 0.2
    with pytest.raises(epigui.InputError, match=r'state "infectious", key "next".*add up to 70 %'):
        scenario.with_parameters(one=0.2)
    with pytest.raises(epigui.InputError, match="use the model city"):
        epigui.load("sars-paper").with_disease(SEIR)


@pytest.mark.parametrize(("people", "immune", "infected"), [(300, 0, 50), (300, 0.8, 50), (30, 0, 30)])
def test_first_cases_reach_beyond_a_shape_that_holds_too_few(people, immune, infected):
    scenario = epigui.load("city").but(days=1).with_parameters(people=people, immune_share=immune)
    assert epigui.run(scenario).table["cumulative_infections"][0] == infected
    painted = scenario.but(events=(scenario.events[0].but(initial=False),))
    assert epigui.run(painted).table["cumulative_infections"][0] < 10
