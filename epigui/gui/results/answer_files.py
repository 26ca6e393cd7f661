"""Saves the answer: as a briefing, or as a table."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEventLoop, QObject, Qt, QUrl
from PySide6.QtGui import QDesktopServices, QGuiApplication

from epigui.briefing.saving import check_briefing_path, save_briefing
from epigui.engine.result import require_ages
from epigui.errors import InputError
from epigui.experiments.answer.answer import Answer
from epigui.experiments.answer.table import ages_table, branches_table
from epigui.experiments.experiment import Table
from epigui.gui.playback.answer_runner import AnswerRunner
from epigui.gui.project.editor import Editor
from epigui.gui.project.exports import Exports
from epigui.gui.results.final_answer import FinalAnswer
from epigui.gui.widgets.notices import Notice

_BRIEFINGS = {"PDF document": ".pdf", "Web page": ".html"}


def _open(path: Path) -> None:
    if not QDesktopServices.openUrl(QUrl.fromLocalFile(str(path))):
        raise InputError(f"No program here opens {path.name}. It is in {path.parent}.")


class AnswerFiles(QObject):
    def __init__(
        self, parent: QObject, editor: Editor, answers: AnswerRunner, notice: Notice, exports: Exports
    ) -> None:
        super().__init__(parent)
        self._editor = editor
        self._notice = notice
        self._exports = exports
        self._final = FinalAnswer(self, editor, answers, exports.jobs)

    def briefing(self) -> None:
        self._final.check_possible()
        if chosen := self._exports.ask_path("briefing", _BRIEFINGS, verb="Save"):
            check_briefing_path(chosen[0])
            self._final.hand_to(partial(self._write_briefing, chosen[0]), "Finishing the briefing")

    def _write_briefing(self, path: Path, answer: Answer) -> None:
        origin = self._editor.origin
        # A file that lacks the latest edits would not give the same figures.
        source = origin.path.name if origin.path and not origin.modified else ""
        # Its pages are drawn on this thread, so the news must be on screen before that begins.
        self._notice.say("Writing the briefing…", topic="edit")
        QGuiApplication.processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
        QGuiApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
        try:
            save_briefing(path, answer, experiments=origin.experiments, source=source)
        finally:
            QGuiApplication.restoreOverrideCursor()
        self._notice.say(
            f"Saved the briefing as {path.name}, in {path.parent}.",
            choices=[("Open it", partial(_open, path)), ("Show the folder", partial(_open, path.parent))],
            topic="edit",
        )
        self._exports.exported.emit()

    def table(self) -> None:
        self._save_table("table of branches", branches_table)

    def table_by_age(self) -> None:
        if not any(each.scenario.ages for each in self._editor.player.project.branches):
            require_ages(self._editor.scenario)
        self._save_table("table by age", ages_table)

    def _save_table(self, what: str, table_of: Callable[[Answer], Table]) -> None:
        self._final.check_possible()
        if write := self._exports.ask_table_file(what):
            self._final.hand_to(lambda answer: write(lambda _: [table_of(answer)]), f"Finishing the {what}")
