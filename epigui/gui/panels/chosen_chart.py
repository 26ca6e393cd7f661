"""The chart that the user has chosen, of all the runs or of the map's, as a plot for the window or an export."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from epigui.charts.plots.answer_plots import answer_charts, answer_plot
from epigui.charts.plots.case_plots import REPORTED
from epigui.charts.plots.district_plots import DISTRICT_CHARTS
from epigui.charts.plots.interval_plots import ChartIntervals
from epigui.charts.plots.live_plots import with_run, without_title
from epigui.charts.plots.plot import Plot
from epigui.charts.plots.run_plots import ChartChoice, charts_of, run_plot
from epigui.engine.scenario import Scenario
from epigui.errors import InputError
from epigui.gui.playback.answer_runner import AnswerRunner
from epigui.gui.playback.frames import Frame
from epigui.gui.playback.player import Player

OF_ALL_RUNS = "all runs: "
"""Begins the key of a chart of the answer. Alone, it stands for the answer's first chart."""
RUNS_NOT_MADE = "The runs are still being made. Try again in a moment."
_MILLISECONDS_WHILE_PLAYING = 100


class ChosenChart(QObject):
    changed = Signal()
    """The plot has changed. While the run plays this comes seldom, so that the map gets most of the time."""

    def __init__(self, player: Player, answers: AnswerRunner, key: str, parent: QObject) -> None:
        super().__init__(parent)
        self._player = player
        self._answers = answers
        self.choice = ChartChoice(key)
        self.answer_charts: dict[str, str] = {}
        """Those of the last answer, so that the choice stays while the next one is worked out."""
        self._answer_plot: tuple[str, Plot] | None = None
        self._intervals: ChartIntervals | None = None
        self._timer = QTimer(self, singleShot=True, interval=_MILLISECONDS_WHILE_PLAYING)
        self._timer.timeout.connect(self.changed)
        answers.changed.connect(self._take_answer)
        player.framed.connect(self._announce)
        player.charted.connect(self._announce)

    def choose(self, **changes: Any) -> None:
        """Changes fields of `choice`."""
        self.choice = replace(self.choice, **changes)
        self._player.set_view(charts_districts=self.choice.key in DISTRICT_CHARTS)
        self.changed.emit()

    def forget_answer(self) -> None:
        answer = self._answers.answer
        self.answer_charts = answer_charts(answer) if answer else {}
        self._answer_plot = None

    def _take_answer(self) -> None:
        if self._answers.answer or self._answers.problem:
            self.forget_answer()
        self._announce()

    def _announce(self) -> None:
        if not self._player.playing:
            self.changed.emit()
        elif not self._timer.isActive():
            self._timer.start()

    def key_shown(self, scenario: Scenario) -> str:
        """Gives the chosen chart's key, or the nearest there is. Until a first answer, that is a chart of the run."""
        key = self.choice.key
        if key.startswith(OF_ALL_RUNS) and self.answer_charts:
            is_known = key.removeprefix(OF_ALL_RUNS) in self.answer_charts
            return key if is_known else OF_ALL_RUNS + next(iter(self.answer_charts))
        charts = charts_of(scenario)
        return key if key in charts else next(iter(charts))

    def title(self, scenario: Scenario) -> str:
        key = self.key_shown(scenario)
        if key.startswith(OF_ALL_RUNS):
            return self.answer_charts[key.removeprefix(OF_ALL_RUNS)]
        return charts_of(scenario)[key].title

    def plot(self, live: bool = False, adds_run: bool = True) -> Plot:
        """Gives the chart for an export, or `live` with today's mark and room to grow.

        A live chart of all the runs has the map's run drawn over it, if it `adds_run`.
        """
        frame = self._player.frame
        if frame is None:
            raise InputError("There is nothing to chart yet. Wait until the map is shown.")
        key = self.key_shown(frame.snapshot.scenario)
        if not key.startswith(OF_ALL_RUNS):
            return self._plot_of_run(frame, key, live)
        key = key.removeprefix(OF_ALL_RUNS)
        plot = self._plot_of_all_runs(frame, key, live)
        if not live:
            return plot
        marked = with_run(plot, key, frame.result, self._player.end_day)
        return marked if adds_run else replace(marked, curves=plot.curves, y_label=plot.y_label)

    def _plot_of_all_runs(self, frame: Frame, key: str, live: bool) -> Plot:
        """Between two answers, the axes stay and are empty."""
        answer = self._answers.answer
        if answer is None and not live:
            raise InputError(RUNS_NOT_MADE)
        if answer and (self._answer_plot is None or self._answer_plot[0] != key):
            self._answer_plot = (key, answer_plot(answer, key))
        if self._answer_plot and self._answer_plot[0] == key:
            plot = self._answer_plot[1]
        else:
            plot = Plot("", "Day", "", (), (0, self._player.end_day))
        if answer is None:
            plot = replace(plot, curves=(), boxes=())
        elif live:
            plot = without_title(plot, answer)
        if plot.y_names:
            return plot
        start = frame.snapshot.scenario.start_date if self.choice.dates else None
        return replace(plot, logarithmic=self.choice.logarithmic, start_date=start)

    @property
    def _awaits_districts(self) -> bool:
        counted = all(result.districts or result.last_day < 0 for result in self._player.curves)
        return self.choice.key in DISTRICT_CHARTS and not counted

    def _plot_of_run(self, frame: Frame, key: str, live: bool) -> Plot:
        if self._awaits_districts:
            if not live:
                raise InputError("The districts are still being counted. Try again in a moment.")
            return Plot("", "Day", DISTRICT_CHARTS[self.choice.key].axis, ())
        player = self._player
        project = frame.request.project
        branches = [
            (name, result.until(player.horizon))
            for name, result in zip(project.names, player.curves, strict=True)
        ]
        plot = run_plot(branches, replace(self.choice, key=key), project.active, frame.day if live else None)
        if plot.x_range and plot.x_range[1] > player.end_day:
            plot = replace(plot, x_range=(0, player.end_day))
        answer = self._answers.answer
        if answer is None or answer.project is not project:
            return plot
        runs = answer.paired
        if self._intervals is None or not self._intervals.follows(runs, key):
            self._intervals = ChartIntervals(runs, key)
        # Against reports, the intervals are the forecast, which need not wait for Play.
        return self._intervals.under(plot, runs, player.end_day if key == REPORTED else player.horizon)
