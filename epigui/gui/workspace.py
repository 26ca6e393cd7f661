"""Lays out the full window's panels, and remembers their sizes."""

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtWidgets import QSplitter, QTabWidget, QWidget

from epigui.gui import preferences
from epigui.gui.panels.lists_fold import ListsFold
from epigui.gui.widgets.layouts import configured, down

_SETUP_WIDTH = 300
_CHARTS_WIDTH = 360
_NARROWEST_CHARTS = 330
_LISTS_HEIGHT = 250


def _splitter(*parts: tuple[QWidget, int]) -> QSplitter:
    """Puts widgets side by side, each with its stretch."""
    splitter = QSplitter(childrenCollapsible=False)
    for index, (widget, stretch) in enumerate(parts):
        splitter.addWidget(widget)
        splitter.setStretchFactor(index, stretch)
    return splitter


class WindowWorkspace(QWidget):
    """The setup panel is at the left of the tabs. The first tab has the map, and the charts above the lists."""

    def __init__(
        self, setup: QWidget, map_panel: QWidget, charts: QWidget, lists: ListsFold, bar: QWidget
    ) -> None:
        super().__init__()
        right = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        right.addWidget(charts)
        right.addWidget(lists)
        right.setMinimumWidth(_NARROWEST_CHARTS)
        simulator = _splitter((map_panel, 1), (right, 0))
        self.tabs = configured(QTabWidget(), documentMode=True, accessibleName="Map, experiments and studies")
        self.map_tab = simulator
        self.tabs.addTab(simulator, "Map")
        columns = _splitter((setup, 0), (self.tabs, 1))
        down((columns, 1), bar, on=self, spacing=0)
        self.splitters = {"columns": columns, "simulator": simulator, "right": right}
        lists.opened.connect(self._make_room_for_lists)

    def restore_layout(self) -> None:
        """Gives the window and the panels the sizes that they last had, or else sizes that suit the screen."""
        window = self.window()
        room = window.screen().availableSize()
        window.resize(min(1500, room.width()), min(900, room.height() - 30))
        tabs_width = window.width() - _SETUP_WIDTH
        self.splitters["columns"].setSizes([_SETUP_WIDTH, tabs_width])
        self.splitters["simulator"].setSizes([tabs_width - _CHARTS_WIDTH, _CHARTS_WIDTH])
        stored = preferences.settings()
        if isinstance(geometry := stored.value("layout/window"), QByteArray):
            window.restoreGeometry(geometry)
        for name, splitter in self.splitters.items():
            if isinstance(state := stored.value(f"layout/{name}"), QByteArray):
                splitter.restoreState(state)

    def remember_layout(self) -> None:
        stored = preferences.settings()
        stored.setValue("layout/window", self.window().saveGeometry())
        for name, splitter in self.splitters.items():
            stored.setValue(f"layout/{name}", splitter.saveState())

    def _make_room_for_lists(self) -> None:
        splitter = self.splitters["right"]
        height = min(_LISTS_HEIGHT, splitter.height() // 3)
        splitter.setSizes([splitter.height() - height, height])
