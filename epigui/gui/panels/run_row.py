"""Says which run the map plays and what has happened in it so far, and offers a milder or a worse one."""

import math

from PySide6.QtWidgets import QWidget

from epigui.charts.wording import ill_text
from epigui.experiments.reproduction import WINDOW_DAYS, rt_of
from epigui.experiments.summary import Summary
from epigui.gui.panels.run_chooser import RunChooser
from epigui.gui.playback.frames import Frame
from epigui.gui.widgets.fields import ChoiceField
from epigui.gui.widgets.layouts import across, configured, down
from epigui.gui.widgets.look import label, tip

_CHOICE_HELP = (
    "The map plays one of the answer's runs, ranked by the size of the first branch's outbreak. "
    "Choosing another changes nothing in the project."
)
_RT_HELP = (
    f"Rt is the local infections of the last {WINDOW_DAYS} days, divided by what the infectiousness of earlier "
    "ones predicts. Above 1 the outbreak grows. Seeds and imports count only as causes."
)


class RunRow(QWidget):
    def __init__(self, chooser: RunChooser) -> None:
        super().__init__()
        self._chooser = chooser
        self.choice = configured(ChoiceField("Run on the map"), toolTip=tip(_CHOICE_HELP))
        self.choice.entered.connect(chooser.choose)
        self.figures = label(role="faint", wrap=True)
        self.figures.setMinimumHeight(2 * self.fontMetrics().lineSpacing())  # So that the chart stays still.
        down(across(label("On the map:"), (self.choice, 1)), self.figures, on=self, spacing=2)
        chooser.changed.connect(self._offer)
        self._offer()

    def _offer(self) -> None:
        self.choice.offer(self._chooser.choices())
        self.choice.put(self._chooser.name)

    def show_frame(self, frame: Frame) -> None:
        scenario = frame.snapshot.scenario
        summary = Summary.of(frame.result)
        parts = [f"{ill_text(scenario, summary.ill)} ill"]
        if summary.infections is not None:
            parts.append(f"{summary.infections:,} infection{'' if summary.infections == 1 else 's'} so far")
        if summary.peak > summary.ill:
            parts.append(f"a peak of {ill_text(scenario, summary.peak)} ill on day {summary.peak_day:,}")
        rt = rt_of(frame.result)
        if rt is not None and not math.isnan(rt[-1]):
            parts.append(f"Rt\N{NO-BREAK SPACE}{rt[-1]:.2f}")
        self.figures.setText(f"In this one run, on day {frame.day:,}: {', '.join(parts)}.")
        self.figures.setToolTip("" if rt is None else tip(_RT_HELP))
