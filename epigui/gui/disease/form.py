"""Rows of fields that show a disease and edit it."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSizePolicy, QToolButton, QWidget

from epigui.disease.definition import REST, Disease, DiseaseValue
from epigui.disease.editing_ages import can_differ_by_age, numbers_by_age
from epigui.disease.editing_numbers import (
    SHARE_KEYS,
    NumberPlace,
    amount_at,
    is_outside_range,
    number_at,
    places_using,
    set_apart,
    set_number,
)
from epigui.disease.editing_parts import DiseasePart
from epigui.disease.uses import LIMITS, SAME_AT_ALL_AGES
from epigui.engine.events import Change
from epigui.engine.events.ranges import value_within
from epigui.errors import InputError, quoted
from epigui.experiments.what_ifs.uncertain_values import drawn_in
from epigui.gui.disease.drafting import DiseaseEdit, Drafting
from epigui.gui.widgets.fields import ChoiceField, Field, NumberField, TextField
from epigui.gui.widgets.layouts import across, configured, grid_layout
from epigui.gui.widgets.look import HINT_COLOUR, current_theme, label, tip
from epigui.gui.widgets.parameter_form import RANGE_HELP
from epigui.gui.widgets.reading_fields import ShareField

_STEPS = {"days": 0.5, "stages": 1, "seasonality": 0.05, "peak_day": 1}


def number_field(key: str, blank: str = "") -> NumberField:
    low, high = LIMITS[key]
    if key in SHARE_KEYS:
        # A share that follows an arrow is often below 1 %, such as the share who die.
        return ShareField(low, high, _STEPS.get(key, 0.01), blank, letters=8, may_be_tiny=key != "start")
    return NumberField(low, high, _STEPS.get(key, 0.1), blank=blank, letters=8)


def typed_number(entered: Any) -> float | None:
    if entered is None:
        return None
    try:
        number = float(entered)
    except ValueError:
        number = math.nan
    if not abs(number) <= 1e12:
        raise InputError(f"{quoted(str(entered))} is not a number that can be used. Type one such as 2.5.")
    return number


def numbers_text(key: str, *numbers: float, digits: int = 4) -> str:
    """Words one number, or the two ends of a range. Shares are in per cent."""
    factor, unit = (100, " %") if key in SHARE_KEYS else (1, "")
    return " to ".join(f"{each * factor:,.{digits}g}" for each in numbers) + unit


def _typed_ends(low: object, high: object, key: str) -> tuple[float, float]:
    ends = typed_number(low) or 0, typed_number(high) or 0
    if not LIMITS[key][0] <= ends[0] <= ends[1] <= LIMITS[key][1]:
        raise InputError(
            f"The range cannot be {numbers_text(key, *ends)}. "
            f"Give the lower end first, and keep within {numbers_text(key, *LIMITS[key], digits=6)}."
        )
    return ends


def evidence_text(value: DiseaseValue, key: str) -> str:
    """Words whether it is published or assumed, and its range."""
    if value.low is None or value.high is None:
        return "Published" if value.source else "An assumption"
    span = numbers_text(key, value.low, value.high)
    if is_outside_range(value):
        return f"Outside the {'published' if value.source else 'assumed'} {span}"
    return f"Published: {span}" if value.source else f"An assumption: {span}"


class DiseaseForm(QWidget):
    def __init__(self, drafting: Drafting) -> None:
        super().__init__()
        self.drafting = drafting
        self.fields: dict[str, Field] = {}
        self.retired = False
        """What it shows is no longer selected, and may be gone."""
        self._updates: list[Callable[[Disease], object]] = []
        self._grid = grid_layout(6, 3, self)
        self._grid.setColumnStretch(1, 1)

    def refresh(self) -> None:
        for update in self._updates:
            update(self.drafting.disease)

    def add(self, widget: QWidget) -> None:
        self._grid.addWidget(widget, self._grid.rowCount(), 0, 1, 2)

    def note(self, text: Callable[[Disease], str], role: str = "faint") -> None:
        line = label(role=role, wrap=True)
        line.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.add(line)
        self._updates.append(
            lambda disease: configured(line, text=text(disease), visible=bool(text(disease)))
        )

    def link(
        self, text: Callable[[Disease], str], act: Callable[[], object], description: str
    ) -> QToolButton:
        """Add a link, which is hidden while it has no text."""
        button = configured(QToolButton(), toolTip=tip(description), cursor=Qt.CursorShape.PointingHandCursor)
        button.clicked.connect(lambda: act())
        self._grid.addWidget(button, self._grid.rowCount(), 0, 1, 2, Qt.AlignmentFlag.AlignRight)

        def update(disease: Disease) -> None:
            words = text(disease)
            short = button.fontMetrics().elidedText(words, Qt.TextElideMode.ElideMiddle, 235)
            colour = HINT_COLOUR if words.startswith("Outside") else "transparent"
            configured(button, text=short.replace("&", "&&"), accessibleName=words, visible=bool(words))
            button.setStyleSheet(
                f"QToolButton {{ border: 1px solid {colour}; border-radius: 3px; color: {current_theme().accent}; }}"
                "QToolButton:hover, QToolButton:focus { text-decoration: underline; }"
            )

        self._updates.append(update)
        return button

    def action(self, text: str, change: DiseaseEdit, description: str) -> None:
        """Add a link that makes an edit."""
        self.link(lambda disease: text, lambda: self.drafting.edit(text.lower(), change), description)

    def row(
        self,
        title: str,
        field: Field,
        show: Callable[[Disease], Any],
        enter: Callable[[Any], object],
        help: str,
    ) -> None:
        row = self._grid.rowCount()
        name = label(title)
        configured(field, accessibleName=title, toolTip=tip(help), accessibleDescription=help)
        name.setBuddy(field)
        self._grid.addWidget(name, row, 0)
        self._grid.addWidget(field, row, 1)
        self.fields[title] = field
        field.entered.connect(lambda entered: self.retired or enter(entered))

        def update(disease: Disease) -> None:
            field.put(show(disease))
            if isinstance(field, TextField) and not field.hasFocus():
                field.setCursorPosition(0)

        self._updates.append(update)

    def edit(
        self,
        title: str,
        field: Field,
        show: Callable[[Disease], Any],
        change: Callable[[Disease, Any], Disease],
        help: str,
    ) -> None:
        def enter(entered: Any) -> None:
            topic = f"{self.drafting.selected} {title}" if isinstance(field, NumberField) else ""
            self.drafting.edit(f"change {title.lower()}", lambda disease: change(disease, entered), topic)

        self.row(title, field, show, enter, help)

    def choices(self, offered: Callable[[Disease], Sequence[tuple[str, str]]]) -> ChoiceField:
        field = ChoiceField()
        self._updates.append(lambda disease: field.offer(offered(disease)))
        return field

    def value_row(
        self,
        title: str,
        field: NumberField,
        key: str,
        show: Callable[[Disease], float | None],
        change: Callable[[Disease, float | None], Disease],
        name_in: Callable[[Disease], str],
        help: str,
        name: DiseaseEdit = lambda disease: disease,
    ) -> None:
        """Add a number that is fixed once it is typed, and that takes a range for the runs to draw from.

        Only a named value can have a range, so `name` makes one of a plain number.
        """
        drafting = self.drafting
        text = f"change {title.lower()}"

        def enter(entered: object) -> None:
            with drafting.notice.reporting():
                number = typed_number(entered)
                ends = None if number is None else (number, number)
                topic = f"{drafting.selected} {title}"
                drafting.edit_value(text, lambda disease: change(disease, number), name_in, ends, topic)

        def enter_range(low: object, high: object) -> None:
            if self.retired:
                return
            with drafting.notice.reporting():
                ends = _typed_ends(low, high, key)
                present = show(drafting.disease) or 0
                number = value_within(*ends, int(present) if key == "stages" else float(present))
                drafting.edit_value(text, lambda disease: named(change(disease, number)), name_in, ends)

        def named(disease: Disease) -> Disease:
            return disease if name_in(disease) else name(disease)

        self.row(title, field, show, enter, f"{help} {RANGE_HELP}")
        field.takes_ranges = True
        field.range_entered.connect(enter_range)

    def own_range_link(self, key: str, name_in: Callable[[Disease], str]) -> None:
        """Say so if the user has fixed the value or given it a range, and offer to take that back."""
        drafting = self.drafting

        def text(disease: Disease) -> str:
            name = name_in(disease)
            ends = drafting.own_range(name) if name else None
            if ends is None:
                return ""
            if ends[0] < ends[1]:
                return f"Drawn from your {numbers_text(key, *ends)}: clear"
            return "Fixed: draw it from its range" if name in drawn_in(disease) else ""

        self.link(
            text,
            lambda: drafting.edit_value("clear a range", lambda disease: disease, name_in, None),
            "Click to let the runs draw it from the disease's own range again, if it has one.",
        )

    def number(self, title: str, place: NumberPlace, help: str, blank: str = "") -> None:
        """Add a number's row, with its evidence and whatever else sets it."""
        field = number_field(place.key, blank)
        drafting = self.drafting

        def value_in(disease: Disease) -> str:
            amount = amount_at(disease, place)
            return amount if isinstance(amount, str) and amount != REST else ""

        self.value_row(
            title,
            field,
            key=place.key,
            show=lambda disease: number_at(disease, place),
            change=lambda disease, number: set_number(disease, place, number),
            name_in=value_in,
            help=help,
            name=lambda disease: set_apart(disease, place),
        )
        self._updates.append(lambda disease: field.setEnabled(amount_at(disease, place) != REST))
        self._add_age_button(title, place)

        def sharing(disease: Disease) -> str:
            count = len(places_using(disease, value_in(disease)))
            return f"Used in {count} places: set apart" if count > 1 else ""

        self.link(
            lambda disease: (
                evidence_text(disease.values[name], place.key) if (name := value_in(disease)) else ""
            ),
            lambda: drafting.select(DiseasePart("value", value_in(drafting.disease))),
            "See and edit this value's range and source.",
        )
        self.own_range_link(place.key, value_in)
        self.link(
            sharing,
            lambda: drafting.edit("set a value apart", lambda each: set_apart(each, place)),
            "A change here changes them all. Click to give this place a value of its own.",
        )
        self.note(lambda disease: self._spread_by_age(disease, value_in(disease), place.key))
        self.note(lambda disease: self.dated_changes(value_in(disease), place.key))

    def _add_age_button(self, title: str, place: NumberPlace) -> None:
        """Put it beside the last field, so that it takes no row of its own."""
        if place.key in SAME_AT_ALL_AGES:
            return
        button = configured(
            QToolButton(),
            text="By age",
            accessibleName=f"{title} by age",
            toolTip=tip("Give each age group a number of its own."),
        )
        button.clicked.connect(lambda: self.drafting.open_by_age(place))
        field = self.fields[title]
        self._grid.removeWidget(field)
        self._grid.addLayout(across((field, 1), button, spacing=3), self._grid.rowCount() - 1, 1)
        self._updates.append(lambda disease: button.setVisible(can_differ_by_age(disease, place)))

    def _spread_by_age(self, disease: Disease, name: str, key: str) -> str:
        if not name or not disease.values[name].by_age:
            return ""
        ages = self.drafting.ages
        if ages is None:
            return "It is given by age, but this run has no ages."
        numbers = numbers_by_age(disease, name, ages).values()
        return f"By age: {numbers_text(key, min(numbers), max(numbers), digits=3)}"

    def dated_changes(self, name: str, key: str) -> str:
        return " ".join(
            f"From day {event.day} it is {numbers_text(key, event.value)}."
            for events in self.drafting.editor.scenario.schedule.values()
            for event in events
            if isinstance(event, Change) and event.parameter == name and isinstance(event.value, int | float)
        )[:200]
