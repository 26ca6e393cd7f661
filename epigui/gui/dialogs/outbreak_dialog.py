"""Ask a what-if: a disease, a place, the first cases and a response."""

import datetime
import math
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QFormLayout, QListWidget, QWidget

from epigui.arrays import significant
from epigui.disease.definition import Disease, plain_words
from epigui.disease.place_defaults import IMMUNE_SHARE
from epigui.engine.project import Project
from epigui.engine.scenario import Scenario
from epigui.engine.shapes import Point
from epigui.engine.terrain import Map
from epigui.errors import InputError
from epigui.files.diseases import all_diseases
from epigui.geo.base import BaseMap
from epigui.gui.dialogs.map_preview import MapPreview, preview_of
from epigui.gui.dialogs.place_chooser import PlaceChooser
from epigui.gui.dialogs.questions import dialog_buttons, run_dialog
from epigui.gui.dialogs.response_chooser import ResponseChooser
from epigui.gui.widgets.fields import NumberField, TextField
from epigui.gui.widgets.layouts import across, configured, down, scrolling
from epigui.gui.widgets.look import label, tip
from epigui.gui.widgets.reading_fields import ShareField
from epigui.gui.widgets.typed_dates import typed_start_date
from epigui.gui.widgets.typed_text import finish_typing, report_refusal
from epigui.gui.wording import in_window_words
from epigui.models.outbreak import Outbreak, cell_width, suitable_last_day, well_mixed
from epigui.models.place_remarks import place_remarks
from epigui.people.ages import Ages

_FIELDS = {
    "width": ("Width", 5.0, "km", "The side of the square."),
    "people": ("People", 100_000, "", "How many live there. Empty it for the map's own total."),
    "first_cases": ("First cases", 10, "", "How many are newly infected on day 0, around the red dot."),
    "immune_share": (
        "Share immune",
        0.01,
        "",
        "How many are immune on day 0, as 92 % or 0.92. If you are unsure, give a range, as 88 to 95.",
    ),
    "already_ill": (
        "Already infected",
        100,
        "",
        "To start in mid-epidemic: people all over the place who are at some stage of the illness on day 0.",
    ),
}
"""Each one's label, step, unit and help."""


def _figures_text(disease: Disease, ages: Ages | None) -> str:
    figures = well_mixed(disease, ages).figures()
    lines = []
    for name, each in figures.items():
        growth = "it dies out"
        if math.isfinite(each.doubling_days):
            growth = f"with nobody immune, infections double in {each.doubling_days:.1f} days"
        strain = f"{plain_words(name)}: " if len(figures) > 1 else ""
        lines.append(
            f"{strain}R0 {each.r0:.3g}; a generation time of {each.generation_days:.1f} days; {growth}."
        )
    return "\n".join(lines)


