"""The presets as cards, each with a picture and a sentence, under a heading for each kind."""

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRect, QSize, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPen, QPixmap
from PySide6.QtWidgets import (
    QDialog,
    QListView,
    QListWidget,
    QListWidgetItem,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from epigui.charts.theme import font
from epigui.files.presets import Preset, all_presets
from epigui.gui.dialogs.questions import dialog_buttons, run_dialog
from epigui.gui.widgets.layouts import configured, down
from epigui.gui.widgets.look import current_theme
from epigui.models.registry import find_model

_CARD = QSize(385, 122)
_PICTURE = 106
_GAP = 8
_HEADING_HEIGHT = 30
_NAME = Qt.ItemDataRole.UserRole
_SENTENCE = Qt.ItemDataRole.AccessibleDescriptionRole
_MODEL = _NAME + 1
_Index = QModelIndex | QPersistentModelIndex


class _Card(QStyledItemDelegate):
    """An item that names no preset is a heading, and takes a whole row."""

    def __init__(self, view: QListWidget) -> None:
        super().__init__(view)
        self._view = view

    def sizeHint(self, option: QStyleOptionViewItem, index: _Index) -> QSize:
        return _CARD if index.data(_NAME) else QSize(self._view.width() - 40, _HEADING_HEIGHT)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        painter.save()
        if index.data(_NAME):
            self._paint_card(painter, option, index)
        else:
            painter.setFont(font(17, bold=True))
            painter.setPen(QColor(current_theme().ink))
            painter.drawText(option.rect.adjusted(4, 0, 0, 0), Qt.AlignmentFlag.AlignBottom, index.data())
        painter.restore()

    def _paint_card(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        theme = current_theme()
        card = option.rect
        chosen = bool(option.state & (QStyle.StateFlag.State_Selected | QStyle.StateFlag.State_MouseOver))
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
        painter.setPen(QPen(QColor(theme.accent if chosen else theme.rule), 2 if chosen else 1))
        painter.drawRoundedRect(card.adjusted(1, 1, -1, -1), 6, 6)
        picture = QRect(card.left() + _GAP, card.top() + _GAP, _PICTURE, _PICTURE)
        painter.drawPixmap(picture, index.data(Qt.ItemDataRole.DecorationRole))
        area = card.adjusted(_PICTURE + 2 * _GAP + 2, _GAP, -_GAP, -_GAP)
        bold = QFont(option.font)
        bold.setBold(True)
        for text, face, colour in (
            (index.data(), bold, theme.ink),
            (index.data(_SENTENCE), option.font, theme.faint_ink),
        ):
            painter.setFont(face)
            painter.setPen(QColor(colour))
            painter.drawText(area, Qt.TextFlag.TextWordWrap, text)
            area.setTop(painter.boundingRect(area, Qt.TextFlag.TextWordWrap, text).bottom() + 4)
        painter.setFont(font(11))
        painter.drawText(area, Qt.AlignmentFlag.AlignBottom, index.data(_MODEL))


class Gallery(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Gallery of presets")
        self.cards = configured(
            QListWidget(),
            accessibleName="Presets",
            viewMode=QListView.ViewMode.IconMode,
            movement=QListView.Movement.Static,
            resizeMode=QListView.ResizeMode.Adjust,
            spacing=4,
            mouseTracking=True,
        )
        self.cards.setItemDelegate(_Card(self.cards))
        self.cards.verticalScrollBar().setSingleStep(20)
        presets = all_presets().values()
        self._add_group("Lessons", [each for each in presets if each.question])
        self._add_group("Places and the papers' models", [each for each in presets if not each.question])
        self.cards.setCurrentRow(1)
        self.cards.itemClicked.connect(self._take)
        buttons, _ = dialog_buttons(self, "Open")
        self.cards.setFocus()
        down(self.cards, buttons, on=self, margins=(8, 8, 8, 8), spacing=8)
        columns = max(1, min(3, (parent.width() - 60) // (_CARD.width() + 8)))
        self.resize(columns * (_CARD.width() + 8) + 44, min(720, parent.height() - 40))

    def _add_group(self, heading: str, presets: list[Preset]) -> None:
        QListWidgetItem(heading, self.cards).setFlags(Qt.ItemFlag.NoItemFlags)
        for preset in presets:
            item = QListWidgetItem(preset.title, self.cards)
            item.setData(_NAME, preset.name)
            item.setData(_MODEL, find_model(preset.model).title)
            item.setData(_SENTENCE, preset.question or preset.sentence)
            item.setData(Qt.ItemDataRole.DecorationRole, QPixmap(str(preset.picture)))

    def _take(self, item: QListWidgetItem) -> None:
        if item.data(_NAME):
            self.accept()


def ask_preset(parent: QWidget) -> str | None:
    gallery = Gallery(parent)
    return str(gallery.cards.currentItem().data(_NAME)) if run_dialog(gallery) else None
