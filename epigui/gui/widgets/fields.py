"""Editors for single values. They pass on whatever was typed; the engine judges it and explains."""

import re
from collections.abc import Sequence

from PySide6.QtCore import QEvent, QObject, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QPaintEvent, QPalette, QWheelEvent
from PySide6.QtWidgets import (
    QAbstractSpinBox,
    QCheckBox,
    QComboBox,
    QLineEdit,
    QSlider,
    QStyle,
    QStyleOptionComboBox,
    QStylePainter,
    QWidget,
)

from epigui.engine.events.ranges import range_in
from epigui.gui.widgets.layouts import configured
from epigui.gui.widgets.typed_text import Typing

_GROUPED_FROM = 10_000
_LARGEST_COUNT = 10**15
"""A field that takes more holds no count but a random seed, whose digits are not grouped."""


class _WheelGuard(QObject):
    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QWheelEvent) and isinstance(watched, QWidget) and not watched.hasFocus():
            event.ignore()
            return True
        return False


def guard_wheel(widget: QWidget) -> None:
    """Ignore the wheel until it has the focus, so that scrolling a panel changes no value."""
    widget.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    widget.installEventFilter(_WheelGuard(widget))


class NumberField(QAbstractSpinBox):
    """Unlike Qt's spin boxes it neither rounds nor drops digits, and takes a decimal point or comma.

    It shows a point in any locale, since elsewhere in the window a comma marks thousands.
    """

    entered = Signal(object)
    range_entered = Signal(object, object)
    takes_ranges = False
    """Whether text such as "12 to 18" is handed on as a range."""

    def __init__(
        self, low: float, high: float, step: float, unit: str = "", blank: str = "", letters: int = 6
    ) -> None:
        """A whole `step` makes it a field of whole numbers. With `blank`, it may be empty, which is None."""
        super().__init__()
        self._low = low
        self._high = high
        self._step = step
        self._unit = unit
        self._blank = blank
        self._letters = letters
        self._unit_of_one = {"days": "day", "cells": "cell"}.get(unit, unit)
        self._value: float | None = None
        self.lineEdit().setPlaceholderText(blank)
        self.typing = Typing(self, self.lineEdit(), self._hand_on)
        self.editingFinished.connect(self.typing.finish)
        guard_wheel(self)

    def put(self, value: float | str | None) -> None:
        """Show a value. Text is what was typed and refused, for a dialog whose message speaks of it."""
        if not isinstance(value, str):
            self._value = value
        if self.typing.pending:
            return
        if isinstance(value, str):
            self.lineEdit().setText(value)
            return
        text = "" if value is None else self.worded(value)
        if text != self.text():
            self.lineEdit().setText(text)
            self.lineEdit().setCursorPosition(0)

    def worded(self, *values: float) -> str:
        """Words one value, or the two ends of a range, as the field shows them."""
        text = " to ".join(map(self._written, values))
        return f"{text} {self._unit_of_one if text == '1' else self._unit}".strip()

    def _written(self, value: float) -> str:
        if isinstance(self._step, int) and value >= _GROUPED_FROM and self._high <= _LARGEST_COUNT:
            return f"{value:,.0f}"
        if isinstance(value, int):
            return str(value)
        return f"{value:.{3 if value < 0.1 else 4}g}" if value < 1000 else f"{value:.0f}"

    def set_step(self, step: float) -> None:
        self._step = step

    def _plain(self, text: str) -> int | str:
        """Drops the marks of thousands, and makes a decimal comma a point."""
        if isinstance(self._step, int) and re.fullmatch(r"[1-9][0-9]{0,2}([,.' ][0-9]{3})+", text):
            text = re.sub(r"[^0-9]", "", text)
        if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", text) and int(text.replace(",", "")) <= self._high:
            return text  # Its comma could be either, so it is refused as it stands.
        text = text.replace(",", "" if re.fullmatch(r"[1-9][0-9]{0,2}(,[0-9]{3}){2,}", text) else ".")
        return int(text) if isinstance(self._step, int) and re.fullmatch(r"-?[0-9]{1,30}", text) else text

    def _hand_on(self) -> None:
        typed = self.text().strip()
        self.put(self._value)  # Until the new value is accepted.
        text = self._without_unit(typed)
        if self._value is not None and typed == self.text():
            self.entered.emit(self._value)  # With the digits that are not shown.
        elif self.takes_ranges and (ends := self._ends_in(text)):
            self._read(*ends)
        elif text:
            self._read(text)
        elif self._blank:
            self.entered.emit(None)

    def _without_unit(self, text: str) -> str:
        return text.removesuffix(self._unit).removesuffix(self._unit_of_one).strip()

    def _ends_in(self, text: str) -> tuple[str, str] | None:
        """Reads "12 to 18", "12-18" and "12 days to 18" alike."""
        parts = re.split(r"(?<![eE])(?:to|[-:\N{EN DASH}])", text.lower(), maxsplit=1)
        return range_in(" to ".join(self._without_unit(part.strip()) for part in parts))

    def _read(self, *texts: str) -> None:
        """Hands on one value, or the two ends of a range."""
        self._emit(*map(self._plain, texts))

    def _emit(self, *values: object) -> None:
        (self.entered if len(values) == 1 else self.range_entered).emit(*values)

    def stepBy(self, steps: int) -> None:
        if not self.typing.finish():
            return
        value = self._low if self._value is None else self._value + steps * self._step
        value = min(max(value, self._low), self._high)
        self.entered.emit(int(value) if isinstance(self._step, int) else round(float(value), 9))

    def stepEnabled(self) -> QAbstractSpinBox.StepEnabledFlag:
        return self.StepEnabledFlag.StepUpEnabled | self.StepEnabledFlag.StepDownEnabled

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not self.typing.takes_key(event, lambda: self.put(self._value)):
            super().keyPressEvent(event)

    def sizeHint(self) -> QSize:
        return QSize(
            self.fontMetrics().horizontalAdvance("0" * self._letters) + 26, super().sizeHint().height()
        )

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()


