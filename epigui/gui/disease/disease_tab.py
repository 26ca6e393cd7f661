"""The Disease tab, which is there only while the model has a disease."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QMenu, QPushButton, QTabWidget, QWidget

from epigui.disease.definition import Disease
from epigui.disease.editing import READY_STATES
from epigui.errors import InputError
from epigui.files.diseases import write_disease
from epigui.gui.dialogs import questions
from epigui.gui.disease.canvas import DiseaseCanvas
from epigui.gui.disease.drafting import Drafting
from epigui.gui.disease.inspector import DiseaseInspector
from epigui.gui.disease.outlook import DiseaseOutlook
from epigui.gui.project.disease_edits import use_disease
from epigui.gui.project.documents import Documents
from epigui.gui.project.editor import Editor
from epigui.gui.project.imports import Imports
from epigui.gui.widgets.layouts import across, configured, down
from epigui.gui.widgets.look import icon_button, push_button
from epigui.gui.widgets.notices import Notice
from epigui.models.outbreak import disease_model


class DiseaseTab(QWidget):
    def __init__(
        self, editor: Editor, notice: Notice, documents: Documents, imports: Imports, tabs: QTabWidget
    ) -> None:
        super().__init__()
        self._editor = editor
        self._notice = notice
        self._documents = documents
        self._tabs = tabs
        drafting = Drafting(editor, notice, self)
        self.drafting = drafting
        self.canvas = DiseaseCanvas(drafting)
        self.inspector = DiseaseInspector(drafting)
        self.outlook = DiseaseOutlook(drafting)
        self.add_state = configured(QPushButton("Add a state"), focusPolicy=Qt.FocusPolicy.TabFocus)
        self.add_state.setMenu(QMenu(self.add_state))
        for ready in READY_STATES:
            self.add_state.menu().addAction(ready).triggered.connect(partial(self._add_state, ready))
        self._delete = push_button("Delete", drafting.delete)
        stack = editor.undo_stack
        undo = icon_button("undo", "Undo", stack.undo)
        redo = icon_button("redo", "Redo", stack.redo)
        for button, signal in ((undo, stack.canUndoChanged), (redo, stack.canRedoChanged)):
            button.setEnabled(False)
            signal.connect(button.setEnabled)
        tools = across(
            self.add_state,
            push_button("Add a strain", drafting.add_strain),
            self._delete,
            undo,
            redo,
            None,
            push_button("Import…", imports.disease),
            push_button("Export…", self._export),
        )
        diagram = down(tools, (self.canvas.area, 1), self.outlook)
        across((diagram, 1), self.inspector, on=self, spacing=8, margins=(6, 6, 4, 4))
        tabs.addTab(self, "Disease")
        drafting.changed.connect(self.refresh)
        self.refresh()

    def open(self) -> None:
        if self._editor.scenario.model.disease:
            self._tabs.setCurrentWidget(self)
            self.canvas.setFocus()
            return
        name = disease_model().name
        self._notice.say(
            "This model has its own fixed disease. The city model takes any that you draw, on the same map.",
            choices=[("Switch to it", partial(self._documents.switch_model, name, then=self.open))],
            topic="edit",
        )

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def refresh(self) -> None:
        tabs = self._tabs
        wanted = self._editor.scenario.model.disease is not None
        if not wanted and tabs.currentWidget() is self:
            tabs.setCurrentIndex(0)
        index = tabs.indexOf(self)
        if tabs.isTabVisible(index) != wanted:
            tabs.setTabVisible(index, wanted)
        tabs.setTabText(index, "Disease (has mistakes)" if self._editor.draft else "Disease")
        if wanted and self.isVisible():
            self._delete.setEnabled(self.drafting.can_delete)
            self.inspector.refresh()
            self.outlook.refresh()
            self.canvas.refresh()

    def _add_state(self, ready: str) -> None:
        self.drafting.add_state(ready)
        self.canvas.reveal_selected()

    def take(self, disease: Disease) -> None:
        """Use this disease in place of the one being edited."""
        if self._editor.draft is None or self._documents.may_drop_draft():
            self.drafting.give_up_draft()
            use_disease(self._editor, self._notice, disease)

    def _export(self) -> None:
        with self._notice.reporting():
            if self._editor.draft:
                raise InputError(
                    "A disease with mistakes could not be read again. Correct them, and then export it."
                )
            disease = self.drafting.disease
            kinds = {"EpiGUI disease": ".json"}
            if answer := questions.ask_file_to_save(
                self, "Export the disease", "diseases", disease.title, kinds
            ):
                write_disease(answer[0], disease)
                self._notice.say(f"Saved {answer[0].name}.")
