"""The options that choose and change a scenario, which every simulating command takes."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

from typer import Argument

from epigui.cli.console import warn
from epigui.cli.options.declaring import options_under
from epigui.cli.options.interventions import intervention_in
from epigui.cli.options.runs import Threads
from epigui.engine.events import Change, is_dated_change
from epigui.engine.events.intervention import Intervention
from epigui.engine.events.ranges import range_in
from epigui.engine.preflight import check_memory
from epigui.engine.project import Project
from epigui.engine.scenario import Scenario
from epigui.errors import InputError, quoted
from epigui.experiments.grid_size import change_of_people
from epigui.files.diseases import load_disease
from epigui.files.embedded_maps import bundled_names
from epigui.files.presets import is_preset, open_source, without_preset_words
from epigui.files.projects import Document
from epigui.models.outbreak import outbreak_project
from epigui.models.place_remarks import immunity_remark, place_remarks

_option = options_under("Scenario")
Source = Annotated[
    str, Argument(metavar="SOURCE", help="Give a project file, or a name that `epigui presets` lists.")
]
Seed = Annotated[int | None, _option("N", "Use this random seed.")]
Days = Annotated[int | None, _option("N", "End the run on this day.")]
Size = Annotated[str | None, _option("N|ROWSxCOLS", "Use a grid of this many rows and columns.")]
Settings = Annotated[
    list[str] | None,
    _option(
        "NAME=VALUE",
        "Set a parameter, or give the range of an uncertain one as NAME=LOW:HIGH. `epigui variables` lists "
        "the numeric parameters.",
        "--set",
    ),
]
Changes = Annotated[
    list[str] | None, _option("DAY:NAME=VALUE", "Change a parameter from this day or date on.", "--at")
]
Interventions = Annotated[
    list[str] | None,
    _option("NAME[:KEY=VALUE,…]", "Add an intervention that `epigui interventions` lists.", "--intervention"),
]
MapFile = Annotated[
    str | None,
    _option(
        "PLACE|FILE",
        "Run on a town, region or country that `epigui places` finds, on a map file, or on the bundled map "
        "abu-dhabi. With none, run on a plain grid.",
        "--map",
    ),
]
Population = Annotated[
    str | None,
    _option(
        "PROPERTY", "Read the population from this property of the map file. With none, read no population."
    ),
]
DiseaseSource = Annotated[
    str | None,
    _option(
        "NAME|FILE", "Run the city model with a disease that `epigui diseases` lists, or with a disease file."
    ),
]
AgesSource = Annotated[
    str | None,
    _option(
        "COUNTRY|FILE",
        "Take the age structure and contact matrices from this country or file. With none, people have no "
        "ages. The default is the map's country.",
    ),
]
AgeGroups = Annotated[str | None, _option("0,5,20,50,65", "Start the age groups at these ages.")]
BranchName = Annotated[
    str | None,
    _option("NAME", "Use this branch of the project. The default is the one last shown.", "--branch"),
]


def split_assignment(text: str, option: str, form: str = "NAME=VALUE") -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        raise InputError(f"{option} cannot be {quoted(text)}. Write it as {form}.")
    return name.strip(), value.strip()


def grid_size(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"\s*([0-9]{1,12})\s*(?:[xX×]\s*([0-9]{1,12})\s*)?", text)
    if not match:
        raise InputError(
            f"--size cannot be {quoted(text)}. Write it as N or ROWSxCOLS, such as 200 or 100x150."
        )
    return int(match[1]), int(match[2] or match[1])


def _change(text: str, scenario: Scenario) -> Change:
    match = re.fullmatch(r"\s*([0-9]{1,9}|[0-9]{4}-[0-9]{2}-[0-9]{2})\s*:([^=]+)=(.*)", text)
    if not match:
        raise InputError(
            f"--at cannot be {quoted(text)}. Write it as DAY:NAME=VALUE, such as 20:moving_share=0."
        )
    day = int(match[1]) if match[1].isdecimal() else scenario.day_of(match[1])
    if day > scenario.days:
        raise InputError(
            f"--at {text} comes after the last day, {scenario.days}. Choose an earlier day, or raise --days."
        )
    return Change(day=day, parameter=match[2].strip(), value=match[3].strip())


def _with_settings(scenario: Scenario, texts: dict[str, str]) -> Scenario:
    """Passes over names that the scenario lacks, such as those of another branch's disease."""
    ranges = {name: ends for name, text in texts.items() if (ends := range_in(text))}
    scenario = scenario.with_known_parameters({name: texts[name] for name in texts if name not in ranges})
    for name in filter(scenario.has_parameter, texts):
        if name in ranges:
            scenario = scenario.with_range(name, *ranges[name])
        else:
            scenario = scenario.with_typed(name, texts[name])
    return scenario


