"""Words that describe a scenario, and stay true when its settings change.

A preset's or a disease's description was written for its own settings, so it is never shown unchecked.
"""

import math
import re
from functools import cache

from epigui.arrays import significant
from epigui.disease.place_defaults import IMMUNE_SHARE
from epigui.engine.differences import have_same_rule, own_differences, shared_differences
from epigui.engine.events import Seed
from epigui.engine.parameters import Parameters
from epigui.engine.scenario import Scenario
from epigui.engine.terrain import ONE_CELL
from epigui.engine.world import World
from epigui.errors import quoted
from epigui.files.diseases import all_diseases
from epigui.files.presets import all_presets
from epigui.files.projects import read_project
from epigui.models.outbreak import starts_from_present

_MAX_NAMED = 3
_OF_THE_TIMELINE = ("last day", "date of day 0")
_ON_IMMUNITY = re.compile(r" where nobody is immune(?=, with)|; elsewhere nobody is immune until you set it")
"""What the library, and the projects saved with its first release, say of measles until a share is set."""


def _listed(names: list[str]) -> str:
    if len(names) > _MAX_NAMED:
        names = [*names[:_MAX_NAMED], f"{len(names) - _MAX_NAMED} more"]
    *most, last = names
    return f"{', '.join(most)} and {last}" if most else last


@cache
def _preset_scenario(name: str) -> Scenario:
    return read_project(all_presets()[name].path).project.scenario


def _start_of(scenario: Scenario) -> Scenario:
    """Gives it with the changes of day 0 made, which is how a what-if holds a rate of its own."""
    return scenario.but(parameters=scenario.parameters_on(0))


def _changes_from(preset: Scenario, scenario: Scenario) -> list[str]:
    """In words, how its start differs from the preset's, and whether it lacks any of the preset's events."""
    shared = shared_differences(preset, scenario)
    found = [f"the {each}" for each in shared if each not in _OF_THE_TIMELINE]
    found += own_differences(_start_of(preset), _start_of(scenario))
    if lost := [each for each in preset.events if each not in scenario.events]:
        found.append("the first cases" if all(isinstance(each, Seed) for each in lost) else "the events")
    return found


def disease_description(scenario: Scenario) -> str:
    """Gives the description of the scenario's disease, and says what has been changed since it was written."""
    disease = scenario.model.disease
    if disease is None or not disease.description:
        return ""
    text = disease.description
    written_for = next((each for each in all_diseases().values() if each.description == text), disease)
    usual = scenario.but(events=()).with_disease(written_for)
    parameters = scenario.parameters_on(0)
    if parameters.disease_numbers().get(IMMUNE_SHARE):
        text = _ON_IMMUNITY.sub("", text)
    numbers = usual.parameters.disease_numbers()
    changed = [
        quoted(parameters.declaration(parameters.disease_keys[name]).label)
        for name, number in parameters.disease_numbers().items()
        if number != numbers.get(name) and name != IMMUNE_SHARE
    ]
    if not changed and set(numbers) == set(disease.values) and _has_same_course(usual, scenario):
        return text
    return f"Changed here: {_listed(changed or ['its states or arrows'])}. As first described: {text}"


def _has_same_course(usual: Scenario, scenario: Scenario) -> bool:
    """Compares their diseases, but for the share immune, which belongs to the place."""
    usual_disease = usual.model.disease
    disease = scenario.model.disease
    assert usual_disease is not None
    assert disease is not None
    immune = {name: each for name, each in disease.values.items() if name == IMMUNE_SHARE}
    alike = usual_disease.but(values=usual_disease.values | immune)
    return have_same_rule(usual.with_disease(alike, estimate_immunity=False), scenario)


def description_of(scenario: Scenario) -> str:
    """Gives the scenario's description. A preset's gives way once the settings are no longer the preset's."""
    disease = scenario.model.disease
    if disease and scenario.description == disease.description:
        return disease_description(scenario)
    for preset in all_presets().values():
        if preset.description == scenario.description:
            changes = _changes_from(_preset_scenario(preset.name), scenario)
            if changes:
                return f"Based on the preset {quoted(preset.title)}, with changes to {_listed(changes)}."
    return scenario.description


def notes_on(scenario: Scenario, parameters: Parameters) -> list[str]:
    """Gives the model's notes on these values. A disease's growth is that among the people as they start."""
    model = scenario.model
    if model.disease is None:
        return model.notes(parameters)
    if starts_from_present(scenario):  # Its growth depends on each district's immunity and contacts.
        return []
    immune = parameters.disease_numbers().get(IMMUNE_SHARE, 0)
    if immune:
        setting = f"With {100 * immune:.4g}\N{NO-BREAK SPACE}% immune"
    elif vars(parameters)["contacts"] != 1:
        setting = "With these contacts"
    elif scenario.ages:
        setting = "With these ages"
    else:
        return model.notes(parameters)
    growth = model.deterministic(World(parameters, ONE_CELL, ages=scenario.ages)).first_growth()
    what = "infections" if len(model.strains) == 1 else "infections of the first strain"
    if growth <= 1:
        return [f"{setting}, {what} tend to die out at the values shown."]
    days = significant(math.log(2) / math.log(growth), 2)
    return [f"{setting}, {what} first double in about {days:,g} days at the values shown."]
