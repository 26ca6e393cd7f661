"""A lesson's controls: a row for each, with its branch, its label, a slider and the value."""

from functools import partial

from PySide6.QtWidgets import QWidget

from epigui.charts.theme import branch_colour
from epigui.engine.lessons.lesson import MAX_CONTROLS, Control
from epigui.engine.project import Project
from epigui.experiments.lessons.controls import ControlReading, reading_of, why_unusable, with_value
from epigui.gui.classroom.stop_slider import StopSlider
from epigui.gui.project.editor import Editor
from epigui.gui.widgets.layouts import configured, grid_layout
from epigui.gui.widgets.look import tip
from epigui.gui.widgets.notices import Notice
from epigui.gui.widgets.one_line_labels import ElidedLabel, NameTag

_MAX_LETTERS_OF_A_VALUE = 22
_UNUSABLE = "cannot be used"


class ControlRow:
    def __init__(self) -> None:
        self.branch = NameTag()
        self.label = ElidedLabel()
        self.slider = StopSlider()
        self.value = ElidedLabel("heading", _MAX_LETTERS_OF_A_VALUE)
        self.widgets = (self.branch, self.label, self.slider, self.value)

    def show_control(self, project: Project, control: Control) -> None:
        for widget in self.widgets:
            widget.show()
        self._name_branch(project, control)
        self.label.put(control.label)
        name = f"{control.label} in {control.branch}" if control.branch else control.label
        problem = why_unusable(project, control)
        configured(self.slider, accessibleName=name, enabled=not problem, toolTip=problem and tip(problem))
        if problem:
            self.value.keep_room_for([_UNUSABLE])
            self.value.put(_UNUSABLE)
            self.value.setToolTip(tip(problem))
        else:
            self.show_reading(reading_of(project, control))

    def _name_branch(self, project: Project, control: Control) -> None:
        charted = project.comparable().names
        colour = branch_colour(charted.index(control.branch)) if control.branch in charted else None
        everyone = "Both" if len(project.branches) == 2 else "All"
        self.branch.put((control.branch or everyone) if len(project.branches) > 1 else "", colour)
        self.slider.colour = colour

    def show_reading(self, reading: ControlReading) -> None:
        values = reading.values
        self.slider.put(reading.place or 0, len(values))
        self.slider.setAccessibleDescription(reading.text)
        self.value.keep_room_for([reading.text, *map(reading.text_of, values)])
        self.value.put(reading.text)


class LessonControls(QWidget):
    """While a slider is dragged only the player has its value, so a whole drag is one edit."""

    def __init__(self, editor: Editor, notice: Notice) -> None:
        super().__init__()
        self._editor = editor
        self._notice = notice
        self.rows = [ControlRow() for _ in range(MAX_CONTROLS)]
        grid = grid_layout(10, 5, on=self)
        grid.setColumnStretch(2, 1)
        for index, row in enumerate(self.rows):
            for column, widget in enumerate(row.widgets):
                grid.addWidget(widget, index, column)
            row.slider.dragged.connect(partial(self._preview, index))
            row.slider.dropped.connect(partial(self._drop, index))
            row.slider.stepped.connect(partial(self._commit, index, topic=f"control {index}"))

    @property
    def controls(self) -> tuple[Control, ...]:
        lesson = self._editor.project.lesson
        return lesson.controls if lesson else ()

    def refresh(self) -> None:
        for row, control in zip(self.rows, self.controls, strict=False):
            row.show_control(self._editor.project, control)
        for row in self.rows[len(self.controls) :]:
            for widget in row.widgets:
                widget.hide()

    def _moved(self, index: int, place: int) -> Project:
        project = self._editor.project
        control = self.controls[index]
        values = reading_of(project, control).values
        return with_value(project, control, values[min(place, len(values) - 1)])

    def _can_move(self, index: int) -> bool:
        """An undo in the middle of a drag may have taken the control away."""
        return index < len(self.controls) and not why_unusable(self._editor.project, self.controls[index])

    def _preview(self, index: int, place: int) -> None:
        if self._can_move(index):
            with self._notice.reporting():
                project = self._moved(index, place)
                self.rows[index].show_reading(reading_of(project, self.controls[index]))
                self._editor.player.show(project)

    def _drop(self, index: int, place: int) -> None:
        self._editor.player.show(self._editor.project)
        self._commit(index, place)

    def _commit(self, index: int, place: int, topic: str = "") -> None:
        editor = self._editor
        was_playing = editor.player.playing
        if self._can_move(index):
            with self._notice.reporting():
                project = self._moved(index, place)
                editor.origin.try_out(project)
                editor.commit(f"change {self.controls[index].label}", project, topic)
        if was_playing and not editor.player.playing:
            editor.player.play()
        self.refresh()
