"""Page one, which stands alone: the question, the answer, a chart, a map and the table."""

import datetime
from collections.abc import Iterator
from fnmatch import fnmatch
from typing import NamedTuple

import numpy as np

from epigui.briefing.branch_grids import MAX_COLUMNS, branch_grid
from epigui.briefing.content import Chapter, Illustration, Illustrations, Paragraph, Part, points, section
from epigui.briefing.district_forecast import BriefedDistricts
from epigui.briefing.forecast import BriefedFit
from epigui.briefing.illustrations import can_draw, chart_of, has_geography, main_chart, narrow_map_of
from epigui.briefing.limits import main_limits
from epigui.briefing.phrases import counted, day_and_date, sentences, shortened
from epigui.briefing.question import branch_in_words, question_text
from epigui.charts.wording import subject_of
from epigui.errors import quoted
from epigui.experiments.answer.answer import Answer
from epigui.experiments.answer.sentences import (
    chance_text,
    comparison,
    large_outbreak_text,
    outcome_text,
    uncertainty_text,
    unfinished_text,
)
from epigui.experiments.answer.table import FigureGroup, main_groups
from epigui.experiments.dates import date_text

_LONGEST_TITLE = 100
_LESSER_ROWS = ("peak_ill*", "*_small")
"""Patterns of the rows' keys."""
_ALL_BUT_KEY_ROWS = (*_LESSER_ROWS, "peak_*")
_NO_FONT = (
    "The computer that made this has no font for some letters of the names, so charts and PDFs lack them. "
    "Install a font for them, and save again."
)
_WIDTH_OF_CHART = 1.45


class _Brevity(NamedTuple):
    compared: int = 1
    """How many what-ifs get a sentence of the answer."""
    rows_left_out: tuple[str, ...] = _LESSER_ROWS
    names_measures_only: bool = False
    branch_length: int = 600
    """In characters, of what a branch does."""
    columns: int = MAX_COLUMNS
    limits: int = 0
    lowest_figures: float = 215


_TERSE = _Brevity(rows_left_out=_ALL_BUT_KEY_ROWS, names_measures_only=True, branch_length=160)
_BREVITIES = (
    _Brevity(compared=MAX_COLUMNS - 1, rows_left_out=(), limits=3, lowest_figures=270),
    _Brevity(compared=MAX_COLUMNS - 1, rows_left_out=()),
    _Brevity(compared=MAX_COLUMNS - 1),
    _Brevity(compared=2),
    _Brevity(),
    _Brevity(names_measures_only=True),
    _TERSE,
    _TERSE._replace(columns=4),
    _TERSE._replace(columns=2),
)
"""From the fullest page to the briefest."""


def title_of(answer: Answer) -> str:
    scenario = answer.baseline.scenario
    return shortened(subject_of(scenario).strip() or scenario.model.title, _LONGEST_TITLE)


def provisional_text(answer: Answer) -> str:
    """Warns that runs are still being made. It is empty once all the runs are done."""
    return "" if answer.is_final else f"Provisional: {answer.runs:,} of {answer.wanted:,} runs are done."


def _what_ifs_by_gain(answer: Answer) -> list[int]:
    """Lists the what-ifs, first the one that averts most on average."""

    def gain(index: int) -> float:
        gains = answer.branches[index].gains(answer.baseline, answer.baseline.size_measure)
        return -np.inf if gains is None else float(gains.mean())

    return sorted(range(1, len(answer.branches)), key=gain, reverse=True)


def _opening(answer: Answer) -> Iterator[Part]:
    yield Paragraph(title_of(answer), "title")
    runs = counted(answer.runs, "simulated run") + (" of each scenario" if len(answer.branches) > 1 else "")
    last = day_and_date(answer.baseline.scenario, answer.last_day)
    yield Paragraph(f"Briefing of {date_text(datetime.date.today())} · {runs}, counted to {last}", "note")
    if not can_draw("".join([title_of(answer), question_text(answer), *answer.project.names])):
        yield Paragraph(_NO_FONT, "warning")
    if not answer.is_final:
        yield Paragraph(
            "The figures will change as the others come in.", "warning", lead=provisional_text(answer)
        )


