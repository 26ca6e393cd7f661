"""Thousands of random clicks and keys, while it plays. EPIGUI_MONKEY_SEED tries another sequence."""

import ctypes
import faulthandler
import gc
import os
import platform
import random
import sys
import threading
from collections import Counter

import numpy as np
import psutil
import pytest
from PySide6.QtCore import QEvent, QObject, QPoint, Qt, QThread, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractItemView,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QDialog,
    QLineEdit,
    QMessageBox,
    QTabBar,
)

import epigui
from epigui.experiments.runs import result_of, simulate
from epigui.gui import error_log
from epigui.interventions import all_interventions
from epigui.precompiling.exercises import all_exercises
from tests.gui.user import CONTROL, LEFT, NO_KEYS, controls_of
from tests.support import MODELS

ROUNDS, ACTS_A_ROUND = 3, 1000
TYPED = ("0", "1", "3", "25", "0.3", "0,5", "-1", "1e999", "nan", "", "x", "<b>&", "2020-02-30")
KEYS = [
    *"sqvbpoleth1234[],.r0+- ",
    *(
        getattr(Qt.Key, f"Key_{name}")
        for name in ("Left", "Right", "Up", "Down", "Return", "Escape", "Delete")
    ),
]
LAST_DAY = 60
"""Each edit starts the answer's runs again, and short ones also get to their end."""
MAX_SECONDS = 600


def memory_held():
    if platform.libc_ver()[0] == "glibc":  # It keeps freed pages, in amounts that vary with threads' timing.
        ctypes.CDLL(None).malloc_trim(0)
    return psutil.Process().memory_info().rss


class Monkey:
    def __init__(self, user, seed):
        self.user, self.window, self.random = user, user.window, random.Random(seed)
        self.seen = Counter()

    def act(self):
        acts = {
            self.paint: 22,
            self.key: 20,
            self.use_control: 35,
            self.undo: 8,
            self.menu: 5,
            self.switch: 2,
            self.play: 8,
            self.intervene: 3,
        }
        if self.user.player.playing:
            self.seen["while playing"] += 1
        self.random.choices(list(acts), list(acts.values()))[0]()
        if self.window.on_start_page:
            self.use_control()
        if self.window.on_start_page:
            self.user.click(self.window.start_page.back)
        if self.window.classroom.isVisible():
            self.use_control()
            self.window.pages.show_workspace()
        QApplication.processEvents()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        self.seen[self.user.scenario.model.name] += 1
        self.seen["with branches"] += len(self.user.editor.project.branches) > 1

    def point_in(self, widget):
        return QPoint(
            self.random.randrange(max(widget.width(), 1)), self.random.randrange(max(widget.height(), 1))
        )

    def paint(self):
        self.window.tabs.setCurrentIndex(0)
        view, button = (
            self.user.view.viewport(),
            self.random.choice([LEFT] * 5 + [Qt.MouseButton.RightButton]),
        )
        QTest.mousePress(view, button, pos=self.point_in(view))
        QTest.mouseMove(view, self.point_in(view))
        if self.random.random() < 0.1:  # In the middle of a stroke.
            self.random.choice([self.key, self.undo, self.switch])()
        QTest.mouseRelease(view, button, pos=self.point_in(view))
        if self.random.random() < 0.1:
            QTest.mouseDClick(view, LEFT, pos=self.point_in(view))

    def key(self):
        self.user.key(self.random.choice(KEYS))

    def undo(self):
        self.user.key(self.random.choice("zzyb"), CONTROL)

    def play(self):
        if not self.user.player.playing:
            self.user.click(self.window.playback_bar.buttons["play"])
        self.user.wait(lambda: not self.user.player.waiting)

    def intervene(self):
        panel = self.window.setup.interventions
        if panel.isVisible():
            self.user.add_intervention(
                self.random.choice(["Close", "Lock", "Isolate", "Vaccinate", "People"])
            )
            if rows := [row for row in panel.rows if row.isVisible()]:
                self.user.click(self.random.choice(rows).edit)

    def switch(self):
        self.choose(self.window.setup.model)
        if "cannot change" in self.user.notice:  # On a what-if, another model waits for consent.
            self.user.press("Change all branches")

    def menu(self):
        self.user.menu(self.random.choice([text for text in self.window.menus.actions if text != "Quit"]))

    def choose(self, box):
        if box.count():
            self.user.choose(box, box.itemText(self.random.randrange(box.count())))

    def use_control(self):
        tabs = [bar for bar in self.window.findChildren(QTabBar) if bar.isVisible()]
        control = self.random.choice(controls_of(self.window) + tabs * 3)
        if isinstance(control, QComboBox):
            self.choose(control)
        elif isinstance(control, QAbstractSpinBox | QLineEdit):
            self.user.type(control, self.random.choice(TYPED))
        elif isinstance(control, QAbstractItemView):
            QTest.mouseClick(
                control.viewport(), LEFT, pos=QPoint(self.random.randrange(200), self.random.randrange(60))
            )
            QTest.keyClick(control, self.random.choice([Qt.Key.Key_Down, Qt.Key.Key_Delete, Qt.Key.Key_F2]))
        else:
            QTest.mouseClick(control, LEFT, NO_KEYS, self.point_in(control))

    def leave_dialogs(self):
        """It saves no file, and keeps no work."""
        dialog = QApplication.activeModalWidget()
        if isinstance(dialog, QMessageBox) and dialog.text().startswith("Save"):
            self.user.press("Don't save", dialog)
        elif dialog:
            dialog.reject()
        elif (popup := QApplication.activePopupWidget()) is not None:
            popup.close()

    def come_to_rest(self):
        """Returns what is held once the window is back where it began."""
        window, user = self.window, self.user
        window.experiments.runner.cancel()
        window.studies.slot.cancel()
        for dialog in window.findChildren(QDialog):
            dialog.hide()
        user.wait(
            lambda: not (window.experiments.runner.running or window.studies.slot.busy or window.jobs.busy)
        )
        window.tabs.setCurrentIndex(0)
        user.player.pause()
        user.player.set_view(layer="state", comparison="single", reduction=1)
        user.settle()
        fresh = simulate(user.scenario.but(days=user.player.day))
        np.testing.assert_equal(user.player.frame.result.ill, result_of(fresh).ill)
        town = epigui.load("city").but(rows=5, columns=5).with_ages(epigui.load_ages("Portugal"))
        user.load(town.with_events(*map(epigui.intervention, all_interventions())))
        for (
            row
        ) in window.setup.interventions.rows:  # Each kind's form is made when first needed, and is kept.
            user.click(row.edit)
        for source in (*MODELS, "abu-dhabi"):  # A form is made when first needed, and follows the disease.
            window.documents.open(source)
        window.tabs.setCurrentWidget(window.experiments)
        for kind in window.experiments.forms:
            window.experiments.choose(kind)
        window.tabs.setCurrentIndex(0)
        user.editor.undo_stack.clear()
        user.settle()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        gc.collect()
        return len(window.findChildren(QObject)), len(gc.get_objects()), memory_held()


