"""Who meets whom: the grid's cells in groups, between which zones and water let only some contacts pass."""

import math
from functools import lru_cache
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from epigui.arrays import Array
from epigui.engine.compiling import kernel
from epigui.engine.contacts import Borders, overlap_factor
from epigui.engine.terrain import Terrain
from epigui.engine.world import World
from epigui.errors import InputError
from epigui.models.city.contacts.regions import regions_of
from epigui.models.city.contacts.spans import Spans, spans_of
from epigui.models.city.parameters import CityParameters

REACHES = 4
"""K is cut off this many reaches away, across and down."""
MAX_OVERLAPS = 4096


class CellGroups(NamedTuple):
    """The cells of a group lie in one region and in the same zones. Groups are in the order of their regions."""

    of_cell: Array
    """A grid. Blocked cells are in group 0."""
    boxes: Array
    """By group: top, left, bottom and right."""
    region: Array
    overlap: Array
    zone_weights: Array
    """w, by overlap and then by overlap."""
    spans: Spans
    """Of groups. Nobody lives in blocked cells, so they lengthen the span before them."""


class Mixing(NamedTuple):
    down: Array
    across: Array
    """K is the product of these two bells, each centred on its middle entry."""
    across_water: float
    travel: float


def cell_kilometres(terrain: Terrain, parameters: CityParameters) -> tuple[float, float]:
    side = parameters.width / terrain.shape[1]
    return (side, side) if terrain.landmass is None else terrain.cell_kilometres


@lru_cache(maxsize=8)
def _bell(cells: int, reaches_a_cell: float) -> Array:
    radius = min(cells - 1, math.ceil(REACHES / reaches_a_cell))
    return np.exp(-0.5 * (np.arange(-radius, radius + 1) * reaches_a_cell) ** 2)


def mixing_of(world: World[CityParameters]) -> Mixing:
    parameters = world.parameters
    sides = cell_kilometres(world.terrain, parameters)
    down, across = (
        _bell(cells, side / parameters.reach) for cells, side in zip(world.shape, sides, strict=True)
    )
    return Mixing(down, across, parameters.across_water, parameters.travel)


@kernel
def _fill_zone_weights(borders: Borders, weights: Array) -> None:
    for first in range(len(weights)):
        for second in range(first + 1):
            weights[first, second] = weights[second, first] = overlap_factor(borders, first, second, True)


@kernel
def _fill_boxes(groups: Array, boxes: Array) -> None:
    for row in range(groups.shape[0]):
        for column in range(groups.shape[1]):
            box = boxes[groups[row, column]]
            box[0] = min(box[0], row)
            box[1] = min(box[1], column)
            box[2] = max(box[2], row + 1)
            box[3] = max(box[3], column + 1)


def _group(terrain: Terrain, borders: Borders) -> CellGroups:
    overlaps = borders.within.size
    regions = regions_of(terrain).ravel()
    if overlaps > MAX_OVERLAPS:
        raise InputError(
            f"The quarantine zones cut the place into {overlaps:,} parts, and the limit is {MAX_OVERLAPS:,}. "
            "Use fewer zones, or let them overlap less."
        )
    codes = regions.astype(np.int64) * overlaps
    if borders.overlap.size:
        codes += np.where(regions > 0, borders.overlap, 0)
    used = np.union1d(codes, [0])
    of_cell = used.searchsorted(codes).astype(np.int32).reshape(terrain.shape)
    boxes = np.tile([*terrain.shape, 0, 0], (used.size, 1))
    weights = np.empty((overlaps, overlaps))
    _fill_boxes(of_cell, boxes)
    _fill_zone_weights(borders, weights)
    last_open = np.maximum.accumulate(np.where(of_cell.ravel() > 0, np.arange(of_cell.size), 0))
    return CellGroups(
        of_cell=of_cell,
        boxes=boxes,
        region=used // overlaps,
        overlap=used % overlaps,
        zone_weights=weights,
        spans=spans_of(of_cell.ravel()[last_open].reshape(terrain.shape)),
    )


_known: WeakKeyDictionary[Terrain, tuple[tuple[Borders, CellGroups], ...]] = WeakKeyDictionary()


def cell_groups_of(world: World[CityParameters]) -> CellGroups:
    """The last few are kept, since steps and branches ask for the same again and again."""
    known = _known.get(world.terrain, ())
    for borders, groups in known:
        if borders is world.borders:
            return groups
    groups = _group(world.terrain, world.borders)
    _known[world.terrain] = ((world.borders, groups), *known[:3])
    return groups
