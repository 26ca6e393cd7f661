import json

from epigui.gui.dialogs.map_dialog import MapDialog
from tests.files.test_awkward_cases import MAP, zipped
from tests.gui.project.test_imports import ready


def test_dropped_records_are_asked_about_all_at_once(user, tmp_path):
    records = [
        {
            "date": f"0{day}/02/2021",
            "sent_date": f"2021-03-0{day}",
            "dep": code,
            "ill": day * code % 7,
            "beds": day + code,
        }
        for day in (1, 2, 3)
        for code in (13, 75)
    ]
    (tmp_path / "a.json").write_text(json.dumps({"data": records}), encoding="utf-8")

    def answer(dialog):
        asked = ready(user, dialog).problem.text()
        assert all(text in asked for text in ("date, sent_date", "ill, beds", "month first", "13, 75"))
        assert "--" not in asked
        user.choose(dialog.filters[0][1], "75")
        user.choose(ready(user, dialog).dates[0], "date")
        user.choose(ready(user, dialog).fields["day_first"], "1 February")
        user.choose(ready(user, dialog).fields["value"], "ill")
        user.click(ready(user, dialog).accept_button)

    user.answering(lambda: user.drop(tmp_path / "a.json"), answer)
    assert user.scenario.cases.values == (5, 3, 1)


def test_a_dropped_zip_of_geojson_is_a_map(user, tmp_path):
    (tmp_path / "town.zip").write_bytes(zipped({"town.json": json.dumps(MAP)}))

    def answer(dialog):
        assert isinstance(dialog, MapDialog)
        user.click(ready(user, dialog).accept_button)

    user.answering(lambda: user.drop(tmp_path / "town.zip"), answer)
    assert user.scenario.map.name == "town"


def test_an_export_never_replaces_the_imported_counts(user, tmp_path):
    path = tmp_path / "counts.csv"
    path.write_text(counts := "date,new_cases\n2024-03-01,2\n2024-03-02,5\n2024-03-03,4\n")
    user.answering(lambda: user.drop(path), lambda dialog: user.click(ready(user, dialog).accept_button))
    # Without its suffix, so that EpiGUI itself asks whether to replace the file.
    user.answering(lambda: user.menu("Export run as CSV"), tmp_path / "counts", "Replace")
    assert '"counts.csv" is an input' in user.notice
    assert path.read_text() == counts


def test_the_reading_of_weekly_dates_is_shown_and_can_be_changed(user, tmp_path):
    (tmp_path / "a.csv").write_text("date,cases\n2024-01-06,9\n2024-01-13,4\n2024-01-20,7", encoding="utf-8")

    def answer(dialog):
        field = ready(user, dialog).fields["week_dates"]
        assert field.isVisible()
        assert (field.value, dialog.cases.covers) == ("last", "week-ending")
        assert "Saturdays" in dialog.remarks.toPlainText()
        assert "--" not in dialog.remarks.toPlainText()
        user.choose(field, "Its week's first day")
        user.click(ready(user, dialog).accept_button)

    user.answering(lambda: user.drop(tmp_path / "a.csv"), answer)
    assert user.scenario.cases.covers == "week"


def test_counts_that_may_be_of_people_in_bed_are_asked_about(user, tmp_path):
    (tmp_path / "school.csv").write_text("day,in_bed\n0,3\n1,8\n2,26\n3,14\n4,4\n")

    def answer(dialog):
        assert "ill on each day?" in ready(user, dialog).problem.text()
        assert not dialog.accept_button.isEnabled()
        user.choose(dialog.fields["kind"], "People ill")
        user.click(ready(user, dialog).accept_button)

    user.answering(lambda: user.drop(tmp_path / "school.csv"), answer)
    assert user.scenario.cases.kind == "prevalence"
