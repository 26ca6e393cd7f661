"""Makes the runs behind the window's answer, on spare cores."""

import time
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QGuiApplication

from epigui.charts.wording import time_left_text
from epigui.engine.kernels.strips import core_count
from epigui.engine.project import Project
from epigui.engine.scenario import Scenario
from epigui.errors import InputError, quoted
from epigui.experiments.answer.answer import Answer, growing_answers
from epigui.experiments.what_ifs.paired_runs import MIN_RUNS, USUAL_RUNS, as_run
from epigui.experiments.what_ifs.sampling import Uncertainty
from epigui.gui.playback.player import Player
from epigui.gui.widgets.jobs import Job, JobSlot, Report
from epigui.gui.wording import in_window_words

_MILLISECONDS_BETWEEN_CHECKS = 150
_SECONDS_OF_A_PAUSE = 0.05
_MAX_CELLS_UNASKED = 1_000_000
_TOO_LARGE = (
    "This grid has over a million cells, so its many runs would take long. "
    "Use fewer cells, or have the runs made all the same."
)
_NO_MEMORY = "There is not enough memory for many runs. Use fewer cells, days or branches."
_FAULT = "The runs stopped on a fault in EpiGUI. Undo the last change, and please report it."


class _Order(NamedTuple):
    scenarios: tuple[Scenario, ...]
    runs: int
    uncertainty: Uncertainty


