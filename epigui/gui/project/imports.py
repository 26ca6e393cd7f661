"""Brings in the user's own case counts, maps and diseases, from the menu, the clipboard or a dropped file."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

from epigui.engine.project import Project
from epigui.engine.reported.cases import Cases
from epigui.engine.reported.district_reports import DistrictReports
from epigui.engine.scenario import Scenario
from epigui.engine.terrain import Map
from epigui.errors import InputError, quoted
from epigui.experiments.agreement import aligned, counting
from epigui.files.cases.choices import CaseChoices, CaseFindings
from epigui.files.cases.reader import CASE_SUFFIXES, CaseFile
from epigui.files.diseases import LARGEST_DISEASE_FILE, read_disease
from epigui.files.district_counts.finding import column_of_places
from epigui.files.district_counts.outbreaks import reported_outbreak, with_reports
from epigui.files.district_counts.reader import read_by_district
from epigui.files.gis.reader import SHAPEFILE_PARTS, holds
from epigui.files.map_files import MAP_SUFFIXES, UNREAD_GIS_SUFFIXES, MapFile
from epigui.files.placing import interventions_left_behind, moved_to
from epigui.files.projects import Document
from epigui.gui.dialogs import questions
from epigui.gui.dialogs.atlas_dialog import AtlasDialog
from epigui.gui.dialogs.cases_dialog import CasesDialog
from epigui.gui.dialogs.districts_dialog import DistrictsDialog
from epigui.gui.dialogs.map_dialog import MapDialog, ask_map_file
from epigui.gui.dialogs.questions import patterns, run_dialog
from epigui.gui.project.editor import Editor
from epigui.gui.widgets.jobs import JobBar, Report
from epigui.gui.widgets.notices import Notice
from epigui.gui.wording import in_window_words
from epigui.models.outbreak import last_day_after_move
from epigui.models.place_remarks import place_remarks


def _holds_disease(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return b'"epigui-disease"' in file.read(LARGEST_DISEASE_FILE).replace(b"\0", b"")
    except OSError:
        return False  # Whichever reader is tried next says what is wrong.


def _with_cases(cases: Cases, align: bool, beside: bool, scenario: Scenario) -> Scenario:
    cases = counting(scenario, cases, None)
    if beside:
        return scenario.but(more_cases=(*scenario.more_cases, cases))
    scenario = aligned(scenario, cases) if align else scenario.but(cases=cases)
    return scenario.but(more_cases=(), district_reports=None)


def _work_count(project: Project) -> int:
    scenarios = (branch.scenario for branch in project.branches)
    return sum(
        len(each.events) + len(each.probes) + (each.cases is not None) + (each.district_reports is not None)
        for each in scenarios
    )


class Imports(QObject):
    cases_imported = Signal()
    fit_wanted = Signal()
    fit_of_new_cases_wanted = Signal(object)
    """Gives the function that puts the reports into a scenario. The project does not have them yet."""
    fit_of_own_project_wanted = Signal(object)
    """Gives reports that came while no project was shown."""
    what_if_on_map_wanted = Signal(object)
    """Gives the path of a map that came while no project was shown."""
    disease_read = Signal(object)
    project_made = Signal(object)
    """A document that is in no file yet."""

    def __init__(self, window: QWidget, editor: Editor, notice: Notice, jobs: JobBar) -> None:
        super().__init__(window)
        self._window = window
        self._editor = editor
        self._notice = notice
        self._jobs = jobs
        self._imported: list[Cases] = []
        self.starts_anew = False
        """No project is shown, so whatever comes in starts one."""

    def whole(self, cases: Cases) -> Cases:
        """Return the whole series that was imported, if these reports are some of its dates."""
        pairs = set(zip(cases.times, cases.values, strict=True))
        for each in reversed(self._imported):
            if each.name == cases.name and pairs <= set(zip(each.times, each.values, strict=True)):
                return cases.but(times=each.times, values=each.values, complete=each.complete)
        return cases

    def take(self, path: Path) -> bool:
        """Import it if its name says that it is a table, a map or a disease. Its contents may say which."""
        suffix = path.suffix.lower()
        if suffix == ".json" and _holds_disease(path):
            self.disease(path)
        elif suffix in CASE_SUFFIXES and suffix not in MAP_SUFFIXES:
            self.cases(path)
        elif suffix in MAP_SUFFIXES + SHAPEFILE_PARTS + UNREAD_GIS_SUFFIXES:
            self.map(path)
        else:
            return False
        return True

    def disease(self, path: Path | None = None) -> None:
        path = path or questions.ask_file_to_open(
            self._window, "Import a disease", "diseases", "Diseases (*.json)"
        )
        if path:
            with self._notice.reporting():
                self.disease_read.emit(read_disease(path))

    def cases(self, path: Path | None = None) -> None:
        path = path or questions.ask_file_to_open(
            self._window, "Import reported cases", "cases", f"Tables ({patterns(CASE_SUFFIXES)})"
        )
        if path and holds(path) == "map":
            self._open_map(path)
        elif path:
            self._read_cases(f"Reading {path.name}", partial(CaseFile.open, path, None), path)

    def paste_cases(self) -> None:
        read = partial(CaseFile.pasted, QGuiApplication.clipboard().text())
        self._read_cases("Reading the clipboard", read, None)

    def _read_cases(self, title: str, open_file: Callable[[Report], CaseFile], path: Path | None) -> None:
        """Read a table in a job, and then ask about it. One that is plainly by district goes straight to its map."""
        open_map = None if self.starts_anew else self._editor.scenario.map
        findings = CaseFindings()

        def read(report: Report) -> tuple[CaseFile, CaseChoices, DistrictReports | None]:
            opened = open_file(report)
            choices = CaseChoices(by=column_of_places(opened, open_map))
            with suppress(InputError):  # The dialog asks what is open.
                return opened, choices, read_by_district(opened, choices, findings) if choices.by else None
            return opened, choices, None

        def ask(found: tuple[CaseFile, CaseChoices, DistrictReports | None]) -> None:
            opened, choices, reports = found
            if findings.guesses.get("report_date"):  # Only one curve is corrected for its delays.
                self._ask_about_cases(path, opened, CaseChoices())
            elif reports is None or not self._ask_about_districts(reports, findings.warnings):
                self._ask_about_cases(path, opened, choices)

        self._jobs.start(title, read, ask)

    def _ask_about_districts(self, reports: DistrictReports, remarks: list[str]) -> bool:
        """Match the reports to a map, and import them. Return False if the user wants the file read another way."""
        editor = self._editor
        editor.player.pause()
        told = [in_window_words(each) for each in remarks]
        dialog = DistrictsDialog(self._window, reports, told, None if self.starts_anew else editor.scenario)
        result = run_dialog(dialog)
        if result == DistrictsDialog.READ_AGAIN:
            return False
        if not result or (matching := dialog.matching) is None:
            return True
        if dialog.is_new_outbreak:
            make = partial(reported_outbreak, dialog.chosen_disease, matching.source, matching.reports)
            self._jobs.start(
                "Making the project", lambda _: Document(Project.of(make())), self.project_made.emit
            )
        else:
            with self._notice.reporting():
                project = editor.project.everywhere(partial(with_reports, matching.reports))
                editor.commit_shared("import cases", project)
        return True

    def _ask_about_cases(self, path: Path | None, opened: CaseFile, choices: CaseChoices) -> None:
        editor = self._editor
        editor.player.pause()
        dialog = CasesDialog(self._window, opened, partial(CaseFile.open, path) if path else None, choices)
        if self.starts_anew:
            dialog.lead_to_a_fit()
        elif editor.scenario.cases is not None and editor.scenario.model.disease is not None:
            dialog.beside.show()
        result = run_dialog(dialog)
        if result == CasesDialog.AS_MAP and path:
            self._open_map(path)
        elif result and dialog.by_district:
            if not self._ask_about_districts(dialog.by_district, dialog.remarks_made):
                self._ask_about_cases(path, opened, dialog.choices)
        elif result and (cases := dialog.cases):
            self._imported.append(cases)
            with_cases = partial(_with_cases, cases, dialog.align.isChecked(), dialog.beside.isChecked())
            if self.starts_anew:
                self.fit_of_own_project_wanted.emit(cases)
            elif result == CasesDialog.AND_FIT:
                self.fit_of_new_cases_wanted.emit(with_cases)
            else:
                self.add_cases(with_cases)

    def add_cases(self, with_cases: Callable[[Scenario], Scenario]) -> None:
        project = self._editor.project.everywhere(with_cases)
        self._editor.commit_shared("import cases", project, then=self.cases_imported.emit)

    def map(self, path: Path | None = None) -> None:
        path = path or self._ask_place_or_file()
        if path and holds(path) == "cases":
            self.cases(path)
        elif path:
            self._open_map(path)

    def _ask_place_or_file(self) -> Path | None:
        """Return the map file that the user picks. A place of the atlas is imported at once instead."""
        self._editor.player.pause()
        dialog = AtlasDialog(self._window, self._editor.scenario)
        result = run_dialog(dialog)
        scenario = dialog.scenario
        if result == AtlasDialog.FROM_FILE:
            return ask_map_file(self._window)
        if result and scenario and (source := scenario.map):
            self._move_to(source, scenario.shape)
        return None

    def _open_map(self, path: Path) -> None:
        if self.starts_anew:
            self.what_if_on_map_wanted.emit(path)
        else:
            self._jobs.start(f"Reading {path.name}", partial(MapFile.open, path), self._ask_about_map)

    def _ask_about_map(self, opened: MapFile) -> None:
        self._editor.player.pause()
        dialog = MapDialog(self._window, opened, self._editor.scenario)
        if run_dialog(dialog) and (scenario := dialog.scenario) and scenario.map:
            self._move_to(scenario.map, scenario.shape)

    def _move_to(self, source: Map, shape: tuple[int, int]) -> None:
        """Move the project to that map. If that would drop work of a saved project, start an untitled one."""
        editor = self._editor
        project = editor.project.everywhere(lambda each: moved_to(each, source, shape))
        if (days := last_day_after_move(editor.scenario, project.scenario)) > project.scenario.days:
            project = project.everywhere(lambda each: each.but(days=days))
        drops_work = _work_count(project) < _work_count(editor.project)
        remarks = place_remarks(project.scenario)
        branches = editor.project.branches
        gone = dict.fromkeys(name for each in branches for name in interventions_left_behind(each.scenario))
        if gone:
            remarks.insert(0, f"Interventions on parts of the old map are left out: {', '.join(gone)}.")

        def warn() -> None:
            if drops_work:
                text = "The old map's painting, probes and any reports of its own are gone."
                self._notice.warn_with_undo(" ".join([text, *remarks]), editor.undo_stack.undo)
            elif remarks:
                self._notice.say(" ".join(remarks), "info", topic="edit")

        if drops_work and (path := editor.path):
            news = f"This is a new, untitled project. {quoted(path.name)} keeps the old map and its painting."
            self.project_made.emit(Document(project, warnings=(" ".join([news, *remarks]),)))
        else:
            editor.commit_shared("import map", project, then=warn)
