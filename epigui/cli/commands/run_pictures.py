"""The pictures of `epigui run`. All that was asked for is checked before the run starts."""

import re
from dataclasses import replace
from pathlib import Path

from epigui.charts.export import figures, movies
from epigui.charts.export.comparison_movies import SLIDE_PAGE, ComparisonMovie
from epigui.charts.export.pages import (
    PICTURE_SUFFIXES,
    Page,
    check_suffix,
    save_drawing,
    start_qt_without_window,
)
from epigui.charts.plots.age_plots import AGE_CHARTS
from epigui.charts.plots.district_plots import DISTRICT_CHARTS, NEW_BY_DISTRICT
from epigui.charts.plots.run_plots import ChartChoice, chart_named, run_plot
from epigui.charts.wording import day_text
from epigui.cli.console import progress, warn
from epigui.cli.options.pictures import PictureOptions
from epigui.engine.district_cases import DISTRICT_LAYER, check_district_cases
from epigui.engine.project import Project
from epigui.engine.randomness import seed_of_run
from epigui.engine.result import Result
from epigui.engine.simulation import Simulation, layer_named, layers_of
from epigui.errors import InputError, quoted, unknown_name
from epigui.experiments.runs import result_of, simulate
from epigui.experiments.snapshots import Snapshot, take_snapshot

_USUAL_LAYER = "state"


def _page(usual: Page, wanted: PictureOptions) -> Page:
    """Gives the usual page, as --figure-size and --dpi change it."""
    dpi = usual.dpi if wanted.dpi is None else wanted.dpi
    if wanted.figure_size is None:
        return Page(usual.width, usual.height, dpi)
    size = re.fullmatch(
        r"([0-9]+(?:\.[0-9]+)?)[xX×]([0-9]+(?:\.[0-9]+)?)", wanted.figure_size.replace(" ", "")
    )
    if not size:
        raise InputError(
            f"--figure-size cannot be {quoted(wanted.figure_size)}. Give centimetres, such as 16x10."
        )
    return Page(float(size[1]), float(size[2]), dpi)


def _compared_branches(project: Project, against: str | None) -> list[int]:
    """Lists the chosen branch and the one to show beside it, if there is one."""
    others = [name for name in project.comparable().names if name != project.branch.name]
    if against is None:
        if not others and len(project.branches) > 1:
            warn(
                "The other branches have another model, grid, map or last day, so the movie leaves them out."
            )
        return [project.active, *map(project.names.index, others[:1])]
    if against not in project.names:
        raise unknown_name("branch", against, project.names)
    if against == project.branch.name:
        raise InputError(
            f"The movie shows {quoted(against)} already. Name another with --against or --branch."
        )
    if against not in others:
        raise InputError(
            f"{quoted(against)} has another model, grid, map or last day. Name another branch with --against."
        )
    return [project.active, project.names.index(against)]


