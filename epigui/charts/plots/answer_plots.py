"""The charts of an answer: every branch's median and interval, by day or by age group."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from epigui.arrays import Array
from epigui.charts.legend import STRIPES, Stripes, Style
from epigui.charts.plots.plot import INTERVAL_OPACITY, Curve, Plot, legend_entry
from epigui.charts.plots.spread_plots import ranked_bars
from epigui.charts.theme import BRANCH_COLOURS, branch_colour
from epigui.charts.wording import counts_shares, titled
from epigui.engine.policies.counts import bed_count
from epigui.engine.scenario import Scenario
from epigui.errors import quoted, unknown_name
from epigui.experiments.answer.answer import Answer
from epigui.experiments.answer.branch_answer import BranchAnswer
from epigui.experiments.statistics import spread_of
from epigui.models.outbreak import starts_from_present


class DailyChart(NamedTuple):
    title: str
    axis: str


_DAILY = {
    "new_infections": DailyChart("New infections a day", "Infections a day"),
    "infections": DailyChart("Infections so far", "Infections"),
    "ill": DailyChart("Ill at once", "People"),
    "infected_days": DailyChart("Days infected so far", "Days a person"),
    "hospital": DailyChart("In hospital", "People"),
    "deaths": DailyChart("Deaths so far", "Deaths"),
}
_BY_AGE = {"infections_by_age": "infections", "deaths_by_age": "deaths"}
_STYLES: tuple[Style, ...] = ("solid", "dashed", "dash-dot", "dash-dot-dot")
_MAX_FOREMOST = 4
_EDGE_OPACITY = 0.45
_FEWEST_DAYS = 10
_PEAKED = ("new_infections", "ill", "hospital")
_FLATTENED = 0.75
"""A daily median whose top is below this share of the runs' median peak is not drawn."""
_WEEK = 7
_MAX_UNSMOOTHED_DAYS = 100
_INVISIBLE = 0.005
"""A share of a chart's height."""
_MAX_BEDS_OVER_CURVES = 4


