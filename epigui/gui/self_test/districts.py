"""Fits and forecasts reported cases by district, whose growth is known."""

from datetime import date, timedelta
from pathlib import Path

from PySide6.QtWidgets import QDialog

from epigui.fitting.districts.outcome import DistrictOutcome
from epigui.gui.dialogs.districts_dialog import DistrictsDialog
from epigui.gui.main_window import MainWindow
from epigui.gui.self_test.driving import answering_dialogs, check, click, wait_until

_FIRST_WEEK_ENDS = date(2020, 9, 6)
_WEEKS = 6
_WEEKLY_GROWTH = 1.5
_FIRST_CASES = {"Palermo": 40, "Catania": 20, "Messina": 10}
"""Three provinces of Sicily."""


def _cases(province: str, week: int) -> int:
    return round(_FIRST_CASES[province] * _WEEKLY_GROWTH**week)


def _write_reports(path: Path) -> None:
    rows = (
        f"{province},{_FIRST_WEEK_ENDS + timedelta(weeks=week)},{_cases(province, week)}\n"
        for province in _FIRST_CASES
        for week in range(_WEEKS)
    )
    path.write_text("province,week_ending,new_cases\n" + "".join(rows), encoding="utf-8")


def _accept_districts(dialog: QDialog) -> None:
    if isinstance(dialog, DistrictsDialog):
        click(dialog.accept_button)


def try_fit_by_district(window: MainWindow, folder: Path) -> str:
    """Each province's forecast for the next week must carry its growth on."""
    tab = window.experiments
    path = folder / "covid.csv"  # The name chooses the disease.
    _write_reports(path)
    window.editor.mark_saved(folder / "unsaved")
    with answering_dialogs(window, _accept_districts):
        window.take(path)
        wait_until(window, window.reports.fit.isVisible, "importing the reports by district")
    click(window.reports.fit)
    wait_until(window, tab.briefing.isVisible, "fitting by district")

    outcome = tab.experiment.outcome if tab.experiment else None
    check(isinstance(outcome, DistrictOutcome), "the fit by district gave no result")
    assert isinstance(outcome, DistrictOutcome)
    forecast = outcome.tables["forecast"]
    for province in _FIRST_CASES:
        own_rows = forecast["district"] == province
        check(own_rows.any(), f"{province} has no forecast")
        median = forecast["median"][own_rows][0]
        expected = _cases(province, _WEEKS)
        check(
            abs(median / expected - 1) < 0.25, f"{province}'s forecast is {median}, and not near {expected}"
        )
    return (
        f"fit by district: matched {len(_FIRST_CASES)} provinces of Sicily, and forecast the growth of each"
    )
