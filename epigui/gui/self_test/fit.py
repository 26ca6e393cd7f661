"""Fits reported cases whose R0 is known."""

from datetime import date, timedelta
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QDialog

from epigui.engine.scenario import Scenario
from epigui.experiments.runs import result_of, simulate
from epigui.fitting.outcome import FitOutcome
from epigui.gui.dialogs.cases_dialog import CasesDialog
from epigui.gui.dialogs.fit_dialog import FitDialog
from epigui.gui.main_window import MainWindow
from epigui.gui.self_test.driving import answering_dialogs, check, click, open_source, wait_until

_TRUE_R0 = 3.5
_FIRST_REPORT = date(2020, 1, 6)


def _write_reports(scenario: Scenario, path: Path) -> None:
    """The new cases of each day of a run, as a health office would publish them."""
    new_cases = result_of(simulate(scenario)).table["new_infectious"].astype(int)
    rows = (f"{_FIRST_REPORT + timedelta(day)},{count}\n" for day, count in enumerate(new_cases))
    path.write_text("date,new_cases\n" + "".join(rows), encoding="utf-8")


def _go_on_to_fit(dialog: QDialog) -> None:
    if isinstance(dialog, CasesDialog):
        click(dialog.and_fit)
    elif isinstance(dialog, FitDialog):
        click(dialog.fit)


def try_fit(window: MainWindow, folder: Path) -> str:
    """Reports made at another R0 than the project's are imported and fitted, and that R0 must be found."""
    editor = window.editor
    tab = window.experiments
    open_source(window, "city", folder)
    _write_reports(editor.scenario.with_parameters(r0=_TRUE_R0).but(seed=5), folder / "reports.csv")
    with answering_dialogs(window, _go_on_to_fit):
        window.take(folder / "reports.csv")
        wait_until(window, lambda: bool(tab.runner.running or editor.experiments), "importing the reports")
    wait_until(window, lambda: not tab.runner.running and tab.view.idle, "fitting")

    outcome = tab.experiment.outcome if tab.experiment else None
    check(isinstance(outcome, FitOutcome) and tab.apply.isVisible(), "the fit gave no result")
    assert isinstance(outcome, FitOutcome)
    found = outcome.parameters["r0"].estimate
    check(abs(found / _TRUE_R0 - 1) < 0.15, f"the fit found an R0 of {found}, not {_TRUE_R0}")
    check(outcome.r2 > 0.9, f"the fit is far from the reports, with an R² of {outcome.r2}")
    click(tab.apply)
    wait_until(window, lambda: window.player.day >= 2, "playing the fit")
    window.player.pause()
    applied = dict(editor.scenario.parameters)["r0"]
    check(np.isclose(applied, found, rtol=0.01), f"applying the fit set R0 to {applied}, not {found}")
    return f"fit: imported reports made at an R0 of {_TRUE_R0}, found {found:.2f} and applied it"
