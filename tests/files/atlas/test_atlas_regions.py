"""States, provinces and counties: finding them, their people, their districts, and what is drawn on them."""

import csv
import json
import re

import numpy as np
import pytest
import shapely

import epigui
from epigui.errors import InputError
from epigui.files.atlas.district_names import other_names, places_holding
from epigui.files.atlas.gazetteer import gazetteer
from epigui.files.atlas.place_maps import map_of_place
from epigui.files.atlas.regions import regions
from epigui.files.atlas.search import find_place, full_name, is_ambiguous
from epigui.files.embedded_maps import embed_map, from_document


def people_by_district(name, cells=2500):
    source = epigui.load_map(name)
    terrain = source.terrain(source.grid_for(cells))
    return dict(
        zip(terrain.districts.names, terrain.districts.totals(terrain.headcount).tolist(), strict=True)
    )


@pytest.mark.parametrize(
    ("text", "name", "code", "millions"),
    [
        ("Texas", "Texas", "US", 29),
        ("Bayern", "Bavaria", "DE", 13.1),
        ("Lombardia", "Lombardy", "IT", 10.1),
        ("Sicilia", "Sicily", "IT", 5),
        ("England", "England", "GB", 56.5),
        ("Kerala", "Kerala", "IN", 35.7),
        ("Nord-Kivu", "North Kivu", "CD", 8.1),
        ("Punjab, Pakistan", "Punjab", "PK", 127.7),
        ("Cook County, Illinois", "Cook County", "US", 5.2),
    ],
)
def test_a_region_opens_with_its_people(text, name, code, millions):
    """From the censuses of England and Pakistan, an estimate for 2020 in North Kivu, and else Johns Hopkins' table."""
    source = epigui.load_map(text)
    assert (source.name, source.country, find_place(text).kind) == (name, code, "region")
    assert source.terrain((50, 50)).headcount.sum() == find_place(text).people
    assert find_place(text).people == pytest.approx(millions * 1e6, rel=0.12)


@pytest.mark.parametrize(("name", "millions"), [("Sydney", 5.3), ("Hong Kong, HK", 7.5), ("Manila", 13.5)])
def test_a_city_has_neither_its_districts_twice_nor_only_its_listed_towns(name, millions):
    assert epigui.load_map(name).terrain((30, 30)).people == pytest.approx(millions * 1e6, rel=0.12)


def test_every_outline_is_sound():
    table = regions()
    shapes = list(map(table.shape, np.flatnonzero(~table.is_group).tolist()))
    assert shapely.is_valid(shapes).all()
    assert shapely.area(shapes).min() > 0


def test_each_countrys_provinces_add_up_to_it_and_hold_their_towns():
    table = regions()
    is_province = ~table.is_county & ~table.is_group
    totals = np.bincount(table.country[is_province], table.people[is_province], len(gazetteer().countries))
    for country, total in zip(gazetteer().countries, totals, strict=True):
        assert total == country["people"] or not country["provinces"]
    assert table.rural_people.min() >= 0


@pytest.mark.parametrize(
    ("text", "name", "kind"),
    [
        ("Madrid", "Madrid", "town"),
        ("Napoli", "Naples", "town"),
        ("New York", "New York City", "town"),
        ("Houston", "Houston", "town"),
        ("Hyderabad, Sindh", "Hyderabad", "town"),
        ("New York State", "New York", "region"),
        ("Lagos State", "Lagos", "region"),
        ("Provincia di Milano", "Milan", "region"),
        ("Lisbon (region)", "Lisbon", "region"),
        ("Cook, GA", "Cook County", "region"),
        ("17031", "Cook County", "region"),
        ("DE-BY", "Bavaria", "region"),
        ("Georgia, USA", "Georgia", "region"),
        ("Georgia", "Georgia", "country"),
    ],
)
def test_a_region_is_told_from_its_namesakes(text, name, kind):
    place = find_place(text)
    assert (place.name, place.kind) == (name, kind)


@pytest.mark.parametrize(
    ("text", "some"),
    [
        ("Punjab", {"Punjab, Pakistan", "Punjab, India"}),
        ("Korea", {"South Korea", "North Korea"}),
        ("Washington County", {"Washington County, Oregon, United States"}),
        ("Cook County", {"Cook County, Illinois, United States", "Cook County, Georgia, United States"}),
        (
            "Harris County, US",
            {"Harris County, Texas, United States", "Harris County, Georgia, United States"},
        ),
    ],
)
def test_an_ambiguous_name_lists_its_candidates(text, some):
    with pytest.raises(InputError, match="Several places") as refused:
        epigui.load_map(text)
    assert some <= set(re.findall(r'\n  "(.*)"', str(refused.value)))


@pytest.mark.parametrize(
    ("text", "kind", "other"),
    [
        ("Georgia", "country", "Georgia, United States"),
        ("Washington", "town", "Washington State, United States"),
    ],
)
def test_a_released_name_opens_what_it_did_and_names_its_namesake(text, kind, other):
    remarks = []
    assert find_place(text, remarks.append).kind == kind
    assert f'"{other}"' in remarks[0]
    assert is_ambiguous(text)


