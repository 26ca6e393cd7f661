"""When and where an event acts, in words. The window's lists word it as the briefing does."""

from epigui.briefing.phrases import counted, day_and_date
from epigui.charts.wording import counts_shares, first_of, number_text
from epigui.disease.definition import plain_words
from epigui.engine.events import Event, Quarantine, Vaccination, trigger_of
from epigui.engine.events.intervention import WHOLE_PLACE, Intervention
from epigui.engine.scenario import Scenario
from epigui.engine.shapes import District
from epigui.experiments.answer.sentences import listed

_MAX_DISTRICTS_NAMED = 3
_COUNTS = {"hospital": "Number in hospital", "ill": "Number ill", "dead": "Number dead"}


def count_text(name: str, scenario: Scenario) -> str:
    """Names a count that a trigger can watch."""
    if name == "ill" and counts_shares(scenario):
        return "Share ill"
    return _COUNTS.get(name) or plain_words(name)


def trigger_text(event: Event, scenario: Scenario) -> str:
    """Such as "once the number ill is over 200". It is empty for an event without a trigger."""
    if (trigger := trigger_of(event)) is None:
        return ""
    watched = count_text(trigger.watch, scenario).lower()
    if trigger.watch not in _COUNTS:
        watched = f"count of {watched}"
    lifted = "" if trigger.below is None else f", until it is below {number_text(trigger.below)}"
    return f"once the {watched} is over {number_text(trigger.above)}{lifted}"


def when_text(event: Event, scenario: Scenario) -> str:
    """Such as "from day 3, for 5 days"."""
    text = f"from {day_and_date(scenario, event.day)}"
    if trigger := trigger_text(event, scenario):
        text = f"{text}, {trigger}" if event.day else trigger
    if isinstance(event, Intervention) and event.days is not None:
        return f"{text}, for {counted(event.days, 'day')}"
    if isinstance(event, Quarantine) and event.end is not None:
        return f"{text} to {day_and_date(scenario, event.end)}"
    return text if trigger or isinstance(event, Vaccination) else f"{text} on"


def where_text(event: Intervention | Quarantine | Vaccination) -> str:
    """Such as ", in Musaffah". It is empty for the whole place."""
    if isinstance(event, Intervention) and event.districts:
        names = list(event.districts)
        are_few = len(names) <= _MAX_DISTRICTS_NAMED
        return f", in {listed(names) if are_few else first_of(names, _MAX_DISTRICTS_NAMED)}"
    if isinstance(event.shape, District):
        return f", in {event.shape.name}"
    return "" if event.shape == WHOLE_PLACE else ", in a painted area"
