"""The chart of a fit's Rt."""

import numpy as np

from epigui.charts.plots.plot import Curve, Plot
from epigui.charts.plots.spread_plots import BLUE, RED, estimate_curves
from epigui.experiments.statistics import INTERVAL_NAMES
from epigui.fitting.rt.estimate import RtEstimate


def _stretches(rt: RtEstimate, shown: slice, colour: str, label: str) -> list[Curve]:
    """Draws each unbroken stretch of days with an estimate. The legend names only the first."""
    days = rt.days[shown]
    curves: list[Curve] = []
    for stretch in np.split(np.arange(days.size), np.flatnonzero(np.diff(days) > 1) + 1):
        if stretch.size > 1:
            interval = dict(zip(INTERVAL_NAMES, rt.quantiles[:, shown][:, stretch], strict=True))
            curves += estimate_curves(days[stretch], interval, colour, "" if curves else label)
    return curves


def rt_plot(rt: RtEstimate, title: str) -> Plot:
    seen = int(rt.days.searchsorted(rt.seen_until, "right"))
    curves = (
        *_stretches(rt, slice(seen), RED, "Rt"),
        *_stretches(rt, slice(max(seen - 1, 0), None), BLUE, "Hardly reported yet"),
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
