"""The functions that `import epigui` offers."""

import os
import warnings
from pathlib import Path
from typing import Any

from epigui.engine.cases import Cases
from epigui.engine.project import Project
from epigui.engine.result import Result
from epigui.engine.scenario import Scenario
from epigui.experiments.runs import result_of, simulate
from epigui.files.cases.choices import Choices, Findings
from epigui.files.cases.reader import CaseFile
from epigui.files.presets import all_presets, open_source
from epigui.files.projects import Document, write_project


def presets() -> list[str]:
    return list(all_presets())


def load(source: str | os.PathLike[str], branch: str | None = None) -> Scenario:
    """A preset by name, or a project file's scenario: the named branch, or else the one last shown."""
    document = open_source(source if isinstance(source, str) else Path(source))
    for warning in document.warnings:
        warnings.warn(warning, stacklevel=2)
    return (document.project if branch is None else document.project.switched(branch)).scenario


def load_cases(path: str | os.PathLike[str], **choices: Any) -> Cases:
    """Reported cases, for `scenario.but(cases=...)`. The choices are the options of `epigui cases`."""
    if isinstance(choices.get("date"), str):
        choices["date"] = tuple(choices["date"].split(","))
    choices["where"] = tuple(dict(choices.get("where", ())).items())
    chosen, findings = Choices(**choices), Findings()
    cases = CaseFile.open(Path(path), chosen).read(chosen, findings)
    for warning in findings.warnings:
        warnings.warn(warning, stacklevel=2)
    return cases


def save(scenario: Scenario, path: str | os.PathLike[str]) -> None:
    write_project(Path(path), Document(Project.of(scenario)))


def run(scenario: Scenario, seed: int | None = None, *, run: int = 0, threads: int | None = None) -> Result:
    """One run, to the scenario's last day. Run 0 is the one that the window shows."""
    return result_of(simulate(scenario if seed is None else scenario.but(seed=seed), run, threads))
