"""Play, the day and the timeline, with a button for another of the many runs."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QWidget

from epigui.charts.wording import day_text
from epigui.gui.panels.run_chooser import RunChooser
from epigui.gui.playback.answer_runner import AnswerRunner
from epigui.gui.playback.frames import PlayedRun
from epigui.gui.playback.playback_bar import PlaybackBar
from epigui.gui.playback.player import Player
from epigui.gui.playback.timeline import Timeline
from epigui.gui.widgets.layouts import across, configured
from epigui.gui.widgets.look import action_button, push_button, set_icon, tip
from epigui.gui.widgets.one_line_labels import ElidedLabel

_PLAY_ICON = 34
_SMALL_ICON = 18
"""In pixels, before they are magnified."""


class PlayRow(QWidget):
    def __init__(self, player: Player, answers: AnswerRunner, chooser: RunChooser, bar: PlaybackBar) -> None:
        """The buttons act through the commands of the window's own `bar`."""
        super().__init__()
        self._player = player
        self._answers = answers
        self._chooser = chooser
        self.reset = configured(action_button(bar.commands["reset"]), focusPolicy=Qt.FocusPolicy.TabFocus)
        self.play = configured(action_button(bar.commands["play"]), focusPolicy=Qt.FocusPolicy.TabFocus)
        self.day = ElidedLabel("heading")
        self.timeline = Timeline(player, marks_all_branches=True)
        self.another_run = push_button("Another run", self._show_another_run)
        set_icon(self.another_run, "dice-multiple-outline")
        across(self.reset, self.play, self.day, (self.timeline, 1), self.another_run, on=self, spacing=6)
        chooser.changed.connect(self._follow_run)
        player.moved.connect(self._follow_day)
        self._follow_run()
        self._follow_day()

    def set_magnification(self, factor: float) -> None:
        self.timeline.set_magnification(factor)
        self.play.setIconSize(QSize(_PLAY_ICON, _PLAY_ICON) * factor)
        for button in (self.reset, self.another_run):
            button.setIconSize(QSize(_SMALL_ICON, _SMALL_ICON) * factor)

    def _follow_day(self) -> None:
        scenario = self._player.project.scenario
        self.day.keep_room_for([day_text(scenario, scenario.days) + ("00" if scenario.start_date else "")])
        self.day.put(day_text(scenario, self._player.day))

    def _follow_run(self) -> None:
        help = f"The maps show {self._chooser.name}. Chance makes each run different."
        configured(self.another_run, enabled=self._answers.answer is not None, toolTip=tip(help))

    def _show_another_run(self) -> None:
        """Goes through the answer's runs in turn. On day 0 they all look alike, so it plays."""
        if answer := self._answers.answer:
            number = self._player.run.number % answer.on_own_grid.count + 1
            self._player.set_run(PlayedRun(number, answer.uncertainty))
            self._follow_run()
            if self._player.day == 0:
                self._player.play()
