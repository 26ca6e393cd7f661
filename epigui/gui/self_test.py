"""`epigui self-test`: uses the real window as a person would, and checks that each thing had its effect."""

import csv
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import shapely
from PySide6.QtCore import QPointF, Qt, QTimer
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog

from epigui.briefing.saving import save_briefing
from epigui.charts.export.figures import chart_drawing
from epigui.charts.export.pages import Page, save_drawing
from epigui.engine.display import QUIET_CODE
from epigui.engine.scenario import Scenario
from epigui.experiments.runs import result_of, simulate
from epigui.experiments.summary import Summary
from epigui.experiments.what_ifs.paired_runs import MIN_RUNS
from epigui.files.tables import save_tables
from epigui.fitting.outcome import FitOutcome
from epigui.geo.gdal import confined_rasterio
from epigui.gui.application import start_qt
from epigui.gui.dialogs.cases_dialog import CasesDialog
from epigui.gui.dialogs.fit_dialog import FitDialog
from epigui.gui.dialogs.map_dialog import MapDialog
from epigui.gui.dialogs.outbreak_dialog import OutbreakDialog
from epigui.gui.main_window import MainWindow
from epigui.models.place_remarks import immunity_remark
from epigui.models.registry import all_models

_SECONDS_TO_WAIT = 180
"""A first launch compiles the kernels."""
_TRUE_R0 = 3.5
_FIRST_REPORT = date(2020, 1, 6)
_MAP_SYSTEM = "EPSG:27700"
"""Britain's grid, in metres. To read it takes PROJ's database, which a package could have left out."""
_MAP_WEST = 440_000
_MAP_NORTH = 290_000
_MAP_SIDE = 20_000
_MAP_PEOPLE = 80_000


class _Failure(Exception):
    pass


def _check(holds: object, failure: str) -> None:
    if not holds:
        raise _Failure(failure)


def _wait(window: MainWindow, done: Callable[[], bool], what: str) -> None:
    deadline = time.monotonic() + _SECONDS_TO_WAIT
    while not done():
        _check(window.notice.kind != "error" or not window.notice.text, window.notice.text)
        _check(time.monotonic() < deadline, f"{what} took too long")
        QApplication.processEvents()
        time.sleep(0.002)


def _open(window: MainWindow, name: str, folder: Path) -> None:
    window.editor.mark_saved(folder / "unsaved")  # Nothing here is worth a question.
    window.documents.open(name)
    _wait(window, lambda: window.player.idle, "opening")


def _try_model(window: MainWindow, name: str, folder: Path) -> None:
    player = window.player
    view = window.map.view
    _open(window, name, folder)
    QTest.mouseClick(window.playback_bar.buttons["play"], Qt.MouseButton.LeftButton)
    _wait(window, lambda: player.day >= 2, "playing")
    QTest.mouseClick(window.playback_bar.buttons["play"], Qt.MouseButton.LeftButton)
    _wait(window, lambda: player.idle, "pausing")
    before = player.frame
    assert before is not None
    _check(len(set(before.result.ill.tolist())) > 1 or before.result.ill[0] > 0, "playing showed no outbreak")

    untouched = np.argwhere(before.snapshot.codes == QUIET_CODE)
    row, column = untouched[len(untouched) // 2].tolist()
    point = view.to_widget.map(QPointF(column + 0.5, row + 0.5)).toPoint()
    QTest.mouseClick(window.map.palette_bar.buttons["seed"], Qt.MouseButton.LeftButton)
    QTest.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=point)
    _wait(window, lambda: player.idle, "painting")
    after = player.frame
    assert after is not None
    _check(after.snapshot.codes[row, column] > QUIET_CODE, "the painted cell was not infected")
    counted = [Summary.of(each.result) for each in (before, after)]  # The newly infected may not be ill yet.
    grew = counted[1].ill > counted[0].ill or (counted[1].infections or 0) > (counted[0].infections or 0)
    _check(grew, "the painted seed was not counted")

    table = folder / f"{name}.csv"
    chart = folder / f"{name}.png"
    save_tables(table, [result_of(simulate(player.played.scenario)).table])
    with table.open(encoding="utf-8") as file:
        exported = list(csv.DictReader(file))[after.day]
    ill = sum(float(exported[each]) for each in window.editor.scenario.model.ill_columns)
    _check(np.isclose(ill, after.result.ill[-1]), "the exported run differs from the one shown")
    _wait(window, lambda: window.answers.answer is not None, "making the answer's runs")
    save_drawing(chart, chart_drawing(window.results.plot()), Page(dpi=100))
    image = QImage(str(chart))
    colours = (
        image.pixelColor(x, y) for x in range(80, image.width(), 20) for y in range(70, image.height())
    )
    _check(any(colour.saturation() > 100 for colour in colours), "the exported chart has no curve")


