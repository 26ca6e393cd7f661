"""Opening and saving projects, without ever losing work."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from epigui.charts.wording import subject_of
from epigui.engine.preflight import checked_terrain
from epigui.errors import quoted
from epigui.files.presets import all_presets, open_source, without_preset_words
from epigui.files.projects import SUFFIX, Document, fingerprint_of, write_project
from epigui.gui import preferences
from epigui.gui.dialogs import questions
from epigui.gui.dialogs.gallery import ask_preset
from epigui.gui.project.autosave import Autosave
from epigui.gui.project.editor import Editor
from epigui.gui.project.origin import Origin
from epigui.gui.widgets.jobs import JobBar, Report
from epigui.gui.widgets.notices import Notice
from epigui.models.registry import all_models, find_model
from epigui.models.switching import switch_model

_SAVE = "Save"
_DO_NOT_SAVE = "Don't save"
_SAVE_NONE = "Don't save any"
_COPY = "Save a copy…"
_OVERWRITE = "Overwrite"


class Documents(QObject):
    def __init__(self, window: QWidget, editor: Editor, notice: Notice, jobs: JobBar) -> None:
        super().__init__(window)
        self._window = window
        self._editor = editor
        self._notice = notice
        self._jobs = jobs
        self.autosave = Autosave(editor, self)
        self.autosave.failed.connect(self._warn)
        notice.surprised.connect(self.autosave.save)

    def _warn(self, text: str) -> None:
        self._notice.say(text, "warning")

    def open(self, source: str | Path) -> None:
        """Open a preset, a model or a file. The open project is untouched until the other has been checked."""
        if source in all_presets() or source in all_models():
            self.adopt(open_source(source))
        else:
            self.read(Path(source), lambda document: self.adopt(document, Path(source)))

    def read(self, path: Path, done: Callable[[Document], object]) -> None:
        def read(report: Report) -> Document:
            document = open_source(path)
            for branch in document.project.branches:
                checked_terrain(branch.scenario)
                report(0.5)
            return document

        self._jobs.start(f"Opening {path.name}", read, done)

    def adopt(self, document: Document, path: Path | None = None, unsaved: bool = False) -> bool:
        if not self._may_leave():
            self._editor.changed.emit()  # Puts the selectors back.
            return False
        self._notice.hide()
        self._editor.open(document, path, unsaved)
        if path:
            preferences.remember_file(path)
        if document.warnings:
            self._warn(" ".join(document.warnings))
        return True

    def adopt_new(self, document: Document) -> bool:
        """Show a project that took work to make. It is untitled, so saving it replaces no file."""
        return self.adopt(document, unsaved=True)

    def return_to(self, origin: Origin) -> None:
        if origin is not self._editor.origin and self._may_leave():
            self._editor.show_origin(origin)

    def switch_model(self, name: str, then: Callable[[], object] = lambda: None) -> None:
        editor = self._editor
        model = find_model(name)
        if model.disease is None and not self.may_drop_draft():
            editor.changed.emit()  # Puts the selector back.
            return
        with self._notice.reporting():
            project, left_out = switch_model(editor.project, model)
            project = project.everywhere(without_preset_words)
            if editor.origin.is_effortless:
                editor.origin.effortless.append(project)
            more_cases = project.scenario.parameters.initial_share > editor.scenario.parameters.initial_share

            def report() -> None:
                self._report_switch(left_out, more_cases)
                then()

            editor.commit_shared("change model", project, then=report)
            return
        editor.changed.emit()  # Puts the selector back.

    def _report_switch(self, left_out: list[str], more_cases: bool) -> None:
        start = " It starts from a few cases at random." if more_cases else ""
        if left_out:
            text = f"This model has its own rates, and cannot use {', '.join(left_out)}. The rest is kept."
            self._notice.warn_with_undo(text + start, self._editor.undo_stack.undo)
        else:
            text = "The map, painting and branches are kept. The rates are now this model's own."
            self._notice.say(text + start, topic="edit")

    def ask_preset(self) -> None:
        if name := ask_preset(self._window):
            self.open(name)

    def ask_and_open(self) -> None:
        kinds = f"EpiGUI projects (*{SUFFIX})"
        if path := questions.ask_file_to_open(self._window, "Open a project", "projects", kinds):
            self.open(path)

    def save(self, ask_for_name: bool = False, suffix: str = "") -> bool:
        editor = self._editor
        path = editor.path
        if path is None or ask_for_name:
            name = path.stem if path else subject_of(editor.scenario) or "outbreak"
            answer = questions.ask_file_to_save(
                self._window, "Save the project", "projects", name + suffix, {"EpiGUI project": SUFFIX}
            )
            if answer is None:
                return False
            path = answer[0]
        if self._has_changed_on_disk(path):
            choice = questions.ask(
                self._window,
                f"Another window or program has changed {quoted(path.name)} since you opened or saved it. "
                "Overwriting it would lose those changes.",
                _COPY,
                _OVERWRITE,
            )
            if choice != _OVERWRITE:
                return choice == _COPY and self.save(ask_for_name=True, suffix=" copy")
        with self._notice.reporting():
            editor.mark_saved(path, write_project(path, editor.document()))
            preferences.remember_file(path)
            self.autosave.save()
            if editor.drafts:
                self._warn(
                    f"Saved {path.name} with the last valid disease. Correct the draft's mistakes to save it too."
                )
            else:
                self._notice.say(f"Saved {path.name}.")
            return True
        return False

    def _has_changed_on_disk(self, path: Path) -> bool:
        origin = self._editor.origin
        if origin.path is None or origin.path.resolve() != path.resolve():
            return False
        return fingerprint_of(path) not in ("", origin.fingerprint)

    def may_drop_draft(self) -> bool:
        editor = self._editor
        if not editor.drafts:
            return True
        where = "" if editor.draft else f" in {', '.join(map(quoted, editor.drafts))}"
        question = (
            f"Your latest edits of the disease{where} have mistakes, so they are not in the run and cannot be "
            "saved. Discard them?"
        )
        return questions.ask(self._window, question, "Discard them") is not None

    def _may_leave(self) -> bool:
        """Ask about unsaved work. Changed rates alone are not asked about until the window closes."""
        origin = self._editor.origin
        if not self.may_drop_draft():
            return False
        if self._editor.experimenting or origin.holds_more_than_rates or (origin.path and origin.modified):
            return self._ask_to_save(_SAVE, _DO_NOT_SAVE) is not None
        return True

    def may_close(self) -> bool:
        """Asks about the project shown, and then shows and asks about each that was left with unsaved work."""
        editor = self._editor
        while True:
            origin = editor.origin
            left = editor.left_behind
            if not self.may_drop_draft():
                return False
            if editor.experimenting or origin.holds_work or (origin.path and origin.modified):
                answer = self._ask_to_save(_SAVE, _DO_NOT_SAVE, *([_SAVE_NONE] if left else []))
                if answer in (None, _SAVE_NONE):
                    return answer is not None
            if not (left := editor.left_behind):
                return True
            editor.show_origin(left[-1])

    def _ask_to_save(self, *answers: str) -> str | None:
        """Return the answer, or None if the user wants to stay, or saving failed."""
        editor = self._editor
        editor.player.pause()
        question = f"Save your changes to {quoted(editor.origin.name)}?"
        if editor.experimenting:
            question += " The running experiment will stop. If you save, it can be resumed."
        answer = questions.ask(self._window, question, *answers)
        if answer is not None:
            editor.stop_wanted.emit()
        editor.origin.given_up = answer == _DO_NOT_SAVE
        return None if answer == _SAVE and not self.save() else answer