class AnswerRunner(QObject):
    """It starts by itself whenever the project has changed and is then left alone for a moment."""

    changed = Signal()
    """The answer has come, gained runs or gone, or there is a `problem`."""
    progressed = Signal()
    """Several times a second, as a sign of life."""
    failed = Signal(object)
    runs = USUAL_RUNS

    def __init__(self, player: Player, parent: QObject) -> None:
        super().__init__(parent)
        self._player = player
        self.uncertainty: Uncertainty = "all"
        self.visible = True
        """Nothing is worked out while nobody can see it, unless it is demanded."""
        self._slot = JobSlot(self, self._finish)
        self._newest: Answer | None = None
        """Replaced whole by the job's thread."""
        self._answer: Answer | None = None
        """As last announced, so that all panels show the same runs."""
        self._earlier: list[Answer] = []
        self._project = player.project
        self._order = self._order_for(player.project)
        self._is_begun = False
        """The runs of `_order` have been started."""
        self._is_settled = False
        """The order has stood unchanged for one check."""
        self._is_demanded = False
        self._is_paused = False
        self._failure: str | None = None
        self._timer = QTimer(self, interval=_MILLISECONDS_BETWEEN_CHECKS)
        self._timer.timeout.connect(self._check)
        self._timer.start()
        player.asked.connect(self._follow)

    @property
    def answer(self) -> Answer | None:
        """Of the project as it is now, once there are enough runs to tell anything."""
        return self._answer

    @property
    def _is_too_large(self) -> bool:
        scenario = self._project.scenario
        return scenario.rows * scenario.columns > _MAX_CELLS_UNASKED

    @property
    def is_held_back(self) -> bool:
        """Whether the runs would take so long that they wait for `demand`."""
        return self._is_too_large and not (self._is_demanded or self._is_begun)

    @property
    def problem(self) -> str | None:
        """Why no answer is on its way, and the cure."""
        return _TOO_LARGE if self.is_held_back else self._failure

    @property
    def left_out(self) -> str:
        """Names the branches that the answer cannot hold, and says why. It is empty if there are none."""
        names = ", ".join(quoted(name) for name in self._player.left_out)
        if not names:
            return ""
        return f"Not compared, for another model, grid or last day: {names}. Choose a branch to see its own answer."

    @property
    def working(self) -> bool:
        """Whether runs are being made, or are still to come."""
        return self.problem is None and not (self._answer and self._answer.is_final)

    @property
    def runs_made(self) -> int:
        newest = self._newest
        return newest.runs if newest and self._is_begun else 0

    @property
    def progress(self) -> tuple[float, str]:
        """The share done, and the time left in words."""
        job = self._slot.job
        left = time_left_text(job.started_at, job.share) if job and self._is_begun else ""
        return self.runs_made / self._order.runs, left

    def set_uncertainty(self, uncertainty: Uncertainty) -> None:
        self.uncertainty = uncertainty
        self._follow()

    def demand(self) -> None:
        """Goes on until the answer is final, even while it is hidden or held back."""
        if self._answer is None or not self._answer.is_final:
            self._is_demanded = True
            self._is_settled = True
            self._check()
            self.changed.emit()

    def withdraw_demand(self) -> None:
        """A grid that would have been held back stops, and keeps its runs for the next `demand`."""
        self._is_demanded = False
        if self._is_too_large and self.working:
            self._withdraw()

    def _order_for(self, project: Project) -> _Order:
        scenarios = tuple(as_run(each.scenario) for each in project.branches)
        return _Order(scenarios, runs=self.runs, uncertainty=self.uncertainty)

    def _follow(self) -> None:
        """Withdraws the answer as soon as the question changes. A name, a probe or the beds do not change it."""
        project = self._player.project
        is_same_sample = self._order.runs == self.runs and self._order.uncertainty == self.uncertainty
        if project is self._project and is_same_sample:
            return
        self._project = project
        if (order := self._order_for(project)) != self._order:
            self._order = order
            self._withdraw()
        else:
            self._announce(self._answer)

    def _withdraw(self) -> None:
        self._is_begun = False
        self._is_settled = False
        self._failure = None
        self._slot.cancel()
        self._announce(None)

    def _announce(self, answer: Answer | None) -> None:
        if answer and answer.project is not self._project:
            answer = replace(answer, paired=replace(answer.paired, project=self._project))
        if answer and answer.is_final:
            self._is_demanded = False
        self._answer = answer
        self.changed.emit()

    def _check(self) -> None:
        self._follow()
        is_dragging = bool(QGuiApplication.mouseButtons().value)
        self._is_paused = (is_dragging or not self.visible) and not self._is_demanded
        self.progressed.emit()
        if self._is_begun:
            newest = self._newest
            needed = self._answer.runs + 1 if self._answer else MIN_RUNS
            if newest and newest.runs >= needed:
                self._announce(newest)
            return
        # The map comes first, and it reports what is wrong with the scenario itself.
        is_ready = self._is_settled and (self._player.playing or not self._player.waiting)
        self._is_settled = True
        if is_ready and not (self._slot.busy or self._is_paused or self.is_held_back):
            self._start()

    def _keep_for_later(self, answer: Answer) -> None:
        """Keeps the last two answers and the last final one, whose runs an unchanged branch can use again."""
        answers = [answer, *self._earlier]
        final = [each for each in answers if each.is_final][:1]
        self._earlier = list(dict.fromkeys([*answers[:2], *final]))

    def _start(self) -> None:
        if self._newest and self._newest.runs:
            self._keep_for_later(self._newest)
        self._newest = None
        self._is_begun = True
        runs = self._order.runs
        growing = growing_answers(
            self._project,
            runs,
            self._order.uncertainty,
            earlier=self._earlier,
            threads=max(1, core_count() - 1) if self._player.playing else None,
        )

        def work(report: Report) -> None:
            with closing(growing):
                self._newest = next(growing)
                known = self._newest.runs
                for answer in growing:
                    self._newest = answer
                    share = (answer.runs - known) / max(runs - known, 1)
                    report(share)
                    while self._is_paused and not answer.is_final:
                        time.sleep(_SECONDS_OF_A_PAUSE)
                        report(share)

        self._slot.start(work)

    def _finish(self, job: Job) -> None:
        if job.failure and not job.cancelled:
            self._fail(job.failure)
        self._check()

    def _fail(self, error: Exception) -> None:
        """Drops the runs made so far, because those that fail need not be like them."""
        self._newest = None
        self._answer = None
        self._is_demanded = False
        if isinstance(error, InputError):
            self._failure = in_window_words(str(error))
        elif isinstance(error, MemoryError):
            self._failure = _NO_MEMORY
        else:
            self._failure = _FAULT
            self.failed.emit(error)
        self.changed.emit()

    def shut_down(self) -> None:
        self._timer.stop()
        self._slot.abandon()
