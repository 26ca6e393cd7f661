"""Where a map's people come from: tables, points and the atlas."""

import numpy as np
import pytest

import epigui
from epigui.files.gis.properties import population_key
from tests.files.gis.test_meanings import area, made
from tests.files.gis.test_more_maps import MORE_SAMPLES, people_by_district
from tests.geo.test_imported_maps import feature


def joined(tmp_path, text, **options):
    (tmp_path / "a.csv").write_text(text, encoding="utf-8")
    source = epigui.load_map(MORE_SAMPLES / "wards.geojson", people=tmp_path / "a.csv", **options)
    return list(people_by_district(source).values())[:2]


def table(tmp_path, text, **options):
    (tmp_path / "a.csv").write_text(text, encoding="utf-8")
    return epigui.load_map(tmp_path / "a.csv", **options)


@pytest.mark.parametrize(
    "text",
    [
        "ward,sex,pop\nAmbrel,F,10\nAmbrel,M,20\nAmbrel,Total,30\nKorvath,F,3\nKorvath,M,4\nKorvath,Total,7",
        "ward,year,pop\nAmbrel,2010,9\nAmbrel,2020,30\nAmbrel,2090,99\nKorvath,2010,1\nKorvath,2020,7",
        "ward,age,sex,n\nAmbrel,0-14,F,5\nAmbrel,0-14,M,5\nAmbrel,15+,F,12\nAmbrel,15+,M,8\nKorvath,15+,F,7",
        '"ward" "2021"\n"1" "Ambrel" 30\n"2" "Korvath" 7'.replace(" ", "\t"),
        ",ward,total\n0,Ambrel,30\n1,Korvath,7",
        ",2021\nAmbrel,30\nKorvath,7",
    ],
    ids=["total among parts", "years", "ages and sexes", "write.table", "pandas", "names as the index"],
)
def test_a_table_counts_everybody_once(tmp_path, text):
    assert joined(tmp_path, text) == [30, 7]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("ward,age,pop\nAmbrel,0-14,5\nAmbrel,15+,20\nAmbrel,65+,4", "age groups.*overlap"),
        ("ward,source,pop\nAmbrel,census,5\nAmbrel,survey,6", "several rows"),
        ("ward,sex,pop\nAmbrel,F,5\nAmbrel,M,6\nAmbrel,M,6", "several rows"),
    ],
)
def test_rows_that_might_count_people_twice_are_refused(tmp_path, text, cause):
    with pytest.raises(epigui.InputError, match=cause):
        joined(tmp_path, text)


def test_a_sheet_can_be_named():
    wards, book = MORE_SAMPLES / "wards.geojson", MORE_SAMPLES / "people_sheets.xlsx"
    assert epigui.load_map(wards, people=book, sheet="adm2").terrain((9, 9)).people == 51920
    with pytest.raises(epigui.InputError, match="No column"):
        epigui.load_map(wards, people=book, sheet="adm1")


@pytest.mark.parametrize(
    ("text", "crs"),
    [
        ("Villages\n\nName;Lat;Long;Einwohner\nA;52,3;-1,5;1.200\nB;52,4;-1,6;30\nTotal;;;1.230", None),
        ("name,GPS_Longitude,GPS_Latitude,pop\nA,1°30'W,52°18'0 N,1200\nB,1.6 W,52.4N,30", None),
        ("village,lat,lon,pop\nA,52.3,-1.5,1200\nB,52.4,-1.6,30\nTotal,104.7,-3.1,1230", None),
        ("name,x,y,pop\nA,434188,266970,1200\nB,427308,278051,30", "EPSG:27700"),
    ],
)
def test_a_table_of_places_however_it_gives_positions(tmp_path, text, crs):
    source = table(tmp_path, text, crs=crs)
    assert people_by_district(source) == {"A": 1200, "B": 30}
    assert source.places[0].point == pytest.approx(source.locate(-1.5, 52.3), abs=0.01)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("code,population,households\n101,500,90\n102,700,130\n105,20,7", "no columns of latitude"),
        ("701,8.04,24.03,124\n702,8.051,24.147,83\n705,8.152,24.044,302", "no header"),
        ("name,lat,lon,pop\nA,north,24,5\nB,8,25,6", '"north".*not a coordinate'),
    ],
)
def test_a_table_is_never_taken_for_a_grid(tmp_path, text, cause):
    with pytest.raises(epigui.InputError, match=cause):
        table(tmp_path, text)


