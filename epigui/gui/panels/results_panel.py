"""The top of the right panel: the day, key figures and the chart."""

import math
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QPushButton, QSizePolicy, QStackedWidget, QWidget

from epigui.charts.plots.age_plots import AGE_CHARTS, age_columns
from epigui.charts.plots.district_plots import DISTRICT_CHARTS, district_columns
from epigui.charts.plots.interval_plots import ChartIntervals
from epigui.charts.plots.plot import Plot
from epigui.charts.plots.run_plots import ChartChoice, charts_of, run_plot
from epigui.charts.wording import day_text, ill_text, short_number_text
from epigui.engine.scenario import Scenario
from epigui.errors import InputError, quoted
from epigui.experiments.experiment import Table
from epigui.experiments.reproduction import WINDOW_DAYS, rt_of
from epigui.experiments.summary import Summary, averted
from epigui.experiments.what_ifs.paired_runs import charted_count, gain_text
from epigui.gui.playback.answer_runner import AnswerRunner
from epigui.gui.playback.frames import Frame
from epigui.gui.project.editor import Editor
from epigui.gui.widgets.fields import ChoiceField, SwitchField
from epigui.gui.widgets.layouts import across, configured, down, grid_layout
from epigui.gui.widgets.live_chart import LiveChart
from epigui.gui.widgets.look import label, tip
from epigui.gui.widgets.nobody_acts import NobodyActs
from epigui.gui.widgets.notices import Notice
from epigui.gui.widgets.tables import TableView

_AS_TABLE = " table"
_MILLISECONDS_WHILE_PLAYING = 70
_INTERVALS_HELP = (
    "While you look, spare cores make up to 100 more runs of every branch. They share the past on screen until the "
    "branches part. Above a million cells, run an ensemble instead."
)
_RT_HELP = (
    f"Local infections of the last {WINDOW_DAYS} days, divided by what the infectiousness of earlier cases predicts. "
    "Above 1 the outbreak grows. Seeds and imports count only as causes."
)


