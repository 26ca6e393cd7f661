"""The reported cases of one district, or of all, and their table."""

import numpy as np

from epigui.arrays import Array
from epigui.charts.plots.plot import Curve, Plot
from epigui.charts.theme import branch_colour
from epigui.charts.wording import number_text
from epigui.engine.district_cases import PER_PEOPLE
from epigui.engine.result import Result
from epigui.engine.scenario import Scenario
from epigui.experiments.reported.weekly_counts import WeeklyCounts

_MAX_DOTS = 120


def _own(values: Array, counts: WeeklyCounts, district: str) -> Array:
    """Picks a district's values by time or, without a district, sums all that have reports."""
    if district:
        return np.asarray(values[:, counts.districts.index(district)])
    has_reports = ~np.isnan(counts.cases.values).all(axis=0)
    return np.asarray(np.nansum(values[:, : len(counts.districts)][:, has_reports], axis=1))


def _run_curve(counts: WeeklyCounts, district: str, run: Result) -> list[Curve]:
    """Draws the run's infections over the reports' periods, and week by week after them."""
    if run.districts is None or run.last_day < 0:
        return []
    so_far = np.append(0, _own(run.districts.cumulative[: run.last_day + 1], counts, district))
    length = int(np.median(counts.last - counts.first)) + 1
    later = np.arange(max(counts.last[-1], 0) + length, run.last_day + 1, length)
    first = np.append(counts.first, later - length + 1)
    last = np.append(counts.last, later)
    known = (first >= 0) & (last <= run.last_day)
    fraction = run.scenario.cases.reporting_fraction if run.scenario.cases else 1
    label = "This run's infections" + ("" if fraction == 1 else f" × {fraction:.2g}")
    values = fraction * (so_far[last[known] + 1] - so_far[first[known]])
    return [Curve(label, last[known], values, branch_colour(1))]


def reported_plot(
    scenario: Scenario, counts: WeeklyCounts, district: str, report: int, run: Result | None
) -> Plot:
    values = _own(counts.cases.values, counts, district)
    colour = branch_colour(0)
    curves = [Curve("Reported", counts.last, values, colour)]
    if values.size <= _MAX_DOTS:
        curves.append(Curve("", counts.last, values, colour, "dots"))
    if run is not None:
        curves += _run_curve(counts, district, run)
    lengths = np.unique((counts.last - counts.first + 1)[counts.last - counts.first[0] >= 6]).tolist()
    return Plot(
        "",
        "Day",
        "Cases a week" if lengths == [7] else "Cases in each report",
        tuple(curves),
        start_date=scenario.start_date,
        today=float(counts.last[report]),
    )


def ranked_districts(counts: WeeklyCounts, report: int, as_rates: bool) -> dict[str, list[str]]:
    """Gives one report as a table, the highest first."""
    order = np.argsort(-counts.scale(as_rates).values[report], kind="stable")

    def texts(values: Array) -> list[str]:
        return ["–" if np.isnan(each) else number_text(each) for each in values[report, order].tolist()]

    columns = {"District": [counts.districts[each] for each in order], "Cases": texts(counts.cases.values)}
    return columns | ({f"Per {PER_PEOPLE:,}": texts(counts.rates.values)} if counts.rates else {})
