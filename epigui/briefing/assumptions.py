"""Every value behind the runs, with its range and its source, and those that matter most."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from epigui.briefing.content import Chapter, GridCell, Paragraph, Part, chapter, prose_grid, section
from epigui.briefing.forecast import BriefedFit
from epigui.briefing.phrases import (
    amount_text,
    day_and_date,
    sentences,
    shortened,
    unit_of,
    value_text,
)
from epigui.briefing.question import people_text
from epigui.charts.wording import ESTIMATE_MARK
from epigui.engine.events.intervention import Intervention
from epigui.engine.events.ranges import range_among
from epigui.engine.posterior import PosteriorValue
from epigui.engine.scenario import Scenario
from epigui.errors import quoted
from epigui.experiments.answer.answer import OUTCOMES, Answer
from epigui.experiments.answer.contributions import contributions
from epigui.experiments.answer.sentences import grid_text, listed, uncertainty_text
from epigui.experiments.statistics import spread_of
from epigui.experiments.varying.ranges import REPORTING
from epigui.experiments.what_ifs.draws import posterior_values
from epigui.experiments.what_ifs.uncertain_values import uncertain_in
from epigui.files.descriptions import disease_description

FIXED = "fixed"
ASSUMED = "An assumption."
_SET = "Set in this project"
_FITTED = "Fitted to the reports."
_UNDETERMINED = "The reports cannot determine it, so the fit leaves it near the disease's own value."
_FITTED_DIGITS = 2
_LONGEST_SOURCE = 1000
_MAX_CONTRIBUTIONS = 3


class Assumption(NamedTuple):
    label: str
    value: str
    range: str
    """That from which the runs draw, or `FIXED`."""
    source: str
    note: str = ""

    @property
    def cells(self) -> list[GridCell]:
        source = GridCell(shortened(self.source, _LONGEST_SOURCE), shortened(self.note, _LONGEST_SOURCE))
        return [GridCell(self.label), GridCell(self.value), GridCell(self.range), source]


def _posterior_range(value: PosteriorValue, unit: str, is_drawn: bool) -> str:
    if not is_drawn or not isinstance(value.fitted, int | float):
        return "drawn from the fit" if is_drawn else FIXED
    _, low, high = spread_of(np.array(value.draws, np.float64))
    return f"{amount_text(low, high, unit=unit, digits=_FITTED_DIGITS)} (90 %)"


def _source_of_parameter(scenario: Scenario, key: str) -> tuple[str, str]:
    """Gives where its value comes from, and a note on it."""
    declaration = scenario.parameters.declaration(key)
    value = getattr(scenario.parameters, key)
    disease = scenario.model.disease
    names = {own: name for name, own in scenario.parameters.disease_keys.items()}
    usual = value_text(scenario, key, declaration.default)
    if disease is None or key not in names:
        if value != declaration.default:
            return f"{_SET}, in place of {usual}.", declaration.help
        return "The model's default, an assumption." if disease else "The model's default.", declaration.help
    own = disease.values[names[key]]
    by_age = "It varies with age." if own.by_age and scenario.ages else ""
    if value != own.value:
        return f"{_SET}, in place of {usual}.", by_age
    return sentences(own.source) or ASSUMED, sentences(own.note, by_age)


def _matters(scenario: Scenario, key: str) -> bool:
    needs = scenario.parameters.declaration(key).needs
    if needs and getattr(scenario.parameters, needs[0]) not in needs[1]:
        return False
    return not (key == "width" and scenario.map)


def parameter_assumptions(
    scenario: Scenario, is_drawn: bool, undetermined: Collection[str] = ()
) -> dict[str, Assumption]:
    """Gives each parameter's row, by its key. `is_drawn` says whether the runs draw from ranges and posteriors."""
    uncertain = {each.name: each for each in uncertain_in(scenario) if each.event is None and is_drawn}
    fitted = {each.name: each for each in posterior_values(scenario) if each.event is None}
    found = {}
    for key, value in scenario.parameters:
        if not _matters(scenario, key):
            continue
        unit = unit_of(scenario, key)
        source, note = _source_of_parameter(scenario, key)
        shown = value_text(scenario, key, value)
        span = FIXED
        if drawn := uncertain.get(key):
            span = amount_text(drawn.low, drawn.high, unit=unit)
            if not drawn.in_disease:
                source += f" The range is {_SET.lower()}."
        elif key in fitted and key != REPORTING:
            span = _posterior_range(fitted[key], unit, is_drawn)
            shown = (
                amount_text(value, unit=unit, digits=_FITTED_DIGITS) if isinstance(value, float) else shown
            )
            source = _UNDETERMINED if key in undetermined else _FITTED
            note = ""
        label = scenario.parameters.declaration(key).label
        if source.startswith((_SET, _FITTED)):
            label = label.removesuffix(ESTIMATE_MARK)
        found[key] = Assumption(label, shown, span, source, note)
    return found


