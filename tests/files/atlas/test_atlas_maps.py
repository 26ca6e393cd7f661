import numpy as np
import pytest

import epigui
from epigui.engine.world import World
from epigui.errors import InputError
from epigui.files.atlas.gazetteer import square_frame
from epigui.files.atlas.place_maps import map_of_place
from epigui.files.atlas.search import find_place
from epigui.files.atlas.storage import FOLDER

SEVEN = ["Lagos", "Madrid", "Venice", "Mumbai", "Denver", "Fiji", "Portugal"]


def ground_at(source, longitude, latitude):
    terrain = source.terrain(source.grid_for(200 * 200))
    cell = tuple((np.array(source.locate(longitude, latitude))[::-1] * terrain.shape).astype(int))
    if terrain.outside is not None and terrain.outside[cell]:
        return "outside"
    return "water" if terrain.sea[cell] else "land"


@pytest.mark.parametrize(
    ("name", "longitude", "latitude", "ground"),
    [
        ("Lagos", 3.47, 6.52, "water"),  # The lagoon
        ("Lagos", 3.35, 6.60, "land"),  # Ikeja
        ("Venice", 12.30, 45.39, "water"),
        ("Venice", 12.338, 45.437, "land"),
        ("Chicago", -87.50, 41.90, "water"),  # Lake Michigan
        ("Almere Stad", 5.25, 52.35, "land"),  # Reclaimed
        ("Portugal", -6.3, 38.5, "outside"),
        ("Portugal", -8.0, 38.5, "land"),
        ("Luxembourg", 6.5, 50.0, "outside"),
    ],
)
def test_land_and_water_are_where_they_belong(name, longitude, latitude, ground):
    assert ground_at(epigui.load_map(name), longitude, latitude) == ground


def test_districts_are_not_counted_beside_their_city():
    madrid = find_place("Madrid")
    inner = map_of_place(madrid, square_frame(madrid.longitude, madrid.latitude, 18))
    assert inner.terrain((40, 40)).people == pytest.approx(3_300_000, rel=0.1)


def test_an_outbreak_starts_in_the_city_and_not_in_a_suburb_on_the_edge():
    assert epigui.load_map("Denver").most_populous_point == pytest.approx((0.5, 0.5), abs=0.1)


def test_a_country_has_its_own_people_and_opens_on_its_mainland():
    portugal = epigui.load_map("Portugal")
    islands = find_place("Azores").people + find_place("Madeira").people
    assert portugal.terrain((60, 30)).people == find_place("Portugal").people - islands
    assert portugal.extent.west > -11
    assert "Badajoz" not in {each.name for each in portugal.places}


def test_a_part_of_a_country_has_only_its_own_people():
    """The census of 2021 counted about 467,000 people in the Algarve, and 10.3 million in Portugal."""
    algarve = epigui.load_map("Portugal", bounds="-9.0,36.9,-7.35,37.5")
    assert algarve.terrain((20, 50)).people == pytest.approx(467_000, rel=0.12)


def test_fiji_is_whole_across_the_meridian():
    fiji = epigui.load_map("Fiji")
    assert fiji.kilometres[1] < 800
    assert fiji.extent.west < 178 < 181 < fiji.extent.east
    assert ground_at(fiji, 178, -17.8) == ground_at(fiji, 180.05, -16.83) == "land"


def test_a_country_of_atolls_keeps_its_people_on_a_coarse_grid():
    scenario = epigui.load("city").with_map(epigui.load_map("Maldives"))
    assert scenario.terrain().open_count > 10
    assert scenario.terrain().headcount.sum() == find_place("Maldives").people


def test_a_raster_replaces_the_estimate(tmp_path):
    path = tmp_path / "people.asc"
    path.write_text(
        "ncols 2\nnrows 2\nxllcorner -105.1\nyllcorner 39.6\ncellsize 0.1\n1000 2000\n3000 4000\n"
    )
    denver = epigui.load_map("Denver", people=path, bounds="-105.1,39.6,-104.9,39.8")
    assert (denver.terrain((30, 30)).people, denver.estimated) == (10_000, False)


def test_a_frame_with_no_land_is_refused():
    with pytest.raises(InputError, match="Move or widen"):
        map_of_place(find_place("Lagos"), square_frame(3, 3, 20))


@pytest.mark.parametrize("name", ["Venice", "Fiji", "Portugal"])
def test_a_project_holds_its_own_map(name, tmp_path, monkeypatch):
    scenario = epigui.load("city").with_map(epigui.load_map(name))
    epigui.save(scenario, tmp_path / "place.epigui")
    monkeypatch.setattr("epigui.files.atlas.storage._archive", None)
    assert epigui.load(tmp_path / "place.epigui") == scenario


@pytest.mark.slow
@pytest.mark.parametrize("name", SEVEN)
def test_an_outbreak_is_as_large_on_a_grid_twice_as_fine(name):
    coarse = epigui.load("city").with_map(epigui.load_map(name)).but(days=500)
    assert coarse.model.hints(World(coarse.parameters, coarse.terrain()), 0) == {}
    fine = coarse.but(rows=2 * coarse.rows, columns=2 * coarse.columns)
    sizes = [epigui.run(each).table["cumulative_infections"][-1] for each in (coarse, fine)]
    assert sizes[0] == pytest.approx(sizes[1], rel=0.02)
    assert sizes[0] > 0.75 * coarse.people


def test_the_atlas_is_small():
    assert sum(path.stat().st_size for path in FOLDER.iterdir()) < 30_000_000