def _ask_about_measles(dialog: OutbreakDialog) -> None:
    QTest.keyClicks(dialog.diseases, "Measles")
    QTest.keyClicks(dialog.place.search.box, "Lagos")
    QTest.keyClick(dialog.place.search.box, Qt.Key.Key_Return)
    QTest.keyClicks(dialog.response.choice, "Vaccinate")
    QTest.mouseClick(dialog.answer, Qt.MouseButton.LeftButton)


def _try_what_if(window: MainWindow, folder: Path) -> None:
    """Asks from the start page what vaccination averts of measles in Lagos."""
    editor = window.editor
    editor.mark_saved(folder / "unsaved")
    window.show_start_page()
    with _answering_dialogs(window):
        QTest.mouseClick(window.start_page.what_if, Qt.MouseButton.LeftButton)
        _wait(window, lambda: not window.on_start_page, "asking a what-if")
    scenario = editor.scenario
    _check(scenario.map and scenario.map.name == "Lagos", "the atlas did not find Lagos")
    _check(scenario.terrain().sea.any(), "Lagos has no coast")
    _check(scenario.people > 10_000_000, "Lagos has too few people")
    _check(
        scenario.ages and scenario.beds and immunity_remark(scenario),
        "Lagos lacks Nigeria's ages, beds or immunity",
    )
    _check(len(editor.project.branches) == 2, "the what-if has no branch for its response")
    editor.commit("make it quick", editor.project.everywhere(lambda each: each.but(rows=20, columns=20)))
    _wait(window, lambda: not window.answers.working, "answering the what-if")
    answer = window.answers.answer
    _check(answer, f"the what-if has no answer: {window.answers.problem}")
    assert answer is not None
    averted = answer.branches[1].averted(answer.baseline, "infections")
    _check(averted and averted.high > 0, "vaccination averted nothing")


def _try_briefing(window: MainWindow, folder: Path) -> None:
    answer = window.answers.answer
    assert answer is not None
    page = folder / "briefing.html"
    document = folder / "briefing.pdf"
    save_briefing(page, answer)
    save_briefing(document, answer)
    text = page.read_text(encoding="utf-8")
    _check(all(name in text for name in ("Lagos", *answer.project.names)), "the briefing lacks its subject")
    _check(b"/Font" in document.read_bytes(), "the briefing's PDF has no text")


def _write_reports(scenario: Scenario, path: Path) -> None:
    """The new cases of each day of a run, as a health office would publish them."""
    new_cases = result_of(simulate(scenario)).table["new_infectious"].astype(int)
    rows = (f"{_FIRST_REPORT + timedelta(day)},{count}\n" for day, count in enumerate(new_cases))
    path.write_text("date,new_cases\n" + "".join(rows), encoding="utf-8")


def _answer_dialog() -> None:
    """A button that is not yet enabled ignores the click."""
    dialog = QApplication.activeModalWidget()
    if isinstance(dialog, CasesDialog):
        QTest.mouseClick(dialog.and_fit, Qt.MouseButton.LeftButton)
    elif isinstance(dialog, FitDialog):
        QTest.mouseClick(dialog.fit, Qt.MouseButton.LeftButton)
    elif isinstance(dialog, OutbreakDialog):
        _ask_about_measles(dialog)
    elif isinstance(dialog, MapDialog):
        QTest.mouseClick(dialog.accept_button, Qt.MouseButton.LeftButton)


def _give_up_on_dialog() -> None:
    if isinstance(dialog := QApplication.activeModalWidget(), QDialog):
        dialog.reject()


@contextmanager
def _answering_dialogs(window: MainWindow) -> Iterator[None]:
    """A dialog has an event loop of its own, in which only timers reach it."""
    answering = QTimer(window, interval=100)
    patience = QTimer(window, interval=1000 * _SECONDS_TO_WAIT)
    answering.timeout.connect(_answer_dialog)
    patience.timeout.connect(_give_up_on_dialog)
    answering.start()
    patience.start()
    try:
        yield
    finally:
        answering.stop()
        patience.stop()


def _write_geotiff(path: Path) -> None:
    pixels = 20
    metres = _MAP_SIDE / pixels
    with (
        confined_rasterio() as rasterio,
        rasterio.open(
            path,
            mode="w",
            driver="GTiff",
            width=pixels,
            height=pixels,
            count=1,
            dtype="float32",
            crs=_MAP_SYSTEM,
            transform=rasterio.Affine(metres, 0, _MAP_WEST, 0, -metres, _MAP_NORTH),
            compress="deflate",
        ) as file,
    ):
        file.write(np.full((pixels, pixels), _MAP_PEOPLE / pixels**2, np.float32), 1)


