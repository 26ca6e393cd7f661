"""Makes the answer's maps off the window's thread, since each replays a run up to its last event."""

from PySide6.QtCore import QObject, Signal, Slot

from epigui.charts.export.answer_maps import answer_maps
from epigui.charts.export.figures import Maps
from epigui.charts.plots.answer_plots import foremost_branches
from epigui.experiments.answer.answer import Answer
from epigui.gui.widgets.jobs import Job

_Order = tuple[Answer, str]


class MapMaker(QObject):
    made = Signal()
    failed = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._job: Job | None = None
        self._begun: _Order | None = None
        self._latest: tuple[_Order, Maps] | None = None

    def maps(self, answer: Answer, key: str) -> Maps | None:
        """Gives these maps, or those of fewer of the same runs. If there are newer to make, `made` follows."""
        if self._job is None and self._begun != (answer, key):
            self._begun = answer, key
            self._job = Job(self, lambda _: answer_maps(answer, key, foremost_branches(answer)))
            self._job.finished.connect(self._finish)
            self._job.start()
        if self._latest is None:
            return None
        (earlier, earlier_key), maps = self._latest
        is_alike = earlier.project is answer.project and earlier.uncertainty == answer.uncertainty
        return maps if is_alike and earlier_key == key else None

    @Slot()
    def _finish(self) -> None:
        job = self._job
        self._job = None
        if job is None or self._begun is None:
            return
        job.release()
        if job.error:
            self.failed.emit(job.error)
        else:
            self._latest = self._begun, job.outcome
        self.made.emit()

    def shut_down(self) -> None:
        job = self._job
        self._job = None
        if job:
            job.stop()
