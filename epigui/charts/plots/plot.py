"""A chart as plain data. The window, exports and reports all draw from this."""

import datetime
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from epigui.arrays import Array
from epigui.charts.legend import Stripes, Style
from epigui.engine.display import Ramp

INTERVAL_OPACITY = 0.16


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
    """The lower edge of an "interval", whose upper edge is `y`."""


def legend_entry(label: str, style: Style, opacity: float = 1) -> Curve:
    """Gives a curve with no points, which explains others in the legend."""
    none = np.zeros(0, np.int64)
    return Curve(label, none, none, None, style, opacity)


def as_other_branch(curves: list[Curve], name: str, index: int, active: int) -> list[Curve]:
    """The curves of a branch that is not the active one: in its own line style, under one entry of the legend."""
    style: Style = "dotted" if (index - (index > active)) % 2 else "dashed"
    return [*(replace(each, label="", style=style) for each in curves), legend_entry(name, style)]


@dataclass(frozen=True, eq=False)
class Boxes:
    """The bars of a bar chart, or the tiles of a heat map."""

    label: str
    edges: Array
    """Rows of (left, right, bottom, top)."""
    colours: tuple[str, ...]
    """One for all, or one each."""
    stripes: Stripes = ""
    """They tell bars apart in grey."""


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
    boxes: tuple[Boxes, ...] = ()
    y_range: tuple[float, float] | None = None
    y_names: tuple[str, ...] = ()
    """If given, the labels of heights 0, 1, ..."""
    ramp: Ramp | None = None

    def scaled(self, values: Array) -> Array:
        values = values.astype(np.float64)
        return np.log10(np.where(values > 0, values, np.nan)) if self.logarithmic else values

    @cached_property
    def x_limits(self) -> tuple[float, float]:
        x = np.concatenate(
            [[], *(curve.x for curve in self.curves), *(each.edges[:, :2].ravel() for each in self.boxes)]
        )
        x = x[np.isfinite(x)]
        low, high = self.x_range or ((float(x.min()), float(x.max())) if x.size else (0, 1))
        return low, high if high > low else low + 1

    @cached_property
    def y_limits(self) -> tuple[float, float]:
        """As `scaled`."""
        if self.y_range:
            return self.y_range
        edges = [edge for curve in self.curves for edge in (curve.y, curve.low) if edge is not None]
        edges += [each.edges[:, 2:].ravel() for each in self.boxes]
        values = self.scaled(np.concatenate([*edges, [self.level or np.nan]]))
        values = values[np.isfinite(values)]
        if self.logarithmic:
            low, high = (float(np.floor(values.min())), float(values.max())) if values.size else (0, 1)
            return low, max(high + 0.05 * (high - low), low + 1)
        return 1.06 * float(values.min(initial=0)), 1.06 * (float(values.max(initial=0)) or 1)
