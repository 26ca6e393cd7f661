"""An experiment's findings: in words, as figures and as tables."""

import time
from dataclasses import dataclass
from functools import partial

import numpy as np
from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QWidget

from epigui.charts.plots.district_forecasts import table_beside
from epigui.charts.plots.outcome_figures import figures_of
from epigui.charts.plots.plot import Plot
from epigui.experiments.ensemble import Ensemble, EnsembleOutcome
from epigui.experiments.experiment import Experiment
from epigui.experiments.snapshots import Snapshot
from epigui.experiments.varying.labels import in_labels, labelled_table, table_titles
from epigui.files.tables import Table
from epigui.fitting.districts.outcome import DistrictOutcome
from epigui.fitting.forecasting.hubverse import HUBVERSE
from epigui.fitting.outcome import FitOutcome
from epigui.gui.project.exports import Exports
from epigui.gui.widgets.fields import ChoiceField
from epigui.gui.widgets.figure_view import FigureView
from epigui.gui.widgets.jobs import Job, JobSlot, Report
from epigui.gui.widgets.layouts import across, down
from epigui.gui.widgets.look import label, push_button
from epigui.gui.widgets.notices import Notice
from epigui.gui.widgets.tables import TableView
from epigui.gui.wording import in_window_words

_TABLE = "table:"
_REST_FACTOR = 5
"""While results arrive, it rests this many times as long as it takes to show them."""


@dataclass(frozen=True)
class _Shown:
    experiment: Experiment
    key: str = ""
    choices: tuple[tuple[str, str], ...] = ()
    content: Plot | Snapshot | Table | None = None
    runs: str = ""
    """How runs are shown, if one can be picked."""
    remarks: str = ""
    warnings: str = ""
    beside: Table | None = None
    """The districts that a map of their forecast singles out."""


def _prepare(experiment: Experiment, wanted: str, _: Report) -> _Shown:
    outcome = experiment.outcome
    if outcome is None:
        return _Shown(experiment)
    offered = figures_of(outcome)
    choices = {key: each.title for key, each in offered.items()}
    choices |= {
        _TABLE + name: f"Table: {title[0].lower()}{title[1:]}"
        for name, title in table_titles(outcome).items()
    }
    key = wanted if wanted in choices else next(iter(choices))
    content: Plot | Snapshot | Table
    if key in offered:
        content = offered[key].figure(experiment.scenario)
        runs = str(offered[key].runs)
    else:
        content = outcome.tables[key.removeprefix(_TABLE)]
        runs = "rows" if content is outcome.table and isinstance(outcome, EnsembleOutcome) else ""
        content = labelled_table(content, outcome)
    return _Shown(
        experiment,
        key=key,
        choices=tuple(choices.items()),
        content=content,
        runs=runs,
        remarks=in_window_words(in_labels("\n".join(outcome.remarks), experiment.scenario)),
        warnings=in_window_words(in_labels(" ".join(outcome.warnings), experiment.scenario)),
        beside=table_beside(outcome, key) if isinstance(outcome, DistrictOutcome) else None,
    )


def _nearest_run(plot: Plot, runs: str, x: float, y: float) -> int:
    width = np.ptp(plot.x_limits)
    height = np.ptp(plot.y_limits)
    gaps = [np.hypot((curve.x - x) / width, (curve.y - y) / height) for curve in plot.curves]
    return int(gaps[0].argmin() if runs == "dots" else np.argmin([each.min() for each in gaps]))


