"""The right panel: the answer in words, a chart of all the runs or of one, and which run the map plays."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QPushButton, QStackedWidget, QWidget

from epigui.charts.plots.age_plots import AGE_CHARTS, age_columns
from epigui.charts.plots.answer_plots import answer_charts, answer_plot
from epigui.charts.plots.case_plots import REPORTED
from epigui.charts.plots.district_plots import DISTRICT_CHARTS, district_columns
from epigui.charts.plots.interval_plots import ChartIntervals
from epigui.charts.plots.live_plots import empty_like, with_run, without_title
from epigui.charts.plots.plot import Plot
from epigui.charts.plots.run_plots import ChartChoice, charts_of, run_plot
from epigui.engine.display import Chart
from epigui.engine.scenario import Scenario
from epigui.errors import InputError
from epigui.experiments.answer.answer import Answer
from epigui.experiments.experiment import Table
from epigui.gui.panels.headline import Headline
from epigui.gui.panels.run_chooser import RunChooser
from epigui.gui.panels.run_row import RunRow
from epigui.gui.playback.answer_runner import AnswerRunner
from epigui.gui.playback.frames import Frame
from epigui.gui.project.editor import Editor
from epigui.gui.widgets.fields import ChoiceField, SwitchField
from epigui.gui.widgets.layouts import across, configured, down
from epigui.gui.widgets.live_chart import LiveChart
from epigui.gui.widgets.look import icon_button, push_button
from epigui.gui.widgets.notices import Notice
from epigui.gui.widgets.tables import TableView

_OF_ALL = "all runs: "
"""Begins the key of a chart of the answer. Alone, it stands for the answer's first chart."""
_AS_TABLE = " table"
_MILLISECONDS_WHILE_PLAYING = 70
_BRIEFING_HELP = "Save the answer, with its chart, map, table and assumptions, as a PDF or a web page."


