"""Lists whose cells can be typed into."""

from collections.abc import Callable, Collection

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon, QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QHeaderView,
    QLineEdit,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from epigui.gui.widgets.layouts import configured
from epigui.gui.widgets.look import icon
from epigui.gui.widgets.tables import Index
from epigui.gui.widgets.typed_text import Typing

NAME = 0
_ICON_PIXELS = 64


class _CellEditing(QStyledItemDelegate):
    def __init__(self, tree: QTreeWidget, columns: Collection[int]) -> None:
        super().__init__(tree)
        self._columns = columns
        self.closeEditor.connect(self._stop_typing)

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        if index.column() not in self._columns:
            return None  # type: ignore[return-value]  # Qt's way to say that a cell has no editor.
        editor = QLineEdit(parent, frame=False)
        Typing(editor, editor, lambda: self._hand_on(editor))
        return editor

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        """Fill the editor, but not over what is typed: Qt calls this whenever the row is updated."""
        if not (isinstance(editor, QLineEdit) and editor.isModified()):
            super().setEditorData(editor, index)

    def _hand_on(self, editor: QWidget) -> None:
        self.commitData.emit(editor)
        self.closeEditor.emit(editor, QStyledItemDelegate.EndEditHint.NoHint)

    def _stop_typing(self, editor: QWidget) -> None:
        for typing in editor.findChildren(Typing):
            typing.stop()


def editable_list(name: str, headers: list[str], editable_columns: Collection[int]) -> QTreeWidget:
    tree = configured(
        QTreeWidget(),
        styleSheet="QTreeView::item:selected { background: #400b6bcb; color: palette(text); }",
        accessibleName=name,
        rootIsDecorated=False,
        uniformRowHeights=True,
    )
    tree.setItemDelegate(_CellEditing(tree, editable_columns))
    tree.setHeaderLabels(headers)
    tree.header().setStretchLastSection(False)
    tree.header().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
    tree.header().setSectionResizeMode(NAME, QHeaderView.ResizeMode.Stretch)
    tree.setMinimumHeight(70)
    return tree


def row_icon(name: str, colour: str | None = None) -> QIcon:
    """Return an icon that keeps its colour in a selected row, which these lists only tint."""
    picture = icon(name, colour).pixmap(_ICON_PIXELS)
    result = QIcon(picture)
    result.addPixmap(picture, QIcon.Mode.Selected)
    return result


def add_key(tree: QTreeWidget, key: Qt.Key | QKeySequence.StandardKey, act: Callable[[], object]) -> None:
    """Make a key act while the list has the focus, and only then."""
    shortcut = QShortcut(QKeySequence(key), tree, act)
    # PySide ignores the context as a keyword of the constructor.
    shortcut.setContext(Qt.ShortcutContext.WidgetShortcut)


def set_row_count(tree: QTreeWidget, count: int) -> list[QTreeWidgetItem]:
    """Return that many rows. They are reused, so an open editor or the scroll position survives an update."""
    while tree.topLevelItemCount() > count:
        tree.takeTopLevelItem(count)
    tree.addTopLevelItems([QTreeWidgetItem() for _ in range(count - tree.topLevelItemCount())])
    return [item for index in range(count) if (item := tree.topLevelItem(index)) is not None]
