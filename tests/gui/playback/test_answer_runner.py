import threading

import pytest
from PySide6.QtCore import Qt

import epigui
from epigui.engine.project import Branch, Project
from epigui.files.projects import Document
from epigui.gui.playback import answer_runner
from tests.gui.user import CONTROL
from tests.support import scenario_of

SMALL = scenario_of("sirs", (20, 30), 25, initial_share=0.02)


def final(user):
    user.wait(lambda: not user.window.answers.working)
    return user.window.answers.answer


def let_checks_pass(user, count=4):
    checks = []
    connection = user.window.answers.progressed.connect(lambda: checks.append(1))
    user.wait(lambda: len(checks) >= count)
    user.window.answers.progressed.disconnect(connection)


def test_the_answer_comes_unasked_off_the_gui_thread_and_is_that_of_the_api(user, monkeypatch):
    threads = set()
    real = answer_runner.growing_answers

    def watched(*arguments, **options):
        for answer in real(*arguments, **options):
            threads.add(threading.current_thread())
            yield answer

    monkeypatch.setattr(answer_runner, "growing_answers", watched)
    user.load(SMALL)
    assert final(user).figures() == epigui.report(SMALL, runs=10).figures()
    assert user.player.horizon == 0
    assert threads
    assert threading.main_thread() not in threads


def test_an_edit_withdraws_the_answer_at_once_and_keeps_the_runs_of_other_branches(user):
    user.load(SMALL)
    before = final(user)
    user.keys(("b", CONTROL), "Other", Qt.Key.Key_Return)
    assert user.window.answers.answer is None
    assert not user.window.results.headline.outcome.isVisible()
    assert final(user).baseline.runs[3] is before.baseline.runs[3]
    assert '"Other" averts nothing' in user.window.results.averted.text()


def test_switching_or_renaming_a_branch_keeps_the_answer(user):
    user.editor.open(Document(Project.of(SMALL).forked(SMALL.with_parameters(orthogonal=0.1), "Less")))
    final(user)
    user.editor.rename_branch("Fewer")
    user.choose(user.window.branches.branch, "Baseline")
    answer = user.window.answers.answer
    assert (answer.project.names, answer.project.active) == (["Baseline", "Fewer"], 0)
    assert '"Fewer" averts about' in user.window.results.averted.text()


def test_a_hidden_answer_waits_until_it_is_demanded(user):
    answers = user.window.answers
    answers.visible = False
    user.load(SMALL)
    let_checks_pass(user)
    assert (answers.answer, answers.runs_made) == (None, 0)
    answers.demand()
    assert final(user).runs == 10


@pytest.mark.usefixtures("following")
def test_a_large_grid_says_why_it_has_no_answer_and_makes_one_on_request(user, monkeypatch):
    monkeypatch.setattr(answer_runner, "_MAX_CELLS_UNASKED", 20 * 30 - 1)
    headline = user.window.results.headline
    user.load(SMALL)
    let_checks_pass(user)
    assert "Use fewer cells" in headline.outcome.text()
    assert not headline.progress.bar.isVisible()
    assert user.window.results.chart_choice.currentText().startswith("This run")
    user.press("Make the runs all the same")
    assert final(user).runs == 10
    assert user.window.results.chart_choice.currentText().startswith("All runs")
    assert not headline.go_ahead.isVisible()


@pytest.mark.parametrize(
    ("error", "words"),
    [(epigui.InputError("Too odd. Mend it."), "Too odd. Mend it."), (MemoryError(), "Use fewer cells")],
)
def test_runs_that_fail_leave_the_cause_and_no_figures_until_the_next_edit(user, monkeypatch, error, words):
    real = answer_runner.growing_answers

    def failing(project, runs, *arguments, **options):
        yield from real(project, 10, *arguments, **options)
        raise error

    with monkeypatch.context() as patch:
        patch.setattr(answer_runner, "growing_answers", failing)
        user.load(SMALL)
        user.wait(lambda: user.window.answers.problem)
    assert user.window.answers.answer is None
    assert words in user.window.results.headline.outcome.text()
    user.editor.run_longer(30)
    assert final(user).last_day == 30


def test_a_branch_that_cannot_be_compared_is_named(user):
    user.editor.open(Document(Project((Branch("Small", SMALL), Branch("Wide", SMALL.but(columns=40))))))
    assert final(user).project.names == ["Small"]
    assert 'another model, grid or last day: "Wide"' in user.window.results.headline.caveats.text()
    user.choose(user.window.branches.branch, "Wide")
    assert final(user).project.names == ["Wide"]
