"""Holds back a file until the answer in it has all its runs."""

import threading
from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer

from epigui.errors import InputError
from epigui.experiments.answer.answer import Answer
from epigui.gui.playback.answer_runner import AnswerRunner
from epigui.gui.project.editor import Editor
from epigui.gui.widgets.jobs import JobBar, Report

_SECONDS_BETWEEN_REPORTS = 0.05
_MILLISECONDS_BETWEEN_CHECKS = 100


class _Wait:
    """What the window's thread tells the job that waits."""

    def __init__(self, project_number: int, runs_made: int) -> None:
        self.project_number = project_number
        self.runs_at_start = runs_made
        self.share = 0.0
        self.outcome: Answer | InputError | None = None
        self.over = threading.Event()

    def end(self, outcome: Answer | InputError) -> None:
        self.outcome = outcome
        self.over.set()

    def work(self, report: Report) -> Answer:
        try:
            while not self.over.wait(_SECONDS_BETWEEN_REPORTS):
                report(self.share)
            report(1)
        finally:
            self.over.set()
        if isinstance(self.outcome, InputError):
            raise self.outcome
        assert self.outcome is not None
        return self.outcome


class FinalAnswer(QObject):
    """An edit during the wait is followed, so that the file holds what the window shows."""

    def __init__(self, parent: QObject, editor: Editor, answers: AnswerRunner, jobs: JobBar) -> None:
        super().__init__(parent)
        self._editor = editor
        self._answers = answers
        self._jobs = jobs
        self._waits: list[_Wait] = []
        self._timer = QTimer(self, interval=_MILLISECONDS_BETWEEN_CHECKS)
        self._timer.timeout.connect(self._follow)

    def check_possible(self) -> None:
        if self._answers.problem and not self._answers.is_held_back:
            raise InputError(f"There is no answer to save. {self._answers.problem}")

    def hand_to(self, use: Callable[[Answer], object], title: str) -> None:
        """Calls `use` at once, or else after a wait that shows this title, its progress and Cancel."""
        answer = self._answers.answer
        if answer and answer.is_final:
            use(answer)
            return
        wait = _Wait(self._editor.origin.number, self._answers.runs_made)
        self._waits.append(wait)
        self._answers.demand()
        self._jobs.start(title, wait.work, use)
        self._timer.start()

    def _follow(self) -> None:
        answers = self._answers
        was_given_up = any(
            each.over.is_set() and not isinstance(each.outcome, Answer) for each in self._waits
        )
        self._waits = [each for each in self._waits if not each.over.is_set()]
        if not self._waits:
            self._timer.stop()
            if was_given_up:
                answers.withdraw_demand()
        for wait in self._waits:
            if wait.project_number != self._editor.origin.number:
                wait.end(
                    InputError("Another project was opened before the runs ended, so nothing was saved.")
                )
            elif answers.problem:
                wait.end(InputError(f"Nothing was saved. {answers.problem}"))
            elif answers.answer and answers.answer.is_final:
                wait.end(answers.answer)
            else:
                wait.runs_at_start = min(wait.runs_at_start, answers.runs_made)
                to_make = max(answers.runs - wait.runs_at_start, 1)
                wait.share = (answers.runs_made - wait.runs_at_start) / to_make
