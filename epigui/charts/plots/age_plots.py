"""The curves of a run's age groups."""

from collections.abc import Sequence

import numpy as np

from epigui.arrays import Array
from epigui.charts.plots.plot import Curve, as_other_branch
from epigui.engine.display import Chart, blend
from epigui.engine.policies.counts import watchable
from epigui.engine.result import Result, count_among, require_ages
from epigui.engine.scenario import Scenario
from epigui.experiments.measures import INFECTIONS

_NEW = Chart("ages", "By age", "New infections a day", (), tabular=True)
_SHARES = Chart("age-shares", "Share infected by age", "Infections so far, per 100 people", ())
_HOSPITAL = Chart("age-hospital", "In hospital by age", "People", ())
_DEATHS = Chart("age-deaths", "Deaths by age", "Deaths so far", ())
_COUNTS = {_NEW: "new_infections", _SHARES: INFECTIONS, _HOSPITAL: "hospital", _DEATHS: "dead"}
AGE_CHARTS = {chart.key: chart for chart in _COUNTS}
_YOUNG_TO_OLD = ("#56b4e9", "#0072b2", "#009e73", "#e69f00", "#d5400b")
"""Of Okabe and Ito's colours for colour-blind readers, with a darker vermilion."""


def age_charts_of(scenario: Scenario) -> list[Chart]:
    if scenario.ages is None:
        return []
    counted = watchable(scenario.model, scenario.parameters)
    return [chart for chart, count in _COUNTS.items() if count in counted]


def _values(chart: Chart, result: Result) -> Array:
    """By day and age group."""
    counts = result.counts_by_age()
    values = count_among(counts, result.scenario, _COUNTS[chart])
    return 100 * values / np.maximum(counts[..., 0], 1) if chart is _SHARES else values


def age_curves(chart: Chart, branches: Sequence[tuple[str, Result]], active: int) -> list[list[Curve]]:
    """Gives each branch's curves. The other branches are dashed, and left off unless they have the same groups."""
    labels = require_ages(branches[active][1].scenario).labels
    colours = [blend(_YOUNG_TO_OLD, share) for share in np.linspace(0, 1, len(labels))]
    curves: list[list[Curve]] = []
    for number, (name, result) in enumerate(branches):
        scenario = result.scenario
        if chart not in age_charts_of(scenario) or require_ages(scenario).labels != labels:
            curves.append([])
            continue
        days = result.table["day"]
        own = [
            Curve(label, days, values, colour)
            for label, values, colour in zip(labels, _values(chart, result).T, colours, strict=True)
        ]
        if number != active:
            own = as_other_branch(own, name, number, active)
        curves.append(own)
    return curves


def age_columns(result: Result) -> dict[str, Sequence[str] | Array]:
    """Gives the last day as a table."""
    scenario = result.scenario
    counts = result.counts_by_age()[-1]
    columns: dict[str, Sequence[str] | Array] = {
        "Age": require_ages(scenario).labels,
        "People": counts[:, 0],
        "Infections": count_among(counts, scenario, INFECTIONS),
        "Per 100": _values(_SHARES, result)[-1].round(1),
    }
    if _DEATHS in age_charts_of(scenario):
        columns["Deaths"] = count_among(counts, scenario, "dead")
    return columns
