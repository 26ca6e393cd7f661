"""A movie of branches side by side, with their chart."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from epigui.charts.export.figures import map_title, page_reduction
from epigui.charts.export.movies import frame_days, map_colours, snapshots_on, write_movie
from epigui.charts.export.pages import Page
from epigui.charts.export.slides import Slide
from epigui.charts.legend import Entry
from epigui.charts.maps.cached_painter import CachedMapPainter
from epigui.charts.maps.map_painter import legend_entries
from epigui.charts.plots.answer_plots import bed_curves, branch_style, daily_chart
from epigui.charts.plots.plot import Curve, Plot
from epigui.charts.theme import LIGHT, branch_colour
from epigui.engine.display import Ramp, blend
from epigui.engine.project import Project
from epigui.engine.result import Result
from epigui.engine.simulation import Simulation
from epigui.errors import unknown_name
from epigui.experiments.answer.branch_answer import curves_of
from epigui.experiments.measures import size_so_far, take_off_size
from epigui.experiments.runs import result_of
from epigui.experiments.snapshots import Snapshot, take_snapshot

SLIDE_PAGE = Page(20.32, 11.43, dpi=160)
"""1280 × 720 pixels."""
_USUAL_CHART = "ill"
_FEWEST_DAYS = 10
Report = Callable[[float], None]
"""Takes the share that is done."""


@dataclass(frozen=True, eq=False)
class _BranchRun:
    index: int
    """The branch's place in its project, which gives its colour."""
    name: str
    result: Result
    day_0: Snapshot
    legend: list[Entry | Ramp]
    """Of all its days, so that the legend stays still when a zone appears."""


def _run_branch(project: Project, index: int, layer: str, report: Report) -> _BranchRun:
    branch = project.branches[index]
    scenario = branch.scenario
    reduction = page_reduction(scenario, SLIDE_PAGE, panels=2)
    simulation = Simulation(scenario)
    day_0 = take_snapshot(simulation, layer, reduction)
    legend = dict.fromkeys(legend_entries(day_0, LIGHT))
    while simulation.day < scenario.days:
        report(simulation.day / scenario.days)
        simulation.step()
        legend |= dict.fromkeys(legend_entries(take_snapshot(simulation, layer, reduction), LIGHT))
    return _BranchRun(index, branch.name, result_of(simulation), day_0, list(legend))


@dataclass(frozen=True, eq=False)
class ComparisonMovie:
    title: str
    runs: Sequence[_BranchRun]
    layer: str
    chart: str = _USUAL_CHART
    """One of `charts`."""
    logarithmic: bool = False
    dates: bool = True

    @classmethod
    def of(cls, project: Project, indices: Sequence[int], layer: str, report: Report) -> "ComparisonMovie":
        """Runs those branches once, to fix the chart's axes. A lesson gives the title and the chart."""

        def report_branch(done: int, share: float) -> None:
            report((done + share) / len(indices))

        runs = [
            _run_branch(project, index, layer, partial(report_branch, done))
            for done, index in enumerate(sorted(indices))
        ]
        movie = cls(map_title(runs[0].day_0, with_day=False), runs, layer)
        if (lesson := project.lesson) is None:
            return movie
        chart = lesson.chart if lesson.chart in movie.charts else _USUAL_CHART
        return replace(movie, title=lesson.question, chart=chart)

    @property
    def charts(self) -> dict[str, str]:
        """The title of each chart that all the branches have, by its key."""
        first, *others = (curves_of(each.result) for each in self.runs)
        scenario = self.runs[0].result.scenario
        return {key: daily_chart(scenario, key).title for key in first if all(key in each for each in others)}

    def with_chart(self, key: str) -> "ComparisonMovie":
        if key not in self.charts:
            raise unknown_name("chart for a movie", key, self.charts)
        return replace(self, chart=key)

    @cached_property
    def last_day(self) -> int:
        """The day after the last on which anybody is ill or any count changes, or else the runs' last day."""
        busy = [each.result.ill for each in self.runs]
        busy += [np.diff(curve, prepend=0) for each in self.runs for curve in curves_of(each.result).values()]
        last_busy = max(int(np.flatnonzero(each).max(initial=0)) for each in busy)
        return min(max(last_busy + 1, _FEWEST_DAYS), *(each.result.last_day for each in self.runs))

    @property
    def dies_out(self) -> bool:
        """Whether the outbreak ends while still small, in every branch."""
        results = [each.result for each in self.runs]
        are_small = all(size_so_far(each)[-1] <= take_off_size(each.scenario) for each in results)
        return are_small and self.last_day < results[0].last_day

    @cached_property
    def plot(self) -> Plot:
        """The chart of all the movie's days."""
        scenarios = [each.result.scenario for each in self.runs]
        days = np.arange(self.last_day + 1)
        curves = [
            Curve(
                label=each.name,
                x=days,
                y=curves_of(each.result)[self.chart][days],
                colour=branch_colour(each.index),
                style=branch_style(each.index),
            )
            for each in self.runs
        ]
        highest = max(each.y.max() for each in curves)
        title, axis = daily_chart(scenarios[0], self.chart)
        return Plot(
            title=f"{title}, in one run",
            x_label="Day",
            y_label=axis,
            curves=(*curves, *bed_curves(scenarios, self.chart, days, highest)),
            x_range=(0, self.last_day),
            start_date=scenarios[0].start_date if self.dates else None,
            logarithmic=self.logarithmic,
            whole_numbers=all(each.y.dtype.kind == "i" for each in curves),
        )

    @cached_property
    def slide(self) -> Slide:
        return Slide(
            title=self.title,
            branches=[Entry(each.name, branch_colour(each.index)) for each in self.runs],
            legend=list(dict.fromkeys(entry for each in self.runs for entry in each.legend)),
            plot=self.plot,
        )

    def maps_on(self, days: Sequence[int], page: Page, report: Report) -> Iterator[tuple[Snapshot, ...]]:
        """Runs the branches again, and yields their maps of each of those days."""

        def watch(simulation: Simulation) -> None:
            report(simulation.day / days[-1])

        scenarios = [each.result.scenario for each in self.runs]
        reduction = page_reduction(scenarios[0], page, len(scenarios))
        return zip(
            *(snapshots_on(each, days, self.layer, reduction, watch) for each in scenarios), strict=True
        )

    def day_to_preview(self, day: int) -> int:
        """Gives a day to preview: that one or, for day 0, the day on which most are ill in the first branch."""
        return min(day or int(self.runs[0].result.ill.argmax()), self.last_day)

    def save(self, path: Path, page: Page, report: Report) -> None:
        days = frame_days(path, page, self.last_day)
        cached = [CachedMapPainter() for _ in self.runs]
        # The curves are not yet on the first frame, whose colours a GIF keeps.
        colours = [
            blend((LIGHT.paper, branch_colour(each.index)), share)
            for each in self.runs
            for share in (0.25, 0.5, 0.75, 1)
        ]
        colours += map_colours(*(each.day_0 for each in self.runs))
        drawings = (self.slide.drawing(maps, cached) for maps in self.maps_on(days, page, report))
        write_movie(path, page, drawings, len(days), colours)