class ResultsPanel(QWidget):
    briefing_wanted = Signal()

    def __init__(self, editor: Editor, answers: AnswerRunner, notice: Notice) -> None:
        super().__init__()
        player = editor.player
        self._player = player
        self.choice = ChartChoice()
        self.runner = answers
        self.runner.changed.connect(self._refresh_soon)
        self._charted: ChartIntervals | None = None
        self.intervals = configured(SwitchField("Intervals"), toolTip=tip(_INTERVALS_HELP))
        self._as_table = False
        self.day = label("Day 0", "title")
        self.day.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.export = configured(QPushButton("Export"), focusPolicy=Qt.FocusPolicy.TabFocus)
        self.figures = {
            name: (label(role="figure"), label(role="faint")) for name in ("ill", "infections", "peak", "rt")
        }
        figures = grid_layout(4, 0)
        for column, (widgets, stretch) in enumerate(zip(self.figures.values(), (4, 4, 5, 2), strict=True)):
            figures.setColumnStretch(column, stretch)
            for row, widget in enumerate(widgets):
                widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
                figures.addWidget(widget, row, column)
        for widget in self.figures["rt"]:
            widget.setToolTip(tip(_RT_HELP))
        self.averted = label(wrap=True)
        self.averted.hide()
        self.nobody_acts = NobodyActs()
        self.chart_choice = ChoiceField("Chart")
        self.log = SwitchField("Log")
        self.dates = SwitchField("Dates")
        self.chart_choice.entered.connect(self._choose)
        self.log.entered.connect(lambda on: self._change(logarithmic=on))
        self.dates.entered.connect(lambda on: self._change(dates=on))
        self.district = ChoiceField("District to chart")
        self.district.entered.connect(lambda name: self._change(district=name))
        self.district.hide()
        controls = across((self.chart_choice, 1), self.log, self.dates, self.intervals, spacing=4)
        self.chart = LiveChart("Chart")
        self.table = TableView("The chart's numbers")
        self._stack = QStackedWidget()
        self._stack.addWidget(self.chart)
        self._stack.addWidget(self.table)
        down(
            across((self.day, 1), self.export),
            figures,
            self.nobody_acts,
            self.averted,
            controls,
            self.district,
            (self._stack, 1),
            on=self,
            margins=(4, 6, 8, 0),
        )
        self._timer = QTimer(self, singleShot=True, interval=_MILLISECONDS_WHILE_PLAYING)
        self._timer.timeout.connect(self.refresh)
        player.framed.connect(self._refresh_soon)
        player.charted.connect(self._refresh_soon)

    def _choose(self, key: str) -> None:
        self._as_table = key.endswith(_AS_TABLE)
        self._change(key=key.removesuffix(_AS_TABLE))

    def _change(self, **changes: Any) -> None:
        self.choice = replace(self.choice, **changes)
        self.chart.show_all()
        self._player.set_view(charts_districts=self.choice.key in DISTRICT_CHARTS)
        self.refresh()

    def _refresh_soon(self) -> None:
        """While it plays, the map gets most of the time."""
        if frame := self._player.frame:
            self.day.setText(day_text(frame.snapshot.scenario, frame.day))
        if not self._player.playing:
            self.refresh()
        elif not self._timer.isActive():
            self._timer.start()

    @property
    def _awaits_districts(self) -> bool:
        counted = all(result.districts or result.last_day < 0 for result in self._player.curves)
        return self.choice.key in DISTRICT_CHARTS and not counted

    def _offer_districts(self, scenario: Scenario) -> None:
        shown = self.choice.key in DISTRICT_CHARTS and not self._as_table
        self.district.setVisible(shown)
        if shown and scenario.map:
            names = scenario.map.district_names
            if self.choice.district not in names:
                self.choice = replace(self.choice, district="")
            self.district.offer(
                [("", "All, with the worst hit named"), *((name, name) for name in sorted(names))]
            )
            self.district.put(self.choice.district)

    def plot(self, live: bool = False) -> Plot:
        frame = self._player.frame
        assert frame is not None
        if self._awaits_districts:
            if not live:
                raise InputError("The districts are still being counted. Try again in a moment.")
            return Plot("", "Day", DISTRICT_CHARTS[self.choice.key].axis, ())
        project = frame.request.project
        horizon = self._player.horizon
        branches = [
            (name, result.until(horizon))
            for name, result in zip(project.names, self._player.curves, strict=True)
        ]
        plot = run_plot(branches, self.choice, project.active, frame.day if live else None)
        runs = self.runner.answer.paired if self.runner.answer else None
        if runs is None or runs.project is not project or not runs.results:
            return plot
        if self._charted is None or not self._charted.follows(runs, self.choice.key):
            self._charted = ChartIntervals(runs, self.choice.key)
        return self._charted.under(plot, runs, horizon)

    def interval_tables(self) -> list[Table]:
        if (answer := self.runner.answer) is None:
            raise InputError(
                "There are no intervals yet. Tick Intervals, play, and wait a moment; or run an ensemble."
            )
        return list(answer.paired.tables())

    def refresh(self) -> None:
        frame = self._player.frame
        if frame is None:
            return
        self._show_figures(frame)
        self._show_averted(frame)
        self.nobody_acts.follow(frame.snapshot.scenario)
        scenario = frame.snapshot.scenario
        charts = charts_of(scenario)
        if self.choice.key not in charts:
            self.choice = replace(self.choice, key=next(iter(charts)))
            self._as_table = False
            self._player.set_view(charts_districts=False)
        self._offer_districts(scenario)
        tables = [
            (key + _AS_TABLE, f"{chart.title}, as a table") for key, chart in charts.items() if chart.tabular
        ]
        self.chart_choice.offer([(key, chart.title) for key, chart in charts.items()] + tables)
        self.chart_choice.put(self.choice.key + (_AS_TABLE if self._as_table else ""))
        self.dates.setEnabled(scenario.start_date is not None and not self._as_table)
        self.dates.put(self.choice.dates and self.dates.isEnabled())
        self.log.setEnabled(not self._as_table)
        self.intervals.setEnabled(
            charted_count(frame.request.project) > 0 and self.choice.key not in AGE_CHARTS
        )
        self._stack.setCurrentWidget(self.table if self._as_table else self.chart)
        if self._as_table and self.choice.key in DISTRICT_CHARTS:
            if frame.result.districts:
                self.table.show_columns(district_columns(frame.result.districts))
        elif self._as_table and self.choice.key in AGE_CHARTS:
            self.table.show_columns(age_columns(frame.result))
        elif self._as_table:
            table = frame.result.table
            self.table.show_columns(
                {"Day": table["day"]}
                | {each.label: table[each.column] for each in charts[self.choice.key].series}
            )
            self.table.scrollToBottom()
        else:
            self.chart.show_plot(self.plot(live=True))

    def _show_figures(self, frame: Frame) -> None:
        scenario = frame.snapshot.scenario
        summary = Summary.of(frame.result)
        rt = rt_of(frame.result)
        shown = {
            "ill": (ill_text(scenario, summary.ill), "ill now"),
            "infections": ("", "")
            if summary.infections is None
            else (f"{summary.infections:,}", "infections"),
            "peak": (ill_text(scenario, summary.peak), f"peak, day {summary.peak_day}"),
            "rt": ("", "") if rt is None else ("–" if math.isnan(rt[-1]) else f"{rt[-1]:.2f}", "Rt"),
        }
        for name, texts in shown.items():
            for widget, text in zip(self.figures[name], texts, strict=True):
                widget.setText(text)
        for name, count in (("ill", summary.ill), ("infections", summary.infections), ("peak", summary.peak)):
            figure = self.figures[name][0]
            exact = shown[name][0]
            figure.setToolTip(exact)
            if (
                count
                and count >= 1000
                and figure.fontMetrics().horizontalAdvance(exact + " ") > figure.width()
            ):
                figure.setText(short_number_text(count))

    def _show_averted(self, frame: Frame) -> None:
        project = frame.request.project
        curves = self._player.curves
        index = frame.request.view.reference_index(project)
        self.averted.setVisible(index is not None)
        if index is None:
            return
        day = min(self._player.horizon, curves[index].last_day, curves[project.active].last_day)
        if day < 0:
            return
        parts = []
        for name, gain in averted(curves[index].until(day), curves[project.active]).items():
            if name != "peak":
                parts.append(f"{gain:,} {name} averted" if gain >= 0 else f"{-gain:,} more {name}")
            elif gain:
                parts.append(
                    f"peak {ill_text(project.scenario, abs(gain))} {'lower' if gain > 0 else 'higher'}"
                )
            else:
                parts.append("peak the same")
        against = f"Against {quoted(project.names[index][:30])}, by day {day}"
        own = ", ".join(parts)
        runs = self.runner.answer.paired if self.runner.answer else None
        if runs and runs.project is project and runs.results:
            gains = runs.gains(project.active, index, day)
            self.averted.setText(
                f"{against}: {gain_text(gains, project.scenario)}.".replace(" %", "\N{NO-BREAK SPACE}%")
            )
            self.averted.setToolTip(
                tip(f"The median of runs that share the past until day {runs.parting}. On screen: {own}.")
            )
        else:
            self.averted.setText(f"{against}: {own}. That is one run, and may be chance.")
            self.averted.setToolTip("")
