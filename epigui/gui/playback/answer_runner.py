"""Makes the runs behind the window's answer, on spare cores."""

import time
from contextlib import closing
from typing import NamedTuple

from PySide6.QtCore import QObject, QTimer, Signal, Slot
from PySide6.QtGui import QGuiApplication

from epigui.charts.wording import time_left_text
from epigui.engine.kernels.strips import core_count
from epigui.engine.project import Project
from epigui.errors import InputError
from epigui.experiments.answer.answer import Answer, growing_answers
from epigui.experiments.what_ifs.paired_runs import MIN_RUNS, charted_count
from epigui.experiments.what_ifs.sampling import Uncertainty
from epigui.experiments.workers import Cancelled
from epigui.gui.playback.player import Player
from epigui.gui.widgets.jobs import Job, Report

_MILLISECONDS_BETWEEN_CHECKS = 250
_SECONDS_OF_A_PAUSE = 0.05


class _Order(NamedTuple):
    project: Project
    runs: int
    uncertainty: Uncertainty


class AnswerRunner(QObject):
    changed = Signal()
    failed = Signal(object)

    def __init__(self, player: Player, parent: QObject) -> None:
        super().__init__(parent)
        self._player = player
        self.uncertainty: Uncertainty = "all"
        self.visible = True
        """Nothing is worked out while nobody can see it."""
        self._job: Job | None = None
        self._latest: Answer | None = None
        """Replaced whole by the job's thread."""
        self._begun: _Order | None = None
        self._seen: Project | None = None
        self._paused = False
        self._announced = 0
        self._timer = QTimer(self, interval=_MILLISECONDS_BETWEEN_CHECKS)
        self._timer.timeout.connect(self._check)
        self._timer.start()

    def set_uncertainty(self, uncertainty: Uncertainty) -> None:
        self.uncertainty = uncertainty
        self._check()
        self.changed.emit()

    @property
    def _wanted(self) -> _Order:
        project = self._player.project
        return _Order(project, runs=charted_count(project), uncertainty=self.uncertainty)

    @property
    def _is_current(self) -> bool:
        begun = self._begun
        return begun is not None and begun.project is self._player.project and begun == self._wanted

    @property
    def answer(self) -> Answer | None:
        """Of the project as it is now, once there are enough runs to tell anything."""
        latest = self._latest
        return latest if latest and latest.runs >= MIN_RUNS and self._is_current else None

    @property
    def working(self) -> bool:
        return self._job is not None

    @property
    def progress(self) -> tuple[float, str]:
        """The share done, and the time left in words."""
        job = self._job
        return (job.share, time_left_text(job.started_at, job.share)) if job else (1.0, "")

    def _check(self) -> None:
        player = self._player
        self._paused = bool(QGuiApplication.mouseButtons().value) or not self.visible
        settled = self._seen is player.project
        self._seen = player.project
        if self._is_current:
            if (answer := self.answer) and answer.runs != self._announced:
                self._announced = answer.runs
                self.changed.emit()
        elif self._job:
            self._job.cancelled = True
            self._begun = None
        # Until a day has been played, the model may still be compiling, and there is nothing to chart.
        elif settled and not self._paused and player.horizon > 0:
            self._start(self._wanted)

    def _start(self, order: _Order) -> None:
        earlier = [self._latest] if self._latest else []
        self._begun = order
        self._latest = None
        self._announced = 0
        if order.runs == 0:
            return
        growing = growing_answers(
            order.project,
            order.runs,
            order.uncertainty,
            earlier=earlier,
            threads=max(1, core_count() - 1) if self._player.playing else None,
        )

        def work(report: Report) -> None:
            self._latest = next(growing)
            known = self._latest.runs
            with closing(growing):
                for answer in growing:
                    self._latest = answer
                    share = (answer.runs - known) / max(order.runs - known, 1)
                    report(share)
                    while self._paused:
                        time.sleep(_SECONDS_OF_A_PAUSE)
                        report(share)

        self._job = Job(self, work)
        self._job.finished.connect(self._finish)
        self._job.start()

    @Slot()
    def _finish(self) -> None:
        job = self._job
        self._job = None
        if job is None:
            return
        job.release()
        # The run on screen reports what is wrong with the scenario itself.
        if job.error and not isinstance(job.error, Cancelled | InputError):
            self.failed.emit(job.error)
        self._check()

    def shut_down(self) -> None:
        self._timer.stop()
        job = self._job
        self._job = None
        if job:
            job.stop()
