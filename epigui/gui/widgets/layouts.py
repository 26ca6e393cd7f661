"""Shorthand for arranging widgets."""

from typing import TypeVar

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QLayout,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

Configured = TypeVar("Configured", bound=QObject)
Box = TypeVar("Box", bound=QBoxLayout)
Item = QWidget | QLayout | tuple[QWidget | QLayout, int] | None
"""With a number it stretches; None is empty space that stretches."""
Margins = tuple[int, int, int, int]


def configured(target: Configured, **properties: object) -> Configured:
    """Set Qt properties by name. PySide's type stubs allow only a class's own in its constructor."""
    for name, value in properties.items():
        getattr(target, f"set{name[0].upper()}{name[1:]}")(value)
    return target


def set_primary(button: QWidget, is_primary: bool) -> None:
    """Give a button the look of the main one, or take it away."""
    name = "primary" if is_primary else ""
    if button.objectName() != name:
        button.setObjectName(name)
        button.style().polish(button)
        button.updateGeometry()


def _filled(box: Box, items: tuple[Item, ...], spacing: int, margins: Margins) -> Box:
    box.setSpacing(spacing)
    box.setContentsMargins(*margins)
    for item in items:
        part, stretch = item if isinstance(item, tuple) else (item, 0)
        if part is None:
            box.addStretch(1)
        elif isinstance(part, QLayout):
            box.addLayout(part, stretch)
        else:
            box.addWidget(part, stretch)
    return box


def across(
    *items: Item, on: QWidget | None = None, spacing: int = 5, margins: Margins = (0, 0, 0, 0)
) -> QHBoxLayout:
    return _filled(QHBoxLayout() if on is None else QHBoxLayout(on), items, spacing, margins)


def down(
    *items: Item, on: QWidget | None = None, spacing: int = 5, margins: Margins = (0, 0, 0, 0)
) -> QVBoxLayout:
    return _filled(QVBoxLayout() if on is None else QVBoxLayout(on), items, spacing, margins)


def grid_layout(gap_across: int, gap_down: int, on: QWidget | None = None) -> QGridLayout:
    layout = configured(QGridLayout(on), horizontalSpacing=gap_across, verticalSpacing=gap_down)
    layout.setContentsMargins(0, 0, 0, 0)
    return layout


def scrolling(body: QWidget) -> QScrollArea:
    """Up and down only."""
    area = configured(QScrollArea(), widgetResizable=True, frameShape=QFrame.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setWidget(body)
    return area
