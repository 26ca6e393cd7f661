"""The right panel: the answer in words, a chart of all the runs or of one, and which run the map plays."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QPushButton, QStackedWidget, QWidget

from epigui.charts.plots.age_plots import AGE_CHARTS, age_columns
from epigui.charts.plots.answer_plots import answer_charts, answer_plot
from epigui.charts.plots.case_plots import REPORTED
from epigui.charts.plots.district_plots import DISTRICT_CHARTS, NEW_BY_DISTRICT, district_columns
from epigui.charts.plots.interval_plots import ChartIntervals
from epigui.charts.plots.live_plots import with_run, without_title
from epigui.charts.plots.plot import Plot
from epigui.charts.plots.run_plots import ChartChoice, charts_of, run_plot
from epigui.engine.display import Chart
from epigui.engine.scenario import Scenario
from epigui.errors import InputError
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
_MILLISECONDS_WHILE_PLAYING = 100
_NOT_YET = "The runs are still being made. Try again in a moment."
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
        self._answer_plot: tuple[str, Plot] | None = None
        self.briefing = push_button("Briefing…", self.briefing_wanted.emit, _BRIEFING_HELP)
        self.briefing.setObjectName("primary")
        self.headline = Headline(editor, answers, notice, self.briefing)
        self.averted = self.headline.averted
        chooser = RunChooser(editor, answers, self)
        self.run = RunRow(chooser)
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
        self.chart = configured(LiveChart("Chart"), minimumHeight=130)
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
        chooser.started_over.connect(self._forget_answer)
        answers.changed.connect(self._take_answer)
        self._player.framed.connect(self._refresh_soon)
        self._player.charted.connect(self._refresh_soon)

    def _choose(self, key: str) -> None:
        self._as_table = key.endswith(_AS_TABLE)
        self._change(key=key.removesuffix(_AS_TABLE))

    def chart_district(self, name: str) -> None:
        self._as_table = False
        self._change(key=NEW_BY_DISTRICT.key, district=name)

    def _change(self, **changes: Any) -> None:
        self.choice = replace(self.choice, **changes)
        self.chart.show_all()
        self._player.set_view(charts_districts=self.choice.key in DISTRICT_CHARTS)
        self.refresh()

    def _forget_answer(self) -> None:
        self._answer_charts = {}
        self._answer_plot = None
        if answer := self._answers.answer:
            self._answer_charts = answer_charts(answer)

    def _take_answer(self) -> None:
        if self._answers.answer or self._answers.problem:
            self._forget_answer()
        self._refresh_soon()

    def _refresh_soon(self) -> None:
        """While it plays, the map gets most of the time."""
        if not self._player.playing:
            self.refresh()
        elif not self._timer.isActive():
            self._timer.start()

    def _key_shown(self, scenario: Scenario) -> str:
        """Gives the chosen chart's key, or the nearest there is. Until a first answer, that is a chart of the run."""
        key = self.choice.key
        if key.startswith(_OF_ALL) and self._answer_charts:
            is_known = key.removeprefix(_OF_ALL) in self._answer_charts
            return key if is_known else _OF_ALL + next(iter(self._answer_charts))
        charts = charts_of(scenario)
        return key if key in charts else next(iter(charts))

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

    def _offer_charts(self, charts: dict[str, Chart], shown: str) -> None:
        choices = [(_OF_ALL + key, f"All runs: {title}") for key, title in self._answer_charts.items()]
        choices += [(key, f"This run: {chart.title}") for key, chart in charts.items()]
        choices += [
            (key + _AS_TABLE, f"This run: {chart.title}, as a table")
            for key, chart in charts.items()
            if chart.tabular
        ]
        self.chart_choice.offer(choices)
        self.chart_choice.put(shown + (_AS_TABLE if self._as_table else ""))

    def plot(self, live: bool = False) -> Plot:
        """Gives the chart shown: for an export, or `live` with today's mark and room to grow."""
        frame = self._player.frame
        if frame is None:
            raise InputError("There is nothing to chart yet. Wait until the map is shown.")
        key = self._key_shown(frame.snapshot.scenario)
        if key.startswith(_OF_ALL):
            return self._plot_of_all_runs(frame, key.removeprefix(_OF_ALL), live)
        return self._plot_of_run(frame, key, live)

    def _plot_of_all_runs(self, frame: Frame, key: str, live: bool) -> Plot:
        """Between two answers, the axes stay and hold the map's run alone."""
        answer = self._answers.answer
        if answer is None and not live:
            raise InputError(_NOT_YET)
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
        if not plot.y_names:
            start = frame.snapshot.scenario.start_date if self.choice.dates else None
            plot = replace(plot, logarithmic=self.choice.logarithmic, start_date=start)
        return with_run(plot, key, frame.result, self._player.end_day) if live else plot

    def _plot_of_run(self, frame: Frame, key: str, live: bool) -> Plot:
        if self._awaits_districts:
            if not live:
                raise InputError("The districts are still being counted. Try again in a moment.")
            return Plot("", "Day", DISTRICT_CHARTS[key].axis, ())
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

    def interval_tables(self) -> list[Table]:
        if (answer := self._answers.answer) is None:
            raise InputError(self._answers.problem or _NOT_YET)
        return list(answer.paired.tables())

    def refresh(self) -> None:
        frame = self._player.frame
        if frame is None or frame.request.showing != "model":
            return
        self.run.show_frame(frame)
        scenario = frame.snapshot.scenario
        charts = charts_of(scenario)
        if not self.choice.key.startswith(_OF_ALL) and self.choice.key not in charts:
            self.choice = replace(self.choice, key=self.first_chart)
            self._as_table = False
            self._player.set_view(charts_districts=False)
        key = self._key_shown(scenario)
        self._as_table &= key in charts and charts[key].tabular
        self._offer_districts(scenario)
        self._offer_charts(charts, key)
        self.dates.setEnabled(scenario.start_date is not None and not self._as_table)
        self.dates.put(self.choice.dates and self.dates.isEnabled())
        self.log.setEnabled(not self._as_table)
        self._stack.setCurrentWidget(self.table if self._as_table else self.chart)
        if self._as_table:
            self._show_table(frame, charts[key])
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
