"""The settings of an event or an experiment, made from its fields."""

import datetime
from functools import partial
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from epigui.experiments.varying.ranges import limits_of
from epigui.gui.widgets.fields import ChoiceField, Field, NumberField, SwitchField
from epigui.gui.widgets.layouts import grid_layout
from epigui.gui.widgets.look import label, tip
from epigui.gui.widgets.reading_fields import DayField, ShareField
from epigui.gui.widgets.typed_dates import DAY_SETTINGS
from epigui.records import Record

_BLANKS = {"end": "never", "repeat": "never", "length": "never", "movement": "usual"}
_CHOICES = {"cells": "Quarantined cells", "doses": "Vaccine doses"}


def field_of(name: str, info: FieldInfo, blank: str, is_wide: bool = True) -> Field:
    """A field that `is_wide` has room for a date or a unit."""
    if info.annotation is bool:
        return SwitchField()
    if str in get_args(info.annotation):
        return ChoiceField()
    if get_origin(info.annotation) is Literal:
        return ChoiceField(
            choices=[(value, _CHOICES.get(value, value.capitalize())) for value in get_args(info.annotation)]
        )
    blank = _BLANKS.get(name, "automatic" if info.default is None else blank)
    limits = limits_of(info)
    if name in DAY_SETTINGS:
        return DayField(int(limits.get("ge", 0)), blank=blank, shows_date=is_wide)
    if limits.get("le") == 1 and float in (info.annotation, *get_args(info.annotation)):
        usual = info.default if isinstance(info.default, float) else 0
        return ShareField(step=0.05, blank=blank, letters=5, usual=usual)
    step = 1 if int in (info.annotation, *get_args(info.annotation)) else 0.05
    unit = "days" if is_wide and (info.description or "").startswith("Days ") else ""
    letters = 8 if name == "people" else 5
    return NumberField(limits.get("ge", step), limits.get("le", 1e12), step, unit, blank, letters)


class RecordForm(QWidget):
    entered = Signal(str, object)

    def __init__(self, kind: type[Record], columns: int, blank_day: str = "") -> None:
        super().__init__()
        self.fields: dict[str, Any] = {}
        self._captions: dict[str, QWidget] = {}
        self._columns = columns
        self._arranged: list[str] = []
        self._grid = grid_layout(5, 3, self)
        self._grid.setColumnStretch(2 * columns, 1)
        for name, info in sorted(kind.model_fields.items(), key=lambda item: item[0] == "day"):
            if info.title:
                field = field_of(name, info, blank_day if name == "day" else "", is_wide=columns == 1)
                self.add(name, info.title, info.description or "", field)

    def add(self, name: str, title: str, help: str, field: Field) -> None:
        self.fields[name] = field
        self._captions[name] = label(title)
        field.setAccessibleName(title)
        field.entered.connect(partial(self._enter, name))
        for widget in (self._captions[name], field):
            widget.setToolTip(tip(help))
        self._arrange(list(self.fields))

    def _arrange(self, names: list[str]) -> None:
        """Row by row, with no gap where a field is hidden."""
        if names == self._arranged:
            return
        self._arranged = names
        for index, name in enumerate(names):
            row, column = divmod(index, self._columns)
            self._captions[name].setContentsMargins((5 if column else 0), 0, 0, 0)
            for offset, widget in enumerate((self._captions[name], self.fields[name])):
                self._grid.removeWidget(widget)
                self._grid.addWidget(widget, row, 2 * column + offset)

    def _enter(self, name: str, value: object) -> None:
        is_nothing = value == "" and isinstance(self.fields[name], ChoiceField)
        self.entered.emit(name, None if is_nothing else value)

    def widen(self, width: int) -> None:
        """One column, with the fields lined up on the right."""
        self._grid.setColumnStretch(0, 1)
        self._grid.setColumnStretch(2, 0)
        for field in self.fields.values():
            field.setFixedWidth(width)

    def show_values(self, values: dict[str, Any], start: datetime.date | None) -> None:
        """A field with no value is hidden. `start` is the date of day 0."""
        self._arrange([name for name in self.fields if name in values])
        for name, field in self.fields.items():
            field.setVisible(name in values)
            self._captions[name].setVisible(name in values)
            if isinstance(field, DayField):
                field.set_start(start)
            if name in values:
                field.put((values[name] or "") if isinstance(field, ChoiceField) else values[name])