@pytest.mark.slow
def test_random_use(open_window, monkeypatch):
    monkeypatch.setattr("epigui.gui.menus.register", lambda: "Left as it is.")
    for exercise in all_exercises().values():  # A kernel compiled on the way would look like a leak.
        list(exercise())
    threads = set(threading.enumerate())
    user = open_window()
    user.player.history.budget = 8_000_000
    monkey = Monkey(user, int(os.environ.get("EPIGUI_MONKEY_SEED", "0")))
    timer = QTimer(interval=10)
    timer.timeout.connect(monkey.leave_dialogs)
    timer.start()
    faulthandler.dump_traceback_later(
        MAX_SECONDS, exit=True, file=sys.__stderr__
    )  # A hang must end the test.
    try:
        held = []
        for _ in range(ROUNDS):
            user.load(epigui.load("abu-dhabi").but(days=LAST_DAY))
            for _ in range(ACTS_A_ROUND):
                monkey.act()
            held.append(monkey.come_to_rest())
        user.window.shut_down()
    finally:
        faulthandler.cancel_dump_traceback_later()
        timer.stop()
    assert not error_log.log_path().exists(), error_log.log_path().read_text(encoding="utf-8")
    assert all(monkey.seen[each] > 100 for each in (*MODELS, "while playing", "with branches")), monkey.seen
    assert not any(thread.isRunning() for thread in user.window.findChildren(QThread))
    assert [
        each for each in set(threading.enumerate()) - threads if not isinstance(each, threading._DummyThread)
    ] == []
    qt_objects, python_objects, memory = np.subtract(held[-1], held[-2])
    assert qt_objects < 200
    assert python_objects < 50_000
    assert memory < 100_000_000
