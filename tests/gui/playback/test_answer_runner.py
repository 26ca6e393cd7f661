def test_the_answer_comes_without_play_being_pressed(user, qtbot):
    answers = user.window.answers
    qtbot.waitUntil(lambda: not answers.working, timeout=120_000)
    assert answers.problem is None
    assert answers.answer.runs == answers.runs
    assert user.window.player.horizon == 0
