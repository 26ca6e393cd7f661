"""Compiles the kernels that the user has yet to need, once the window's own are ready."""

import os
import sys
from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer

from epigui import compile_time
from epigui.errors import InputError
from epigui.gui import error_log
from epigui.gui.playback.player import Player
from epigui.models.outbreak import disease_model
from epigui.precompiling.processes import Compilation
from epigui.precompiling.records import check_cache_is_writable, exercises_left

_MILLISECONDS_BETWEEN_CHECKS = 500


class BackgroundCompiler(QObject):
    """In one process at a time, at the lowest priority. A thread would stall the window, and delay its closing."""

    def __init__(self, player: Player, parent: QObject, is_chosen: Callable[[], bool] = lambda: True) -> None:
        """`is_chosen` says whether the player's project is one that the user has opened."""
        super().__init__(parent)
        self._is_chosen = is_chosen
        self._player = player
        self._left: list[str] | None = None
        self.running: Compilation | None = None
        self._timer = QTimer(self, interval=_MILLISECONDS_BETWEEN_CHECKS)
        self._timer.timeout.connect(self._check)
        # The package comes with its kernels, and has no Python to start.
        if not getattr(sys, "frozen", False) and os.environ.get("EPIGUI_COMPILE_AHEAD") != "0":
            self._timer.start()

    @property
    def finished(self) -> bool:
        return not self._timer.isActive()

    def _check(self) -> None:
        if self.running and self.running.has_ended():
            if self.running.failed:  # Those kernels are then compiled when they are needed.
                error_log.log(f"Compiling {self.running.exercise} ahead failed:\n{self.running.output}")
            self.running = None
        is_busy = self._player.warming or compile_time.is_compiling()
        if self.running or (is_busy and self._is_chosen()):
            return
        try:
            self._start_next()
        except (InputError, OSError) as error:
            error_log.log(f"Nothing is compiled ahead: {error}")
            self._timer.stop()

    def _start_next(self) -> None:
        if self._left is None:
            self._left = exercises_left()
        if not self._left:
            self._timer.stop()
            return
        check_cache_is_writable()
        # The open model comes first, since its intervals and experiments have kernels of their own.
        # Until there is one, it is the model that both questions of the start page need.
        first = self._player.project.scenario.model if self._is_chosen() else disease_model()
        self._left.sort(key=lambda name: name != first.name)
        self.running = Compilation(self._left.pop(0))
        self.running.start()
        self.running.lower_priority()

    def shut_down(self) -> None:
        self._timer.stop()
        if self.running:
            self.running.stop()
            self.running = None
