"""The manual in the Help window, used with the mouse and keys on a small manual of the test's own."""

import re
import sys
from collections import defaultdict

import pytest
from PIL import Image
from PySide6.QtCore import QPoint, Qt, QUrl
from PySide6.QtGui import QDesktopServices, QPalette, QTextCursor, QTextDocument
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from epigui.charts.theme import DARK, LIGHT
from epigui.gui.help import help_window, manual
from epigui.gui.help.manual import Address, all_pages
from epigui.gui.help.page_view import MARGIN
from tests.gui.user import LEFT
from tests.support import ROOT

pytestmark = pytest.mark.slow
FILLER = "\n\nA paragraph that takes room." * 60
PAGES = {
    "README.md": "# Manual\n## Guides\n- [Measles](guides/a.md)\n- [Ebola](guides/b.md)",
    "guides/a.md": f"# Measles\n![wide](../wide.png){FILLER}\n\n[On doses](b.md#doses-and-r0) or "
    "[the web](https://example.org/a), or [source](../model.py). <b>No markup</b>, and one dose.",
    "guides/b.md": f"# Ebola{FILLER}\n## Doses, and `R0`\nA dose a day.{FILLER}\n\nThe ring.",
    "model.py": "# A comment, not a heading\nx = a < b\n",
}


@pytest.fixture
def small_manual(tmp_path, monkeypatch):
    (tmp_path / "guides").mkdir()
    for name, text in PAGES.items():
        (tmp_path / name).write_text(text)
    Image.new("RGB", (3000, 1000), "red").save(tmp_path / "wide.png")
    for module in (manual, help_window):
        monkeypatch.setattr(module, "MANUAL", tmp_path)
    manual.read_page.cache_clear()
    yield
    manual.read_page.cache_clear()


@pytest.fixture
def opened(monkeypatch):
    """The addresses that were handed to the desktop."""
    urls = []
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: urls.append(url) or False)
    return urls


def press_f1(user):
    user.key(Qt.Key.Key_F1)
    QApplication.processEvents()
    return user.window.menus.help_window


def place_of(window, text):
    cursor = window.page.document().find(text, 0, QTextDocument.FindFlag.FindCaseSensitively)
    assert not cursor.isNull()
    return QTextCursor(cursor)


def top_of(window, text):
    return window.page.cursorRect(place_of(window, text)).top()


def click_link(window, text):
    page = window.page
    page.verticalScrollBar().setValue(page.verticalScrollBar().value() + top_of(window, text) - 100)
    point = page.cursorRect(place_of(window, text)).center() - QPoint(6, 0)
    QTest.mouseClick(page.viewport(), LEFT, pos=point)


def test_contents_links_anchors_and_the_way_back(small_manual, user, opened):
    window = press_f1(user)
    page = window.page
    assert not window.back.isEnabled()
    (item,) = window.topics.findItems("Measles", Qt.MatchFlag.MatchRecursive)
    QTest.mouseClick(window.topics.viewport(), LEFT, pos=window.topics.visualItemRect(item).center())
    assert "<b>No markup</b>" in page.toPlainText()

    click_link(window, "On doses")
    assert window.topics.currentItem().text(0) == "Ebola"
    assert 0 <= top_of(window, "Doses, and R0") < 30
    QTest.mouseClick(window.back, LEFT)
    assert 0 < top_of(window, "On doses") < page.height()

    assert opened == []
    click_link(window, "the web")
    assert opened == [QUrl("https://example.org/a")]
    assert "https://example.org/a" in window.problem.text()
    click_link(window, "source")
    assert "# A comment, not a heading\nx = a < b" in page.toPlainText()
    assert len(opened) == 1


