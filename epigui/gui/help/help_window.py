"""The Help window: the manual, and the pages that are made from the running app."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QEvent, Qt, QUrl
from PySide6.QtGui import QDesktopServices, QImage, QKeySequence, QShortcut
from PySide6.QtWidgets import QDialog, QLineEdit, QMenu, QTreeWidget, QTreeWidgetItem, QWidget

from epigui.charts.plots.diagrams import diagram_image
from epigui.files.descriptions import disease_description
from epigui.gui.help import generated_pages
from epigui.gui.help.manual import FRONT_PAGE, Address, address_of, contents, is_web_link, read_page
from epigui.gui.help.manual_search import pattern_for, results_page, search_manual
from epigui.gui.help.page_view import PageView
from epigui.gui.project.editor import Editor
from epigui.gui.widgets.layouts import across, configured, down
from epigui.gui.widgets.look import current_theme, icon_button, label, refresh_icons
from epigui.locations import MANUAL
from epigui.models.registry import all_models

SHORTCUTS = "Shortcuts"
ABOUT = "About EpiGUI"
PICTURE_SCALE = 2
"""The manual's pictures are taken at 200 %."""
_SEARCH = "Search"
_DIAGRAM_WIDTH = 640
_PAGE_ROLE = Qt.ItemDataRole.UserRole


@dataclass
class _Visit:
    address: Address
    query: str = ""
    """The search that led here."""
    scroll: int | None = None
    """Where the reader left the page."""


