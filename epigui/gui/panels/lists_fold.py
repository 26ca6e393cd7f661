"""The lists beneath the chart, folded away until they are needed."""

from collections.abc import Mapping

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QSizePolicy, QTabWidget, QWidget

from epigui.gui.widgets.layouts import configured
from epigui.gui.widgets.parameter_form import FoldingSection

_TITLE = "Events, probes and reported cases"


class ListsFold(FoldingSection):
    opened = Signal()

    def __init__(self, lists: Mapping[str, QWidget]) -> None:
        tabs = configured(QTabWidget(), documentMode=True, accessibleName="Events and probes")
        for title, page in lists.items():
            tabs.addTab(page, title)
        super().__init__(_TITLE, tabs, unfolded=False)
        self.tabs = tabs
        self.heading.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.heading.toggled.connect(self._follow_heading)
        self._follow_heading(False)

    def open(self, page: QWidget | None = None) -> None:
        if page:
            self.tabs.setCurrentWidget(page)
        self.heading.setChecked(True)

    def fold(self) -> None:
        self.heading.setChecked(False)

    def _follow_heading(self, is_open: bool) -> None:
        policies = QSizePolicy.Policy
        self.setSizePolicy(policies.Preferred, policies.Preferred if is_open else policies.Fixed)
        if is_open:
            self.opened.emit()
