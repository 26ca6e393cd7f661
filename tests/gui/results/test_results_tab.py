"""The Results tab, and the files that it saves."""

import csv
import html
import json
import re
import threading
from dataclasses import replace
from pathlib import Path

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QDesktopServices, QImage, QWheelEvent
from PySide6.QtWidgets import QApplication, QLineEdit

import epigui
from epigui.engine.project import Branch, Project
from epigui.errors import InputError
from epigui.experiments.statistics import Interval
from epigui.files.projects import Document
from epigui.gui.playback import answer_runner
from epigui.gui.project import event_edits
from tests.fitting.outbreak_reports import town
from tests.gui.results.reading import final_answer, table_of
from tests.gui.user import CONTROL, NO_KEYS
from tests.support import MODELS, ROOT, lively

pytestmark = pytest.mark.slow

COVID = town("covid", people=20_000).but(days=200, start_date=None, title="A town", beds=30)
ODD_NAME = "=<b>Lockdown</b>"
SMALL = lively("sirs", initial_share=0.05)
ALL = "In all 10 runs"


def open_results(user, *branches):
    user.editor.open(Document(Project(tuple(Branch(*each) for each in branches))))
    user.settle()
    user.show_tab(user.window.tabs, "Results")
    return user.window.results_tab


@pytest.fixture
def gate(user, monkeypatch):
    """Holds the runs back once there are `gate.runs` of them, until it is set."""
    opened = threading.Event()
    opened.runs = 0
    growing_answers = answer_runner.growing_answers

    def held(project, runs, *arguments, **options):
        if opened.runs:
            *_, answer = growing_answers(project, opened.runs, *arguments, **options)
            answer = replace(answer, wanted=runs)
        else:
            answer = next(growing_answers(project, runs, *arguments))
        while not opened.wait(0.01):
            yield answer
        yield from growing_answers(project, runs, *arguments, **options)

    monkeypatch.setattr(answer_runner, "growing_answers", held)
    return opened


