"""The branches side by side."""

from PySide6.QtWidgets import QWidget

from epigui.gui.playback.answer_runner import AnswerRunner
from epigui.gui.project.editor import Editor
from epigui.gui.project.exports import Exports
from epigui.gui.widgets.notices import Notice


class ResultsTab(QWidget):
    def __init__(self, editor: Editor, answers: AnswerRunner, notice: Notice, exports: Exports) -> None:
        super().__init__()

    def save_briefing(self) -> None:
        raise NotImplementedError

    def export_table(self) -> None:
        raise NotImplementedError
