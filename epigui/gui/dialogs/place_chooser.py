"""Chooses the place of a new outbreak."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from epigui.engine.terrain import Map
from epigui.errors import InputError, quoted
from epigui.files.atlas.gazetteer import AtlasPlace
from epigui.files.atlas.place_maps import map_of_place
from epigui.files.embedded_maps import bundled_map, bundled_names
from epigui.geo.base import Extent
from epigui.gui.dialogs.atlas_dialog import AtlasDialog
from epigui.gui.dialogs.map_file_reader import MapFileReader
from epigui.gui.dialogs.map_preview import blank_outbreak
from epigui.gui.dialogs.place_search import PlaceSearch
from epigui.gui.dialogs.questions import run_dialog
from epigui.gui.widgets.fields import ChoiceField
from epigui.gui.widgets.layouts import across, configured, down
from epigui.gui.widgets.look import label, push_button

_PLAIN = "plain square"
_IMPORTED = "imported map"
_IMPORT = "import a map"


class PlaceChooser(QWidget):
    chosen = Signal(object, object)
    """A map, or None for a plain square; and its rows and columns, if the user has chosen them."""
    failed = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.choice = ChoiceField("Place")
        self.choice.entered.connect(self._choose)
        self._progress = label(role="faint", wrap=True)
        self._progress.hide()
        self.search = PlaceSearch()
        self.search.matches.setFixedHeight(130)
        self.search.picked.connect(self.take_place)
        self.frame_button = push_button("Frame…", self._adjust_frame, "Move or resize the map's frame")
        down(self.search, across((self.choice, 1), self.frame_button), self._progress, on=self)
        self._framed: tuple[AtlasPlace, Extent] | None = None
        self._imported: tuple[Map, tuple[int, int] | None] | None = None
        self.reader = MapFileReader(self)
        self.reader.progressed.connect(lambda text: configured(self._progress, text=text, visible=bool(text)))
        self.reader.failed.connect(self.failed)
        self.reader.chosen.connect(self._take_map)
        self._shown = _PLAIN
        self._offer()

    def _offer(self) -> None:
        maps = [(name, bundled_map(name).name) for name in bundled_names()]
        if self._imported:
            maps.append((_IMPORTED, self._imported[0].name))
        self.choice.offer([(_PLAIN, "A plain square"), *maps, (_IMPORT, "Import a map…")])
        self.choice.put(self._shown)
        self.frame_button.setVisible(self._shown == _IMPORTED and self._framed is not None)

    def finish_search(self) -> bool:
        """Take a place that is typed but not yet clicked. Return False, with the reason shown, if there is none."""
        self.search.pick()
        text = self.search.box.text().strip()
        if text and self.search.place is None:
            if self.search.asks:
                self.failed.emit(f"Several places are called {quoted(text)}. Click one in the list.")
            else:
                self.failed.emit(f"No place matches {quoted(text)}. Correct the search, or empty it.")
            self.search.setFocus()
        return not text

    def take_place(self, place: AtlasPlace, frame: Extent | None = None) -> None:
        try:
            self._imported = map_of_place(place, frame), None
        except InputError as error:
            self.failed.emit(str(error))
            return
        self._framed = place, frame or place.frame
        self.search.box.clear()
        self._choose(_IMPORTED)

    def _adjust_frame(self) -> None:
        dialog = AtlasDialog(self, blank_outbreak(), self._framed)
        if run_dialog(dialog) and dialog.place:
            self.take_place(dialog.place, dialog.frame)

    def _choose(self, name: str) -> None:
        if name != _IMPORT:
            self._shown = name
        self._offer()
        if name == _IMPORT:
            self.reader.ask_and_read()
        elif name == _IMPORTED and self._imported:
            self.chosen.emit(*self._imported)
        else:
            self.chosen.emit(None if name == _PLAIN else bundled_map(name), None)

    def _take_map(self, source: Map, shape: tuple[int, int]) -> None:
        self._imported = source, shape
        self._framed = None
        self._choose(_IMPORTED)
