"""Project files: one versioned JSON document. docs/reference/files.md describes it."""

import datetime
import hashlib
import json
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from epigui.disease.reading import disease_from
from epigui.engine.events import MAX_DAYS, Event
from epigui.engine.events.ranges import MAX_RANGES, ValueRange
from epigui.engine.lessons.lesson import Lesson
from epigui.engine.posterior import PosteriorValue
from epigui.engine.preflight import is_alike_in
from epigui.engine.project import MAX_BRANCHES, Branch, Project
from epigui.engine.reported.cases import Cases
from epigui.engine.reported.district_reports import DistrictReports
from epigui.engine.scenario import MAX_EVENTS, MAX_SERIES, Probe, Scenario
from epigui.engine.terrain import Map
from epigui.errors import InputError, explain, quoted, unknown_name
from epigui.experiments.experiment import Experiment
from epigui.experiments.keeping import MAX_EXPERIMENTS, MAX_KEPT_VALUES, main_experiments
from epigui.experiments.lessons.controls import why_faulty
from epigui.files.atomic import write_bytes
from epigui.files.embedded_maps import bundled_map, embed_map, unembed_map
from epigui.files.json_text import format_json, parse_json
from epigui.files.names import SUFFIX as SUFFIX
from epigui.files.packed_arrays import PackedArray, checksum, pack_arrays, unpack_arrays
from epigui.files.text import decode_unicode, read_bytes
from epigui.interventions import all_interventions
from epigui.models.registry import find_model
from epigui.people.ages import Ages
from epigui.version import __version__

FORMAT_VERSION = 3
LARGEST_PROJECT = 250_000_000


@dataclass(frozen=True)
class Document:
    """A project, and where its user had got to."""

    project: Project
    day: int = 0
    reached: dict[str, int] = field(default_factory=dict)
    """The furthest day played in each branch."""
    warnings: tuple[str, ...] = ()
    experiments: Mapping[str, Experiment] = field(default_factory=dict)
    """Of each kind, the latest that is finished, or else the latest."""
    other_experiments: tuple[Experiment, ...] = ()
    fingerprint: str = field(default="", compare=False)
    """Of the file that it was read from."""

    @property
    def all_experiments(self) -> list[Experiment]:
        return [*self.other_experiments, *self.experiments.values()]

    def holding(self, experiments: Sequence[Experiment]) -> "Document":
        main = main_experiments(experiments)
        others = tuple(each for each in experiments if each is not main[each.design.kind])
        return replace(self, experiments=main, other_experiments=others)


