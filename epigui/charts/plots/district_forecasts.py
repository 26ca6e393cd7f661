"""The figures of a fit by district."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from epigui.arrays import Array
from epigui.charts.plots.fit_figures import fit_figures
from epigui.charts.plots.offered_figure import OfferedFigure
from epigui.engine.display import BLOCKED_CODE, QUIET_CODE, Layer, Swatch, blend
from epigui.engine.district_cases import PER_PEOPLE
from epigui.experiments.experiment import Table
from epigui.experiments.snapshots import Snapshot, by_district
from epigui.fitting.districts.outcome import DistrictOutcome

_HEAT = ("#fee27a", "#fd9d43", "#f03b20", "#670022")
_FALLING_TO_RISING = ("#2166ac", "#92c5de", "#f7f1e1", "#f4a582", "#b2182b")
_QUIET = "#dfe6ea"
_UNKNOWN = "#aab2b9"
_MAX_CLASSES = 6
_RISES = {"Under 25 %": 0, "25–40 %": 0.25, "40–50 %": 0.4, "50–75 %": 0.505, "Over 75 %": 0.755}
_FIRSTS = {"Under 1 %": 0, "1–5 %": 0.01, "5–20 %": 0.05, "20–50 %": 0.2, "50 % or more": 0.5}
"""The lowest chance of each class."""
_OF_THE_SUM = {
    "fit": "All districts: each week as expected a week before",
    "forecast": "All districts: forecast",
}


def _rate_classes(rates: Array) -> dict[str, float]:
    """Chooses classes with round edges, as fine as the rates' range allows."""
    positive = rates[rates > 0]
    if positive.size == 0:
        return {}
    for steps in ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,)):
        edges = np.outer(10.0 ** np.arange(-2, 6), steps).ravel()
        edges = edges[(edges > np.quantile(positive, 0.05)) & (edges <= positive.max())]
        if edges.size < _MAX_CLASSES:
            break
    if edges.size == 0:
        return {f"Up to {positive.max():,g}": 0}
    return {f"Under {edges[0]:,g}": 0} | {f"{edge:,g}+": edge for edge in edges.tolist()}


def _shaded(
    outcome: DistrictOutcome,
    title: str,
    values: Array,
    classes: dict[str, float],
    colours: tuple[str, ...],
    rest: str,
) -> Snapshot:
    """Shades the districts by class. `values` are for the districts with reports. NaN stands for `rest`."""
    scenario = outcome.fitted
    terrain = scenario.terrain()
    unknown = QUIET_CODE + len(classes) + 1
    codes = np.full(len(outcome.setting.districts), unknown, np.uint8)
    places = np.searchsorted(list(classes.values()), np.nan_to_num(values), "right")
    codes[outcome.setting.has_reports] = QUIET_CODE + np.where(np.isnan(values), 0, places)
    swatches = [Swatch(QUIET_CODE, rest, _QUIET)] if np.isnan(values).any() else []
    swatches += [
        Swatch(QUIET_CODE + 1 + place, label, blend(colours, place / max(len(classes) - 1, 1)))
        for place, label in enumerate(classes)
    ]
    if (codes == unknown).any():
        swatches.append(Swatch(unknown, "No reports", _UNKNOWN))
    layer = Layer("forecast", title, tuple(swatches))
    ground = np.where(terrain.blocked, BLOCKED_CODE, QUIET_CODE).astype(np.uint8)
    bare = Snapshot(scenario, day=7, terrain=terrain, layer=layer, codes=ground, reduction=1, outlines=())
    return by_district(bare, layer, codes)


def _worded(table: Table) -> Table | None:
    return table if next(iter(table.values())).size else None


def table_beside(outcome: DistrictOutcome, key: str) -> Table | None:
    """Gives the table that goes with that figure, in words, or None if it has none, or that has no rows."""
    if key == "first-cases":
        return _worded(outcome.outlook.first_cases_in_words)
    return _worded(outcome.outlook.rising_in_words) if key in ("map", "rise") else None


def district_figures(outcome: DistrictOutcome) -> Iterator[OfferedFigure]:
    table = outcome.outlook.next_week

    def offered_map(
        key: str,
        title: str,
        values: Array,
        classes: dict[str, float],
        colours: tuple[str, ...],
        rest: str = "",
    ) -> OfferedFigure:
        return OfferedFigure(key, title, lambda _: _shaded(outcome, title, values, classes, colours, rest))

    rates = np.where(table["median"] > 0, np.maximum(table["median_per_100000"], 0.05), np.nan)
    yield offered_map(
        "map", f"Next week's reports per {PER_PEOPLE:,}", rates, _rate_classes(rates), _HEAT, "Likely none"
    )
    yield offered_map(
        "rise", "Chance of a rise next week", table["chance_of_rise"], _RISES, _FALLING_TO_RISING
    )
    if outcome.outlook.first_cases["district"].size:
        chances = table["chance_of_first_case"]
        yield offered_map(
            "first-cases", "Chance of a first case next week", chances, _FIRSTS, _HEAT, "Has had cases"
        )
    for each in fit_figures(outcome):
        yield replace(each, title=_OF_THE_SUM.get(each.key, f"All districts: {each.title.lower()}"))
