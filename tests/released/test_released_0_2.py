"""The disease file that 217dd79 saved, and the commands that it ran, give what they gave then."""

import json
import shlex

import pytest

import epigui
from tests.released import surface
from tests.released.test_released import HERE, recorded

FOLDER = HERE / "0.2"
COMMANDS = recorded("0.2/commands")
DISEASES = recorded("0.2/diseases")


def test_a_disease_file_opens_whole():
    path = FOLDER / "disease.json"
    saved = json.loads(path.read_text(encoding="utf-8"))
    now = epigui.load_disease(path).content()
    assert now | {"version": saved["version"]} == saved


@pytest.mark.parametrize(
    "command",
    [pytest.param(each, marks=[pytest.mark.slow] if each.startswith("fit") else []) for each in COMMANDS],
)
def test_a_command_gives_its_columns_and_numbers(cli, tmp_path, monkeypatch, command):
    """Where a result may differ between processors or atlases, only its headings were recorded."""
    monkeypatch.chdir(FOLDER)
    file = tmp_path / "out.csv"
    code, output, errors = cli(*(file if word == "OUT" else word for word in shlex.split(command)))
    assert code == 0, errors
    if file.exists():
        output = file.read_text(encoding="utf-8")
    before = COMMANDS[command]
    if output.startswith("{"):
        assert set(before["headings"]) <= set(surface.headings_of(output))
    else:
        assert surface.headings_of(output)[: len(before["headings"])] == before["headings"]
    if "digest" in before:
        assert surface.digest(output) == before["digest"]


@pytest.mark.parametrize("name", DISEASES)
def test_a_library_disease_keeps_its_values_and_columns(cli, name):
    assert set(DISEASES[name]["values"]) <= set(epigui.load_disease(name).values)
    output = cli("run", "city", "--disease", name, "--size", 5, "--days", 1)[1]
    assert surface.headings_of(output) == DISEASES[name]["columns"]
