import threading

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtGui import QGuiApplication

from epigui.files.projects import read_project
from epigui.gui import application, error_log


def fail(**_):
    raise ZeroDivisionError("<b>on purpose</b>")


@pytest.mark.qt_no_exception_capture
@pytest.mark.parametrize(
    ("cause", "uncaught"),
    [
        (lambda window: QTimer.singleShot(0, fail), True),
        (lambda window: threading.Thread(target=fail).start(), True),
        (lambda window: window.jobs.start("Failing", lambda report: fail(), print), False),
    ],
    ids=["slot", "thread", "job"],
)
@pytest.mark.slow
def test_an_unexpected_error_is_shown_logged_and_autosaved(monkeypatch, open_window, capsys, cause, uncaught):
    monkeypatch.setattr("epigui.gui.project.autosave.MILLISECONDS_AFTER_AN_EDIT", 10**8)
    user = open_window()
    autosave = user.window.documents.autosave
    user.key("s")
    user.drag((28, 20))
    with error_log.catching_all(user.window.notice.fail):
        cause(user.window)
        user.wait(lambda: "<b>on purpose</b>" in user.notice and autosave.path.exists(), 20)
    assert read_project(autosave.path).project == user.editor.project
    user.press("Copy details")
    details = QGuiApplication.clipboard().text()
    assert "in fail" in details
    assert ("in fail" in capsys.readouterr().err) == uncaught
    assert details in error_log.log_path().read_text(encoding="utf-8")


def test_a_failed_start_is_explained(monkeypatch, user):
    monkeypatch.setattr(application, "open_window", fail)
    codes = []

    def read(box):
        assert "on purpose" in box.detailedText()
        box.accept()

    user.answering(lambda: codes.append(application.run_window(None)), read)
    assert codes == [1]
    assert "on purpose" in error_log.log_path().read_text(encoding="utf-8")
