"""The answer's figures under headings, with a column for each branch."""

from collections.abc import Sequence
from itertools import count

from PySide6.QtCore import QPointF, QRect, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter
from PySide6.QtWidgets import (
    QHeaderView,
    QSizePolicy,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableWidget,
    QTableWidgetItem,
)

from epigui.charts.legend import Entry, paint_mark
from epigui.charts.plots.answer_plots import branch_style
from epigui.charts.theme import branch_colour
from epigui.experiments.answer.table import CHANCE, CHANCE_OVER_BEDS, FigureGroup
from epigui.gui.widgets.layouts import configured
from epigui.gui.widgets.look import current_theme, tip
from epigui.gui.widgets.tables import Index

_HELP = {
    CHANCE: "The share of the runs. Its interval says how well so many runs determine it.",
    CHANCE_OVER_BEDS: "The share of the runs in which, on some day, more people need a bed than there are beds.",
    "infections": "Everybody who is infected, whether or not they fall ill or are reported.",
    "infections_averted": "The first branch's infections less this one's, run by run. So it need not be the "
    "difference of the two medians. Below 0, the branch adds infections.",
    "peak_day": "The day on which most are ill.",
    "days_over_beds": "Days on which more people need a bed than there are beds.",
    "person_days_restricted": "Each day, those who live in a quarantine zone in force; or everybody, while a "
    "change lowers contacts or movement. An intervention counts the share of people that it keeps from their "
    "usual day.",
    "doses": "Those that Vaccinate gives; and for painted zones, their people times their coverage, in each round.",
}
_TEXTS = Qt.ItemDataRole.UserRole
_MARGIN = 8
_GAP = 5
_MARK_WIDTH = 31
_WIDEST_NAME = 150
_WIDEST_LABEL = 220


def _smaller(font: QFont) -> QFont:
    result = QFont(font)
    result.setPointSizeF(0.9 * font.pointSizeF())
    return result


def _on_two_lines(name: str, metrics: QFontMetrics) -> str:
    """Breaks a long name at the space that leaves it narrowest. A line that is still too long is cut short."""
    lines = [name]
    spaces = [index for index, letter in enumerate(name) if letter == " "]
    if spaces and metrics.horizontalAdvance(name) > _WIDEST_NAME:
        halves = ([name[:index], name[index + 1 :]] for index in spaces)
        lines = min(halves, key=lambda pair: max(map(metrics.horizontalAdvance, pair)))
    return "\n".join(metrics.elidedText(line, Qt.TextElideMode.ElideMiddle, _WIDEST_NAME) for line in lines)


