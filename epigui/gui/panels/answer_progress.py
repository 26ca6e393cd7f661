"""Shows how far the answer's runs have come."""

from PySide6.QtWidgets import QProgressBar, QSizePolicy, QWidget

from epigui import compile_time
from epigui.gui.playback.answer_runner import AnswerRunner
from epigui.gui.widgets.layouts import configured, down
from epigui.gui.widgets.look import label


class AnswerProgress(QWidget):
    """It is hidden once the answer is final."""

    def __init__(self, answers: AnswerRunner) -> None:
        super().__init__()
        self._answers = answers
        self.status = label(role="faint")
        self.status.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.bar = configured(QProgressBar(), textVisible=False, accessibleName="Runs made", fixedHeight=4)
        self.bar.setRange(0, 0)
        down(self.status, self.bar, on=self, spacing=3)
        answers.changed.connect(self._refresh)
        answers.progressed.connect(self._refresh)
        answers.progressed.connect(self._move_bar)

    @property
    def _runs_made(self) -> int:
        answer = self._answers.answer
        return answer.runs if answer else self._answers.runs_made

    def _move_bar(self) -> None:
        """Qt repaints the window at once for this, so it is not done within an edit."""
        if self.isVisible():
            self.bar.setRange(
                0, self._answers.runs if self._runs_made else 0
            )  # With no range it moves to and fro.
            self.bar.setValue(self._runs_made)

    def _refresh(self) -> None:
        answers = self._answers
        self.setVisible(answers.working)
        _, time_left = answers.progress
        counted = ", ".join(filter(None, (f"{self._runs_made:,} of {answers.runs:,} runs", time_left)))
        if answers.answer:
            self.status.setText(f"Provisional: {counted}")
        else:
            self.status.setText("Preparing the model…" if compile_time.is_compiling() else counted)
