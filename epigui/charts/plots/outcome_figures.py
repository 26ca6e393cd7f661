"""The figures that each kind of experiment offers. They are plain data, so any thread may make them."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from epigui.arrays import Array
from epigui.charts.plots.day_map import chance_map
from epigui.charts.plots.district_forecasts import district_figures
from epigui.charts.plots.fit_figures import fit_figures
from epigui.charts.plots.offered_figure import OfferedFigure
from epigui.charts.plots.plan_figures import budget_figures, share_figures
from epigui.charts.plots.plot import INTERVAL_OPACITY, Curve, Plot
from epigui.charts.plots.spread_plots import RED, heat_map, histogram, interval_curves, ranked_bars
from epigui.charts.theme import branch_colour
from epigui.experiments.ensemble import EnsembleOutcome
from epigui.experiments.experiment import Outcome
from epigui.experiments.measures import INFECTIONS, PEAK, SIZE, measure_names, size_column
from epigui.experiments.planning.findings import BudgetOutcome
from epigui.experiments.planning.share import ShareOutcome
from epigui.experiments.sensitivity import SensitivityOutcome
from epigui.experiments.statistics import intervals_of
from epigui.experiments.sweep import SweepOutcome
from epigui.experiments.varying.ranges import Variable
from epigui.fitting.districts.outcome import DistrictOutcome
from epigui.fitting.outcome import FitOutcome

MAX_CURVES = 200
_MAX_LINES = 6


def _over_days(outcome: EnsembleOutcome, curves: Array, axis: str, title: str) -> Plot:
    days = np.arange(curves.shape[2])
    names = outcome.experiment.project.names
    intervals = [
        curve
        for index, (name, own) in enumerate(zip(names, curves, strict=True))
        for curve in interval_curves(
            days, intervals_of(own), branch_colour(index), name if len(names) > 1 else "Median"
        )
    ]
    return Plot(title, "Day", axis, tuple(intervals), start_date=outcome.scenario.start_date)


def _each_run(outcome: EnsembleOutcome, axis: str, title: str) -> Plot:
    days = np.arange(outcome.ill.shape[2])
    curves = tuple(Curve("", days, run, RED, opacity=0.3) for run in outcome.ill[0, :MAX_CURVES])
    return Plot(title, "Day", axis, curves, start_date=outcome.scenario.start_date)


def _ensemble(outcome: EnsembleOutcome) -> Iterator[OfferedFigure]:
    size, peak = list(measure_names(outcome.scenario).values())[:2]
    counts = size_column(outcome.scenario) == INFECTIONS
    ill = "People ill" if counts else "Infected share"
    measures = outcome.measures

    def spread(label: str, index: int, title: str) -> Plot:
        return histogram(
            title, label, list(zip(outcome.experiment.project.names, measures[..., index], strict=True))
        )

    def dots(title: str) -> Plot:
        return Plot(
            title, size, peak, (Curve("", measures[0, :, SIZE], measures[0, :, PEAK], RED, "dots", 0.7),)
        )

    yield OfferedFigure("current", "Current cases", partial(_over_days, outcome, outcome.ill, ill))
    yield OfferedFigure("cumulative", "Cumulative cases", partial(_over_days, outcome, outcome.sizes, size))
    first = f"The first {MAX_CURVES} runs" if measures.shape[1] > MAX_CURVES else "Each run"
    yield OfferedFigure("runs", first, partial(_each_run, outcome, ill), "curves")
    yield OfferedFigure("size", "Histogram of size", partial(spread, size, SIZE))
    yield OfferedFigure("peak", "Histogram of the peak", partial(spread, peak, PEAK))
    yield OfferedFigure("scatter", "Peak against size", dots, "dots")
    yield OfferedFigure(
        "reach", "Chance of being reached", lambda _: chance_map(outcome.scenario, outcome.reach)
    )
    if len(measures) > 1:
        gains = [("", measures[1, :, SIZE] - measures[0, :, SIZE])]
        yield OfferedFigure(
            "averted", "Averted, run by run", lambda title: histogram(title, f"{size}, averted", gains)
        )


def _axis_label(variable: Variable) -> str:
    places = ", ".join(f"{place} = {label}" for place, (_, label) in enumerate(variable.choices))
    return f"{variable.label} ({places})" if places else variable.label


def sweep_plot(outcome: SweepOutcome, measure: int, title: str, lines: bool = False) -> Plot:
    """Any ranges beyond the second are averaged over."""
    variables = outcome.space.variables
    steps = outcome.steps
    labels = [_axis_label(each) for each in variables]
    what = list(measure_names(outcome.scenario).values())[measure]
    values = outcome.means[..., measure]
    if len(steps) == 1:
        begun = np.isfinite(values)
        low, high = np.nanquantile(outcome.measures[:, begun, measure], (0.05, 0.95), axis=0)
        x = steps[0][begun]
        mean = values[begun]
        interval = (
            [Curve("90 % of runs", x, high, RED, "interval", INTERVAL_OPACITY, low)]
            if len(outcome.measures) > 1
            else []
        )
        if variables[0].choices:
            names = [variables[0].text_of(each) for each in x]
            series = [("", np.array([mean, low, high]))]
            return ranked_bars(title, f"{what}: mean, and 90 % of runs", names, series)
        return Plot(
            title, labels[0], what, (*interval, Curve("Mean", x, mean, RED), Curve("", x, mean, RED, "dots"))
        )
    values = values.reshape(*values.shape[:2], -1)
    known = np.isfinite(values).sum(axis=2)
    values = np.nansum(values, axis=2) / np.where(known, known, np.nan)
    if not lines:
        return heat_map(title, labels, steps[:2], values, "Mean")
    shown = np.unique(np.linspace(0, len(steps[1]) - 1, _MAX_LINES).round().astype(int))
    curves = tuple(
        Curve(
            f"{variables[1].label} {variables[1].text_of(steps[1][step])}",
            steps[0],
            values[:, step],
            branch_colour(index),
        )
        for index, step in enumerate(shown)
    )
    return Plot(title, labels[0], f"{what}, mean", curves)


def _sweep(outcome: SweepOutcome) -> Iterator[OfferedFigure]:
    for index, (name, label) in enumerate(measure_names(outcome.scenario).items()):
        yield OfferedFigure(name, label, partial(sweep_plot, outcome, index))
        if len(outcome.steps) > 1:
            yield OfferedFigure(
                f"{name}-curves", f"{label}, as curves", partial(sweep_plot, outcome, index, lines=True)
            )


def _sensitivity(outcome: SensitivityOutcome) -> Iterator[OfferedFigure]:
    def bars(measure: str, title: str) -> Plot:
        table = outcome.indices[measure]
        series = [
            (label, np.array([table[f"{name}{edge}"] for edge in ("", "_low", "_high")]))
            for name, label in (
                ("total_order", "In all (total index)"),
                ("first_order", "Alone (first order)"),
            )
        ]
        names = [outcome.labels[name] for name in table["parameter"]]
        return ranked_bars(title, "Share of the variance, with 90 % intervals", names, series)

    for name, label in measure_names(outcome.scenario).items():
        yield OfferedFigure(name, f"What drives {label.lower()}", partial(bars, name))


_FIGURES: dict[type, Callable[[Any], Iterator[OfferedFigure]]] = {
    EnsembleOutcome: _ensemble,
    SweepOutcome: _sweep,
    SensitivityOutcome: _sensitivity,
    DistrictOutcome: district_figures,
    FitOutcome: fit_figures,
    ShareOutcome: share_figures,
    BudgetOutcome: budget_figures,
}


def figures_of(outcome: Outcome[Any]) -> dict[str, OfferedFigure]:
    figures = next(_FIGURES[kind] for kind in type(outcome).__mro__ if kind in _FIGURES)
    return {each.key: each for each in figures(outcome)}
