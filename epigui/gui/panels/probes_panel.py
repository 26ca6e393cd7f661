"""The day on which the infection reached each probe and district."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShowEvent
from PySide6.QtWidgets import QTreeWidgetItem, QWidget

from epigui.engine.scenario import Probe
from epigui.gui.project.editor import Editor
from epigui.gui.widgets.editable_lists import NAME, add_key, editable_list, set_row_count
from epigui.gui.widgets.layouts import across, configured, down
from epigui.gui.widgets.look import label, push_button
from epigui.gui.widgets.notices import Notice


class ProbesPanel(QWidget):
    def __init__(self, editor: Editor, notice: Notice) -> None:
        super().__init__()
        self._editor = editor
        self._notice = notice
        self._shown: object = None
        self._refreshing = False
        self.list = editable_list("Probes", ["Place", "Reached", ""], editable_columns=(NAME,))
        self.list.itemChanged.connect(self._rename)
        self.delete = configured(push_button("Delete", self._delete), enabled=False)
        self.list.itemSelectionChanged.connect(lambda: self.delete.setEnabled(self._selected is not None))
        add_key(self.list, QKeySequence.StandardKey.Delete, self._delete)
        text = "Drop your own, for all branches, with the probe tool (T); double-click to rename one."
        help = label(text, "faint", wrap=True)
        down(self.list, across((help, 1), self.delete), on=self, spacing=4, margins=(4, 4, 8, 4))
        editor.player.framed.connect(self.refresh)

    @property
    def _selected(self) -> int | None:
        """The index of the selected probe, if it is one of the user's own."""
        rows = (self.list.indexOfTopLevelItem(item) for item in self.list.selectedItems())
        return next((row for row in rows if row < len(self._editor.scenario.probes)), None)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def refresh(self) -> None:
        frame = self._editor.player.frame
        if frame is None or not self.isVisible():
            return
        project = frame.request.project
        others = frame.reference_arrivals
        reference = frame.request.reference_name
        headers = ["Place", project.branch.name, reference] if others else ["Place", "Reached", ""]
        if (shown := (frame.arrivals, others, headers)) == self._shown:
            return
        self._shown = shown
        self._refreshing = True
        self.list.setHeaderLabels(headers)
        self.list.setColumnHidden(2, not others)
        for index, item in enumerate(set_row_count(self.list, len(frame.arrivals))):
            item.setText(NAME, frame.arrivals[index][0].name)
            for column, arrivals in enumerate(filter(None, (frame.arrivals, others)), 1):
                item.setText(column, "not yet" if arrivals[index][1] is None else f"day {arrivals[index][1]}")
                self.list.setColumnWidth(column, 80)
            flags = item.flags() & ~Qt.ItemFlag.ItemIsEditable
            item.setFlags(
                flags | Qt.ItemFlag.ItemIsEditable if index < len(project.scenario.probes) else flags
            )
        self._refreshing = False

    def _replace(self, text: str, index: int, *new: Probe) -> None:
        old = self._editor.scenario.probes
        self._editor.everywhere(
            text, lambda scenario: scenario.but(probes=(*old[:index], *new, *old[index + 1 :]))
        )

    def _rename(self, item: QTreeWidgetItem) -> None:
        index = self.list.indexOfTopLevelItem(item)
        probes = self._editor.scenario.probes
        if self._refreshing or index >= len(probes):
            return
        with self._notice.reporting():
            self._replace("rename probe", index, probes[index].but(name=item.text(NAME).strip()))
        self._shown = None
        self.refresh()

    def _delete(self) -> None:
        if (index := self._selected) is not None:
            self.list.clearSelection()
            self._replace("delete probe", index)
