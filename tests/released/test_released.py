"""What was released keeps working. Add to the files here; never change what they already hold."""

import json
from pathlib import Path

import pytest

import epigui
from epigui.files.projects import read_project, write_project
from tests.released import epigui_sir, surface

HERE = Path(__file__).parent
PROJECT = HERE / "format-1.epigui"
VARIABLE = ("VAR_POSITIONAL", "VAR_KEYWORD")
KEYWORDS = {
    "fit": "method simulations hold_back",
    "plan": "spend budget first_day last_day escape length efficacy runs",
    "vaccine_share": "day efficacy runs",
    "load_cases": "date value where kind sheet year weeks day_first sum_repeats decimal encoding",
}
"""What the released functions took as `**settings`."""


def recorded(name):
    return json.loads((HERE / f"{name}.json").read_text(encoding="utf-8"))


def positional(arguments):
    return [each for each in arguments if each[1].startswith("POSITIONAL")]


@pytest.mark.parametrize("file", ["names", "0.2/names", "0.3/names"])
def test_python_names_and_arguments(file):
    now = surface.python_names()
    for name, before in recorded(file).items():
        assert name in now
        if before is None:
            continue
        after = {argument: default for argument, kind, default in now[name] if kind not in VARIABLE}
        order = [argument for argument, _, _ in positional(before)]
        assert [argument for argument, _, _ in positional(now[name])][: len(order)] == order, name
        for argument, kind, default in before:
            if kind not in VARIABLE:
                assert argument in after, name
                assert default in ("required", after.pop(argument)), (name, argument)
        assert "required" not in after.values(), name
    for function, keywords in KEYWORDS.items():
        assert set(keywords.split()) <= {argument for argument, _, _ in now[f"epigui:{function}"]}


@pytest.mark.parametrize("file", ["flags", "0.2/flags", "0.3/flags"])
def test_commands_and_flags(file):
    now = surface.flags()
    for command, flags in recorded(file).items():
        assert set(flags) <= set(now[command]), command


PRESETS = recorded("presets") | recorded("0.2/presets")


@pytest.mark.parametrize("preset", PRESETS)
def test_each_preset_gives_the_same_bytes(cli, preset):
    before = PRESETS[preset]
    text = cli("run", preset)[1]
    assert (text.splitlines()[0], text.splitlines()[-1]) == (before["columns"], before["last_row"])
    assert surface.digest(text) == before["digest"]
    assert set(before["parameters"]) <= set(dict(epigui.load(preset).parameters))


@pytest.mark.parametrize(
    ("preset", "option", "columns"),
    [
        ("abu-dhabi", "--probes", "probe,arrival_day,arrival_date"),
        (
            "abu-dhabi",
            "--grid",
            "row,column,longitude,latitude,state,depth,susceptible,recovered,i0,i1,i2,cpv,arrival_day",
        ),
        ("sars-paper", "--grid", "row,column,state,since_day,arrival_day"),
        ("h1n1-us", "--grid", "row,column,state,since_day,resistance,arrival_day"),
        ("sis-random", "--grid", "row,column,level,infected_share,arrival_day"),
    ],
)
def test_the_columns_of_other_tables(cli, tmp_path, preset, option, columns):
    cli("run", preset, "--days", 2, option, tmp_path / "table.csv")
    assert (tmp_path / "table.csv").read_text(encoding="utf-8").splitlines()[0] == columns


@pytest.mark.parametrize("saved_again", [False, True])
def test_a_format_1_project_opens_whole(cli, tmp_path, saved_again):
    path = PROJECT
    if saved_again:
        path = tmp_path / "again.epigui"
        write_project(path, read_project(PROJECT))
    document = read_project(path)
    assert (document.project.branch.name, document.day) == ("Cordon", 7)
    assert document.reached == {"Baseline": 24, "Cordon": 12}
    assert document.project.scenario.probes[0].name == "School"
    assert len(document.project.scenario.cases.values) == 25
    for branch, digest in recorded("branches").items():
        assert surface.digest(cli("run", path, "--branch", branch)[1]) == digest
    for kind, before in recorded("experiments").items():
        outcome = document.experiments[kind].outcome
        assert set(before["members"]) <= set(surface.members_of(outcome))
        assert set(before["summary"]) <= set(outcome.summary or ())
        for name, table in before["tables"].items():
            assert surface.digest(surface.csv_of(outcome.tables[name], table["columns"])) == table["digest"]


def test_the_example_plug_in_as_it_was_released():
    model = epigui_sir.Sir()
    zones = tuple(
        each
        for each in read_project(PROJECT).project.scenario.events
        if each.kind in ("quarantine", "vaccination")
    )
    scenario = epigui.Scenario(model, model.parameters(initial_share=0.01), 20, 30, 25, events=zones)
    table = epigui.run(scenario).table
    assert table["cumulative_infections"][-1] == 294
    assert surface.digest(surface.csv_of(table)) == "eb58370ee2f38b22daa2"
