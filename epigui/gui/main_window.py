"""The main window. It only wires the panels together."""

from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication
from PySide6.QtWidgets import QApplication, QMainWindow, QWidget

from epigui.disease.definition import Disease
from epigui.engine.shapes import Shape
from epigui.experiments.experiment import Design
from epigui.files.inputs import protecting_inputs
from epigui.files.presets import DEFAULT_PRESET, open_source
from epigui.files.projects import Document
from epigui.gui.classroom.classroom_page import ClassroomPage
from epigui.gui.dialogs import questions
from epigui.gui.disease.disease_tab import DiseaseTab
from epigui.gui.experiments.experiments_tab import ExperimentsTab
from epigui.gui.help.guide import Guide
from epigui.gui.map.map_panel import MapPanel
from epigui.gui.map.toolbox import Toolbox
from epigui.gui.menus import Menus
from epigui.gui.pages import Pages
from epigui.gui.panels.branch_bar import BranchBar
from epigui.gui.panels.cases_panel import CasesPanel
from epigui.gui.panels.events_panel import EventsPanel
from epigui.gui.panels.lists_fold import ListsFold
from epigui.gui.panels.probes_panel import ProbesPanel
from epigui.gui.panels.reports_bar import ReportsBar
from epigui.gui.panels.reports_panel import ReportsPanel
from epigui.gui.panels.results_panel import ResultsPanel
from epigui.gui.panels.run_notices import RunNotices
from epigui.gui.panels.setup_panel import SetupPanel
from epigui.gui.panels.start_page import StartPage
from epigui.gui.playback.answer_runner import AnswerRunner
from epigui.gui.playback.playback_bar import PlaybackBar
from epigui.gui.playback.player import Player
from epigui.gui.project.documents import Documents
from epigui.gui.project.editor import Editor
from epigui.gui.project.exports import Exports
from epigui.gui.project.imports import Imports
from epigui.gui.project.new_questions import NewQuestions
from epigui.gui.project.recovery import Recovery
from epigui.gui.results.results_tab import ResultsTab
from epigui.gui.studies.studies_tab import StudiesTab
from epigui.gui.widgets import look
from epigui.gui.widgets.jobs import JobBar
from epigui.gui.widgets.layouts import across, configured, down
from epigui.gui.widgets.live_chart import LiveChart
from epigui.gui.widgets.notices import Notice
from epigui.gui.workspace import WindowWorkspace

