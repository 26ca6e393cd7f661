"""The lists beneath the chart, folded away until they are needed."""

from collections.abc import Mapping

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QTabWidget, QToolButton, QWidget

from epigui.gui.widgets.layouts import configured, down
from epigui.gui.widgets.look import set_icon

_TITLE = "Events, probes and reported cases"
_ANY_HEIGHT = 2**24 - 1
"""Qt's QWIDGETSIZE_MAX."""


class ListsFold(QWidget):
    opened = Signal()

    def __init__(self, lists: Mapping[str, QWidget]) -> None:
        super().__init__()
        self.heading = configured(
            QToolButton(),
            text=_TITLE,
            accessibleName=_TITLE,
            checkable=True,
            focusPolicy=Qt.FocusPolicy.TabFocus,
            toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon,
        )
        self.heading.setProperty("role", "section")
        self.tabs = configured(QTabWidget(), documentMode=True, accessibleName="Events and probes")
        for title, page in lists.items():
            self.tabs.addTab(page, title)
        down(self.heading, (self.tabs, 1), on=self, spacing=0)
        self.heading.toggled.connect(self._follow_heading)
        self._follow_heading(False)

    def open(self, page: QWidget | None = None) -> None:
        if page:
            self.tabs.setCurrentWidget(page)
        self.heading.setChecked(True)

    def fold(self) -> None:
        self.heading.setChecked(False)

    def _follow_heading(self, is_open: bool) -> None:
        set_icon(self.heading, "chevron-down" if is_open else "chevron-right")
        self.tabs.setVisible(is_open)
        self.setMaximumHeight(_ANY_HEIGHT if is_open else self.heading.sizeHint().height())
        if is_open:
            self.opened.emit()
