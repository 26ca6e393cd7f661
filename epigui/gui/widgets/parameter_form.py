"""The form of a model's parameters, made from their declarations."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QLabel, QToolButton, QWidget

from epigui.charts.wording import ESTIMATE_MARK
from epigui.engine.parameters import GRID_GROUP, Declaration, Parameters
from epigui.experiments.shares import is_in_per_cent
from epigui.gui.widgets.fields import NumberField, SliderField
from epigui.gui.widgets.layouts import across, configured, down, grid_layout
from epigui.gui.widgets.look import icon_button, label, set_icon, tip
from epigui.gui.widgets.reading_fields import field_for
from epigui.gui.widgets.typed_shares import share_text

FIELD_WIDTH = 124
RANGE_HELP = "Type one number to fix it, or a range such as 2 to 3 for the runs to draw from."
_BEYOND_USUAL = 0.25
"""How far a slider reaches past each end of the usual range, as a share of that range."""


def range_label(help: str) -> QLabel:
    """Make the small line beneath a field that says what the runs draw its value from."""
    return configured(label(role="small"), alignment=Qt.AlignmentFlag.AlignRight, toolTip=tip(help))


class FieldRows(QWidget):
    """Captions, fields and small buttons, in three columns."""

    def __init__(self) -> None:
        super().__init__()
        self._grid = grid_layout(3, 2, self)
        self._grid.setColumnStretch(0, 1)
        self._grid.addWidget(configured(QWidget(), fixedWidth=20, fixedHeight=0), 0, 2)  # Room for buttons.

    def add_row(self, text: str, field: QWidget, help: str, button: QWidget | None = None) -> QLabel:
        caption = label(text, wrap=True)
        row = self._grid.rowCount()
        field.setFixedWidth(FIELD_WIDTH)
        field.setAccessibleName(text)
        field.setAccessibleDescription(help)
        for column, widget in enumerate(filter(None, (caption, field, button))):
            self._grid.addWidget(widget, row, column)
            widget.setToolTip(widget.toolTip() or tip(help))
        return caption

    def add_beneath(self, slider: QWidget | None, note: QWidget) -> None:
        self._grid.addLayout(across(slider and (slider, 1), note), self._grid.rowCount(), 0, 1, 2)


class FoldingSection(QWidget):
    """A heading that folds its body away."""

    def __init__(self, title: str, body: QWidget, unfolded: bool) -> None:
        super().__init__()
        self.heading = configured(
            QToolButton(), text=title, checkable=True, checked=unfolded, accessibleName=title
        )
        self.heading.setProperty("role", "section")
        self.heading.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self._body = body
        body.setContentsMargins(4, 0, 0, 4)
        down(self.heading, (body, 1), on=self, spacing=0)
        self.heading.toggled.connect(self._fold)
        self._fold(unfolded)

    def _fold(self, unfolded: bool) -> None:
        self._body.setVisible(unfolded)
        set_icon(self.heading, "chevron-down" if unfolded else "chevron-right")


@dataclass
class _ParameterRow:
    declaration: Declaration
    caption: QLabel
    editors: list[Any]
    reset: QToolButton
    drawn: QLabel


def _caption(declaration: Declaration) -> str:
    return f"{declaration.label} ({declaration.symbol})" if declaration.symbol else declaration.label


def _help(name: str, declaration: Declaration) -> str:
    allowed = declaration.allowed
    if is_in_per_cent(declaration):
        allowed = share_text(declaration.low, declaration.high)
    timing = "Changing it restarts the run." if declaration.restart else "A change acts from the day shown."
    ranges = f" {RANGE_HELP}" if type(declaration.default) in (int, float) else ""
    return f"{declaration.help} Give {allowed}.{ranges} {timing} On the command line: {name}."


def _slider_range(declaration: Declaration, default: float) -> tuple[float, float]:
    if declaration.usual is None:
        high = declaration.high if declaration.high <= 1 else min(declaration.high, 4 * default or 1)
        return declaration.low, high
    low = min(declaration.usual[0], default)
    high = max(declaration.usual[1], default)
    margin = _BEYOND_USUAL * (high - low)
    return max(declaration.low, low - margin, low / 2), min(declaration.high, high + margin)


class ParameterForm(QWidget):
    entered = Signal(str, object)
    range_entered = Signal(str, object, object)
    reset_wanted = Signal(str)

    def __init__(self, parameters: type[Parameters], leading: Collection[str] = ()) -> None:
        """The rows of the parameters named in `leading` go into `self.leading`, for the caller to place."""
        super().__init__()
        self.rows: dict[str, _ParameterRow] = {}
        self.sections: dict[str, FoldingSection] = {}
        self.leading = FieldRows()
        declarations = parameters.declarations()
        self.declarations = declarations
        layout = down(on=self, spacing=0)
        names = (*parameters.disease_keys.values(), *declarations)
        groups = {declarations[name].group: None for name in names if name not in leading}
        bodies = {group: FieldRows() for group in sorted(groups, key=lambda group: group == GRID_GROUP)}
        for group, body in bodies.items():
            self.sections[group] = FoldingSection(group, body, unfolded=not self.sections)
            layout.addWidget(self.sections[group])
        for name, declaration in declarations.items():
            self._add(name, declaration, self.leading if name in leading else bodies[declaration.group])

    def _add(self, name: str, declaration: Declaration, body: FieldRows) -> None:
        text = _caption(declaration)
        reset = icon_button(
            "restore", f"Reset {declaration.label.lower()}", partial(self.reset_wanted.emit, name)
        )
        reset.setFixedSize(20, 20)
        field = field_for(declaration)
        if isinstance(field, NumberField):
            field.takes_ranges = True
            field.range_entered.connect(partial(self.range_entered.emit, name))
        caption = body.add_row(text, field, _help(name, declaration), reset)
        slider = None
        if isinstance(declaration.default, float) and not declaration.restart:
            low, high = _slider_range(declaration, declaration.default)
            step = 10.0**-declaration.decimals
            slider = SliderField(math.ceil(round(low / step, 6)) * step, high, step)
            slider.setAccessibleName(f"{text} slider")
        drawn = range_label(f"Each run behind the answer draws a value of its own. {RANGE_HELP}")
        if slider and declaration.usual:
            # A slider that is dragged fixes the value, and must not grow as the range goes.
            policy = drawn.sizePolicy()
            policy.setRetainSizeWhenHidden(True)
            configured(drawn, sizePolicy=policy, minimumWidth=FIELD_WIDTH)
        body.add_beneath(slider, drawn)
        editors: list[Any] = [field, slider] if slider else [field]
        for editor in editors:
            editor.entered.connect(partial(self._enter, name))
        self.rows[name] = _ParameterRow(declaration, caption, editors, reset, drawn)

    def _enter(self, name: str, value: object) -> None:
        self.entered.emit(name, 0 if value is None else value)

    def fold_like(self, other: "ParameterForm") -> None:
        for group in self.sections.keys() & other.sections.keys():
            self.sections[group].heading.setChecked(other.sections[group].heading.isChecked())

    def show_values(
        self,
        values: Parameters,
        edited: Collection[str],
        own: Collection[str],
        drawn: Mapping[str, tuple[float, float] | None],
    ) -> None:
        """Show the values. Those that are `edited` can be reset, and those of the user's `own` are no estimates.

        `drawn` gives the ends of each range that runs draw from, or None for a fit's posterior.
        """
        for name, row in self.rows.items():
            needs = row.declaration.needs
            matters = needs is None or getattr(values, needs[0]) in needs[1]
            value = getattr(values, name)
            for editor in row.editors:
                is_blank = row.declaration.blank and value == 0 and not isinstance(editor, SliderField)
                editor.put(None if is_blank else value)
            for widget in (row.caption, *row.editors):
                widget.setVisible(matters)
            text = _caption(row.declaration)
            is_own = name in own or value != row.declaration.default
            row.caption.setText(text.removesuffix(ESTIMATE_MARK) if is_own else text)
            row.reset.setVisible(matters and name in edited)
            row.drawn.setVisible(matters and name in drawn)
            if name in drawn:
                ends = drawn[name]
                row.drawn.setText(f"drawn: {row.editors[0].worded(*ends)}" if ends else "drawn from the fit")
