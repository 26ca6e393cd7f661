"""A lesson's explanation, which is covered until the student asks for it."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QPlainTextEdit, QStackedWidget, QWidget

from epigui.gui.widgets.layouts import across, configured, down
from epigui.gui.widgets.look import icon_button, label, push_button, set_icon


class Explanation(QStackedWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("sheet")
        self.uncover = push_button("Show the explanation", self._uncover)
        set_icon(self.uncover, "lightbulb-on-outline")
        advice = label("Try it out before you read why.", "faint", wrap=True)
        advice.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.text = configured(QPlainTextEdit(), readOnly=True, accessibleName="Explanation")
        configured(self.text, frameShape=QFrame.Shape.NoFrame, focusPolicy=Qt.FocusPolicy.TabFocus)
        self.text.setAcceptDrops(False)
        self.cover_again = icon_button("eye-off-outline", "Cover the explanation", self.cover)
        self.cover_again.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        covered = QWidget()
        uncovered = QWidget()
        down(
            None, advice, across(None, self.uncover, None), None, on=covered, spacing=8, margins=(8, 4, 8, 4)
        )
        across((self.text, 1), down(self.cover_again, None), on=uncovered, spacing=0, margins=(6, 2, 2, 2))
        self.addWidget(covered)
        self.addWidget(uncovered)
        self._words = ""

    def put(self, words: str) -> None:
        """Other words are covered again."""
        self.setVisible(bool(words.strip()))
        if words != self._words:
            self._words = words
            self.text.setPlainText(words)
            self.cover()

    def cover(self) -> None:
        self.setCurrentIndex(0)

    def _uncover(self) -> None:
        self.setCurrentIndex(1)
