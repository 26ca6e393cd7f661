"""Carries an edited disease into the branches of a project."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Self

from epigui.disease.definition import NAMESPACE, Disease
from epigui.disease.problems import columns_of
from epigui.engine.events import Change, Event, Seed, trigger_of
from epigui.engine.posterior import PosteriorValue
from epigui.engine.project import Project
from epigui.engine.scenario import Scenario
from epigui.errors import InputError


@dataclass(frozen=True)
class DiseaseDraft:
    """An edited disease that is not in the run yet."""

    disease: Disease
    value_names: Mapping[str, str] = field(default_factory=dict)
    strain_names: Mapping[str, str] = field(default_factory=dict)
    column_names: Mapping[str, str] = field(default_factory=dict)
    """Each gives the new name for one that the run knows."""
    ranges: Mapping[str, tuple[float, float] | None] = field(default_factory=dict)
    """By value, the range that the user gave in this edit. Equal ends fix it, and None leaves it the disease's."""

    def renamed_to(self, disease: Disease) -> Self:
        """`disease` differs from this one in names only."""

        def followed(known: Mapping[str, str], before: list[str], after: list[str]) -> dict[str, str]:
            step = dict(zip(before, after, strict=True))
            fresh = {old: new for old, new in step.items() if old not in known.values()}
            return fresh | {old: step.get(new, new) for old, new in known.items()}

        strains = ([strain.name for strain in each.strains] for each in (self.disease, disease))
        new_names = dict(zip(self.disease.values, disease.values, strict=True))
        return replace(
            self,
            disease=disease,
            ranges={new_names.get(name, name): ends for name, ends in self.ranges.items()},
            value_names=followed(self.value_names, list(self.disease.values), list(disease.values)),
            strain_names=followed(self.strain_names, *strains),
            column_names=followed(
                self.column_names, list(columns_of(self.disease)), list(columns_of(disease))
            ),
        )

    def following(self, before: Scenario, after: Scenario) -> Self:
        """With the values that were changed in the run meanwhile."""
        old = before.parameters.disease_numbers()
        changed = {
            self.value_names.get(name, name): value
            for name, value in after.parameters.disease_numbers().items()
            if old.get(name) != value
        }
        if not changed or before.model != after.model:
            return self
        return replace(self, disease=self.disease.with_numbers(changed))

    def count_for(self, name: str) -> str:
        """Gives the new name of what a trigger or a report counts. A role stays, whatever its states are called."""
        return (
            name
            if any(state.role == name for state in self.disease.states)
            else self.column_names.get(name, name)
        )

    def event_for(self, event: Event, scenario: Scenario) -> Event:
        """Gives one of that scenario's events with the new names."""
        if trigger := trigger_of(event):
            event = event.but(trigger=trigger.but(watch=self.count_for(trigger.watch)))
        if isinstance(event, Change) and event.parameter in scenario.parameters.disease_keys.values():
            name = event.parameter.removeprefix(NAMESPACE)
            return event.but(parameter=NAMESPACE + self.value_names.get(name, name))
        if isinstance(event, Seed) and (present := event.present):
            states = [self.column_names.get(name, name) for name in present.states]
            event = event.but(present=present.but(states=states))
        if isinstance(event, Seed) and event.strain:
            return event.but(strain=self.strain_names.get(event.strain, event.strain))
        return event


def _in_words(event: Event, scenario: Scenario) -> str:
    if isinstance(event, Change):
        what = f"the change of “{scenario.parameters.declaration(event.parameter).label}”"
    else:
        what = f"“{event.label}”"
    return f"{what} on day {event.day}"


def renamed(scenario: Scenario, before: Disease, title: str, description: str) -> Scenario:
    """Words that came from the disease go with it."""
    return scenario.but(
        title=title if scenario.title == before.title else scenario.title,
        description=description if scenario.description == before.description else scenario.description,
    )


def _with_ranges(edited: Scenario, before: Scenario, draft: DiseaseDraft) -> Scenario:
    """The user's ranges follow their values' new names, and the draft's own take their place."""
    names = {key: draft.value_names.get(name, name) for name, key in before.parameters.disease_keys.items()}
    keys = edited.parameters.disease_keys
    kept = (each for each in before.ranges if each.name not in names or names[each.name] in keys)
    ranges = tuple(each.but(name=keys[names[each.name]]) if each.name in names else each for each in kept)
    edited = edited.but(ranges=ranges)
    for name, ends in draft.ranges.items():
        if name in keys:
            edited = edited.with_range(keys[name], *ends) if ends else edited.without_range(keys[name])
    return edited


def _posterior_after(edited: Scenario, before: Scenario, draft: DiseaseDraft) -> tuple[PosteriorValue, ...]:
    """The fitted values follow the new names of their parameters and events."""
    values = {key: draft.value_names.get(name, name) for name, key in before.parameters.disease_keys.items()}
    posterior = []
    for each in before.doubt:
        if each.event is None:
            posterior.append(
                each.but(name=edited.parameters.disease_keys.get(values.get(each.name, ""), each.name))
            )
            continue
        with suppress(InputError):  # The event is left out too.
            (event,) = edited.but(events=(draft.event_for(each.event, before),)).events
            posterior.append(each.but(event=event))
    return tuple(posterior)


def with_draft(project: Project, draft: DiseaseDraft) -> tuple[Project, list[str]]:
    """Gives the project with a sound draft, and in words the events that had to be left out.

    A branch of the same disease keeps a value of its own where the edit left that value alone.
    """
    shown = project.scenario.parameters.disease_numbers()
    left_out = []
    edited_disease = project.scenario.model.disease

    def edited(scenario: Scenario) -> Scenario:
        if scenario.model.disease is None:
            return scenario
        bare = scenario.but(events=()).with_disease(draft.disease, estimate_immunity=False)
        if scenario.ages:  # People go on meeting by age when the last value by age is made plain.
            bare = bare.with_ages(scenario.ages)
        numbers = draft.disease.numbers
        bare = renamed(bare, scenario.model.disease, draft.disease.title, draft.disease.description)
        names = {old: draft.value_names.get(old, old) for old in scenario.model.disease.values}
        is_same = edited_disease is not None and scenario.model.disease.title == edited_disease.title
        own = {
            new: scenario.parameters.disease_numbers()[old]
            for old, new in names.items()
            if is_same and new in numbers and numbers[new] == shown.get(old)
        }
        with suppress(InputError):  # Its own may not suit the edited disease.
            bare = bare.with_numbers(own)
        bare = _with_ranges(bare, scenario, draft)
        kept: list[Event] = []
        for event in scenario.events:
            try:
                kept += bare.with_events(draft.event_for(event, scenario)).events
            except InputError:
                left_out.append(_in_words(event, scenario))
        return bare.but(
            events=tuple(kept),
            cases=scenario.cases and scenario.cases.but(counts=draft.count_for(scenario.cases.counts)),
            more_cases=tuple(each.but(counts=draft.count_for(each.counts)) for each in scenario.more_cases),
            doubt=_posterior_after(bare, scenario, draft),
        )

    return project.everywhere(edited), list(dict.fromkeys(left_out))
