"""What is typed is used, or visibly refused. Keys and clicks go by way of the window, as real ones do."""

import datetime

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication, QDialogButtonBox, QLineEdit

import epigui
from epigui.disease.editing_parts import DiseasePart
from epigui.gui.widgets.fields import NumberField
from epigui.gui.widgets.tools import TOOLS
from tests.gui.user import CONTROL, controls_of
from tests.support import scenario_of

ENTER, TAB, ESCAPE = Qt.Key.Key_Return, Qt.Key.Key_Tab, Qt.Key.Key_Escape
WHAT_IF, SAVE, UNDO = ((key, CONTROL) for key in (Qt.Key.Key_B, Qt.Key.Key_S, Qt.Key.Key_Z))
pytestmark = pytest.mark.slow
LAND = (29, 22)


@pytest.fixture
def user(user):
    """With a tool in hand that would paint."""
    user.key("s")
    return user


def day_field(user, tool="quarantine"):
    palette = user.window.map.palette_bar
    if tool in palette.buttons:
        user.point_and_click(palette.buttons[tool])
    else:
        user.pick(palette.more, TOOLS[tool].title)
    QApplication.processEvents()
    return user.window.map.settings.forms[tool].fields["day"]


def saved_once(user, path):
    epigui.save(user.scenario, path)
    user.window.take(path)
    user.settle()
    return path


def edit_cell(user, tree, column, text):
    user.show_tab(user.window.lists, "Events" if tree is user.window.events.list else "Probes")
    QApplication.processEvents()
    cell = tree.visualRect(tree.model().index(0, column))
    user.point_and_click(tree.viewport(), cell.center())
    user.keys(Qt.Key.Key_F2, text)


@pytest.mark.parametrize("ending", ["enter", "tab", "map", "play", "keep", "show both"])
def test_a_what_if_takes_the_name_typed_and_nothing_is_planted(user, ending):
    events, notice = user.scenario.events, user.window.notice
    user.keys(WHAT_IF, "Masks")
    {
        "enter": lambda: user.keys(ENTER, ENTER),
        "tab": lambda: user.keys(TAB),
        "map": lambda: user.click_cell(*LAND),
        "play": lambda: user.point_and_click(user.window.playback_bar.buttons["play"]),
        "keep": lambda: user.point_and_click(notice.buttons[0]),
        "show both": lambda: user.point_and_click(notice.buttons[1]),
    }[ending]()
    assert user.editor.project.names == ["Baseline", "Masks"]
    assert user.scenario.events == events
    assert user.player.playing == (ending == "play")
    assert (user.player.view.comparison == "side-by-side") == (ending == "show both")


def test_a_click_into_the_name_box_leaves_its_proposal_to_be_typed_over(user):
    user.keys(WHAT_IF)
    user.point_and_click(user.window.notice.entry)
    user.keys("Masks", ENTER)
    assert user.editor.project.names == ["Baseline", "Masks"]


def test_a_name_box_that_is_not_typed_in_leaves_undo_painting_and_play_alone(user):
    user.keys(WHAT_IF)
    assert user.window.notice.entry.hasFocus()
    user.keys(UNDO)
    assert user.editor.project.names == ["Baseline"]
    user.keys(WHAT_IF)
    user.click_cell(*LAND)
    assert len(user.scenario.events) == 2
    user.keys(WHAT_IF, " ")
    assert user.player.playing


def test_a_name_that_is_taken_is_asked_for_again_and_escape_gives_up(user):
    user.keys(WHAT_IF, "Baseline", ENTER)
    assert "cannot both be called" in user.notice
    user.keys("Masks", ENTER)
    assert (user.editor.project.names, user.notice) == (["Baseline", "Masks"], "")
    user.window.branches.commands["rename"].trigger()
    user.keys("Other", ESCAPE, "q")
    assert (user.editor.project.names, user.notice) == (["Baseline", "Masks"], "")
    assert user.window.toolbox.tool == "quarantine"
    user.window.branches.commands["rename"].trigger()
    user.keys("Cordon")
    user.point_and_click(user.window.notice.buttons[0])
    assert (user.editor.project.branch.name, len(user.scenario.events), user.notice) == ("Cordon", 1, "")


