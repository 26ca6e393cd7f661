"""The parameters and the settings of events that a control can set, in one scenario."""

import math
from dataclasses import dataclass
from typing import get_args

from epigui.disease.definition import plain_words
from epigui.engine.events import Change, Event
from epigui.engine.events.intervention import Intervention
from epigui.engine.parameters import Declaration
from epigui.engine.scenario import Scenario
from epigui.errors import InputError, quoted, unknown_name
from epigui.experiments.shares import is_in_per_cent
from epigui.experiments.varying.ranges import limits_of
from epigui.experiments.varying.variables import with_field, without_change_on_day_0
from epigui.interventions.offers import ORDERS, edited
from epigui.interventions.vaccinate import Vaccinate

ControlValue = int | float | str
_IN_DAYS = ("days", "delay", "duration", "memory", "repeat")
_DATES = ("day", "end")


@dataclass(frozen=True)
class Adjustable:
    """A parameter or a setting of an event, with its present value."""

    label: str
    value: ControlValue
    low: float = -math.inf
    high: float = math.inf
    unit: str = ""
    """It is "%" for a share, and "day" for the number of a day."""
    usual: tuple[float, float] | None = None
    choices: tuple[tuple[str, str], ...] = ()
    """For text, the usual values with their labels."""


def _of_declaration(declared: Declaration, value: ControlValue) -> Adjustable:
    return Adjustable(
        label=declared.label,
        value=type(declared.default)(value),  # type: ignore[arg-type]
        low=declared.low,
        high=declared.high,
        unit="%" if is_in_per_cent(declared) else declared.unit,
        usual=declared.usual,
        choices=declared.choices,
    )


def adjustable_parameters(scenario: Scenario) -> dict[str, Adjustable]:
    """Give each parameter that is one number or one choice, as the run starts with it."""
    parameters = scenario.parameters_on(0)
    return {
        name: _of_declaration(declared, getattr(parameters, name))
        for name, declared in parameters.declarations().items()
        if not isinstance(declared.default, bool | tuple)
    }


def _unit_of(name: str, low: float, high: float) -> str:
    if name in _DATES:
        return "day"
    if name in _IN_DAYS:
        return "days"
    return "%" if low >= 0 and high <= 1 else ""


def adjustable_settings(scenario: Scenario, event: Event) -> dict[str, Adjustable]:
    """Give each of the event's numbers that a form would show, and a campaign's order of ages."""
    found = {}
    unused = scenario.model.unused_seed_settings if event.kind == "seed" else set()
    own = event.own_settings() if isinstance(event, Intervention) else []
    for name, field in type(event).model_fields.items():
        value = getattr(event, name)
        is_shown = (field.title or name in own) and name not in unused
        if not is_shown or isinstance(value, bool) or not isinstance(value, int | float):
            continue
        limits = limits_of(field)
        low = limits.get("ge", limits.get("gt", -math.inf))
        high = limits.get("le", math.inf)
        is_whole = int in (field.annotation, *get_args(field.annotation))
        found[name] = Adjustable(
            label=field.title or plain_words(name),
            value=value if is_whole else float(value),
            low=low,
            high=high,
            unit=_unit_of(name, low, high),
        )
    if isinstance(event, Vaccinate) and scenario.ages:
        found["ages"] = Adjustable("Order of ages", event.ages, choices=tuple(ORDERS.items()))
    if isinstance(event, Change) and not isinstance(event.value, bool | tuple):
        found["value"] = _of_declaration(scenario.parameters.declaration(event.parameter), event.value)
    return found


def places_of(scenario: Scenario, label: str) -> list[int]:
    """Find the event of that name. Only the strokes of one quarantine zone count as one event."""
    places = [place for place, each in enumerate(scenario.events) if each.label == label]
    if not scenario.events:
        raise InputError(f"There is no event called {quoted(label)}. Add it.")
    if not places:
        raise unknown_name("event", label, dict.fromkeys(each.label for each in scenario.events))
    groups = {getattr(scenario.events[place], "group", None) for place in places}
    if len(places) > 1 and (None in groups or len(groups) > 1):
        raise InputError(f"{len(places)} events are called {quoted(label)}. Give each a name of its own.")
    if not any(scenario.events[place].enabled for place in places):
        raise InputError(f"The event {quoted(label)} is switched off. Switch it on in the list of events.")
    return places


def adjustable_in(scenario: Scenario, event: str | None, setting: str) -> Adjustable:
    if event is None:
        kind = "parameter with one value"
        setting = scenario.parameters.key_of(setting)
        known = adjustable_parameters(scenario)
    else:
        kind = f"setting of {quoted(event)}"
        known = adjustable_settings(scenario, scenario.events[places_of(scenario, event)[0]])
    if setting not in known:
        raise unknown_name(kind, setting, known)
    return known[setting]


def _with_setting(event: Event, setting: str, value: ControlValue) -> Event:
    if isinstance(event, Intervention):
        return edited(event, **{setting: value}).with_typed(setting, value)
    return with_field(event, setting, value)


def adjusted(scenario: Scenario, event: str | None, setting: str, value: ControlValue) -> Scenario:
    """Set a value, which is then fixed and no longer drawn from a range. A zone that moves keeps its length."""
    if event is None:
        key = scenario.parameters.key_of(setting)
        return scenario.but(events=without_change_on_day_0(scenario, key)).with_typed(key, value)
    events = list(scenario.events)
    for place in places_of(scenario, event):
        events[place] = _with_setting(events[place], setting, value)
    return scenario.but(events=tuple(events))
