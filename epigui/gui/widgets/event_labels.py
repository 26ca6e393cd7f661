"""How an event is worded and coloured in lists and on the timeline."""

from typing import Any

from epigui.briefing.event_wording import trigger_text, when_text, where_text
from epigui.briefing.phrases import value_text
from epigui.disease.definition import plain_words
from epigui.engine.events import Change, Event
from epigui.engine.events.intervention import Intervention
from epigui.engine.model import Model
from epigui.engine.policies.policy import Spell
from epigui.engine.scenario import Scenario
from epigui.gui.widgets.tools import AREA, TOOLS

_COLOUR_OF_CHANGES = "#808c99"


def event_text(event: Event, scenario: Scenario) -> str:
    if isinstance(event, Change) and not event.name:
        label = scenario.parameters.declaration(event.parameter).label
        return f"{label} → {value_text(scenario, event.parameter, event.value)}"
    return event.label


def event_icon(event: Event) -> str:
    if isinstance(event, Intervention):
        return AREA.icon
    return TOOLS[event.kind].icon if event.kind in TOOLS else "tune-variant"


def event_colour(event: Event) -> str:
    if isinstance(event, Intervention):
        return AREA.colour
    return TOOLS[event.kind].colour if event.kind in TOOLS else _COLOUR_OF_CHANGES


def seed_values(values: dict[str, Any], model: Model[Any]) -> dict[str, Any]:
    """Those of a seed's settings that its form shows in this model."""
    strain = values["strain"] if values["strain"] in model.strains[1:] else None
    shown = values | {"strain": strain}
    return {name: value for name, value in shown.items() if name not in model.unused_seed_settings}


def strain_choices(model: Model[Any]) -> list[tuple[str, str]]:
    """A seed of the first strain names none, so that it suits any disease."""
    return [(name if index else "", plain_words(name)) for index, name in enumerate(model.strains)]


def condition_text(event: Event, scenario: Scenario) -> str:
    """Gives what follows an event's name if it has a trigger."""
    return f" {trigger_text(event, scenario)}".rstrip()


def intervention_text(event: Intervention, scenario: Scenario) -> str:
    """Says what it does, when and where."""
    when = when_text(event, scenario)
    text = f"{event.sentence()} {when[0].upper()}{when[1:]}{where_text(event)}."
    return text.replace(" %", "\N{NO-BREAK SPACE}%")


def spell_text(spell: Spell) -> str:
    lifted = "still in force" if spell.lifted is None else f"lifted on day {spell.lifted}"
    return f"fired on day {spell.fired}, {lifted}"
