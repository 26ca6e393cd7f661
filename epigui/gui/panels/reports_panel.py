"""For a project with counts by district: the reports of the week shown, and the curve of one district."""

from PySide6.QtCore import QModelIndex, QTimer, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QAbstractItemView, QWidget

from epigui.charts.plots.reported_plots import ranked_districts, reported_plot
from epigui.experiments.reported.weekly_counts import WeeklyCounts
from epigui.gui.playback.reports_replay import ReportsReplay
from epigui.gui.playback.reports_view import awaits_fit, period_text
from epigui.gui.project.editor import Editor
from epigui.gui.widgets.layouts import across, configured, down
from epigui.gui.widgets.live_chart import LiveChart
from epigui.gui.widgets.look import label, push_button
from epigui.gui.widgets.tables import TableView

_MILLISECONDS_WHILE_PLAYING = 100


class ReportsPanel(QWidget):
    fit_wanted = Signal()

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor = editor
        self._player = editor.player
        self.district = ""
        self._ranked: object = None
        self.heading = label(role="heading", wrap=True)
        self.fit = push_button(
            "Fit and forecast",
            self.fit_wanted.emit,
            "Fit the disease to these reports, and forecast each district.",
        )
        self.fit.setObjectName("primary")
        self.replay = ReportsReplay(editor.player, self)
        self.replay_button = push_button(
            "Replay", self.replay.start_or_stop, "Play the reports that came before day 0, from the first."
        )
        self.replay.toggled.connect(lambda is_on: self.replay_button.setText("Pause" if is_on else "Replay"))
        self.title = label(role="heading")
        self.title.setMinimumWidth(1)
        self.everywhere = push_button("All districts", lambda: self.choose(""))
        self.chart = configured(LiveChart("Reported cases"), minimumHeight=190)
        self.chart.clicked.connect(self._go_to)
        self.hint = label(role="faint", wrap=True)
        self.table = TableView("Reported cases by district")
        self.table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.table.clicked.connect(self._choose_row)
        self.table.activated.connect(self._choose_row)
        down(
            across((self.heading, 1), self.fit, self.replay_button),
            (self.table, 2),
            across((self.title, 1), self.everywhere),
            (self.chart, 3),
            self.hint,
            on=self,
            margins=(4, 6, 8, 0),
        )
        self._timer = QTimer(self, singleShot=True, interval=_MILLISECONDS_WHILE_PLAYING)
        self._timer.timeout.connect(self.refresh)
        self._player.framed.connect(self._refresh_soon)
        self._player.charted.connect(self._refresh_soon)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        self.replay.stop()

    def choose(self, district: str) -> None:
        self.district = district
        self.chart.show_all()
        self._player.set_view(outlined=district)
        self.refresh()

    def _choose_row(self, index: QModelIndex) -> None:
        self.choose(index.siblingAtColumn(0).data())

    def _go_to(self, day: float) -> None:
        self._player.pause()
        self.replay.stop()
        self._player.set_reports_view(earlier_day=round(day) if day < 0 else None)
        self._player.seek(round(day))

    def _refresh_soon(self) -> None:
        if not self._player.playing:
            self.refresh()
        elif not self._timer.isActive():
            self._timer.start()

    def refresh(self) -> None:
        frame = self._player.frame
        if frame is None or not self.isVisible():
            return
        scenario = frame.snapshot.scenario
        counts = WeeklyCounts.of(scenario)
        if counts is None:
            return
        if self.district not in counts.districts:
            self.district = ""
        view = frame.request.view.reports
        report = view.report(counts, frame.day)
        is_fitted = not awaits_fit(self._editor.scenario)
        self.fit.setVisible(not is_fitted)
        self.replay_button.setVisible(is_fitted)
        period = period_text(scenario, counts, report)
        self.heading.setText(period[0].upper() + period[1:])
        if self._ranked != (counts, report, view.as_rates):
            self._ranked = counts, report, view.as_rates
            self.table.show_columns(ranked_districts(counts, report, view.as_rates))
        self.title.setText(self.district or "All districts")
        self.everywhere.setVisible(bool(self.district))
        run = None
        hint = "Click a district for its curve, or the curve for a date."
        if view.showing == "both":
            run = self._player.curves[frame.request.project.active].until(self._player.horizon)
            if not is_fitted:
                hint = "The model has not been fitted to these reports."
        self.hint.setText(hint)
        self.chart.show_plot(reported_plot(scenario, counts, self.district, report, run))
