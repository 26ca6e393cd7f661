"""The intervals that many runs give to a run's chart."""

from dataclasses import replace

import numpy as np

from epigui.arrays import Array
from epigui.charts.plots.age_plots import AGE_CHARTS
from epigui.charts.plots.district_plots import DISTRICT_CHARTS
from epigui.charts.plots.plot import INTERVAL_OPACITY, Curve, Plot, legend_entry
from epigui.charts.plots.run_plots import ChartChoice, run_plot
from epigui.experiments.what_ifs.paired_runs import PairedRuns


class ChartIntervals:
    """Keeps the intervals of one chart as runs arrive, so that each run is charted only once."""

    def __init__(self, runs: PairedRuns, key: str) -> None:
        self._run_0 = runs.rows[0]
        self._project = runs.project
        self._key = key
        self._lines: list[Curve] = []
        self._values: list[list[Array]] = []
        self._intervals: list[Curve] = []

    def follows(self, runs: PairedRuns, key: str) -> bool:
        """Says whether these are the same runs, or more of them, on the same chart."""
        return runs.rows[0] is self._run_0 and runs.project is self._project and key == self._key

    def _catch_up(self, runs: PairedRuns) -> None:
        project = runs.project
        for results in runs.results[len(self._values) :]:
            plot = run_plot(
                list(zip(project.names, results, strict=True)), ChartChoice(self._key), project.active
            )
            self._lines = [each for each in plot.curves if each.style == "solid" and each.x.size > 1]
            self._values.append([each.y for each in self._lines])
        self._intervals = []
        for line, values in zip(self._lines, zip(*self._values, strict=True), strict=True):
            low, high = np.quantile(values, (0.05, 0.95), axis=0)
            self._intervals.append(Curve("", line.x, high, line.colour, "interval", INTERVAL_OPACITY, low))

    def under(self, plot: Plot, runs: PairedRuns, last_day: int) -> Plot:
        if self._key in DISTRICT_CHARTS or self._key in AGE_CHARTS:
            return plot
        if len(self._values) < len(runs.results):
            self._catch_up(runs)
        intervals = []
        for interval in self._intervals:
            assert interval.low is not None
            shown = (interval.x <= last_day) & np.isfinite(interval.y)
            if shown.sum() > 1:
                intervals.append(
                    replace(interval, x=interval.x[shown], y=interval.y[shown], low=interval.low[shown])
                )
        if not intervals:
            return plot
        key = legend_entry(f"90 % of {len(runs.results)} runs", "interval", INTERVAL_OPACITY)
        return replace(plot, curves=(*intervals, *plot.curves, key))
