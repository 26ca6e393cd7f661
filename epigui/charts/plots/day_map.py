"""The map on which the figures of many runs are drawn."""

from dataclasses import replace

from epigui.arrays import NEVER, Array
from epigui.charts.plots.spread_plots import RAMP
from epigui.engine.display import QUIET_CODE, Layer, Ramp, Swatch, arrival_layer, arrival_picture, ramp_codes
from epigui.engine.scenario import Scenario
from epigui.engine.simulation import layers_of
from epigui.experiments.runs import simulate
from epigui.experiments.snapshots import Snapshot, reduce_by_priority, reduction_for, take_snapshot

_MAP_PIXELS = 1600
_CHANCE = Layer(
    "reach",
    "Chance of being reached",
    (Swatch(QUIET_CODE, "In no run", "#dfe6ea"),),
    Ramp(RAMP, "0 %", "100 %"),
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
    codes = ramp_codes(chance, chance == 0, snapshot.terrain.blocked & (chance == 0))
    return replace(snapshot, layer=_CHANCE, codes=reduce_by_priority(codes, snapshot.reduction))


def arrival_map(scenario: Scenario, arrival: Array, latest: int) -> Snapshot:
    """Shades each cell by its day of arrival, on a scale that ends on day `latest`."""
    snapshot = _after_all_events(scenario)
    codes = arrival_picture(arrival, latest, snapshot.terrain.blocked & (arrival == NEVER))
    return replace(snapshot, layer=arrival_layer(latest), codes=reduce_by_priority(codes, snapshot.reduction))
