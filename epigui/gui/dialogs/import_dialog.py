"""What the import dialogs share: choices on the left, and a preview that follows them."""

import datetime
from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtWidgets import QDialog, QFormLayout, QLayout, QPlainTextEdit, QWidget

from epigui.errors import InputError
from epigui.experiments.dates import date_text
from epigui.gui.dialogs.questions import dialog_buttons
from epigui.gui.widgets.jobs import Job, JobSlot, Report
from epigui.gui.widgets.layouts import across, configured, down
from epigui.gui.widgets.look import label
from epigui.gui.wording import in_window_words

DECIMAL_MARKS = [("point", "Point: 1,234.5"), ("comma", "Comma: 1.234,5")]


def problem_text(error: Exception) -> str:
    if isinstance(error, InputError):
        return in_window_words(str(error))
    return f"It could not be read: {error!r}"


def span_text(times: Sequence[datetime.date | int]) -> str:
    first, last = (
        f"day {each}" if isinstance(each, int) else date_text(each) for each in (times[0], times[-1])
    )
    return f"from {first} to {last}"


class ImportDialog(QDialog):
    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.form = QFormLayout()
        self.problem = label(role="error", wrap=True)
        self.summary = label(role="heading", wrap=True)
        self.remarks = configured(
            QPlainTextEdit(), readOnly=True, accessibleName="Remarks", maximumHeight=84, tabChangesFocus=True
        )
        self.buttons, self.accept_button = dialog_buttons(self, "Import")
        self._slot = JobSlot(self, self._finish)
        self._is_stale = False
        """The choices have changed since the running job began."""

    def lay_out(self, preview: QLayout | QWidget, *below_form: QWidget) -> None:
        side = configured(QWidget(), fixedWidth=350)
        down(self.form, self.problem, *below_form, None, self.buttons, on=side, spacing=8)
        outcome = down(self.summary, (preview, 1), self.remarks)
        across(side, (outcome, 1), on=self, spacing=12, margins=(12, 12, 12, 12))
        self.resize(1020, 620)
        self.refresh()

    @property
    def working(self) -> bool:
        return self._slot.busy

    def work(self) -> Callable[[Report], Any]:
        """Return the function to run on another thread, for the choices as they are now."""
        raise NotImplementedError

    def show_outcome(self, outcome: Any, error: Exception | None) -> None:
        raise NotImplementedError

    def refresh(self) -> None:
        self.accept_button.setEnabled(False)
        self._is_stale = self.working
        if not self.working:
            self.summary.setText("Reading…")
            self._slot.start(self.work())

    def _finish(self, job: Job) -> None:
        if self._is_stale:
            self.refresh()
            return
        error = job.error
        self.summary.clear()
        self.problem.setText(problem_text(error) if error else "")
        self.accept_button.setEnabled(error is None)
        self.show_outcome(job.outcome, error)

    def show_remarks(self, remarks: list[str]) -> None:
        self.remarks.setPlainText("\n".join(each[:2000] for each in remarks))
        self.remarks.setVisible(bool(remarks))

    def done(self, result: int) -> None:
        self._slot.abandon()
        super().done(result)