class ResultsPanel(QWidget):
    briefing_wanted = Signal()
    first_chart = _OF_ALL

    def __init__(self, editor: Editor, answers: AnswerRunner, notice: Notice) -> None:
        super().__init__()
        self._player = editor.player
        self._answers = answers
        self.choice = ChartChoice(self.first_chart)
        self._as_table = False
        self._intervals: ChartIntervals | None = None
        self._answer_charts: dict[str, str] = {}
        """Those of the last answer, so that the choice stays while the next one is worked out."""
        self._answer_plot: tuple[Answer, str, Plot] | None = None
        self._origin = editor.origin
        self.briefing = push_button("Briefing…", self.briefing_wanted.emit, _BRIEFING_HELP)
        self.briefing.setObjectName("primary")
        self.headline = Headline(editor, answers, notice, self.briefing)
        self.averted = self.headline.averted
        self.run = RunRow(RunChooser(editor, answers, self))
        self.chart_choice = ChoiceField("Chart")
        self.chart_choice.setMaxVisibleItems(24)
        self.chart_choice.entered.connect(self._choose)
        self.district = configured(ChoiceField("District to chart"), visible=False)
        self.district.entered.connect(lambda name: self._change(district=name))
        self.log = SwitchField("Log scale")
        self.log.entered.connect(lambda on: self._change(logarithmic=on))
        self.dates = SwitchField("Dates")
        self.dates.entered.connect(lambda on: self._change(dates=on))
        self.export = configured(QPushButton("Export"), focusPolicy=Qt.FocusPolicy.TabFocus)
        details = configured(QWidget(), visible=False)
        across(self.log, self.dates, None, self.export, on=details)
        self.more = icon_button("dots-horizontal", "Log scale, dates and exports")
        configured(self.more, checkable=True, focusPolicy=Qt.FocusPolicy.TabFocus)
        self.more.toggled.connect(details.setVisible)
        self.chart = configured(LiveChart("Chart"), minimumHeight=200)
        self.table = TableView("The chart's numbers")
        self._stack = QStackedWidget()
        self._stack.addWidget(self.chart)
        self._stack.addWidget(self.table)
        down(
            (self.headline, 100),
            across((self.chart_choice, 1), self.more, spacing=4),
            details,
            self.district,
            (self._stack, 1),
            self.run,
            on=self,
            margins=(4, 6, 8, 0),
        )
        self._timer = QTimer(self, singleShot=True, interval=_MILLISECONDS_WHILE_PLAYING)
        self._timer.timeout.connect(self.refresh)
        editor.changed.connect(lambda: self._forget_other_project(editor))
        answers.changed.connect(self._take_answer)
        self._player.framed.connect(self._refresh_soon)
        self._player.charted.connect(self._refresh_soon)

    def _choose(self, key: str) -> None:
        self._as_table = key.endswith(_AS_TABLE)
        self._change(key=key.removesuffix(_AS_TABLE))

    def _change(self, **changes: Any) -> None:
        self.choice = replace(self.choice, **changes)
        self.chart.show_all()
        self._player.set_view(charts_districts=self.choice.key in DISTRICT_CHARTS)
        self.refresh()

    def _forget_other_project(self, editor: Editor) -> None:
        if editor.origin is not self._origin:
            self._origin = editor.origin
            self._answer_plot = None

    def _take_answer(self) -> None:
        if answer := self._answers.answer:
            self._answer_charts = answer_charts(answer)
        self._refresh_soon()

    def _refresh_soon(self) -> None:
        """While it plays, the map gets most of the time."""
        if not self._player.playing:
            self.refresh()
        elif not self._timer.isActive():
            self._timer.start()

    @property
    def _is_of_all_runs(self) -> bool:
        return self.choice.key.startswith(_OF_ALL)

    @property
    def _answer_key(self) -> str:
        key = self.choice.key.removeprefix(_OF_ALL)
        return key if key in self._answer_charts else next(iter(self._answer_charts), "new_infections")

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

    def _offer_charts(self, charts: dict[str, Chart]) -> None:
        of_all = self._answer_charts or {self._answer_key: "New infections a day"}
        self.chart_choice.offer(
            [(_OF_ALL + key, f"All runs: {title}") for key, title in of_all.items()]
            + [(key, f"This run: {chart.title}") for key, chart in charts.items()]
            + [
                (key + _AS_TABLE, f"This run: {chart.title}, as a table")
                for key, chart in charts.items()
                if chart.tabular
            ]
        )
        if self._is_of_all_runs:
            self.chart_choice.put(_OF_ALL + self._answer_key)
        else:
            self.chart_choice.put(self.choice.key + (_AS_TABLE if self._as_table else ""))

    def plot(self, live: bool = False) -> Plot:
        """Gives the chosen chart: for an export, or `live` with today's mark and room to grow."""
        frame = self._player.frame
        if frame is None:
            raise InputError("There is nothing to chart yet. Wait until the map is shown.")
        return self._plot_of_all_runs(frame, live) if self._is_of_all_runs else self._plot_of_run(frame, live)

    def _plot_of_all_runs(self, frame: Frame, live: bool) -> Plot:
        answer = self._answers.answer
        key = self._answer_key
        if answer:
            if self._answer_plot is None or self._answer_plot[:2] != (answer, key):
                self._answer_plot = (answer, key, answer_plot(answer, key))
            plot = without_title(self._answer_plot[2], answer) if live else self._answer_plot[2]
        elif live:
            last = self._answer_plot
            plot = empty_like(last[2] if last and last[1] == key else None, frame.result)
        else:
            raise InputError(self._answers.problem or "The runs are still being made. Try again in a moment.")
        if not plot.y_names:
            start = frame.snapshot.scenario.start_date if self.choice.dates else None
            plot = replace(plot, logarithmic=self.choice.logarithmic, start_date=start)
        return with_run(plot, key, frame.result, self._player.end_day) if live else plot

    def _plot_of_run(self, frame: Frame, live: bool) -> Plot:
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
        plot = run_plot(branches, self.choice, project.active, frame.day if live else None)
        if plot.x_range and plot.x_range[1] > player.end_day:
            plot = replace(plot, x_range=(0, player.end_day))
        answer = self._answers.answer
        if answer is None or answer.project is not project:
            return plot
        runs = answer.paired
        if self._intervals is None or not self._intervals.follows(runs, self.choice.key):
            self._intervals = ChartIntervals(runs, self.choice.key)
        # Against reports, the intervals are the forecast, which need not wait for Play.
        return self._intervals.under(
            plot, runs, player.end_day if self.choice.key == REPORTED else player.horizon
        )

    def interval_tables(self) -> list[Table]:
        if (answer := self._answers.answer) is None:
            raise InputError(self._answers.problem or "The runs are still being made. Try again in a moment.")
        return list(answer.paired.tables())

    def refresh(self) -> None:
        frame = self._player.frame
        if frame is None:
            return
        self.run.show_frame(frame)
        scenario = frame.snapshot.scenario
        charts = charts_of(scenario)
        if not self._is_of_all_runs and self.choice.key not in charts:
            self.choice = replace(self.choice, key=next(iter(charts)))
            self._as_table = False
            self._player.set_view(charts_districts=False)
        self._as_table &= not self._is_of_all_runs and charts[self.choice.key].tabular
        self._offer_districts(scenario)
        self._offer_charts(charts)
        self.dates.setEnabled(scenario.start_date is not None and not self._as_table)
        self.dates.put(self.choice.dates and self.dates.isEnabled())
        self.log.setEnabled(not self._as_table)
        self._stack.setCurrentWidget(self.table if self._as_table else self.chart)
        if self._as_table:
            self._show_table(frame, charts[self.choice.key])
        else:
            self.chart.show_plot(self.plot(live=True))

    def _show_table(self, frame: Frame, chart: Chart) -> None:
        if chart.key in DISTRICT_CHARTS:
            if frame.result.districts:
                self.table.show_columns(district_columns(frame.result.districts))
        elif chart.key in AGE_CHARTS:
            self.table.show_columns(age_columns(frame.result))
        else:
            table = frame.result.table
            self.table.show_columns(
                {"Day": table["day"]} | {each.label: table[each.column] for each in chart.series}
            )
            self.table.scrollToBottom()
