"""Moves a project to another model or disease, with all that the new one can use."""

from collections import Counter
from typing import Any

from epigui.disease.definition import Disease
from epigui.engine.events import Change, Event, Seed
from epigui.engine.events.intervention import Intervention
from epigui.engine.model import Model
from epigui.engine.parameters import Parameters
from epigui.engine.project import Project
from epigui.engine.scenario import Scenario
from epigui.engine.shapes import Rectangle, centred_on
from epigui.engine.world import World
from epigui.errors import InputError, quoted
from epigui.models.disease_drafts import renamed

_MIN_FIRST_CELLS = 5
"""A lone case often dies out by chance, and leaves nothing to watch."""


def switch_model(project: Project, model: Model[Any]) -> tuple[Project, list[str]]:
    """The project under `model`, and in words the events that had to be left out.

    The rates are the model's own, since a like name need not mean a like rate. The first cases stay where
    they were. A project gets a few at random if it has none, or only a preset's lone one on a bare grid.
    """
    needs_cases = all(_needs_first_cases(branch.scenario) for branch in project.branches)
    left_out: dict[Event, str] = {}

    def switched(scenario: Scenario) -> Scenario:
        if scenario.model.name == model.name:
            return scenario
        bare = scenario.but(
            model=model, parameters=_parameters(scenario, model, needs_cases), events=(), ages=None
        ).with_country_defaults_after(scenario)
        if scenario.model.disease:
            bare = renamed(bare, scenario.model.disease, "", model.summary)
        is_seeded = any(isinstance(each, Seed) and each.enabled for each in scenario.events)
        if model.seeds_have_people and needs_cases and not is_seeded:
            bare = bare.with_events(_first_cases(bare))
        return _with_usable_events(bare, scenario, left_out)

    return project.everywhere(switched), _counted(left_out)


def switch_disease(project: Project, disease: Disease) -> tuple[Project, list[str]]:
    """The project with `disease` at its own values, and in words the events that had to be left out."""
    left_out: dict[Event, str] = {}

    def switched(scenario: Scenario) -> Scenario:
        of_disease = scenario.parameters.disease_keys.values()
        ranges = tuple(each for each in scenario.ranges if each.name not in of_disease)
        bare = scenario.but(events=(), ranges=ranges).with_disease(disease)
        if scenario.needs_ages:
            bare = bare.with_ages(scenario.ages)
        assert scenario.model.disease is not None
        bare = renamed(bare, scenario.model.disease, disease.title, disease.description)
        return _with_usable_events(bare, scenario.with_first_cases_of(disease), left_out)

    return project.everywhere(switched), _counted(left_out)


def _with_usable_events(bare: Scenario, before: Scenario, left_out: dict[Event, str]) -> Scenario:
    kept = []
    for event in before.events:
        if _can_use(bare, event):
            kept.append(event)
        elif isinstance(event, Seed) and event.initial:
            kept.append(event.but(strain=None))  # Without its first cases, nothing would happen.
        else:
            left_out[event] = _in_words(event, before)
    return bare.with_events(*kept)


def _counted(left_out: dict[Event, str]) -> list[str]:
    return [text if count == 1 else f"{text} ({count})" for text, count in Counter(left_out.values()).items()]


def _needs_first_cases(scenario: Scenario) -> bool:
    seeds = [each for each in scenario.events if isinstance(each, Seed) and each.enabled]
    if any(not each.initial for each in seeds):
        return False
    if not seeds or scenario.parameters.initial_share:
        return True
    # On a map, or beside a painting, the place of the first case means something.
    if scenario.map or any(each not in seeds and not isinstance(each, Change) for each in scenario.events):
        return False
    world = World(scenario.parameters, scenario.terrain())
    return sum(each.shape.cells(world).size for each in seeds) == 1


def _parameters(scenario: Scenario, model: Model[Any], needs_cases: bool) -> Parameters:
    usual: Parameters = model.parameters()
    terrain = scenario.terrain()
    share = scenario.parameters.initial_share
    if needs_cases:
        share = min(1, max(share, _MIN_FIRST_CELLS / max(terrain.open_count, 1)))
    for_map = model.settings_for(terrain) if scenario.map else {}
    carried = {"initial_share": share, "wrap": scenario.parameters.wrap}
    return usual.changed(
        for_map | {name: value for name, value in carried.items() if name in usual.declarations()}
    )


def _first_cases(scenario: Scenario) -> Seed:
    shape = Rectangle(corners=((0.45, 0.45), (0.55, 0.55)))
    place = centred_on(shape, scenario.map.most_populous_point) if scenario.map else shape
    return Seed(name="First cases", initial=True, shape=place)


def _can_use(scenario: Scenario, event: Event) -> bool:
    try:
        scenario.with_events(event)
    except InputError:
        return False
    return True


def _in_words(event: Event, scenario: Scenario) -> str:
    if isinstance(event, Change):
        return f"the change of {scenario.parameters.declaration(event.parameter).label.lower()}"
    if isinstance(event, Seed) and event.strain:
        return f"the seed of the strain {event.strain}"
    if isinstance(event, Intervention):
        return f"the intervention {quoted(event.label)}"
    return f"the painted {event.title.lower()}"
