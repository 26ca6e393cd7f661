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
        down(self.status, self.bar, on=self, spacing=3)
        answers.changed.connect(self._refresh)
        answers.progressed.connect(self._refresh)

    def _refresh(self) -> None:
        answers = self._answers
        self.setVisible(answers.working)
        made = answers.answer.runs if answers.answer else answers.runs_made
        self.bar.setRange(0, answers.runs if made else 0)  # With no range it moves to and fro.
        self.bar.setValue(made)
        _, time_left = answers.progress
        counted = ", ".join(filter(None, (f"{made:,} of {answers.runs:,} runs", time_left)))
        if answers.answer:
            self.status.setText(f"Still sharpening: {counted}")
        else:
            self.status.setText("Preparing the model…" if compile_time.is_compiling() else counted)
