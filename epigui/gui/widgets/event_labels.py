"""How an event is worded and coloured in lists and on the timeline."""

from typing import Any

from epigui.charts.wording import date_text, number_text
from epigui.disease.definition import plain_words
from epigui.engine.events import Change, Event, trigger_of
from epigui.engine.events.intervention import Intervention
from epigui.engine.model import Model
from epigui.engine.policies.policy import Spell
from epigui.engine.scenario import Scenario
from epigui.gui.widgets.tools import AREA, TOOLS
from epigui.gui.widgets.typed_shares import is_in_per_cent, share_text
from epigui.interventions.wording import days_text

_COLOUR_OF_CHANGES = "#808c99"
_MAX_DISTRICTS_NAMED = 2
_COUNTS = {"hospital": "Number in hospital", "ill": "Number ill", "dead": "Number dead"}


def event_text(event: Event, scenario: Scenario) -> str:
    if isinstance(event, Change) and not event.name:
        value = f"{event.value:.4g}" if isinstance(event.value, float) else event.value
        declared = scenario.parameters.declaration(event.parameter)
        if is_in_per_cent(declared) and isinstance(event.value, float):
            value = share_text(event.value)
        words = {"True": "on", "False": "off", **dict(declared.choices)}
        return f"{declared.label} → {words.get(str(value), value)}"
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


def count_text(name: str, scenario: Scenario) -> str:
    """Of a count that a trigger can watch."""
    if name == "ill" and scenario.model.ill_columns[0] in scenario.model.share_columns:
        return "Share ill"
    return _COUNTS.get(name) or plain_words(name)


def condition_text(event: Event, scenario: Scenario) -> str:
    """Empty for an event without a trigger."""
    if (trigger := trigger_of(event)) is None:
        return ""
    lifted = "" if trigger.below is None else f", until below {number_text(trigger.below)}"
    return f" when {count_text(trigger.watch, scenario).lower()} is over {number_text(trigger.above)}{lifted}"


def _area_text(event: Intervention) -> str:
    if len(event.districts) > _MAX_DISTRICTS_NAMED:
        return f", in {len(event.districts):,} districts"
    if event.districts:
        return f", in {' and '.join(event.districts)}"
    return "" if event.is_everywhere else ", in a painted area"


def intervention_text(event: Intervention, scenario: Scenario) -> str:
    """Say what it does, when and where."""
    date = scenario.date_of(event.day) if event.day <= scenario.days else None
    dated = f" ({date_text(date)})" if date else ""
    start = f"From day {event.day}{dated}{condition_text(event, scenario)}"
    if event.days is not None:
        start += f", for {days_text(event.days)}"
    elif event.trigger is None:
        start += " on"
    return f"{event.sentence()} {start}{_area_text(event)}.".replace(" %", "\N{NO-BREAK SPACE}%")


def spell_text(spell: Spell) -> str:
    lifted = "still in force" if spell.lifted is None else f"lifted on day {spell.lifted}"
    return f"fired on day {spell.fired}, {lifted}"
