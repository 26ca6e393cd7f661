"""The settings of one named intervention: its own, when it is in force, and where."""

from functools import partial
from typing import get_args

from pydantic.fields import FieldInfo
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from epigui.disease.definition import plain_words
from epigui.engine.events import MAX_DAYS
from epigui.engine.events.intervention import WHOLE_PLACE, Intervention
from epigui.engine.scenario import Scenario
from epigui.errors import InputError, quoted
from epigui.experiments.ranges import limits_of
from epigui.gui.widgets.fields import ChoiceField, Field, NumberField, TextField
from epigui.gui.widgets.layouts import across, configured, down
from epigui.gui.widgets.look import label, push_button, tip
from epigui.gui.widgets.record_form import field_of
from epigui.gui.widgets.trigger_form import TriggerForm
from epigui.gui.widgets.typed_dates import typed_day

_FIELD_WIDTH = 120
_WHOLE, _DISTRICTS, _SHAPE = "whole", "districts", "shape"


def _is_share(info: FieldInfo) -> bool:
    return info.annotation is float and limits_of(info) == {"ge": 0, "le": 1}


def _title(name: str, info: FieldInfo) -> str:
    return info.title or plain_words(name)


def typed_setting(event: Intervention, name: str, value: object, scenario: Scenario) -> object:
    """Turn what was typed in the form into the event's terms: a date into a day, and per cent into a share."""
    if name == "day":
        return typed_day(value, scenario.start_date)
    info = type(event).model_fields[name]
    if not _is_share(info):
        return value
    try:
        per_cent = float(str(value))
    except ValueError:
        per_cent = -1
    if not 0 <= per_cent <= 100:
        raise InputError(f"{_title(name, info)} cannot be {quoted(str(value))}. Give 0 to 100 %.")
    return round(per_cent / 100, 12)


def _evidence(kind: type[Intervention], name: str) -> str:
    """Word the plausible range of a setting, and where its default comes from."""
    info = kind.model_fields[name]
    known = kind.defaults.get(name)
    if known is None:
        is_number = info.annotation in (int, float)
        return f"{info.description or ''} {'The default is an assumption.' if is_number else ''}".strip()
    scale, unit = (100, " %") if _is_share(info) else (1, "")
    span = f"{known.low * scale:g} to {known.high * scale:g}{unit}"
    source = f". Source: {known.source}" if known.source else " (an assumption)."
    return f"{info.description or ''} Plausible: {span}{source}".strip()


def _own_field(name: str, info: FieldInfo) -> Field:
    if _is_share(info):
        return NumberField(0, 100, 5.0, "%")
    if str in (info.annotation, *get_args(info.annotation)):
        return TextField()
    return field_of(name, info, "")


class InterventionForm(QWidget):
    """One form serves all interventions of a kind."""

    entered = Signal(str, object)
    """A setting, as `typed_setting` takes it."""
    area_chosen = Signal(object, object)
    """The shape and the districts."""
    painting_wanted = Signal()

    def __init__(self, kind: type[Intervention]) -> None:
        super().__init__()
        self._kind = kind
        self._names: tuple[str, ...] = ()
        self.picks_districts = False
        """The list of districts is open, though none may be ticked yet."""
        self.fields: dict[str, Field] = {}
        self._rows = down(on=self, spacing=3, margins=(6, 2, 0, 6))
        for name in kind.own_settings():
            info = kind.model_fields[name]
            self._add_setting(name, _title(name, info), _own_field(name, info), info.description or "")
            self._rows.addWidget(label(_evidence(kind, name), "faint", wrap=True))
        day = NumberField(0, MAX_DAYS, 1)
        self._add_setting("day", "Starts on day", day, "A day's number or, if day 0 has a date, a date.")
        self.trigger = TriggerForm()
        self._rows.addWidget(self.trigger)
        days = NumberField(1, MAX_DAYS, 1, "days", blank="to the end")
        self._add_setting("days", "Lasts", days, "Leave it empty to keep it to the end.")
        self.where = ChoiceField()
        self.where.entered.connect(self._choose_area)
        self._add_row("Covers", self.where, "It acts on those who live there.")
        self.districts = configured(QListWidget(), accessibleName="Districts covered", fixedHeight=120)
        self.districts.itemChanged.connect(self._tick)
        self._none_ticked = label("Until you tick one, it covers the whole place.", "faint", wrap=True)
        self.paint_again = push_button("Paint it again", self.painting_wanted.emit)
        for widget in (self._none_ticked, self.districts, self.paint_again):
            self._rows.addWidget(widget)

    def _add_setting(self, name: str, title: str, field: Field, help: str) -> None:
        self.fields[name] = field
        field.entered.connect(partial(self.entered.emit, name))
        self._add_row(title, field, help)

    def _add_row(self, title: str, field: Field, help: str) -> None:
        configured(field, accessibleName=title, toolTip=tip(help), fixedWidth=_FIELD_WIDTH)
        self._rows.addLayout(across((label(title, wrap=True), 1), field))

    def show_event(self, event: Intervention, scenario: Scenario) -> None:
        for name, field in self.fields.items():
            value = getattr(event, name)
            field.put(100 * value if _is_share(self._kind.model_fields[name]) else value)
        self.trigger.show_trigger(event.trigger, scenario)
        names = tuple(sorted(scenario.map.district_names)) if scenario.map else ()
        choices = {_WHOLE: "Whole place", _DISTRICTS: "Districts", _SHAPE: "Painted shape"}
        self.where.offer([(key, text) for key, text in choices.items() if names or key != _DISTRICTS])
        if event.districts or (self.picks_districts and names):
            where = _DISTRICTS
            self._show_districts(names, event.districts)
        else:
            where = _WHOLE if event.is_everywhere else _SHAPE
        self.where.put(where)
        self.districts.setVisible(where == _DISTRICTS)
        self._none_ticked.setVisible(where == _DISTRICTS and not event.districts)
        self.paint_again.setVisible(where == _SHAPE)

    def _items(self) -> list[QListWidgetItem]:
        return [self.districts.item(row) for row in range(self.districts.count())]

    def _show_districts(self, names: tuple[str, ...], ticked: tuple[str, ...]) -> None:
        self.districts.blockSignals(True)
        if names != self._names:
            self._names = names
            self.districts.clear()
            self.districts.addItems(names)
        for item in self._items():
            item.setCheckState(Qt.CheckState.Checked if item.text() in ticked else Qt.CheckState.Unchecked)
        self.districts.blockSignals(False)

    def _tick(self) -> None:
        self.picks_districts = True
        ticked = tuple(item.text() for item in self._items() if item.checkState() == Qt.CheckState.Checked)
        self.area_chosen.emit(WHOLE_PLACE, ticked)

    def _choose_area(self, where: str) -> None:
        if where == _DISTRICTS and self.districts.isVisible():
            return
        self.picks_districts = where == _DISTRICTS
        if where == _SHAPE:
            self.painting_wanted.emit()
        else:
            self.area_chosen.emit(WHOLE_PLACE, ())
