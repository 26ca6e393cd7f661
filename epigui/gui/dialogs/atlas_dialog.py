"""File › Import a map: a place of the atlas in a frame of the user's choice, or else a file."""

from collections.abc import Callable

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from epigui.arrays import significant
from epigui.engine.scenario import Scenario
from epigui.experiments.snapshots import Snapshot
from epigui.files.atlas.gazetteer import AtlasPlace
from epigui.files.atlas.place_maps import caveats_of, map_of_place, surroundings_of
from epigui.files.placing import USUAL_CELLS, moved_to
from epigui.geo.base import Extent
from epigui.gui.dialogs.frame_preview import FramePreview
from epigui.gui.dialogs.import_dialog import ImportDialog
from epigui.gui.dialogs.map_preview import blank_outbreak, preview_of
from epigui.gui.dialogs.place_search import PlaceSearch
from epigui.gui.widgets.jobs import Report
from epigui.gui.widgets.layouts import configured
from epigui.gui.widgets.look import label, push_button

_TYPING_PAUSE = 250
"""In milliseconds. Each letter has another best match, which is not worth drawing."""
_NOTE = (
    "Drag the frame to move it, or an edge to resize it. The people are an estimate, from the totals of "
    "regions and towns. If you know their number, enter it afterwards as People."
)


class AtlasDialog(ImportDialog):
    FROM_FILE = 2
    """The result if the user would rather open a file."""

    def __init__(
        self, parent: QWidget, scenario: Scenario, start: tuple[AtlasPlace, Extent] | None = None
    ) -> None:
        """With a place and a frame to start from, it only adjusts the frame."""
        super().__init__(parent, "Adjust the frame" if start else "Import a map")
        self._base = scenario
        self.place = start[0] if start else None
        self.frame = start[1] if start else None
        self.scenario: Scenario | None = None
        self.search = PlaceSearch()
        self.preview = FramePreview()
        self.search.matches.setMinimumHeight(260)
        self.search.highlighted.connect(self._set_place)
        self.search.entered.connect(self._enter)
        self._entered = False
        self._pause = configured(QTimer(self), singleShot=True, interval=_TYPING_PAUSE)
        self._pause.timeout.connect(self.refresh)
        self.preview.framed.connect(self._set_frame)
        from_file = push_button("Open a map file…", lambda: self.done(self.FROM_FILE))
        self.form.addRow(self.search)
        self._note = label(_NOTE, "faint", wrap=True)
        self.lay_out(self.preview, self._note, from_file)
        self.show_remarks([])
        self.search.setVisible(start is None)
        from_file.setVisible(start is None)
        if start:
            self.accept_button.setText("Use this frame")
        self.search.setFocus()

    def _set_place(self, place: AtlasPlace | None) -> None:
        self.place = place
        self.frame = place.frame if place else None
        self._entered = False
        self.accept_button.setEnabled(False)
        self._pause.start()

    def _enter(self) -> None:
        """If the map is not ready, it is imported when it is."""
        self._entered = self.place is not None
        self.accept_button.click()

    def done(self, result: int) -> None:
        self._pause.stop()
        super().done(result)

    def _set_frame(self, frame: Extent) -> None:
        self.frame = frame
        self.refresh()

    def work(self) -> Callable[[Report], tuple[Scenario, Snapshot] | None]:
        place = self.place
        frame = self.frame

        def build(report: Report) -> tuple[Scenario, Snapshot] | None:
            if place is None or frame is None:
                return None
            source = map_of_place(place, frame)
            scenario = moved_to(self._base, source, source.grid_for(USUAL_CELLS))
            report(0.5)
            around = map_of_place(place, surroundings_of(frame))
            rows, columns = around.grid_for(2 * USUAL_CELLS)
            plain = blank_outbreak()
            return scenario, preview_of(plain.but(map=around, rows=rows, columns=columns, events=()))

        return build

    def show_outcome(self, outcome: tuple[Scenario, Snapshot] | None, error: Exception | None) -> None:
        if self._pause.isActive():  # It is of an earlier match.
            self.accept_button.setEnabled(False)
            return
        self.scenario = outcome[0] if outcome else None
        self.accept_button.setEnabled(outcome is not None)
        self._note.setVisible(outcome is not None)
        source = self.scenario.map if self.scenario else None
        self.show_remarks(caveats_of(self.place, self.frame) if source and self.place and self.frame else [])
        # A frame that has left the land stays in view, to be dragged back.
        if outcome or self.place is None or self.frame == self.place.frame:
            self.preview.snapshot = outcome[1] if outcome else None
            self.preview.frame = self.frame
            self.preview.update()
        if self.scenario and self.scenario.map:
            height, width = self.scenario.map.kilometres
            people = self.scenario.terrain().people
            count = "the number of people is not known"
            if people:
                count = f"about {significant(people, 2):,.0f} people (an estimate)"
            self.summary.setText(f"{self.scenario.map.name}: {width:,.0f} × {height:,.0f} km, {count}")
        elif error is None:
            self.summary.setText(
                "Type the name of a town, region or country, or open a map file of your own."
            )
        if self._entered and outcome:
            self.accept()
        self._entered = False
