"""The public functions that load, run and save one scenario."""

import os
import warnings
from pathlib import Path

from epigui.engine.project import Project
from epigui.engine.result import Result
from epigui.engine.scenario import Scenario
from epigui.experiments.runs import result_of, simulate
from epigui.experiments.tracing import check_rt, traced
from epigui.files.diseases import all_diseases
from epigui.files.presets import all_presets, open_source
from epigui.files.projects import Document, write_project
from epigui.files.tables import Table, save_tables


def presets() -> list[str]:
    """Lists the names that `load` takes.

    >>> "abu-dhabi" in epigui.presets()
    True
    """
    return list(all_presets())


def diseases() -> list[str]:
    """Lists the names that `load_disease` takes.

    >>> epigui.diseases()[0]
    'seir'
    """
    return list(all_diseases())


def load(source: str | os.PathLike[str], branch: str | None = None) -> Scenario:
    """Loads the scenario of a preset or of a project file.

    source: a preset's name, or a path.
    branch: a branch of the project; by default the one last shown.

    >>> epigui.load("abu-dhabi").days
    360
    """
    project = load_document(source).project
    return (project if branch is None else project.switched(branch)).scenario


def load_document(source: str | os.PathLike[str]) -> Document:
    document = open_source(source if isinstance(source, str) else Path(source))
    for warning in document.warnings:
        warnings.warn(warning, stacklevel=3)
    return document


def save(scenario: Scenario, path: str | os.PathLike[str]) -> None:
    """Writes the scenario as a project file, which the window opens.

    >>> epigui.save(epigui.load("sars-paper").but(days=30), "short.epigui")
    >>> epigui.load("short.epigui").days
    30
    """
    write_project(Path(path), Document(Project.of(scenario)))


def run(
    scenario: Scenario,
    seed: int | None = None,
    *,
    run: int = 0,
    rt: bool = False,
    provenance: bool = False,
    threads: int | None = None,
) -> Result:
    """Runs a scenario once, to its last day.

    seed: in place of the scenario's own.
    run: which run of an ensemble. Run 0 is the one that the window shows.
    rt, provenance: add the columns `rt` and `seed`.
    threads: how many to use. The result is the same for any number.

    >>> result = epigui.run(epigui.load("sars-paper").but(days=3), seed=7)
    >>> result.table["day"].tolist()
    [0, 1, 2, 3]
    """
    if rt:
        check_rt(scenario, "rt=True")
    result = result_of(simulate(scenario if seed is None else scenario.but(seed=seed), run, threads))
    return traced(result, rt, provenance)


def save_csv(table: Table, path: str | os.PathLike[str], *, european: bool = False) -> None:
    """Writes a run's or an experiment's table, as the command line does.

    european: semicolons and decimal commas.

    >>> epigui.save_csv(epigui.run(epigui.load("sars-paper").but(days=3), provenance=True).table, "run.csv")
    >>> Path("run.csv").read_text().splitlines()[0].split(",")[-1]
    'seed'
    """
    save_tables(Path(path), [table], european)
