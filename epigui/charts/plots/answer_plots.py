"""The charts of an answer: every branch's median and interval, by day or by age group."""

from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from epigui.arrays import Array
from epigui.charts.legend import Style
from epigui.charts.plots.plot import Curve, Plot
from epigui.charts.plots.spread_plots import ranked_bars
from epigui.charts.theme import BRANCH_COLOURS, branch_colour
from epigui.charts.wording import titled
from epigui.engine.policies.counts import bed_count
from epigui.errors import unknown_name
from epigui.experiments.answer.answer import Answer
from epigui.experiments.answer.branch_answer import BranchAnswer
from epigui.experiments.statistics import intervals_of


class _DailyChart(NamedTuple):
    title: str
    axis: str


_DAILY = {
    "new_infections": _DailyChart("New infections a day", "Infections a day"),
    "infections": _DailyChart("Infections so far", "Infections"),
    "ill": _DailyChart("Ill at once", "People"),
    "infected_days": _DailyChart("Days infected so far", "Days a person"),
    "hospital": _DailyChart("In hospital", "People"),
    "deaths": _DailyChart("Deaths so far", "Deaths"),
}
_BY_AGE = {"infections_by_age": "infections", "deaths_by_age": "deaths"}
_STYLES: tuple[Style, ...] = ("solid", "dashed", "dash-dot", "dash-dot-dot")
_MAX_INTERVALS = 4
_OPACITY = 0.16
_FEWEST_DAYS = 10


def branch_style(index: int) -> Style:
    """Gives the line that tells a branch apart in grey, and from an earlier one of its colour."""
    return _STYLES[(index + index // len(BRANCH_COLOURS)) % len(_STYLES)]


def answer_charts(answer: Answer) -> dict[str, str]:
    """Gives the title of each chart that the answer has, by its key. The first is the one to lead with."""
    charts = {
        key: chart.title
        for key, chart in _DAILY.items()
        if any(key in each.daily for each in answer.branches)
    }
    for key, measure in _BY_AGE.items():
        if any(each.by_age(measure) for each in answer.branches):
            charts[key] = f"{measure.capitalize()} by age"
    return charts


def _with_intervals(answer: Answer) -> list[int]:
    """Lists the branches whose intervals are drawn. Many intervals would hide one another."""
    count = len(answer.branches)
    return list(range(count)) if count <= _MAX_INTERVALS else sorted({0, answer.project.active})


def _drawn_runs(answer: Answer, count: int) -> Array:
    """Masks the first `count` runs. Where runs split, the median of all may lie flat on zero."""
    large = answer.baseline.is_large[:count]
    return large if answer.baseline.is_split and large.any() else np.ones(count, np.bool_)


def _title(answer: Answer, title: str, drawn: Array) -> str:
    if not drawn.all():
        whose = f"in which {answer.baseline.name} has" if len(answer.branches) > 1 else "with"
        title = f"{title}, in the {drawn.sum():,} of {drawn.size:,} runs {whose} a large outbreak"
    return titled(answer.baseline.scenario, title)


def _beds(answer: Answer, key: str, days: Array) -> list[Curve]:
    scenarios = (each.scenario for each in answer.branches)
    counts = {each.beds for each in scenarios if bed_count(each.model, each.parameters) == key}
    return [
        Curve("Beds", days, np.full(days.size, beds), None, "dotted")
        for beds in sorted(each for each in counts if each is not None)
    ]


def _daily_plot(answer: Answer, key: str) -> Plot:
    scenario = answer.baseline.scenario
    days = np.arange(min(max(answer.end_day, _FEWEST_DAYS), answer.last_day) + 1)
    drawn = _drawn_runs(answer, min(len(each.results) for each in answer.branches))
    intervals = []
    medians = []
    for index, branch in enumerate(answer.branches):
        if key not in branch.daily:
            continue
        edges = intervals_of(branch.daily[key][np.flatnonzero(drawn), : days.size])
        colour = branch_colour(index)
        label = branch.name if len(answer.branches) > 1 else "Median"
        medians.append(Curve(label, days, edges["median"], colour, branch_style(index)))
        if index in _with_intervals(answer):
            intervals.append(Curve("", days, edges["high_90"], colour, "interval", _OPACITY, edges["low_90"]))
    none = days[:0]
    shade = Curve(f"90 % of {drawn.sum():,} runs", none, none, None, "interval", _OPACITY, none)
    title, axis = _DAILY[key]
    is_share = key == "ill" and scenario.model.ill_columns[0] in scenario.model.share_columns
    return Plot(
        title=_title(answer, "Infected share" if is_share else title, drawn),
        x_label="Day",
        y_label="Share of the people" if is_share else axis,
        curves=(*intervals, *medians, shade, *_beds(answer, key, days)),
        x_range=(0, int(days[-1])),
        start_date=scenario.start_date,
        whole_numbers=not is_share and key != "infected_days",
    )


def _among(branch: BranchAnswer, drawn: Array) -> BranchAnswer:
    return replace(branch, runs=tuple(compress(branch.runs, drawn)))


def _age_plot(answer: Answer, measure: str) -> Plot:
    drawn = _drawn_runs(answer, answer.runs)
    with_ages = [index for index, each in enumerate(answer.branches) if each.by_age(measure)]
    shown = [index for index in with_ages if index in _with_intervals(answer)] or with_ages[:1]
    figures = {index: _among(answer.branches[index], drawn).by_age(measure) for index in shown}
    groups = list(dict.fromkeys(group for own in figures.values() for group in own))
    series = [
        (
            answer.branches[index].name if len(answer.branches) > 1 else "",
            np.array([own.get(group, (0, 0, 0)) for group in groups], np.float64).T,
        )
        for index, own in figures.items()
    ]
    what = measure.capitalize()
    return ranked_bars(
        title=_title(answer, f"{what} by age", drawn),
        x_label=f"{what}: the median, and 90 % of {drawn.sum():,} runs",
        names=groups,
        series=series,
        colours=[branch_colour(index) for index in shown],
    )


def answer_plot(answer: Answer, key: str) -> Plot:
    """Makes one of `answer_charts`. Of many branches, only the first and the active one get intervals."""
    charts = answer_charts(answer)
    if key not in charts:
        raise unknown_name("chart", key, charts)
    return _age_plot(answer, _BY_AGE[key]) if key in _BY_AGE else _daily_plot(answer, key)
