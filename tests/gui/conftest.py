import gc

import pytest
from PySide6.QtCore import QEvent, QThread

from epigui.experiments.what_ifs.paired_runs import MIN_RUNS
from epigui.gui.application import build_window, start_qt
from epigui.gui.panels.results_panel import ResultsPanel
from epigui.gui.panels.run_chooser import RunChooser
from epigui.gui.playback.answer_runner import AnswerRunner
from epigui.models.outbreak import load_preview_kernel
from tests.gui.user import User


@pytest.fixture
def following():
    """The map's run, the timeline's end and the chart follow the answer, as they do for a user.

    Without it they keep to the seed's own run, so that a test does not depend on when the answer arrives.
    """


@pytest.fixture
def open_window(qtbot, qapp, monkeypatch, request):
    monkeypatch.setattr(AnswerRunner, "runs", MIN_RUNS)  # A test that needs more sets `window.answers.runs`.
    if "following" not in request.fixturenames:
        monkeypatch.setattr(RunChooser, "follows_answer", False)
        monkeypatch.setattr(ResultsPanel, "first_chart", "current")
    start_qt()
    load_preview_kernel()  # As a real window does once it is shown.
    gc.collect()
    gc.freeze()  # Or each collection goes through all modules and kernels, for half a second.
    windows = []

    def discard(unwanted):
        for window in unwanted:
            window.shut_down()
            assert not any(thread.isRunning() for thread in window.findChildren(QThread))
            window.hide()
            window.deleteLater()
            windows.remove(window)
        qapp.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def open_one():
        discard([each for each in windows if not each.isEnabled()])  # They have been shut down.
        windows.append(build_window())
        windows[-1].resize(1366, 740)
        windows[-1].show()
        user = User(windows[-1])
        user.settle()
        return user

    yield open_one
    discard(list(windows))
    gc.collect()


@pytest.fixture
def user(open_window):
    return open_window()
