"""The right panel: the answer in words, a chart of all the runs or of one, and which run the map plays."""

from typing import Any

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QPushButton, QStackedWidget, QWidget

from epigui.charts.plots.age_plots import AGE_CHARTS, age_columns
from epigui.charts.plots.case_plots import REPORTED
from epigui.charts.plots.district_plots import DISTRICT_CHARTS, NEW_BY_DISTRICT, district_columns
from epigui.charts.plots.run_plots import charts_of
from epigui.engine.display import Chart
from epigui.engine.scenario import Scenario
from epigui.errors import InputError
from epigui.experiments.experiment import Table
from epigui.gui.panels.chosen_chart import OF_ALL_RUNS, RUNS_NOT_MADE, ChosenChart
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

_AS_TABLE = " table"
_LOWEST_WITH_RUN_FIGURES = 480
_LOWEST_CHART = 130
_READABLE_CHART = 160
"""Both are in pixels, without the legend."""
_BRIEFING_HELP = "Save the answer, with its chart, map, table and assumptions, as a PDF or a web page."


class ResultsPanel(QWidget):
    briefing_wanted = Signal()
    first_chart = OF_ALL_RUNS

    def __init__(self, editor: Editor, answers: AnswerRunner, notice: Notice) -> None:
        super().__init__()
        self._player = editor.player
        self._answers = answers
        self._as_table = False
        self.briefing = push_button("Briefing…", self.briefing_wanted.emit, _BRIEFING_HELP)
        self.briefing.setObjectName("primary")
        self.headline = Headline(editor, answers, notice, self.briefing)
        self.averted = self.headline.averted
        self.chooser = RunChooser(editor, answers, self)
        self.run = RunRow(self.chooser)
        self.chosen = ChosenChart(self._player, answers, self.first_chart, self)
        self.plot = self.chosen.plot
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
        self.chart = configured(LiveChart("Chart"), minimumHeight=_LOWEST_CHART)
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
        self.chooser.started_over.connect(self.chosen.forget_answer)
        self.chosen.changed.connect(self._refresh)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Where room is short, as above the open lists, the answer comes before the figures of one run."""
        self.run.figures.setVisible(self.height() >= _LOWEST_WITH_RUN_FIGURES)
        self._make_room_for_legend()

    def _make_room_for_legend(self) -> None:
        """Takes it and the curves' room from the headline, which scrolls, as far as the panel's height allows."""
        spare = max(self.height() - self.minimumSizeHint().height(), 0)
        wanted = _READABLE_CHART - _LOWEST_CHART + self.chart.legend_height
        self.chart.setMinimumHeight(_LOWEST_CHART + min(wanted, spare))

    def minimumSizeHint(self) -> QSize:
        """It leaves the legend's room out, so that a legend never enlarges the window."""
        return super().minimumSizeHint() - QSize(0, self.chart.minimumHeight() - _LOWEST_CHART)

    def _choose(self, key: str) -> None:
        self._as_table = key.endswith(_AS_TABLE)
        self._change(key=key.removesuffix(_AS_TABLE))

    def chart_district(self, name: str) -> None:
        self._as_table = False
        self._change(key=NEW_BY_DISTRICT.key, district=name)

    def chart_reports(self) -> None:
        # A fit by district starts the run after the last report, so none would be in the chart.
        self.chosen.choose(
            key=self.first_chart if self._player.project.scenario.district_reports else REPORTED
        )

    def _change(self, **changes: Any) -> None:
        self.chart.show_all()
        self.chosen.choose(**changes)

    def interval_tables(self) -> list[Table]:
        if (answer := self._answers.answer) is None:
            raise InputError(self._answers.problem or RUNS_NOT_MADE)
        return list(answer.paired.tables())

    def _offer_districts(self, scenario: Scenario) -> None:
        choice = self.chosen.choice
        shown = choice.key in DISTRICT_CHARTS and not self._as_table
        self.district.setVisible(shown)
        if shown and scenario.map:
            names = sorted(scenario.map.district_names)
            self.district.offer([("", "All, with the worst hit named"), *((name, name) for name in names)])
            self.district.put(choice.district)

    def _offer_charts(self, charts: dict[str, Chart], shown: str) -> None:
        of_all_runs = self.chosen.answer_charts
        choices = [(OF_ALL_RUNS + key, f"All runs: {title}") for key, title in of_all_runs.items()]
        choices += [(key, f"This run: {chart.title}") for key, chart in charts.items()]
        choices += [
            (key + _AS_TABLE, f"This run: {chart.title}, as a table")
            for key, chart in charts.items()
            if chart.tabular
        ]
        self.chart_choice.offer(choices)
        self.chart_choice.put(shown + (_AS_TABLE if self._as_table else ""))

    def _drop_choices_gone(self, scenario: Scenario) -> None:
        """Goes back to the first chart, or to all districts, if the project no longer has the one chosen."""
        choice = self.chosen.choice
        if not choice.key.startswith(OF_ALL_RUNS) and choice.key not in (
            self.first_chart,
            *charts_of(scenario),
        ):
            self._as_table = False
            self.chosen.choose(key=self.first_chart)
        elif choice.district and not (scenario.map and choice.district in scenario.map.district_names):
            self.chosen.choose(district="")

    def _refresh(self) -> None:
        frame = self._player.frame
        if frame is None or frame.request.showing != "model":
            return
        self.run.show_frame(frame)
        scenario = frame.snapshot.scenario
        if frame.request.project is self._player.project:
            self._drop_choices_gone(scenario)
        charts = charts_of(scenario)
        key = self.chosen.key_shown(scenario)
        self._as_table &= key in charts and charts[key].tabular
        self._offer_districts(scenario)
        self._offer_charts(charts, key)
        self.dates.setEnabled(scenario.start_date is not None and not self._as_table)
        self.dates.put(self.chosen.choice.dates and self.dates.isEnabled())
        self.log.setEnabled(not self._as_table)
        self._stack.setCurrentWidget(self.table if self._as_table else self.chart)
        if self._as_table:
            self._show_table(frame, charts[key])
        else:
            self.chart.show_plot(self.plot(live=True))
            self._make_room_for_legend()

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
