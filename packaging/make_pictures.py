"""Draws the gallery's pictures, and the README's GIF, from real runs."""

from pathlib import Path

from PIL import Image
from PySide6.QtCore import QRectF

import epigui
from epigui.charts.export.figures import map_page
from epigui.charts.export.movies import save_movie
from epigui.charts.export.pages import Canvas, Page, save_drawing, start_qt_without_window
from epigui.charts.maps.map_painter import MapPainter, fitted
from epigui.charts.theme import LIGHT
from epigui.engine.scenario import Scenario
from epigui.experiments.runs import simulate
from epigui.experiments.snapshots import Snapshot, reduction_for, take_snapshot
from epigui.experiments.summary import Summary
from epigui.files.presets import Preset, all_presets, open_source
from epigui.gui.playback.reports_view import ReportsView

GIF = Path(__file__).parent.parent / "docs" / "images" / "outbreak.gif"
CARD = Page(6, 6, 90)


def _snapshot(scenario: Scenario, day: int, layer: str) -> Snapshot:
    simulation = simulate(scenario.but(days=day))
    return take_snapshot(simulation, layer, reduction_for(scenario.shape, *CARD.pixels))


def _snapshots(preset: Preset) -> list[Snapshot]:
    """Show the day of the peak; or an early one for people, since at their peak every cell has cases.

    A lesson shows a typical run of each branch, on the day of the first branch's peak. Counts by district show
    their last week.
    """
    project = open_source(preset.name).project
    if project.lesson:
        answer = epigui.report(preset.name)
        scenarios = [answer.scenario_of_run(each.scenario, answer.typical_run) for each in project.branches]
        peak = Summary.of(epigui.run(scenarios[0])).peak_day
        return [_snapshot(each, peak, project.lesson.layer) for each in scenarios]
    scenario = project.scenario
    if scenario.district_reports:
        return [ReportsView().instead_of(_snapshot(scenario, scenario.days, "state"))]
    peak = Summary.of(epigui.run(scenario)).peak_day
    return [_snapshot(scenario, max(peak // 3 if scenario.model.seeds_have_people else peak, 3), "state")]


def draw_preset(preset: Preset) -> None:
    snapshots = _snapshots(preset)
    aspect = snapshots[0].scenario.aspect
    rows, columns = (len(snapshots), 1) if aspect > 1 else (1, len(snapshots))

    def draw(canvas: Canvas) -> None:
        whole = fitted(canvas.area, aspect * columns / rows)
        width = whole.width() / columns
        height = whole.height() / rows
        for place, snapshot in enumerate(snapshots):
            row, column = divmod(place, columns)
            grid = QRectF(whole.left() + column * width, whole.top() + row * height, width, height)
            MapPainter(snapshot, LIGHT, grid, grid).paint(canvas.painter, False, False)

    save_drawing(preset.picture, draw, CARD)
    Image.open(preset.picture).quantize(96).save(preset.picture, optimize=True)


def draw_gif() -> None:
    scenario = epigui.load("abu-dhabi-movement").but(days=199)
    save_movie(GIF, scenario, "state", map_page(scenario, dpi=96), lambda simulation: None)


if __name__ == "__main__":
    start_qt_without_window()
    for each in all_presets().values():
        draw_preset(each)
    draw_gif()
