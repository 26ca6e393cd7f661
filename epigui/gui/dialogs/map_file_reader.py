"""Reads a map file for a dialog that sets up a new outbreak, and asks how to turn it into cells."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from epigui.files.map_files import MapFile
from epigui.gui.dialogs.import_dialog import problem_text
from epigui.gui.dialogs.map_dialog import MapDialog, ask_map_file
from epigui.gui.dialogs.map_preview import blank_outbreak
from epigui.gui.dialogs.questions import run_dialog
from epigui.gui.widgets.jobs import Job, JobSlot


class MapFileReader(QObject):
    progressed = Signal(str)
    """Says what is being read, and is empty once that has ended."""
    failed = Signal(str)
    chosen = Signal(object, object)
    """The map, and its rows and columns."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._parent = parent
        self._slot = JobSlot(self, self._ask_about_map)

    def ask_and_read(self) -> None:
        if path := ask_map_file(self._parent):
            self.read(path)

    def read(self, path: Path) -> None:
        self._slot.start(partial(MapFile.open, path))
        self.progressed.emit(f"Reading {path.name}…")

    def stop(self) -> None:
        """Give up any file that is being read."""
        self._slot.abandon()

    def _ask_about_map(self, job: Job) -> None:
        self.progressed.emit("")
        if job.error:
            self.failed.emit(problem_text(job.error))
            return
        dialog = MapDialog(self._parent, job.outcome, blank_outbreak(), note="")
        if run_dialog(dialog) and (scenario := dialog.scenario) and scenario.map:
            self.chosen.emit(scenario.map, scenario.shape)
