"""Small, made-up stand-ins for the maps that people really have."""

import json

import pytest

import epigui
from epigui.files.placing import USUAL_CELLS, moved_to, on_map
from tests.support import ROOT

SAMPLES = ROOT / "tests" / "files" / "gis" / "samples"
EXPECTED = json.loads((SAMPLES / "expected.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_each_is_read_rightly_and_survives_saving(case, tmp_path):
    source = epigui.load_map(SAMPLES / case["file"], **case["options"])
    scenario = on_map(epigui.load("city"), source)
    if "people" in case:
        assert scenario.people == scenario.but(rows=37, columns=41).people == case["people"]
    if "names" in case:
        assert sorted(each.name for each in source.places) == case["names"]
    if "contains" in case:
        assert source.locate(*case["contains"]) == pytest.approx((0.5, 0.5), abs=0.1)
    low, high = case.get("land_share", (0.3, 1))
    assert low <= 1 - scenario.terrain().sea.mean() <= high
    assert max(source.kilometres) <= case.get("kilometres_at_most", 40)
    epigui.save(scenario, tmp_path / "a.epigui")
    assert epigui.load(tmp_path / "a.epigui").map == source


@pytest.mark.slow
def test_a_papers_preset_takes_off_on_another_map_and_says_what_became_of_the_people(cli):
    code, output, errors = cli(
        "run", "abu-dhabi", "--map", SAMPLES / "first_case.geojson", "--population", "residents"
    )
    assert code == 0
    assert int(output.splitlines()[-1].split(",")[7]) > 1000
    assert "140,005 people are only weights" in errors
    assert "are not used" in cli("run", "sars-paper", "--days", 1, "--map", SAMPLES / "districts.kml")[2]


def test_the_first_case_moves_unless_the_map_is_the_scenarios_own():
    preset, source = epigui.load("abu-dhabi"), epigui.load_map(SAMPLES / "first_case.geojson")
    assert on_map(preset, epigui.load_map("abu-dhabi")) == preset
    for moved in (on_map(preset, source), moved_to(preset, source, source.grid_for(USUAL_CELLS))):
        assert moved.events[0].shape.points == (source.most_populous_point,)
