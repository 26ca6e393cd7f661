"""Scenarios drawn from a fit's posterior."""

from collections.abc import Sequence

from epigui.disease.definition import name_beside
from epigui.engine.events import Event
from epigui.engine.posterior import PosteriorValue
from epigui.engine.scenario import Scenario
from epigui.experiments.varying.ranges import REPORTING

DRAWS = 100


def _settings(scenario: Scenario) -> dict[str, object]:
    parameters = {name_beside(name, [REPORTING]): value for name, value in scenario.parameters}
    return parameters | {REPORTING: scenario.cases and scenario.cases.reporting_fraction}


def posterior_among(fitted: Scenario, others: Sequence[Scenario]) -> tuple[PosteriorValue, ...]:
    """Gathers the values in which the others differ. They have the same events, in the same order."""
    sources: list[tuple[Event | None, dict[str, object], list[dict[str, object]]]] = [
        (None, _settings(fitted), [_settings(each) for each in others]),
        *(
            (event, dict(event), [dict(each.events[place]) for each in others])
            for place, event in enumerate(fitted.events)
        ),
    ]
    return tuple(
        PosteriorValue.checked(
            {"name": name, "event": event, "fitted": value, "draws": [each[name] for each in drawn]}
        )
        for event, own, drawn in sources
        for name, value in own.items()
        if any(each[name] != value for each in drawn)
    )


def posterior_values(scenario: Scenario) -> list[PosteriorValue]:
    """Lists the fitted values that runs still draw: none of an edited event, and none once a parameter is set anew."""
    values = _settings(scenario)
    changed = {
        each.name for each in scenario.doubt if each.event is None and values.get(each.name) != each.fitted
    }
    if changed - {REPORTING}:
        return []
    return [
        each
        for each in scenario.doubt
        if (each.event in scenario.events if each.event else each.name not in changed)
    ]


def drawn(scenario: Scenario, run: int) -> Scenario:
    """Puts in that run's draw from the posterior. Run 0 keeps the fitted values."""
    if run == 0 or not scenario.doubt or not (uncertain := posterior_values(scenario)):
        return scenario

    def values_for(event: Event | None) -> dict[str, object]:
        return {
            each.name: each.draws[(run - 1) % len(each.draws)] for each in uncertain if each.event == event
        }

    events = tuple(each.but(**values) if (values := values_for(each)) else each for each in scenario.events)
    settings = values_for(None)
    cases = scenario.cases
    if cases and REPORTING in settings:
        cases = cases.but(reporting_fraction=settings.pop(REPORTING))
    return scenario.with_parameters(**settings).but(events=events, cases=cases, doubt=())