class _Entry(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class _BranchEntry(_Entry):
    name: str
    reached: int = Field(default=0, ge=0, le=MAX_DAYS)
    events: list[Event] = Field(default=[], max_length=MAX_EVENTS)
    settings: dict[str, Any] = {}
    """Those of `_SettingsEntry` in which it differs from the project's."""


class _ExperimentEntry(_Entry):
    design: dict[str, Any]
    finished: bool
    runs_done: int = Field(ge=0)
    project: dict[str, Any]
    """As it was when the experiment began."""
    shares_map: bool = False
    results: dict[str, PackedArray]
    checksum: str


class _SettingsEntry(_Entry):
    title: str = ""
    description: str = ""
    model: str
    model_revision: int
    disease: dict[str, Any] | None = None
    parameters: dict[str, Any] = {}
    rows: int
    columns: int
    days: int
    seed: int
    start_date: datetime.date | None = None
    probes: list[Probe] = []
    cases: Cases | None = None
    more_cases: list[Cases] = Field(default=[], max_length=MAX_SERIES)
    district_reports: DistrictReports | None = None
    doubt: list[PosteriorValue] = Field(default=[], max_length=MAX_EVENTS)
    beds: int | None = None
    ages: Ages | None = None
    ranges: list[ValueRange] = Field(default=[], max_length=MAX_RANGES)
    map: dict[str, Any] | str | None = None


class _ProjectEntry(_SettingsEntry):
    format: Literal["epigui"]
    version: int
    saved_by: str = ""
    day: int = Field(default=0, ge=0)
    active_branch: str | None = None
    lesson: Lesson | None = None
    branches: list[_BranchEntry] = Field(min_length=1, max_length=MAX_BRANCHES)
    experiments: list[_ExperimentEntry] = Field(default=[], max_length=MAX_EXPERIMENTS)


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
    all_interventions()  # Their kinds must be known before their events are read.
    with _validating(name):
        return _ProjectEntry.model_validate(content)


@contextmanager
def _validating(name: str) -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        detail = error.errors()[0]
        place = " › ".join(
            f"number {part + 1}" if isinstance(part, int) else part[:60] for part in detail["loc"]
        )
        raise InputError(f"{name}: {place} {explain(detail)}") from None


def _shared_scenario(entry: _SettingsEntry, name: str) -> Scenario:
    with _at(name, "model"):
        model = find_model(entry.model)
    if entry.disease is not None:
        disease = disease_from(entry.disease, f"The disease in {name}")
        with _at(name, "disease"):
            model = model.with_disease(disease)
    with _at(name, "parameters"):
        parameters = model.parameters().changed(entry.parameters)
    with _at(name, "map"):
        ground = None
        if entry.map is not None:
            ground = bundled_map(entry.map) if isinstance(entry.map, str) else unembed_map(entry.map)
    with _at(name, "settings"):
        return Scenario(
            model,
            parameters,
            rows=entry.rows,
            columns=entry.columns,
            days=entry.days,
            seed=entry.seed,
            map=ground,
            start_date=entry.start_date,
            title=entry.title,
            description=entry.description,
            probes=tuple(entry.probes),
            cases=entry.cases,
            more_cases=tuple(entry.more_cases),
            district_reports=entry.district_reports,
            doubt=tuple(entry.doubt),
            beds=entry.beds,
            ages=entry.ages,
            ranges=tuple(entry.ranges),
        )


def _own_scenario(entry: _ProjectEntry, branch: _BranchEntry, shared: Scenario, name: str) -> Scenario:
    if not branch.settings:
        return shared
    inherited = {key: getattr(entry, key) for key in _SettingsEntry.model_fields} | {"map": None}
    with _validating(name):
        own = _SettingsEntry.model_validate(inherited | branch.settings)
    scenario = _shared_scenario(own, name)
    return scenario if "map" in branch.settings else scenario.but(map=shared.map)


def _project(entry: _ProjectEntry, shared: Scenario, name: str) -> Project:
    branches = []
    for branch in entry.branches:
        place = f"branch {quoted(branch.name)}"
        scenario = _own_scenario(entry, branch, shared, f"{name}, {place}")
        with _at(name, place):
            branches.append(Branch(branch.name, scenario.with_events(*branch.events)))
    with _at(name, "branches"):
        project = Project(tuple(branches), lesson=entry.lesson)
        project = project.switched(entry.active_branch or branches[0].name)
    for control in entry.lesson.controls if entry.lesson else ():
        with _at(name, f"control {quoted(control.label)}"):
            project.switched(control.branch or project.branch.name)
    return project


def _experiment(entry: _ExperimentEntry, ground: Map | None, name: str) -> Experiment:
    inner = _checked_entry(entry.project, name)
    shared = _shared_scenario(inner, name)
    project = _project(inner, shared.but(map=ground) if entry.shares_map else shared, name)
    from epigui.files.designs import DESIGNS  # The fits are slow to import.

    with _at(name, "design"):
        kind = str(entry.design.get("kind"))
        if kind not in DESIGNS:
            raise unknown_name("kind of experiment", kind, DESIGNS)
        design = DESIGNS[kind].checked(entry.design)
    with _at(name, "results"):
        arrays = unpack_arrays(entry.results, shared.rows * shared.columns)
    return Experiment(design, project, inner.model_revision, arrays, entry.runs_done, entry.finished)


def parse_project(text: str, name: str) -> Document:
    content = parse_json(text, name, "an EpiGUI project")
    entry = _checked_entry(content, name)
    shared = _shared_scenario(entry, name)
    project = _project(entry, shared, name)
    values = sum(math.prod(array.shape) for each in entry.experiments for array in each.results.values())
    if values > MAX_KEPT_VALUES:
        raise InputError(
            f"The experiments in {name} hold over {MAX_KEPT_VALUES:,} numbers. Delete some from the file."
        )
    # An edit can leave a control with nothing to set, and such a project must still open.
    faults = (why_faulty(project, each) for each in (project.lesson.controls if project.lesson else ()))
    warnings = [f"{name}: {fault}" for fault in faults if fault]
    experiments = []
    for number, (each, raw) in enumerate(
        zip(entry.experiments, content.get("experiments", []), strict=True), 1
    ):
        if each.checksum == checksum(raw):
            experiments.append(_experiment(each, shared.map, f"{name}, experiment {number}"))
        else:
            warnings.append(
                f"Experiment {number} in {name} was edited or damaged, so its results cannot be trusted and were "
                "left out. Run it again, or use another copy."
            )
    reached = {}
    for saved, branch in zip(entry.branches, project.branches, strict=True):
        reached[saved.name] = min(saved.reached, branch.scenario.days)
        model = branch.scenario.model
        revision = saved.settings.get("model_revision", entry.model_revision)
        if not is_alike_in(branch.scenario, revision):
            warnings.append(
                f"{name} was saved with revision {revision} of the {model.name} model, and this EpiGUI has "
                f"revision {model.revision}, so its results may now differ."
            )
    day = min(entry.day, project.scenario.days)
    return Document(project, day, reached, tuple(dict.fromkeys(warnings))).holding(experiments)


def read_project(path: Path) -> Document:
    name = quoted(path.name)
    content = read_bytes(path, LARGEST_PROJECT, "project")
    document = parse_project(decode_unicode(content, name), name)
    return replace(document, fingerprint=hashlib.sha256(content).hexdigest())


def fingerprint_of(path: Path) -> str:
    """Changes whenever the file's content does. Empty if there is nothing to read."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    return ""


def _experiment_content(experiment: Experiment, ground: Map | None) -> dict[str, Any]:
    shares_map = ground is not None and all(
        each.scenario.map == ground for each in experiment.project.branches
    )
    project = (
        experiment.project.everywhere(lambda each: each.but(map=None)) if shares_map else experiment.project
    )
    content = {
        "design": experiment.design.model_dump(mode="json"),
        "finished": experiment.finished,
        "runs_done": experiment.runs_done,
        "project": _content(Document(project)) | {"model_revision": experiment.revision},
        "shares_map": shares_map,
        "results": pack_arrays(experiment.arrays),
    }
    # As it will be read back: text that is not valid Unicode is changed when it is written.
    return content | {"checksum": checksum(json.loads(_encoded(json.dumps(content, ensure_ascii=False))))}


def _encoded(text: str) -> bytes:
    return text.encode(errors="replace")


def _settings(scenario: Scenario) -> dict[str, Any]:
    return {
        "title": scenario.title,
        "description": scenario.description,
        "model": scenario.model.name,
        "model_revision": scenario.model.revision,
        "disease": scenario.model.disease and scenario.model.disease.content(),
        "parameters": scenario.parameters.model_dump(mode="json"),
        "rows": scenario.rows,
        "columns": scenario.columns,
        "days": scenario.days,
        "seed": scenario.seed,
        "start_date": scenario.start_date and scenario.start_date.isoformat(),
        "probes": [probe.model_dump(mode="json") for probe in scenario.probes],
        "cases": scenario.cases and scenario.cases.model_dump(mode="json"),
        "more_cases": [each.model_dump(mode="json") for each in scenario.more_cases],
        "district_reports": scenario.district_reports and scenario.district_reports.model_dump(mode="json"),
        "doubt": [each.model_dump(mode="json") for each in scenario.doubt],
        "beds": scenario.beds,
        "ages": scenario.ages and scenario.ages.model_dump(mode="json"),
        "ranges": [each.model_dump(mode="json") for each in scenario.ranges],
    }


def _branch_content(branch: Branch, document: Document, shared: dict[str, Any]) -> dict[str, Any]:
    scenario = branch.scenario
    own = {key: value for key, value in _settings(scenario).items() if value != shared[key]}
    if scenario.map != document.project.scenario.map:
        own["map"] = scenario.map and embed_map(scenario.map)
    return {
        "name": branch.name,
        "reached": document.reached.get(branch.name, 0),
        **({"settings": own} if own else {}),
        "events": [event.model_dump(mode="json") for event in scenario.events],
    }


def _content(document: Document) -> dict[str, Any]:
    project = document.project
    scenario = project.scenario
    shared = _settings(scenario)
    return {
        "format": "epigui",
        "version": FORMAT_VERSION,
        "saved_by": f"EpiGUI {__version__}",
        **(
            {"lesson": project.lesson.model_dump(mode="json", exclude_defaults=True)}
            if project.lesson
            else {}
        ),
        **shared,
        "day": document.day,
        "active_branch": project.branch.name,
        "branches": [_branch_content(branch, document, shared) for branch in project.branches],
        "experiments": [_experiment_content(each, scenario.map) for each in document.all_experiments],
        "map": scenario.map and embed_map(scenario.map),
    }


def format_project(document: Document) -> str:
    return format_json(_content(document)) + "\n"


def write_project(path: Path, document: Document) -> str:
    """Returns the new file's fingerprint."""
    experiments = document.all_experiments
    values = sum(array.size for each in experiments for array in each.arrays.values())
    if len(experiments) > MAX_EXPERIMENTS or values > MAX_KEPT_VALUES:
        raise InputError(
            f"A project keeps at most {MAX_EXPERIMENTS} experiments and {MAX_KEPT_VALUES:,} numbers. "
            "Delete some results, or use another project file."
        )
    content = _encoded(format_project(document))
    if len(content) > LARGEST_PROJECT:
        raise InputError(
            f"The project would be larger than {LARGEST_PROJECT // 1_000_000} MB, and could not be opened again. "
            "Use a simpler map, or delete some branches or experiments."
        )
    write_bytes(path, content, "project")
    return hashlib.sha256(content).hexdigest()
