"""What an experiment can vary: parameters, the seeds, the grid, and the settings of events."""

from collections import Counter
from dataclasses import replace
from functools import partial
from typing import get_args

from epigui.arrays import share_of
from epigui.disease.definition import name_beside, plain_words
from epigui.engine.events import MAX_DAYS, Change, Event, Quarantine, Seed, is_dated_change
from epigui.engine.events.intervention import Intervention
from epigui.engine.parameters import Declaration, Parameters
from epigui.engine.scenario import LONGEST_SIDE, SHORTEST_SIDE, Scenario
from epigui.experiments.varying.ranges import REPORTING, Variable, limits_of

_UNLIMITED = 1e12
_SWITCH = (("false", "Off"), ("true", "On"))
_EVENT_FIELDS = {
    "escape": ("escape rate", 0, 1),
    "inside": ("contacts inside", 0, 1),
    "coverage": ("coverage", 0, 1),
    "efficacy": ("efficacy", 0, 1),
}


def without_change_on_day_0(scenario: Scenario, parameter: str) -> tuple[Event, ...]:
    """Gives the events without any change that would override the parameter's own value."""
    return tuple(
        each
        for each in scenario.events
        if not (is_dated_change(each) and (each.day, each.parameter) == (0, parameter))
    )


def with_field(event: Event, field: str, value: float | str) -> Event:
    """Sets one of the event's fields. A quarantine zone that moves to another day keeps its length."""
    if field == "day" and isinstance(event, Quarantine) and event.end is not None:
        return event.but(day=value, end=min(event.end - event.day + int(value), MAX_DAYS))
    return event.but(**{field: value})


def _put_parameter(name: str, scenario: Scenario, value: object) -> Scenario:
    events = without_change_on_day_0(scenario, name)
    return scenario.but(parameters=scenario.parameters.changed({name: value}), events=events)


def _put_term(name: str, term: int, scenario: Scenario, value: float) -> Scenario:
    terms = list(getattr(scenario.parameters_on(0), name))
    terms[term] = value
    return _put_parameter(name, scenario, tuple(terms))


def _put_seeds(scenario: Scenario, count: float) -> Scenario:
    return scenario.with_parameters(initial_share=min(count / scenario.terrain().open_count, 1))


def put_size(scenario: Scenario, rows: float) -> Scenario:
    columns = round(rows * scenario.columns / scenario.rows)
    return scenario.but(rows=int(rows), columns=min(max(columns, SHORTEST_SIDE), LONGEST_SIDE))


def _put_reporting(scenario: Scenario, fraction: float) -> Scenario:
    return scenario.but(cases=scenario.cases and scenario.cases.but(reporting_fraction=fraction))


def _put_in_events(places: list[int], field: str, scenario: Scenario, value: float) -> Scenario:
    events = list(scenario.events)
    for place in places:
        events[place] = with_field(events[place], field, value)
    return scenario.but(events=tuple(events))


def _parameters_in_turn(scenario: Scenario) -> list[Parameters]:
    return [scenario.parameters_on(day) for day in (0, *scenario.change_days[:50])]


def _why_idle(declared: Declaration, days: list[Parameters]) -> str:
    if not declared.needs or any(getattr(each, declared.needs[0]) in declared.needs[1] for each in days):
        return ""
    return f"it matters only while {declared.needs[0]} is {str(declared.needs[1][0]).lower()}"


def _put_choice(name: str, values: list[str], scenario: Scenario, place: float) -> Scenario:
    return _put_parameter(name, scenario, values[int(place)])


def choices_of(scenario: Scenario) -> dict[str, Variable]:
    """The choices and switches, which only a sweep can vary."""
    found = {}
    days = _parameters_in_turn(scenario)
    for name, declared in scenario.parameters.declarations().items():
        if choices := _SWITCH if isinstance(declared.default, bool) else declared.choices:
            values = list(dict(choices))
            place = values.index(str(getattr(days[0], name)).lower())
            put = partial(_put_choice, name, values)
            idle = _why_idle(declared, days)
            found[name] = Variable(name, declared.label, 0, len(values) - 1, True, place, put, idle, choices)
    return found


def _parameter_variables(scenario: Scenario) -> list[Variable]:
    found = []
    days = _parameters_in_turn(scenario)
    for name, declared in scenario.parameters.declarations().items():
        value = getattr(days[0], name)
        limits = (declared.low, declared.high)
        label = f"{declared.label} {declared.symbol}".strip()
        idle = _why_idle(declared, days)
        if isinstance(value, tuple):
            found += [
                Variable(
                    f"{name}.{term}",
                    f"{label}, term {term}",
                    *limits,
                    False,
                    each,
                    partial(_put_term, name, term),
                )
                for term, each in enumerate(value)
            ]
        elif not isinstance(value, bool | str):
            whole = isinstance(declared.default, int)
            found.append(Variable(name, label, *limits, whole, value, partial(_put_parameter, name), idle))
    return found


