"""Districts as shapes, and the cases in each."""

import csv

import numpy as np
import pytest
import shapely

import epigui
from epigui.engine.history import History
from epigui.engine.preflight import check_memory
from epigui.engine.shapes import District
from epigui.engine.simulation import Simulation, layers_of
from epigui.experiments.probes import probe_cells
from epigui.geo.base import Extent
from epigui.geo.features import Feature, likely_surroundings
from epigui.geo.vector import VectorMap


def town(side, *more):
    step = 0.16 / side
    wards = [
        Feature(
            shapely.box(0.02 + x * step, 0.02 + y * step, 0.02 + (x + 1) * step, 0.02 + (y + 1) * step),
            f"Ward {x}-{y}",
            1000 + 37 * x + 501 * y,
        )
        for x in range(side)
        for y in range(side)
    ]
    return VectorMap("Town", "", Extent(0, 0, 0.2, 0.2), [*wards, *more], surroundings="land")


TOWN = town(3, Feature(shapely.box(0.005, 0.005, 0.0051, 0.0051), "=Rock", 77))


def city(source=TOWN, **changes):
    return epigui.load("city").with_map(source).but(**changes)


@pytest.mark.parametrize("side", [4, 9, 50])
def test_each_district_has_its_own_people_even_when_they_share_cells(side):
    source = town(18, Feature(shapely.box(0.005, 0.005, 0.0051, 0.0051), "Ward 0-0", 77))
    cases = Simulation(city(source, rows=side, columns=side + 1)).district_cases()
    assert cases.people.tolist() == [each.population for each in source.features]
    assert cases.names[-1] == "Ward 0-0 (2)"
    assert len(probe_cells(city(source))) == 325


@pytest.mark.slow
@pytest.mark.parametrize("preset", ["city", "abu-dhabi", "sars-paper", "h1n1-china"])
@pytest.mark.parametrize("source", [town(18), epigui.load_map("abu-dhabi")], ids=repr)
def test_districts_add_up_to_the_run(preset, source):
    scenario = epigui.load(preset).with_map(source).but(rows=16, columns=16, days=90)
    everywhere = epigui.Rectangle(corners=((0, 0), (1, 1)))
    result = epigui.run(
        scenario.with_events(
            epigui.Seed(day=3, shape=epigui.Rectangle(corners=((0.3, 0.3), (0.6, 0.6)))),
            epigui.Block(day=5, shape=epigui.Rectangle(corners=((0, 0), (0.5, 1)))),
            epigui.Seed(day=60, shape=everywhere),
        )
    )
    table = result.by_district()
    assert table["new_infections"].min() == 0 < table["new_infections"].max()
    totals = np.bincount(table["day"], table["cumulative_infections"])
    assert totals.tolist() == result.table["cumulative_infections"].tolist()


@pytest.mark.parametrize("side", [12, 80])
def test_a_seed_in_a_district_stays_there_when_saved_and_on_any_grid(side, tmp_path):
    seed = epigui.Seed(shape=District(name="=Rock"), people=9)
    epigui.save(city(events=(seed,)), tmp_path / "town.epigui")
    cases = Simulation(epigui.load(tmp_path / "town.epigui").but(rows=side, columns=side)).district_cases()
    assert cases.cumulative.tolist() == [[0] * 9 + [9]]


def test_a_district_that_the_map_lacks_is_refused():
    with pytest.raises(epigui.InputError, match=r"Nowhere.*this map does not have"):
        Simulation(city().with_events(epigui.Quarantine(day=9, shape=District(name="Nowhere"))))


def test_limits_count_all_the_districts_as_one_grid():
    source = town(20)
    large = city(source, rows=1000, columns=1000)
    check_memory(
        large.with_events(*(epigui.Quarantine(shape=District(name=each)) for each in source.district_names))
    )
    with pytest.raises(epigui.InputError, match="zones cover"):
        check_memory(large.with_events(*[epigui.Quarantine(shape=District(name="Ward 0-0"))] * 400))


@pytest.mark.slow
def test_counts_follow_rewinds_and_branches():
    scenario, history = city(days=60, rows=20, columns=20), History()
    branch = scenario.with_events(epigui.Seed(day=20, people=50, shape=District(name="Ward 0-0")))
    history.seek(scenario, 60)
    history.count_districts(True)
    for each, day in ((scenario, 60), (branch, 45), (scenario, 22)):
        expected = epigui.run(each.but(days=day)).district_cases().cumulative
        np.testing.assert_equal(history.seek(each, day).state.district_rows, expected)


def test_the_layer_shades_a_whole_district_by_its_rate():
    scenario = city(events=(epigui.Seed(shape=District(name="Ward 0-0"), people=300),))
    picture = Simulation(scenario).picture("districts")
    labels = {each.code: each.label for each in layers_of(scenario)["districts"].swatches}
    cells = scenario.terrain().districts.cells_of("Ward 0-0")
    assert np.flatnonzero(picture > 1).tolist() == cells.tolist()
    assert {labels[code] for code in picture.flat[cells]} == {"25,000+"}


def test_a_point_gets_the_land_nearest_to_it_on_its_own_island():
    source = epigui.load_map("abu-dhabi")
    terrain = source.terrain((100, 100))
    assert terrain.districts.names == source.district_names
    downtown = terrain.districts.cells_of("Al Danah (downtown)")
    for place in source.district_places:
        if place.landmass != 1:
            assert 1 not in terrain.landmass.flat[terrain.districts.cells_of(place.name)]
    assert probe_cells(city(source, rows=100, columns=100))[0][1] in downtown


def test_around_adjoining_districts_is_land():
    assert likely_surroundings(TOWN.features) == "land"
    assert likely_surroundings(TOWN.features[::9]) == "sea"
    assert likely_surroundings(epigui.load_map("abu-dhabi").features) == "sea"
    assert Simulation(city()).describe(0, 25)[0][0] == "Outside the study area"
    with pytest.raises(epigui.InputError, match="outside the study area"):
        Simulation(city().with_events(epigui.Seed(shape=epigui.Points(points=[(0.5, 0.01)]))))


@pytest.mark.slow
def test_the_command_writes_cases_by_district(cli, tmp_path):
    epigui.save(city(days=40), tmp_path / "town.epigui")
    code, output, _ = cli("run", tmp_path / "town.epigui", "--run", 2, "--districts", tmp_path / "by.csv")
    rows = list(csv.DictReader((tmp_path / "by.csv").read_text().splitlines()))
    total = list(csv.DictReader(output.splitlines()))[-1]["cumulative_infections"]
    assert (code, rows[-1]["district"], rows[-1]["people"]) == (0, "'=Rock", "77")
    assert sum(int(row["new_infections"]) for row in rows) == int(total)
    code, _, errors = cli("run", "city", "--districts", tmp_path / "none.csv")
    assert code == 2
    assert "no districts" in errors
