"""The chart of a lesson or a presentation, under its title."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSizePolicy, QStackedWidget, QWidget

from epigui.charts.plots.plot import Plot
from epigui.gui.panels.answer_progress import AnswerProgress
from epigui.gui.panels.chosen_chart import OF_ALL_RUNS, ChosenChart
from epigui.gui.playback.answer_runner import AnswerRunner
from epigui.gui.playback.frames import Frame
from epigui.gui.widgets.layouts import across, configured, down
from epigui.gui.widgets.live_chart import LiveChart
from epigui.gui.widgets.look import label, push_button
from epigui.gui.widgets.one_line_labels import NameTag

_STALE_OPACITY = 0.3


def _faded(plot: Plot) -> Plot:
    curves = tuple(replace(each, opacity=each.opacity * _STALE_OPACITY) for each in plot.curves)
    return replace(plot, curves=curves, boxes=())


class ClassChart(QWidget):
    """Between two answers the last one stays, faded. While the class guesses, a cover takes the chart's place."""

    def __init__(self, chosen: ChosenChart, answers: AnswerRunner, play: Callable[[], object]) -> None:
        super().__init__()
        self._chosen = chosen
        self._answers = answers
        self._last_answered: Plot | None = None
        self.title = NameTag()
        self.view = configured(LiveChart("Chart"), minimumHeight=120)
        self.play = configured(push_button("Play, and find out", play), objectName="primary")
        prompt = configured(label("Make a guess first.", wrap=True), alignment=Qt.AlignmentFlag.AlignCenter)
        self._cover = configured(QWidget(), objectName="cover")
        down(None, prompt, across(None, self.play, None), None, on=self._cover, spacing=12)
        self._stack = QStackedWidget()
        self._stack.addWidget(self.view)
        self._stack.addWidget(self._cover)
        progress = AnswerProgress(answers)
        policy = progress.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        progress.setSizePolicy(policy)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        down(down(self.title, (self._stack, 1), spacing=0), progress, on=self, spacing=2)

    def set_covered(self, is_covered: bool) -> None:
        self._stack.setCurrentWidget(self._cover if is_covered else self.view)

    def forget_answer(self) -> None:
        self._last_answered = None

    def show_frame(self, frame: Frame) -> None:
        chosen = self._chosen
        plot = chosen.plot(live=True, adds_run=len(frame.request.project.branches) == 1)
        if self._answers.answer:
            self._last_answered = plot
        elif self._last_answered and self._answers.working and chosen.choice.key.startswith(OF_ALL_RUNS):
            plot = replace(_faded(self._last_answered), today=plot.today)
        self.view.show_plot(plot)
        # A lesson's chart is of all the runs, so the title of one that stands in for it would only flicker.
        is_stand_in = chosen.choice.key.startswith(OF_ALL_RUNS) and not chosen.answer_charts
        is_covered = self._stack.currentWidget() is self._cover
        self.title.put("…" if is_stand_in and is_covered else chosen.title(frame.snapshot.scenario))
