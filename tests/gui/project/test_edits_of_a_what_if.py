"""An edit on a what-if changes that branch alone, and one that cannot says so first."""

import numpy as np
import pytest

import epigui
from epigui.files.projects import read_project
from epigui.gui.project.value_edits import set_value
from tests.fitting.outbreak_reports import daily, town
from tests.gui.disease.drawer import Drawer
from tests.gui.results.reading import final_answer
from tests.gui.user import CONTROL

pytestmark = pytest.mark.slow

MEASLES = town("measles", immune_share=0.8).but(days=90, start_date=None)


@pytest.fixture
def what_if(user):
    """On day 0 of a what-if, whose Baseline has been played to its end."""
    user.load(MEASLES)
    user.scrub(90)
    user.scrub(0)
    user.key("b", CONTROL)
    user.press("Keep")
    return user


def scenarios(user):
    return [each.scenario for each in user.editor.project.branches]


def type_value(user, name, value):
    user.unfold()
    user.type(user.window.setup.forms["city"].rows[name].editors[0], value)
    user.settle()


def open_disease(user):
    user.show_tab(user.window.tabs, "Disease")
    user.settle()
    return Drawer(user)


def test_what_if_97_per_cent_were_immune(what_if, tmp_path):
    user, results = what_if, what_if.window.results
    type_value(user, "immune_share", 0.97)
    assert scenarios(user) == [MEASLES, MEASLES.with_typed("immune_share", 0.97)]
    assert 'in "Immune at the start".' in user.window.setup.own.differences.text()
    before, after = final_answer(user).branches
    assert np.median(before.sizes) > 100 * np.median(after.sizes)
    assert (
        f"averts about {after.averted(before, 'infections').texts()[0]} infections" in results.averted.text()
    )
    assert "fewer infections in 10 of 10 runs" in results.averted.text()
    user.answering(lambda: user.key("s", CONTROL), tmp_path / "a.epigui")
    assert read_project(tmp_path / "a.epigui").project == user.editor.project
    user.key("z", CONTROL)
    assert scenarios(user) == [MEASLES, MEASLES]
    assert not user.window.setup.own.isVisible()


def test_a_stay_typed_in_the_disease_tab_is_the_what_ifs_own_and_is_charted(what_if):
    user, drawer = what_if, open_disease(what_if)
    drawer.click("state", "exposed")
    user.type(drawer.field("Days"), 12)
    user.settle()
    assert (scenarios(user)[0], user.scenario.parameters.latent_days) == (MEASLES, 12)
    curves = {curve.label: curve.y for curve in user.window.results.plot().curves}
    np.testing.assert_equal(
        curves, {"Baseline": epigui.run(MEASLES).ill, "What if 1": epigui.run(user.scenario).ill}
    )


def test_another_disease_is_the_what_ifs_own_and_every_chart_holds_both(what_if):
    user, results = what_if, what_if.window.results
    user.choose(user.window.setup.disease.choice, "Textbook SEIR")
    user.settle()
    assert (scenarios(user)[0], user.scenario.model.disease) == (MEASLES, epigui.load_disease("seir"))
    measles, seir = final_answer(user).branches
    assert measles.figure("deaths").high > 0
    assert seir.figure("deaths") is None
    assert "infections" in results.averted.text()
    user.press("Run all branches to day")
    assert scenarios(user)[0].days == user.scenario.days > 90
    for name in ("Baseline", "What if 1"):
        user.choose(user.window.branches.branch, name)
        user.settle()
        final_answer(user)
        for index in range(results.chart_choice.count()):
            user.choose(results.chart_choice, results.chart_choice.itemText(index))
            assert results.plot().curves


def test_the_other_branches_get_the_latest_edits_on_request_and_keep_their_own(what_if):
    user = what_if
    type_value(user, "immune_share", 0.97)
    user.choose(user.window.branches.branch, "Baseline")
    set_value(user.editor, "people", 50_000)
    set_value(user.editor, "already_ill", 7)
    assert [each.people for each in scenarios(user)] == [50_000, 200_000]
    user.press("Change the other branches too")
    shared = MEASLES.with_parameters(people=50_000, already_ill=7)
    assert scenarios(user) == [shared, shared.with_typed("immune_share", 0.97)]


def test_a_draft_with_mistakes_stays_with_its_branch(what_if):
    user, drawer = what_if, open_disease(what_if)
    drawer.click("state", next(each.name for each in MEASLES.model.disease.states if each.infectiousness))
    user.type(drawer.field("Infectiousness"), 0)
    draft = user.editor.draft
    assert draft
    user.choose(user.window.branches.branch, "Baseline")
    assert (user.editor.draft, user.scenario) == (None, MEASLES)

    def stay(question):
        assert "What if 1" in question.text()
        question.reject()

    user.answering(user.window.close, stay)
    user.choose(user.window.branches.branch, "What if 1")
    user.editor.rename_branch("Renamed")
    assert user.editor.draft == draft


SHARED_EDITS = {
    "random seed": lambda user: user.click(user.window.setup.dice),
    "grid": lambda user: user.type(user.window.setup.numbers["rows"], 12),
    "last day": lambda user: user.type(user.window.setup.numbers["days"], 50),
    "date of day 0": lambda user: user.type(user.window.setup.start_date, "2020-01-01"),
    "map": lambda user: user.choose(user.window.setup.map, "Abu Dhabi"),
    "model": lambda user: user.choose(user.window.setup.model, "SIRS"),
    "date of day 0 and last day": lambda user: user.press("Align"),
}


def test_an_edit_of_what_branches_share_says_so_first(what_if):
    user = what_if
    user.editor.everywhere("import cases", lambda each: each.but(cases=daily([1, 2, 3])))
    user.show_tab(user.window.lists, "Reported cases")
    before = scenarios(user)
    for words, edit in SHARED_EDITS.items():
        user.unfold()
        edit(user)
        assert f"alone. Branches share their {words}," in user.notice
        user.press("Leave it as it is")
        assert scenarios(user) == before
        edit(user)
        user.press("Change all branches")
        assert scenarios(user)[0] == scenarios(user)[1] != before[0]
        user.key("z", CONTROL)
        user.settle()
    user.click(user.window.setup.dice)
    user.press("Change all branches")
    user.click(user.window.setup.dice)
    assert [each.seed for each in scenarios(user)] == [MEASLES.seed + 2] * 2