class TextField(QLineEdit):
    """After an edit it shows its old value again, until the new one is `put`."""

    entered = Signal(object)

    def __init__(self, placeholder: str = "") -> None:
        super().__init__(placeholderText=placeholder)
        self._value = ""
        self.typing = Typing(self, self, self._hand_on)
        self.editingFinished.connect(self.typing.finish)

    def put(self, value: object) -> None:
        self._value = (
            ", ".join(f"{each:g}" for each in value) if isinstance(value, tuple) else str(value or "")
        )
        if not self.typing.pending and self.text() != self._value:
            self.setText(self._value)

    def _hand_on(self) -> None:
        text = self.text()
        self.setText(self._value)
        self.entered.emit(text)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not self.typing.takes_key(event, lambda: self.put(self._value)):
            super().keyPressEvent(event)


class SwitchField(QCheckBox):
    entered = Signal(object)

    def __init__(self, text: str = "") -> None:
        super().__init__(text)
        configured(self, focusPolicy=Qt.FocusPolicy.TabFocus)
        self.clicked.connect(lambda checked: self.entered.emit(checked))

    def put(self, value: object) -> None:
        self.setChecked(bool(value))


class ChoiceField(QComboBox):
    entered = Signal(object)

    def __init__(self, name: str = "", choices: Sequence[tuple[str, str]] = (), letters: int = 8) -> None:
        super().__init__()
        configured(self, accessibleName=name, minimumContentsLength=letters)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self._choices: list[tuple[str, str]] = []
        self.offer(choices)
        self.activated.connect(lambda: self.entered.emit(self.value))
        guard_wheel(self)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # After a click, the space bar still plays.

    def offer(self, choices: Sequence[tuple[str, str]]) -> None:
        """Each is a value and its label."""
        if list(choices) != self._choices:
            self._choices = list(choices)
            self.clear()
            self.addItems([text for _, text in choices])
            self.view().setMinimumWidth(min(420, self.view().sizeHintForColumn(0) + 30))

    @property
    def value(self) -> str:
        return self._choices[self.currentIndex()][0] if self.currentIndex() >= 0 else ""

    def put(self, value: object) -> None:
        values = [each for each, _ in self._choices]
        self.setCurrentIndex(values.index(value) if value in values else -1)

    def paintEvent(self, event: QPaintEvent) -> None:
        """End a long label with an ellipsis. Qt would cut it off in the middle of a letter."""
        option = QStyleOptionComboBox()
        painter = QStylePainter(self)
        self.initStyleOption(option)
        if self.currentIndex() < 0:
            option.currentText = self.placeholderText()
            option.palette.setBrush(QPalette.ColorRole.ButtonText, option.palette.placeholderText())
        box = QStyle.ComplexControl.CC_ComboBox
        inside = QStyle.SubControl.SC_ComboBoxEditField
        room = self.style().subControlRect(box, option, inside, self).width() - 2
        if not option.currentIcon.isNull():
            room -= option.iconSize.width() + 4
        option.currentText = self.fontMetrics().elidedText(
            option.currentText, Qt.TextElideMode.ElideRight, room
        )
        painter.drawComplexControl(box, option)
        painter.drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option)


class SliderField(QSlider):
    entered = Signal(object)

    def __init__(self, low: float, high: float, step: float) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        configured(self, minimum=round(low / step), maximum=round(high / step))
        self._step = step
        self.setPageStep(max(1, (self.maximum() - self.minimum()) // 10))
        self.actionTriggered.connect(lambda: self.entered.emit(round(self.sliderPosition() * step, 9)))
        guard_wheel(self)

    def put(self, value: float) -> None:
        if not self.isSliderDown():
            self.setValue(round(value / self._step))


Field = NumberField | TextField | SwitchField | ChoiceField
