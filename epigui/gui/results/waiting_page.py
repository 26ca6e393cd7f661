"""What the Results tab shows until it has an answer: the runs' progress, or why there are none."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QProgressBar, QWidget

from epigui.experiments.what_ifs.paired_runs import MIN_RUNS
from epigui.gui.playback.answer_runner import AnswerRunner
from epigui.gui.widgets.layouts import across, configured, down
from epigui.gui.widgets.look import label, push_button


class WaitingPage(QWidget):
    def __init__(self, answers: AnswerRunner) -> None:
        super().__init__()
        self._answers = answers
        self.message = configured(label(wrap=True), alignment=Qt.AlignmentFlag.AlignCenter)
        self.bar = configured(QProgressBar(), textVisible=False, accessibleName="Progress of the first runs")
        self.go_ahead = push_button("Make the runs all the same", answers.demand)
        middle = down(None, self.message, self.bar, across(None, self.go_ahead, None), None, spacing=10)
        across(None, (middle, 2), None, on=self)
        answers.progressed.connect(self.refresh)

    def refresh(self) -> None:
        answers = self._answers
        made = 0 if answers.answer else min(answers.runs_made, MIN_RUNS)
        if answers.problem:
            self.message.setText(answers.problem)
        elif answers.answer:
            self.message.setText("Drawing the maps…")
        else:
            self.message.setText(
                f"Making {answers.runs:,} runs of each branch: {made} so far. "
                f"The results appear after {MIN_RUNS}, and then sharpen."
            )
        # With no maximum, the bar moves to and fro.
        configured(self.bar, maximum=MIN_RUNS if made else 0, value=made, visible=not answers.problem)
        self.go_ahead.setVisible(answers.is_held_back)
