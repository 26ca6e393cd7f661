"""A student's lesson, a teacher's presentation, and writing a lesson, with the mouse and the keys."""

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import epigui
from epigui.charts.theme import branch_colour
from epigui.engine.events import Seed
from epigui.engine.lessons.lesson import LONGEST_EXPLANATION, LONGEST_QUESTION, Lesson
from epigui.engine.project import Branch, Project
from epigui.engine.shapes import Points
from epigui.experiments.answer.sentences import comparison
from epigui.files.presets import all_presets
from epigui.files.projects import Document, read_project, write_project
from epigui.gui.classroom.outcomes import outcome_labels
from tests.gui.control_count import count_controls
from tests.gui.test_first_answers import SIZE, Newcomer
from tests.gui.user import CONTROL, LEFT

F11 = Qt.Key.Key_F11
DAY = 40


def two_towns():
    first_cases = Seed(initial=True, people=50, shape=Points(points=((0.5, 0.5),)))
    town = epigui.load("city").with_map(None).but(rows=6, columns=6, days=DAY, events=(first_cases,))
    immune = town.with_parameters(immune_share=0.2)
    return Project((Branch("Nobody immune", town), Branch("Some immune", immune)))


def small_lesson(**texts):
    immune = {
        "label": "Immune",
        "setting": "immune_share",
        "branch": "Some immune",
        "low": 0,
        "high": 1,
        "step": 0.1,
    }
    fields = {"question": "Who is spared?", "explanation": "The <b>immune</b>.", "controls": [immune]}
    return two_towns().with_lesson(Lesson.checked(fields | texts))


