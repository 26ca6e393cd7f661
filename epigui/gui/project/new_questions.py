"""Sets up a what-if or a fit. A new outbreak is a project of its own."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from epigui.disease.definition import Disease
from epigui.engine.project import Project
from epigui.engine.reported.cases import Cases
from epigui.engine.scenario import Scenario
from epigui.files.projects import Document
from epigui.fitting.fit import Fit
from epigui.gui.dialogs.fit_dialog import FitDialog
from epigui.gui.dialogs.outbreak_dialog import ask_what_if
from epigui.gui.dialogs.questions import run_dialog
from epigui.gui.project.documents import Documents
from epigui.gui.project.editor import Editor
from epigui.gui.project.imports import Imports
from epigui.gui.widgets.jobs import JobBar
from epigui.models.outbreak import load_preview_kernel

_SHARED = ("cases", "more_cases", "district_reports", "start_date", "days")
_PREPARING = "Getting ready"


class NewQuestions(QObject):
    what_if_asked = Signal()
    fit_set_up = Signal(object, bool)
    """The project is ready for this design; and whether the project was made for it."""

    def __init__(
        self, window: QWidget, editor: Editor, documents: Documents, imports: Imports, jobs: JobBar
    ) -> None:
        super().__init__(window)
        self._window = window
        self._editor = editor
        self._documents = documents
        self._imports = imports
        self._jobs = jobs
        imports.fit_wanted.connect(self._fit_known_cases)
        imports.fit_of_new_cases_wanted.connect(self._fit_new_cases)
        imports.fit_of_own_project_wanted.connect(self._fit_own_project)
        imports.what_if_on_map_wanted.connect(lambda path: self.ask_what_if(map_file=path))

    def _when_prepared(self, show_dialog: Callable[[], object]) -> None:
        """Show a dialog once its kernel is loaded, so that compiling at a first launch does not freeze the window."""
        self._editor.player.pause()
        if not self._jobs.has(_PREPARING):  # A double click must not open two.
            self._jobs.start(_PREPARING, lambda _: load_preview_kernel(), lambda _: show_dialog())

    def ask_what_if(self, disease: Disease | None = None, map_file: Path | None = None) -> None:
        def ask() -> None:
            project = ask_what_if(self._window, disease, map_file)
            if project and self._documents.adopt(Document(project)):
                self.what_if_asked.emit()

        self._when_prepared(ask)

    def _fit_own_project(self, cases: Cases) -> None:
        def ask() -> None:
            dialog = FitDialog(self._window, None, (cases,))
            if run_dialog(dialog):
                self._fit_new_outbreak(dialog)

        self._when_prepared(ask)

    def _fit_new_outbreak(self, dialog: FitDialog) -> bool:
        design = dialog.design
        scenario = dialog.scenario
        if scenario is None or not self._documents.adopt_new(Document(Project.of(scenario))):
            return False
        self.fit_set_up.emit(design, True)
        return True

    def _fit_known_cases(self) -> None:
        if self._editor.scenario.cases is None:
            self._imports.cases()
        elif self._editor.scenario.district_reports:
            self.fit_set_up.emit(Fit.of().completed(self._editor.scenario), True)
        else:
            self._ask(self._editor.project)

    def _fit_new_cases(self, with_cases: Callable[[Scenario], Scenario]) -> None:
        """Ask about a fit to new reports. The open project gets them only if they do not go to a new one."""
        if not self._ask(self._editor.project.everywhere(with_cases)):
            self._imports.add_cases(with_cases)

    def _ask(self, project: Project) -> bool:
        """Show the dialog for a project that has reports. False if the user backs out."""
        self._editor.player.pause()
        scenario = project.scenario
        assert scenario.cases is not None
        series = tuple(map(self._imports.whole, (scenario.cases, *scenario.more_cases)))
        dialog = FitDialog(self._window, scenario, series)
        if not run_dialog(dialog) or (chosen := dialog.scenario) is None:
            return False
        if dialog.is_new_outbreak:
            return self._fit_new_outbreak(dialog)
        design = dialog.design
        shared = {name: getattr(chosen, name) for name in _SHARED}
        project = project.everywhere(lambda each: each.but(**shared)).with_scenario(chosen)
        self._editor.commit_shared("set up a fit", project, then=lambda: self.fit_set_up.emit(design, False))
        return True