def _warn_of_overrides(scenario: Scenario, names: Collection[str]) -> None:
    for event in scenario.schedule.get(0, []):
        if is_dated_change(event) and event.parameter in names:
            warn(f"This branch changes {event.parameter} on day 0, which overrides --set. Use --at instead.")


@dataclass(frozen=True)
class ScenarioOptions:
    source: Source
    seed: Seed = None
    days: Days = None
    size: Size = None
    settings: Settings = None
    changes: Changes = None
    map_file: MapFile = None
    branch: BranchName = None
    threads: Threads = None
    disease: DiseaseSource = None
    population: Population = None
    interventions: Interventions = None
    ages: AgesSource = None
    age_groups: AgeGroups = None

    @cached_property
    def document(self) -> Document:
        return open_source(self.source)

    def project(self, with_usual_response: bool = True) -> Project:
        document = self.document
        for warning in document.warnings:
            warn(warning)
        project = document.project
        is_new_outbreak = self.disease is not None and is_preset(self.source) and len(project.branches) == 1
        if self.branch is not None and not is_new_outbreak:
            project = project.switched(self.branch)
        return self.adjusted(project, is_new_outbreak and with_usual_response)

    def interventions_in(self, scenario: Scenario) -> list[Intervention]:
        return [intervention_in(text, scenario) for text in self.interventions or ()]

    def _with_responses(self, preset: Project) -> Project:
        """Adds the usual response as a branch, and then lets --branch choose."""
        try:
            project = outbreak_project(preset.scenario)
        except InputError as error:
            warn(f"The usual response is left out. {error}")
            project = preset
        return (
            project if self.branch is None or self.branch in preset.names else project.switched(self.branch)
        )

    def _with_disease_and_place(self, project: Project) -> Project:
        # The atlas and the readers of files are slow to import.
        from epigui.cli.options.ages import with_chosen_ages
        from epigui.files.maps import load_map
        from epigui.files.placing import on_map, with_country_found

        if self.disease is not None:
            disease = load_disease(self.disease)
            project = project.everywhere(
                lambda scenario: without_preset_words(with_country_found(scenario.with_disease(disease)))
            )
        if self.population is not None and self.map_file in (None, "none"):
            raise InputError(
                "--population names a property of a map file. Give --map too, or use --set people=N."
            )
        if self.map_file is not None:
            ground = None if self.map_file == "none" else load_map(self.map_file, self.population, warn)
            project = project.everywhere(lambda scenario: on_map(scenario, ground))
        if self.ages is not None or self.age_groups is not None:
            project = with_chosen_ages(project, self.ages, self.age_groups)
        return project

    def adjusted(self, project: Project, is_new_outbreak: bool = False) -> Project:
        """Applies the options: --at and --intervention to the chosen branch, and the others to all."""
        chosen = (self.disease, self.population, self.map_file, self.ages, self.age_groups)
        if any(each is not None for each in chosen):
            project = self._with_disease_and_place(project)
        fields = {
            name: value for name, value in (("seed", self.seed), ("days", self.days)) if value is not None
        }
        if self.size is not None:
            fields["rows"], fields["columns"] = grid_size(self.size)
        values = dict(split_assignment(text, "--set") for text in self.settings or ())
        before = project.scenario
        for name in values:
            before.parameters.key_of(name)  # Refuses a name that the branch chosen lacks.
        project = project.everywhere(lambda scenario: _with_settings(scenario.but(**fields), values))
        if is_new_outbreak:
            project = self._with_responses(project)
        scenario = project.scenario
        if self.map_file not in (None, *bundled_names()):
            from epigui.files.placing import use_of_people

            check_memory(scenario)
            if remark := use_of_people(scenario):
                warn(remark)
        _warn_of_overrides(scenario, values)
        scenario = scenario.with_events(*(_change(text, scenario) for text in self.changes or ()))
        scenario = scenario.with_events(*self.interventions_in(scenario))
        if scenario.shape != before.shape:
            check_memory(scenario)
            if remark := change_of_people(before, scenario):
                warn(remark)
        for remark in place_remarks(scenario):
            is_immunity = remark == immunity_remark(scenario)
            warn(f"{remark} To give your own, use --set immune_share=SHARE." if is_immunity else remark)
        return project.with_scenario(scenario)
