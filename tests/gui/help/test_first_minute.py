"""Hints, the gallery, Help, and use without a mouse."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
)

from epigui.files.designs import DESIGNS
from epigui.files.presets import all_presets
from epigui.models.registry import all_models
from tests.gui.user import CONTROL, LEFT, controls_of
from tests.support import MODELS

pytestmark = pytest.mark.slow


def test_hints_follow_what_the_user_does(open_window, tmp_path):
    user = open_window()
    guide = user.window.guide
    assert "not a forecast" in guide.message.text()
    user.key(Qt.Key.Key_Space)
    user.wait(lambda: user.player.day > 10)
    user.key(Qt.Key.Key_Space)
    user.settle()
    assert guide.current == "paint"
    assert "teaching" not in guide.message.text()
    user.click(user.window.map.palette_bar.buttons["seed"])
    user.drag((28, 20))
    assert guide.current == "quarantine"
    user.key("q")
    user.drag((24, 9), (26, 12))
    assert guide.current == "rewind"
    user.scrub(3)
    assert guide.current == "export"
    user.answering(lambda: user.menu("Export run as CSV"), tmp_path / "a.csv")
    assert not guide.isVisible()
    assert not open_window().window.guide.isVisible()


def test_a_hint_does_not_stay_once_the_user_has_moved_on(user):
    guide = user.window.guide
    user.key(Qt.Key.Key_Space)
    user.wait(lambda: user.player.day > 10)
    user.key(Qt.Key.Key_Space)
    user.settle()
    assert guide.current == "paint"
    user.key("v")
    assert guide.current == "quarantine"
    user.scrub(3)
    assert guide.current == "export"


def test_hints_can_be_dismissed_and_brought_back(user):
    guide = user.window.guide
    user.click(guide.dismiss)
    assert guide.current == "paint"
    user.show_tab(user.window.tabs, "Studies")
    assert not guide.isVisible()
    user.show_tab(user.window.tabs, "Map")
    user.menu("Show the hints again")
    assert guide.isVisible()
    assert guide.current == "play"


def test_the_gallery_opens_a_preset(user):
    def click_card(gallery):
        (item,) = gallery.cards.findItems("Three seeds", Qt.MatchFlag.MatchExactly)
        gallery.cards.scrollToItem(item)
        QTest.mouseClick(gallery.cards.viewport(), LEFT, pos=gallery.cards.visualItemRect(item).center())

    def use_keys(gallery):
        QTest.keyClick(gallery.cards, Qt.Key.Key_Right)
        QTest.keyClick(gallery.cards, Qt.Key.Key_Return)

    user.answering(lambda: user.click(user.window.setup.gallery), click_card)
    assert user.scenario.model.name == "sis"
    user.answering(lambda: user.key("g", CONTROL), use_keys)
    assert user.scenario.title == [each.title for each in all_presets().values() if each.question][1]


def test_each_preset_has_a_picture_and_a_sentence(qapp):
    for preset in all_presets().values():
        assert QImage(str(preset.picture)).width() > 200, "run packaging/make_pictures.py"
        assert 20 < len(preset.sentence) < 120


def test_help_explains_the_open_model(user):
    for name in MODELS:
        model = all_models()[name]
        user.window.documents.open(name)
        user.key(Qt.Key.Key_F1, Qt.KeyboardModifier.ShiftModifier)
        page = user.window.menus.help_window.page
        assert all(text in page.toPlainText() for text in (model.citation, *model.rule))
        picture = page.pictures_shown()[0].toImage()
        colours = {
            picture.pixelColor(x, y).name() for x in range(picture.width()) for y in range(picture.height())
        }
        assert {each.source.colour for each in model.diagram} <= colours
    user.menu("Shortcuts")
    assert "Ctrl+B\nWhat if" in page.toPlainText()


def screens(user):
    window = user.window
    for model in MODELS:
        window.documents.open(model)
        user.settle()
        for button in window.setup.findChildren(QAbstractButton):
            if button.property("role") == "section" and button.isVisible() and not button.isChecked():
                user.click(button)
        for action in window.toolbox.tool_actions.values():
            action.trigger()
            yield
    window.lists_fold.open()
    for index in range(window.lists.count()):
        window.lists.setCurrentIndex(index)
        yield
    window.tabs.setCurrentWidget(window.experiments)
    for kind in DESIGNS:
        window.experiments.choose(kind)
        yield
    window.tabs.setCurrentWidget(window.studies)
    yield
    window.show_start_page()
    yield


def test_every_control_has_a_name_and_is_reached_by_tab(user):
    nameless, unreached = set(), set()
    for _ in screens(user):
        QApplication.processEvents()
        reached = set()
        controls_of(user.window)[0].setFocus()
        while (focused := user.window.focusWidget()) not in reached:
            reached.add(focused)
            QTest.keyClick(focused, Qt.Key.Key_Tab)
        for control in controls_of(user.window):
            name = control.accessibleName() or (isinstance(control, QAbstractButton) and control.text())
            where = f"{type(control).__name__} {name} in {type(control.parent()).__name__}"
            if not name:
                nameless.add(where)
            if control not in reached:
                unreached.add(where)
    assert (nameless, unreached) == (set(), set())


def test_layout_and_folders_are_remembered(open_window, tmp_path):
    first = open_window()
    first.window.workspace.splitters["simulator"].setSizes([650, 420])
    sizes = first.window.workspace.splitters["simulator"].sizes()
    first.answering(lambda: first.menu("Export run as CSV"), tmp_path / "a.csv")
    first.window.close()
    second = open_window()
    assert second.window.workspace.splitters["simulator"].sizes() == pytest.approx(sizes, abs=3)

    def look(dialog):
        assert dialog.directory().path() == tmp_path.as_posix()
        dialog.reject()

    second.answering(lambda: second.menu("Export run as CSV"), look)