class OutcomeView(QWidget):
    run_picked = Signal(object, int, int)
    """The experiment, the branch's index in it, and the run."""
    aside_used = Signal(bool)

    def __init__(self, exports: Exports, notice: Notice) -> None:
        super().__init__()
        self._exports = exports
        self._notice = notice
        self._experiment: Experiment | None = None
        self.shown: _Shown | None = None
        self._asked: tuple[Experiment, str] | None = None
        self._wanted: dict[str, str] = {}
        self._slot = JobSlot(self, self._finish)
        self._rest = QTimer(self, singleShot=True)
        self._rest.timeout.connect(self._catch_up)
        self.remarks = label(wrap=True)
        self.warnings = label(role="error", wrap=True)
        self._hint = label(role="faint")
        self.remarks.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.choice = ChoiceField("Figure or table", letters=14)
        self.figure = FigureView()
        self.beside = TableView("The districts to watch")
        self.choice.entered.connect(self._choose)
        self.figure.chart.clicked.connect(self._pick_from_chart)
        self.figure.table.clicked.connect(lambda index: self._pick_row(index.row()))
        self.figure.table.activated.connect(lambda index: self._pick_row(index.row()))
        self.export_figure = push_button("Export figure…", self._export_figure)
        self.export_table = push_button("Export CSV…", self._export_table)
        self.export_map = push_button("GeoJSON…", self._export_map)
        controls = across((self.choice, 1), self.export_figure, self.export_table, self.export_map)
        self._layout = down(self.remarks, self.warnings, controls, (self.figure, 1), self._hint, on=self)
        self.aside = QWidget()
        """For the owner to place. It takes the words and table of a forecast by district, so its map is large."""
        self._aside_layout = down((self.beside, 1000), None, on=self.aside)
        self.aside.hide()
        self.hide()

    @property
    def idle(self) -> bool:
        return not (self._slot.busy or self._is_behind())

    def show_experiment(self, experiment: Experiment | None) -> None:
        self._experiment = experiment
        if experiment is None or (self.shown and self.shown.experiment.design.kind != experiment.design.kind):
            self.shown = None
            self._asked = None
            self.hide()
            self._use_aside(False)
        if experiment and (experiment.finished or self.shown is None):
            self._rest.stop()
        self._catch_up()

    def shut_down(self) -> None:
        self._experiment = None
        self._rest.stop()
        self._slot.abandon()

    def _to_show(self) -> tuple[Experiment, str] | None:
        """Return the experiment, and the key of the figure that is wanted of it."""
        experiment = self._experiment
        if experiment is None:
            return None
        return experiment, self._wanted.get(experiment.design.kind, "")

    def _is_behind(self) -> bool:
        return self._to_show() not in (None, self._asked)

    def _catch_up(self) -> None:
        to_show = self._to_show()
        if to_show and to_show != self._asked and not (self._slot.busy or self._rest.isActive()):
            self._asked = to_show
            self._slot.start(partial(_prepare, *to_show))

    def _finish(self, job: Job) -> None:
        if job.error:
            self._notice.fail(job.error)
        elif self._experiment and job.outcome.experiment.design.kind == self._experiment.design.kind:
            self._show(job.outcome)
            if not self._experiment.finished:
                self._rest.start(min(int(1000 * _REST_FACTOR * (time.monotonic() - job.started_at)), 5000))
        self._catch_up()

    def _use_aside(self, used: bool) -> None:
        if used == self.aside.isHidden():
            (self._aside_layout if used else self._layout).insertWidget(0, self.remarks)
            self.aside.setVisible(used)
            self.aside_used.emit(used)

    def _show(self, shown: _Shown) -> None:
        if self.shown and self.shown.experiment.project is not shown.experiment.project:
            self.figure.chart.show_all()
        self.shown = shown
        self.setVisible(shown.content is not None)
        is_by_district = isinstance(shown.experiment.outcome, DistrictOutcome)
        self._use_aside(is_by_district)
        if shown.content is None:
            return
        self.remarks.setText(shown.remarks)
        self.warnings.setText(shown.warnings)
        self.warnings.setVisible(bool(shown.warnings))
        self.choice.offer(shown.choices)
        if not self.choice.view().isVisible():
            self.choice.put(shown.key)
        self.figure.show_figure(shown.content)
        self.beside.setVisible(shown.beside is not None)
        if shown.beside is not None:
            self.beside.show_columns(shown.beside)
        self.export_map.setVisible(is_by_district)
        self.export_figure.setEnabled(not shown.key.startswith(_TABLE))
        is_ensemble = isinstance(shown.experiment.design, Ensemble)
        self._hint.setText(
            "Click a run to watch it."
            if shown.runs
            else "To watch a run, choose its curves, dots or table above."
        )
        self._hint.setVisible(is_ensemble)

    def want(self, kind: str, key: str) -> None:
        """Show this figure of that kind of experiment, once there is one."""
        self._wanted[kind] = key

    def _choose(self, key: str) -> None:
        if self._experiment:
            self.want(self._experiment.design.kind, key)
            self._rest.stop()
            self._catch_up()

    def _pick_from_chart(self, x: float, y: float) -> None:
        if (shown := self.shown) and shown.runs and isinstance(shown.content, Plot):
            self.run_picked.emit(
                shown.experiment, 0, _nearest_run(self.figure.chart.in_view, shown.runs, x, y)
            )

    def _pick_row(self, row: int) -> None:
        if (shown := self.shown) and shown.runs and self.isVisible():
            self.run_picked.emit(shown.experiment, *divmod(row, shown.experiment.runs_done))

    def _export_figure(self) -> None:
        if self.shown and isinstance(figure := self.shown.content, Plot | Snapshot):
            with self._notice.reporting():
                self._exports.picture(self.shown.experiment.design.title.lower(), figure)

    def _export_map(self) -> None:
        if self.shown and (outcome := self.shown.experiment.outcome):
            with self._notice.reporting():
                self._exports.district_forecast(outcome)

    def _export_table(self) -> None:
        """Export the table shown, or else the main one."""
        if self.shown and (outcome := self.shown.experiment.outcome):
            key = self.shown.key
            if key == _TABLE + HUBVERSE and isinstance(outcome, FitOutcome):
                with self._notice.reporting():
                    self._exports.for_a_hub(outcome.for_a_hub())
                return
            table = outcome.tables[key.removeprefix(_TABLE)] if key.startswith(_TABLE) else outcome.table
            self._exports.table(outcome.design.title.lower(), lambda _: [table])