def branch_style(index: int) -> Style:
    """Gives the line that tells a branch apart in grey, and from an earlier one of its colour."""
    return _STYLES[(index + index // len(BRANCH_COLOURS)) % len(_STYLES)]


def branch_stripes(index: int) -> Stripes:
    """Gives the stripes that tell a branch's bars apart in grey."""
    return STRIPES[_STYLES.index(branch_style(index))]


def daily_chart(scenario: Scenario, key: str) -> DailyChart:
    """Gives the title and the axis for one of a run's `curves_of`."""
    if key == "ill" and counts_shares(scenario):
        return DailyChart("Infected share", "Share of the people")
    return _DAILY[key]


def answer_charts(answer: Answer) -> dict[str, str]:
    """Gives the title of each chart that the answer has, by its key. The first is the one to lead with."""
    charts = {
        key: daily_chart(answer.baseline.scenario, key).title
        for key in _DAILY
        if any(key in each.daily for each in answer.branches)
    }
    for key, measure in _BY_AGE.items():
        if any(each.by_age(measure) for each in answer.branches):
            charts[key] = f"{measure.capitalize()} by age"
    if not any(each.daily["deaths"].any() for each in answer.branches if "deaths" in each.daily):
        return {key: title for key, title in charts.items() if not key.startswith("deaths")}
    return charts


def foremost_branches(answer: Answer) -> list[int]:
    """Lists the branches that get an interval or a map: all of a few, or else the first and the active one."""
    count = len(answer.branches)
    return list(range(count)) if count <= _MAX_FOREMOST else sorted({0, answer.project.active})


def _drawn_runs(answer: Answer, count: int) -> Array:
    """Picks among the first `count` runs. Where runs split, it takes the large, since the median of all may be 0."""
    large = answer.baseline.is_large[:count]
    return large if answer.baseline.is_split and large.any() else np.ones(count, np.bool_)


def _which_runs(answer: Answer, drawn: Array) -> str:
    whose = f"in which {quoted(answer.baseline.name)} has" if len(answer.branches) > 1 else "with"
    return f"the {drawn.sum():,} of {drawn.size:,} runs {whose} a large outbreak"


def drawn_runs_text(answer: Answer) -> str:
    """Says which runs the charts show, for where their titles do not. It is empty if they show all."""
    drawn = _drawn_runs(answer, answer.runs)
    return "" if drawn.all() else f"The chart shows {_which_runs(answer, drawn)}."


def _title(answer: Answer, title: str, drawn: Array) -> str:
    if not drawn.all():
        title = f"{title}, in {_which_runs(answer, drawn)}"
    return titled(answer.baseline.scenario, title)


class _DailySpread(NamedTuple):
    """By day. Each day's three values are found as a table's are, so a total's last day is the table's figure."""

    median: Array
    low: Array
    high: Array

    @classmethod
    def of(cls, curves: Array) -> "_DailySpread":
        low, high = np.quantile(curves, (0.05, 0.95), axis=0, method="nearest")
        return cls(np.median(curves, axis=0), low, high)


def _last_day_apart(curves: list[Array], rests: list[float]) -> int:
    """Finds the last day on which any curve is visibly away from where it comes to rest."""
    visible = _INVISIBLE * max(each.max() for each in curves)
    days = (np.flatnonzero(abs(curve - rest) > visible) for curve, rest in zip(curves, rests, strict=True))
    return max(int(each.max(initial=0)) for each in days)


def _last_day_drawn(answer: Answer, runs: Array, spreads: list[_DailySpread]) -> int:
    """Ends a chart when the outbreak has ebbed and its own curves have settled."""
    ill = [_DailySpread.of(each.daily["ill"][runs]).high for each in answer.branches]
    edges = [edge for spread in spreads for edge in spread]
    day = max(_last_day_apart(ill, [0] * len(ill)), _last_day_apart(edges, [edge[-1] for edge in edges]))
    return min(max(day + 1, _FEWEST_DAYS), answer.last_day)


def _weekly_means(curves: Array) -> Array:
    """Gives each day the mean of the week around it, or of as much of that week as there is."""
    totals = np.pad(curves.cumsum(axis=1), ((0, 0), (1, 0)))
    days = np.arange(curves.shape[1])
    starts = np.maximum(days - _WEEK // 2, 0)
    ends = np.minimum(days + _WEEK // 2 + 1, days.size)
    return np.asarray((totals[:, ends] - totals[:, starts]) / (ends - starts))


def without_false_dip(values: Array, key: str, scenario: Scenario) -> Array:
    """After a fit by district, infections are counted from day 1. So day 0 is drawn at that day's level."""
    if key != "new_infections" or values.shape[-1] < 2 or not starts_from_present(scenario):
        return values
    return np.concatenate([values[..., 1:2], values[..., 1:]], axis=-1)


def as_charted(plot: Plot, values: Array) -> Array:
    """Gives one run's daily values as that chart of an answer has them: as they are, or as weekly means."""
    return _weekly_means(values[None])[0] if plot.y_label.endswith(f"({_WEEK}-day mean)") else values


def _interval_curves(days: Array, spread: _DailySpread, index: int, with_edges: bool) -> list[Curve]:
    colour = branch_colour(index)
    curves = [Curve("", days, spread.high, colour, "interval", INTERVAL_OPACITY, spread.low)]
    if with_edges:  # In grey, only their lines say whose shade is whose.
        style = branch_style(index)
        curves += [Curve("", days, edge, colour, style, _EDGE_OPACITY) for edge in (spread.low, spread.high)]
    return curves


def _peak_marks(curves: Array, index: int) -> list[Curve]:
    """Marks the runs' median peak and its interval, on the median day of the peak."""
    height = spread_of(curves.max(axis=1))
    if height.high == 0:
        return []
    day = np.full(2, round(np.median(curves.argmax(axis=1))))
    colour = branch_colour(index)
    return [
        Curve("", day, np.array([height.low, height.high]), colour, branch_style(index), opacity=0.9),
        Curve("", day[:1], np.array([height.estimate]), None, "dots"),
    ]


def _has_one_peak(branch: BranchAnswer) -> bool:
    """Says whether one mark can show its peak. Where most runs die out and a few grow large, none can."""
    size = spread_of(branch.sizes)
    return branch.is_fitted or not size.estimate <= branch.large_above < size.high


def _rises(curves: Array) -> bool:
    """Says whether most runs ever pass their count of day 0. Otherwise their peak is only the first cases."""
    return bool((curves.argmax(axis=1) > 0).mean() > 0.5)


def _median_hides_the_peak(curves: Array) -> bool:
    """Says whether runs peak on such different days that the median of each day is flatter than they are."""
    return bool(np.median(curves, axis=0).max() < _FLATTENED * np.median(curves.max(axis=1)))


def _run_of_median_peak(curves: Array) -> Array:
    """Picks a run whose peak is among the middle fifth in height: the one nearest the median day of the peak."""
    by_height = np.argsort(curves.max(axis=1), kind="stable")
    outer = 2 * len(curves) // 5
    middle = by_height[outer : len(curves) - outer]
    days = curves.argmax(axis=1)
    return np.asarray(curves[middle[np.abs(days[middle] - np.median(days)).argmin()]])


def bed_curves(scenarios: Iterable[Scenario], key: str, days: Array, highest: float) -> list[Curve]:
    """Draws the beds, if that count fills them. Far above the curves, only the legend names them."""
    counts = {each.beds for each in scenarios if bed_count(each.model, each.parameters) == key}
    curves = []
    for beds in sorted(each for each in counts if each is not None):
        if beds <= _MAX_BEDS_OVER_CURVES * highest or highest == 0:
            curves.append(Curve(f"Beds: {beds:,}", days, np.full(days.size, beds), None, "dotted"))
        else:
            curves.append(legend_entry(f"Beds: {beds:,}, far above the chart", "dotted"))
    return curves


def _daily_plot(answer: Answer, key: str) -> Plot:
    scenario = answer.baseline.scenario
    days = np.arange(answer.last_day + 1)
    drawn = _drawn_runs(answer, min(len(each.results) for each in answer.branches))
    runs = np.flatnonzero(drawn)
    daily = {index: each.daily[key][runs] for index, each in enumerate(answer.branches) if key in each.daily}
    daily = {index: without_false_dip(own, key, scenario) for index, own in daily.items()}
    last_day = _last_day_drawn(answer, runs, [_DailySpread.of(each) for each in daily.values()])
    title, axis = daily_chart(scenario, key)
    unsmoothed = daily
    if key == "new_infections" and last_day > _MAX_UNSMOOTHED_DAYS:
        # The days' noise would hide the lines' styles.
        daily = {index: _weekly_means(curves) for index, curves in daily.items()}
        axis = f"Infections ({_WEEK}-day mean)"
    foremost = [index for index in foremost_branches(answer) if index in daily]
    marked = [
        index
        for index in foremost
        if key in _PEAKED and _has_one_peak(answer.branches[index].only(drawn)) and _rises(unsmoothed[index])
    ]
    draws_runs = any(_median_hides_the_peak(daily[index]) for index in marked)
    intervals = []
    lines = []
    peaks = []
    for index, own in daily.items():
        spread = _DailySpread.of(own)
        label = "A run with a typical peak" if draws_runs else "Median"
        lines.append(
            Curve(
                label=answer.branches[index].name if len(answer.branches) > 1 else label,
                x=days,
                y=_run_of_median_peak(own) if draws_runs else spread.median,
                colour=branch_colour(index),
                style=branch_style(index),
            )
        )
        if index in foremost:
            intervals += _interval_curves(days, spread, index, with_edges=len(daily) > 1)
        if index in marked:
            peaks += _peak_marks(own, index)
    entries = [legend_entry(f"90 % of {runs.size:,} runs", "interval", INTERVAL_OPACITY)]
    if peaks:
        explains_lines = draws_runs and len(answer.branches) > 1
        label = (
            "Median peak (each line is a typical run)"
            if explains_lines
            else "Median peak, with its 90 % interval"
        )
        entries.append(legend_entry(label, "dots"))
    curves = [*intervals, *lines, *peaks]
    highest = max(each.y.max() for each in curves)
    beds = bed_curves((each.scenario for each in answer.branches), key, days, highest)
    return Plot(
        title=_title(answer, title, drawn),
        x_label="Day",
        y_label=axis,
        curves=(*curves, *entries, *beds),
        x_range=(0, last_day),
        start_date=scenario.start_date,
        whole_numbers=not answer.baseline.counts_shares and key != "infected_days",
    )


def _age_plot(answer: Answer, measure: str) -> Plot:
    drawn = _drawn_runs(answer, answer.runs)
    with_ages = [index for index, each in enumerate(answer.branches) if each.by_age(measure)]
    shown = [index for index in with_ages if index in foremost_branches(answer)] or with_ages[:1]
    figures = {index: answer.branches[index].only(drawn).by_age(measure) for index in shown}
    groups = list(dict.fromkeys(group for own in figures.values() for group in own))
    series = [
        (
            answer.branches[index].name if len(answer.branches) > 1 else "",
            np.array([own.get(group, (0, 0, 0)) for group in groups], np.float64).T,
        )
        for index, own in figures.items()
    ]
    what = measure.capitalize()
    plot = ranked_bars(
        title=_title(answer, f"{what} by age", drawn),
        x_label=f"{what}: the median, and 90 % of {drawn.sum():,} runs",
        names=groups,
        series=series,
        colours=[branch_colour(index) for index in shown],
    )
    boxes = (
        replace(each, stripes=branch_stripes(index)) for each, index in zip(plot.boxes, shown, strict=True)
    )
    return replace(plot, y_label="Age", boxes=tuple(boxes))


def answer_plot(answer: Answer, key: str) -> Plot:
    """Makes one of `answer_charts`. Of many branches, only the first and the active one get intervals."""
    charts = answer_charts(answer)
    if key not in charts:
        raise unknown_name("chart", key, charts)
    return _age_plot(answer, _BY_AGE[key]) if key in _BY_AGE else _daily_plot(answer, key)
