"""The charts of a run, or of several branches laid over one another."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from epigui.charts.legend import Style
from epigui.charts.plot import Curve, Plot
from epigui.charts.theme import branch_colour
from epigui.engine.arrays import Array
from epigui.engine.display import Chart, Series
from epigui.engine.errors import unknown_name
from epigui.engine.result import Result
from epigui.engine.scenario import Scenario
from epigui.experiments.reproduction import WINDOW_DAYS, rt_of

_RT = Chart("rt", "Reproduction number Rt", "Rt", (Series("rt", f"Rt over {WINDOW_DAYS} days", "#0072b2"),))
_OTHER_BRANCHES: tuple[Style, ...] = ("dashed", "dotted")


@dataclass(frozen=True)
class ChartChoice:
    key: str = "current"
    logarithmic: bool = False
    dates: bool = True


def charts_of(scenario: Scenario) -> dict[str, Chart]:
    charts = scenario.model.charts(scenario.parameters)
    if scenario.model.infectiousness(scenario.parameters) is not None:
        charts = (*charts, _RT)
    return {chart.key: chart for chart in charts}


def chart_named(scenario: Scenario, key: str) -> Chart:
    charts = charts_of(scenario)
    if key not in charts:
        raise unknown_name(f"{scenario.model.name} chart", key, charts)
    return charts[key]


def _values(result: Result, series: Series) -> Array:
    rt = rt_of(result) if series in _RT.series else None
    return result.table[series.column] if rt is None else rt


def _curves(chart: Chart, branches: Sequence[tuple[str, Result]], active: int) -> list[list[Curve]]:
    """Per branch. One quantity is coloured by branch; several keep their colours, and other branches are dashed."""
    curves = []
    for index, (name, result) in enumerate(branches):
        x = result.table[chart.against.column if chart.against else "day"]
        style: Style = "dots" if chart.against else "solid"
        own = [Curve(each.label, x, _values(result, each), each.colour, style) for each in chart.series]
        if len(branches) > 1:
            if chart.key == "current":
                own = [replace(own[0], y=result.ill)]
            if len(own) == 1:
                own = [replace(own[0], label=name, colour=branch_colour(index))]
            elif index != active:
                style = _OTHER_BRANCHES[(index - (index > active)) % 2]
                own = [replace(each, label="", style=style) for each in own]
                own.append(Curve(name, x[:0], x[:0], None, style))
        curves.append(own)
    return curves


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
    for index, own in enumerate(_curves(chart, branches, active)):
        if index == active and today is not None and today < last_day:
            curves += [
                replace(each, opacity=0.4, label="", x=each.x[today:], y=each.y[today:]) for each in own
            ]
            own = [replace(each, x=each.x[: today + 1], y=each.y[: today + 1]) for each in own]
        curves += own
    start = scenario.start_date if choice.dates and not chart.against else None
    return Plot(
        f"{scenario.title}: {chart.title[0].lower()}{chart.title[1:]}" if scenario.title else chart.title,
        chart.against.label if chart.against else "Day",
        chart.axis,
        tuple(curves),
        None if chart.against else (0, last_day if today is None else _span(last_day, scenario.days)),
        start,
        choice.logarithmic,
        1 if chart is _RT else None,
        None if chart.against else today,
        all(curve.y.dtype.kind == "i" for curve in curves),
    )