def open_file(user, path, project):
    write_project(path, Document(project, day=DAY // 2))
    user.window.resize(*SIZE)
    user.drop(path)
    user.wait(lambda: user.editor.path == path)
    user.settle()
    return user.window.classroom


@pytest.fixture
def page(following, user, tmp_path):
    return open_file(user, tmp_path / "lesson.epigui", small_lesson())


def answer_of(user):
    user.settle()
    user.wait(lambda: not user.window.answers.working)
    user.settle()
    return user.window.answers.answer


def infections(user):
    """In each branch's run on the maps, by the day shown."""
    user.settle()
    return [int(each.table["cumulative_infections"][user.player.day]) for each in user.player.curves]


def go_to_the_end(user, page):
    timeline = page.play_row.timeline
    user.point_and_click(timeline, QPoint(timeline.width() - 2, timeline.height() // 2))
    user.settle()


def drag(user, slider, *places):
    """Yields at each place, with the button still down."""
    points = [slider.point_of(place).toPoint() for place in places]
    QTest.mousePress(slider, LEFT, pos=points[0])
    for point in points:
        QTest.mouseMove(slider, point)
        user.settle()
        yield
    QTest.mouseRelease(slider, LEFT, pos=points[-1])


def test_a_lesson_is_one_click_from_the_start_and_leads_to_the_full_window_and_back(following, user):
    window = user.window
    page = window.classroom
    window.resize(*SIZE)
    window.show_start_page(with_way_back=False)
    questions = [each.question for each in all_presets().values() if each.question]
    assert [card.sentence for card in window.start_page.lessons.values()] == questions
    newcomer = Newcomer(user)
    newcomer.click(window.start_page.lessons["lesson-herd-immunity"])
    answer = answer_of(user)

    assert (newcomer.actions, page.question.text) == (1, questions[0])
    assert (page.chart.view.isVisible(), page.maps.pane.figure.text(), page.result.text()) == (False, "?", "")
    newcomer.click(page.chart.play)
    user.wait(lambda: user.player.day > 0)
    user.keys(" ")
    assert page.chart.view.isVisible()
    panes = sorted((page.maps.pane, page.maps.reference_pane), key=lambda pane: pane.x())
    names = user.editor.project.names
    assert [(pane.name.text(), pane.name.colour) for pane in panes] == [
        (names[0], branch_colour(0)),
        (names[1], branch_colour(1)),
    ]
    for pane, branch in zip(panes, answer.branches, strict=True):
        assert pane.figure.text().endswith(f": {branch.figure('infections').texts()[0]} infections")
    assert page.result.text().startswith(comparison(answer.branches[1], answer.baseline))
    assert set(names) <= {curve.label for curve in page.chart.view.plot.curves}
    assert page.maps.credit.text().endswith(user.scenario.map.credit)
    assert page.maps.credit.isVisible()
    assert count_controls(window) <= 12

    opened = user.editor.project
    user.keys("s", ("b", CONTROL), Qt.Key.Key_F5)
    assert (window.toolbox.tool, window.editor.experimenting) == ("pan", False)
    newcomer.press("Open the full window", page)
    assert (window.setup.isVisible(), page.isVisible(), user.editor.project) == (True, False, opened)
    newcomer.press("Back to the lesson", window)
    assert page.isVisible()
    window.documents.open("sars-paper")
    assert (window.setup.isVisible(), window.back_to_lesson.isVisible()) == (True, False)


def test_a_drag_changes_the_run_on_the_same_day_and_is_one_step_of_undo(user, page):
    row = page.controls.rows[0]
    before = answer_of(user).branches[1].figure("infections")
    go_to_the_end(user, page)
    untouched, some = infections(user)
    steps = user.editor.undo_stack.count()

    during = [(row.value.text(), infections(user)) for _ in drag(user, row.slider, 5, 9)]
    assert [text for text, _ in during] == ["50 %", "90 %"]
    assert [counts[0] for _, counts in during] == [untouched] * 2
    assert some > during[0][1][1] > during[1][1][1]
    assert any(curve.opacity < 1 for curve in page.chart.view.plot.curves if curve.label == "Some immune")
    assert answer_of(user).branches[1].figure("infections").high < before.low
    assert (user.player.day, user.editor.undo_stack.count()) == (DAY, steps + 1)

    user.keys(("z", CONTROL))
    assert (infections(user), user.player.day, row.value.text()) == ([untouched, some], DAY, "20 %")
    row.slider.setFocus()
    user.keys(Qt.Key.Key_Left, Qt.Key.Key_Left)
    assert infections(user) == [untouched, untouched]
    assert user.window.close()  # Without a question, which would block here.


def test_the_explanation_is_covered_and_another_run_differs(user, page):
    text = page.explanation.text
    assert (user.player.day, text.isVisible(), page.chart.view.isVisible()) == (0, False, False)
    user.point_and_click(page.explanation.uncover)
    assert (text.isVisible(), text.toPlainText()) == (True, "The <b>immune</b>.")
    assert page.chart.view.isVisible()
    answer_of(user)
    go_to_the_end(user, page)
    first = infections(user)
    user.point_and_click(page.play_row.another_run)
    assert infections(user) != first
    assert (user.player.day, user.editor.modified) == (DAY, False)


def test_the_longest_texts_leave_the_maps_their_room(user, page, tmp_path):
    usual = page.maps.view.size()
    long = small_lesson(question="W" * LONGEST_QUESTION, explanation="word " * (LONGEST_EXPLANATION // 5))
    open_file(user, tmp_path / "long.epigui", long.switched("Some immune").renamed("<i>" + "N" * 50))
    user.point_and_click(page.explanation.uncover)
    QApplication.processEvents()
    assert user.window.size().toTuple() == SIZE
    assert page.maps.view.width() == pytest.approx(usual.width(), abs=2)
    assert page.maps.view.height() >= 0.9 * usual.height()
    assert page.controls.rows[0].slider.width() > 150


def test_f11_presents_a_lesson_in_larger_type_and_its_keys_still_work(user, page):
    window = user.window
    answer_of(user)
    user.keys(F11)
    user.settle()
    assert window.isFullScreen()
    assert not any(each.isVisible() for each in (window.menuBar(), page.explanation, page.result, page.home))
    screen = page.size()
    page.resize(1920, 1080)
    assert page.controls.rows[0].label.font().pixelSize() > 30
    assert 11 * page.chart.view.transform().m11() > 25  # The axes' type.
    page.resize(screen)
    QApplication.processEvents()
    go_to_the_end(user, page)
    assert user.player.day == DAY
    list(drag(user, page.controls.rows[0].slider, 0))
    assert len(set(infections(user))) == 1
    user.keys(("z", CONTROL), ",")
    assert (len(set(infections(user))), user.player.day) == (2, DAY - 1)
    user.keys(Qt.Key.Key_Escape)
    assert (window.isFullScreen(), window.menuBar().isVisible(), page.explanation.isVisible()) == (
        False,
        True,
        True,
    )


def test_any_project_is_presented_and_the_window_comes_back_as_it_was(user):
    window = user.window
    page = window.classroom
    user.load(epigui.load("sis-three-seeds"))
    size = window.size()
    user.keys(F11, ".")
    user.settle()
    assert (page.maps.view.snapshot.day, page.maps.reference_view.isVisible()) == (1, False)
    assert not page.controls.isVisible()
    assert window.size() == window.screen().size()  # Which is smaller than the full window can be.
    assert page.chart.view.plot.today == 1
    user.keys(F11)
    user.settle()
    assert window.size() == size
    user.keys(("b", CONTROL), Qt.Key.Key_Return, F11)
    user.settle()
    assert page.maps.reference_view.isVisible()
    user.point_and_click(page.leave)
    user.settle()
    assert (window.isFullScreen(), user.view.isVisible(), user.player.frame.reference) == (False, True, None)


def test_a_teacher_writes_a_lesson_hands_it_out_and_removes_it(user, tmp_path):
    window = user.window
    page = open_file(user, tmp_path / "own.epigui", two_towns())
    assert not page.isVisible()

    def tick(dialog, row):
        offered = dialog.offered
        QTest.mouseClick(
            offered.viewport(), LEFT, pos=offered.visualItemRect(offered.item(row)).topLeft() + QPoint(9, 8)
        )
        QApplication.processEvents()

    def write(dialog):
        user.click(dialog.accept_button)
        assert "needs a question" in dialog.problem.text()
        QTest.keyClicks(dialog.question, "How many are enough?")
        QTest.keyClicks(dialog.explanation, "Most.")
        top = dialog.offered.y()
        for row in range(4):
            tick(dialog, row)
        assert dialog.offered.y() == top
        assert ("at most 3" in dialog.problem.text(), list(dialog.forms)) == (True, [0, 1, 2])
        tick(dialog, 0)
        tick(dialog, 2)
        low, high = dialog.forms[1].fields
        user.type(low, "10")
        user.type(high, "150")
        user.click(dialog.accept_button)
        assert "cannot go to 150" in dialog.problem.text()
        user.type(high, "90")
        user.click(dialog.accept_button)

    user.answering(lambda: user.menu("Write a lesson"), write)
    assert (page.isVisible(), page.question.text) == (True, "How many are enough?")
    list(drag(user, page.controls.rows[0].slider, 0))
    user.answering(window.close, "Cancel")  # The lesson is in no file yet, whatever the slider did since.
    handed_out = tmp_path / "class.epigui"
    user.answering(lambda: user.menu("Save as"), handed_out)
    assert read_project(handed_out).project.lesson.explanation == "Most."

    window.documents.open("sars-paper")
    user.answering(lambda: user.menu("Open"), handed_out)
    slider = page.controls.rows[0].slider
    list(drag(user, slider, slider.maximum()))
    assert [each.scenario.parameters.immune_share for each in user.editor.project.branches] == [0, 0.9]
    user.answering(lambda: user.menu("Write a lesson"), "Remove the lesson")
    assert (user.editor.project.lesson, window.setup.isVisible(), user.editor.modified) == (None, True, True)


def test_the_full_windows_chart_keeps_a_plot_between_a_long_answer_and_the_lists(user, page):
    window = user.window
    user.point_and_click(page.full_window)
    answer_of(user)
    user.click(window.lists_fold.heading)
    user.settle()
    window.grab()  # Lays the axes out.
    assert window.size().toTuple() == SIZE
    assert window.results.chart.plot_area.height() >= 75


def test_undo_stops_at_the_opening_of_a_lesson(user, page):
    opened = user.editor.project
    page.controls.rows[0].slider.setFocus()
    user.keys(Qt.Key.Key_Left)
    assert user.editor.project != opened
    user.keys(*[("z", CONTROL)] * 3)
    assert (user.editor.project, page.isVisible()) == (opened, True)
    user.press("Open the full window", page)
    user.keys(("z", CONTROL))
    assert user.editor.project.lesson is None


def test_undo_does_not_lead_to_a_project_that_was_never_shown(user):
    user.window.show_start_page(with_way_back=False)
    user.window.documents.adopt(Document(two_towns()))
    user.settle()
    user.keys(("z", CONTROL))
    assert user.editor.project == two_towns()


def test_a_lesson_that_is_played_before_its_answer_moves_to_the_typical_run(following, user):
    user.window.documents.adopt(Document(small_lesson()))
    user.player.seek(5)
    assert user.window.answers.answer is None
    answer = answer_of(user)
    assert (user.player.run.number, user.player.day) == (answer.typical_run, 5)


def test_a_lesson_may_count_infections_where_runs_split():
    answer = epigui.report("lesson-superspreading", runs=20)
    assert answer.baseline.is_split
    assert {"infections", "chance_of_large_outbreak"} <= outcome_labels(answer).keys()
