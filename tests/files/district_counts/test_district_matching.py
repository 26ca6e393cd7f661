import json

import numpy as np
import pytest
import shapely

from epigui.engine.reported.district_reports import DistrictReports
from epigui.errors import InputError
from epigui.files.district_counts.matching import DistrictIndex, index_of, match_places
from epigui.files.maps import load_map
from epigui.geo.base import Extent
from epigui.geo.features import Feature
from epigui.geo.vector import VectorMap

DISTRICTS = {
    "Milano": ("Milan", "MI", "015"),
    "Forlì-Cesena": (),
    "Reggio nell'Emilia": (),
    "Bolzano/Bozen": (),
    "München": (),
    "Kansas": (),
    "Lake": ("Lake, Ohio",),
    "Lake (2)": ("Lake, Illinois",),
    "湖北": (),
}
INDEX = DistrictIndex(list(DISTRICTS), list(DISTRICTS.values()))


@pytest.mark.parametrize(
    ("name", "district"),
    [
        ("FORLI' CESENA", "Forlì-Cesena"),
        ("Milan", "Milano"),
        ("mi", "Milano"),
        ("15.0", "Milano"),
        ("Città metropolitana di Milano", "Milano"),
        ("Milan Province", "Milano"),
        ("Reggio Emilia", "Reggio nell'Emilia"),
        ("Bozen", "Bolzano/Bozen"),
        ("Muenchen", "München"),
        ("Lake County, Illinois", "Lake (2)"),
        ("湖北省", "湖北"),
    ],
)
def test_a_name_finds_its_district(name, district):
    assert INDEX.match(name).district == district


@pytest.mark.parametrize(
    ("name", "candidates"),
    [
        ("Lake", ("Lake", "Lake (2)")),
        ("Milan, Ohio", ("Milano",)),
        ("Kansas City", ()),
        ("Milamo", ()),
        ("District 15", ()),
        ("Province", ()),
    ],
)
def test_a_doubtful_name_stays_open(name, candidates):
    match = INDEX.match(name)
    assert (match.is_open, match.district, match.candidates) == (True, "", candidates)


def matching(counts, chosen=None, kind="new"):
    features = [
        Feature(shapely.box(x, 0, x + 1, 1), name, 100) for x, name in enumerate(("Ulm", "Kassel", "Bonn"))
    ]
    values = np.array(list(counts.values()), float).T
    reports = DistrictReports.of(values, kind=kind, times=tuple(range(len(values))), names=tuple(counts))
    return match_places(reports, VectorMap("Land", "", Extent(0, 0, 3, 1), features), chosen)


def test_open_names_are_named_with_their_cure():
    counts = {"Ulm": [5], "Kasel": [2], "Unknown": [3]}
    with pytest.raises(InputError, match=r'(?s)"Kasel" \("Kassel"\?\), "Unknown".*--match "Kasel=Kassel"'):
        _ = matching(counts).reports
    settled = matching(counts, {"kasel": "kassel", "*": ""})
    assert settled.reports.districts == ("Ulm", "Kassel", "")
    assert settled.remarks == [
        "Left out, with 3 of the 10 cases: Unknown.",
        "These districts of the map have no reports: Bonn.",
    ]


def test_a_town_and_its_county_are_not_added_up_unasked():
    counts = {"Kassel": [5], "Landkreis Kassel": [2]}
    assert [each.name for each in matching(counts).open] == ["Landkreis Kassel"]
    assert matching(counts, {"Landkreis Kassel": "Kassel"}).reports.new_in(["Kassel"]).tolist() == [[7]]


def test_a_renamed_place_carries_its_total_on():
    counts = {"Ulm": [5, 8, np.nan, np.nan], "Kreis Ulm": [np.nan, np.nan, 9, 12]}
    reports = matching(counts, kind="cumulative").reports
    assert reports.new_in(["Ulm"]).ravel().tolist() == [5, 3, 1, 3]
    assert reports.total.values == (5, 8, 9, 12)


def test_an_own_map_is_matched_by_its_other_properties(tmp_path):
    rows = [
        ("Lake", "Ohio", 39085),
        ("Lake", "Illinois", 17097),
        ("Cook", "Illinois", 17031),
        ("Erie", "Ohio", 39043),
    ]
    features = [
        {
            "type": "Feature",
            "properties": {"name": name, "state": state, "fips": code, "population": 7 + x},
            "geometry": shapely.geometry.mapping(shapely.box(x, 0, x + 1, 1)),
        }
        for x, (name, state, code) in enumerate(rows)
    ]
    path = tmp_path / "counties.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    index = index_of(load_map(path))
    names = ("17031", "Lake County, Illinois", "Lake, Ohio", "Ohio", "9")
    assert [index.match(name).district for name in names] == ["Cook", "Lake (2)", "Lake", "", ""]