def event_groups(scenario: Scenario) -> dict[str, list[int]]:
    """Events of one name go together, and so do the strokes of one zone. The others are numbered."""
    groups: dict[str, list[int]] = {}
    names: dict[object, str] = {}
    seen: Counter[str] = Counter()
    for place, event in enumerate(scenario.events):
        if not event.enabled or (isinstance(event, Seed) and event.initial):
            continue
        kind = event.parameter if isinstance(event, Change) else event.kind
        if isinstance(event, Intervention):
            kind = event.action
        stem = event.name or kind
        group = getattr(event, "group", None)
        unnamed = place if group is None else ("group", group)
        identity = (kind, event.name) if event.name else unnamed
        if identity not in names:
            seen[stem] += 1
            names[identity] = stem if seen[stem] == 1 else f"{stem}-{seen[stem]}"
        groups.setdefault(names[identity], []).append(place)
    return groups


def _intervention_fields(event: Intervention) -> dict[str, tuple[str, float, float, bool]]:
    """Give each of its numbers a label and limits, and say whether it is whole."""
    found = {}
    for name in ("days", *event.own_settings()):
        value = getattr(event, name)
        if isinstance(value, bool) or not isinstance(value, int | float):
            continue
        info = type(event).model_fields[name]
        limits = limits_of(info)
        is_whole = int in (info.annotation, *get_args(info.annotation))
        low = limits.get("ge", -_UNLIMITED)
        if "gt" in limits:
            low = limits["gt"] + (1 if is_whole else 1e-6)
        text = "days in force" if name == "days" else (info.title or plain_words(name)).lower()
        found[name] = (text, low, limits.get("le", _UNLIMITED), is_whole)
    return found


def _event_variables(scenario: Scenario) -> list[Variable]:
    found = []
    for stem, places in event_groups(scenario).items():
        event = scenario.events[places[0]]
        label = f"{stem[0].upper()}{stem[1:]}"
        fields = {"day": ("day", 0.0, float(MAX_DAYS), True)}
        if isinstance(event, Intervention):
            label = event.name or event.title + stem.removeprefix(event.action).replace("-", " ")
            fields |= _intervention_fields(event)
        else:
            fields |= {name: (*rest, False) for name, rest in _EVENT_FIELDS.items() if hasattr(event, name)}
        if isinstance(event, Change):
            declared = scenario.parameters.declaration(event.parameter)
            label = event.name or f"{declared.label} from day {event.day}"
            if not isinstance(event.value, bool | str | tuple):
                fields["value"] = (
                    "new value",
                    declared.low,
                    declared.high,
                    isinstance(declared.default, int),
                )
        found += [
            Variable(
                f"{stem}.{name}",
                f"{label}: {text}",
                low,
                high,
                whole,
                getattr(event, name),
                partial(_put_in_events, places, name),
            )
            for name, (text, low, high, whole) in fields.items()
        ]
    return found


def _put_first_cases(scenario: Scenario, people: float) -> Scenario:
    return _put_in_events(_first_seeds(scenario)[:1], "people", scenario, people)


def _first_seeds(scenario: Scenario) -> list[int]:
    seeds = [place for place, each in enumerate(scenario.events) if isinstance(each, Seed) and each.enabled]
    return sorted(seeds, key=lambda place: scenario.events[place].day)


def _seed_variables(scenario: Scenario) -> list[Variable]:
    if not scenario.model.seeds_have_people:
        seeds = max(share_of(scenario.parameters.initial_share, scenario.terrain().open_count), 1)
        return [Variable("seeds", "Number of random seeds", 1, LONGEST_SIDE**2, True, seeds, _put_seeds)]
    return [
        Variable(
            "seeds",
            "People in the first seed",
            1,
            10**10,
            True,
            dict(scenario.events[place])["people"],
            _put_first_cases,
        )
        for place in _first_seeds(scenario)[:1]
    ]


def variables_of(scenario: Scenario, fitting: bool = False) -> dict[str, Variable]:
    """In the order in which they are put into a scenario: seeds need the grid, and parameters may drop events."""
    others = [
        Variable("size", "Grid rows", SHORTEST_SIDE, LONGEST_SIDE, True, scenario.rows, put_size),
        *_seed_variables(scenario),
    ]
    if fitting and scenario.cases:
        others.append(
            Variable(
                REPORTING,
                "Reporting fraction",
                1e-6,
                1,
                False,
                scenario.cases.reporting_fraction,
                _put_reporting,
            )
        )
    taken = {REPORTING, *(each.name for each in others)}
    parameters = [
        replace(each, name=name_beside(each.name, taken)) for each in _parameter_variables(scenario)
    ]
    return {each.name: each for each in (*_event_variables(scenario), *parameters, *others)}