def test_search_finds_sections_of_all_pages(small_manual, user):
    window = press_f1(user)
    page = window.page
    QTest.keyClicks(window.search, "DOSE")
    text = page.toPlainText()
    assert "2 sections have" in text
    assert text.index("Ebola › Doses, and R0") < text.index("Measles")
    click_link(window, "Measles")
    assert [mark.cursor.selectedText() for mark in page.extraSelections()] == ["dose", "dose"]
    assert 0 < top_of(window, "one dose") < page.height()
    QTest.mouseClick(window.back, LEFT)
    QTest.keyClicks(window.search, " (<i>")
    assert "No section of the manual has “DOSE (<i>”" in page.toPlainText()
    QTest.mouseClick(window.back, LEFT)
    assert window.address == Address("README.md")
    user.type(window.search, "ring")
    assert window.address == Address("guides/b.md", "doses-and-r0")


def test_a_page_follows_the_width_the_screen_and_the_theme(small_manual, user, monkeypatch):
    window = press_f1(user)
    page = window.page
    monkeypatch.setattr(page, "devicePixelRatioF", lambda: 2.0)
    window.open_at("guides/a.md")
    for width in (800, 1100):
        window.resize(width, 600)
        QApplication.processEvents()
        (picture,) = page.pictures_shown()
        assert picture.width() == 2 * (page.viewport().width() - 2 * MARGIN)
        assert picture.height() == pytest.approx(picture.width() / 3, abs=1)
        assert page.horizontalScrollBar().maximum() == 0
    for name, theme in (("dark", DARK), ("light", LIGHT)):
        monkeypatch.setenv("EPIGUI_THEME", name)
        window.setPalette(QPalette(theme.panel))
        QApplication.processEvents()
        assert place_of(window, "On doses").charFormat().foreground().color().name() == theme.accent


@pytest.mark.skipif(sys.platform == "darwin", reason="There a dialog holds back all windows.")
def test_help_can_be_used_while_a_dialog_is_open(small_manual, user):
    window = press_f1(user)

    def click_a_topic(dialog):
        (item,) = window.topics.findItems("Ebola", Qt.MatchFlag.MatchRecursive)
        point = window.topics.viewport().mapTo(window, window.topics.visualItemRect(item).center())
        QTest.mouseClick(
            window.windowHandle(), LEFT, pos=point
        )  # By way of the window, which a dialog can block.
        dialog.reject()

    user.answering(lambda: user.menu("Open"), click_a_topic)
    assert window.address == Address("guides/b.md")


def test_an_example_file_starts_a_project_of_its_own(user):
    def leave_out_the_new_province(dialog):
        user.wait(lambda: dialog.matching)
        assert [each.name for each in dialog.matching.open] == ["Sud Sardegna"]
        user.click(dialog.leave_out)
        user.wait(dialog.accept_button.isEnabled)
        user.click(dialog.accept_button)

    menu = user.window.menus.examples
    (action,) = (each for each in menu.actions() if "italy" in each.text())
    menu.popup(QPoint(20, 20))
    user.answering(
        lambda: QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center()),
        leave_out_the_new_province,
    )
    assert user.scenario.map.name == "Italy"
    assert user.scenario.model.disease.title.startswith("COVID-19")
    assert user.scenario.district_reports.cumulative[-1].sum() == 94_681


def test_the_menu_items_that_the_manual_and_the_window_name_exist(user):
    items = defaultdict(list)
    for preset in ("city", "lesson-herd-immunity"):  # A lesson changes an item's words.
        user.window.documents.open(preset)
        for menu in user.window.menus.all:
            words = (each.iconText().removesuffix("…") for each in menu.actions() if each.text())
            items[menu.menuAction().iconText()] += words
    texts = [section.text for page in all_pages() for section in page.sections]
    texts += [path.read_text(encoding="utf-8") for path in (ROOT / "epigui").rglob("*.py")]
    named = re.findall(rf"({'|'.join(items)}) › (?=(.{{1,60}}))", "\n".join(texts))
    assert len(named) > 10
    assert [(menu, rest) for menu, rest in named if not rest.startswith(tuple(items[menu]))] == []


def test_every_page_of_the_real_manual_fits_and_shows_its_pictures(user):
    window = press_f1(user)
    for each in all_pages():
        window.open_at(each.name)
        assert window.page.toPlainText().startswith(each.title)
        assert window.page.horizontalScrollBar().maximum() < MARGIN, each.name
        assert len(window.page.pictures_shown()) == sum(link.is_picture for link in each.links), each.name
