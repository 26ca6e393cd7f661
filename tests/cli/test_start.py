"""What is loaded at the start, and the pages of --help."""

import ast
import inspect
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import epigui
from epigui.cli.commands import COMMANDS
from epigui.cli.parsing import parser_of
from tests.support import COMMAND, ROOT


def python(code):
    return subprocess.run(
        [sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=True
    ).stdout


@pytest.mark.parametrize(
    ("word", "shown"), [("--help", "sensitivity"), ("presets", "abu-dhabi"), ("--version", "EpiGUI")]
)
def test_listing_imports_no_large_library(word, shown):
    environment = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    done = subprocess.run([*COMMAND, word], env=environment, capture_output=True, text=True, check=True)
    imported = set(re.findall(r"\| +(\w+)", done.stderr))
    assert shown in done.stdout
    assert "epigui" in imported
    assert (
        imported & {"numpy", "numba", "scipy", "pydantic", "pydantic_core", "PySide6", "typer", "rich"}
        == set()
    )


def test_each_public_name_is_the_one_that_type_checkers_are_told_of():
    tree = ast.parse(Path(epigui.__file__).read_text(encoding="utf-8"))
    told = {
        name.name: node.module
        for node in ast.walk(tree)
        if isinstance(node, ast.ImportFrom) and node.module.startswith("epigui")
        for name in node.names
    }
    assert told.pop("*") == "epigui.api"
    told |= {name: "epigui.api" for name, value in vars(epigui.api).items() if inspect.isfunction(value)}
    assert sorted(told) == sorted(epigui.__all__)
    for name, module in told.items():
        assert getattr(epigui, name) is getattr(sys.modules[module], name)
    with pytest.raises(AttributeError, match="no attribute 'rnu'"):
        epigui.rnu  # noqa: B018


@pytest.mark.slow
def test_names_are_there_before_their_first_use():
    assert python("import epigui; print(set(epigui.__all__) - set(dir(epigui)))") == "set()\n"
    assert python("from epigui import *; print(load('sis-random').days, Seed.__name__)") == "30 Seed\n"
    assert python("import epigui; print(epigui.engine.errors.InputError.__name__)") == "InputError\n"


@pytest.mark.parametrize("name", COMMANDS)
def test_a_page_explains_every_option_without_pythons_types(cli, name, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    code, page, _ = cli(name, "--help")
    assert code == 0
    assert page.startswith(f"Usage: epigui {name}")
    assert cli("help", name)[1] == cli(name, "-h")[1] == page
    assert not re.search(r"<\w|None|[{}]", page)
    assert max(map(len, page.splitlines())) < 80
    for each in parser_of(name).params:
        assert each.help.endswith("."), each.name
        if each.param_type_name == "option":
            term = ", ".join([*each.opts, *each.secondary_opts]) + (
                "" if each.is_flag else f" {each.metavar}"
            )
            assert re.search(f"^  {re.escape(term)}(  |$)", page, re.MULTILINE), term


@pytest.mark.parametrize("name", COMMANDS)
def test_the_overview_lists_a_command_whose_example_parses(cli, name):
    assert re.search(f"^  {name} +{re.escape(COMMANDS[name].summary)}$", cli("--help")[1], re.MULTILINE)
    context = parser_of(name).make_context(name, shlex.split(COMMANDS[name].example))
    assert context.params.get("source", "city") in (*epigui.presets(), "town.epigui")


def test_an_option_without_a_command_is_explained(cli):
    assert cli("--days", "3") == (2, "", 'Error: A command must come before "--days". See epigui --help.\n')
