"""Makes the answer's maps off the window's thread, since each replays a run up to its last event."""

from PySide6.QtCore import QObject, Signal

from epigui.charts.export.answer_maps import answer_maps
from epigui.charts.export.figures import Maps
from epigui.charts.plots.answer_plots import foremost_branches
from epigui.experiments.answer.answer import Answer
from epigui.gui.widgets.jobs import Job, JobSlot

_MapsWanted = tuple[Answer, str]


class MapMaker(QObject):
    made = Signal()
    failed = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._slot = JobSlot(self, self._finish)
        self._begun: _MapsWanted | None = None
        self._latest: tuple[_MapsWanted, Maps] | None = None

    def maps(self, answer: Answer, key: str) -> Maps | None:
        """Gives these maps, or those of fewer of the same runs. If there are newer to make, `made` follows."""
        if not self._slot.busy and self._begun != (answer, key):
            self._begun = answer, key
            self._slot.start(lambda _: answer_maps(answer, key, foremost_branches(answer)))
        if self._latest is None:
            return None
        (earlier, earlier_key), maps = self._latest
        is_alike = earlier.project is answer.project and earlier.uncertainty == answer.uncertainty
        return maps if is_alike and earlier_key == key else None

    def _finish(self, job: Job) -> None:
        if job.error:
            self.failed.emit(job.error)
        elif self._begun:
            self._latest = self._begun, job.outcome
        self.made.emit()

    def shut_down(self) -> None:
        self._slot.abandon()