def _question(answer: Answer, fit: BriefedFit | None, shown: list[int], brevity: _Brevity) -> Iterator[Part]:
    yield Paragraph("The question", "heading")
    if fit:
        yield Paragraph(fit.question())
    branches = [answer.branches[index] for index in shown]
    accounts = [
        shortened(branch_in_words(answer, each, brevity.names_measures_only), brevity.branch_length)
        for each in branches
    ]
    if len(answer.branches) == 1:
        yield Paragraph(question_text(answer, accounts[0]))
        return
    yield Paragraph(question_text(answer))
    for branch, account in zip(branches, accounts, strict=True):
        if account.startswith((f"{branch.name} from ", f"{branch.name} once ")):
            yield Paragraph(account.removeprefix(f"{branch.name} "), "point", lead=branch.name)
        else:
            yield Paragraph(account, "point", lead=f"{branch.name}:")


def _answer(answer: Answer, fit: BriefedFit | None, compared: list[int]) -> Iterator[Part]:
    baseline = answer.baseline
    yield Paragraph("The answer", "heading")
    if fit:
        yield from fit.answer()
        if fit.caution():
            yield Paragraph(fit.caution(), "warning")
    lead = f"{quoted(baseline.name)}. " if len(answer.branches) > 1 else ""
    if fit:
        lead = f"All infections, reported or not. {lead}"
    yield Paragraph(outcome_text(baseline), "answer", lead=f"{lead}{chance_text(baseline)}:")
    what_ifs = len(answer.branches) - 1
    choice = ""
    if len(compared) < what_ifs:
        which = "this one averts" if len(compared) == 1 else f"these {len(compared)} avert"
        choice = f"Of the {what_ifs} what-ifs, {which} most on average."
    for index in compared:
        yield Paragraph(comparison(answer.branches[index], baseline), "answer", lead=choice)
        choice = ""
    if caveats := sentences(unfinished_text(answer), *(fit.unfitted() if fit else ())):
        yield Paragraph(caveats)


def _figures(answer: Answer, fit: BriefedFit | None) -> list[Illustration]:
    """A fit's chart takes the place of the runs', unless there is no map to stand beside it."""
    key = main_chart(answer)
    if not has_geography(answer):
        if fit and fit.outcome.coming_weeks and len(answer.branches) == 1:
            return fit.charts()
        return [fit.chart(), chart_of(answer, key)] if fit else [chart_of(answer, key)]
    chart = fit.chart(_WIDTH_OF_CHART) if fit else chart_of(answer, key, width=_WIDTH_OF_CHART)
    return [chart, fit.map() if isinstance(fit, BriefedDistricts) else narrow_map_of(answer)]


def _without(groups: list[FigureGroup], patterns: tuple[str, ...]) -> list[FigureGroup]:
    return [
        FigureGroup(title, [row for row in rows if not any(fnmatch(row.key, each) for each in patterns)])
        for title, rows in groups
    ]


def _closing(answer: Answer, fit: BriefedFit | None, shown: list[int]) -> Paragraph:
    others = len(answer.branches) - len(shown)
    counts_infections = answer.baseline.size_measure == "infections"
    text = sentences(
        f"The later pages have the other {counted(others, 'scenario')}" if others else "",
        "A figure is the median of the runs, and its interval holds the middle 90 % of them",
        "The interval of a chance allows only for the limited number of runs",
        "What is averted is found within matched pairs of runs, so it need not be the difference of two medians"
        if len(answer.branches) > 1
        else "",
        "Infections count everybody infected, whether or not they fall ill or are reported"
        if counts_infections
        else "",
        large_outbreak_text(answer),
        uncertainty_text(answer, answer.baseline),
        "No interval allows for errors of the model itself",
        "The forecast does not allow for future measures" if fit else "This is a what-if, not a forecast",
    )
    return Paragraph(text, "note", lead="How to read this.")


def front_pages(answer: Answer, fit: BriefedFit | None) -> Iterator[Chapter]:
    """Yields ever briefer versions of the page. The later pages have all that any of them leaves out."""
    figures = _figures(answer, fit)
    groups = main_groups(answer)
    ranked = _what_ifs_by_gain(answer)
    for brevity in _BREVITIES:
        shown = sorted([0, *ranked[: brevity.columns - 1]])
        yield [
            *_opening(answer),
            *_question(answer, fit, shown, brevity),
            *_answer(answer, fit, sorted(ranked[: brevity.compared])),
            Illustrations(figures, brevity.lowest_figures),
            branch_grid(answer, _without(groups, brevity.rows_left_out), shown),
            *section("The main limits", points(main_limits(answer, fit)[: brevity.limits])),
            _closing(answer, fit, shown),
        ]
