import csv
import re

import numpy as np
import pytest

import epigui
from epigui.errors import InputError
from epigui.files.atlas.gazetteer import gazetteer
from epigui.files.atlas.search import find_place, full_name, search_places


@pytest.mark.parametrize(
    ("text", "name", "code"),
    [
        ("北京", "Beijing", "CN"),
        ("Köln", "Köln", "DE"),
        ("cologne", "Köln", "DE"),
        ("Bombay", "Mumbai", "IN"),
        (" SAO  paulo ", "São Paulo", "BR"),
        ("Lodz", "Łódź", "PL"),
        ("Venice", "Venice", "IT"),
        ("Córdoba, Spain", "Córdoba", "ES"),
        ("cordoba,España", "Córdoba", "ES"),
        ("Lagos, PT", "Lagos", "PT"),
        ("Paris, Texas", "Paris", "US"),
        ("Saint Louis, MO, USA", "St. Louis", "US"),
        ("Deutschland", "Germany", "DE"),
    ],
)
def test_a_place_is_found_by_any_of_its_spellings(text, name, code):
    place = find_place(text)
    assert (place.name, place.country_code) == (name, code)


def test_unfinished_text_finds_the_famous_place():
    assert [search_places(text)[0].name for text in ("lag", "Portu", "mumb")] == [
        "Lagos",
        "Portugal",
        "Mumbai",
    ]
    assert search_places("cordoba, sp")[0].country == "Spain"


def test_a_stray_other_name_ranks_below_towns_that_begin_so():
    found = [place.name for place in search_places("Porto", 20)]
    assert found[0] == "Porto"
    assert "Bordeaux" not in found[: found.index("Porto Alegre")]
    assert search_places("Wien")[0].name == "Vienna"


@pytest.mark.parametrize("text", ["", " ", ",", "(.*", "\\", "\0", "q" * 100_000, "Lagos, Narnia"])
def test_nonsense_is_refused_with_a_cure(text):
    assert search_places(text) == []
    with pytest.raises(InputError, match=r"no map or place.*(Did you mean|Try a larger town)"):
        find_place(text)


@pytest.mark.parametrize("text", ["Córdoba", "San Jose", "Springfield"])
def test_an_ambiguous_name_lists_candidates_that_can_be_pasted(text):
    with pytest.raises(InputError, match="Several places") as refused:
        epigui.load_map(text)
    candidates = re.findall(r'\n  "(.*)"', str(refused.value))
    assert len(set(map(find_place, candidates))) == len(candidates) > 2


def test_any_town_is_found_again_by_its_full_name():
    known = gazetteer()
    for number in np.random.default_rng(1).integers(len(known.listed), size=40).tolist():
        assert find_place(full_name(known.town(number))) == known.town(number)


def test_the_command_line_prints_matches_and_says_which_it_took(cli):
    rows = csv.DictReader(cli("places", "Lagos")[1].splitlines())
    first, second, *_ = (row for row in rows if row["kind"] == "town")
    assert list(first) == ["name", "country", "longitude", "latitude", "people", "kind"]
    assert (first["country"], second["country"]) == ("Nigeria", "Portugal")
    assert (float(first["longitude"]), float(first["latitude"])) == pytest.approx((3.4, 6.45), abs=0.05)
    code, table, errors = cli("run", "city", "--map", "Lagos", "--days", 0)
    assert code == 0
    assert "taken as Lagos, Nigeria" in errors
    assert int(next(csv.DictReader(table.splitlines()))["susceptible"]) > 15_000_000
    code, _, errors = cli("places", "Lagoss")
    assert (code, "Lagos, Nigeria" in errors) == (2, True)


def test_files_and_bundled_maps_come_before_places(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert epigui.load_map("abu-dhabi").estimated is False
    assert epigui.load_map("St. Petersburg, Russia").estimated
    (tmp_path / "Lagos").write_text(
        '{"type": "Polygon", "coordinates": [[[9, 9], [10, 9], [9, 10], [9, 9]]]}'
    )
    assert epigui.load_map("Lagos").extent.west > 8
    with pytest.raises(InputError, match=r"Lima\.geojson") as refused:
        epigui.load_map("Lima.geojson")
    assert "place" not in str(refused.value)
