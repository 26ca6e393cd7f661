"""The settings of one named intervention: its own, when it is in force, and where."""

from functools import partial
from typing import get_args

from pydantic.fields import FieldInfo
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QLabel, QListWidget, QListWidgetItem, QWidget

from epigui.disease.definition import plain_words
from epigui.engine.events import MAX_DAYS
from epigui.engine.events.intervention import WHOLE_PLACE, Default, Intervention
from epigui.engine.scenario import Scenario
from epigui.experiments.what_ifs.uncertain_values import UncertainValue, uncertain_in
from epigui.gui.widgets.fields import ChoiceField, Field, NumberField, TextField
from epigui.gui.widgets.layouts import across, configured, down
from epigui.gui.widgets.look import label, push_button, tip
from epigui.gui.widgets.parameter_form import RANGE_HELP, range_label
from epigui.gui.widgets.reading_fields import DayField
from epigui.gui.widgets.record_form import field_of
from epigui.gui.widgets.trigger_form import TriggerForm

_FIELD_WIDTH = 136
_WHOLE = "whole"
_DISTRICTS = "districts"
_SHAPE = "shape"


def _own_field(name: str, info: FieldInfo) -> Field:
    if str in (info.annotation, *get_args(info.annotation)):
        return TextField()
    return field_of(name, info, "")


def _help(info: FieldInfo, known: Default | None, field: Field) -> str:
    """Word what a setting is, and where its default comes from."""
    if not isinstance(field, NumberField):
        return info.description or ""
    evidence = "The default is an assumption."
    if known:
        origin = f". Source: {known.source}" if known.source else " (an assumption)."
        evidence = f"Plausible: {field.worded(known.low, known.high)}{origin}"
    return f"{info.description or ''} {evidence} {RANGE_HELP}".strip()


def _range_text(known: Default | None, drawn: UncertainValue | None, field: NumberField) -> str:
    """Word whether the runs draw a setting from a range, and whose that is."""
    if drawn is None:
        return f"fixed; plausibly {field.worded(known.low, known.high)}" if known else ""
    origin = "your range"
    if known and (known.low, known.high) == (drawn.low, drawn.high):
        origin = "published" if known.source else "an assumption"
    return f"drawn: {field.worded(drawn.low, drawn.high)} ({origin})"


class InterventionForm(QWidget):
    """One form serves all interventions of a kind."""

    entered = Signal(str, object)
    range_entered = Signal(str, object, object)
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
        self.ranges: dict[str, QLabel] = {}
        """Beneath each number, the range that it is drawn from."""
        self._rows = down(on=self, spacing=3, margins=(6, 2, 0, 6))
        for name in kind.own_settings():
            self._add_own_setting(name, kind.model_fields[name])
        self._day = DayField()
        self._add_setting(
            "day", "Starts on day", self._day, "A day's number or, if day 0 has a date, a date."
        )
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

    def _add_own_setting(self, name: str, info: FieldInfo) -> None:
        field = _own_field(name, info)
        help = _help(info, self._kind.defaults.get(name), field)
        self._add_setting(name, info.title or plain_words(name), field, help)
        if isinstance(field, NumberField):
            field.takes_ranges = True
            field.range_entered.connect(partial(self.range_entered.emit, name))
            self.ranges[name] = range_label(help)
            self._rows.addWidget(self.ranges[name])
        elif isinstance(field, TextField) and help:
            self._rows.addWidget(label(help, "faint", wrap=True))

    def _add_setting(self, name: str, title: str, field: Field, help: str) -> None:
        self.fields[name] = field
        field.entered.connect(partial(self.entered.emit, name))
        self._add_row(title, field, help)

    def _add_row(self, title: str, field: Field, help: str) -> None:
        configured(field, accessibleName=title, toolTip=tip(help), fixedWidth=_FIELD_WIDTH)
        self._rows.addLayout(across((label(title, wrap=True), 1), field))

    def show_event(self, event: Intervention, index: int, scenario: Scenario) -> None:
        """Show the event that has this index among those of the scenario."""
        drawn = {each.name: each for each in uncertain_in(scenario) if each.event == index}
        self._day.set_start(scenario.start_date)
        for name, field in self.fields.items():
            field.put(getattr(event, name))
            if name in self.ranges and isinstance(field, NumberField):
                text = _range_text(self._kind.defaults.get(name), drawn.get(name), field)
                configured(self.ranges[name], text=text, visible=bool(text) and event.enabled)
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
