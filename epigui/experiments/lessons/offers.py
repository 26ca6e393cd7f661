"""The controls that a project could have as a lesson."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from epigui.arrays import significant
from epigui.engine.events import Seed
from epigui.engine.lessons.lesson import LONGEST_LABEL, MAX_CHOICES, Control
from epigui.engine.project import Project
from epigui.engine.scenario import Scenario
from epigui.errors import InputError
from epigui.experiments.lessons.controls import why_faulty
from epigui.experiments.lessons.settings import (
    Adjustable,
    adjustable_parameters,
    adjustable_settings,
    places_of,
)

_Target = tuple[str | None, str]
"""An event's name, or None for a parameter, and the setting."""
_TIMES_THE_VALUE = 3
_SMALL_SHARE = 0.05
_HIGH_END_FOR_ZERO = 30


def _adjustables(scenario: Scenario) -> dict[_Target, Adjustable]:
    found: dict[_Target, Adjustable] = {}
    for event in scenario.events:
        with suppress(InputError):
            places_of(scenario, event.label)
            settings = adjustable_settings(scenario, event)
            if isinstance(event, Seed) and event.initial:
                del settings["day"]
            found |= {(event.label, name): each for name, each in settings.items()}
    parameters = adjustable_parameters(scenario)
    for name in (*scenario.parameters.disease_keys.values(), *parameters):
        declared = scenario.parameters.declaration(name)
        is_blank = declared.blank and not parameters[name].value
        if not is_blank and not (name == "width" and scenario.map):
            found[None, name] = parameters[name]
    return found


def _usual_range(target: Adjustable, last_day: int) -> tuple[float, float]:
    value = float(target.value)
    if target.unit == "day":
        low, high = 0.0, float(last_day // 2)
    elif target.unit == "%" and not 0 < value < _SMALL_SHARE:
        low, high = 0.0, 1.0
    elif target.usual:
        low, high = target.usual
    else:
        low = significant(value / _TIMES_THE_VALUE, 1)
        high = significant(value * _TIMES_THE_VALUE, 1) or _HIGH_END_FOR_ZERO
    if isinstance(target.value, int):
        low, high = round(low), round(high)
    return max(min(low, value), target.low), min(max(high, value), target.high)


def _control(project: Project, target: _Target, found: Adjustable, branch: str | None) -> Iterator[Control]:
    """Yield the control, if it works at both ends."""
    event, setting = target
    label = f"{event}: {found.label.lower()}" if event else found.label
    fields: dict[str, Any] = {"label": label[:LONGEST_LABEL], "setting": setting, "event": event}
    if isinstance(found.value, str):
        fields["choices"] = [{"value": value, "label": text} for value, text in found.choices[:MAX_CHOICES]]
    else:
        fields["low"], fields["high"] = _usual_range(found, project.scenario.days)
    with suppress(InputError):
        control = Control.checked(fields | {"branch": branch})
        if not why_faulty(project, control):
            yield control


def possible_controls(project: Project) -> list[Control]:
    """List the controls that would work, each with a range around its value.

    Those in which the branches differ come first. A control of all branches is offered only where they agree.
    """
    by_branch = {each.name: _adjustables(each.scenario) for each in project.branches}
    differing: list[Control] = []
    shared: list[Control] = []
    single: list[Control] = []
    for target in dict.fromkeys(target for each in by_branch.values() for target in each):
        found = {name: each[target] for name, each in by_branch.items() if target in each}
        agree = len(found) == len(by_branch) and len({each.value for each in found.values()}) == 1
        if agree:
            shared += _control(project, target, next(iter(found.values())), None)
        if len(by_branch) > 1:
            for name, each in found.items():
                (single if agree else differing).extend(_control(project, target, each, name))
    return differing + shared + single
