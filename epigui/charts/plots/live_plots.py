"""An answer's chart with the run that is being played drawn over it."""

from dataclasses import replace

from epigui.charts.plots.answer_plots import as_charted, without_false_dip
from epigui.charts.plots.plot import Curve, Plot
from epigui.engine.result import Result
from epigui.errors import quoted
from epigui.experiments.answer.answer import Answer
from epigui.experiments.answer.branch_answer import curves_of

_LABEL = "The map's run"


def without_title(plot: Plot, answer: Answer) -> Plot:
    """Says in the legend what the title would: where runs split, only the large outbreaks are drawn."""
    if not answer.baseline.is_split:
        return plot
    whose = quoted(answer.baseline.name) if len(answer.branches) > 1 else "the outbreak"
    label = f"90 % interval, where {whose} is large"
    curves = (
        replace(each, label=label) if each.style == "interval" and each.label else each
        for each in plot.curves
    )
    return replace(plot, curves=tuple(curves))


def with_run(plot: Plot, key: str, result: Result, last_day: int) -> Plot:
    """Adds the run so far. Once it leaves the chart, the axis goes on to `last_day`. A chart by age stays as it is."""
    if plot.y_names:
        return plot
    curves = plot.curves
    values = curves_of(result).get(key)
    if values is not None and values.size > 1:
        values = without_false_dip(values, key, result.scenario)
        curves = (*curves, Curve(_LABEL, result.table["day"], as_charted(plot, values), None, opacity=0.75))
    x_range = (0, last_day) if result.last_day > plot.x_limits[1] else plot.x_range
    # The chart is low and stands under its name, so "Infections (7-day mean)" keeps its last part alone.
    y_label = plot.y_label.rpartition("(")[2].removesuffix(")")
    return replace(plot, curves=curves, x_range=x_range, y_label=y_label, today=result.last_day)
