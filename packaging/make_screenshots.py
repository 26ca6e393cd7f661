"""Takes the manual's pictures of the window, once its runs are all in. It needs a screen, such as xvfb-run's."""

import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PIL import Image
from PySide6.QtWidgets import QApplication

import epigui
from epigui.arrays import NEVER
from epigui.engine.project import Branch, Project
from epigui.experiments.runs import simulate
from epigui.files.projects import Document
from epigui.gui.application import open_window, start_qt
from epigui.gui.main_window import MainWindow
from epigui.models.outbreak import NO_RESPONSE, Outbreak

IMAGES = Path(__file__).parent.parent / "docs" / "images"
SIZE = (1366, 800)


def wait_until(condition: Callable[[], object]) -> None:
    """And then a little longer, for the window to draw it."""
    since = time.monotonic()
    while time.monotonic() < since + 1:
        QApplication.processEvents()
        time.sleep(0.005)
        if not condition():
            since = time.monotonic()


def photograph(window: MainWindow, project: Project, day: int, name: str) -> None:
    window.player.set_view(comparison="side-by-side")
    window.editor.open(Document(project))
    wait_until(lambda: window.player.idle and not window.answers.working)
    window.player.seek(day)
    wait_until(lambda: window.player.idle)
    window.guide.set_wanted(False)
    window.notice.hide()
    wait_until(lambda: True)
    window.grab().save(str(IMAGES / name))
    Image.open(IMAGES / name).convert("RGB").save(IMAGES / name, optimize=True)


def influenza_in_lisbon() -> Project:
    scenario = Outbreak(epigui.load_disease("influenza"), epigui.load_map("Lisbon, Portugal")).scenario()
    scenario = scenario.but(days=500)
    closed = scenario.with_events(epigui.intervention("close-schools", day=30, days=42))
    return Project((Branch(NO_RESPONSE, scenario), Branch("Close schools", closed)), active=1)


def quarantine_in_abu_dhabi() -> Project:
    scenario = epigui.load("abu-dhabi")
    reached = np.argwhere(simulate(scenario.but(days=30)).state.automaton.arrival != NEVER)
    corners = np.array([reached.min(axis=0) - 3, reached.max(axis=0) + 4]) / scenario.shape
    zone = epigui.Quarantine(day=30, shape=epigui.Rectangle(corners=corners[:, ::-1].tolist()))
    return Project((Branch("Baseline", scenario), Branch("Quarantine", scenario.with_events(zone))), active=1)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as data:
        os.environ["EPIGUI_DATA"] = data
        start_qt()
        opened = open_window()
        opened.resize(*SIZE)
        photograph(opened, influenza_in_lisbon(), day=55, name="town.png")
        photograph(opened, quarantine_in_abu_dhabi(), day=120, name="window.png")
        opened.shut_down()
