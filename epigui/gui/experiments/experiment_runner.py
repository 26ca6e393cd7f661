"""Runs one experiment at a time, away from the GUI thread, and keeps what is done with the project."""

import time

from PySide6.QtCore import QObject, QTimer, Signal, Slot

from epigui.charts.wording import time_left_text
from epigui.engine.project import Project
from epigui.experiments.experiment import Design, Experiment, Session
from epigui.experiments.keeping import check_room, with_experiments
from epigui.experiments.workers import Cancelled
from epigui.gui.project.editor import Editor
from epigui.gui.widgets.jobs import Job, Report
from epigui.gui.widgets.notices import Notice

_MILLISECONDS_BETWEEN_UPDATES = 200
_SECONDS_BETWEEN_AUTOSAVES = 15


class ExperimentRunner(QObject):
    changed = Signal()
    finished = Signal()
    """It has run to its end."""
    stored = Signal(object)
    """The experiment under way, as the open project now holds it."""

    def __init__(self, editor: Editor, notice: Notice, parent: QObject) -> None:
        super().__init__(parent)
        self._editor = editor
        self._notice = notice
        self._job: Job | None = None
        self._origin = editor.origin
        self._latest: Experiment | None = None
        """Replaced whole by the job's thread."""
        self._resumed_at = self._announced_at = 0.0
        self.running = ""
        """The kind of the experiment under way."""
        self._timer = QTimer(self, interval=_MILLISECONDS_BETWEEN_UPDATES)
        self._timer.timeout.connect(self._store)
        editor.changed.connect(self._follow_project)
        editor.stop_wanted.connect(self._stop)

    @property
    def progress(self) -> tuple[float, str]:
        """The share done, and the time left."""
        if self._job is None or self._latest is None:
            return 0, ""
        share = self._latest.share_done
        return share, time_left_text(
            self._job.started_at, (share - self._resumed_at) / max(1 - self._resumed_at, 1e-9)
        )

    def start(self, design: Design, project: Project, scheduler: str, *begun: Experiment) -> None:
        """Work that is `begun`, or kept with the project, is resumed."""
        earlier = list(self._editor.origin.experiments)

        def work(report: Report) -> bool:
            def watch(experiment: Experiment) -> None:
                self._latest = experiment
                report(experiment.share_done)

            session = Session(Experiment.planned(design, project, *earlier, *begun), watch)
            check_room(earlier, session.experiment)
            self._resumed_at = session.experiment.share_done
            known = session.experiment.finished
            try:
                session.conduct(scheduler=scheduler)
            finally:
                self._latest = session.experiment
            return known

        self._notice.dismiss("edit", "experiment")
        self._origin = self._editor.origin
        self._latest = None
        self.running = design.kind
        self._editor.experimenting = True
        self._announced_at = time.monotonic()
        self._job = Job(self, work)
        self._job.finished.connect(self._finish)
        self._job.start()
        self._timer.start()
        self.changed.emit()

    def cancel(self) -> None:
        if self._job:
            self._job.cancelled = True

    def shut_down(self) -> None:
        self._timer.stop()
        if self._job:
            self._job.stop()
            self._job = None
            self._keep_latest()

    def _stop(self) -> None:
        if self._job:
            self._job.stop()
            self._finish()

    def _follow_project(self) -> None:
        """What is done stays with the project that was left."""
        if self._editor.origin is not self._origin:
            self.cancel()

    def _keep_latest(self) -> None:
        if (latest := self._latest) and latest.runs_done:
            self._origin.experiments = with_experiments(self._origin.experiments, latest)
            if self._origin is self._editor.origin:
                self.stored.emit(self._origin.experiments[-1])

    def _store(self, announce: bool = False) -> None:
        self._keep_latest()
        if announce or time.monotonic() - self._announced_at > _SECONDS_BETWEEN_AUTOSAVES:
            self._announced_at = time.monotonic()
            self._editor.experimented.emit()
        self.changed.emit()

    @Slot()
    def _finish(self) -> None:
        job = self._job
        self._job = None
        self.running = ""
        if job is None:
            return
        self._editor.experimenting = False
        job.release()
        self._timer.stop()
        self._store(announce=True)
        if job.error and not isinstance(job.error, Cancelled):
            self._notice.fail(job.error)
        elif job.outcome:
            self._notice.say(
                "These are already the results for these settings. Another random seed gives others.",
                topic="experiment",
            )
        if job.error is None:
            self.finished.emit()
