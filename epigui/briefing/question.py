"""The question in words, from the settings: where the outbreak starts, and what each branch does about it."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from epigui.arrays import significant
from epigui.briefing.event_wording import when_text, where_text
from epigui.briefing.phrases import amount_text, counted, day_and_date, sentences, value_text
from epigui.charts.wording import counts_shares, is_estimated
from epigui.disease.place_defaults import IMMUNE_SHARE
from epigui.engine.differences import have_same_rule, shared_differences
from epigui.engine.events import Change, Event, Quarantine, Seed, Vaccination
from epigui.engine.events.intervention import Intervention
from epigui.engine.posterior import FITTED_CONTACTS
from epigui.engine.scenario import Scenario
from epigui.errors import quoted
from epigui.experiments.answer.answer import Answer
from epigui.experiments.answer.branch_answer import BranchAnswer
from epigui.experiments.answer.sentences import listed
from epigui.experiments.what_ifs.draws import posterior_values
from epigui.experiments.what_ifs.uncertain_values import uncertain_in
from epigui.models.outbreak import nobody_acts, starts_from_present


def _acting(scenario: Scenario) -> list[Event]:
    return [each for day, events in scenario.schedule.items() if day <= scenario.days for each in events]


def _first_seeds(scenario: Scenario) -> list[Seed]:
    seeds = [each for each in _acting(scenario) if isinstance(each, Seed)]
    has_others = scenario.parameters.initial_share or dict(scenario.parameters).get("already_ill")
    return [each for each in seeds if each.day == (0 if has_others else seeds[0].day)]


def _first_cases(branch: BranchAnswer) -> str:
    scenario = branch.scenario
    seeds = _first_seeds(scenario)
    day = seeds[0].day if seeds else 0
    values = dict(scenario.parameters)
    found = []
    if scenario.model.seeds_have_people:
        count = sum(each.people for each in seeds)
    elif "infections" in branch.daily:
        count = int(np.median(branch.daily["infections"][:, day]))
    else:
        count = 0
        share = float(np.median(branch.daily["ill"][:, day]))
        found.append(f"{amount_text(share, unit='%', digits=2)} of the people infected")
    if any(each.present for each in seeds):
        found.append(
            f"each district's present state, some {significant(count, 2):,.0f} people infected in all,"
        )
    elif any(each.event in seeds for each in posterior_values(scenario)):
        found.append(f"an estimated {counted(significant(count, 2), 'first case')}")
    elif count:
        found.append(counted(count, "first case"))
    if values.get("already_ill"):
        found.append(f"{counted(values['already_ill'], 'person', 'people')} already infected")
    return f"{listed(found) or 'nobody infected'} on {day_and_date(scenario, day)}"


def _immunity(answer: Answer) -> str:
    scenario = answer.baseline.scenario
    disease = scenario.disease
    if disease is None:
        return ""
    if share := disease.numbers.get(IMMUNE_SHARE):
        text = f", when {amount_text(share, unit='%')} are immune"
        for each in uncertain_in(scenario) if answer.draws_values else ():
            if each.name == scenario.parameters.key_of(f"disease.{IMMUNE_SHARE}"):
                text += f" (plausibly {amount_text(each.low, each.high, unit='%')})"
        return text
    has_others = starts_from_present(scenario) or any(
        disease.numbers.get(str(each.start), each.start) for each in disease.states
    )
    return "" if has_others else ", when nobody is immune"


def people_text(scenario: Scenario) -> str:
    disease = scenario.model.disease
    people = counted(scenario.people, "person", "people")
    if counts_shares(scenario):
        return counted(scenario.terrain().open_count, "cell")
    if is_estimated(scenario) and not dict(scenario.parameters).get("people"):
        people = f"about {counted(significant(scenario.people, 2), 'person', 'people')}"
    return f"{people} at risk" if disease and disease.at_risk < 1 else people


def question_text(answer: Answer, done: str = "") -> str:
    """Words the question. `done` says what is done about the outbreak, if no list of branches follows."""
    scenario = answer.baseline.scenario
    model = scenario.model
    what = model.disease.title if model.disease else f"An outbreak in the model {quoted(model.title)}"
    where = f" in {scenario.map.name}" if scenario.map and scenario.map.name else ""
    imports = dict(scenario.parameters).get("imports")
    asked = {1: "How far does it spread?", 2: "How far does it spread, and what does the what-if change?"}
    return sentences(
        f"{what} starts{where} with {_first_cases(answer.baseline)} among {people_text(scenario)}"
        + _immunity(answer),
        f"Infections from outside add {amount_text(imports)} a day" if imports else "",
        done,
        asked.get(len(answer.branches), "How far does it spread, and what does each what-if change?"),
    )


def _zone_effect(event: Quarantine | Vaccination) -> str:
    if isinstance(event, Quarantine):
        inside = f", and {amount_text(event.inside, unit='%')} of those inside it remain"
        crossing = f"{amount_text(event.escape, unit='%')} of contacts still cross its border"
        return crossing + (inside if event.inside < 1 else "")
    repeat = f", every {counted(event.repeat, 'day')}" if event.repeat else ""
    return (
        f"It reaches {amount_text(event.coverage, unit='%')} of the people in {counted(event.duration, 'day')}"
        f"{repeat}, with an efficacy of {amount_text(event.efficacy, unit='%')}"
    )


def _event_in_words(event: Event, scenario: Scenario, is_brief: bool) -> str:
    when = when_text(event, scenario)
    if isinstance(event, Intervention | Quarantine | Vaccination):
        effect = event.sentence() if isinstance(event, Intervention) else _zone_effect(event)
        return sentences(f"{event.label} {when}{where_text(event)}", "" if is_brief else effect)
    if isinstance(event, Change):
        label = scenario.parameters.declaration(event.parameter).label
        return f"{quoted(label)} is {value_text(scenario, event.parameter, event.value)} {when}."
    day = day_and_date(scenario, event.day)
    if isinstance(event, Seed):
        who = (
            counted(event.people, "person is", "people are")
            if scenario.model.seeds_have_people
            else "Cells are"
        )
        strain = f" with {quoted(event.strain)}" if event.strain else ""
        return f"{who} infected{strain} on {day}."
    return f"The map is painted on {day}: {event.title.lower()}."


def _events_in_words(events: Sequence[Event], scenario: Scenario, is_brief: bool) -> list[str]:
    fitted = [each for each in events if isinstance(each, Change) and each.name == FITTED_CONTACTS]
    times = Counter(_event_in_words(each, scenario, is_brief) for each in events if each not in fitted)
    texts = [text if count == 1 else f"{text[:-1]} ({count:,} times)." for text, count in times.items()]
    if fitted:
        last = day_and_date(scenario, fitted[-1].day)
        texts.insert(0, f"Contacts change as the fit found, and stay as they are from {last}.")
    return texts


def _settings_in_words(scenario: Scenario, first: Scenario) -> list[str]:
    texts = []
    if shared := shared_differences(scenario, first):
        texts.append(f"It has another {listed(shared)}.")
    if scenario.model.name != first.model.name:
        return texts
    passed_over: set[str] = set()
    if scenario.model.disease and not have_same_rule(scenario, first):
        texts.append(f"It has a disease of its own, {quoted(scenario.model.disease.title)}.")
        passed_over = set(scenario.parameters.disease_keys.values())
    if scenario.ages != first.ages:
        texts.append("People have other ages and contacts." if scenario.ages else "People have no ages.")
    theirs = dict(first.parameters)
    for key, value in scenario.parameters:
        if key not in passed_over and theirs.get(key, value) != value:
            label = quoted(scenario.parameters.declaration(key).label)
            own, other = (value_text(scenario, key, each) for each in (value, theirs[key]))
            texts.append(f"{label} is {own}, in place of {other}.")
    if not texts and scenario.ranges != first.ranges:
        texts.append("Its values have other ranges.")
    return texts


def _without_measures(scenario: Scenario) -> str:
    if posterior_values(scenario):
        return "It goes on spreading as the fit found."
    # A paper's model may vaccinate or quarantine by its own rule.
    return "Nobody acts." if scenario.model.disease else "No measure is added to the model's own rule."


def branch_in_words(answer: Answer, branch: BranchAnswer, is_brief: bool = False) -> str:
    """Says what is done in the first branch, or how another differs from it. In brief, it only names measures."""
    scenario = branch.scenario
    first = answer.baseline.scenario
    own = _acting(scenario)
    if branch is answer.baseline:
        seeds = _first_seeds(scenario)
        texts = _events_in_words([each for each in own if each not in seeds], scenario, is_brief)
        is_left_alone = nobody_acts(scenario) or (starts_from_present(scenario) and not texts)
        return sentences(_without_measures(scenario) if is_left_alone else "", *texts)
    theirs = _acting(first)
    shared = set(own) & set(theirs)
    texts = _settings_in_words(scenario, first)
    texts += _events_in_words([each for each in own if each not in shared], scenario, is_brief)
    if dropped := _events_in_words([each for each in theirs if each not in shared], first, is_brief=True):
        texts += [f"It leaves this out: {text}" for text in dropped]
    return sentences(*texts) or f"It is the same as {quoted(answer.baseline.name)}."
