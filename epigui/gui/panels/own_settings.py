"""Says what the branch shown has of its own from day 0, and offers its latest edits to the other branches."""

from PySide6.QtWidgets import QWidget

from epigui.charts.wording import ESTIMATE_MARK, first_of
from epigui.engine.differences import own_differences
from epigui.errors import quoted
from epigui.gui.project.editor import Editor
from epigui.gui.widgets.layouts import down
from epigui.gui.widgets.look import label, push_button, tip
from epigui.gui.widgets.notices import Notice

_MAX_NAMED = 3


class OwnSettings(QWidget):
    def __init__(self, editor: Editor, notice: Notice) -> None:
        super().__init__()
        self._editor = editor
        self._notice = notice
        self._reference = ""
        self.differences = label(wrap=True)
        self.share = push_button("Change the other branches too", self._share)
        down(self.differences, self.share, on=self, spacing=3, margins=(0, 2, 4, 4))
        editor.changed.connect(self._refresh)
        editor.player.moved.connect(self._follow_reference)
        self._refresh()

    def _follow_reference(self) -> None:
        if self._reference != self._editor.player.view.reference:
            self._refresh()

    def _refresh(self) -> None:
        project = self._editor.project.comparable()
        view = self._editor.player.view
        self._reference = view.reference
        index = view.reference_index(project)
        text = ""
        if index is not None and (
            found := own_differences(project.scenario, project.branches[index].scenario)
        ):
            found = [each.replace(ESTIMATE_MARK, "") for each in found]  # One of the two is the user's own.
            text = f"This branch differs from {quoted(project.names[index][:30])} in {first_of(found, _MAX_NAMED)}."
        edits = self._editor.own_edits
        self.differences.setText(text)
        self.differences.setVisible(bool(text))
        self.share.setToolTip(tip(f"Do this in every branch: {'; '.join(edits)}."))
        self.share.setVisible(bool(edits))
        self.setVisible(bool(text or edits))

    def _share(self) -> None:
        with self._notice.reporting():
            if left_out := self._editor.share_own_edits():
                text = f"The disease cannot use {', '.join(left_out)}. The rest is kept."
                self._notice.warn_with_undo(text, self._editor.undo_stack.undo)
