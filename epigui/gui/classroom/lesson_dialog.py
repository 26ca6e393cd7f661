"""The dialog in which a teacher makes a lesson of a project, edits it or removes it."""

import math
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLabel,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QPlainTextEdit,
    QWidget,
)

from epigui.arrays import significant
from epigui.charts.plots.answer_plots import answer_charts
from epigui.engine.lessons.lesson import (
    LONGEST_EXPLANATION,
    LONGEST_LABEL,
    LONGEST_QUESTION,
    MAX_CONTROLS,
    Control,
    Lesson,
)
from epigui.engine.project import Project
from epigui.engine.simulation import layers_of
from epigui.errors import InputError, quoted
from epigui.experiments.answer.answer import Answer
from epigui.experiments.lessons.controls import reading_of, why_faulty, why_unusable
from epigui.experiments.lessons.offers import possible_controls
from epigui.gui.classroom.outcomes import outcome_labels
from epigui.gui.dialogs.questions import dialog_buttons, run_dialog
from epigui.gui.project.editor import Editor
from epigui.gui.widgets.fields import ChoiceField, NumberField
from epigui.gui.widgets.layouts import across, configured, down
from epigui.gui.widgets.look import label, push_button
from epigui.gui.widgets.one_line_labels import ElidedLabel
from epigui.gui.widgets.typed_text import finish_typing, report_refusal

_LARGEST = 1e15
_LINES_OF_EXPLANATION = 8


def _whose(project: Project, control: Control) -> str:
    return "" if len(project.branches) == 1 else control.branch or "all branches"


class ControlForm(QWidget):
    """The label and the range of a control that is ticked."""

    def __init__(self, project: Project, control: Control, problem: QLabel) -> None:
        super().__init__()
        self._control = control
        self._problem = problem
        self._ends = [control.low, control.high]
        unit = "" if why_unusable(project, control) else reading_of(project, control).unit
        self._factor = 100 if unit == "%" else 1
        self.label = configured(
            QLineEdit(control.label), maxLength=LONGEST_LABEL, accessibleName="Slider's label"
        )
        self.label.setCursorPosition(0)
        whose = configured(ElidedLabel("faint"), fixedWidth=120)
        whose.put(_whose(project, control))
        self.fields = [
            NumberField(-_LARGEST, _LARGEST, 1.0, "" if unit == "day" else unit, letters=8)
            for _ in self._ends
        ]
        for index, field in enumerate(self.fields):
            field.setAccessibleName(f"{('Lowest', 'Highest')[index]} value of {control.label}")
            field.entered.connect(partial(self._set_end, index))
        span = QWidget()
        across(label("from"), self.fields[0], label("to"), self.fields[1], on=span)
        across((self.label, 1), whose, span, on=self)
        span.setVisible(not control.choices)
        self._show_ends()

    def _show_ends(self) -> None:
        for field, end in zip(self.fields, self._ends, strict=True):
            field.put(None if end is None else end * self._factor)

    def _set_end(self, index: int, typed: float | str) -> None:
        try:
            number = float(typed)
        except ValueError:
            number = math.nan
        if abs(number) <= _LARGEST:
            self._ends[index] = significant(number / self._factor, 12)
            self._problem.setText("")
        else:
            report_refusal(self)
            self._problem.setText(f"{quoted(str(typed))} is no number. Type one such as 20 or 2.5.")
        self._show_ends()

    def control(self) -> Control:
        """Gives the control as it is filled in. With another range, it finds a step of its own."""
        control = self._control
        text = self.label.text().strip()
        low, high = self._ends
        if not text:
            raise InputError("A slider has no label. Type one.")
        if (low, high) == (control.low, control.high):
            return control.but(label=text)
        if low is not None and high is not None and low >= high:
            raise InputError(f"The range of {quoted(text)} is empty. Give a first number below the second.")
        return control.but(label=text, low=low, high=high, step=None)


