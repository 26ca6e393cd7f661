"""Carries out the left panel's edits, and asks first where one would restart the run."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, Signal

from epigui.engine.preflight import check_memory
from epigui.engine.scenario import Scenario
from epigui.errors import quoted
from epigui.experiments.grid_size import change_of_people
from epigui.gui.project import value_edits
from epigui.gui.project.editor import Editor
from epigui.gui.widgets.notices import Notice
from epigui.models.outbreak import disease_model


class SetupEdits(QObject):
    ended = Signal()
    """An edit has been made, refused or asked about, so the fields are to show the project's values."""
    model_wanted = Signal(str)

    def __init__(self, editor: Editor, notice: Notice, parent: QObject) -> None:
        super().__init__(parent)
        self._editor = editor
        self._notice = notice

    def set_parameter(self, name: str, value: object) -> None:
        self._edit_parameter(name, value, partial(value_edits.set_value, self._editor, name, value))

    def reset(self, name: str) -> None:
        usual = getattr(self._editor.as_opened.parameters, name)
        self._edit_parameter(name, usual, partial(value_edits.reset_value, self._editor, name))

    def _edit_parameter(self, name: str, value: object, apply: Callable[[], None]) -> None:
        parameters = self._editor.scenario.parameters
        declaration = parameters.declaration(name)
        apply = partial(self._apply_and_offer, name, apply)
        with self._notice.reporting():
            if declaration.restart and parameters.changed({name: value}) != parameters:
                self._ask_before_restart(declaration.label, apply)
            else:
                apply()
        self.ended.emit()

    def set_range(self, name: str, low: float, high: float) -> None:
        scenario = self._editor.scenario
        apply = partial(
            self._apply_and_offer, name, partial(value_edits.set_range, self._editor, name, low, high)
        )
        with self._notice.reporting():
            if value_edits.range_restarts(self._editor, name, low, high):
                self._ask_before_restart(scenario.parameters.declaration(name).label, apply)
            else:
                apply()
        self.ended.emit()

    def _apply_and_offer(self, name: str, apply: Callable[[], None]) -> None:
        """Ask if the edit makes one branch start unlike those that its interventions are compared with."""
        editor = self._editor
        before = editor.project
        apply()
        old = before.scenario
        new = editor.scenario
        starts_anew = (new.parameters_on(0), new.ranges) != (old.parameters_on(0), old.ranges)
        is_same_branch = editor.project.names == before.names
        if starts_anew and is_same_branch and old.model.disease and value_edits.compares_events(before):
            share = partial(value_edits.start_all_alike, editor, before, name)
            self._notice.say(
                f"That changed {quoted(before.branch.name)} alone, so it now counts in what the branches avert.",
                "warning",
                [("Change all branches", share), ("Keep it to this branch", lambda: None)],
                topic="edit",
            )

    def change_all(self, text: str, change: Callable[[Scenario], Scenario], reason: str = "") -> None:
        """Change a setting that all branches share. `reason` says why they do."""
        editor = self._editor
        before = editor.scenario

        def apply() -> None:
            editor.commit_shared(
                f"change {text.lower()}", editor.project.everywhere(change), text, warn, reason
            )

        def warn() -> None:
            if before.map == editor.scenario.map and (warning := change_of_people(before, editor.scenario)):
                city = disease_model().name
                choices = [(f"Switch to {city}", partial(self.model_wanted.emit, city))]
                self._notice.say(warning, "warning", choices, topic="edit")

        with self._notice.reporting():
            changed = editor.project.everywhere(change)
            check_memory(changed.scenario)
            # The question about the other branches speaks of the restart too.
            if changed.scenario.first_difference(before) < 0 and not editor.needs_consent(changed):
                self._ask_before_restart(text, apply)
            else:
                apply()
        self.ended.emit()

    def _ask_before_restart(self, text: str, apply: Callable[[], None]) -> None:
        if self._editor.player.day == 0:
            apply()
            return
        self._notice.say(
            f"Changing {quoted(text)} needs a restart from day 0. What you have painted is kept.",
            "warning",
            [("Change and restart", apply), ("Leave it as it is", lambda: None)],
            topic="edit",
        )
