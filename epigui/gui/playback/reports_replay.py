"""Plays the reports that came before day 0. A fit by district puts them there, beyond the timeline's reach."""

from PySide6.QtCore import QObject, QTimer, Signal

from epigui.experiments.reported.weekly_counts import WeeklyCounts
from epigui.gui.playback.player import Player
from epigui.gui.playback.reports_view import awaits_fit

_MILLISECONDS_FOR_ALL = 15_000
_SHORTEST_STEP = 40
_LONGEST_STEP = 500
"""In milliseconds."""


class ReportsReplay(QObject):
    toggled = Signal(bool)
    """Whether it plays."""

    def __init__(self, player: Player, parent: QObject) -> None:
        super().__init__(parent)
        self._player = player
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._step)
        player.moved.connect(self._follow_player)

    @property
    def playing(self) -> bool:
        return self._timer.isActive()

    def _report_days(self) -> list[int]:
        counts = WeeklyCounts.of(self._player.project.scenario)
        return [int(day) for day in counts.last if day <= 0] if counts else []

    def start_or_stop(self) -> None:
        """Go on from the report shown or, if that is the last, start again from the first."""
        player = self._player
        days = self._report_days()
        if self.playing or not days:
            self.stop()
            return
        player.pause()
        shown = player.view.reports.earlier_day
        if player.day > 0 or shown is None or shown >= days[-1]:
            player.seek(0)
            player.set_reports_view(earlier_day=days[0])
        self._timer.start(min(max(_MILLISECONDS_FOR_ALL // len(days), _SHORTEST_STEP), _LONGEST_STEP))
        self.toggled.emit(True)

    def stop(self) -> None:
        self._timer.stop()
        self.toggled.emit(False)

    def _step(self) -> None:
        player = self._player
        if player.waiting:
            return
        shown = player.view.reports.earlier_day
        later = [day for day in self._report_days() if shown is not None and day > shown]
        if later:
            player.set_reports_view(earlier_day=later[0])
        if len(later) <= 1:
            self.stop()

    def _follow_player(self) -> None:
        """Take over from Play while the map shows these reports alone, since later days would change nothing."""
        player = self._player
        scenario = player.project.scenario
        if (
            player.playing
            and player.view.reports.showing_for(scenario) == "reports"
            and not awaits_fit(scenario)
        ):
            player.pause()
            self.start_or_stop()
        elif self.playing and (player.playing or player.day > 0):
            self.stop()
