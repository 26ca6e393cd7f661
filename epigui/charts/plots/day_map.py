"""The map on which the figures of many runs are drawn."""

from dataclasses import replace

import numpy as np

from epigui.arrays import NEVER, Array
from epigui.charts.plots.spread_plots import RAMP
from epigui.charts.wording import day_text
from epigui.engine.display import (
    QUIET_CODE,
    RAMP_CODES,
    Layer,
    Ramp,
    Swatch,
    arrival_layer,
    arrival_picture,
    blend,
    ramp_codes,
)
from epigui.engine.scenario import Scenario
from epigui.engine.simulation import layers_of
from epigui.experiments.runs import simulate
from epigui.experiments.snapshots import Snapshot, reduce_by_priority, reduction_for, take_snapshot

_MAP_PIXELS = 1600
_QUIET = "#dfe6ea"
_CHANCES = {"Under 5 %": 0, "5–25 %": 0.05, "25–50 %": 0.25, "50–75 %": 0.5, "75 % or more": 0.75}
"""The lowest chance of each class. A class can be read off a legend, even in grey, as a ramp cannot."""
_CHANCE_SWATCHES = tuple(
    Swatch(RAMP_CODES[place], label, blend(RAMP, (place + 0.5) / (len(_CHANCES) - 0.5)))
    for place, label in enumerate(_CHANCES)
)
_CHANCE = Layer(
    "reach", "Chance of being reached", (Swatch(QUIET_CODE, "In no run", _QUIET), *_CHANCE_SWATCHES)
)


def map_on(scenario: Scenario, day: int) -> Snapshot:
    layer = next(iter(layers_of(scenario)))
    reduction = reduction_for(scenario.shape, _MAP_PIXELS, _MAP_PIXELS)
    return take_snapshot(simulate(scenario.but(days=min(day, scenario.days))), layer, reduction)


def _after_all_events(scenario: Scenario) -> Snapshot:
    return replace(map_on(scenario, max(scenario.schedule, default=0)), day=scenario.days)


def chance_map(scenario: Scenario, chance: Array) -> Snapshot:
    """Shades each cell by the share of the runs that reach it."""
    snapshot = _after_all_events(scenario)
    classes = np.digitize(chance, list(_CHANCES.values())) - 1
    codes = ramp_codes(classes / (len(RAMP_CODES) - 1), chance == 0, snapshot.terrain.blocked & (chance == 0))
    return replace(snapshot, layer=_CHANCE, codes=reduce_by_priority(codes, snapshot.reduction))


def arrival_map(scenario: Scenario, arrival: Array, latest: int, unshaded: str) -> Snapshot:
    """Shades each cell by its day of arrival, on a scale that ends on day `latest`. `unshaded` names the rest."""
    snapshot = _after_all_events(scenario)
    codes = arrival_picture(arrival, latest, snapshot.terrain.blocked & (arrival == NEVER))
    usual = arrival_layer(latest)
    assert usual.ramp is not None
    ramp = Ramp(usual.ramp.colours, day_text(scenario, 0), day_text(scenario, latest))
    layer = Layer(usual.key, usual.title, (Swatch(QUIET_CODE, unshaded, _QUIET),), ramp)
    return replace(snapshot, layer=layer, codes=reduce_by_priority(codes, snapshot.reduction))
