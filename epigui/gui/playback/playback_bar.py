"""The bottom bar: play, step, the day and the timeline. Reset, back and speed appear once they have a use."""

import math

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QWidget

from epigui.charts.wording import day_text
from epigui.gui.playback.player import SPEEDS, Player
from epigui.gui.playback.timeline import Timeline
from epigui.gui.widgets.fields import ChoiceField
from epigui.gui.widgets.layouts import across
from epigui.gui.widgets.look import action_button, icon_action, label, set_icon, tip

_HELP = {
    "reset": "Start again from day 0; what you painted is kept",
    "back": "One day back",
    "play": "Play or pause",
    "step": "One day on",
}


class PlaybackBar(QWidget):
    def __init__(self, player: Player, trailing: QWidget) -> None:
        super().__init__()
        self._player = player
        self.commands = {
            "reset": icon_action(
                self, "Reset", "skip-backward", lambda: player.start_over(player.project), "R"
            ),
            "back": icon_action(self, "Step back", "step-backward", lambda: player.step(-1), ","),
            "play": icon_action(self, "Play", "play", player.play_or_pause, "Space"),
            "step": icon_action(self, "Step", "step-forward", player.step, "."),
        }
        for name, action in self.commands.items():
            action.setToolTip(tip(f"{_HELP[name]} ({action.shortcut().toString()})"))
        self.buttons = {name: action_button(action) for name, action in self.commands.items()}
        self.speed = ChoiceField("Speed", [(str(speed), _speed_text(speed)) for speed in SPEEDS], letters=8)
        self.speed.entered.connect(lambda text: player.set_speed(SPEEDS[self.speed.currentIndex()]))
        self.timeline = Timeline(player)
        for name, button in self.buttons.items():
            button.setIconSize(QSize(34, 34) if name == "play" else QSize(22, 22))
        self.day = label(role="heading")
        self._later = (self.buttons["reset"], self.buttons["back"], self.speed)
        for widget in self._later:  # Their places are kept, so that nothing shifts under the pointer.
            policy = widget.sizePolicy()
            policy.setRetainSizeWhenHidden(True)
            widget.setSizePolicy(policy)
            widget.hide()
        leading = *self.buttons.values(), self.day
        across(*leading, (self.timeline, 1), self.speed, trailing, on=self, spacing=4, margins=(8, 2, 8, 4))
        player.moved.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        player = self._player
        play = self.commands["play"]
        play.setText("Pause" if player.playing else "Play")
        set_icon(play, "pause-circle" if player.playing else "play-circle")
        self.commands["back"].setEnabled(player.day > 0)
        self.commands["step"].setEnabled(player.day < player.project.scenario.days)
        self.speed.put(str(player.speed))
        scenario = player.project.scenario
        self.day.setText(day_text(scenario, player.day))
        widest = f"Day {scenario.days} · 28 May 2000 " if scenario.start_date else f"Day {scenario.days} "
        self.day.setFixedWidth(self.day.fontMetrics().horizontalAdvance(widest) + 6)
        if player.playing or player.day > 0:
            for widget in self._later:
                widget.show()


def _speed_text(speed: float) -> str:
    return "Fastest" if math.isinf(speed) else f"{speed} day{'s' if speed > 1 else ''}/s"