def _of_interventions(scenario: Scenario, is_drawn: bool) -> Iterator[Assumption]:
    uncertain = {(each.event, each.name): each for each in uncertain_in(scenario) if is_drawn}
    for place, event in enumerate(scenario.events):
        if not (isinstance(event, Intervention) and event.enabled):
            continue
        for name in event.own_settings():
            field = type(event).model_fields[name]
            value = getattr(event, name)
            is_share = field.annotation is float and any(
                getattr(each, "le", 0) == 1 for each in field.metadata
            )
            unit = "%" if is_share else ""
            source = f"{_SET}."
            if value == field.default:
                known = event.defaults.get(name)
                source = (sentences(known.source) or ASSUMED) if known else "The intervention's default."
            span = FIXED
            if drawn := uncertain.get((place, name)):
                span = amount_text(drawn.low, drawn.high, unit=unit)
                if range_among(event.ranges, name, value):
                    source += f" The range is {_SET.lower()}."
            yield Assumption(
                label=f"{event.label}: {(field.title or name).lower()}",
                value=amount_text(value, unit=unit) if type(value) in (int, float) else str(value),
                range=span,
                source=source,
                note=field.description or "",
            )


def _of_fitted_events(scenario: Scenario, is_drawn: bool) -> Iterator[Assumption]:
    for each in posterior_values(scenario):
        if each.event is None or not isinstance(each.fitted, int | float):
            continue
        if each.name == "draw":  # It only numbers the samples of the districts' present state.
            continue
        setting = "" if each.name in ("value", "people") else f": {each.name}"
        label = f"{each.event.label}{setting}, {day_and_date(scenario, each.event.day)}"
        yield Assumption(
            label,
            amount_text(each.fitted, digits=_FITTED_DIGITS),
            _posterior_range(each, "", is_drawn),
            _FITTED,
        )


def _grid(assumptions: list[Assumption]) -> list[Part]:
    head = ("What", "Value", "Range in the runs", "Source")
    return prose_grid(head, [each.cells for each in dict.fromkeys(assumptions)], (21, 12, 17, 50))


def _share_text(share: float) -> str:
    """Rounds to a tenth, since so few runs tell a share no better."""
    tenths = round(10 * share)
    return {0: "under 10 %", 10: "over 90 %"}.get(tenths, f"about {10 * tenths} %")


def _what_matters(answer: Answer) -> list[Part]:
    if not answer.draws_values:
        return []
    rows = []
    for branch in answer.branches:
        for measure in (branch.size_measure, "deaths", "peak_hospital"):
            found = contributions(branch, measure)[:_MAX_CONTRIBUTIONS]
            if values := [f"{quoted(each.label)} ({_share_text(each.share)})" for each in found]:
                among = "In large outbreaks" if branch.is_split else ""
                rows.append(
                    [GridCell(branch.name), GridCell(OUTCOMES[measure], among), GridCell(listed(values))]
                )
    if not rows:
        return [Paragraph(uncertainty_text(answer, answer.baseline))]
    return [
        Paragraph("Better knowledge of these values would narrow the intervals most."),
        *prose_grid(
            ("Scenario", "Figure", "Value, and its share of the variation among runs"), rows, (21, 29, 50)
        ),
    ]


def _model(answer: Answer) -> list[Part]:
    scenario = answer.baseline.scenario
    model = scenario.model
    grid = f"The place has {people_text(scenario)}, on a grid of {scenario.rows:,} × {scenario.columns:,}"
    ages = f"The age groups are {listed(scenario.ages.labels)}" if scenario.ages else ""
    beds = f"The figures assume {scenario.beds:,} beds" if scenario.beds is not None else ""
    drawing = "Every run takes each value as it stands below"
    if answer.draws_values:
        drawing = "Each run draws every value that has a range, and all scenarios get the same draws"
    return [
        Paragraph(
            sentences(model.summary, grid, grid_text(answer), ages, beds, drawing), lead=f"{model.title}."
        )
    ]


def assumptions_chapter(answer: Answer, fit: BriefedFit | None) -> Chapter:
    undetermined = fit.undetermined if fit and fit.is_applied else []
    is_drawn = answer.draws_values
    first = answer.baseline.scenario
    disease = first.model.disease
    parameters = parameter_assumptions(first, is_drawn, undetermined)
    own_keys = first.parameters.disease_keys.values()
    of_disease = _grid([each for key, each in parameters.items() if key in own_keys])
    if description := disease_description(first):
        of_disease.insert(0, Paragraph(description))
    of_place = [each for key, each in parameters.items() if key not in own_keys]
    of_place += _of_fitted_events(first, is_drawn)
    measures = [each for branch in answer.branches for each in _of_interventions(branch.scenario, is_drawn)]
    of_what_ifs = [
        each._replace(label=f"{branch.name}: {each.label}")
        for branch in answer.branches[1:]
        for key, each in parameter_assumptions(branch.scenario, is_drawn, undetermined).items()
        if parameters.get(key) != each
    ]
    parts = [
        *_model(answer),
        *section("What contributes most to the uncertainty", _what_matters(answer)),
        *section("The disease", of_disease),
        *section("The interventions", _grid(measures)),
        *section("The place and its contacts" if disease else "The model's parameters", _grid(of_place)),
        *section("Values in which the what-ifs differ", _grid(of_what_ifs)),
    ]
    return chapter("Assumptions", parts)
