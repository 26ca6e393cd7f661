"""Which page fills the window: the start page, the full window's panels, a lesson or a presentation."""

from typing import Literal

from PySide6.QtCore import QEvent, QObject, QSize, Qt, Signal
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QApplication, QMainWindow, QStackedWidget, QWidget

from epigui.gui.classroom.classroom_page import ClassroomPage
from epigui.gui.panels.start_page import StartPage
from epigui.gui.project.editor import Editor
from epigui.gui.project.origin import Origin
from epigui.gui.widgets.typed_text import finish_typing

PageName = Literal["start", "workspace", "lesson", "presentation"]


class Pages(QStackedWidget):
    """A project that is opened turns to the lesson view if it has a lesson, and else to the workspace."""

    turned = Signal()
    opened_from_start = Signal()
    undo_allowed = Signal(bool)

    def __init__(
        self,
        window: QMainWindow,
        editor: Editor,
        start_page: StartPage,
        workspace: QWidget,
        classroom: ClassroomPage,
    ) -> None:
        super().__init__()
        self._window = window
        self._editor = editor
        self._origin = editor.origin
        self._never_shown: Origin | None = None
        """The project that lay behind the start page at launch."""
        self._start_page = start_page
        self._classroom = classroom
        self._widgets = {
            "workspace": workspace,
            "start": start_page,
            "lesson": classroom,
            "presentation": classroom,
        }
        self.name: PageName = "workspace"
        self._project_page: PageName = "workspace"
        """The workspace or the lesson view: where the start page and a presentation lead back to."""
        self._state_before = Qt.WindowState.WindowNoState
        self._geometry_before = window.geometry()
        for widget in (workspace, start_page, classroom):
            self.addWidget(widget)
        self._escape = QAction(classroom, shortcut=QKeySequence("Esc"), enabled=False)
        self._escape.triggered.connect(self.show_project)
        classroom.addAction(self._escape)
        start_page.back_wanted.connect(self.show_project)
        classroom.start_page_wanted.connect(self.show_start_page)
        classroom.full_window_wanted.connect(self.show_workspace)
        classroom.presenting_toggled.connect(self.toggle_presenting)
        editor.changed.connect(self._follow_project)
        window.installEventFilter(self)

    def show_start_page(self, with_way_back: bool = True) -> None:
        if self.name != "start" and finish_typing(self):
            if not with_way_back:
                self._never_shown = self._editor.origin
            self._editor.player.pause()
            self._start_page.refresh(self._editor.origin.name if with_way_back else "")
            self._turn_to("start")

    def show_workspace(self) -> None:
        self._turn_to("workspace")

    def show_lesson(self) -> None:
        if self._editor.project.lesson and finish_typing(self):
            self._turn_to("lesson")

    def show_project(self) -> None:
        self._turn_to(self._project_page)

    def toggle_presenting(self) -> None:
        self._turn_to(self._project_page if self.name == "presentation" else "presentation")

    def stop_presenting(self) -> None:
        if self.name == "presentation":
            self.show_project()

    def limit_undo(self, can_undo: bool) -> None:
        """Stops undo at the opening of a project, if a class is watching or if nothing was open before."""
        if can_undo and (before := self._editor.undo_stack.origin_before) is not self._editor.origin:
            can_undo = before is not self._never_shown and self.name not in ("lesson", "presentation")
        self.undo_allowed.emit(can_undo)

    def _follow_project(self) -> None:
        has_lesson = self._editor.project.lesson is not None
        is_other = self._editor.origin is not self._origin
        self._origin = self._editor.origin
        if is_other or not has_lesson:
            self._project_page = "lesson" if has_lesson else "workspace"
        if is_other and self.name == "start":
            self.opened_from_start.emit()
        if self.name == "presentation":
            self._classroom.set_mode(is_presenting=True, follows_lesson=self._project_page == "lesson")
        elif is_other or self.name == "lesson":
            self.show_project()

    def _turn_to(self, name: PageName) -> None:
        if name == self.name:
            return
        was_presenting = self.name == "presentation"
        self.name = name
        if was_presenting:
            self._leave_full_screen()
        if name in ("workspace", "lesson"):
            self._project_page = name
        if self._never_shown is self._editor.origin and name != "start":
            self._never_shown = None
        self._classroom.set_mode(name == "presentation", follows_lesson=self._project_page == "lesson")
        self.setCurrentWidget(self._widgets[name])
        if name == "presentation":
            self._enter_full_screen()
        self.limit_undo(self._editor.undo_stack.canUndo())
        self.turned.emit()

    def _enter_full_screen(self) -> None:
        window = self._window
        self._state_before = window.windowState() & ~Qt.WindowState.WindowFullScreen
        self._geometry_before = window.geometry()
        self._escape.setEnabled(True)
        window.menuBar().hide()
        self.updateGeometry()
        QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)  # The window may now be smaller.
        window.setWindowState(self._state_before | Qt.WindowState.WindowFullScreen)

    def _leave_full_screen(self) -> None:
        """The state comes first: if the layout enlarged the window, Qt would forget that it fills the screen."""
        window = self._window
        window.setWindowState(self._state_before)
        if window.width() < super().minimumSizeHint().width():  # Or the layout would give it its least size.
            window.setGeometry(self._geometry_before)
        self._escape.setEnabled(False)
        window.menuBar().show()
        self.updateGeometry()

    def minimumSizeHint(self) -> QSize:
        """A projector may have fewer pixels than the hidden workspace needs."""
        return self._classroom.minimumSize() if self.name == "presentation" else super().minimumSizeHint()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """The desktop has its own ways out of full screen."""
        if event.type() == QEvent.Type.WindowStateChange and not (
            self._window.isFullScreen() or self._window.isMinimized()
        ):
            self.stop_presenting()
        return False
