"""Project files: one versioned JSON document. docs/files.md describes it."""

import datetime
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from epigui.engine.cases import Cases
from epigui.engine.errors import InputError, explain, quoted
from epigui.engine.events import MOST_DAYS, Event
from epigui.engine.project import MOST_BRANCHES, Branch, Project
from epigui.engine.scenario import MOST_EVENTS, Probe, Scenario
from epigui.files import maps
from epigui.files.atomic import write_bytes
from epigui.files.json_text import format_json, parse_json
from epigui.files.text import decode_unicode, read_bytes
from epigui.models.registry import find_model
from epigui.version import __version__

SUFFIX = ".epigui"
FORMAT_VERSION = 1
LARGEST_PROJECT = 250_000_000


@dataclass(frozen=True)
class Document:
    """A project, and where its user had got to."""

    project: Project
    day: int = 0
    reached: dict[str, int] = field(default_factory=dict)
    """The furthest day played in each branch."""
    warnings: tuple[str, ...] = ()


class _Entry(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class _BranchEntry(_Entry):
    name: str
    reached: int = Field(default=0, ge=0, le=MOST_DAYS)
    events: list[Event] = Field(default=[], max_length=MOST_EVENTS)


class _ProjectEntry(_Entry):
    format: Literal["epigui"]
    version: int
    saved_by: str = ""
    title: str = ""
    description: str = ""
    model: str
    model_revision: int
    parameters: dict[str, Any] = {}
    rows: int
    columns: int
    days: int
    seed: int
    start_date: datetime.date | None = None
    probes: list[Probe] = []
    day: int = Field(default=0, ge=0)
    active_branch: str | None = None
    branches: list[_BranchEntry] = Field(min_length=1, max_length=MOST_BRANCHES)
    cases: Cases | None = None
    map: dict[str, Any] | str | None = None


@contextmanager
def _at(name: str, place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}, {place}: {error}") from None


def _checked_entry(content: Any, name: str) -> _ProjectEntry:
    if not isinstance(content, dict) or content.get("format") != "epigui":
        raise InputError(
            f'{name} is not an EpiGUI project: it lacks "format": "epigui". Choose a {SUFFIX} file.'
        )
    version = content.get("version")
    if not isinstance(version, int | float) or not version >= 1:
        raise InputError(f'{name} has no valid "version". Put back "version": {FORMAT_VERSION}.')
    if version > FORMAT_VERSION:
        raise InputError(
            f"{name} is in format version {version}, from a newer EpiGUI; this one reads up to {FORMAT_VERSION}. "
            "Update EpiGUI to open it."
        )
    try:
        return _ProjectEntry.model_validate(content)
    except ValidationError as error:
        detail = error.errors()[0]
        place = " › ".join(
            f"number {part + 1}" if isinstance(part, int) else part[:60] for part in detail["loc"]
        )
        raise InputError(f"{name}: {place} {explain(detail)}") from None


def _shared_scenario(entry: _ProjectEntry, name: str) -> Scenario:
    with _at(name, "model"):
        model = find_model(entry.model)
    with _at(name, "parameters"):
        parameters = model.parameters().changed(entry.parameters)
    with _at(name, "map"):
        source = entry.map
        ground = (
            None
            if source is None
            else maps.bundled_map(source)
            if isinstance(source, str)
            else maps.unembed_map(source)
        )
    with _at(name, "settings"):
        return Scenario(
            model,
            parameters,
            entry.rows,
            entry.columns,
            entry.days,
            entry.seed,
            ground,
            start_date=entry.start_date,
            title=entry.title,
            description=entry.description,
            probes=tuple(entry.probes),
            cases=entry.cases,
        )


def parse_project(text: str, name: str) -> Document:
    entry = _checked_entry(parse_json(text, name, "an EpiGUI project"), name)
    shared = _shared_scenario(entry, name)
    branches = []
    for branch in entry.branches:
        with _at(name, f"branch {quoted(branch.name)}"):
            branches.append(Branch(branch.name, shared.with_events(*branch.events)))
    with _at(name, "branches"):
        project = Project(tuple(branches)).switched(entry.active_branch or branches[0].name)
    warnings = []
    if entry.model_revision != shared.model.revision:
        warnings.append(
            f"{name} was saved with revision {entry.model_revision} of the {entry.model} model, and this EpiGUI has "
            f"revision {shared.model.revision}, so its results may now differ."
        )
    reached = {branch.name: min(branch.reached, shared.days) for branch in entry.branches}
    return Document(project, min(entry.day, shared.days), reached, tuple(warnings))


def read_project(path: Path) -> Document:
    name = quoted(path.name)
    return parse_project(decode_unicode(read_bytes(path, LARGEST_PROJECT), name), name)


def format_project(document: Document) -> str:
    project, scenario = document.project, document.project.scenario
    content = {
        "format": "epigui",
        "version": FORMAT_VERSION,
        "saved_by": f"EpiGUI {__version__}",
        "title": scenario.title,
        "description": scenario.description,
        "model": scenario.model.name,
        "model_revision": scenario.model.revision,
        "parameters": scenario.parameters.model_dump(mode="json"),
        "rows": scenario.rows,
        "columns": scenario.columns,
        "days": scenario.days,
        "seed": scenario.seed,
        "start_date": scenario.start_date and scenario.start_date.isoformat(),
        "probes": [probe.model_dump(mode="json") for probe in scenario.probes],
        "day": document.day,
        "active_branch": project.branch.name,
        "branches": [
            {
                "name": branch.name,
                "reached": document.reached.get(branch.name, 0),
                "events": [event.model_dump(mode="json") for event in branch.scenario.events],
            }
            for branch in project.branches
        ],
        "cases": scenario.cases and scenario.cases.model_dump(mode="json"),
        "map": scenario.map and maps.embed_map(scenario.map),
    }
    return format_json(content) + "\n"


def write_project(path: Path, document: Document) -> None:
    content = format_project(document).encode(errors="replace")
    if len(content) > LARGEST_PROJECT:
        raise InputError(
            f"The project would be larger than {LARGEST_PROJECT // 1_000_000} MB, and could not be opened again. "
            "Use a simpler map, or delete some branches."
        )
    write_bytes(path, content)
