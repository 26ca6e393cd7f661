import csv
import io
import json

import pytest
import shapely

import epigui
from epigui.charts.plots.answer_plots import answer_plot
from tests.briefing.reading import plain
from tests.fitting.districts.outbreak import board, reports_of, weekly_reports


@pytest.fixture
def command(tmp_path):
    features = [
        {
            "type": "Feature",
            "properties": {"name": each.name, "population": each.population},
            "geometry": shapely.geometry.mapping(each.geometry),
        }
        for each in board().features
    ]
    (tmp_path / "map.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    table = reports_of(weekly_reports()[:4]).table
    epigui.save_csv(
        {"ward": table["district"], "week_ending": table["date"], "new_cases": table["new"]},
        tmp_path / "cases.csv",
    )
    return "fit", "city", "--map", tmp_path / "map.geojson", "--cases", tmp_path / "cases.csv", "--by", "ward"


def test_the_table_the_geojson_and_the_briefing_agree(cli, command, tmp_path, qapp):
    project = tmp_path / "fit.epigui"
    code, out, _ = cli(
        *command, "--table", "forecast", "--geojson", tmp_path / "next.geojson", "--save", project
    )
    assert code == 0
    assert out.startswith("district,week_ending,q05,q25,median,q75,q95\nWARD 0-0,2025-02-02,")
    rows = list(csv.DictReader(io.StringIO(out)))[::2]
    features = json.loads((tmp_path / "next.geojson").read_text())["features"]
    found = [each["properties"] for each in features]
    assert [(each["district"], str(each["q95"])) for each in found] == [
        (each["district"], each["q95"]) for each in rows
    ]
    assert shapely.geometry.shape(features[7]["geometry"]).equals(board().features[7].geometry)
    assert cli("report", project, "--runs", 4, "--out", tmp_path / "briefing.html")[0] == 0
    text = plain((tmp_path / "briefing.html").read_text(encoding="utf-8"))
    rising = max(found, key=lambda each: (each["chance_of_rise"], each["median"]))
    unreached = max(found, key=lambda each: each["chance_of_first_case"] or 0)
    assert f"most surely {rising['district']} from" in text
    assert f"highest in {unreached['district']} {100 * unreached['chance_of_first_case']:.0f} %" in text
    assert "It goes on spreading as the fit found" in text
    assert "Districts that are rising" in text
    assert "do not use the fitted values" not in text


def test_mistakes_name_their_cure(cli, command, tmp_path):
    for arguments, cure in (
        (command[:2] + command[4:], "Add --map"),
        (command[:4] + command[6:], "Add --cases"),
        ((*command, "--vary", "r0=1:3"), "takes only ranges for reporting_fraction and travel"),
        ((*command, "--until", "2025-01-12"), "Choose more dates"),
    ):
        code, _, errors = cli(*arguments)
        assert code == 2
        assert cure in " ".join(errors.split())


def test_an_intervention_keeps_its_date_and_day_0_flattens_no_chart(cli, command, tmp_path):
    project = tmp_path / "fit.epigui"
    code, out, _ = cli(
        *command, "--intervention", "distancing:day=2025-02-05", "--table", "rt", "--save", project
    )
    assert code == 0
    assert out.startswith("date,q05")
    scenario = epigui.load(project)
    assert str(scenario.date_of(scenario.events[-1].day)) == "2025-02-05"
    drawn = answer_plot(epigui.report(scenario, runs=4), "new_infections").curves
    assert max(each.y[0] for each in drawn if 0 in each.x[:1]) < scenario.events[0].people
