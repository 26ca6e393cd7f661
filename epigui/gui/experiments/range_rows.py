"""The list of things that an experiment varies, each with its range."""

import datetime
import re
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from epigui.engine.scenario import Scenario
from epigui.experiments.sweep import steps_between
from epigui.experiments.varying.ranges import Range, Variable
from epigui.gui.widgets.fields import ChoiceField, NumberField, SwitchField, TextField
from epigui.gui.widgets.layouts import Item, across, down
from epigui.gui.widgets.look import icon_button, label, push_button, tip
from epigui.gui.widgets.notices import Notice
from epigui.gui.widgets.typed_dates import typed_date, typed_day
from epigui.gui.widgets.typed_shares import readings_of


def _word_for(value: str, labels: dict[str, str]) -> str:
    """Return its label, unless that has a comma and so could not be read back from a list."""
    label = labels.get(value, value)
    return value if "," in label else label


class _RangeRow(QWidget):
    def __init__(self, number: int, has_steps: bool) -> None:
        super().__init__()
        self.variable = ChoiceField(f"Thing to vary {number}")
        self.remove = icon_button("close", "Do not vary this")
        self.numbers = {
            "low": NumberField(-1e9, 1e9, 0.05, letters=4),
            "high": NumberField(-1e9, 1e9, 0.05, letters=4),
        }
        parts: list[Item] = [(self.numbers["low"], 1), label("to"), (self.numbers["high"], 1)]
        if has_steps:
            self.numbers["count"] = NumberField(1, 1000, 1, letters=2)
            parts += [label("in"), self.numbers["count"], label("steps")]
        for name, field in self.numbers.items():
            field.setAccessibleName(f"Range {number}: {name}")
        self.steps = QWidget()
        down(across(*parts), on=self.steps)
        self.listed = SwitchField("List")
        self.values = TextField("1, 2, 5")
        self.listed.setToolTip(tip("Take a list of values, in place of even steps."))
        self.values.setAccessibleName(f"Range {number}: values")
        down(
            across((self.variable, 1), self.listed, self.remove, spacing=4),
            self.steps,
            self.values,
            on=self,
            spacing=2,
            margins=(0, 0, 0, 5),
        )


class RangeRows(QWidget):
    entered = Signal(object)
    """All the ranges."""

    def __init__(self, max_rows: int, has_steps: bool, notice: Notice) -> None:
        super().__init__()
        self._max_rows = max_rows
        self._has_steps = has_steps
        self._notice = notice
        self.rows: list[_RangeRow] = []
        self._ranges: tuple[Range, ...] = ()
        self._usual: dict[str, Range] = {}
        self._variables: dict[str, Variable] = {}
        self._start: datetime.date | None = None
        self._list = down(spacing=0)
        self.add = push_button("Vary another", self._add)
        down(
            label("Vary", "heading"),
            self._list,
            across(self.add, None),
            on=self,
            spacing=3,
            margins=(0, 0, 0, 6),
        )

    def show_ranges(
        self, ranges: tuple[Range, ...], variables: dict[str, Variable], scenario: Scenario
    ) -> None:
        self._ranges = ranges
        self._start = scenario.start_date
        self._variables = variables
        self._usual = {name: each.usual_range(scenario) for name, each in variables.items()}
        while len(self.rows) < len(ranges):
            self._add_row()
        for index, row in enumerate(self.rows):
            row.setVisible(index < len(ranges))
        for row, span in zip(self.rows, ranges, strict=False):
            row.variable.offer([(name, each.label) for name, each in variables.items()])
            row.variable.put(span.name)
            words = dict(variables[span.name].choices)
            row.listed.setVisible(self._has_steps and not words)
            row.listed.put(span.values)
            row.steps.setVisible(not span.values)
            row.values.setVisible(bool(span.values))
            row.values.put(", ".join(_word_for(each, words) for each in span.values))
            row.remove.setEnabled(len(ranges) > 1)
            for name, field in row.numbers.items():
                if name != "count":
                    field.set_step(1 if variables[span.name].whole else 0.05)
                field.put(getattr(span, name))
        self.add.setVisible(len(ranges) < min(self._max_rows, len(variables)))

    def _add_row(self) -> None:
        index = len(self.rows)
        row = _RangeRow(index + 1, self._has_steps)
        row.variable.entered.connect(
            lambda name: self._replace(index, self._usual[name].but(count=self._ranges[index].count))
        )
        row.remove.clicked.connect(lambda: self._replace(index))
        for name, field in row.numbers.items():
            field.entered.connect(partial(self._set, index, name))
        row.listed.entered.connect(partial(self._list_values, index))
        row.values.entered.connect(partial(self._set_values, index))
        self.rows.append(row)
        self._list.addWidget(row)

    def _replace(self, index: int, *ranges: Range) -> None:
        self.entered.emit((*self._ranges[:index], *ranges, *self._ranges[index + 1 :]))

    def _as_number(self, index: int, value: object) -> object:
        """Turns a date into its day, and per cent into a share, where the thing varied is such."""
        variable = self._variables[self._ranges[index].name]
        if not isinstance(value, str) or variable.choices:
            return value
        if variable.name.endswith(".day") and typed_date(value):
            return typed_day(value, self._start)
        if variable.low >= 0 and variable.high == 1:
            return readings_of([value], usual=0, shows_per_cent=False)[0][0]
        return value

    def _set(self, index: int, name: str, value: object) -> None:
        with self._notice.reporting():
            if name in ("low", "high"):
                value = self._as_number(index, value)
            self._replace(index, self._ranges[index].but(**{name: value}))

    def _list_values(self, index: int, listed: bool) -> None:
        """Change between even steps and a list, which starts with the values of the steps."""
        span = self._ranges[index]
        steps = steps_between(span, self._variables[span.name].whole)
        self._set(index, "values", [f"{each:.10g}" for each in steps] if listed else ())

    def _set_values(self, index: int, text: str) -> None:
        values = [each for each in re.split(r"\s*[,;]\s*", text.strip()) if each]
        span = self._ranges[index]
        variable = self._variables[span.name]
        with self._notice.reporting():
            values = [str(self._as_number(index, each)) for each in values]
            numbers = [variable.number_of(each) for each in values]
            if variable.choices:
                values = [variable.choices[int(each)][0] for each in numbers] or list(dict(variable.choices))
            self._replace(index, span.but(values=values))

    def _add(self) -> None:
        taken = {span.name for span in self._ranges}
        self._replace(
            len(self._ranges), next(span for name, span in self._usual.items() if name not in taken)
        )
