import contextlib
import errno
import json
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import epigui
from epigui.files import projects
from epigui.files.projects import parse_project, read_project
from tests.support import MODELS, ROOT, any_scenario, damaged

SAMPLE = Path(__file__).with_name("format-1.epigui")
TEXT = SAMPLE.read_text(encoding="utf-8")


def test_format_1_opens_whole_and_gives_the_results_it_gave():
    document = read_project(SAMPLE)
    project = document.project
    assert (project.names, project.active, document.day, document.reached) == (
        ["Baseline", "Café =1+1"],
        1,
        12,
        {"Baseline": 40, "Café =1+1": 12},
    )
    assert [event.kind for event in project.scenario.events] == [
        "seed",
        "quarantine",
        "vaccination",
        "block",
        "pathway",
        "population",
        "erase",
        "change",
    ]
    assert (project.scenario.map.name, project.scenario.probes[0].name, document.warnings) == (
        "Two islands",
        "<b>x",
        (),
    )
    assert [epigui.run(each.scenario).table["cumulative_infections"][-1] for each in project.branches] == [
        21533,
        16698,
    ]
    assert parse_project(projects.format_project(document), "it") == document


@pytest.mark.parametrize("model", MODELS)
@given(data=st.data())
def test_any_scenario_comes_back_equal(tmp_path, model, data):
    scenario = data.draw(any_scenario(model))
    epigui.save(scenario, tmp_path / "a.epigui")
    assert epigui.load(tmp_path / "a.epigui") == scenario


def test_the_map_is_embedded(tmp_path):
    scenario = epigui.load("abu-dhabi-movement").but(days=100)
    epigui.save(scenario, tmp_path / "a.epigui")
    loaded = epigui.load(tmp_path / "a.epigui")
    assert loaded.map is not scenario.map
    assert loaded == scenario
    np.testing.assert_equal(epigui.run(loaded).table, epigui.run(scenario).table)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32"])
def test_files_saved_by_notepad_open(tmp_path, encoding):
    (tmp_path / "a.epigui").write_bytes(TEXT.replace("\n", "\r\n").encode(encoding))
    assert read_project(tmp_path / "a.epigui") == read_project(SAMPLE)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (TEXT[:700], r"ends too early, at line \d+"),
        (TEXT.replace('"rows": 20,', '"rows": 20'), r"damaged at line \d+, column 3"),
        (TEXT.replace('"rows": 20,', '"rows": 20, "rows": 30,'), '"rows" twice'),
        (TEXT.replace('"rows": 20,', ""), "rows is missing"),
        (TEXT.replace('"rows": 20', '"rows": 99999'), "rows cannot be"),
        (TEXT.replace('"version": 1', '"version": 99'), "newer EpiGUI"),
        (
            TEXT.replace('"escape": 0.2,', '"escape": 7,'),
            "branches › number 2 › events › number 2 › quarantine › escape",
        ),
        (TEXT.replace('"beta0"', '"betta0"'), 'parameters: .* Did you mean "beta0"'),
        (TEXT.replace('"pdca"', '"os.system"'), "no model called"),
        (TEXT.replace('"Polygon"', '"Polygone"'), "feature 1"),
        (TEXT.encode("cp1252", "replace"), "save it again as UTF-8"),
        ('{"type": "FeatureCollection"}', "not an EpiGUI project"),
        ("date,cases", "not an EpiGUI project"),
        ("[" * 100_000, "nests more than 32"),
        ('{"a": ' + "1" * 9000 + "}", "thousands of digits"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "bytes",
)
def test_a_bad_file_names_the_place_and_the_cause(tmp_path, content, message):
    (tmp_path / "a.epigui").write_bytes(content if isinstance(content, bytes) else content.encode())
    with pytest.raises(epigui.InputError, match=f'"a.epigui".*{message}'):
        read_project(tmp_path / "a.epigui")


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "a.epigui").open("wb") as file:
        file.truncate(projects.LARGEST_PROJECT + 1)
    with pytest.raises(epigui.InputError, match="larger than 250 MB"):
        read_project(tmp_path / "a.epigui")


@settings(max_examples=400)
@given(data=st.data(), part=st.sampled_from(["branches", "map", None]))
@pytest.mark.slow
def test_a_damaged_project_runs_or_is_explained(data, part):
    content = json.loads(TEXT)
    content = {**content, part: damaged(content[part], data)} if part else damaged(content, data)
    with contextlib.suppress(epigui.InputError):
        scenario = parse_project(json.dumps(content), "it").project.scenario
        assert epigui.run(scenario).last_day == scenario.days


@pytest.mark.parametrize(("people", "warnings"), [(300, 1), (300_000, 0)])
def test_only_a_city_that_lost_first_cases_in_revision_2_is_pointed_out(tmp_path, people, warnings):
    path = tmp_path / "town.epigui"
    epigui.save(epigui.load("city").with_parameters(people=people), path)
    text = path.read_text(encoding="utf-8").replace('"model_revision": 3', '"model_revision": 2')
    assert len(parse_project(text, "it").warnings) == warnings


def test_another_model_revision_is_pointed_out():
    document = parse_project(TEXT.replace('"model_revision": 1', '"model_revision": 0'), "it")
    assert "results may now differ" in document.warnings[0]


@pytest.mark.parametrize(
    ("broken", "code", "cure"),
    [("fsync", errno.ENOSPC, "Free some space"), ("open", errno.EROFS, "another folder")],
)
def test_a_full_disk_or_read_only_folder_leaves_the_old_file_whole(tmp_path, monkeypatch, broken, code, cure):
    def fail(*_):
        raise OSError(code, os.strerror(code))

    scenario, path = epigui.load("sars-paper"), tmp_path / "a.epigui"
    path.write_text("old")
    with monkeypatch.context() as patch:
        patch.setattr(os, broken, fail)
        with pytest.raises(epigui.InputError, match=cure):
            epigui.save(scenario, path)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


def test_a_process_killed_while_saving_leaves_a_file_that_opens(tmp_path):
    path = tmp_path / "a.epigui"
    script = "import epigui, sys\nscenario = epigui.load('abu-dhabi')\nwhile True: epigui.save(scenario, sys.argv[1])"
    with subprocess.Popen([sys.executable, "-c", script, path], cwd=ROOT) as process:
        while process.poll() is None and not path.exists():
            time.sleep(0.01)
        while process.poll() is None and not list(tmp_path.glob(".*.part")):
            pass
        process.kill()
    assert epigui.load(path) == epigui.load("abu-dhabi")