def test_any_region_is_found_again_by_its_full_name():
    table = regions()
    for number in np.random.default_rng(1).integers(len(table.people), size=40).tolist():
        place = table.place(number)
        if gazetteer().country_of(place)["provinces"] != [number]:
            assert find_place(full_name(place)) == place


def test_the_command_line_gives_each_places_kind(cli):
    rows = list(csv.DictReader(cli("places", "Georgia")[1].splitlines()))
    assert [(row["country"], row["kind"]) for row in rows[:2]] == [
        ("Georgia", "country"),
        ("United States", "region"),
    ]


def test_a_countrys_districts_are_its_provinces_on_any_grid():
    coarse = people_by_district("DR Congo", cells=400)
    assert coarse == people_by_district("DR Congo")
    assert len(coarse) == 11
    assert coarse["North Kivu"] == find_place("North Kivu").people
    assert coarse["Kinshasa"] > 12e6


def test_a_states_districts_are_its_counties_on_one_landmass():
    source = epigui.load_map("Kansas")
    assert len(source.district_names) == 105
    assert len(source.coast) == 1
    assert {"20173", "Sedgwick"} <= set(other_names(source)[source.district_names.index("Sedgwick County")])


def test_a_place_can_be_divided_otherwise():
    people = people_by_district("Italy by region")
    assert len(people) == 20
    assert people["Lombardy"] == find_place("Lombardy").people
    with pytest.raises(InputError, match='Did you mean "Germany"'):
        find_place("Germany by county")


def test_the_districts_of_new_york_are_its_boroughs():
    people = people_by_district("New York")
    assert people["Brooklyn"] == pytest.approx(2.6e6, rel=0.12)
    assert people["Manhattan"] == pytest.approx(1.6e6, rel=0.12)


@pytest.mark.parametrize(
    ("name", "twin"), [("Kinshasa", "Brazzaville"), ("Brazzaville", "Kinshasa"), ("Goma", "Gisenyi")]
)
def test_twin_cities_keep_to_their_own_sides_of_the_border(name, twin):
    source = epigui.load_map(name)
    terrain = source.terrain((50, 50))
    x, y = source.most_populous_point
    assert terrain.districts.name_at(int(y * 50) * 50 + int(x * 50)) == name
    people = people_by_district(name)
    for _, side in source.areas:
        assert side.population / 3 < people[name if side.main else twin] <= side.population
    smaller = min(map(find_place, (name, twin)), key=lambda each: each.people)
    assert 0.8 < people[smaller.name] / smaller.people < 2
    assert "border" in source.scenery


def test_what_a_map_lacks_is_said():
    remarks = []
    epigui.load_map("Portugal", warn=remarks.append)
    assert re.search("left out .* (Madeira, Azores|Azores, Madeira)", remarks[-1])
    epigui.load_map("Kenya", warn=remarks.append)
    assert "may be out of date" in remarks[-1]


def test_rivers_and_roads_are_drawn_where_they_run_and_change_no_run():
    source = epigui.load_map("Bavaria")
    regensburg = shapely.Point(12.10, 49.02)
    assert source.scenery["river"].distance(regensburg) < 0.03  # The Danube
    assert source.scenery["road"].distance(regensburg) < 0.05
    assert source.scenery["border"].distance(shapely.Point(13.47, 48.57)) < 0.05  # Passau
    assert source.terrain((50, 50)).pathways.stretches.size == 0


@pytest.mark.parametrize("name", ["Lombardy", "Goma"])
def test_a_map_comes_back_whole_from_its_file(name):
    source = epigui.load_map(name)
    document = json.loads(json.dumps(embed_map(source)))
    assert from_document(document) == source
    assert other_names(from_document(document)) == other_names(source)
    document["epigui"]["scenery"]["road"] = {"type": "Point", "coordinates": "x"}
    with pytest.raises(InputError, match="roads or borders are damaged"):
        from_document(document)


@pytest.mark.parametrize(
    ("names", "place", "matched"),
    [
        (["Milano", "IT-BG", "Provincia di Brescia", "LO", "Unknown"], "Lombardy, Italy", 4),
        (["Milan", "Roma", "Napoli"], "Italy", 3),
        (["Lombardia", "Sicilia", "Valle d'Aosta", "Toscana"], "Italy by region", 4),
        (["Harris", "Travis", "Lubbock", "Washington"], "Texas, United States", 4),
        (["6037", "17031", "48201"], "United States by county", 3),
        (["TX", "NY", "CA", "WA"], "United States", 4),
    ],
)
def test_names_of_districts_lead_to_their_place(names, place, matched):
    best = places_holding(names)[0]
    assert (full_name(best.place), best.matched) == (place, matched)
    assert find_place(place) == best.place


def test_names_of_no_place_lead_nowhere():
    assert (
        places_holding(["Ward A", "Ward B", "Milano"])
        == places_holding(["1", "2", "3", ""])
        == places_holding([])
        == []
    )


def test_a_frame_that_cuts_a_region_has_the_people_on_its_side():
    place = find_place("Kerala")
    halves = [place.frame._replace(north=10.3), place.frame._replace(south=10.3)]
    people = [map_of_place(place, each).people_in_areas for each in halves]
    assert sum(people) == pytest.approx(place.people, rel=0.03)
    assert min(people) > 0.3 * place.people
