"""Opens a lesson from the start page, and moves one of its sliders."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from epigui.gui.main_window import MainWindow
from epigui.gui.self_test.driving import check, click, wait_until


def _median_infections(window: MainWindow) -> list[float]:
    wait_until(window, lambda: not window.answers.working, "answering the lesson")
    answer = window.answers.answer
    check(answer, f"the lesson has no answer: {window.answers.problem}")
    assert answer is not None
    figures = (each.figure("infections") for each in answer.branches)
    return [each.estimate for each in figures if each]


def try_lesson(window: MainWindow, folder: Path) -> str:
    window.editor.mark_saved(folder / "unsaved")
    window.show_start_page()
    click(window.start_page.lessons["lesson-herd-immunity"])
    wait_until(window, window.classroom.isVisible, "opening the lesson")
    below, above = _median_infections(window)
    check(below > 10 * above, "herd immunity did not prevent the outbreak")
    QTest.keyClick(window.classroom.controls.rows[0].slider, Qt.Key.Key_End)
    check(_median_infections(window)[0] < below / 10, "more immunity did not prevent the outbreak")
    return "lesson: opened the one on herd immunity, and stopped its outbreak with a slider"
