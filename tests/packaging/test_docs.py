import json
import re
import runpy

import pytest
import typer

from epigui.cli.commands import COMMANDS
from epigui.disease import definition
from epigui.disease.problems import problems_of
from epigui.disease.reading import disease_from
from epigui.files.projects import read_project
from epigui.models.registry import all_models
from tests.support import ROOT


def test_the_generated_pages_are_current():
    script = runpy.run_path(str(ROOT / "packaging" / "make_docs.py"))
    for path, text in script["pages"]().items():
        assert path.read_text(encoding="utf-8") == text, "run packaging/make_docs.py"


def test_every_parameter_is_listed():
    sections = (ROOT / "docs" / "reference" / "parameters.md").read_text(encoding="utf-8").split("\n## ")[1:]
    for model in all_models().values():
        (section,) = (each for each in sections if each.startswith(f"`{model.name}`"))
        missing = {name for name in model.parameters.declarations() if f"| `{name}`" not in section}
        assert missing == set(model.disease.values if model.disease else ())


def test_the_disease_page_has_a_sound_example_and_every_key():
    page = (ROOT / "docs" / "reference" / "disease-files.md").read_text(encoding="utf-8")
    (example,) = re.findall(r"```json\n(.*?)```", page, re.DOTALL)
    assert problems_of(disease_from(json.loads(example), "The example")) == []
    parts = definition.Disease.model_json_schema()
    keys = {key for part in (parts, *parts["$defs"].values()) for key in part["properties"]}
    assert {key for key in keys if f"`{key}`" not in page} == set()


@pytest.mark.filterwarnings("ignore::UserWarning")  # So small a fit warns of its wide intervals.
@pytest.mark.slow
def test_the_python_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for example in re.findall(
        r"```python\n(.*?)```",
        (ROOT / "docs" / "reference" / "scripting.md").read_text(encoding="utf-8"),
        re.DOTALL,
    ):
        exec(example, names)
    assert names["result"].last_day == 360


def test_the_manual_stays_short():
    pages = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]
    assert sum(len(page.read_text(encoding="utf-8").split()) for page in pages) <= 31_000


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_and_option_can_be_looked_up(name):
    page = (ROOT / "docs" / "reference" / "scripting.md").read_text(encoding="utf-8")
    app = typer.Typer(add_completion=False)
    app.command()(COMMANDS[name].load())
    parameters = typer.main.get_command(app).params
    options = {each for parameter in parameters for each in parameter.opts if each.startswith("--")}
    assert {name, *options} - set(re.findall(r"`([\w-]+)", page)) == set()


def test_the_example_of_a_lesson_opens(tmp_path):
    page = (ROOT / "docs" / "reference" / "files.md").read_text(encoding="utf-8")
    (example,) = re.findall(r"```json\n(.*?)```", page, re.DOTALL)
    (tmp_path / "a.epigui").write_text(example, encoding="utf-8")
    document = read_project(tmp_path / "a.epigui")
    assert not document.warnings
    assert [control.setting for control in document.project.lesson.controls] == ["day"]
