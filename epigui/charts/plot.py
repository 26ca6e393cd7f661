"""A chart as plain data. The window, exports and reports all draw from this."""

import datetime
from dataclasses import dataclass

from epigui.charts.legend import Style
from epigui.engine.arrays import Array


@dataclass(frozen=True, eq=False)
class Curve:
    label: str
    """Without one it stays out of the legend and the read-out."""
    x: Array
    y: Array
    colour: str | None
    """None is the colour of text."""
    style: Style = "solid"
    opacity: float = 1
    low: Array | None = None
    """The lower edge of a "band", whose upper edge is `y`."""


@dataclass(frozen=True, eq=False)
class Plot:
    title: str
    x_label: str
    y_label: str
    curves: tuple[Curve, ...]
    x_range: tuple[float, float] | None = None
    start_date: datetime.date | None = None
    """If given, x is in days and is labelled with dates."""
    logarithmic: bool = False
    level: float | None = None
    """A value to mark across the chart, such as Rt = 1."""
    today: float | None = None
    whole_numbers: bool = False
