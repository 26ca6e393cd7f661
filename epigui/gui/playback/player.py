"""Which day is shown, and playing through the days."""

import math
import time
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject, Qt, QThread, QTimer, Signal, Slot

from epigui.engine.history import DEFAULT_BUDGET, History
from epigui.engine.project import Project
from epigui.engine.result import Result
from epigui.engine.scenario import Scenario
from epigui.engine.simulation import Simulation
from epigui.files.atlas.search import search_places
from epigui.gui.playback.frames import Frame, PlayedRun, Request, View
from epigui.gui.playback.worker import Inspect, Worker
from epigui.gui.widgets.jobs import Job
from epigui.models.outbreak import load_preview_kernel

SPEEDS = (1, 2, 5, 10, 20, 50, 100, 200, math.inf)
"""Days a second."""
_SECONDS_FOR_A_RUN = 18
_TICK_MILLISECONDS = 8
_SHORTEST_FRAME = 1 / 60
_MAX_CELLS_TO_WARM_UP = 100_000


def _load_ahead(scenario: Scenario | None) -> None:
    if scenario is not None:
        Simulation(scenario).step()
    load_preview_kernel()
    search_places("a", 1)  # Or the first letter typed in a search would wait for the atlas.


class Player(QObject):
    framed = Signal(object)
    charted = Signal()
    moved = Signal()
    """The day, the speed, the view or whether it plays has changed."""
    progressed = Signal(float)
    described = Signal(object)
    failed = Signal(object, object)
    ended = Signal()
    asked = Signal()

    def __init__(self, project: Project, parent: QObject) -> None:
        super().__init__(parent)
        self.project = project
        self.left_out: list[str] = []
        """The branches that cannot be charted or mapped against the one shown."""
        self.day = 0
        self.reached: dict[str, int] = {}
        """The furthest day shown in each branch."""
        self.view = View()
        self.run = PlayedRun()
        self._outbreak_end: int | None = None
        self._stops_at_outbreak_end = False
        self._is_speed_chosen = False
        self.frame: Frame | None = None
        self.curves: tuple[Result, ...] = ()
        self.playing = False
        self.speed: float = SPEEDS[4]
        self.history = History(DEFAULT_BUDGET)
        self._serial = 0
        self._warming: Job | None = None
        self.waiting = False
        """For the frame that was last asked for."""
        self._charting = False
        self._played_until = 0.0
        self._last_asked = 0.0
        self._timer = QTimer(self, interval=_TICK_MILLISECONDS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        self._thread = QThread(self)
        self._worker = Worker(self.history)
        self._worker.moveToThread(self._thread)
        self._worker.framed.connect(self._take_frame)
        self._worker.charted.connect(self._take_curves)
        self._worker.failed.connect(self._take_failure)
        self._worker.progressed.connect(self.progressed)
        self._worker.described.connect(self.described)
        self._thread.started.connect(self._worker.work)

    @property
    def idle(self) -> bool:
        """Everything asked for has arrived."""
        return not (self.playing or self.waiting or self._charting)

    @property
    def warming(self) -> bool:
        """The open model's kernels may not be ready yet."""
        return self.frame is None or (self._warming is not None and not self._warming.isFinished())

    @property
    def horizon(self) -> int:
        """The furthest day shown in any branch."""
        furthest = max(self.day, *(self.reached.get(name, 0) for name in self.project.names))
        return min(furthest, self.project.scenario.days)

    @property
    def played(self) -> Project:
        """The project whose single runs are those on the map."""
        return self.run.of(self.project)

    @property
    def end_day(self) -> int:
        """Where the timeline ends: with the outbreak, unless a later day has been shown or reported."""
        scenario = self.project.scenario
        if self._outbreak_end is None or self.view.reports.showing_for(scenario) != "model":
            return scenario.days
        return min(max(self._outbreak_end, self.horizon), scenario.days)

    @property
    def _last_to_play(self) -> int:
        return self.end_day if self._stops_at_outbreak_end else self.project.scenario.days

    @property
    def in_the_past(self) -> bool:
        return self.day < min(self.reached.get(self.project.branch.name, 0), self.project.scenario.days)

    def _take(self, project: Project) -> None:
        self.project = project.comparable()
        self.left_out = [name for name in project.names if name not in self.project.names]

    def show(self, project: Project) -> None:
        """Show the same day of a changed project."""
        self._take(project)
        self.seek(self.day)

    def start_over(self, project: Project, day: int = 0, reached: dict[str, int] | None = None) -> None:
        self._take(project)
        self.reached = dict(reached or {})
        self.pause()
        self.seek(day)

    def set_run(self, run: PlayedRun) -> None:
        """Show the same day of another run."""
        if run != self.run:
            self.run = run
            self.seek(self.day)

    def set_outbreak_end(self, day: int | None) -> None:
        self._outbreak_end = day
        self._stops_at_outbreak_end = True
        if self.horizon == 0 and not (self.playing or self._is_speed_chosen):
            self.suit_speed()
        self.moved.emit()

    def play_past_outbreak_end(self) -> None:
        """Let Play go on, since after an edit the outbreak may last longer. The timeline keeps its length."""
        self._stops_at_outbreak_end = False

    def suit_speed(self) -> None:
        """Choose a speed that suits the length of the timeline."""
        wanted = max(self.end_day / _SECONDS_FOR_A_RUN, 2)
        self.set_speed(min(SPEEDS[:-1], key=lambda speed: abs(math.log(speed / wanted))))
        self._is_speed_chosen = False

    def set_speed(self, speed: float) -> None:
        self._is_speed_chosen = True
        self.speed = speed
        self._played_until = time.monotonic()
        self.moved.emit()

    def set_view(self, **changes: Any) -> None:
        if (view := replace(self.view, **changes)) != self.view:
            self.view = view
            self.seek(self.day)

    def set_reports_view(self, **changes: Any) -> None:
        self.set_view(reports=replace(self.view.reports, **changes))

    def seek(self, day: int) -> None:
        self.day = max(0, min(day, self.project.scenario.days))
        self._ask(self.day)
        self.moved.emit()

    def step(self, days: int = 1) -> None:
        self.pause()
        self.seek(self.day + days)

    def play(self) -> None:
        if self.day >= self._last_to_play:
            self.seek(0)
        self.playing = True
        self._played_until = time.monotonic() - 1 / self.speed
        self._timer.start()
        self.moved.emit()

    def pause(self) -> None:
        self.playing = False
        self._timer.stop()
        self.moved.emit()

    def play_or_pause(self) -> None:
        if self.playing:
            self.pause()
        else:
            self.play()

    def inspect(self, cell: tuple[int, int] | None, of_reference: bool = False) -> None:
        self._worker.send(Inspect(cell, of_reference))

    def warm_up(self, is_chosen: bool = True) -> None:
        """Compile while a newcomer still looks round. A model that they have not chosen would hold up their own."""
        scenario = self.project.scenario
        if self._thread.isRunning() and scenario.rows * scenario.columns <= _MAX_CELLS_TO_WARM_UP:
            self._warming = Job(self, lambda report: _load_ahead(scenario if is_chosen else None))
            self._warming.start()

    def shut_down(self) -> None:
        self._timer.stop()
        if self._warming:
            self._warming.wait()
        self._serial += 1
        self._worker.send(None)
        self._thread.quit()
        self._thread.wait()

    def _ask(self, day: int, playing_from: int | None = None) -> None:
        self._thread.start()  # Does nothing once it runs.
        self._serial += 1
        self.waiting = True
        self._last_asked = time.monotonic()
        request = Request(
            serial=self._serial,
            project=self.project,
            day=day,
            view=self.view,
            horizon=self.horizon,
            playing_from=playing_from,
            run=self.run,
        )
        self._worker.send(request)
        self.asked.emit()

    @Slot()
    def _tick(self) -> None:
        now = time.monotonic()
        left = self._last_to_play - self.day
        if self.waiting or not self.playing or now - self._last_asked < _SHORTEST_FRAME:
            return
        if left <= 0:
            self.pause()
            self.ended.emit()
        elif due := int(min((now - self._played_until) * self.speed, left, self.speed / 10 + 1)):
            # Time lost to a slow step is not made up later.
            self._played_until = max(self._played_until + due / self.speed, now - 0.1)
            self._ask(self.day + due, self.day)

    @Slot(object)
    def _take_frame(self, frame: Frame) -> None:
        if frame.request.serial != self._serial:
            return
        self.waiting = False
        self._charting = any(
            result.last_day < frame.request.charted_until(frame.day) for result in frame.curves
        )
        self.frame = frame
        self.day = frame.day
        self.curves = frame.curves
        name = self.project.branch.name
        self.reached[name] = max(self.reached.get(name, 0), self.day)
        self._tick()  # The worker starts on the next frame while this one is drawn.
        self.framed.emit(frame)
        self.moved.emit()

    @Slot(int, object, bool)
    def _take_curves(self, serial: int, curves: tuple[Result, ...], complete: bool) -> None:
        if serial == self._serial and not self.waiting:
            self.curves = curves
            self._charting = not complete
            self.charted.emit()

    @Slot(object, object)
    def _take_failure(self, request: Request | None, error: Exception) -> None:
        if request is None or request.serial == self._serial:
            self.waiting = False
            self._charting = False
            if self.frame and self.frame.request.project is self.project:
                self.day = self.frame.day
            self.pause()
            self.failed.emit(request, error)
