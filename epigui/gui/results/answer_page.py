"""Lays out a table and a chart: side by side or, if the branches need the width, one above the other."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QSizePolicy, QWidget

from epigui.gui.results.figure_table import FigureTable
from epigui.gui.widgets.figure_view import FigureView
from epigui.gui.widgets.layouts import across, down, scrolling
from epigui.gui.widgets.look import label

_NARROWEST_CHART = 380
_LOWEST_CHART = 200
_CHART_BENEATH = 320
_GAP = 12


class AnswerPage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.table = FigureTable()
        self.words = label(wrap=True)
        self.words.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.hint = label(role="card", wrap=True)
        self.caption = label(role="faint", wrap=True)
        self.figure = FigureView()
        self.footnote = label(role="faint", wrap=True)
        self.figure.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        body = QWidget()
        chart = down(self.words, self.hint, self.caption, (self.figure, 1), spacing=8)
        self._both = across(self.table, (chart, 1), on=body, spacing=_GAP)
        self._area = scrolling(body)
        down((self._area, 1), self.footnote, on=self, spacing=6)
        self.figure.chart.viewport().installEventFilter(self)

    def arrange(self) -> None:
        """Call it once the table has new figures."""
        beside = self.width() - _NARROWEST_CHART - _GAP
        if self.table.isHidden() or self.table.width_needed(stacked=True) <= beside:
            self._both.setDirection(QBoxLayout.Direction.LeftToRight)
            self.table.setMinimumSize(self.table.fit_into(beside).width(), 0)
            self.figure.setMinimumHeight(_LOWEST_CHART)
        else:
            whole = self.width() - self._area.verticalScrollBar().sizeHint().width()
            self._both.setDirection(QBoxLayout.Direction.TopToBottom)
            self.table.setMinimumSize(0, self.table.fit_into(whole).height())
            self.figure.setMinimumHeight(_CHART_BENEATH)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """While the page scrolls, the wheel must not stick at the chart, which it otherwise zooms."""
        bar = self._area.verticalScrollBar()
        if event.type() == QEvent.Type.Wheel and bar.isVisible():
            bar.event(event)
            return True
        return False

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.arrange()
