"""Slow work on a thread of its own, with progress and a way to cancel."""

import time
from collections.abc import Callable
from typing import Any, TypeVar

from PySide6.QtCore import QObject, QThread, QTimer, Signal, Slot
from PySide6.QtWidgets import QProgressBar, QWidget

from epigui import compile_time
from epigui.charts.wording import time_left_text
from epigui.experiments.workers import Cancelled
from epigui.gui.widgets.layouts import across, configured
from epigui.gui.widgets.look import label, push_button
from epigui.gui.widgets.notices import Notice

Product = TypeVar("Product")
Report = Callable[[float], None]
"""Takes the share done, and raises `Cancelled` once the user has cancelled."""
_MILLISECONDS_BETWEEN_UPDATES = 100


class Job(QThread):
    """Its `outcome` or `error` is there once `finished` is emitted."""

    def __init__(self, parent: QObject, work: Callable[[Report], Any]) -> None:
        super().__init__(parent)
        self._work = work
        self.share = 0.0
        self.reset_clock()
        self.cancelled = False
        self.has_ended = False
        self.outcome: Any = None
        self.error: Exception | None = None

    def reset_clock(self) -> None:
        self._began = time.monotonic()
        self._compiled_before = compile_time.seconds()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    @property
    def started_at(self) -> float:
        """Its start, moved on by the time spent on compiling, which says nothing of how long the rest will take."""
        return self._began + compile_time.seconds() - self._compiled_before

    @property
    def failure(self) -> Exception | None:
        """Its error, unless that only says that it was cancelled."""
        return None if isinstance(self.error, Cancelled) else self.error

    def _report(self, share: float) -> None:
        self.share = share
        if self.cancelled:
            raise Cancelled

    def run(self) -> None:
        try:
            self.outcome = self._work(self._report)
        except Exception as error:
            self.error = error
        self.has_ended = True

    def stop(self) -> None:
        """Cancel it, and wait until it has ended."""
        self.cancelled = True
        self.wait()

    def release(self) -> None:
        """Free it, once it has finished. The signal comes a moment before the thread ends."""
        self.wait()
        self.deleteLater()


class JobSlot(QObject):
    """Holds one job at a time, for an owner that shows the progress itself."""

    ended = Signal(object)
    """Gives the job, on the window's thread. The slot is empty by then."""

    def __init__(self, parent: QObject, when_ended: Callable[[Job], object]) -> None:
        super().__init__(parent)
        self.job: Job | None = None
        self.ended.connect(when_ended)

    @property
    def busy(self) -> bool:
        return self.job is not None

    def start(self, work: Callable[[Report], Any]) -> None:
        """Start a job, in place of any that is running."""
        self.abandon()
        self.job = Job(self, work)
        self.job.finished.connect(self._hand_on)
        self.job.start()

    def cancel(self) -> None:
        """Ask the job to stop. `ended` follows when it has."""
        if self.job:
            self.job.cancelled = True

    def stop(self) -> None:
        """Stop the job, and emit `ended` before returning."""
        if self.job:
            self.job.stop()
            self._hand_on()

    def abandon(self) -> None:
        """Stop the job, and drop what it has done."""
        if job := self.job:
            self.job = None
            job.stop()
            job.release()

    @Slot()
    def _hand_on(self) -> None:
        job = self.job
        if job and job.has_ended:  # The signal may be that of a job which was stopped earlier.
            self.job = None
            job.release()
            self.ended.emit(job)


class JobBar(QWidget):
    """Runs jobs one after another, and shows the one that is running."""

    def __init__(self, notice: Notice) -> None:
        super().__init__()
        self._notice = notice
        self._queue: list[tuple[str, Job, Callable[[Any], object]]] = []
        self._text = label()
        self._bar = configured(QProgressBar(), maximum=1000, accessibleName="Progress")
        self.cancel = push_button("Cancel", self._cancel)
        across(self._text, (self._bar, 1), self.cancel, on=self, margins=(10, 0, 8, 4))
        self._timer = QTimer(self, interval=_MILLISECONDS_BETWEEN_UPDATES)
        self._timer.timeout.connect(self._show_progress)
        self.hide()

    @property
    def busy(self) -> bool:
        return bool(self._queue)

    @property
    def title(self) -> str:
        return self._queue[0][0] if self._queue else ""

    def has(self, title: str) -> bool:
        """Whether a job of that title is running or waiting."""
        return any(each == title for each, _, _ in self._queue)

    def start(self, title: str, work: Callable[[Report], Product], done: Callable[[Product], object]) -> None:
        job = Job(self, work)
        job.finished.connect(self._finish)
        self._queue.append((title, job, done))
        if len(self._queue) == 1:
            self._start_next()

    def shut_down(self) -> None:
        self._timer.stop()
        for _, job, _ in self._queue:
            job.stop()
        self._queue = []

    def _start_next(self) -> None:
        self._queue[0][1].reset_clock()
        self._queue[0][1].start()
        self._timer.start()

    def _cancel(self) -> None:
        if self._queue:
            self._queue[0][1].cancelled = True

    def _show_progress(self) -> None:
        title, job, _ = self._queue[0]
        if job.seconds > 0.3:  # Quick work need not shift the window's contents.
            self._text.setText(f"{title}… {time_left_text(job.started_at, job.share)}")
            # With no maximum the bar moves to and fro, which suits work that reports no progress.
            configured(self._bar, maximum=1000 if job.share else 0, value=round(1000 * job.share))
            self.show()

    @Slot()
    def _finish(self) -> None:
        if not self._queue:
            return
        title, job, done = self._queue.pop(0)
        job.release()
        self._timer.stop()
        self.hide()
        if self._queue:
            self._start_next()
        if isinstance(job.error, Cancelled):
            self._notice.say(f"{title} was cancelled. Nothing was changed.")
        elif job.error:
            self._notice.fail(job.error)
        else:
            with self._notice.reporting():
                done(job.outcome)