class LessonDialog(QDialog):
    def __init__(self, parent: QWidget, project: Project, answer: Answer | None) -> None:
        super().__init__(parent)
        self._project = project
        self.lesson = project.lesson
        """As accepted. It is None once it has been removed."""
        lesson = project.lesson
        self.setWindowTitle("Edit the lesson" if lesson else "Write a lesson")
        self.question = QLineEdit(lesson.question if lesson else "", maxLength=LONGEST_QUESTION)
        self.question.setPlaceholderText("What should the class find out?")
        self.question.setCursorPosition(0)
        self.explanation = QPlainTextEdit(lesson.explanation if lesson else "", tabChangesFocus=True)
        self.explanation.setPlaceholderText("It stays covered until the student asks for it.")
        # Or the list of sliders would move under the pointer at each tick.
        self.explanation.setFixedHeight(_LINES_OF_EXPLANATION * self.fontMetrics().lineSpacing())
        self.problem = label(role="error", wrap=True)
        self._offer_views(answer)
        self._offer_controls()
        buttons, self.accept_button = dialog_buttons(self, "Show the lesson")
        self.remove = push_button("Remove the lesson", self._remove, "The branches stay as they are.")
        if lesson:
            buttons.addButton(self.remove, QDialogButtonBox.ButtonRole.ResetRole)
        form = QFormLayout()
        form.addRow("&Question", self.question)
        form.addRow("&Explanation", self.explanation)
        shown = across(spacing=8)
        for caption, field in self.views.values():
            shown.addLayout(down(label(caption, "faint"), field, spacing=2), 1)
        form.addRow("", shown)
        form.addRow("&Sliders", self.offered)
        form.addRow("", self._forms_layout)
        advice = label(
            f"Tick up to {MAX_CONTROLS} sliders. File › Save as makes a file to hand out.", "faint"
        )
        down((form, 1), self.problem, advice, buttons, on=self, spacing=8, margins=(12, 12, 12, 12))
        self.resize(760, min(600, parent.height() - 40))

    def _offer_views(self, answer: Answer | None) -> None:
        """Only an answer tells which charts and outcomes the project has."""
        usual = self._project.lesson or Lesson(question="?")
        layers = {key: layer.title for key, layer in layers_of(self._project.scenario).items()}
        offers = {"layer": ("The maps show", layers)}
        if answer:
            offers["chart"] = ("The chart shows", answer_charts(answer))
            offers["outcome"] = ("Beneath each map", outcome_labels(answer))
        self.views: dict[str, tuple[str, ChoiceField]] = {}
        for name, (caption, choices) in offers.items():
            field = ChoiceField(caption, list(choices.items()))
            field.put(getattr(usual, name) if getattr(usual, name) in choices else next(iter(choices)))
            self.views[name] = (caption, field)

    def _offer_controls(self) -> None:
        project = self._project
        own = project.lesson.controls if project.lesson else ()
        taken = [(each.event, each.setting, each.branch) for each in own]
        others = (
            each
            for each in possible_controls(project)
            if (each.event, each.setting, each.branch) not in taken
        )
        self._controls = [*own, *others]
        self.forms: dict[int, ControlForm] = {}
        """Of the controls that are ticked, by their row."""
        self._forms_layout = down(spacing=4)
        self.offered = configured(QListWidget(), accessibleName="Possible sliders")
        self.offered.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.offered.itemChanged.connect(self._follow_tick)
        for row, control in enumerate(self._controls):
            whose = _whose(project, control)
            is_named = not whose or control.label.startswith(f"{whose}:")
            item = QListWidgetItem(
                control.label if is_named else f"{control.label}, in {whose}", self.offered
            )
            item.setCheckState(Qt.CheckState.Checked if row < len(own) else Qt.CheckState.Unchecked)

    def _follow_tick(self, item: QListWidgetItem) -> None:
        row = self.offered.row(item)
        if item.checkState() != Qt.CheckState.Checked:
            self.problem.setText("")
            if form := self.forms.pop(row, None):
                form.hide()
                form.deleteLater()
        elif len(self.forms) == MAX_CONTROLS:
            item.setCheckState(Qt.CheckState.Unchecked)
            self.problem.setText(f"A lesson has at most {MAX_CONTROLS} sliders. Untick one first.")
        else:
            self.forms[row] = ControlForm(self._project, self._controls[row], self.problem)
            self._forms_layout.addWidget(self.forms[row])

    def _filled_in(self) -> Lesson:
        explanation = self.explanation.toPlainText().strip()
        if not self.question.text().strip():
            self.question.setFocus()
            raise InputError("A lesson needs a question. Type one.")
        if len(explanation) > LONGEST_EXPLANATION:
            raise InputError(
                f"The explanation has {len(explanation):,} characters. Shorten it to {LONGEST_EXPLANATION:,}."
            )
        controls = tuple(form.control() for form in self.forms.values())
        for control in controls:
            if fault := why_faulty(self._project, control):
                raise InputError(fault)
        fields: dict[str, Any] = dict(self._project.lesson or {})
        fields |= {name: field.value for name, (_, field) in self.views.items()}
        return Lesson.checked(
            fields | {"question": self.question.text(), "explanation": explanation, "controls": controls}
        )

    def accept(self) -> None:
        if not finish_typing(self):
            return
        try:
            self.lesson = self._filled_in()
        except InputError as error:
            self.problem.setText(str(error))
        else:
            super().accept()

    def _remove(self) -> None:
        self.lesson = None
        super().accept()


def write_lesson(parent: QWidget, editor: Editor, answer: Answer | None) -> bool:
    """Lets the teacher write, edit or remove the open project's lesson, and says whether they did."""
    editor.player.pause()
    dialog = LessonDialog(parent, editor.project, answer)
    if not run_dialog(dialog):
        return False
    text = "write the lesson" if dialog.lesson else "remove the lesson"
    editor.commit(text, editor.project.with_lesson(dialog.lesson))
    return True