class OutbreakDialog(QDialog):
    def __init__(self, parent: QWidget, own_disease: Disease | None = None) -> None:
        """`own_disease` is offered before the library's."""
        super().__init__(parent)
        self.setWindowTitle("Ask a what-if")
        library = [*([own_disease] if own_disease else []), *all_diseases().values()]
        self._outbreak = Outbreak(library[0])
        self._immune_range: tuple[float, float] | None = None
        self._start: datetime.date | None = None
        self.scenario: Scenario | None = None
        """With no response. It is None while the choices cannot be run."""
        self.project: Project | None = None
        """Once it is accepted."""
        self.diseases = configured(QListWidget(), accessibleName="Disease", spacing=1)
        self.diseases.addItems([each.title for each in library])
        self.diseases.setCurrentRow(0)
        self.diseases.currentRowChanged.connect(lambda row: self._change(disease=library[row]))
        self.figures = label(wrap=True)
        self._description = label(role="faint", wrap=True)
        self.place = PlaceChooser()
        self.place.chosen.connect(self._set_place)
        self.place.search.left.connect(self.place.search.pick)  # The later choices depend on the place.
        self.preview = configured(MapPreview(), accessibleName="Where the first cases are")
        self.preview.setCursor(Qt.CursorShape.CrossCursor)
        self.preview.clicked.connect(self._set_point)
        self.summary = label(role="faint", wrap=True)
        self._remarks = label(role="faint", wrap=True)
        self.problem = label(role="error", wrap=True)
        self.place.failed.connect(self.problem.setText)
        self.fields = {name: self._field_for(name) for name in _FIELDS}
        self.start_date = configured(TextField("none"), accessibleName="Date of day 0")
        self.start_date.setToolTip(tip("With a date, such as 2025-03-01, days can be given as dates too."))
        self.start_date.entered.connect(self._set_start)
        self.response = ResponseChooser()
        self.response.failed.connect(self.problem.setText)
        self.response.changed.connect(self._follow_response)
        self._place_form = self._form_of("width", "people")
        self._start_form = self._form_of("first_cases", IMMUNE_SHARE, "already_ill")
        self._start_form.addRow("Date of day 0", self.start_date)
        self._buttons, self.answer = dialog_buttons(self, "Answer")
        self.answer.setObjectName("primary")
        self._lay_out()
        self._change()
        self.diseases.setFocus()

    def _lay_out(self) -> None:
        about = QWidget()
        down(self.figures, self._description, None, on=about, spacing=8)
        left = configured(QWidget(), fixedWidth=290)
        down(label("1. Disease", "title"), (self.diseases, 1), (scrolling(about), 1), on=left, spacing=7)
        middle = QWidget()
        down(
            label("2. Place", "title"),
            self.place,
            self._place_form,
            (self.preview, 1),
            self.summary,
            on=middle,
            spacing=7,
        )
        choices = QWidget()
        down(
            label("3. Day 0", "title"),
            self._start_form,
            configured(label("4. Response", "title"), minimumHeight=36),
            self.response,
            None,
            self._remarks,  # They come and go, which must not move a field from under the pointer.
            on=choices,
            spacing=7,
        )
        right = configured(scrolling(choices), fixedWidth=320)
        columns = across(left, (middle, 1), right, spacing=24)
        foot = across((self.problem, 1), self._buttons, spacing=20)
        down((columns, 1), foot, on=self, spacing=10, margins=(14, 12, 14, 12))
        self.resize(1100, 600)

    def _field_for(self, name: str) -> NumberField:
        text, step, unit, help = _FIELDS[name]
        field: NumberField
        if name == IMMUNE_SHARE:
            field = ShareField(step=step, blank="usual", letters=12)
            field.tell_problem = self.problem.setText
            field.takes_ranges = True
            field.range_entered.connect(self._set_immune_range)
        else:
            field = NumberField(0, 10**10, step, unit, blank="usual", letters=12)
        field.entered.connect(partial(self._set_number, name))
        return configured(field, accessibleName=text, toolTip=tip(help))

    def _form_of(self, *names: str) -> QFormLayout:
        form = configured(QFormLayout(), verticalSpacing=7)
        for name in names:
            form.addRow(self.fields[name].accessibleName(), self.fields[name])
        return form

    def _set_number(self, name: str, value: Any) -> None:
        if name == IMMUNE_SHARE:
            self._immune_range = None
        if not self._change(**{name: value}) and value is not None:
            # The message speaks of what was typed.
            self.fields[name].put(value if name == IMMUNE_SHARE else str(value))

    def _set_immune_range(self, *ends: float) -> None:
        low, high = sorted(ends)
        self._immune_range = low, high
        self._change(immune_share=round((low + high) / 2, 12))

    def _set_start(self, text: str) -> None:
        try:
            self._start = typed_start_date(text)
        except InputError as error:
            report_refusal(self)
            self.problem.setText(in_window_words(str(error)))
            return
        self.start_date.put(self._start)
        self._change()

    def _follow_response(self) -> None:
        if self.scenario:
            self.problem.clear()

    def _set_place(self, source: Map | None, shape: tuple[int, int] | None) -> None:
        self._change(map=source, shape=shape, point=None, width=None)

    def _set_point(self, point: Point) -> None:
        assert self.preview.snapshot is not None
        terrain = self.preview.snapshot.terrain
        row, column = (
            min(int(share * side), side - 1) for share, side in zip(point[::-1], terrain.shape, strict=True)
        )
        if terrain.sea[row, column] or (terrain.density is not None and terrain.density[row, column] == 0):
            self.problem.setText("Nobody lives there. Click where the map is inhabited.")
        else:
            self._change(point=point)

    def _change(self, **changes: Any) -> bool:
        """Make the scenario again with these changes. Return False if it cannot be run."""
        outbreak = replace(self._outbreak, **changes)
        self._outbreak = outbreak
        self._description.setText(outbreak.disease.description)
        has_immunity = IMMUNE_SHARE in outbreak.disease.values
        self._place_form.setRowVisible(self.fields["width"], outbreak.map is None)
        self._start_form.setRowVisible(self.fields[IMMUNE_SHARE], has_immunity)
        try:
            scenario = outbreak.scenario().but(start_date=self._start)
            if has_immunity and self._immune_range:
                scenario = scenario.with_range(IMMUNE_SHARE, *self._immune_range)
                scenario = scenario.but(days=suitable_last_day(scenario))
            self.preview.snapshot = preview_of(scenario)
            self.response.follow(scenario)
        except InputError as error:
            self.scenario = None
            self.problem.setText(in_window_words(str(error)))
        else:
            self.scenario = scenario
            self.problem.clear()
            self._show(scenario)
        self.figures.setText(_figures_text(outbreak.disease, self.scenario.ages if self.scenario else None))
        self.answer.setEnabled(self.scenario is not None)
        return self.scenario is not None

    def _show(self, scenario: Scenario) -> None:
        people = scenario.people
        values: dict[str, Any] = dict(vars(scenario.parameters))
        values.update(people=people, first_cases=self._outbreak.first_count)
        for name, field in self.fields.items():
            field.put(values.get(name))
        if self._immune_range:
            self.fields[IMMUNE_SHARE].put(self.fields[IMMUNE_SHARE].worded(*self._immune_range))
        self.preview.marker = self._outbreak.first_point
        self.preview.update()
        source = scenario.map
        caveat = ""
        if isinstance(source, BaseMap) and source.estimated and self._outbreak.people is None:
            caveat = "An estimated "
            people = round(significant(people, 2))
            if not scenario.terrain().people:
                caveat = "The atlas has no count here: enter People. For now, "
        self.summary.setText(
            f"{caveat}{people:,} people, in cells of {cell_width(scenario):.2g} km. "
            "The red dot marks the first cases: click to move it."
        )
        self._remarks.setText(" ".join(place_remarks(scenario)))
        self._remarks.setVisible(bool(self._remarks.text()))

    def accept(self) -> None:
        if not finish_typing(self) or not self.place.finish_search() or self.scenario is None:
            return
        try:
            self.project = self.response.project(self.scenario)
        except InputError as error:
            self.problem.setText(in_window_words(str(error)))
            return
        super().accept()

    def done(self, result: int) -> None:
        self.place.reader.stop()
        super().done(result)


def ask_what_if(
    parent: QWidget, disease: Disease | None = None, map_file: Path | None = None
) -> Project | None:
    dialog = OutbreakDialog(parent, disease)
    if map_file:
        dialog.place.reader.read(map_file)
    return dialog.project if run_dialog(dialog) else None
