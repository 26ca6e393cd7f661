"""Presets are project files that ship with EpiGUI, found by name. Listing them imports no model."""

import json
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from epigui.files.names import SUFFIX
from epigui.locations import RESOURCES

if TYPE_CHECKING:
    from epigui.engine.scenario import Scenario
    from epigui.files.projects import Document

DEFAULT_PRESET = "abu-dhabi"


@dataclass(frozen=True)
class Preset:
    name: str
    model: str
    title: str
    description: str
    question: str = ""
    """Only a lesson has one."""

    @property
    def path(self) -> Path:
        return RESOURCES / "presets" / f"{self.name}{SUFFIX}"

    @property
    def picture(self) -> Path:
        return RESOURCES / "gallery" / f"{self.name}.png"

    @property
    def sentence(self) -> str:
        """The first of its description."""
        return re.split(r"(?<=\.)\s", self.description)[0]


@cache
def all_presets() -> dict[str, Preset]:
    """In the order of presets/order.txt."""
    presets = []
    for name in (RESOURCES / "presets" / "order.txt").read_text(encoding="utf-8").split():
        content = json.loads((RESOURCES / "presets" / f"{name}{SUFFIX}").read_text(encoding="utf-8"))
        question = content.get("lesson", {}).get("question", "")
        presets.append(Preset(name, content["model"], content["title"], content["description"], question))
    return {preset.name: preset for preset in presets}


def first_scenario(model_name: str) -> "Scenario":
    """The model's first preset, or, if it has none, its defaults with one infection in a thousand cells."""
    from epigui.engine.scenario import Scenario
    from epigui.files.projects import read_project
    from epigui.models.registry import find_model

    model = find_model(model_name)
    for preset in all_presets().values():
        if preset.model == model.name:
            return read_project(preset.path).project.scenario
    return Scenario(
        model,
        model.parameters().changed({"initial_share": 0.001}),
        title=model.title,
        description=model.summary,
    )


def without_preset_words(scenario: "Scenario") -> "Scenario":
    """After a change of model, disease or place, of which a preset's title and description know nothing."""
    from epigui.models.registry import all_models

    presets = all_presets().values()
    models = all_models().values()
    disease = scenario.model.disease
    if scenario.title in ["", *(each.title for each in presets), *(each.title for each in models)]:
        place = scenario.map.name if scenario.map else ""
        scenario = scenario.but(title=disease.title if disease else place)
    if scenario.description in [
        "",
        *(each.description for each in presets),
        *(each.summary for each in models),
    ]:
        scenario = scenario.but(description=disease.description if disease else scenario.model.summary)
    return scenario


def is_preset(source: str) -> bool:
    """Whether `open_source` takes it for a preset or a model, and not for a file."""
    from epigui.models.registry import all_models

    return source in all_presets() or (source in all_models() and not Path(source).is_file())


def open_source(source: str | Path) -> "Document":
    """A preset by name, a model by name, or a project file."""
    from epigui.engine.project import Project
    from epigui.errors import unknown_name
    from epigui.files.projects import Document, read_project

    path = Path(source)
    if isinstance(source, str):
        if source in all_presets():
            return read_project(all_presets()[source].path)
        if is_preset(source):
            return Document(Project.of(first_scenario(source)))
        if not path.suffix and path.name == source and not path.exists():
            raise unknown_name("preset or project file", source, all_presets())
    return read_project(path)
