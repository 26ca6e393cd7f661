"""The curves of a map's districts. However many there are, only a few are coloured and named."""

from collections.abc import Sequence

import numpy as np

from epigui.arrays import Array
from epigui.charts.plots.plot import Curve, as_other_branch
from epigui.charts.theme import branch_colour
from epigui.engine.display import Chart
from epigui.engine.district_cases import PER_PEOPLE, DistrictCases
from epigui.engine.result import Result
from epigui.errors import unknown_name

NEW_BY_DISTRICT = Chart("districts", "By district", "New infections a day", (), tabular=True)
RATES_BY_DISTRICT = Chart(
    "district-rates", f"By district, per {PER_PEOPLE:,}", f"Infections per {PER_PEOPLE:,}", ()
)
DISTRICT_CHARTS = {chart.key: chart for chart in (NEW_BY_DISTRICT, RATES_BY_DISTRICT)}
_MAX_NAMED = 5
_MAX_GREY = 30
"""More than this are drawn as the range that holds them all."""
_GREY = "#8a949f"
_LONGEST_LABEL = 22


def _values(cases: DistrictCases, chart: Chart) -> Array:
    return cases.new if chart is NEW_BY_DISTRICT else np.nan_to_num(cases.rates)


def _label(name: str) -> str:
    return name if len(name) <= _LONGEST_LABEL else name[: _LONGEST_LABEL - 1] + "…"


def district_curves(
    chart: Chart, branches: Sequence[tuple[str, Result]], active: int, chosen: str
) -> list[list[Curve]]:
    """Per branch: the district `chosen`, or else the worst hit, whose curves in other branches are dashed."""
    shown = branches[active][1].district_cases()
    if chosen and chosen not in shown.names:
        raise unknown_name("district", chosen, shown.names)
    totals = shown.cumulative[-1] if chart is NEW_BY_DISTRICT else _values(shown, chart)[-1]
    order = np.argsort(-totals, kind="stable")
    count = _MAX_NAMED if order.size > _MAX_NAMED + 1 else order.size
    curves = []
    for number, (name, result) in enumerate(branches):
        cases = shown if number == active or result.last_day < 0 else result.district_cases()
        values = _values(cases.until(result.last_day), chart)
        days = result.table["day"]
        if chosen:
            label = f"{_label(chosen)}: {name}" if len(branches) > 1 else chosen
            curves.append([Curve(label, days, values[:, shown.names.index(chosen)], branch_colour(number))])
            continue
        # In the map's order, so that colours do not swap when two change rank.
        named = [
            Curve(_label(shown.names[index]), days, values[:, index], branch_colour(rank))
            for rank, index in enumerate(np.sort(order[:count]))
        ]
        if number == active:
            curves.append(_others(days, values[:, order[count:]]) + named)
        else:
            curves.append(as_other_branch(named, name, number, active))
    return curves


def _others(days: Array, values: Array) -> list[Curve]:
    label = f"{values.shape[1]:,} others"
    if values.shape[1] > _MAX_GREY:
        return [
            Curve(f"Range of {label}", days, values.max(axis=1), _GREY, "interval", 0.35, values.min(axis=1))
        ]
    return [
        Curve("" if index else label, days, own, _GREY, opacity=0.45) for index, own in enumerate(values.T)
    ]


def district_columns(cases: DistrictCases) -> dict[str, Array]:
    """The last day as a table, the most infections first."""
    order = np.argsort(-cases.cumulative[-1], kind="stable")
    return {
        "District": np.array(cases.names, object)[order],
        "Infections": cases.cumulative[-1][order],
        f"Per {PER_PEOPLE:,}": np.nan_to_num(cases.rates[-1]).round().astype(np.int64)[order],
        "People": cases.people[order],
    }
