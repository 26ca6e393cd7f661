"""The menu bar."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Protocol

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QTabWidget, QWidget

from epigui.files.designs import DESIGNS
from epigui.files.desktop import register
from epigui.gui import preferences
from epigui.gui.classroom.classroom_page import ClassroomPage
from epigui.gui.classroom.lesson_dialog import write_lesson
from epigui.gui.disease.disease_tab import DiseaseTab
from epigui.gui.experiments.experiments_tab import ExperimentsTab
from epigui.gui.help.examples_menu import examples_menu
from epigui.gui.help.guide import Guide
from epigui.gui.help.help_window import ABOUT, SHORTCUTS, HelpWindow
from epigui.gui.help.manual import FRONT_PAGE
from epigui.gui.map.map_panel import MapPanel
from epigui.gui.map.map_view import MapView
from epigui.gui.map.toolbox import Toolbox
from epigui.gui.pages import PageName, Pages
from epigui.gui.panels.branch_bar import BranchBar
from epigui.gui.panels.results_panel import ResultsPanel
from epigui.gui.playback.answer_runner import AnswerRunner
from epigui.gui.playback.playback_bar import PlaybackBar
from epigui.gui.project import event_edits
from epigui.gui.project.documents import Documents
from epigui.gui.project.editor import Editor
from epigui.gui.project.exports import Exports
from epigui.gui.project.imports import Imports
from epigui.gui.project.new_questions import NewQuestions
from epigui.gui.project.recovery import Recovery
from epigui.gui.results.results_tab import ResultsTab
from epigui.gui.studies.studies_tab import StudiesTab
from epigui.gui.widgets.notices import Notice
from epigui.gui.widgets.typed_text import finish_typing
from epigui.gui.workspace import WindowWorkspace

Keys = QKeySequence.StandardKey


class MenuTargets(Protocol):
    """What the menus act on."""

    notice: Notice
    editor: Editor
    documents: Documents
    recovery: Recovery
    imports: Imports
    exports: Exports
    questions: NewQuestions
    toolbox: Toolbox
    map: MapPanel
    results: ResultsPanel
    results_tab: ResultsTab
    branches: BranchBar
    playback_bar: PlaybackBar
    experiments: ExperimentsTab
    studies: StudiesTab
    disease: DiseaseTab
    guide: Guide
    tabs: QTabWidget
    pages: Pages
    workspace: WindowWorkspace
    classroom: ClassroomPage
    answers: AnswerRunner

    def show_start_page(self) -> None: ...

    def show_tab(self, tab: QWidget) -> None: ...


class Menus:
    def __init__(self, window: QMainWindow, targets: MenuTargets) -> None:
        self._window = window
        self._targets = targets
        self.actions: dict[str, QAction] = {}
        """By their text, without marks."""
        self.all: list[QMenu] = []
        self._of_a_project: list[QAction] = []
        """The items and menus that act on the open project."""
        self._of_the_workspace: list[QAction] = []
        """Those of them that need the full window's panels."""
        self.help_window: HelpWindow | None = None
        for title, fill in (
            ("&File", self._file),
            ("&Edit", self._edit),
            ("&View", self._view),
            ("&Paint", self._paint),
            ("&Run", self._run),
            ("E&xperiments", self._experiments),
            ("&Help", self._help),
        ):
            menu = QMenu(title, window)
            window.menuBar().addMenu(menu)
            self.all.append(menu)
            fill(menu)
        self._of_a_project += [menu.menuAction() for menu in self.all[1:-1]]
        # A presentation hides the menu bar, and with it the shortcuts of its items.
        kept = ("Presentation", "Zoom in", "Zoom out", "Whole map", "Quit")
        targets.classroom.addActions([self.actions[name] for name in kept])
        targets.editor.changed.connect(self._follow_lesson)
        self._follow_lesson()

    def follow_page(self, page: PageName) -> None:
        """Nothing may act on what the page hides, not even a shortcut."""
        for action in self._of_a_project:
            action.setVisible(page != "start")
        for action in self._of_the_workspace:
            action.setVisible(page == "workspace")

    def _follow_lesson(self) -> None:
        has_lesson = self._targets.editor.project.lesson is not None
        self.actions["Lesson"].setEnabled(has_lesson)
        self.actions["Write a lesson"].setText("Edit the le&sson…" if has_lesson else "Write a le&sson…")

    def _add(
        self, menu: QMenu, text: str, act: Callable[[], object], *keys: str | QKeySequence.StandardKey
    ) -> None:
        def trigger() -> None:
            if not finish_typing(self._window):  # An open menu leaves the focus in the field.
                return
            with self._targets.notice.reporting():
                act()

        action = self.actions[text.replace("&", "").removesuffix("…")] = QAction(text, menu)
        action.setShortcuts([QKeySequence(key) for key in keys])
        action.triggered.connect(trigger)
        menu.addAction(action)

    def _file(self, menu: QMenu) -> None:
        targets = self._targets
        documents = targets.documents
        exports = targets.exports
        self._add(menu, "Start pa&ge", targets.show_start_page, "Alt+Home")
        self._add(menu, "As&k a what-if…", targets.questions.ask_what_if, "Ctrl+N")
        self._add(menu, "Ga&llery of presets…", documents.ask_preset, "Ctrl+G")
        self._add(menu, "&Open…", documents.ask_and_open, Keys.Open)
        self.recent = QMenu("Open &recent", menu)
        menu.addMenu(self.recent)
        menu.aboutToShow.connect(self._list_recent)
        self._add(menu, "Recover unsaved &work", targets.recovery.ask)
        self._add(menu, "&Save", documents.save, Keys.Save)
        self._add(menu, "Save &as…", lambda: documents.save(ask_for_name=True), "Ctrl+Shift+S")
        menu.addSeparator()
        self._add(menu, "&Import reported cases…", targets.imports.cases, "Ctrl+I")
        self._add(menu, "Impor&t a map…", targets.imports.map)
        menu.addSeparator()

        def export_intervals() -> None:
            tables = targets.results.interval_tables()
            exports.table("intervals", lambda _: tables)

        first_export = len(menu.actions())
        self._add(menu, "Save a &briefing…", targets.results_tab.save_briefing, "Ctrl+P")
        self._add(menu, "Export &chart…", lambda: exports.chart(targets.results.plot()), "Ctrl+E")
        self._add(menu, "Export &map…", exports.map, "Ctrl+Shift+E")
        self._add(menu, "Export contact s&heet…", exports.ask_sheet_days)
        self._add(menu, "Export mo&vie…", exports.movie)
        menu.addSeparator()
        self._add(menu, "Export the table o&f branches as CSV…", targets.results_tab.export_table)
        self._add(menu, "Export r&un as CSV…", exports.run_table)
        self._add(menu, "Export run b&y age as CSV…", exports.ages_table)
        self._add(menu, "Export th&e intervals as CSV…", export_intervals)
        self._add(menu, "Export infections by &district as CSV…", exports.districts_table)
        self._add(menu, "Export &probes as CSV…", exports.probes_table)
        self._add(menu, "Export this day's &grid as CSV…", exports.grid_table)
        self._add(menu, "Export arrival days as Geo&JSON…", exports.outcomes)
        shortcut = QMenu(self._window)
        shortcut.addActions(menu.actions()[first_export:])
        targets.results.export.setMenu(shortcut)
        self._of_a_project += [
            *shortcut.actions(),
            *map(self.actions.__getitem__, ("Start page", "Save", "Save as")),
        ]
        menu.addSeparator()
        self._add(menu, "&Quit", self._window.close, "Ctrl+Q")

    def _list_recent(self) -> None:
        self.recent.clear()
        for origin in reversed(self._targets.editor.left_behind):
            action = self.recent.addAction(f"{origin.name[:80]}  (not saved)".replace("&", "&&"))
            action.triggered.connect(lambda _=False, origin=origin: self._targets.documents.return_to(origin))
        for path in preferences.recent_files():
            action = self.recent.addAction(f"{path.name}  ({path.parent.name})".replace("&", "&&"))
            action.triggered.connect(lambda _=False, path=path: self._targets.documents.open(path))
        self.recent.setEnabled(not self.recent.isEmpty())

    def _edit(self, menu: QMenu) -> None:
        targets = self._targets
        editor = self._targets.editor
        undo = editor.undo_stack.createUndoAction(menu, "&Undo")
        redo = editor.undo_stack.createRedoAction(menu, "&Redo")
        undo.setShortcuts(Keys.Undo)
        redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])
        editor.undo_stack.canUndoChanged.connect(
            targets.pages.limit_undo
        )  # After the action's own connection.
        targets.pages.undo_allowed.connect(undo.setEnabled)
        menu.addActions([undo, redo])
        targets.classroom.addActions([undo, redo])
        menu.addSeparator()
        self._add(menu, "&Paste reported cases…", targets.imports.paste_cases, Keys.Paste)
        exports = targets.exports
        self._add(
            menu, "Copy &chart", lambda: exports.chart(targets.results.plot(), copy=True), "Ctrl+Shift+C"
        )
        self._add(menu, "Copy &map", lambda: exports.map(copy=True), "Ctrl+Shift+M")
        menu.addSeparator()
        self._add(menu, "Edit the &disease…", targets.disease.open, "Ctrl+4")
        self._add(menu, "C&lear all events", lambda: event_edits.set_events(editor, "clear all events", ()))
        self._of_the_workspace += [self.actions["Edit the disease"], self.actions["Clear all events"]]
        menu.addSeparator()
        self._add(menu, "Write a le&sson…", self._write_lesson)

    def _write_lesson(self) -> None:
        targets = self._targets
        if write_lesson(self._window, targets.editor, targets.answers.answer):
            targets.pages.show_lesson()

    def _view(self, menu: QMenu) -> None:
        targets = self._targets

        def map_shown() -> MapView:
            return targets.map.view if targets.pages.name == "workspace" else targets.classroom.maps.view

        self._add(menu, "&Map tab", partial(targets.show_tab, targets.workspace.map_tab), "Ctrl+1")
        self._add(menu, "&Results tab", partial(targets.show_tab, targets.results_tab), "Ctrl+5")
        self._add(menu, "&Experiments tab", partial(targets.show_tab, targets.experiments), "Ctrl+2")
        menu.addSeparator()
        self._add(menu, "&Lesson", targets.pages.show_lesson, "Ctrl+L")
        self._add(menu, "&Presentation", targets.pages.toggle_presenting, "F11")
        menu.addSeparator()
        self._add(menu, "Zoom &in", lambda: map_shown().zoom(1.4), "+", "=")
        self._add(menu, "Zoom &out", lambda: map_shown().zoom(1 / 1.4), "-")
        self._add(menu, "&Whole map", lambda: map_shown().fit(), "0")

    def _paint(self, menu: QMenu) -> None:
        toolbox = self._targets.toolbox
        menu.setToolTipsVisible(True)
        self._of_the_workspace.append(menu.menuAction())
        for actions in (toolbox.tool_actions, toolbox.shape_actions):
            menu.addActions(list(actions.values()))
            menu.addSeparator()
        self._add(menu, "Larger brush", partial(toolbox.grow, 1), "]")
        self._add(menu, "Smaller brush", partial(toolbox.grow, -1), "[")

    def _run(self, menu: QMenu) -> None:
        playing = list(self._targets.playback_bar.commands.values())
        branching = list(self._targets.branches.commands.values())
        menu.addActions(playing)
        menu.addSeparator()
        menu.addActions(branching)
        self._targets.classroom.addActions(playing)
        self._of_the_workspace += branching

    def _experiments(self, menu: QMenu) -> None:
        tabs = self._targets.tabs
        tab = self._targets.experiments
        self._of_the_workspace.append(menu.menuAction())

        def show(kind: str) -> None:
            tabs.setCurrentWidget(tab)
            tab.choose(kind)

        def start() -> None:
            tabs.setCurrentWidget(tab)
            tab.start_or_cancel()

        self._add(menu, "&Fit and forecast reported cases…", self._targets.imports.fit_wanted.emit)
        menu.addSeparator()
        for index, kind in enumerate(DESIGNS):
            self._add(menu, tab.kinds.tabText(index), partial(show, kind))
        menu.addSeparator()
        self._add(menu, "&Start or cancel", start, "F5")
        menu.addSeparator()
        studies = partial(self._targets.show_tab, self._targets.studies)
        self._add(menu, "&Rerun the papers' studies", studies, "Ctrl+3")

    def _help(self, menu: QMenu) -> None:
        targets = self._targets

        def show(topic: str) -> None:
            self.help_window = self.help_window or HelpWindow(self._window, self.all, targets.editor)
            self.help_window.open_at(topic)

        def open_example(path: Path) -> None:
            if finish_typing(self._window):
                targets.show_start_page()  # So that it starts a project of its own.
                targets.imports.cases(path)

        self._add(menu, "&Manual", partial(show, FRONT_PAGE), "F1")
        self._add(
            menu, "How this model &works", lambda: show(targets.editor.scenario.model.title), "Shift+F1"
        )
        self._add(menu, "&Shortcuts", partial(show, SHORTCUTS))
        self.examples = examples_menu(menu, open_example, targets.notice)
        menu.addMenu(self.examples)
        self._add(menu, "Show the &hints again", targets.guide.restart)
        self._of_a_project.append(self.actions["How this model works"])
        self._of_the_workspace.append(self.actions["Show the hints again"])
        menu.addSeparator()
        self._add(menu, "Add EpiGUI to the &desktop", lambda: targets.notice.say(register()))
        self._add(menu, "&About EpiGUI", partial(show, ABOUT))