def rows_of(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def save_to(path):
    def answer(dialog):
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        dialog.accept()

    return answer


def begin_briefing(user, path):
    """Answers the dialog, and does not wait for the file."""
    QTimer.singleShot(0, lambda: save_to(path)(QApplication.activeModalWidget()))
    user.click(user.window.results_tab.briefing)


def test_the_headline_the_table_the_chart_the_briefing_and_the_command_agree(user, following, cli, tmp_path):
    locked = COVID.with_events(epigui.intervention("lockdown", day=30, days=40))
    tab = open_results(user, ("No response", COVID), (ODD_NAME, locked))
    user.choose(user.window.branches.branch, ODD_NAME)
    final_answer(user)
    user.answering(lambda: user.key("s", CONTROL), tmp_path / "town.epigui")
    user.answering(lambda: user.click(tab.briefing), tmp_path / "town.html")
    assert "Saved the briefing" in user.notice
    assert user.window.notice.y() >= tab.page.mapTo(tab, tab.page.rect().bottomLeft()).y()
    user.answering(lambda: user.pick(tab.export, "The table of branches as CSV…"), tmp_path / "town.csv")
    code, output, _ = cli("report", tmp_path / "town.epigui", "--runs", 10)
    first, second = json.loads(output)["branches"]
    assert not code
    assert "if_large" not in first

    table = table_of(tab)
    exported = rows_of(tmp_path / "town.csv")
    page = (tmp_path / "town.html").read_text(encoding="utf-8")
    briefing = " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())
    headline = user.window.results.headline
    words = f"{headline.outcome.text()} {headline.averted.text()}"
    for place, figure, row, column, unit in (
        (0, first["infections"], (ALL, "Infections"), "cases", "infections"),
        (0, first["deaths"], (ALL, "Deaths"), "deaths", "deaths"),
        (0, first["peak_hospital"], (ALL, "Most in hospital at once"), "peak_hospital", "in hospital"),
        (
            1,
            second["infections_averted"],
            ('Against "No response"', "Infections averted"),
            "infections_averted",
            "infections",
        ),
    ):
        median, low, high = Interval(*figure.values()).texts()
        assert figure["low"] < figure["high"]
        assert table[row][place] == f"{median} ({low} to {high})"
        assert f"{row[1]} {' '.join(table[row])}" in briefing
        assert re.search(rf"\b{median} {unit}[^(]*\((90.%: )?{low} to {high}\)", words)
        ends = ("median", "low_90", "high_90")
        assert [float(exported[place][f"{column}_{end}"]) for end in ends] == list(figure.values())

    user.choose(tab.choice, "Infections so far")
    user.show_tab(user.window.tabs, "Map")
    user.choose(user.window.results.chart_choice, "Infections so far")
    for plot in (tab.shown_figure, user.window.results.plot()):
        medians = {each.label: each for each in plot.curves}
        bands = [each for each in plot.curves if each.low is not None and each.x.size]
        for branch, band in zip((first, second), bands, strict=True):
            last = round(medians[branch["name"]].y[-1]), band.low[-1], band.y[-1]
            assert last == tuple(branch["infections"].values())

    assert "town.epigui" in briefing
    assert ODD_NAME in briefing
    assert exported[1]["branch"] == f"'{ODD_NAME}"
    commands = json.loads((ROOT / "tests/released/0.2/commands.json").read_text())
    released = next(each["headings"] for command, each in commands.items() if command.startswith("compare"))
    assert list(exported[0])[: len(released)] == released


def test_a_what_if_that_does_nothing_averts_exactly_nothing(user):
    tab = open_results(user, ("Baseline", COVID))
    final_answer(user)
    assert "press What if" in tab.page.hint.text()
    user.key("b", CONTROL)
    user.press("Keep")
    user.add_intervention("Vaccinate")
    vaccination = user.scenario.events[-1]
    event_edits.replace_event(user.editor, len(user.scenario.events) - 1, vaccination.but(doses_a_day=0))
    assert final_answer(user).draws_values
    table = table_of(tab)
    assert table['Against "Baseline"', "Infections averted"] == ["–", "0"]
    assert table['Against "Baseline"', "Deaths averted"] == ["–", "0"]
    assert " to " in table[ALL, "Infections"][0]
    assert "averts nothing" in tab.page.words.text()
    assert "averts nothing" in user.window.results.averted.text()
    assert not tab.page.hint.isVisible()


def test_every_view_of_every_model_has_a_figure_and_fits_a_small_screen(user):
    user.window.resize(1280, 720)
    for model in MODELS:
        scenario = lively(model, initial_share=0.05)
        count = 6 if model == "sirs" else 1
        tab = open_results(user, *((f"A long name of branch {number}", scenario) for number in range(count)))
        final_answer(user)
        views = [tab.views.tabText(each) for each in range(tab.views.count()) if tab.views.isTabVisible(each)]
        assert views == (["Summary", "Maps"] if model == "sis" else ["Summary", "Peak and beds", "Maps"])
        for view in views:
            user.show_tab(tab.views, view)
            for index in range(tab.choice.count()):
                if tab.choice.isVisible():
                    user.choose(tab.choice, tab.choice.itemText(index))
                user.wait(lambda tab=tab: tab.shown_figure)
                user.settle()
                if view == "Maps":
                    assert all(snapshot.codes.max() > 1 for _, snapshot in tab.shown_figure.panels)
                else:
                    assert any(each.y.any() for each in tab.shown_figure.curves)
                    assert all(texts[-1] != "–" for texts in table_of(tab).values())
                    assert not tab.page.table.geometry().intersects(tab.page.figure.geometry())
                assert user.window.size().toTuple() == (1280, 720)


def test_many_branches_get_the_whole_width_and_the_wheel_scrolls_to_their_chart(user):
    user.window.resize(1280, 720)
    tab = open_results(user, *((f"Branch number {number}", COVID.but(days=30)) for number in range(4)))
    final_answer(user)
    user.settle()
    table, chart = tab.page.table, tab.page.figure.chart.viewport()
    assert not table.horizontalScrollBar().isVisible()
    assert not table.verticalScrollBar().isVisible()
    assert chart.visibleRegion().boundingRect().height() < chart.height()
    point = QPointF(100, 20)
    down = QWheelEvent(
        point,
        point,
        QPoint(),
        QPoint(0, -1200),
        Qt.MouseButton.NoButton,
        NO_KEYS,
        Qt.ScrollPhase.NoScrollPhase,
        False,
    )
    QApplication.sendEvent(chart, down)
    assert chart.visibleRegion().boundingRect().height() == chart.height()


def test_results_by_age_are_shown_and_exported_with_their_chart(user, tmp_path):
    scenario = COVID.with_ages(epigui.load_ages("Portugal")).but(days=100)
    tab = open_results(user, ("Baseline", scenario))
    oldest = final_answer(user).baseline.by_age("deaths")["65+"]
    user.show_tab(tab.views, "By age")
    user.choose(tab.choice, "Deaths by age")
    assert table_of(tab)[ALL, "Deaths, aged 65+"] == [oldest.text()]
    assert tab.shown_figure.boxes[0].edges[-1, 1] == oldest.estimate > 0
    user.answering(lambda: user.pick(tab.export, "The table by age as CSV…"), tmp_path / "ages.csv")
    last = rows_of(tmp_path / "ages.csv")[-1]
    assert (last["age"], float(last["deaths_median"])) == ("65+", oldest.estimate)
    for view in ("By age", "Maps"):
        user.show_tab(tab.views, view)
        user.wait(lambda: tab.shown_figure)
        path = tmp_path / f"{view}.png"
        user.answering(lambda: user.pick(tab.export, "This chart or map…"), lambda box: box.accept(), path)
        assert QImage(str(path)).width() > 1000


def test_it_shows_progress_until_there_are_runs_and_never_the_figures_of_another_question(user, gate):
    tab = open_results(user, ("Baseline", SMALL))
    assert tab.waiting.bar.isVisible()
    assert "Making 10 runs" in tab.waiting.message.text()
    user.pick(tab.export, "This chart or map…")
    assert "no chart or map yet" in user.notice
    gate.set()
    final_answer(user)
    assert tab.page.isVisible()
    user.type(user.window.setup.forms["sirs"].rows["orthogonal"].editors[0], 0.1)
    assert tab.waiting.isVisible()
    assert not tab.page.isVisible()


def test_a_briefing_waits_for_all_the_runs_and_can_be_cancelled(user, gate, tmp_path, monkeypatch):
    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: opened.append(url.toLocalFile()) or True)
    gate.runs = 10
    user.window.answers.runs = 20
    tab = open_results(user, ("Baseline", SMALL))
    jobs = user.window.jobs
    user.wait(tab.page.isVisible)
    assert tab.status.text().startswith("Provisional: 10 of 20 runs")
    assert tab.page.table.is_provisional

    begin_briefing(user, tmp_path / "cancelled.html")
    user.wait(jobs.isVisible)
    user.click(jobs.cancel)
    user.settle()
    assert "cancelled" in user.notice

    begin_briefing(user, tmp_path / "another.html")
    user.editor.open(Document(Project.of(SMALL.but(seed=1))))
    user.settle()
    assert "Another project was opened" in user.notice

    begin_briefing(user, tmp_path / "kept.html")
    user.show_tab(user.window.tabs, "Map")
    user.wait(jobs.isVisible)
    gate.set()
    user.settle()
    assert [each.name for each in tmp_path.iterdir()] == ["kept.html"]
    assert "In all 20 runs" in (tmp_path / "kept.html").read_text(encoding="utf-8")
    assert str(tmp_path) in user.notice
    user.press("Open it")
    assert list(map(Path, opened)) == [tmp_path / "kept.html"]


def test_it_says_why_there_can_be_no_answer_and_asks_for_no_file(user, monkeypatch):
    def refused(*arguments, **options):
        raise InputError("A run cannot be made. Change the rate.")
        yield

    monkeypatch.setattr(answer_runner, "growing_answers", refused)
    tab = open_results(user, ("Baseline", SMALL))
    user.wait(lambda: "Change the rate" in tab.waiting.message.text())
    assert not tab.waiting.bar.isVisible()
    user.click(tab.briefing)
    assert user.notice == "There is no answer to save. A run cannot be made. Change the rate."
