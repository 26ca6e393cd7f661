"""What this answer cannot say. Each limit is named only where it applies."""

from collections.abc import Iterator

import numpy as np

from epigui.briefing.assumptions import ASSUMED, parameter_assumptions
from epigui.briefing.content import Chapter, chapter, points
from epigui.briefing.forecast import BriefedFit
from epigui.briefing.illustrations import has_geography
from epigui.briefing.phrases import amount_text
from epigui.charts.wording import first_of
from epigui.disease.place_defaults import IMMUNE_SHARE
from epigui.engine.events import Triggerable
from epigui.errors import quoted
from epigui.experiments.answer.answer import Answer
from epigui.experiments.answer.sentences import unfinished_text
from epigui.experiments.what_ifs.draws import posterior_values
from epigui.experiments.what_ifs.paired_runs import USUAL_RUNS
from epigui.experiments.what_ifs.uncertain_values import left_out_text
from epigui.models.outbreak import nobody_acts
from epigui.models.place_remarks import beds_remark, place_remarks

_MAX_NAMED = 5


def _of_evidence(answer: Answer, fit: BriefedFit | None) -> Iterator[str]:
    cases = answer.baseline.scenario.cases
    if answer.baseline.scenario.model.disease is None:
        yield (
            "The model follows its paper's rule, and not a library disease with sources and ranges. It is better "
            "at comparing measures than at counting the cases of a real outbreak."
        )
    if fit:
        yield from fit.limits()
    elif cases:
        yield f"The model has not been fitted here to {quoted(cases.name)}, so this briefing makes no forecast."
    else:
        yield "The runs have not been compared with reported cases. They show only what follows from the assumptions."


def _of_runs(answer: Answer) -> Iterator[str]:
    are_alike = all(np.ptp(each.sizes) == 0 for each in answer.branches)
    if answer.runs < USUAL_RUNS and not are_alike:
        yield (
            f"There are only {answer.runs:,} runs, in place of the usual {USUAL_RUNS}, so the ends of the "
            "intervals are rough, and a rare outcome may be missed."
        )
    if unfinished := unfinished_text(answer):
        delayed = " A what-if that only delays infections then seems to avert them."
        yield unfinished + (delayed if len(answer.branches) > 1 else "")
    if not answer.draws_values:
        yield left_out_text(each.scenario for each in answer.branches)
    if are_alike:
        yield "All runs of a scenario have the same size. That does not make it certain: the model may be wrong."
    else:
        yield "One run in ten lies outside an interval, and no interval allows for the model being wrong."


def _of_place(answer: Answer) -> Iterator[str]:
    scenario = answer.baseline.scenario
    if scenario.map is None:
        yield "The place is a plain grid, not a real town."
    elif scenario.map.estimated:
        yield (
            "Where people live is an estimate, not a census. Read the maps for their broad pattern, and not "
            "street by street."
        )
    yield from answer.baseline.results[0].hints


def _of_disease(answer: Answer) -> Iterator[str]:
    scenario = answer.baseline.scenario
    disease = scenario.disease
    if disease is None:
        return
    values = parameter_assumptions(scenario, answer.draws_values).values()
    if assumed := [each.label for each in values if each.source == ASSUMED]:
        yield f"These values have no published source: {first_of(list(map(quoted, assumed)), _MAX_NAMED)}."
    yield from place_remarks(scenario)
    if disease.numbers.get(IMMUNE_SHARE):
        yield (
            "Immunity is the same all over the place. Where those who lack it live together, an outbreak can "
            "take off even though most people are immune."
        )
    if scenario.ages is None:
        yield "People have no ages, households or schools: all are alike in their contacts and their risk."
    else:
        yield "People have ages, but no households, single schools or care homes."
    if has_geography(answer):
        yield "How far people move is assumed, not measured. It shapes the maps, and the time of the peak."
    if disease.at_risk < 1:
        yield f"Only the {amount_text(disease.at_risk, unit='%')} of people who are at risk are simulated."
    if not dict(scenario.parameters).get("imports"):
        yield "No infections come from outside, apart from the cases that the question names."
    if not disease.has_seasons:
        yield "Spread is the same in all seasons."
    if answer.baseline.values("peak_hospital") is not None:
        yield f"The chance of dying does not rise when hospitals are full. {beds_remark(scenario)}".strip()


def _of_measures(answer: Answer) -> Iterator[str]:
    baseline = answer.baseline
    if (
        baseline.scenario.model.disease
        and nobody_acts(baseline.scenario)
        and not posterior_values(baseline.scenario)
    ):
        whose = f"In {quoted(baseline.name)}, nobody" if len(answer.branches) > 1 else "Nobody"
        gains = ", and what the what-ifs avert" if len(answer.branches) > 1 else ""
        yield (
            f"{whose} acts or changes their habits. People do in a real outbreak, so this is likely to "
            f"overstate its size{gains}."
        )
    events = (event for branch in answer.branches for event in branch.scenario.events)
    if len(answer.branches) > 1 and any(isinstance(each, Triggerable) and each.enabled for each in events):
        yield (
            "Measures start on time, and people do not tire of them. Their costs are counted in doses and in "
            "person-days of restriction, not in money or other harm."
        )


def main_limits(answer: Answer, fit: BriefedFit | None) -> list[str]:
    return [*_of_evidence(answer, fit), *_of_measures(answer)]


def limits_chapter(answer: Answer, fit: BriefedFit | None) -> Chapter:
    texts = [
        *([fit.caution(), *fit.unfitted()] if fit else []),
        *main_limits(answer, fit),
        *_of_runs(answer),
        *_of_disease(answer),
        *_of_place(answer),
    ]
    return chapter("Limits", points(texts))
