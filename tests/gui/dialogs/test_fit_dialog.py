import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

import epigui
from epigui.charts.plots.outcome_figures import figures_of
from epigui.gui.dialogs.fit_dialog import FitDialog
from tests.fitting.outbreak_reports import daily, reports_of, town
from tests.gui.user import CONTROL, LEFT


@pytest.fixture
def file(tmp_path):
    values = reports_of(town("covid"), 100, "new_ill")
    rows = (f"{date},{value}\n" for date, value in zip(daily(values).times, values, strict=True))
    (tmp_path / "town.csv").write_text("date,new_cases\n" + "".join(rows))
    return tmp_path / "town.csv"


def drag_days(chart, first, last):
    points = [
        chart.chart.getViewBox().mapViewToScene(QPointF(day, chart.plot.y_limits[1] / 2)).toPoint()
        for day in (first, last)
    ]
    QTest.mousePress(chart.viewport(), LEFT, pos=points[0])
    QTest.mouseMove(chart.viewport(), points[1])
    QTest.mouseRelease(chart.viewport(), LEFT, pos=points[1])


def finish(user):
    tab = user.window.experiments
    user.wait(lambda: not (tab.runner.running or user.window.jobs.busy) and tab.view.idle)
    return tab


@pytest.mark.slow
def test_a_new_outbreak_takes_the_ages_of_its_place(user):
    cases = daily(reports_of(town(), 40))
    dialog = FitDialog(user.window, user.scenario.but(cases=cases), (cases,))
    dialog.show()
    user.choose(dialog.disease, "COVID-19")
    user.choose(dialog.place.choice, "Abu Dhabi")
    user.wait(lambda: dialog.scenario)
    assert dialog.scenario.ages == epigui.load_ages("AE")
    assert "with the ages of United Arab Emirates" in dialog.summary.text()
    user.type(dialog.dates[1], "30")
    assert dialog.scenario.cases.times[-1] == cases.times[30]
    user.type(dialog.dates[1], "soon")
    assert "is not a day" in dialog.problem.text()
    dialog.reject()


@pytest.mark.slow
def test_a_dropped_file_is_fitted_forecast_tested_and_applied(user, file):
    def import_and_fit(dialog):
        user.wait(lambda: not dialog.working)
        user.press("Import and fit", dialog)

    def fit(dialog):
        user.choose(dialog.disease, "COVID-19")
        user.click(dialog.fit)
        assert dialog.isVisible()
        assert "number of people" in dialog.problem.text()
        user.type(dialog.people, 900)
        assert "only 900 people" in dialog.problem.text()
        user.type(dialog.people, 200_000)
        drag_days(dialog.chart, 14, 55)
        user.click(dialog.fit)

    user.answering(lambda: user.drop(file), import_and_fit, fit)
    tab = finish(user)
    outcome = tab.experiment.outcome
    assert [str(user.scenario.cases.times[end]) for end in (0, -1)] == ["2020-01-20", "2020-03-01"]
    assert user.window.windowTitle().startswith("COVID-19 (2020): what comes next?")
    assert outcome.r2 > 0.9
    assert {"Forecast", "Fitted", "Reported"} <= {curve.label for curve in tab.view.shown.content.curves}
    user.click(tab.backtest)
    finish(user)
    assert tab.view.shown.key == "backtest"
    assert "the same as last week" in tab.view.remarks.text()
    assert all(each.figure(user.scenario).curves for each in figures_of(tab.experiment.outcome).values())

    def name_the_place(dialog):
        assert "until 2020-02-29" in dialog.warning.text()
        user.fill(dialog.location, " ")
        user.click(dialog.save)
        assert "as the hub writes it" in dialog.problem.text()
        user.fill(dialog.location, "06")
        user.click(dialog.save)

    user.choose(tab.view.choice, "Table: for a forecast hub (hubverse)")
    finish(user)
    user.answering(lambda: user.click(tab.view.export_table), name_the_place, file.with_name("hub.csv"))
    median = (
        f"2020-03-08,wk inc covid case,0,2020-03-08,06,quantile,0.5,{outcome.tables['forecast']['median'][0]}"
    )
    assert median in file.with_name("hub.csv").read_text().splitlines()
    assert not tab.apply.isVisible()
    user.press("Watch it on the map")
    assert user.player.playing
    assert user.scenario.parameters.r0 == pytest.approx(outcome.parameters["r0"].estimate, rel=1e-3)
    user.player.pause()

    def take_all_dates(dialog):
        drag_days(dialog.chart, 30, 30)
        assert len(dialog.scenario.cases.times) > 90
        dialog.reject()

    user.show_tab(user.window.lists, "Reported cases")
    user.answering(lambda: user.click(user.window.cases.start_fit), take_all_dates)
    for _ in range(3):
        user.key(Qt.Key.Key_Z, CONTROL)
    assert user.scenario == epigui.load("abu-dhabi")
