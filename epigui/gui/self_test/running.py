"""Runs the steps of the self-test in one window, and prints what each has checked."""

import os
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtTest import QTest

from epigui.experiments.what_ifs.paired_runs import MIN_RUNS
from epigui.gui.application import start_qt
from epigui.gui.main_window import MainWindow
from epigui.gui.self_test.districts import try_fit_by_district
from epigui.gui.self_test.driving import SelfTestFailure, check
from epigui.gui.self_test.fit import try_fit
from epigui.gui.self_test.lesson import try_lesson
from epigui.gui.self_test.manual import try_manual
from epigui.gui.self_test.maps import try_maps
from epigui.gui.self_test.models import try_model
from epigui.gui.self_test.what_if import try_ages, try_briefing, try_what_if
from epigui.models.registry import all_models

_Step = Callable[[MainWindow, Path], str]
"""It takes a folder to write in, and returns a line that says what it has checked."""


def _steps() -> list[_Step]:
    return [
        *(partial(try_model, name) for name in all_models()),
        try_what_if,
        try_ages,
        try_briefing,
        try_maps,
        try_fit,
        try_fit_by_district,
        try_lesson,
        try_manual,
    ]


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
            check(QTest.qWaitForWindowExposed(window), "the window did not appear")
            for step in _steps():
                checked = step(window, Path(folder))
                check(not errors, f"{errors!r}")
                print(checked, flush=True)
            window.editor.mark_saved(Path(folder) / "unsaved")
            check(window.close(), "the window did not close")
        except SelfTestFailure as failure:
            print(f"Self-test failed with {window.editor.scenario.model.name}: {failure}", file=sys.stderr)
            return 1
        finally:
            sys.excepthook = sys.__excepthook__  # An error of the self-test's own must show.
            window.shut_down()
    print("Self-test passed.")
    return 0