def _write_geopackage(path: Path) -> None:
    import pyogrio.raw

    district = shapely.box(_MAP_WEST, _MAP_NORTH - _MAP_SIDE, _MAP_WEST + _MAP_SIDE, _MAP_NORTH)
    pyogrio.raw.write(
        str(path),
        geometry=shapely.to_wkb([district]),
        field_data=[np.array([_MAP_PEOPLE])],
        fields=["population"],
        driver="GPKG",
        geometry_type="Polygon",
        crs=_MAP_SYSTEM,
    )


def _try_map(window: MainWindow, path: Path, write: Callable[[Path], None]) -> None:
    """Write a square of known size and people, import it, and check both."""
    editor = window.editor
    _open(window, "city", path.parent)
    write(path)
    before = editor.scenario.map
    with _answering_dialogs(window):
        window.take(path)
        _wait(window, lambda: editor.scenario.map != before, f"importing {path.name}")
    _wait(window, lambda: window.player.idle, f"showing {path.name}")
    scenario = editor.scenario
    assert scenario.map is not None
    _check(np.isclose(scenario.people, _MAP_PEOPLE, rtol=0.001), f"{path.name} gave {scenario.people} people")
    # A map has a margin around its districts.
    sides = np.array(scenario.map.kilometres) * 1000 / _MAP_SIDE
    _check(np.all((sides > 0.99) & (sides < 1.25)), f"{path.name} is {scenario.map.kilometres} km")


def _try_fit(window: MainWindow, folder: Path) -> float:
    """Reports made at another R0 than the project's are imported and fitted, and that R0 must be found."""
    editor = window.editor
    tab = window.experiments
    _open(window, "city", folder)
    _write_reports(editor.scenario.with_parameters(r0=_TRUE_R0).but(seed=5), folder / "reports.csv")
    with _answering_dialogs(window):
        window.take(folder / "reports.csv")
        _wait(window, lambda: bool(tab.runner.running or editor.experiments), "importing the reports")
    _wait(window, lambda: not tab.runner.running and tab.view.idle, "fitting")

    outcome = tab.experiment.outcome if tab.experiment else None
    _check(isinstance(outcome, FitOutcome) and tab.apply.isVisible(), "the fit gave no result")
    assert isinstance(outcome, FitOutcome)
    found = outcome.parameters["r0"].estimate
    _check(abs(found / _TRUE_R0 - 1) < 0.15, f"the fit found an R0 of {found}, not {_TRUE_R0}")
    _check(outcome.r2 > 0.9, f"the fit is far from the reports, with an R² of {outcome.r2}")
    QTest.mouseClick(tab.apply, Qt.MouseButton.LeftButton)
    _wait(window, lambda: window.player.day >= 2, "playing the fit")
    window.player.pause()
    applied = dict(editor.scenario.parameters)["r0"]
    _check(np.isclose(applied, found, rtol=0.01), f"applying the fit set R0 to {applied}, not {found}")
    return found


def run_self_test() -> int:
    errors: list[BaseException] = []
    with tempfile.TemporaryDirectory() as folder:
        os.environ["EPIGUI_DATA"] = folder  # The user's settings and autosaves stay as they are.
        start_qt()
        window = MainWindow()
        window.answers.runs = MIN_RUNS
        sys.excepthook = lambda kind, error, trace: errors.append(error)
        window.show()
        try:
            _check(QTest.qWaitForWindowExposed(window), "the window did not appear")
            for name in all_models():
                _try_model(window, name, Path(folder))
                _check(not errors, f"{errors!r}")
                print(f"{name}: played, painted and exported")
            _try_what_if(window, Path(folder))
            _try_briefing(window, Path(folder))
            _check(not errors, f"{errors!r}")
            print("atlas: found Lagos, with its coast and people")
            print("what-if: answered one about measles there, and saved its briefing")
            _try_map(window, Path(folder, "people.tif"), _write_geotiff)
            _try_map(window, Path(folder, "district.gpkg"), _write_geopackage)
            _check(not errors, f"{errors!r}")
            print("maps: imported a GeoTIFF and a GeoPackage, with their size and people")
            found = _try_fit(window, Path(folder))
            _check(not errors, f"{errors!r}")
            print(f"fit: imported reports made at an R0 of {_TRUE_R0}, found {found:.2f} and applied it")
            window.editor.mark_saved(Path(folder) / "unsaved")
            _check(window.close(), "the window did not close")
        except _Failure as failure:
            print(f"Self-test failed with {window.editor.scenario.model.name}: {failure}", file=sys.stderr)
            return 1
        finally:
            sys.excepthook = sys.__excepthook__  # An error of the self-test's own must show.
            window.shut_down()
    print("Self-test passed.")
    return 0