class HelpWindow(QDialog):
    """It has no parent, so that it can lie behind the main window, and be read while a dialog is open."""

    def __init__(self, main: QWidget, menus: Sequence[QMenu], editor: Editor) -> None:
        super().__init__(None, Qt.WindowType.Window)
        self.setAttribute(Qt.WidgetAttribute.WA_QuitOnClose, False)
        main.destroyed.connect(self.close)
        self._visits: list[_Visit] = []
        self._editor = editor
        self._models = {model.title: model for model in all_models().values()}
        self._generated: dict[str, Callable[[], str]] = {
            SHORTCUTS: partial(generated_pages.shortcuts_page, menus),
            ABOUT: generated_pages.about_page,
        }
        self.setWindowTitle("EpiGUI Help")
        self.back = icon_button("arrow-left", "Back (Alt+Left)", self._go_back)
        self.search = configured(
            QLineEdit(), accessibleName="Search", placeholderText="Search the manual", clearButtonEnabled=True
        )
        self.topics = configured(
            QTreeWidget(), accessibleName="Contents", headerHidden=True, indentation=12, fixedWidth=270
        )
        self._items: dict[str, QTreeWidgetItem] = {}
        self._list_topics()
        self.page = configured(PageView(), minimumWidth=420)
        self.problem = configured(label(role="error", wrap=True), visible=False)
        self.problem.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        across(
            down(across(self.back, self.search), self.topics),
            (down((self.page, 1), self.problem), 1),
            on=self,
            margins=(8, 8, 8, 8),
            spacing=8,
        )
        self.resize(min(1180, main.width() - 60), min(860, main.height() - 40))
        self.topics.currentItemChanged.connect(self._open_topic)
        self.search.textEdited.connect(self._search)
        self.search.returnPressed.connect(self._open_first_hit)
        self.page.anchorClicked.connect(self._follow_link)
        QShortcut(QKeySequence("Alt+Left"), self).activated.connect(self._go_back)
        QShortcut(QKeySequence("Ctrl+F"), self).activated.connect(self._focus_search)
        editor.changed.connect(self._follow_model)
        self._follow_model()

    @property
    def address(self) -> Address:
        return self._visits[-1].address

    def open_at(self, page: str) -> None:
        """`page` is a page of the manual, such as tutorials/what-if.md, or a topic's title, such as a model's."""
        self.setWindowState(self.windowState() & ~Qt.WindowState.WindowMinimized)
        self.show()
        self.raise_()
        self.activateWindow()
        self._go_to(Address(page))
        self.page.setFocus()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self._visits:
            refresh_icons(self)
            self._refresh()

    def _list_topics(self) -> None:
        self._add_topic(self.topics.invisibleRootItem(), FRONT_PAGE, "Contents")
        bold = self.font()
        bold.setBold(True)
        groups = contents() | {
            "The models": {title: title for title in self._models},
            "This app": {title: title for title in self._generated},
        }
        for heading, pages in groups.items():
            if not pages:
                continue
            group = QTreeWidgetItem(self.topics, [heading])
            group.setFlags(Qt.ItemFlag.ItemIsEnabled)
            group.setFont(0, bold)
            for page, title in pages.items():
                self._add_topic(group, page, title)
        self.topics.expandAll()
        self.topics.setStyleSheet("QTreeView::item { padding: 2px 0; }")

    def _add_topic(self, group: QTreeWidgetItem, page: str, title: str) -> None:
        item = QTreeWidgetItem(group, [title])
        item.setData(0, _PAGE_ROLE, page)
        self._items.setdefault(page, item)

    def _open_topic(self, item: QTreeWidgetItem | None) -> None:
        page = item and item.data(0, _PAGE_ROLE)
        if page and self._visits and page != self.address.page:
            self._go_to(Address(page))

    def _follow_link(self, url: QUrl) -> None:
        target = url.toString(QUrl.ComponentFormattingOption.FullyEncoded)
        if not is_web_link(target):
            visit = self._visits[-1]
            query = visit.query if visit.address.page == _SEARCH else ""
            self._go_to(address_of(target, visit.address.page), query)
        elif not QDesktopServices.openUrl(url):
            self.problem.setText(f"No browser could be started. The address is {target}")
            self.problem.show()

    def _focus_search(self) -> None:
        self.search.setFocus()
        self.search.selectAll()

    def _search(self, query: str) -> None:
        """Each letter that is typed replaces the results, so that one step back leaves them."""
        if self.address.page != _SEARCH:
            if query.strip():
                self._go_to(Address(_SEARCH), query)
        elif query.strip():
            self._visits[-1] = _Visit(Address(_SEARCH), query)
            self._show_visit()
        else:
            self._go_back()

    def _open_first_hit(self) -> None:
        query = self.search.text()
        if query.strip() and (hits := search_manual(query)):
            self._go_to(Address(hits[0].page.name, hits[0].section.anchor), query)

    def _go_to(self, address: Address, query: str = "") -> None:
        if self._visits and self.address == address:
            self._visits.pop()
        elif self._visits:
            self._visits[-1].scroll = self.page.verticalScrollBar().value()
        self._visits.append(_Visit(address, query))
        self._show_visit()

    def _go_back(self) -> None:
        if len(self._visits) > 1:
            self._visits.pop()
            self._show_visit()

    def _refresh(self) -> None:
        self._visits[-1].scroll = self.page.verticalScrollBar().value()
        self._show_visit()

    def _follow_model(self) -> None:
        """An edit of the disease shows on its page at once."""
        model = self._editor.scenario.model
        if self._models.get(model.title) != model:
            self._models[model.title] = model
            if self.isVisible() and self.address.page == model.title:
                self._refresh()

    def _show_visit(self) -> None:
        visit = self._visits[-1]
        page, anchor = visit.address
        self.problem.hide()
        self.back.setEnabled(len(self._visits) > 1)
        if self.search.text() != visit.query:
            self.search.setText(visit.query)
        if page in self._items:
            self.topics.setCurrentItem(self._items[page])
        else:
            self.topics.selectionModel().clear()
        if page == _SEARCH:
            self.page.show_page(results_page(visit.query), {})
        elif page in self._generated:
            self.page.show_page(self._generated[page](), {})
        elif page in self._models:
            self._show_model(page)
        else:
            self._show_manual_page(page)
        self.page.scrollToAnchor(anchor)
        if visit.query and page != _SEARCH:
            self.page.mark(pattern_for(*visit.query.split()))
        if visit.scroll is not None:
            self.page.verticalScrollBar().setValue(visit.scroll)

    def _show_manual_page(self, name: str) -> None:
        page = read_page(name)
        pictures = {}
        for link in page.links:
            if link.is_picture:
                picture = QImage(str(MANUAL / address_of(link.target, name).page))
                picture.setDevicePixelRatio(PICTURE_SCALE)
                pictures[link.target] = picture
        self.page.show_page(page.html(), pictures)

    def _show_model(self, title: str) -> None:
        model = self._models[title]
        pictures = {}
        if model.diagram:
            pictures[generated_pages.DIAGRAM] = diagram_image(
                model.diagram, _DIAGRAM_WIDTH, current_theme(), self.devicePixelRatioF()
            )
        scenario = self._editor.scenario
        description = disease_description(scenario) if scenario.model == model else ""
        self.page.show_page(generated_pages.model_page(model, description), pictures)
