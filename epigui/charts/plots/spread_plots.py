"""Charts of many values: intervals, histograms and heat maps."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from epigui.arrays import Array
from epigui.charts.plots.plot import INTERVAL_OPACITY, Boxes, Curve, Plot
from epigui.charts.theme import branch_colour
from epigui.engine.display import Ramp, blend
from epigui.experiments.statistics import rounded

BLUE = "#0072b2"
RED = "#d5400b"
RAMP = ("#fff3c4", "#f6a02b", "#d5400b", "#5c0d05")
_BINS = 24


def interval_curves(
    x: Array, interval: dict[str, Array], colour: str, label: str = "Median", inner: bool = True
) -> list[Curve]:
    """Draws the median, its 90 % interval and, if `inner`, the 50 %. Only "Median" names its shades."""
    opacities = {90: INTERVAL_OPACITY, 50: 0.3} if inner else {90: INTERVAL_OPACITY}
    shades = []
    for level, opacity in opacities.items():
        name = f"{level} % of runs" if label == "Median" else ""
        shades.append(
            Curve(name, x, interval[f"high_{level}"], colour, "interval", opacity, interval[f"low_{level}"])
        )
    return [*shades, Curve(label, x, interval["median"], colour)]


def estimate_curves(x: Array, interval: dict[str, Array], colour: str, label: str) -> list[Curve]:
    """As `interval_curves`, for an estimate: the legend names its line and its 90 % interval."""
    outer, inner, line = interval_curves(x, interval, colour, label)
    return [replace(outer, label=f"{label}, 90 %" if label else ""), inner, line]


def histogram(
    title: str,
    x_label: str,
    groups: Sequence[tuple[str, Array]],
    y_label: str = "Runs",
    span: tuple[float, float] | None = None,
    weights: Array | None = None,
) -> Plot:
    """Several groups stand side by side in each bin."""
    values = np.concatenate([each for _, each in groups])
    low, high = span or (float(values.min()), float(values.max()))
    if np.all(values % 1 == 0) and (high - low >= 2 or span is None):  # Each bin holds as many whole numbers.
        width = np.ceil((high - low + 1) / _BINS)
        edges = np.arange(low - 0.5, high + width, width)
    else:
        edges = np.histogram_bin_edges(values, _BINS, (low, high))
    boxes = []
    for index, (label, own) in enumerate(groups):
        heights = np.histogram(own, edges, weights=weights)[0]
        part = np.diff(edges) / len(groups)
        bars = np.column_stack(
            [edges[:-1] + index * part, edges[:-1] + (index + 1) * part, 0 * heights, heights]
        )
        boxes.append(Boxes((label if len(groups) > 1 else ""), bars[heights > 0], (branch_colour(index),)))
    return Plot(
        title, x_label, y_label, (), (edges[0], edges[-1]), whole_numbers=weights is None, boxes=tuple(boxes)
    )


def _cell_edges(steps: Array) -> Array:
    half = (steps[1] - steps[0]) / 2 if len(steps) > 1 else 0.5
    return np.concatenate([[steps[0] - half], (steps[1:] + steps[:-1]) / 2, [steps[-1] + half]])


def heat_map(title: str, labels: Sequence[str], steps: Sequence[Array], values: Array, what: str) -> Plot:
    """`values` go by the steps across, and then by those up."""
    across, up = map(_cell_edges, steps)
    x, y = np.nonzero(np.isfinite(values))
    low = np.nanmin(values)
    high = np.nanmax(values)
    tiles = Boxes(
        "",
        np.column_stack([across[x], across[x + 1], up[y], up[y + 1]]),
        tuple(blend(RAMP, (value - low) / (high - low or 1)) for value in values[x, y]),
    )
    ramp = Ramp(RAMP, f"{what}: {rounded(low)}", rounded(high))
    return Plot(
        title,
        labels[0],
        labels[1],
        (),
        (across[0], across[-1]),
        boxes=(tiles,),
        y_range=(up[0], up[-1]),
        ramp=ramp,
    )


def ranked_bars(
    title: str,
    x_label: str,
    names: Sequence[str],
    series: Sequence[tuple[str, Array]],
    colours: Sequence[str] = (),
) -> Plot:
    """Bars across, the first name on top. A series holds estimates, then their intervals' low and high ends."""
    boxes = []
    whiskers = []
    thickness = 0.7 / len(series)
    for index, (label, (value, low, high)) in enumerate(series):
        middle = np.arange(len(names))[::-1] + 0.35 - (index + 0.5) * thickness
        edges = np.column_stack([0 * value, value, middle - thickness / 2, middle + thickness / 2])
        boxes.append(Boxes(label, edges, (colours[index] if colours else branch_colour(index),)))
        x = np.column_stack([low, high, high])
        y = np.column_stack([middle, middle, middle * np.nan])
        whiskers.append(Curve("", x.ravel(), y.ravel(), None, opacity=0.8))
    ends = np.concatenate([[0], *(values.ravel() for _, values in series)])
    return Plot(
        title,
        x_label,
        "",
        tuple(whiskers),
        (ends.min(), 1.04 * ends.max()),
        boxes=tuple(boxes),
        y_range=(-0.6, len(names) - 0.4),
        y_names=tuple(name if len(name) < 36 else f"{name[:34]}…" for name in names[::-1]),
    )