def test_a_name_outlives_a_message_that_takes_its_place(user):
    user.keys(WHAT_IF, "Masks")
    user.window.notice.say("The export is finished.")
    assert user.editor.project.branch.name == "Masks"


def test_a_tool_paints_on_the_day_or_date_typed(user):
    field = day_field(user)
    for text, day in (("12", 12), ("2009-06-01", 31), ("2 June 2009", 32), ("2009/6/3", 33)):
        user.fill(field, text)
        user.click_cell(*LAND)
        assert user.scenario.events[-1].day == day
    user.fill(user.window.map.settings.forms["quarantine"].fields["end"], "2009-07-01")
    user.click_cell(*LAND)
    assert user.scenario.events[-1].end == 61


def test_a_day_that_is_refused_paints_nothing_and_says_why(user):
    field = day_field(user)
    for text, reason in (
        ("soon", "such as 2009-05-01"),
        ("01/06/2009", "is not a day"),
        ("2009-02-30", "is not a day"),
        ("2009-04-01", "before day 0"),
        ("2011-01-01", "after the last day"),
        ("-3", "cannot be"),
        ("2.5", "cannot be"),
    ):
        user.fill(field, text)
        user.click_cell(*LAND)
        assert reason in user.notice
        assert len(user.scenario.events) == 1
    user.load(user.scenario.but(start_date=None, cases=None))
    user.fill(day_field(user), "2009-06-01")
    user.click_cell(*LAND)
    assert "counts plain days" in user.notice
    assert len(user.scenario.events) == 1


def test_a_setting_goes_to_the_tool_that_it_was_typed_for(user):
    user.fill(user.window.map.settings.brush_size, "9")
    day_field(user, "quarantine")
    assert user.window.toolbox.size != 9
    day_field(user, "seed")
    assert user.window.toolbox.size == 9


def test_saving_takes_in_what_is_being_typed(user, tmp_path):
    path = saved_once(user, tmp_path / "a.epigui")
    user.fill(user.window.setup.numbers["days"], "200")
    user.keys(SAVE)
    user.settle()
    assert epigui.load(path).days == 200
    user.fill(user.window.setup.start_date, "2009-05-02")
    user.keys(SAVE)
    user.settle()
    assert epigui.load(path).start_date == datetime.date(2009, 5, 2)
    edit_cell(user, user.window.events.list, 0, "Index case")
    user.keys(SAVE)
    user.settle()
    assert epigui.load(path).events[0].name == "Index case"


def test_no_shortcut_or_click_hides_a_refusal_or_a_question(user, tmp_path):
    saved_once(user, tmp_path / "a.epigui")
    days = user.window.setup.numbers["days"]
    user.fill(days, "many")
    user.keys(WHAT_IF)
    assert '"many"' in user.notice
    assert user.editor.project.names == ["Baseline"]
    user.keys("-4")
    user.point_and_click(user.window.playback_bar.buttons["play"])
    assert '"-4"' in user.notice
    assert not user.player.playing
    user.scrub(3)
    user.fill(user.window.setup.numbers["seed"], "99")
    user.keys(SAVE)
    user.settle()
    assert "needs a restart" in user.notice


def test_a_click_on_the_map_only_ends_typing_and_escape_drops_it(user):
    days = user.window.setup.numbers["days"]
    user.fill(days, "200")
    user.click_cell(*LAND)
    assert (user.scenario.days, len(user.scenario.events)) == (200, 1)
    user.fill(days, "300")
    user.keys(ESCAPE)
    user.click_cell(*LAND)
    assert (user.scenario.days, days.text(), len(user.scenario.events)) == (200, "200", 2)


def test_closing_asks_about_what_is_being_typed(user, tmp_path):
    saved_once(user, tmp_path / "a.epigui")
    edit_cell(user, user.window.events.list, 0, "Index case")
    user.window.documents.may_close = lambda: not user.editor.modified
    user.window.windowHandle().close()
    assert user.window.isVisible()
    assert user.scenario.events[0].name == "Index case"


