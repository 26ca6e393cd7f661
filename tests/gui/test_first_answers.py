"""From the start page to a briefing, in a window of 1280 x 720, with every action counted."""

import html
import re
import shutil

import pytest
from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QWindow
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QLineEdit

from epigui.experiments.answer.sentences import in_words
from epigui.experiments.what_ifs.draws import posterior_values
from epigui.locations import RESOURCES
from tests.gui.control_count import count_controls
from tests.gui.project.test_imports import ready
from tests.gui.user import LEFT

pytestmark = pytest.mark.slow

SIZE = (1280, 720)
RELEASED_CONTROLS = 69
"""What `count_controls` finds on the `city` preset at commit 217dd79."""


class Newcomer(QObject):
    """Counts each press of the mouse that reaches a window, and each field typed, on top of the click into it."""

    def __init__(self, user):
        super().__init__()
        self.user = user
        self.actions = 0

    def eventFilter(self, watched, event):
        if event.type() == QEvent.Type.MouseButtonPress and isinstance(watched, QWindow):
            self.actions += 1
        return False

    def click(self, widget, point=None):
        """It must be in view, with nothing over it."""
        QApplication.processEvents()
        window = widget.window()
        point = point or widget.rect().center()
        under = window.childAt(widget.mapTo(window, point))
        assert under is widget or widget.isAncestorOf(under)
        assert window.width() <= SIZE[0]
        assert window.height() <= SIZE[1]
        window.windowHandle().installEventFilter(self)
        if window.windowType() == Qt.WindowType.Popup:
            QTest.mouseMove(window.windowHandle(), widget.mapTo(window, point))
            QTest.mouseClick(window.windowHandle(), LEFT, pos=widget.mapTo(window, point))
        else:
            self.user.point_and_click(widget, point)

    def press(self, text, within):
        buttons = within.findChildren(QAbstractButton)
        self.click(next(each for each in buttons if each.isVisible() and text.lower() in each.text().lower()))

    def type(self, field, text):
        self.click(field)
        self.user.keys((Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier), text)
        self.actions += 1

    def pick(self, view, text):
        model = view.model()
        rows = (model.index(row, 0) for row in range(model.rowCount()))
        self.click(view.viewport(), view.visualRect(next(row for row in rows if text in row.data())).center())

    def choose(self, box, text):
        self.click(box)
        self.pick(box.view(), text)

    def drop(self, path):
        self.user.drop(path)
        self.actions += 1

    def save_briefing(self, path):
        def name_it(dialog):
            self.type(dialog.findChild(QLineEdit, "fileNameEdit"), str(path))
            if popup := QApplication.activePopupWidget():  # The names that it suggests.
                popup.hide()
            self.press("Save", dialog)

        self.user.answering(lambda: self.press("briefing", self.user.window), name_it)


@pytest.fixture
def newcomer(user):
    user.window.resize(*SIZE)
    user.window.show_start_page(with_way_back=False)
    return Newcomer(user)


def text_of(path):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", "", path.read_text(encoding="utf-8"))).split())


def test_the_measles_question_ends_in_a_briefing_within_20_actions(user, newcomer, tmp_path):
    window = user.window

    def ask(dialog):
        newcomer.pick(dialog.diseases, "Measles")
        newcomer.type(dialog.place.search.box, "Lubbock")
        newcomer.type(dialog.fields["first_cases"], "3")
        newcomer.type(dialog.fields["immune_share"], "92")
        newcomer.choose(dialog.response.choice, "Vaccinate all ages")
        newcomer.press("Answer", dialog)

    user.answering(lambda: newcomer.click(window.start_page.what_if), ask)
    user.wait(lambda: not window.answers.working)
    answer = window.answers.answer
    newcomer.save_briefing(tmp_path / "measles.html")

    assert 10 < newcomer.actions <= 20
    assert window.windowTitle().startswith("Measles in Lubbock: No response or Vaccinate all ages alike?")
    nothing, drive = answer.branches
    assert nothing.scenario.parameters.immune_share == 0.92
    assert user.player.frame.result.table["cumulative_infections"][0] == 3
    assert drive.figure("doses").low > 0 == len(nothing.scenario.events) - 1
    assert drive.averted(nothing, "infections").high > 1000
    text = text_of(tmp_path / "measles.html")
    assert "Lubbock" in text
    assert all(" ".join(sentence.split()) in text for sentence in in_words(answer))


def test_a_dropped_case_file_ends_in_a_briefing_with_its_forecast_within_25_actions(user, newcomer, tmp_path):
    window = user.window
    path = tmp_path / "bulletins.csv"  # A name that gives no hints.
    shutil.copy(RESOURCES / "outbreaks" / "sars_2003_beijing.csv", path)

    def fit(dialog):
        newcomer.choose(dialog.disease, "SARS")
        newcomer.type(dialog.people, "14,000,000")
        newcomer.type(dialog.reported, "80")
        newcomer.type(dialog.dates[1], "15 May 2003")
        newcomer.press("Fit", dialog)

    user.answering(
        lambda: newcomer.drop(path), lambda dialog: newcomer.press("Next", ready(user, dialog)), fit
    )
    user.wait(window.experiments.briefing.isVisible)
    newcomer.save_briefing(tmp_path / "forecast.html")

    assert 10 < newcomer.actions <= 25
    outcome = user.editor.experiments["fit"].outcome
    assert user.scenario.parameters.r0 == pytest.approx(outcome.parameters["r0"].estimate, rel=1e-3)
    assert user.scenario.cases.reporting_fraction == 0.8
    assert "r0" in [each.name for each in posterior_values(user.scenario)]
    assert window.answers.answer.draws_values
    text = text_of(tmp_path / "forecast.html")
    assert "forecast" in text.lower()
    assert "22 May" in text


def test_a_citys_first_screen_has_at_most_two_thirds_of_the_released_controls(user, newcomer):
    window = user.window
    window.documents.open("city")
    user.settle()
    user.wait(lambda: not window.answers.working)
    assert window.size().toTuple() == SIZE
    assert window.setup.model.isVisible()
    assert count_controls(window) <= RELEASED_CONTROLS * 2 / 3
