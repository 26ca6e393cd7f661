"""The reported cases that the run is compared with, and how well it agrees."""

import math
from typing import Any

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from epigui.arrays import Array, significant
from epigui.charts.plots.case_plots import follows_the_reports
from epigui.charts.wording import count_label, number_text
from epigui.engine.scenario import Scenario
from epigui.errors import InputError
from epigui.experiments.agreement import (
    Reports,
    aligned,
    best_fraction,
    compared_column,
    countable_things,
    r_squared,
    rmse,
)
from epigui.gui.project.editor import Editor
from epigui.gui.project.imports import Imports
from epigui.gui.widgets.fields import ChoiceField
from epigui.gui.widgets.layouts import across, configured, down
from epigui.gui.widgets.look import label, push_button
from epigui.gui.widgets.notices import Notice
from epigui.gui.widgets.reading_fields import ShareField


class CasesPanel(QWidget):
    def __init__(self, editor: Editor, notice: Notice, imports: Imports) -> None:
        super().__init__()
        self._editor = editor
        self._notice = notice
        self._name = label(role="faint", wrap=True)
        self.fit = label(role="heading", wrap=True)
        self.fraction = configured(ShareField(low=0.0001), accessibleName="Reporting fraction")
        self.fraction.entered.connect(lambda value: self._change(reporting_fraction=value))
        self.counts = ChoiceField("What the reports count")
        self.counts.entered.connect(lambda column: self._change(counts=column))
        self.best = push_button(
            "Best", self._use_best_fraction, "The fraction that fits this run best so far."
        )
        self._settings = QWidget()
        across(label("Reported"), self.fraction, label("of"), (self.counts, 1), self.best, on=self._settings)
        self.align = push_button("Align", self._align, "Run from the first report to the last.")
        self.remove = push_button(
            "Remove",
            lambda: editor.everywhere(
                "remove cases", lambda each: each.but(cases=None, more_cases=(), district_reports=None)
            ),
        )
        self.start_fit = push_button(
            "Fit…", imports.fit_wanted.emit, "Fit a disease to the reports, and forecast them."
        )
        buttons = across(push_button("Import…", imports.cases), self.start_fit, self.align, self.remove)
        down(self.fit, self._settings, self._name, None, buttons, on=self, margins=(4, 6, 8, 4))
        editor.changed.connect(self.refresh)
        editor.player.framed.connect(self.refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def _compared(self) -> tuple[Reports, Array]:
        """Return the reports up to the furthest day played, and the run's own counts for them."""
        player = self._editor.player
        scenario = self._editor.scenario
        if follows_the_reports(scenario):
            raise InputError("The run starts where the reports end.")
        if Reports.of(scenario).values.size == 0:
            raise InputError("None of the reports falls within the run's days. Press Align.")
        current = player.frame is not None and player.frame.request.project is player.project
        result = player.curves[player.project.active].until(player.horizon) if current else None
        reports = Reports.of(scenario, result.last_day if result else -1)
        if result is None or reports.values.size < 2:
            raise InputError("Play on to compare the run with the reports.")
        return reports, reports.simulated(reports.totals(result))

    def refresh(self) -> None:
        if not self.isVisible():
            return
        scenario = self._editor.scenario
        cases = scenario.cases
        for widget in (self._settings, self.start_fit, self.align, self.remove, self.fit):
            widget.setVisible(cases is not None)
        self.align.setEnabled(not follows_the_reports(scenario))
        if cases is None:
            self._name.setText(
                "Drop a CSV or Excel file of reported cases on the window, or paste cells, to see them over the curve."
            )
            return
        names = ", ".join(each.name for each in (cases, *scenario.more_cases))
        shared = "For all branches" if len(self._editor.project.branches) > 1 else ""
        self._name.setText(". ".join(filter(None, (shared, names, cases.credit)))[:260])
        self.fraction.put(cases.reporting_fraction)
        prevalence = cases.kind == "prevalence"
        countable = countable_things(scenario, prevalence).values()
        self.counts.offer([(name, count_label(name, prevalence)) for name in countable])
        self.counts.put(cases.counts)
        try:
            reports, simulated = self._compared()
        except InputError as reason:
            self.fit.setText(str(reason))
            self.best.setEnabled(False)
            return
        # After a fit, the run on the map has drawn a fraction of its own.
        played = self._editor.player.played.scenario.cases or cases
        simulated = simulated * played.reporting_fraction
        agreement = r_squared(reports.values, simulated)
        decimals = 3 if agreement > -100 else 0
        figure = "–" if math.isnan(agreement) else f"{agreement:,.{decimals}f}"
        self.fit.setText(
            f"R² {figure} · RMSE {number_text(rmse(reports.values, simulated))} · {reports.values.size:,} "
            f"of {len(cases.times):,} reports"
        )
        self.best.setEnabled(True)

    def _change(self, **changes: Any) -> None:
        def changed(scenario: Scenario) -> Scenario:
            if scenario.cases is None:
                return scenario
            after = scenario.but(cases=scenario.cases.but(**changes))
            # A branch with another disease may lack the count that was chosen.
            return scenario if "counts" in changes and compared_column(after) is None else after

        with self._notice.reporting():
            self._editor.everywhere("change reporting", changed, "reporting")

    def _use_best_fraction(self) -> None:
        with self._notice.reporting():
            reports, simulated = self._compared()
            reported = reports.values
            if reports.joined:
                reported = reported - reported[0]
                simulated = simulated - simulated[0]
            self._change(reporting_fraction=significant(float(best_fraction(reported, simulated)), 3))

    def _align(self) -> None:
        if cases := self._editor.scenario.cases:
            self._editor.everywhere("align with reports", lambda scenario: aligned(scenario, cases))
