"""The user's named interventions in a fit: on their dates, and with their strength as an unknown."""

from collections.abc import Mapping
from dataclasses import dataclass

from epigui.engine.deterministic import Measure
from epigui.engine.events import MAX_DAYS, Event
from epigui.engine.events.intervention import Effect, Intervention, Situation
from epigui.engine.events.ranges import range_among
from epigui.engine.scenario import Scenario
from epigui.engine.world import World
from epigui.errors import InputError
from epigui.experiments.measures import people_of
from epigui.experiments.varying.ranges import Range
from epigui.experiments.varying.variables import event_groups
from epigui.fitting.likelihood.unknowns import Unknown, strength_unknown

STRENGTH = "share"
"""The setting that says how much an intervention achieves."""


def is_dated(event: Event) -> bool:
    """Tells whether it has a date. Otherwise it holds throughout, wherever day 0 is put."""
    if isinstance(event, Intervention) and (event.days is not None or STRENGTH not in event.own_settings()):
        return True
    return event.day > 0


def moved(event: Event, days: int) -> Event:
    """Gives it on the same date, once day 0 is so many days earlier."""
    return event.but(day=min(event.day + days, MAX_DAYS)) if days and is_dated(event) else event


@dataclass(frozen=True, eq=False)
class KnownMeasure:
    event: Intervention
    name: str
    """Of its strength, as `epigui variables` lists it. Events of one name share it."""
    label: str
    covered: float
    """The share of the people who live in its area."""
    situation: Situation

    def at(self, strength: float) -> Intervention:
        return self.event.model_copy(update={STRENGTH: strength})

    def effect_at(self, strength: float | None) -> Effect:
        return (self.event if strength is None else self.at(strength)).effect(self.situation)

    def from_day(self, start: int, days: int, strength: float | None) -> Measure:
        """Gives it for a model that works out so many days from that one."""
        event = self.event
        return Measure(
            first=event.day - start if is_dated(event) else 0,
            end=days if event.end is None else event.end - start,
            effect=self.effect_at(strength),
            covered=self.covered,
        )


def known_measures(scenario: Scenario) -> tuple[KnownMeasure, ...]:
    """Finds those whose days and effect are known beforehand. One that has a trigger, or reacts, needs runs."""
    assert scenario.model.disease is not None
    situation = Situation(scenario.model.disease, scenario.people, {})
    stems = {place: stem for stem, places in event_groups(scenario).items() for place in places}
    found = []
    for place, event in enumerate(scenario.events):
        if isinstance(event, Intervention) and event.enabled and not event.trigger and not event.reacts:
            covered = 1.0
            if not event.is_everywhere:
                people = people_of(scenario).ravel()
                cells = event.cells(World(scenario.parameters, scenario.terrain()))
                covered = float(people[cells].sum() / max(people.sum(), 1))
            stem = stems[place]
            label = event.name or event.title + stem.removeprefix(event.action).replace("-", " ")
            found.append(
                KnownMeasure(
                    event=event, name=f"{stem}.{STRENGTH}", label=label, covered=covered, situation=situation
                )
            )
    return tuple(found)


def strengths_of(
    measures: tuple[KnownMeasure, ...], ranges: Mapping[str, Range], last_day: int
) -> dict[int, Unknown]:
    """Gives by place the unknowns of those that begin before the last report. A 0, or equal ends, stay fixed."""
    unknowns = {}
    for place, measure in enumerate(measures):
        event = measure.event
        entered = getattr(event, STRENGTH) if STRENGTH in event.own_settings() else None
        if not isinstance(entered, int | float) or not 0 < entered <= 1 or event.day >= last_day:
            continue
        field = type(event).model_fields[STRENGTH]
        span = ranges.get(measure.name)
        if span and not 0 <= span.low <= span.high <= 1:
            raise InputError(
                f"The range of {span.name} cannot be {span.low:g} to {span.high:g}. Keep it within 0 to 1."
            )
        if span is None and (own := range_among(event.ranges, STRENGTH, entered)):
            if own.low < own.high:
                span = Range(name=measure.name, low=own.low, high=own.high)
            elif entered != field.default:  # Typing the default gives it equal ends, too.
                continue
        label = f"{measure.label}: {(field.title or STRENGTH).lower()}"
        unknowns[place] = strength_unknown(measure.name, label, entered, span)
    return unknowns
