import csv

import numpy as np
import pytest
from PySide6.QtCore import Qt

import epigui
from tests.fitting.outbreak_reports import town
from tests.gui.user import CONTROL

pytestmark = pytest.mark.slow


def covid():
    return town("covid", people=20_000).but(days=60).with_ages(epigui.load_ages("Portugal"))


def test_ages_are_chosen_refused_and_undone(user):
    user.load(covid().with_events(epigui.intervention("close-schools", day=10)))
    user.unfold()
    row = user.window.setup.ages
    before = user.scenario
    assert row.summary.text() == "Ages: Portugal, in 5 groups."

    def choose(dialog):
        user.choose(dialog.source, "No ages")
        assert "cannot be used" in dialog.problem.text()
        assert not dialog.use.isEnabled()
        user.choose(dialog.source, "Niger")
        user.type(dialog.groups, "young, old")
        assert "first year" in dialog.problem.text()
        user.type(dialog.groups, "0, 20, 65")
        assert dialog.table.model().rowCount() == 3
        assert "Prem" in dialog.note.text()
        user.click(dialog.use)

    user.answering(lambda: user.click(row.change), choose)
    assert user.scenario == before.with_ages(epigui.load_ages("Niger", (0, 20, 65)))
    user.key(Qt.Key.Key_Z, CONTROL)
    assert user.scenario == before


def test_a_file_of_ages_is_read_and_regrouped_and_a_bad_one_is_explained(user, tmp_path):
    user.load(covid())
    user.unfold()
    head = "setting,age,people,0-19,20+\n"
    (tmp_path / "ours.csv").write_text(head + "home,0-19,100,4,2\nhome,20+,200,1,3\n")
    (tmp_path / "bad.csv").write_text(head + "home,0-19,100,4,2\nhome,20+,200,-1,3\n")

    def choose(dialog):
        user.answering(lambda: user.click(dialog.file), tmp_path / "bad.csv")
        assert "row 3" in dialog.problem.text().lower()
        user.answering(lambda: user.click(dialog.file), tmp_path / "ours.csv")
        assert dialog.ages == epigui.load_ages(tmp_path / "ours.csv")
        user.type(dialog.groups, "0")
        user.click(dialog.use)

    user.answering(lambda: user.click(user.window.setup.ages.change), choose)
    assert user.scenario.ages.home == ((pytest.approx(14 / 3, abs=1e-4),),)


def test_the_chart_and_the_export_by_age_are_of_the_run_on_screen(user, tmp_path):
    user.load(covid())
    results = user.window.results
    by_age = epigui.run(user.scenario).by_age()
    infections = by_age["cumulative_infections"][-5:]
    user.scrub(60)
    user.scrub(21)
    user.choose(results.chart_choice, "By age")
    curves = results.plot().curves
    assert [each.label for each in curves] == user.scenario.ages.labels
    assert np.array_equal(np.array([each.y for each in curves]).T.ravel(), by_age["new_infections"])

    user.answering(lambda: user.menu("Export run by age as CSV"), tmp_path / "ages.csv")
    with (tmp_path / "ages.csv").open(encoding="utf-8-sig") as file:
        assert [int(row["cumulative_infections"]) for row in csv.DictReader(file)][-5:] == infections.tolist()