_NOTICE_TOP = 86


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        configured(self, acceptDrops=True)
        self._until_shut_down = ExitStack()
        self._until_shut_down.enter_context(protecting_inputs())
        self._centre = QWidget()
        self.notice = Notice(self._centre, _NOTICE_TOP)
        self.player = Player(open_source(DEFAULT_PRESET).project, self)
        self.editor = Editor(self.player, self)
        self.toolbox = Toolbox(self.editor, self)
        self.jobs = JobBar(self.notice)
        self.documents = Documents(self, self.editor, self.notice, self.jobs)
        self.recovery = Recovery(self.documents, self.notice)
        self.exports = Exports(self, self.player, self.notice, self.jobs)
        self.imports = Imports(self, self.editor, self.notice, self.jobs)
        self.questions = NewQuestions(self, self.editor, self.documents, self.imports, self.jobs)
        self.setup = SetupPanel(self.editor, self.notice)
        self.map = MapPanel(self.editor, self.toolbox, self.notice)
        self.answers = AnswerRunner(self.player, self)
        self.results = ResultsPanel(self.editor, self.answers, self.notice)
        self.reports_bar = ReportsBar(self.editor)
        self.reports = ReportsPanel(self.editor)
        self.results_tab = ResultsTab(self.editor, self.answers, self.notice, self.exports)
        self.events = EventsPanel(self.editor, self.notice)
        self.probes = ProbesPanel(self.editor, self.notice)
        self.cases = CasesPanel(self.editor, self.notice, self.imports)
        self.branches = BranchBar(self.editor, self.notice)
        self.playback_bar = PlaybackBar(self.player, self.branches)
        self.experiments = ExperimentsTab(self.editor, self.notice, self.exports, self.answers)
        self.studies = StudiesTab(self.editor, self.notice, self.exports)
        self.guide = Guide(self.editor, self._hinted())
        self.start_page = StartPage()
        self.classroom = ClassroomPage(
            self.editor, self.answers, self.notice, self.toolbox, self.results, self.playback_bar
        )
        self._origin = self.editor.origin
        self._lay_out()
        self.disease = DiseaseTab(self.editor, self.notice, self.documents, self.imports, self.tabs)
        for tab, title in ((self.experiments, "Experiments"), (self.studies, "Studies")):
            self.tabs.setTabVisible(self.tabs.addTab(tab, title), False)
        self.menus = Menus(self, targets=self)
        RunNotices(self.editor, self.notice, self)
        self._wire_start_page()
        self._wire_panels()
        self._show_title()
        self.player.seek(0)
        self.map.view.setFocus()

    def _wire_start_page(self) -> None:
        page = self.start_page
        actions = self.menus.actions
        page.what_if.clicked.connect(actions["Ask a what-if"].trigger)
        page.case_file.clicked.connect(actions["Import reported cases"].trigger)
        page.gallery_wanted.connect(actions["Gallery of presets"].trigger)
        page.studies_wanted.connect(actions["Rerun the papers' studies"].trigger)
        page.file_wanted.connect(actions["Open"].trigger)
        page.addAction(actions["Paste reported cases"])
        page.source_chosen.connect(self.take)
        self.pages.opened_from_start.connect(lambda: self.tabs.setCurrentIndex(0))
        self.pages.turned.connect(self._follow_page)

    def _wire_panels(self) -> None:
        self.setup.source_chosen.connect(self.documents.open)
        self.setup.model_chosen.connect(self.documents.switch_model)
        self.setup.gallery.clicked.connect(self.menus.actions["Gallery of presets"].trigger)
        self.setup.explain.clicked.connect(self.menus.actions["How this model works"].trigger)
        self.exports.exported.connect(lambda: self.guide.finish("export"))
        self.toolbox.changed.connect(lambda: self.guide.follow_tool(self.toolbox.tool))
        self.toolbox.probed.connect(lambda: self.lists_fold.open(self.probes))
        self.imports.cases_imported.connect(self._show_cases)
        self.reports_bar.showing_changed.connect(self._follow_showing)
        self.reports.fit_wanted.connect(self.imports.fit_wanted)
        self.map.district_clicked.connect(self._chart_district)
        self.answers.failed.connect(self.notice.fail)
        self.results.briefing_wanted.connect(self.menus.actions["Save a briefing"].trigger)
        self.branches.table_wanted.connect(lambda: self.tabs.setCurrentWidget(self.results_tab))
        self.imports.disease_read.connect(self._take_disease)
        self.imports.project_made.connect(self.documents.adopt_new)
        self.questions.fit_set_up.connect(self._start_fit)
        self.questions.what_if_asked.connect(self._show_map)
        self.setup.disease.chosen.connect(self.disease.take)
        self.setup.disease.import_wanted.connect(self.imports.disease)
        self.setup.disease.edit_wanted.connect(self.disease.open)
        self.setup.map_wanted.connect(self.imports.map)
        self.setup.interventions.area_wanted.connect(self._paint_area)
        self.setup.interventions.opened.connect(self.events.select)
        self.events.settings_wanted.connect(self.setup.interventions.open)
        self.editor.changed.connect(self._follow_project)
        self.editor.experimented.connect(self._show_title)
        self.experiments.map_wanted.connect(self._show_map)
        self.experiments.briefing_wanted.connect(self.menus.actions["Save a briefing"].trigger)
        self.studies.opened.connect(self._play_document)
        self.tabs.currentChanged.connect(self._follow_tab)
        self.playback_bar.commands["play"].triggered.connect(lambda: self.tabs.setCurrentIndex(0))
        self.playback_bar.commands["play"].triggered.connect(self.branches.stop_asking)
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._follow_theme)

    def _hinted(self) -> dict[str, QWidget]:
        tools = self.map.palette_bar.buttons
        return {
            "play": self.playback_bar.buttons["play"],
            "paint": tools["seed"],
            "quarantine": tools["quarantine"],
            "rewind": self.playback_bar.timeline,
            "export": self.results.briefing,
        }

    def _lay_out(self) -> None:
        self.lists_fold = ListsFold(
            {"Events": self.events, "Probes": self.probes, "Reported cases": self.cases}
        )
        self.lists = self.lists_fold.tabs
        down(self.map, on=self._centre)
        charts = QWidget()
        down(self.reports_bar, (self.results, 1), (self.reports, 1), on=charts, spacing=0)
        self.reports.hide()
        self.workspace = WindowWorkspace(self.setup, self._centre, charts, self.lists_fold, self.playback_bar)
        self.pages = Pages(self, self.editor, self.start_page, self.workspace, self.classroom)
        self.tabs = self.workspace.tabs
        self.tabs.addTab(self.results_tab, "Results")
        self.home = look.icon_button("home-outline", "Start page", self.show_start_page)
        self.back_to_lesson = look.push_button("Back to the lesson", self.pages.show_lesson)
        self.back_to_lesson.hide()
        corner = QWidget()
        across(self.home, self.back_to_lesson, on=corner, spacing=2)
        self.tabs.setCornerWidget(corner, Qt.Corner.TopLeftCorner)
        self.tabs.setCornerWidget(self.guide)
        self.guide.set_wanted(True)
        whole = QWidget()
        down((self.pages, 1), self.jobs, on=whole, spacing=0)
        self.setCentralWidget(whole)
        self.workspace.restore_layout()

    @property
    def on_start_page(self) -> bool:
        return self.pages.name == "start"

    def show_start_page(self, with_way_back: bool = True) -> None:
        self.pages.show_start_page(with_way_back)

    def show_tab(self, tab: QWidget) -> None:
        self.tabs.setCurrentWidget(tab)
        self.pages.show_workspace()

    def _follow_page(self) -> None:
        name = self.pages.name
        self.imports.starts_anew = name != "workspace"
        self.menus.follow_page(name)
        self._show_title()
        self.branches.stop_asking()
        if name == "workspace":
            self._follow_tab(self.tabs.currentIndex())
            return
        self.answers.visible = name != "start"
        if name == "start":
            self.notice.float_over(self.start_page, 8)
            self.notice.hide()
            self.start_page.what_if.setFocus()
        else:
            self.notice.float_over(self.classroom, _NOTICE_TOP)
            self.classroom.setFocus()

    def _follow_project(self) -> None:
        origin = self.editor.origin
        if origin is not self._origin:
            self._origin = origin
            self.lists_fold.fold()
            is_wanted = bool(origin.experiments) or self.tabs.currentWidget() is self.experiments
            self.tabs.setTabVisible(self.tabs.indexOf(self.experiments), is_wanted)
        self.back_to_lesson.setVisible(self.editor.project.lesson is not None)
        self._show_title()

    def _follow_tab(self, index: int) -> None:
        self.tabs.setTabVisible(index, True)  # Experiments and Studies have a tab once they are asked for.
        if self.pages.name != "workspace":
            return
        self._follow_showing()
        self.branches.stop_asking()
        if index:
            self.notice.float_over(self.tabs.currentWidget(), 40)
            self.player.pause()
        else:
            self.notice.float_over(self._centre, _NOTICE_TOP)
            self.map.view.setFocus()

    def _follow_showing(self) -> None:
        """The model's answer is neither shown nor worked out beside the reports."""
        is_model = self.reports_bar.showing == "model"
        is_in_view = is_model and self.tabs.currentIndex() == 0
        self.results.setVisible(is_model)
        self.reports.setVisible(not is_model)
        self.guide.set_wanted(is_in_view)
        if self.pages.name == "workspace":
            self.answers.visible = is_in_view or self.tabs.currentWidget() is self.results_tab

    def _chart_district(self, name: str) -> None:
        if self.reports_bar.showing != "model":
            self.reports.choose(name)
        elif name and self.editor.scenario.district_reports:
            self.results.chart_district(name)

    def _show_map(self, against_reports: bool = False) -> None:
        self.tabs.setCurrentIndex(0)
        self.pages.show_workspace()
        if against_reports:
            self.results.chart_reports()

    def _paint_area(self, take_area: Callable[[Shape], None]) -> None:
        self._show_map()
        self.map.view.setFocus()
        self.toolbox.ask_area(take_area)

    def _take_disease(self, disease: Disease) -> None:
        if self.imports.starts_anew:
            self.questions.ask_what_if(disease)
        else:
            self.disease.take(disease)

    def _start_fit(self, design: Design, is_own_project: bool) -> None:
        self.results.chart_reports()
        self.show_tab(self.experiments)
        self.experiments.start_design(design, then_apply=is_own_project)

    def _play_document(self, document: Document) -> None:
        with self.notice.reporting():
            if self.documents.adopt(document):
                self._show_map()
                self.player.play()

    def _show_cases(self) -> None:
        self.lists_fold.open(self.cases)
        self.results.chart_reports()

    def _show_title(self) -> None:
        origin = self.editor.origin
        parts = [origin.question[:160], *([origin.name[:80]] if origin.path else [])]
        title = "Start" if self.on_start_page else " – ".join(parts)
        self.setWindowTitle(f"{title.replace('[*]', '')}[*] – EpiGUI")
        self.setWindowModified(self.editor.modified and not self.on_start_page)

    def _follow_theme(self) -> None:
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        look.apply_theme(application)
        look.refresh_icons(self)
        for chart in self.findChildren(LiveChart):
            chart.set_theme(look.current_theme())
        self.disease.refresh()
        self.player.seek(self.player.day)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.take(next(Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()))

    def take(self, source: str | Path) -> None:
        """Open a project or a preset, or import a table or a map."""
        with self.notice.reporting():
            if not self.imports.take(Path(source)):
                self.documents.open(source)

    def _may_stop_jobs(self) -> bool:
        if not self.jobs.isVisible():
            return True
        question = f"{self.jobs.title} is not finished. Stop it?"
        return questions.ask(self, question, "Stop it and close") is not None

    def closeEvent(self, event: QCloseEvent) -> None:
        if not (self._may_stop_jobs() and self.studies.may_close() and self.documents.may_close()):
            event.ignore()
            return
        self.pages.stop_presenting()
        self.workspace.remember_layout()
        self.shut_down()

    def shut_down(self, keep_autosave: bool = False) -> None:
        """Stop all threads. It is safe to call twice."""
        if self.isEnabled():
            self.setEnabled(False)
            self.hide()  # A kernel that is being compiled must finish, which can take seconds.
            self.jobs.shut_down()
            self.experiments.shut_down()
            self.studies.shut_down()
            self.answers.shut_down()
            self.results_tab.shut_down()
            self.player.shut_down()
            self.documents.autosave.shut_down(keep_autosave)
            self._until_shut_down.close()
