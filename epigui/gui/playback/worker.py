"""The thread on which the window's simulations run."""

import time
from dataclasses import dataclass
from queue import SimpleQueue

from PySide6.QtCore import QObject, Signal, Slot

from epigui.engine.history import History
from epigui.experiments.workers import Cancelled
from epigui.gui.playback.frame_builder import FrameBuilder
from epigui.gui.playback.frames import Request

_SECONDS_BETWEEN_REPORTS = 0.15


@dataclass(frozen=True)
class Inspect:
    cell: tuple[int, int] | None
    of_reference: bool = False


class Worker(QObject):
    """It answers each request once and only the newest, so frames never pile up."""

    framed = Signal(object)
    progressed = Signal(float)
    charted = Signal(int, object, bool)
    """The request's serial, the branches' curves, and whether they are complete."""
    described = Signal(object)
    failed = Signal(object, object)

    def __init__(self, history: History) -> None:
        super().__init__()
        self._builder = FrameBuilder(history)
        self._commands: SimpleQueue[Request | Inspect | None] = SimpleQueue()
        self._newest: Request | None = None
        self._inspect = Inspect(None)
        self._reported = 0.0
        self._answered: Request | None = None
        self._day_shown = 0

    def send(self, command: Request | Inspect | None) -> None:
        """From any thread. None ends the work."""
        if not isinstance(command, Inspect):
            self._newest = command
        self._commands.put(command)

    @Slot()
    def work(self) -> None:
        while (command := self._commands.get()) is not None:
            if isinstance(command, Inspect):
                self._inspect = command
            elif command is not self._newest:
                continue
            request = self._newest
            try:
                if isinstance(command, Request):
                    request = command
                    self._answer(command)
                    self._describe()
                elif self._commands.empty():
                    self._describe()
                if request and request is self._answered:
                    self._extend_curves(request)
            except Cancelled:
                pass
            except Exception as error:
                self._builder.forget()
                self.failed.emit(request, error)

    def _is_report_due(self) -> bool:
        if time.monotonic() - self._reported < _SECONDS_BETWEEN_REPORTS:
            return False
        self._reported = time.monotonic()
        return True

    def _answer(self, request: Request) -> None:
        def watch(day: int) -> None:
            if request is not self._newest:
                raise Cancelled
            if self._is_report_due():
                self.progressed.emit(day / request.day)

        self._reported = time.monotonic()
        frame = self._builder.frame(request, watch)
        self._day_shown = frame.day
        self._answered = request
        self.framed.emit(frame)

    def _describe(self) -> None:
        if cell := self._inspect.cell:
            self.described.emit((cell, self._builder.describe(*cell, self._inspect.of_reference)))

    def _extend_curves(self, request: Request) -> None:
        """Spare time goes to the other branches' curves, and to the days after an edit."""
        horizon = request.charted_until(self._day_shown)
        while self._builder.is_behind(horizon):
            self._builder.extend_curves(horizon)
            complete = not self._builder.is_behind(horizon)
            if complete or self._is_report_due():
                self.charted.emit(request.serial, self._builder.curves(), complete)
            if not self._commands.empty():
                return
