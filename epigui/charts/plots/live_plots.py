"""An answer's chart with the run that is being played drawn over it."""

from dataclasses import replace

from epigui.charts.plots.plot import Curve, Plot
from epigui.charts.wording import titled
from epigui.engine.result import Result
from epigui.experiments.answer.answer import Answer
from epigui.experiments.answer.branch_answer import curves_of

_LABEL = "The map's run"


def without_title(plot: Plot, answer: Answer) -> Plot:
    """Says in the legend what the title would: where runs split, only the large outbreaks are drawn."""
    if not answer.baseline.is_split:
        return plot
    whose = f" of {answer.baseline.name}" if len(answer.branches) > 1 else ""
    curves = (
        replace(each, label=each.label.replace("runs", f"large outbreaks{whose}"))
        if each.style == "interval"
        else each
        for each in plot.curves
    )
    return replace(plot, curves=tuple(curves))


def empty_like(plot: Plot | None, result: Result) -> Plot:
    """Gives the axes to show while there is no answer: those of the last one, if there was any."""
    if plot is None:
        scenario = result.scenario
        return Plot(titled(scenario, "One run"), "Day", "", (), (0, scenario.days), whole_numbers=True)
    return replace(plot, curves=())


def with_run(plot: Plot, key: str, result: Result, last_day: int) -> Plot:
    """Adds the run up to the day shown, on an axis that ends on `last_day`. A chart by age stays as it is."""
    if plot.boxes:
        return plot
    curves = plot.curves
    values = curves_of(result).get(key)
    if values is not None and values.size > 1:
        curves = (*curves, Curve(_LABEL, result.table["day"], values, None, opacity=0.75))
    return replace(plot, curves=curves, x_range=(0, last_day), today=result.last_day)