def test_an_event_is_redated_by_a_date(user):
    events = user.window.events
    edit_cell(user, events.list, 1, "2009-05-11")
    user.click_cell(*LAND)
    assert [event.day for event in user.scenario.events] == [10]
    user.fill(events.forms["seed"].fields["day"], "2009-05-21")
    user.point_and_click(events.done)
    assert user.scenario.events[0].day == 20
    edit_cell(user, events.list, 1, "soon")
    user.click_cell(*LAND)
    assert "is not a day" in user.notice
    assert events.list.topLevelItem(0).text(1) == "20"


def test_a_probes_name_is_kept_while_the_run_goes_on_and_its_day_takes_no_typing(user):
    user.keys("t")
    user.click_cell(*LAND)
    user.settle()
    probes = user.window.probes.list
    edit_cell(user, probes, 0, "School")
    user.player.seek(150)
    user.settle()
    user.click_cell(*LAND)
    assert [probe.name for probe in user.scenario.probes] == ["School"]
    edit_cell(user, probes, 1, "")
    assert not isinstance(QApplication.focusWidget(), QLineEdit)


def test_the_lists_keys_act_in_the_lists_alone(user):
    edit_cell(user, user.window.events.list, 0, "")
    user.keys(ESCAPE)
    user.point_and_click(user.window.playback_bar.timeline, QPoint(40, 22))
    user.keys(Qt.Key.Key_Delete)
    assert len(user.scenario.events) == 1
    user.keys("q3")
    for cell in ((20, 20), (20, 30), (30, 30)):
        user.click_cell(*cell)
    user.keys(ESCAPE, ENTER)
    assert len(user.scenario.events) == 1  # The polygon was dropped, so Enter began another.


def test_an_experiment_does_not_start_on_a_refused_number(user):
    tab = user.window.experiments
    user.show_tab(user.window.tabs, "Experiments")
    for start in (lambda: user.keys(Qt.Key.Key_F5), lambda: user.point_and_click(tab.start)):
        user.fill(tab.forms["ensemble"].settings.fields["runs"], "lots")
        start()
        assert not tab.runner.running
        assert '"lots"' in user.notice


def test_the_days_of_a_contact_sheet_can_be_corrected(user):
    user.window.menus.actions["Export contact sheet"].trigger()
    user.keys((Qt.Key.Key_A, CONTROL), "0, 7, x", ENTER)
    assert "separated by commas" in user.notice
    assert user.window.notice.entry.hasFocus()
    assert user.window.notice.entry.text() == "0, 7, x"


def refuse_everywhere(user, panel):
    """Type nonsense into each number field, then use a shortcut. Return how many there were."""
    QApplication.processEvents()
    fields = [each for each in controls_of(panel) if isinstance(each, NumberField)]
    for field in fields:
        user.window.notice.hide()
        field.setFocus()  # Some are scrolled out of the pointer's reach.
        user.keys((Qt.Key.Key_A, CONTROL), "zz", WHAT_IF)
        assert '"zz"' in user.notice, field.accessibleName()
        assert len(user.editor.project.branches) == 1, field.accessibleName()
    return len(fields)


def test_every_number_field_of_the_window_refuses_nonsense_aloud(user):
    window = user.window
    assert refuse_everywhere(user, window.setup) > 8
    for tool in ("quarantine", "vaccination", "population"):
        day_field(user, tool)
        assert refuse_everywhere(user, window.map) > 2
    user.show_tab(window.lists, "Reported cases")
    assert refuse_everywhere(user, window.cases) == 1
    window.tabs.setCurrentWidget(window.experiments)
    for kind in window.experiments.forms:
        window.experiments.choose(kind)
        assert refuse_everywhere(user, window.experiments) > 0


