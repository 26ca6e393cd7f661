"""The answer's figures under headings, with a column for each branch."""

from collections.abc import Sequence
from itertools import count

from PySide6.QtCore import QPointF, QRect, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QIcon, QPainter, QPixmap
from PySide6.QtWidgets import (
    QHeaderView,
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
_MARK = QSize(26, 10)
_WIDEST_NAME = 130
_WIDEST_LABEL = 210


def _smaller(font: QFont) -> QFont:
    result = QFont(font)
    result.setPointSizeF(0.9 * font.pointSizeF())
    return result


def _branch_mark(index: int, scale: float) -> QIcon:
    picture = QPixmap(_MARK * scale)
    picture.setDevicePixelRatio(scale)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        entry = Entry("", branch_colour(index), branch_style(index))
        paint_mark(painter, QPointF(0, _MARK.height() / 2), entry, current_theme())
    return QIcon(picture)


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
        font.setItalic(table.is_sharpening)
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
            itemDelegate=_Figures(self),
        )
        self.is_stacked = False
        self.is_sharpening = False
        self._room = 0
        for header in (self.horizontalHeader(), self.verticalHeader()):
            header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
            header.setSectionsClickable(False)
            header.setMinimumSectionSize(1)
            header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        self.horizontalHeader().setIconSize(_MARK)
        self.horizontalHeader().setStretchLastSection(True)

    def show_groups(self, names: Sequence[str], groups: Sequence[FigureGroup], is_sharpening: bool) -> None:
        self.is_sharpening = is_sharpening
        configured(self, rowCount=sum(1 + len(each.rows) for each in groups), columnCount=len(names))
        for column, name in enumerate(names):
            heading = self._heading(name, _WIDEST_NAME, bold=True)
            heading.setIcon(_branch_mark(column, self.devicePixelRatioF()))
            self.setHorizontalHeaderItem(column, heading)
        places = count()
        for title, rows in groups:
            self._put_row(next(places), self._heading(title, _WIDEST_LABEL, bold=True), [None] * len(names))
            for row in rows:
                heading = self._heading(row.label, _WIDEST_LABEL)
                heading.setToolTip(tip(_HELP.get(row.key, row.label)))
                self._put_row(next(places), heading, row.texts())
        self._lay_out()

    def _heading(self, text: str, width: int, bold: bool = False) -> QTableWidgetItem:
        font = self.font()
        font.setBold(bold)
        one_line = " ".join(text.split())
        item = QTableWidgetItem(QFontMetrics(font).elidedText(one_line, Qt.TextElideMode.ElideMiddle, width))
        item.setFont(font)
        item.setToolTip(tip(text))
        return item

    def _put_row(
        self, place: int, heading: QTableWidgetItem, cells: Sequence[tuple[str, str] | None]
    ) -> None:
        self.setVerticalHeaderItem(place, heading)
        for column, texts in enumerate(cells):
            item = QTableWidgetItem()
            if texts:
                shown = texts[0] or "–", texts[1] and f"({texts[1]})"
                item.setText(" ".join(shown).strip())
                item.setData(_TEXTS, shown)
            self.setItem(place, column, item)

    def set_room(self, width: int) -> None:
        """It takes no more than this width, and less if its figures need less."""
        self._room = width
        self._lay_out()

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

    def _lay_out(self) -> None:
        columns = range(self.columnCount())
        around = self.verticalHeader().sizeHint().width() + self.verticalScrollBar().sizeHint().width() + 4
        self.is_stacked = around + sum(self._column_width(each, False) for each in columns) > self._room
        widths = [self._column_width(each, self.is_stacked) for each in columns]
        for column, width in enumerate(widths):
            self.setColumnWidth(column, width)
        line = self.fontMetrics().height()
        for row in range(self.rowCount()):
            has_two_lines = self.is_stacked and self._texts(row, 0) is not None
            self.setRowHeight(row, 2 * line + 4 if has_two_lines else line + 7)
        self.setMaximumWidth(min(around + sum(widths), max(self._room, around)))
        self.viewport().update()
