"""The results that page one has no room for."""

import math

from epigui.briefing.branch_grids import branch_grids, column_groups
from epigui.briefing.content import (
    Chapter,
    Illustration,
    Illustrations,
    Paragraph,
    Part,
    chapter,
    section,
    shows,
)
from epigui.briefing.illustrations import chart_of, has_geography, main_map, map_of
from epigui.briefing.phrases import shortened
from epigui.briefing.question import branch_in_words
from epigui.charts.export.answer_maps import ANSWER_MAPS
from epigui.charts.export.documents import TEXT_WIDTH
from epigui.charts.plots.answer_plots import answer_charts
from epigui.experiments.answer.answer import Answer
from epigui.experiments.answer.sentences import comparison
from epigui.experiments.answer.table import age_groups, main_groups, peak_groups
from epigui.models.place_remarks import immunity_by_age_remark

_LONGEST_ACCOUNT = 3000
_MAPS_A_ROW = 3
_HEIGHT_OF_ONE_MAP = 290
_LOWEST_MAPS = 200
_TALLEST_MAPS = 440
_HEIGHT_OF_A_MAP_LEGEND = 55
_HEIGHT_OF_A_LEGEND_LINE = 15


def _in_pairs(answer: Answer, charts: list[Illustration], height: float = 195) -> list[Part]:
    height += _HEIGHT_OF_A_LEGEND_LINE * len(answer.branches) / 2
    return [Illustrations(charts[start : start + 2], height) for start in range(0, len(charts), 2)]


def _branches(answer: Answer, names: list[str], front: Chapter) -> list[Part]:
    """Describes each branch in full, unless page one has said it all."""
    said = " ".join(f"{each.lead.rstrip(':')} {each.text}" for each in front if isinstance(each, Paragraph))
    parts: list[Part] = []
    is_new = names != answer.project.names
    for branch, name in zip(answer.branches, names, strict=True):
        texts = [branch_in_words(answer, branch)]
        if branch is not answer.baseline:
            texts.append(comparison(branch, answer.baseline))
        is_new |= any(text not in said for text in texts)
        letter = "" if names == answer.project.names else branch.name.partition(" ")[0]
        account = " ".join(shortened(text, _LONGEST_ACCOUNT) for text in texts)
        parts.append(Paragraph(account, "point", lead=f"{letter} {name}:".strip()))
    return parts if is_new else []


def _figures(answer: Answer, front: Chapter) -> list[Part]:
    return [grid for grid in branch_grids(answer, main_groups(answer)) if grid not in front]


def _course(answer: Answer, front: Chapter) -> list[Part]:
    charts = [chart_of(answer, key) for key in answer_charts(answer) if not key.endswith("_by_age")]
    return _in_pairs(answer, [each for each in charts if not shows(front, each)])


def _ages(answer: Answer) -> list[Part]:
    grids = [
        grid for each in ("infections", "deaths") for grid in branch_grids(answer, age_groups(answer, each))
    ]
    if not grids:
        return []
    charts = [chart_of(answer, key) for key in answer_charts(answer) if key.endswith("_by_age")]
    note = (
        "Each age group has its own median and 90 % interval, so they need not add up to those of all ages."
    )
    note = f"{note} {immunity_by_age_remark(answer.baseline.scenario)}".strip()
    return [*_in_pairs(answer, charts, height=240), *grids, Paragraph(note, "note")]


def _maps(answer: Answer) -> list[Part]:
    if not has_geography(answer):
        return []
    first = answer.baseline.scenario
    alike = [
        index
        for index in column_groups(answer)[0]
        if (answer.branches[index].scenario.map, answer.branches[index].scenario.shape)
        == (first.map, first.shape)
    ]
    if len(alike) == 1:
        other = next(key for key in ANSWER_MAPS if key != main_map(answer))
        return [Illustrations([map_of(answer, other)], _HEIGHT_OF_ONE_MAP)]
    rows = math.ceil(len(alike) / _MAPS_A_ROW)
    width = TEXT_WIDTH / math.ceil(len(alike) / rows)
    height = min(max(rows * width / first.aspect + _HEIGHT_OF_A_MAP_LEGEND, _LOWEST_MAPS), _TALLEST_MAPS)
    return [Illustrations([map_of(answer, key, tuple(alike))], height) for key in ANSWER_MAPS]


def result_chapters(answer: Answer, names: list[str], front: Chapter) -> list[Chapter]:
    """`names` are the branches' names in full."""
    more = [
        *section("The scenarios", _branches(answer, names, front)),
        *section("All the figures", _figures(answer, front)),
        *section("The peak", branch_grids(answer, peak_groups(answer))),
        *section("Day by day", _course(answer, front)),
        *section("Where and when", _maps(answer)),
    ]
    return [chapter("Results by age", _ages(answer)), chapter("More results", more)]
