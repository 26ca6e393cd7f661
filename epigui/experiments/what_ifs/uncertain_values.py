"""Says which of a scenario's numbers are uncertain, and between what ends."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from epigui.disease import course
from epigui.disease.definition import Disease
from epigui.disease.problems import number_problems
from epigui.disease.tables import tables_of
from epigui.disease.uses import keys_using
from epigui.engine.events.intervention import Intervention
from epigui.engine.events.ranges import range_among
from epigui.engine.scenario import Scenario
from epigui.errors import quoted
from epigui.experiments.measures import INFECTIONS
from epigui.experiments.what_ifs.draws import posterior_values


@dataclass(frozen=True)
class UncertainValue:
    """A parameter, or a setting of an intervention, that many runs draw from its range."""

    name: str
    label: str
    value: float
    low: float
    high: float
    is_whole: bool
    event: int | None = None
    """The intervention's place among the scenario's events."""
    action: str = ""
    """The intervention's kind."""
    in_disease: str = ""
    """Its name among the disease's values, if the range is the disease's own."""


@lru_cache(maxsize=64)
def drawn_in(disease: Disease) -> Mapping[str, tuple[float, float]]:
    """Gives the ends of each of the disease's values that has a range to draw from.

    A share at the start or a season whose range begins at 0 is a choice about the place, and is not drawn.
    """
    ends = {}
    for name, each in disease.values.items():
        keys = keys_using(disease, name)
        if each.low is None or each.high is None or not keys or "stages" in keys:
            continue
        is_choice = each.low == 0 and bool(keys & {"start", "seasonality"})
        has_range = each.low < each.high and each.low <= each.value <= each.high
        if has_range and not is_choice and keys != {"peak_day"}:
            ends[name] = (each.low, each.high)
    return ends


@lru_cache(maxsize=64)
def shaping_spread(disease: Disease) -> frozenset[str]:
    """Names the drawn values that change when, or how much, a case infects others. The rest shape its outcome."""

    def profiles(numbers: dict[str, float]) -> list[list[float]]:
        tables = tables_of(disease, numbers)
        strains = range(len(disease.strains))
        return [np.round(course.infectiousness_profile(tables, each), 9).tolist() for each in strains]

    usual = profiles(disease.numbers)
    found = set()
    for name, ends in drawn_in(disease).items():
        tried = (disease.numbers | {name: end} for end in ends)
        if any(number_problems(disease, numbers) or profiles(numbers) != usual for numbers in tried):
            found.add(name)
    return frozenset(found)


def _free_after_fit(scenario: Scenario, disease: Disease, name: str) -> bool:
    """The fit held the other values as they are, so a draw of one of them would no longer follow the reports."""
    reports = (*scenario.more_cases, *([scenario.cases] if scenario.cases else []))
    if any(each.counts != INFECTIONS for each in reports):
        return False
    return keys_using(disease, name) <= {"days", "next"} and name not in shaping_spread(disease)


def _of_parameters(scenario: Scenario, is_fitted: bool) -> Iterator[UncertainValue]:
    parameters = scenario.parameters
    disease = scenario.model.disease
    in_disease = {parameters.disease_keys[name]: name for name in drawn_in(disease)} if disease else {}
    keys = dict.fromkeys((*in_disease, *(each.name for each in scenario.ranges)))
    declarations = parameters.declarations() if keys else {}
    for key in keys:
        if key not in declarations:
            continue
        value = getattr(parameters, key)
        declaration = declarations[key]
        is_whole = isinstance(declaration.default, int)
        if given := range_among(scenario.ranges, key, value):
            if given.low < given.high:
                yield UncertainValue(key, declaration.label, value, given.low, given.high, is_whole)
        elif disease and (name := in_disease.get(key)):
            low, high = drawn_in(disease)[name]
            if value == disease.numbers[name] and (not is_fitted or _free_after_fit(scenario, disease, name)):
                yield UncertainValue(key, declaration.label, value, low, high, is_whole, in_disease=name)


def _of_intervention(event: Intervention, place: int, is_past: bool) -> Iterator[UncertainValue]:
    for setting in event.own_settings():
        field = type(event).model_fields[setting]
        value = getattr(event, setting)
        if given := range_among(event.ranges, setting, value):
            ends = (given.low, given.high)
        elif setting in event.defaults and value == field.default and not is_past:
            ends = event.defaults[setting][:2]
        else:
            continue
        if ends[0] < ends[1]:
            yield UncertainValue(
                name=setting,
                label=f"{event.label}: {(field.title or setting).lower()}",
                value=value,
                low=ends[0],
                high=ends[1],
                is_whole=field.annotation is int,
                event=place,
                action=event.action,
            )


def uncertain_in(scenario: Scenario) -> list[UncertainValue]:
    """Lists what many runs draw from a range. What they draw from a fit's posterior is not among it.

    A value keeps the range of its disease or intervention until the user sets it. After a fit, whatever the
    reports depend on stays as the fit had it.
    """
    is_fitted = bool(posterior_values(scenario))
    last_report = -1
    if is_fitted and scenario.cases:
        last_report = int(scenario.cases.spans(scenario.start_date)[1][-1])
    found = list(_of_parameters(scenario, is_fitted))
    for place, event in enumerate(scenario.events):
        if isinstance(event, Intervention) and event.enabled:
            found += _of_intervention(event, place, is_past=event.day < last_report)
    return found


def left_out_text(scenarios: Iterable[Scenario]) -> str:
    """Says what intervals lack if no run draws from a range. It is empty if nothing has one."""
    labels = list(dict.fromkeys(each.label for scenario in scenarios for each in uncertain_in(scenario)))
    if not labels:
        return ""
    what = "the value" if len(labels) == 1 else f"{len(labels)} values, such as"
    return f"The intervals leave out the uncertainty of {what} {quoted(labels[0])}, so they are too narrow."