class RunPictures:
    def __init__(self, wanted: PictureOptions, project: Project, run: int) -> None:
        self._wanted = wanted
        self._project = project
        self._run = run
        self._played = project.everywhere(lambda each: each.but(seed=seed_of_run(each.seed, run)))
        """Its single runs are those of that number."""
        scenario = self._played.scenario
        for path in filter(None, (wanted.chart, wanted.picture, wanted.sheet)):
            check_suffix(path, PICTURE_SUFFIXES)
        self._chart = wanted.show
        if wanted.district and wanted.show not in DISTRICT_CHARTS:
            self._chart = NEW_BY_DISTRICT.key
        lesson = project.lesson
        usual_layer = lesson.layer if lesson and lesson.layer in layers_of(scenario) else _USUAL_LAYER
        self._layer = usual_layer if wanted.layer is None else wanted.layer
        self.by_district = self._chart in DISTRICT_CHARTS or self._layer == DISTRICT_LAYER.key
        if self.by_district:
            check_district_cases(scenario)
        if wanted.district and scenario.map and wanted.district not in scenario.map.district_names:
            raise unknown_name("district", wanted.district, scenario.map.district_names)
        chart_named(scenario, self._chart)
        layer_named(scenario, self._layer)
        self._sheet_days = figures.sheet_days(scenario, wanted.sheet_days)
        self._map_page = _page(figures.map_page(scenario), wanted)
        self._sheet_page = _page(figures.map_page(scenario, len(self._sheet_days)), wanted)
        if wanted.movie:
            movies.check_movie(wanted.movie, _page(movies.movie_page(scenario), wanted))
        self._panels: list[figures.Panel] = []
        self._last: Snapshot | None = None
        start_qt_without_window()
        self._comparison = self._prepared(wanted.comparison_movie) if wanted.comparison_movie else None

    def _prepared(self, path: Path) -> ComparisonMovie:
        wanted = self._wanted
        movies.check_movie(path, _page(SLIDE_PAGE, wanted))
        indices = _compared_branches(self._project, wanted.against)
        with progress("Preparing the movie") as report:
            movie = ComparisonMovie.of(self._played, indices, self._layer, report)
        if movie.dies_out:
            warn(
                f"In this run the outbreak dies out while it is small. For another, use --run {self._run + 1}."
            )
        movie = replace(movie, logarithmic=wanted.log, dates=wanted.dates)
        return movie if wanted.movie_chart is None else movie.with_chart(wanted.movie_chart)

    def watch(self, simulation: Simulation) -> None:
        """Keeps the maps of the days that the pictures show."""
        scenario = simulation.scenario
        day = simulation.day
        if self._chart in AGE_CHARTS:
            simulation.count_ages()
        if self._wanted.sheet and day in self._sheet_days:
            reduction = figures.page_reduction(scenario, self._sheet_page, len(self._sheet_days))
            self._panels.append((day_text(scenario, day), take_snapshot(simulation, self._layer, reduction)))
        if self._wanted.picture and day == scenario.days:
            self._last = take_snapshot(
                simulation, self._layer, figures.page_reduction(scenario, self._map_page)
            )

    def _save_chart(self, path: Path, own: Result, threads: int | None) -> None:
        wanted = self._wanted
        project = self._project
        charted = project.comparable() if wanted.compare else Project((project.branch,))
        if wanted.compare and charted is not project:
            warn("Branches with another model, grid, map or last day are left out of the chart.")
        branches = [
            (
                each.name,
                own if each is project.branch else result_of(simulate(each.scenario, self._run, threads)),
            )
            for each in charted.branches
        ]
        plot = run_plot(
            branches, ChartChoice(self._chart, wanted.log, wanted.dates, wanted.district), charted.active
        )
        save_drawing(path, figures.chart_drawing(plot), _page(Page(), wanted))

    def _save_movie(self, path: Path) -> None:
        scenario = self._played.scenario
        page = _page(movies.movie_page(scenario), self._wanted)
        with progress("Movie") as report:
            movies.save_movie(path, scenario, self._layer, page, lambda run: report(run.day / scenario.days))

    def save(self, own: Result, threads: int | None) -> None:
        """Writes the files. `own` is the run that was watched."""
        wanted = self._wanted
        if wanted.chart:
            self._save_chart(wanted.chart, own, threads)
        if wanted.picture and self._last:
            drawing = figures.maps_drawing(figures.map_title(self._last), [("", self._last)])
            save_drawing(wanted.picture, drawing, self._map_page)
        if wanted.sheet:
            title = figures.map_title(self._panels[0][1], with_day=len(self._panels) == 1)
            save_drawing(wanted.sheet, figures.maps_drawing(title, self._panels), self._sheet_page)
        if wanted.movie:
            self._save_movie(wanted.movie)
        if wanted.comparison_movie and self._comparison:
            with progress("Movie") as report:
                self._comparison.save(wanted.comparison_movie, _page(SLIDE_PAGE, wanted), report)