def test_the_disease_editor_takes_a_name_before_a_shortcut_and_refuses_nonsense(user):
    tab = user.window.disease
    user.load(scenario_of("city"))
    user.click(user.window.setup.disease.edit)
    user.settle()
    user.point_and_click(
        tab.canvas, tab.canvas.picture.centre_of(DiseasePart("state", "infectious")).toPoint()
    )
    assert refuse_everywhere(user, tab) > 1
    user.fill(tab.inspector.form.fields["Name"], "coughing")
    user.keys(WHAT_IF)
    for branch in user.editor.project.branches:
        assert "coughing" in [state.name for state in branch.scenario.model.disease.states]


def in_fit_dialog(user, act):
    """Act in the dialog, with a library disease and the preset's reports."""
    user.answering(user.window.imports.fit_wanted.emit, lambda dialog: (act(dialog), dialog.reject()))


@pytest.mark.parametrize("ending", [TAB, ENTER])
def test_the_fit_takes_the_dates_typed(user, ending):
    times = user.scenario.cases.times

    def type_dates(dialog):
        user.fill(dialog.people, "900000")
        user.fill(dialog.dates[0], str(times[1]))
        user.keys(ending)
        user.fill(dialog.dates[1], str(times[-2]))
        user.keys(ending)
        assert dialog.isVisible()
        assert [box.text() for box in dialog.dates] == [str(times[1]), str(times[-2])]
        assert dialog.scenario.cases.times == times[1:-1]

    in_fit_dialog(user, type_dates)


def test_the_fit_waits_while_a_date_or_a_place_is_refused(user):
    def type_mistakes(dialog):
        user.fill(dialog.people, "900000")
        for text, reason in (("March", '"March"'), ("2031-01-01", "No report lies within")):
            user.fill(dialog.dates[0], text)
            user.point_and_click(dialog.fit)
            assert reason in dialog.problem.text()
            assert (dialog.isVisible(), dialog.dates[0].text()) == (True, text)
        user.fill(dialog.dates[0], "2009-01-01")
        user.fill(dialog.place.search.box, "Qqqzzz")
        user.point_and_click(dialog.fit)
        assert dialog.isVisible()
        assert "No place matches" in dialog.problem.text()
        user.fill(dialog.place.search.box, "Lubbock")
        user.point_and_click(dialog.fit)
        assert not dialog.isVisible()
        assert "Lubbock" in dialog.scenario.map.name
        assert dialog.scenario.people == 900_000

    in_fit_dialog(user, type_mistakes)


def test_a_new_outbreak_does_not_play_without_the_place_typed(user):
    def type_place(dialog):
        user.fill(dialog.place.search.box, "Qqqzzz")
        user.point_and_click(dialog.answer)
        assert dialog.isVisible()
        assert "No place matches" in dialog.problem.text()
        dialog.reject()

    user.answering(lambda: user.menu("Ask a what-if"), type_place)


def test_a_picture_is_not_saved_at_another_size_than_the_one_typed(user):
    def type_size(dialog):
        user.fill(dialog.fields["width"], "5000")
        user.point_and_click(dialog.save)
        assert dialog.isVisible()
        assert "200" in dialog.problem.text()
        user.keys("wide")
        box = dialog.findChild(QDialogButtonBox)
        user.point_and_click(box.button(QDialogButtonBox.StandardButton.Cancel))
        assert not dialog.isVisible()

    user.answering(lambda: user.menu("Export chart"), type_size)


def test_a_first_year_that_is_no_year_is_refused(user, tmp_path):
    path = tmp_path / "no_year.csv"
    path.write_text("date,cases\n" + "".join(f"{day} Mar,{day}\n" for day in range(1, 20)))

    def type_years(dialog):
        for text, is_year in (("last", False), ("20", False), ("2020", True)):
            user.wait(lambda: not dialog.working)
            QApplication.processEvents()
            user.fill(dialog.fields["year"], text)
            user.keys(TAB)
            user.wait(lambda: not dialog.working)
            assert dialog.fields["year"].text() == text
            assert dialog.accept_button.isEnabled() == is_year
            assert ("First year cannot be" in dialog.problem.text()) != is_year
        assert dialog.cases.times[0] == datetime.date(2020, 3, 1)
        dialog.reject()

    user.answering(lambda: user.drop(path), type_years)