@pytest.mark.parametrize("count", [40, 2100])
def test_random_points_lose_nobody(tmp_path, count):
    random = np.random.default_rng(count)
    people = random.integers(0, 5000, count)
    positions = random.integers(0, 30, (count, 2)) / 50 + (8.2, -13.3)  # Some coincide, and some are at sea.
    rows = "".join(f"P{index},{y},{x},{people[index]}\n" for index, (y, x) in enumerate(positions))
    source = table(tmp_path, "name,lat,lon,pop\n" + rows)
    assert source.terrain((30, 30)).headcount.sum() == people.sum()
    if count < 100:
        assert list(people_by_district(source).values()) == people.tolist()


def test_a_town_within_its_district_counts_once_and_one_beyond_it_counts_too(tmp_path):
    notes = []
    source = made(
        tmp_path,
        area(24, 8, 24.2, 8.2, name="Shire", pop=900),
        feature("Point", [24.1, 8.1], name="Seat", pop=400),
        feature("Point", [24.5, 8.1], name="Outpost", pop=50),
        warn=notes.append,
    )
    assert people_by_district(source) == {"Shire": 900, "Outpost": 50}
    assert "1 of the points are not added" in " ".join(notes)


def test_villages_within_a_boundary_keep_their_people(tmp_path):
    points = [
        feature("Point", [x, 8.1], name=name, pop=n) for x, name, n in ((24.05, "A", 9000), (24.06, "B", 10))
    ]
    assert people_by_district(made(tmp_path, area(24, 8, 24.2, 8.2, name="Shire"), *points)) == {
        "A": 9000,
        "B": 10,
    }


def test_equal_neighbours_with_no_codes_are_two_districts(tmp_path):
    twins = [area(west, 8, west + 1, 9, name="Twin", pop=50) for west in (24, 25)]
    assert made(tmp_path, *twins).terrain((9, 9)).people == 100


@pytest.mark.parametrize(
    ("key", "is_total"), [("POP91", True), ("tot_pop_96", True), ("POP_64", False), ("TotPop75", False)]
)
def test_two_digits_are_a_year_unless_they_look_like_an_age(key, is_total):
    assert (population_key([{key: 5}], "it", []) == key) is is_total


def test_boundaries_with_no_people_get_the_atlass(tmp_path):
    atlas = epigui.load_map("Lubbock")
    west, south, east, north = atlas.extent
    halves = [
        area(west, south, east, north, name="Town"),
        area(east, south, east + 0.05, north, name="Fields"),
    ]
    notes = []
    source = made(tmp_path, *halves, warn=notes.append)
    people = people_by_district(source)
    assert people["Town"] == pytest.approx(atlas.terrain((20, 20)).people, rel=0.02)
    assert 0 < people["Fields"] < 0.05 * people["Town"]  # Only country people live there.
    assert (source.estimated, "estimated from the atlas" in notes[-1]) == (True, True)
    assert not made(tmp_path, *halves, population="none", warn=notes.append).has_people
    assert "made up" in notes[-1]


def test_a_ward_gets_only_its_share_of_a_city(tmp_path):
    paris = epigui.load_map("Paris").terrain((20, 20)).people
    assert 0.005 * paris < made(tmp_path, area(2.33, 48.84, 2.37, 48.87)).terrain((9, 9)).people < 0.1 * paris


@pytest.mark.parametrize(
    "text", ["People,,\n,,\n5,3,1\n4,0,6\n9,7,8", "5,3,1,\n4,0,6,\n9,7,8,", "5,3,1\n4,0,6\n9,7,8\n,,\n,,"]
)
def test_the_blank_edges_that_a_spreadsheet_leaves_are_not_sea(tmp_path, text):
    assert table(tmp_path, text).population.tolist() == [[5, 3, 1], [4, 0, 6], [9, 7, 8]]


def test_coordinates_as_text_and_accents_as_separate_letters(tmp_path):
    ring = [["24", "8"], ["24.1", "8"], ["24.1", "8.1"], ["24", "8"]]
    source = made(tmp_path, feature("Polygon", [ring], name="Fenmo\u0308or", pop="70"))
    assert people_by_district(source) == {"Fenm\u00f6or": 70}


def test_files_with_nothing_in_them_say_so(tmp_path):
    with pytest.raises(epigui.InputError, match="no rows below its header"):
        joined(tmp_path, "ward,population\n")
    (tmp_path / "a.asc").touch()
    with pytest.raises(epigui.InputError, match="is empty"):
        epigui.load_map(tmp_path / "a.asc")
