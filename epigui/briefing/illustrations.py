"""The answer's charts and maps, named and chosen for a page."""

import unicodedata
from dataclasses import replace
from string import ascii_uppercase

import numpy as np
from PySide6.QtGui import QFontMetricsF

from epigui.briefing.content import Illustration
from epigui.briefing.phrases import shortened
from epigui.charts.export.answer_maps import answer_maps
from epigui.charts.plots.answer_plots import answer_charts, answer_plot
from epigui.charts.theme import font
from epigui.engine.project import Branch, Project
from epigui.experiments.answer.answer import Answer
from epigui.experiments.what_ifs.draws import posterior_values

_LONGEST_NAME = 28
_NEARLY_CERTAIN = 0.9


def _with_branches(answer: Answer, branches: list[Branch]) -> Answer:
    project = Project(tuple(branches), answer.project.active)
    return replace(answer, paired=replace(answer.paired, project=project))


def can_draw(text: str) -> bool:
    """Says whether this computer's fonts have all of its letters."""
    metrics = QFontMetricsF(font(11))
    unseen = ("Cc", "Cf", "Cs")
    return all(unicodedata.category(each) in unseen or metrics.inFontUcs4(ord(each)) for each in set(text))


def _letter(index: int) -> str:
    rounds, place = divmod(index, len(ascii_uppercase))
    return ascii_uppercase[place] * (rounds + 1)


def with_short_names(answer: Answer) -> Answer:
    """Letters all the branches if a legend cannot show some name whole. Long names often begin alike."""
    branches = answer.project.branches
    if all(len(each.name) <= _LONGEST_NAME and can_draw(each.name) for each in branches):
        return answer
    lettered = [
        Branch(shortened(f"{_letter(index)}. {each.name}", _LONGEST_NAME), each.scenario)
        for index, each in enumerate(branches)
    ]
    return _with_branches(answer, lettered)


def _untitled(answer: Answer) -> Answer:
    """The page has the title, so its figures need not repeat it."""
    return _with_branches(
        answer, [Branch(each.name, each.scenario.but(title="")) for each in answer.project.branches]
    )


def chart_of(answer: Answer, key: str, width: float = 1) -> Illustration:
    return Illustration(answer_plot(_untitled(answer), key), width)


def main_chart(answer: Answer) -> str:
    """Gives the key of the chart to lead with. Between totals, the gap is what a branch averts."""
    # A fit may start from so many first cases that their day would dwarf all the others.
    if len(answer.branches) > 1 or posterior_values(answer.baseline.scenario):
        return answer.baseline.size_measure
    return next(iter(answer_charts(answer)))


def map_of(answer: Answer, key: str, branches: tuple[int, ...] = (0,)) -> Illustration:
    return Illustration(answer_maps(_untitled(answer), key, branches))


def main_map(answer: Answer) -> str:
    """Gives the key of the map that says most. If nearly every run gets everywhere, only the day differs."""
    chance = answer.baseline.chance_of_arrival
    is_even = chance.any() and np.median(chance[chance > 0]) >= _NEARLY_CERTAIN
    return "day_of_arrival" if is_even else "chance_of_arrival"


def narrow_map_of(answer: Answer) -> Illustration:
    """Gives the map that says most, without the dates that its legend has no room for."""
    undated = [Branch(each.name, each.scenario.but(start_date=None)) for each in answer.project.branches]
    return map_of(_with_branches(answer, undated), main_map(answer))


def has_geography(answer: Answer) -> bool:
    """A plain grid on which everybody meets everybody has nothing to show on a map."""
    scenario = answer.baseline.scenario
    return scenario.map is not None or dict(scenario.parameters).get("travel") != 1
