"""The File menu's exports. Each is drawn or computed from results, never scraped from the screen."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

from epigui.charts.export import figures, movies
from epigui.charts.export.comparison_movies import SLIDE_PAGE, ComparisonMovie
from epigui.charts.export.pages import save_drawing, to_image
from epigui.charts.plots.plot import Plot
from epigui.charts.wording import day_text, subject_of
from epigui.engine.district_cases import DISTRICT_LAYER, check_district_cases
from epigui.engine.result import require_ages
from epigui.engine.scenario import Scenario
from epigui.engine.simulation import Simulation
from epigui.errors import InputError
from epigui.experiments.experiment import Outcome
from epigui.experiments.grids import grid_tables
from epigui.experiments.probes import probe_table
from epigui.experiments.runs import result_of, simulate
from epigui.experiments.snapshots import Snapshot, take_snapshot
from epigui.files.atomic import check_writable
from epigui.files.district_forecasts import save_district_forecast
from epigui.files.features import save_outcomes
from epigui.files.inputs import check_not_input
from epigui.files.tables import Table, save_for_spreadsheet, save_tables
from epigui.fitting.forecasting.hubverse import HubForecast
from epigui.geo.outcomes import located_map
from epigui.gui.dialogs import questions
from epigui.gui.dialogs.hub_dialog import HubDialog
from epigui.gui.dialogs.movie_dialog import MovieDialog
from epigui.gui.dialogs.picture_dialog import PictureDialog
from epigui.gui.dialogs.questions import run_dialog
from epigui.gui.playback.frames import Frame
from epigui.gui.playback.player import Player
from epigui.gui.widgets.jobs import JobBar, Report
from epigui.gui.widgets.notices import Notice

_PICTURES = {"PNG picture": ".png", "SVG drawing": ".svg", "PDF drawing": ".pdf"}
_EUROPEAN = "CSV for European Excel: semicolons, decimal commas"
_BY_AREA = "GeoJSON of the map's own polygons"
_TABLES = {"CSV": ".csv", _EUROPEAN: ".csv"}
Tables = Callable[[Report], Iterable[Table]]


def _run_to(scenario: Scenario, day: int, report: Report, by_district: bool = False) -> Simulation:
    simulation = Simulation(scenario)
    if by_district:
        simulation.count_districts()
    while simulation.day < day:
        report(simulation.day / day)
        simulation.leap(day)
    return simulation


def _map_panels(frame: Frame, report: Report) -> list[figures.Panel]:
    """What the window shows, at print resolution."""
    request = frame.request
    project = request.played
    by_district = request.layer == DISTRICT_LAYER.key
    shown = _run_to(project.scenario, frame.day, report, by_district)
    index = request.view.compared_index(project)
    other = (
        None if index is None else _run_to(project.branches[index].scenario, frame.day, report, by_district)
    )
    reduction = figures.page_reduction(project.scenario, figures.map_page(project.scenario))
    own, beside = request.maps(shown, other, reduction)
    panels = [(project.branch.name, own)]
    return [(request.name_of(beside), beside), *panels] if beside else panels


class Exports(QObject):
    exported = Signal()

    def __init__(self, window: QWidget, player: Player, notice: Notice, jobs: JobBar) -> None:
        super().__init__(window)
        self._window = window
        self._player = player
        self._notice = notice
        self.jobs = jobs

    @property
    def frame(self) -> Frame:
        if self._player.frame is None:
            raise InputError("There is nothing to export yet. Wait until the map is shown.")
        return self._player.frame

    def _saved(self, path: Path) -> None:
        self._notice.say(f"Saved {path.name}.")
        self.exported.emit()

    def _accepts(self, dialog: PictureDialog | HubDialog) -> bool:
        self._player.pause()
        return bool(run_dialog(dialog))

    def ask_path(self, what: str, kinds: dict[str, str], verb: str = "Export") -> tuple[Path, str] | None:
        name = f"{subject_of(self._player.project.scenario) or 'outbreak'} {what}"
        answer = questions.ask_file_to_save(self._window, f"{verb} the {what}", "exports", name, kinds)
        if answer:
            check_not_input(answer[0])
        return answer

    def _write(
        self, what: str, kinds: dict[str, str], write: Callable[[Path, str, Report], object], title: str = ""
    ) -> None:
        """Ask for a file and its kind, and write it in the background."""
        if answer := self.ask_path(what, kinds):
            path, kind = answer
            self.jobs.start(
                title or f"Writing {path.name}", partial(write, path, kind), lambda _: self._saved(path)
            )

    def picture(self, what: str, figure: Plot | Snapshot | figures.Maps) -> None:
        usual = figures.figure_drawing(figure)[1]
        dialog = PictureDialog(self._window, f"Export the {what}", usual, figures.with_title(figure))
        if self._accepts(dialog) and (answer := self.ask_path(what, _PICTURES)):
            save_drawing(answer[0], dialog.drawing(), dialog.page)
            self._saved(answer[0])

    def figure(self, what: str, figure: Plot | figures.Maps, copy: bool) -> None:
        if copy:
            QGuiApplication.clipboard().setImage(to_image(*figures.figure_drawing(figure)))
            self._notice.say(f"The {what} is on the clipboard.")
        else:
            self.picture(what, figure)

    def chart(self, plot: Plot, copy: bool = False) -> None:
        self.figure("chart", plot, copy)

    def map(self, copy: bool = False) -> None:
        frame = self.frame

        def offer(panels: list[figures.Panel]) -> None:
            self.figure("map", figures.Maps(figures.map_title(panels[0][1]), panels), copy)

        self.jobs.start("Drawing the map", lambda report: _map_panels(frame, report), offer)

    def ask_sheet_days(self) -> None:
        days = ", ".join(map(str, figures.sheet_days(self.frame.snapshot.scenario)))
        choices = [("Make the sheet", lambda: self._sheet(self._notice.entry.text()))]
        self._notice.say(
            "Which days should the contact sheet show? List them with commas between.", "info", choices, days
        )
        self._notice.entry.setFocus()

    def _sheet(self, text: str) -> None:
        scenario = self.frame.snapshot.scenario
        request = self.frame.request
        layer = request.layer
        days = figures.sheet_days(scenario, text)
        reduction = figures.page_reduction(scenario, figures.map_page(scenario, len(days)), len(days))

        def collect(report: Report) -> list[figures.Panel]:
            simulation = _run_to(scenario, 0, report, layer == DISTRICT_LAYER.key)
            panels = []
            for day in days:
                while simulation.day < day:
                    report(simulation.day / days[-1])
                    simulation.step()
                snapshot = request.alone(take_snapshot(simulation, layer, reduction))
                panels.append((snapshot.period or day_text(scenario, day), snapshot))
            return panels

        def offer(panels: list[figures.Panel]) -> None:
            title = figures.map_title(panels[0][1], with_day=len(panels) == 1)
            self.picture("contact sheet", figures.Maps(title, panels))

        self.jobs.start("Drawing the contact sheet", collect, offer)

    def movie(self) -> None:
        """Offers the map alone, or the branches with their chart. For that chart's axes, they are run first."""
        frame = self.frame
        request = frame.request
        if request.showing != "model":
            self._ask_movie(frame, MovieDialog(self._window, frame.snapshot))
            return
        project = request.played
        other = request.view.reference_index(project)
        indices = [project.active] if other is None else [project.active, other]

        def prepare(report: Report) -> tuple[ComparisonMovie, Sequence[Snapshot]]:
            movie = ComparisonMovie.of(project, indices, request.layer, lambda share: report(0.8 * share))
            day = movie.day_to_preview(frame.day)
            return movie, next(movie.maps_on([day], SLIDE_PAGE, lambda share: report(0.8 + 0.2 * share)))

        def offer(prepared: tuple[ComparisonMovie, Sequence[Snapshot]]) -> None:
            dialog = MovieDialog(self._window, frame.snapshot)
            dialog.offer(
                *prepared, is_default=bool(project.lesson) or request.view.comparison == "side-by-side"
            )
            self._ask_movie(frame, dialog)

        self.jobs.start("Preparing the movie", prepare, offer)

    def _ask_movie(self, frame: Frame, dialog: MovieDialog) -> None:
        if not self._accepts(dialog):
            return
        page = dialog.page
        comparison = dialog.comparison
        request = frame.request
        scenario = frame.snapshot.scenario

        def write(path: Path, kind: str, report: Report) -> None:
            def watch(simulation: Simulation) -> None:
                report(simulation.day / scenario.days)

            if comparison:
                comparison.save(path, page, report)
            else:
                movies.save_movie(path, scenario, request.layer, page, watch, request.alone)

        mp4 = "MP4 video" if movies.has_ffmpeg() else "MP4 video, once ffmpeg is installed"
        self._write("movie", {"Animated GIF": ".gif", mp4: ".mp4"}, write, "Making the movie")

    def table(self, what: str, tables: Tables) -> None:
        if write := self.ask_table_file(what):
            write(tables)

    def for_a_hub(self, forecast: HubForecast) -> None:
        """A hub takes plain CSV only, in a file that is named by the date, the team and the model."""
        dialog = HubDialog(self._window, forecast)
        if not self._accepts(dialog):
            return
        table = dialog.forecast.table
        name = f"{forecast.reference_date}-team-EpiGUI"
        if answer := questions.ask_file_to_save(
            self._window, "Export the forecast", "exports", name, {"CSV": ".csv"}
        ):
            check_not_input(answer[0])
            save_tables(answer[0], [table])
            self._saved(answer[0])

    def ask_table_file(self, what: str) -> Callable[[Tables], None] | None:
        """Ask for a CSV file. The function returned writes it in the background."""
        if (answer := self.ask_path(what, _TABLES)) is None:
            return None
        path, kind = answer
        check_writable(path)

        def write(tables: Tables) -> None:
            self.jobs.start(
                f"Writing {path.name}",
                lambda report: save_for_spreadsheet(path, tables(report), kind == _EUROPEAN),
                lambda _: self._saved(path),
            )

        return write

    def run_table(self) -> None:
        """Of the run on the map, to the last day, however far the window has played."""
        scenario = self._player.played.scenario
        self.table("run", lambda report: [result_of(_run_to(scenario, scenario.days, report)).table])

    def ages_table(self) -> None:
        scenario = self._player.played.scenario
        require_ages(scenario)

        def tables(report: Report) -> list[Table]:
            def watch(simulation: Simulation) -> None:
                simulation.count_ages()
                report(simulation.day / max(scenario.days, 1))

            return [result_of(simulate(scenario, watch=watch)).by_age()]

        self.table("run by age", tables)

    def probes_table(self) -> None:
        scenario = self._player.played.scenario
        if not self.frame.arrivals:
            raise InputError("There are no probes yet. Drop some on the map with the probe tool (T).")
        self.table("probes", lambda report: [probe_table(_run_to(scenario, scenario.days, report))])

    def districts_table(self) -> None:
        scenario = self._player.played.scenario
        check_district_cases(scenario)
        self.table(
            "infections by district",
            lambda report: [_run_to(scenario, scenario.days, report, True).district_cases().table(scenario)],
        )

    def grid_table(self) -> None:
        scenario = self._player.played.scenario
        day = self._player.day

        def tables(report: Report) -> Iterator[Table]:
            for share, table in grid_tables(_run_to(scenario, day, lambda share: report(share / 2))):
                report(0.5 + share / 2)
                yield table

        self.table(f"grid of day {day}", tables)

    def district_forecast(self, outcome: Outcome[Any]) -> None:
        located_map(outcome.scenario)
        self._write(
            "forecast by district",
            {"GeoJSON": ".geojson"},
            lambda path, *_: save_district_forecast(path, outcome),
        )

    def outcomes(self) -> None:
        scenario = self._player.played.scenario
        day = self._player.day
        kinds = {"GeoJSON of the cells": ".geojson"}
        if located_map(scenario).areas:
            kinds[_BY_AREA] = ".geojson"

        def write(path: Path, kind: str, report: Report) -> None:
            simulation = _run_to(scenario, day, lambda share: report(share / 2))
            save_outcomes(path, simulation, kind == _BY_AREA, lambda share: report(0.5 + share / 2))

        self._write("arrival days", kinds, write)
