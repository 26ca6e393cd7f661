"""For a project with counts by district: what the map shows, and the reports of the week and of one district."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import QModelIndex, QTimer, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QAbstractItemView, QWidget

from epigui.charts.plots.reported_plots import ranked_districts, reported_plot
from epigui.engine.district_cases import PER_PEOPLE
from epigui.experiments.reported.weekly_counts import WeeklyCounts
from epigui.gui.playback.player import Player
from epigui.gui.playback.reports_view import Showing, period_text
from epigui.gui.project.editor import Editor
from epigui.gui.widgets.fields import ChoiceField
from epigui.gui.widgets.layouts import across, configured, down
from epigui.gui.widgets.live_chart import LiveChart
from epigui.gui.widgets.look import label, push_button
from epigui.gui.widgets.tables import TableView

_SHOWINGS = [("reports", "The reports"), ("both", "Reports beside the model"), ("model", "The model")]
_MEASURES = [("rates", f"Per {PER_PEOPLE:,}"), ("cases", "Cases")]
_MILLISECONDS_WHILE_PLAYING = 100


def _change_view(player: Player, **changes: Any) -> None:
    player.set_view(reports=replace(player.view.reports, **changes))


def _awaits_fit(editor: Editor) -> bool:
    """A fit that is applied starts the run where the reports end."""
    reports = editor.scenario.district_reports
    return reports is not None and bool(reports.spans(editor.scenario.start_date)[1][-1] > 0)


class ReportsBar(QWidget):
    """It turns to the reports when new ones come, and to the model when that has been fitted to them."""

    showing_changed = Signal()

    def __init__(self, editor: Editor) -> None:
        super().__init__(visible=False)
        self._editor = editor
        self._followed: object = None
        self._shown: Showing = "model"
        self.choice = ChoiceField("What the map shows", _SHOWINGS, letters=20)
        self.choice.entered.connect(self.show_on_map)
        self.measure = ChoiceField("Reports as", _MEASURES, letters=11)
        self.measure.entered.connect(lambda key: _change_view(editor.player, as_rates=key == "rates"))
        across(self.choice, (self.measure, 1), on=self, spacing=4, margins=(4, 6, 8, 0))
        editor.changed.connect(self._follow_project)
        editor.player.moved.connect(self._refresh)

    @property
    def showing(self) -> Showing:
        return self._editor.player.view.reports.showing_for(self._editor.scenario)

    def show_on_map(self, showing: Showing) -> None:
        player = self._editor.player
        comparison = player.view.comparison if showing == "model" else "single"
        player.set_view(
            reports=replace(player.view.reports, showing=showing, earlier_day=None), comparison=comparison
        )

    def _follow_project(self) -> None:
        editor = self._editor
        followed = editor.origin, editor.scenario.district_reports, _awaits_fit(editor)
        if followed != self._followed:
            self._followed = followed
            self.show_on_map("reports" if _awaits_fit(editor) else "model")
        self._refresh()

    def _refresh(self) -> None:
        view = self._editor.player.view
        if view.comparison != "single" and self.showing != "model":  # Two branches need both maps.
            _change_view(self._editor.player, showing="model")
            return
        scenario = self._editor.scenario
        self.setVisible(scenario.district_reports is not None)
        self.choice.put(self.showing)
        self.measure.put("rates" if view.reports.as_rates else "cases")
        self.measure.setVisible(self.showing != "model" and bool(scenario.terrain().people))
        if self.showing != self._shown:
            self._shown = self.showing
            self.showing_changed.emit()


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
            across((self.heading, 1), self.fit),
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

    def choose(self, district: str) -> None:
        self.district = district
        self.chart.show_all()
        self._player.set_view(outlined=district)
        self.refresh()

    def _choose_row(self, index: QModelIndex) -> None:
        self.choose(index.siblingAtColumn(0).data())

    def _go_to(self, day: float) -> None:
        self._player.pause()
        _change_view(self._player, earlier_day=round(day) if day < 0 else None)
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
        awaits_fit = _awaits_fit(self._editor)
        self.fit.setVisible(awaits_fit)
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
            if awaits_fit:
                hint = "The model has not been fitted to these reports."
        self.hint.setText(hint)
        self.chart.show_plot(reported_plot(scenario, counts, self.district, report, run))
