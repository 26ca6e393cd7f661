"""Imports a map, with a preview of the cells that it becomes."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QWidget

from epigui.arrays import significant
from epigui.engine.scenario import LONGEST_SIDE, SHORTEST_SIDE, Scenario
from epigui.errors import InputError, check_whole, quoted
from epigui.experiments.snapshots import Snapshot
from epigui.files.cases.choices import Question
from epigui.files.cases.reader import TABLE_SUFFIXES
from epigui.files.cases.sheet import Sheet
from epigui.files.gis.choices import MapChoices, MapFindings
from epigui.files.gis.properties import FROM_ATLAS, NO_PROPERTY
from epigui.files.gis.reader import GIS_SUFFIXES, GisFile
from epigui.files.map_files import MAP_SUFFIXES, MapFile
from epigui.files.placing import USUAL_CELLS, moved_to, use_of_people
from epigui.geo.base import BaseMap
from epigui.geo.projections import UnknownSystem
from epigui.geo.swatches import Swatches
from epigui.gui.dialogs import questions
from epigui.gui.dialogs.file_field import FileField
from epigui.gui.dialogs.import_dialog import DECIMAL_MARKS, ImportDialog
from epigui.gui.dialogs.map_preview import MapPreview, preview_of
from epigui.gui.widgets.fields import ChoiceField, NumberField, SwitchField, TextField
from epigui.gui.widgets.jobs import Report
from epigui.gui.widgets.layouts import configured
from epigui.gui.widgets.look import label
from epigui.gui.wording import in_window_words

_WHAT_STAYS = (
    "The model, rates and branches stay. The old map's painting and probes go; undo brings them back."
)
_LISTS = {
    "layer": "Layer",
    "names": "Names",
    "sheet": "Sheet",
    "population": "Population",
    "values": "Numbers are",
    "surroundings": "Around it",
}
_CAPTIONS = {
    "surroundings": {"atlas": "Land and sea from the atlas", "land": "Land", "sea": "Sea"},
    "population": {FROM_ATLAS: "Estimated from the atlas"},
    "values": {"counts": "People in each pixel", "density": "People per km²"},
}
_DEPENDENT = {
    "layer": ("population", "names", "values"),
    "people": ("population", "sheet", "values"),
    "sheet": ("population",),
}
"""Another layer, file or sheet has other properties, so these choices are made afresh."""
_NONE_OF_THEM = {"names": "No names", "population": "The same everywhere"}


def ask_map_file(parent: QWidget) -> Path | None:
    patterns = questions.patterns((*MAP_SUFFIXES, ".zip", *TABLE_SUFFIXES))
    return questions.ask_file_to_open(parent, "Import a map", "maps", f"Maps ({patterns})")


def _typed_width(typed: float | str | None) -> float | None:
    try:
        return None if typed is None else float(typed)
    except ValueError:
        raise InputError(f"{quoted(typed)} is not a width. Give kilometres, such as 25.") from None


class MapDialog(ImportDialog):
    def __init__(self, parent: QWidget, opened: MapFile, scenario: Scenario, note: str = _WHAT_STAYS) -> None:
        super().__init__(parent, "Import a map")
        self._opened = opened
        self._base = scenario
        self._choices = MapChoices()
        self._made: tuple[MapChoices, BaseMap] | None = None
        self._findings = MapFindings()
        self._columns: object = None
        self.scenario: Scenario | None = None
        self.fields: dict[str, Any] = {}
        self.roles: list[ChoiceField] = []
        content = opened.content
        if isinstance(content, GisFile):
            self._add_gis_choices(content)
        else:
            self._add("width", "Width of the map", NumberField(0.001, 50_000, 1.0, "km"))
        if isinstance(content, Sheet):
            self._add("sheet", _LISTS["sheet"], ChoiceField())
            self.form.setRowVisible(self.fields["sheet"], False)
        if isinstance(content, Swatches):
            self._add_colours(content)
        self._add("decimal", "Decimal mark", ChoiceField(choices=DECIMAL_MARKS))
        self.form.setRowVisible(self.fields["decimal"], False)
        self._add("columns", "Cells across", NumberField(SHORTEST_SIDE, LONGEST_SIDE, 10))
        self.preview = MapPreview()
        self.lay_out(self.preview, label(note, "faint", wrap=True))

    def _add(self, name: str, text: str, field: Any) -> None:
        self.fields[name] = configured(field, accessibleName=text or name)
        field.entered.connect(partial(self._choose, name))
        self.form.addRow(text, field)

    def _add_gis_choices(self, content: GisFile) -> None:
        for name, text in _LISTS.items():
            self._add(name, text, ChoiceField())
        self._add("crs", "Coordinates", TextField("such as EPSG:27700"))
        for name in (*_LISTS, "crs"):  # Each appears once the file is seen to need it.
            self.form.setRowVisible(self.fields[name], False)
        if any(each.kind != "raster" for each in content.layers.values()):
            suffixes = (".tif", ".tiff", ".asc", ".zip", *TABLE_SUFFIXES)
            self._add("people", "People from", FileField("A raster or a table…", suffixes))
        self.remarks.setMaximumHeight(120)
        self._add("roads", "Roads from", FileField("Another file…", (*GIS_SUFFIXES, ".zip")))
        self._add("bounds", "Only within", TextField("west, south, east, north"))
        self.fields["bounds"].setToolTip("In degrees, such as 3.1, 6.35, 3.7, 6.75")

    def _show_findings(self) -> None:
        for name in _LISTS.keys() & self.fields.keys():
            captions = _CAPTIONS.get(name, {})
            choices = [(each, captions.get(each, each)) for each in self._findings.offered.get(name, ())]
            if name in _NONE_OF_THEM:
                choices.insert(0, (NO_PROPERTY, _NONE_OF_THEM[name]))
            self.fields[name].offer(choices)
            self.fields[name].put(getattr(self._choices, name) or self._findings.taken.get(name))
            self.form.setRowVisible(self.fields[name], len(choices) > 1)

    def _add_colours(self, content: Swatches) -> None:
        self._add("backdrop", "", SwitchField("Only a backdrop to paint over"))
        roles = content.guessed_roles()
        self._choices = MapChoices(roles=roles)
        for index, (colour, role) in enumerate(zip(content.colours, roles, strict=True)):
            is_margin = content.colours.index(colour) < index
            field = ChoiceField(f"The colour {colour}", [(each, each) for each in ("Sea", "Land", "Road")])
            field.setCurrentIndex(role)
            field.entered.connect(lambda: self._choose("roles", [each.currentIndex() for each in self.roles]))
            self.roles.append(field)
            swatch = configured(label("Outside" if is_margin else ""), minimumWidth=90)
            swatch.setStyleSheet(f"background: {colour}; color: gray; border: 1px solid gray")
            self.form.addRow(swatch, field)

    def _choose(self, name: str, value: Any) -> None:
        if name in ("columns", "width", "bounds", "crs"):
            self.fields[name].put(value)
        if name == "columns":
            self._columns = value
        else:
            change: dict[str, Any] = {name: None if value == "" else value}
            change |= dict.fromkeys(_DEPENDENT.get(name, ()))
            self._choices = replace(self._choices, **change)
        for field in self.roles:
            field.setEnabled(not self._choices.backdrop)
        self.refresh()

    def work(self) -> Callable[[Report], Snapshot]:
        choices = self._choices
        columns = self._columns

        def build(report: Report) -> Snapshot:
            if self._made is None or self._made[0] != choices:
                width = _typed_width(choices.width)
                self._made = None
                self._findings = MapFindings()
                self._made = choices, self._opened.read(replace(choices, width=width), self._findings, report)
            source = self._made[1]
            report(0.5)
            shape = source.grid_for(USUAL_CELLS)
            if columns is not None:
                across = check_whole("Cells across", columns, SHORTEST_SIDE, LONGEST_SIDE)
                height, width = source.kilometres
                shape = max(SHORTEST_SIDE, round(across * height / width)), across
            return preview_of(moved_to(self._base, source, shape))

        return build

    def show_outcome(self, outcome: Snapshot | None, error: Exception | None) -> None:
        self.scenario = outcome.scenario if outcome else None
        self.preview.snapshot = outcome
        self.preview.update()
        self._show_findings()
        use = use_of_people(outcome.scenario) if outcome else None
        self.show_remarks([*filter(None, [use]), *map(in_window_words, self._findings.notes)])
        if isinstance(error, Question):
            self.problem.setText(error.question)
            self.form.setRowVisible(self.fields[error.choice], True)
            self.fields[error.choice].put(None)
        if isinstance(error, UnknownSystem):
            self.form.setRowVisible(self.fields["crs"], True)
        if outcome:
            terrain = outcome.terrain
            self.fields["columns"].put(terrain.shape[1])
            if "width" in self.fields:
                self.fields["width"].put(round(terrain.cell_kilometres[1] * terrain.shape[1], 6))
            people = f"{terrain.people:,} people"
            if outcome.scenario.map and outcome.scenario.map.estimated:
                people = f"Roughly {significant(terrain.people, 2):,.0f} people"
            self.summary.setText(
                (f"{people}, on " if terrain.people else "")
                + f"{terrain.shape[0]} × {terrain.shape[1]} cells of {terrain.cell_kilometres[1]:.3g} km; "
                f"{terrain.open_count:,} are land"
            )
