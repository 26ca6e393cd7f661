"""The chart of a fit's Rt."""

from dataclasses import replace

import numpy as np

from epigui.charts.plots.plot import Curve, Plot
from epigui.charts.plots.spread_plots import BLUE, RED, interval_curves
from epigui.experiments.statistics import INTERVAL_NAMES
from epigui.fitting.rt.estimate import RtEstimate


def _spells(rt: RtEstimate, shown: slice, colour: str, label: str) -> list[Curve]:
    """Days without an estimate break the curves, and the legend names them once."""
    days = rt.days[shown]
    curves: list[Curve] = []
    for spell in np.split(np.arange(days.size), np.flatnonzero(np.diff(days) > 1) + 1):
        if spell.size > 1:
            interval = dict(zip(INTERVAL_NAMES, rt.quantiles[:, shown][:, spell], strict=True))
            outer, inner, line = interval_curves(days[spell], interval, colour, "" if curves else label)
            curves += [replace(outer, label=line.label and f"{label}, 90 %"), inner, line]
    return curves


def rt_plot(rt: RtEstimate, title: str) -> Plot:
    seen = int(rt.days.searchsorted(rt.seen_until, "right"))
    curves = (
        *_spells(rt, slice(seen), RED, "Rt"),
        *_spells(rt, slice(max(seen - 1, 0), None), BLUE, "Hardly reported yet"),
    )
    return Plot(
        title,
        "Day of infection",
        "Rt",
        curves,
        x_range=(float(rt.reports.first[0]), float(rt.reports.end)),
        start_date=rt.origin,
        level=1,
    )
