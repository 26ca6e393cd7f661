"""One day of a run, ready to be drawn. A snapshot shares nothing that the run will change."""

from dataclasses import dataclass, replace
from typing import Any, Literal
from weakref import WeakKeyDictionary

import numpy as np

from epigui.arrays import NEVER, Array
from epigui.engine.display import QUIET_CODE, Layer, Swatch
from epigui.engine.events.intervention import Intervention
from epigui.engine.scenario import Scenario
from epigui.engine.simulation import Simulation, layer_named
from epigui.engine.terrain import Terrain
from epigui.engine.world import Zone
from epigui.geo.landmasses import rings_of
from epigui.geo.vector import VectorMap

Marking = Literal[
    "quarantine",
    "vaccination",
    "armed_quarantine",
    "armed_vaccination",
    "intervention",
    "armed_intervention",
    "selected",
    "ink",
]
_ARMED: dict[str, Marking] = {
    "quarantine": "armed_quarantine",
    "vaccination": "armed_vaccination",
    "intervention": "armed_intervention",
}
_outlines: WeakKeyDictionary[Zone[Any], Array] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Snapshot:
    scenario: Scenario
    day: int
    terrain: Terrain
    layer: Layer
    codes: Array
    reduction: int
    """Each code stands for a square of cells this wide."""
    outlines: tuple[tuple[Marking, Array], ...]
    """Segments as rows of (x, y, x, y), in cells."""
    district_codes: Array | None = None
    """A code for each of the map's districts. Where they have borders, these are drawn in place of the cells."""
    period: str = ""
    """The days that it shows, in words, if they are not just its `day`."""


def reduce_by_priority(codes: Array, factor: int) -> Array:
    """Keep the highest code of each square, so that a lone case stays visible."""
    if factor == 1:
        return codes
    rows = codes[::factor].copy()
    for offset in range(1, factor):
        part = codes[offset::factor]
        np.maximum(rows[: len(part)], part, out=rows[: len(part)])
    reduced = rows[:, ::factor].copy()
    for offset in range(1, factor):
        part = rows[:, offset::factor]
        np.maximum(reduced[:, : part.shape[1]], part, out=reduced[:, : part.shape[1]])
    return reduced


def reduction_for(shape: tuple[int, int], pixels_high: float, pixels_wide: float) -> int:
    """The least that gives each drawn code a whole pixel."""
    return max(1, int(np.ceil(max(shape[0] / max(pixels_high, 16), shape[1] / max(pixels_wide, 16)))))


def outline(cells: Array, columns: int) -> Array:
    """The border of a set of cells, as straight runs."""
    if cells.size == 0:
        return np.zeros((0, 4))
    row, column = np.divmod(cells, columns)
    top = row.min()
    left = column.min()
    mask = np.zeros((row.max() - top + 3, column.max() - left + 3), np.bool_)
    mask[row - top + 1, column - left + 1] = True
    runs = []
    for grid, order in ((mask, (0, 1, 2, 3)), (mask.T, (1, 0, 3, 2))):
        edge = grid[1:] != grid[:-1]
        line, position = np.nonzero(edge[:, 1:] != edge[:, :-1])
        runs.append(np.column_stack([position[::2], line[::2], position[1::2], line[::2]])[:, order])
    return np.asarray(np.concatenate(runs) + np.array([left, top, left, top]))


def _zone_outline(zone: Zone[Any], columns: int) -> Array:
    if zone not in _outlines:
        _outlines[zone] = outline(zone.cells, columns)
    return _outlines[zone]


def _has_border(zone: Zone[Any]) -> bool:
    return not (isinstance(zone.event, Intervention) and zone.event.is_everywhere)


def take_snapshot(simulation: Simulation, layer: str, reduction: int = 1) -> Snapshot:
    scenario = simulation.scenario
    world = simulation.state.world
    day = simulation.day
    outlines: list[tuple[Marking, Array]] = [
        ("vaccination", _zone_outline(zone, scenario.columns)) for zone in world.campaigns if zone.cells.size
    ]
    outlines += [("quarantine", _zone_outline(zone, scenario.columns)) for zone in world.joined_quarantines]
    outlines += [
        ("intervention", _zone_outline(zone, scenario.columns))
        for zone in world.interventions
        if _has_border(zone)
    ]
    outlines[:0] = [
        (_ARMED[zone.event.kind], _zone_outline(zone, scenario.columns))
        for zone in world.waiting_zones
        if _has_border(zone)
    ]
    if (fenced := simulation.state.automaton.fenced(day)) is not None:
        outlines.append(("quarantine", outline(np.flatnonzero(fenced), scenario.columns)))
    codes = reduce_by_priority(simulation.picture(layer), reduction)
    return Snapshot(
        scenario, day, world.terrain, layer_named(scenario, layer), codes, reduction, tuple(outlines)
    )


def by_district(snapshot: Snapshot, layer: Layer, codes: Array) -> Snapshot:
    """The snapshot with one of that layer's codes for each of the map's districts."""
    terrain = snapshot.terrain
    with_rest = np.append(codes, [QUIET_CODE] * 2).astype(np.uint8)
    cells = with_rest[terrain.districts.owner].reshape(terrain.shape)
    cells[terrain.sea] = 0
    return replace(
        snapshot, layer=layer, codes=reduce_by_priority(cells, snapshot.reduction), district_codes=codes
    )


def with_outlined(snapshot: Snapshot, district: str) -> Snapshot:
    """With that district outlined in ink, if the map has it."""
    source = snapshot.scenario.map
    if not isinstance(source, VectorMap) or district not in source.district_names:
        return snapshot
    area = source.district_features[source.district_names.index(district)].geometry
    if area.area:
        rings = [source.extent.to_map(ring) * snapshot.terrain.shape[::-1] for ring in rings_of([area])]
        segments = np.concatenate([np.hstack([ring[:-1], ring[1:]]) for ring in rings])
    else:
        segments = outline(snapshot.terrain.districts.cells_of(district), snapshot.scenario.columns)
    return replace(snapshot, outlines=(*snapshot.outlines, ("ink", segments)))


def difference(
    snapshot: Snapshot, shown: Simulation, reference: Simulation, names: tuple[str, str]
) -> Snapshot:
    """The snapshot of `shown`, coloured by which of the two branches has reached each cell."""
    here, there = (each.state.automaton.arrival != NEVER for each in (shown, reference))
    codes = np.array([QUIET_CODE, 4, 3, 2], np.uint8)[here + 2 * there.view(np.uint8)]
    codes[snapshot.terrain.blocked & ~there] = 0
    swatches = (
        Swatch(QUIET_CODE, "Reached in neither", "#dfe6ea"),
        Swatch(2, "In both", "#8d8d8d"),
        Swatch(3, f"Spared: only in {names[1]}", "#009e73"),
        Swatch(4, f"Only in {names[0]}", "#d5400b"),
    )
    return replace(
        snapshot,
        layer=Layer("difference", "Difference", swatches),
        codes=reduce_by_priority(codes, snapshot.reduction),
    )
