"""The charts of a run, or of several branches laid over one another."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from epigui.arrays import Array
from epigui.charts.legend import Style
from epigui.charts.plots.age_plots import AGE_CHARTS, age_charts_of, age_curves
from epigui.charts.plots.case_plots import (
    REPORTED,
    counts_cases,
    dots_of,
    expected_reports,
    is_comparable,
    reports_axis,
    scaled_dots,
)
from epigui.charts.plots.district_plots import DISTRICT_CHARTS, district_curves
from epigui.charts.plots.plot import Curve, Plot, as_other_branch
from epigui.charts.theme import branch_colour
from epigui.charts.wording import titled
from epigui.engine.display import Chart, Series
from epigui.engine.district_cases import check_district_cases, why_no_district_cases
from epigui.engine.policies.counts import bed_count
from epigui.engine.result import Result, require_ages
from epigui.engine.scenario import Scenario
from epigui.errors import unknown_name
from epigui.experiments.agreement import Reports
from epigui.experiments.reproduction import WINDOW_DAYS, rt_of

_RT = Chart("rt", "Reproduction number Rt", "Rt", (Series("rt", f"Rt over {WINDOW_DAYS} days", "#0072b2"),))


@dataclass(frozen=True)
class ChartChoice:
    key: str = "current"
    logarithmic: bool = False
    dates: bool = True
    district: str = ""
    """In a chart by district, the only one to show."""


def charts_of(scenario: Scenario) -> dict[str, Chart]:
    charts = scenario.model.charts(scenario.parameters)
    if scenario.model.infectiousness(scenario.parameters) is not None:
        charts = (*charts, _RT)
    if scenario.cases and is_comparable(scenario):
        charts = (*charts, Chart(REPORTED, "Against reported cases", reports_axis(scenario), ()))
    if not why_no_district_cases(scenario):
        charts = (*charts, *DISTRICT_CHARTS.values())
    return {chart.key: chart for chart in (*charts, *age_charts_of(scenario))}


def chart_named(scenario: Scenario, key: str) -> Chart:
    charts = charts_of(scenario)
    if key in DISTRICT_CHARTS and key not in charts:
        check_district_cases(scenario)
    if key in AGE_CHARTS:
        require_ages(scenario)
    if key not in charts:
        raise unknown_name(f"{scenario.model.name} chart", key, charts)
    return charts[key]


def _values(result: Result, series: Series) -> Array:
    rt = rt_of(result) if series in _RT.series else None
    return result.table[series.column] if rt is None else rt


def _count_against_beds(scenario: Scenario, chart: Chart) -> str | None:
    """The count that fills the beds, if there are any and this is its chart."""
    count = None if scenario.beds is None else bed_count(scenario.model, scenario.parameters)
    return count if chart.key == ("current" if count == "ill" else count) else None


def _chart_in(scenario: Scenario, shown: Scenario, chart: Chart) -> Chart | None:
    """The chart of `shown` as another branch has it, whose disease may have other states or lack the chart."""
    return chart if scenario.model == shown.model else charts_of(scenario).get(chart.key)


def _curves(chart: Chart, branches: Sequence[tuple[str, Result]], active: int) -> list[list[Curve]]:
    """Per branch. One quantity is coloured by branch; several keep their colours, and other branches are dashed."""
    curves: list[list[Curve]] = []
    for index, (name, result) in enumerate(branches):
        own_chart = _chart_in(result.scenario, branches[active][1].scenario, chart)
        if own_chart is None:
            curves.append([])
            continue
        x = result.table[chart.against.column if chart.against else "day"]
        style: Style = "dots" if chart.against else "solid"
        own = [Curve(each.label, x, _values(result, each), each.colour, style) for each in own_chart.series]
        if chart.key == REPORTED:
            own = [expected_reports(result, branch_colour(0))]
        if len(own) > 1 and (count := _count_against_beds(branches[active][1].scenario, chart)):
            total = Curve("In all", x, result.count(count), None)
            own = [total] if len(branches) > 1 else [*own, total]
        if len(branches) > 1:
            if chart.key == "current":
                own = [replace(own[0], y=result.ill)]
            if len(own) == 1:
                own = [replace(own[0], label=name, colour=branch_colour(index))]
            elif index != active:
                own = as_other_branch(own, name, index, active)
        curves.append(own)
    return curves


def _points_until(curve: Curve, chart: Chart, day: int) -> int:
    return day + 1 if chart.against else int(curve.x.searchsorted(day, "right"))


def _part(curve: Curve, part: slice) -> Curve:
    return replace(
        curve, x=curve.x[part], y=curve.y[part], low=None if curve.low is None else curve.low[part]
    )


def _span(last_day: int, days: int) -> int:
    """The axis widens in a few steps, rather than creeping every day."""
    return next((span for span in (days // 8, days // 4, days // 2) if span > max(last_day, 40)), days)


def run_plot(
    branches: Sequence[tuple[str, Result]], choice: ChartChoice, active: int = 0, today: int | None = None
) -> Plot:
    """With `today`, the active branch is faint beyond that day, and the axis leaves room to grow."""
    scenario = branches[active][1].scenario
    chart = chart_named(scenario, choice.key)
    last_day = max(result.last_day for _, result in branches)
    curves: list[Curve] = []
    if chart in DISTRICT_CHARTS.values():
        by_branch = district_curves(chart, branches, active, choice.district)
    elif chart.key in AGE_CHARTS:
        by_branch = age_curves(chart, branches, active)
    else:
        by_branch = _curves(chart, branches, active)
    for index, own in enumerate(by_branch):
        if index == active and today is not None and today < last_day:
            for each in own:
                later = _part(each, slice(max(_points_until(each, chart, today) - 1, 0), None))
                curves.append(replace(later, opacity=0.4 * each.opacity, label=""))
            own = [_part(each, slice(_points_until(each, chart, today))) for each in own]
        curves += own
    span = last_day if today is None else _span(last_day, scenario.days)
    if chart.key == REPORTED:
        curves.append(dots_of(Reports.of(scenario)))
        span = scenario.days
    elif chart.key in ("new", "cumulative") and counts_cases(scenario):
        dots = scaled_dots(scenario, chart.key == "cumulative")
        curves.append(_part(dots, slice(_points_until(dots, chart, span))))
    if _count_against_beds(scenario, chart):
        days = np.arange(span + 1)
        curves.append(Curve("Beds", days, np.full(days.size, scenario.beds), None, "dashed"))
    start = scenario.start_date if choice.dates and not chart.against else None
    return Plot(
        title=titled(scenario, chart.title),
        x_label=chart.against.label if chart.against else "Day",
        y_label=chart.axis,
        curves=tuple(curves),
        x_range=None if chart.against else (0, span),
        start_date=start,
        logarithmic=choice.logarithmic,
        level=1 if chart is _RT else None,
        today=None if chart.against else today,
        whole_numbers=all(curve.y.dtype.kind == "i" for curve in curves),
    )