class _Headings(QHeaderView):
    """Flat, and with each branch's line before its name."""

    def __init__(self, orientation: Qt.Orientation, table: QTableWidget) -> None:
        super().__init__(orientation, table)
        self.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.setMinimumSectionSize(1)
        self._indent = _MARGIN + (_MARK_WIDTH if orientation == Qt.Orientation.Horizontal else 0)

    def _content(self, section: int) -> tuple[str, QFont]:
        text = self.model().headerData(section, self.orientation())
        font = self.model().headerData(section, self.orientation(), Qt.ItemDataRole.FontRole)
        font = font or self.font()
        if self.orientation() == Qt.Orientation.Horizontal:
            return _on_two_lines(str(text), QFontMetrics(font)), font
        return str(text), font

    def sectionSizeFromContents(self, section: int) -> QSize:
        text, font = self._content(section)
        return QFontMetrics(font).size(0, text) + QSize(self._indent + _GAP, 10)

    def paintSection(self, painter: QPainter, area: QRect, section: int) -> None:
        theme = current_theme()
        text, font = self._content(section)
        is_branch = self.orientation() == Qt.Orientation.Horizontal
        painter.fillRect(area, QColor(theme.panel if font.bold() and not is_branch else theme.paper))
        if is_branch:
            entry = Entry("", branch_colour(section), branch_style(section))
            paint_mark(painter, QPointF(area.left() + _MARGIN, area.center().y() + 1), entry, theme)
        painter.setFont(font)
        painter.setPen(QColor(theme.ink))
        painter.drawText(area.adjusted(self._indent, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, text)


class _Figures(QStyledItemDelegate):
    """Paints an estimate, and its interval fainter: beside it or, where room is short, beneath it."""

    def __init__(self, table: "FigureTable") -> None:
        super().__init__(table)
        self._table = table

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        table = self._table
        theme = current_theme()
        cell = table.visualRect(index)
        if (texts := index.data(_TEXTS)) is None:
            painter.fillRect(cell, QColor(theme.panel))
            return
        estimate, interval = texts
        first = cell.adjusted(_MARGIN, 0, 0, 0)
        second = first.adjusted(table.fontMetrics().horizontalAdvance(estimate) + _GAP, 1, 0, 0)
        if table.is_stacked and interval:
            second = QRect(first.left(), cell.center().y(), first.width(), cell.height() // 2)
            first = second.translated(0, 2 - second.height())
        font = table.font()
        font.setItalic(table.is_provisional)
        painter.save()
        painter.setFont(font)
        painter.setPen(QColor(theme.ink))
        painter.drawText(first, Qt.AlignmentFlag.AlignVCenter, estimate)
        painter.setFont(_smaller(font))
        painter.setPen(QColor(theme.faint_ink))
        painter.drawText(second, Qt.AlignmentFlag.AlignVCenter, interval)
        painter.restore()


class FigureTable(QTableWidget):
    def __init__(self) -> None:
        super().__init__()
        configured(
            self,
            accessibleName="The branches side by side",
            editTriggers=QTableWidget.EditTrigger.NoEditTriggers,
            selectionMode=QTableWidget.SelectionMode.NoSelection,
            horizontalScrollMode=QTableWidget.ScrollMode.ScrollPerPixel,
            verticalScrollMode=QTableWidget.ScrollMode.ScrollPerPixel,
            tabKeyNavigation=False,
            cornerButtonEnabled=False,
            showGrid=False,
            styleSheet="QHeaderView, QTableCornerButton::section { background: palette(base); border: none; }",
            itemDelegate=_Figures(self),
        )
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)
        self.is_stacked = False
        self.is_provisional = False
        self.setHorizontalHeader(_Headings(Qt.Orientation.Horizontal, self))
        self.setVerticalHeader(_Headings(Qt.Orientation.Vertical, self))
        self.horizontalHeader().setStretchLastSection(True)

    def show_groups(self, names: Sequence[str], groups: Sequence[FigureGroup], is_provisional: bool) -> None:
        self.is_provisional = is_provisional
        configured(self, rowCount=sum(1 + len(each.rows) for each in groups), columnCount=len(names))
        for column, name in enumerate(names):
            self.setHorizontalHeaderItem(column, self._heading(name, 2 * _WIDEST_NAME, bold=True))
        indices = count()
        for title, rows in groups:
            self._put_row(next(indices), self._heading(title, _WIDEST_LABEL, bold=True), [None] * len(names))
            for row in rows:
                heading = self._heading(row.label, _WIDEST_LABEL)
                heading.setToolTip(tip(_HELP.get(row.key, row.label)))
                self._put_row(next(indices), heading, row.texts())

    def _heading(self, text: str, width: int, bold: bool = False) -> QTableWidgetItem:
        font = self.font()
        font.setBold(bold)
        one_line = " ".join(text.split())
        item = QTableWidgetItem(QFontMetrics(font).elidedText(one_line, Qt.TextElideMode.ElideMiddle, width))
        item.setFont(font)
        item.setToolTip(tip(text))
        return item

    def _put_row(self, row: int, heading: QTableWidgetItem, cells: Sequence[tuple[str, str] | None]) -> None:
        self.setVerticalHeaderItem(row, heading)
        for column, texts in enumerate(cells):
            item = QTableWidgetItem()
            if texts:
                shown = texts[0] or "–", texts[1] and f"({texts[1]})"
                item.setText(" ".join(shown).strip())
                item.setData(_TEXTS, shown)
            self.setItem(row, column, item)

    def _texts(self, row: int, column: int) -> tuple[str, str] | None:
        item = self.item(row, column)
        texts: tuple[str, str] | None = item.data(_TEXTS) if item else None
        return texts

    def _column_width(self, column: int, stacked: bool) -> int:
        small = QFontMetrics(_smaller(self.font()))
        widths = [self.horizontalHeader().sectionSizeHint(column)]
        for estimate, interval in filter(None, (self._texts(row, column) for row in range(self.rowCount()))):
            parts = self.fontMetrics().horizontalAdvance(estimate), small.horizontalAdvance(interval)
            widths.append((max(parts) if stacked else sum(parts) + _GAP) + 2 * _MARGIN)
        return max(widths)

    def sizeHint(self) -> QSize:
        return self.minimumSize()

    def width_needed(self, stacked: bool) -> int:
        around = self.verticalHeader().sizeHint().width() + self.verticalScrollBar().sizeHint().width() + 4
        return around + sum(self._column_width(each, stacked) for each in range(self.columnCount()))

    def fit_into(self, width: int) -> QSize:
        """Lays the figures out for that width at most. Returns the size that then shows all the rows."""
        self.is_stacked = self.width_needed(stacked=False) > width
        for column in range(self.columnCount()):
            self.setColumnWidth(column, self._column_width(column, self.is_stacked))
        line = self.fontMetrics().height()
        for row in range(self.rowCount()):
            has_two_lines = self.is_stacked and self._texts(row, 0) is not None
            self.setRowHeight(row, 2 * line + 4 if has_two_lines else line + 7)
        self.viewport().update()
        needed = self.width_needed(self.is_stacked)
        height = self.horizontalHeader().sizeHint().height() + self.verticalHeader().length() + 4
        if needed > width:
            height += self.horizontalScrollBar().sizeHint().height()
        return QSize(min(needed, width), height)
