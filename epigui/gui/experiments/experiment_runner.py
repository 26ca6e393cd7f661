"""Runs one experiment at a time, away from the GUI thread, and keeps what is done with the project."""

import time

from PySide6.QtCore import QObject, QTimer, Signal

from epigui.charts.wording import time_left_text
from epigui.engine.project import Project
from epigui.experiments.experiment import Design, Experiment, Session
from epigui.experiments.keeping import check_room, with_experiments
from epigui.gui.project.editor import Editor
from epigui.gui.widgets.jobs import Job, JobSlot, Report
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
        self._slot = JobSlot(self, self._finish)
        self._origin = editor.origin
        self._latest: Experiment | None = None
        """Replaced whole by the job's thread."""
        self._share_at_start = 0.0
        self._announced_at = 0.0
        self.running = ""
        """The kind of the experiment under way."""
        self._timer = QTimer(self, interval=_MILLISECONDS_BETWEEN_UPDATES)
        self._timer.timeout.connect(self._store)
        editor.changed.connect(self._follow_project)
        editor.stop_wanted.connect(self._slot.stop)

    @property
    def progress(self) -> tuple[float, str]:
        """The share done, and the time left."""
        job = self._slot.job
        if job is None or self._latest is None:
            return 0, ""
        share = self._latest.share_done
        share_of_the_rest = (share - self._share_at_start) / max(1 - self._share_at_start, 1e-9)
        return share, time_left_text(job.started_at, share_of_the_rest)

    def start(self, design: Design, project: Project, scheduler: str, *begun: Experiment) -> None:
        """Start the experiment. Work that is `begun`, or kept with the project, is resumed."""
        earlier = list(self._editor.origin.experiments)

        def work(report: Report) -> bool:
            def watch(experiment: Experiment) -> None:
                self._latest = experiment
                report(experiment.share_done)

            session = Session(Experiment.planned(design, project, *earlier, *begun), watch)
            check_room(earlier, session.experiment)
            self._share_at_start = session.experiment.share_done
            was_finished = session.experiment.finished
            try:
                session.conduct(scheduler=scheduler)
            finally:
                self._latest = session.experiment
            return was_finished

        self._notice.dismiss("edit", "experiment")
        self._origin = self._editor.origin
        self._latest = None
        self.running = design.kind
        self._editor.experimenting = True
        self._announced_at = time.monotonic()
        self._slot.start(work)
        self._timer.start()
        self.changed.emit()

    def cancel(self) -> None:
        self._slot.cancel()

    def shut_down(self) -> None:
        self._timer.stop()
        if self._slot.busy:
            self._slot.abandon()
            self._keep_latest()

    def _follow_project(self) -> None:
        """Stop when another project is opened. What is done stays with the project that was left."""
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

    def _finish(self, job: Job) -> None:
        self.running = ""
        self._editor.experimenting = False
        self._timer.stop()
        self._store(announce=True)
        if job.failure:
            self._notice.fail(job.failure)
        elif job.outcome:
            self._notice.say(
                "These are already the results for these settings. Another random seed gives others.",
                topic="experiment",
            )
        if job.error is None:
            self.finished.emit()
