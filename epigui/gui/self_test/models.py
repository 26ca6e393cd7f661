"""Plays a model, paints a seed in it, and exports its run and its chart."""

import csv
from pathlib import Path

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest

from epigui.charts.export.figures import chart_drawing
from epigui.charts.export.pages import Page, save_drawing
from epigui.engine.display import QUIET_CODE
from epigui.experiments.runs import result_of, simulate
from epigui.experiments.summary import Summary
from epigui.files.tables import save_tables
from epigui.gui.main_window import MainWindow
from epigui.gui.self_test.driving import check, click, open_source, wait_until


def try_model(name: str, window: MainWindow, folder: Path) -> str:
    player = window.player
    view = window.map.view
    open_source(window, name, folder)
    click(window.playback_bar.buttons["play"])
    wait_until(window, lambda: player.day >= 2, "playing")
    click(window.playback_bar.buttons["play"])
    wait_until(window, lambda: player.idle, "pausing")
    before = player.frame
    assert before is not None
    check(len(set(before.result.ill.tolist())) > 1 or before.result.ill[0] > 0, "playing showed no outbreak")

    untouched = np.argwhere(before.snapshot.codes == QUIET_CODE)
    row, column = untouched[len(untouched) // 2].tolist()
    point = view.to_scene.map(QPointF(column + 0.5, row + 0.5)).toPoint()
    click(window.map.palette_bar.buttons["seed"])
    QTest.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=point)
    wait_until(window, lambda: player.idle, "painting")
    after = player.frame
    assert after is not None
    check(after.snapshot.codes[row, column] > QUIET_CODE, "the painted cell was not infected")
    counted = [Summary.of(each.result) for each in (before, after)]  # The newly infected may not be ill yet.
    grew = counted[1].ill > counted[0].ill or (counted[1].infections or 0) > (counted[0].infections or 0)
    check(grew, "the painted seed was not counted")

    table = folder / f"{name}.csv"
    chart = folder / f"{name}.png"
    save_tables(table, [result_of(simulate(player.played.scenario)).table])
    with table.open(encoding="utf-8") as file:
        exported = list(csv.DictReader(file))[after.day]
    ill = sum(float(exported[each]) for each in window.editor.scenario.model.ill_columns)
    check(np.isclose(ill, after.result.ill[-1]), "the exported run differs from the one shown")
    wait_until(window, lambda: window.answers.answer is not None, "making the answer's runs")
    save_drawing(chart, chart_drawing(window.results.plot()), Page(dpi=100))
    image = QImage(str(chart))
    colours = (
        image.pixelColor(x, y) for x in range(80, image.width(), 20) for y in range(70, image.height())
    )
    check(any(colour.saturation() > 100 for colour in colours), "the exported chart has no curve")
    return f"{name}: played, painted and exported"
