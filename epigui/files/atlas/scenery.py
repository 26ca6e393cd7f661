"""Cuts the rivers, roads, borders and built-up areas in a frame from the atlas."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import shapely

from epigui.arrays import Array
from epigui.files.atlas import storage
from epigui.files.atlas.land import moved_east, reaching_into, tiles_of, tolerance_of, with_round_corners
from epigui.files.atlas.storage import KILOMETRES_A_DEGREE, LINE_KINDS, SCENERY_DEGREES
from epigui.geo.base import Extent
from epigui.geo.landmasses import Geometry, cells_of, parts_of

_LONGEST = {"river": 7, "road": 20}
"""Lesser ranks are left out once all the lines of a kind would be this many times the frame's side."""
_WIDEST_BUILT_UP = 1500.0
"""In kilometres. In a wider frame, a built-up area is only a pixel or two."""
_RIVER_ERROR = 1.5 / KILOMETRES_A_DEGREE


@lru_cache(maxsize=32)
def _lines(tile: str) -> tuple[Array, Array]:
    return storage.unpack_lines(storage.read_entry("scenery", f"lines/{tile}"))


@lru_cache(maxsize=16)
def _built_up(tile: str) -> Array:
    return np.array(storage.unpack_polygons(storage.read_entry("scenery", f"built/{tile}")), object)


def built_up_in(frame: Extent, shape: tuple[int, int]) -> Array:
    """Tells which pixels of a grid over the frame are built up."""
    built = np.zeros(shape, bool)
    if max(frame.kilometres) <= _WIDEST_BUILT_UP:
        for tile, turn in tiles_of(frame, SCENERY_DEGREES):
            areas = _built_up(tile)
            if len(near := moved_east(areas[reaching_into(areas, turn, frame)], turn)):
                built.flat[cells_of(shapely.transform(near, frame.to_map), shape)] = True
    return built


def _main_lines(lines: Array, ranks: Array, longest: float) -> Array:
    """Keeps as many ranks as fit into that length, and always the first."""
    lengths = np.cumsum(np.bincount(ranks, shapely.length(lines)))
    return np.asarray(lines[(ranks == ranks.min()) | (lengths[ranks] <= longest)])


def _away_from_water(rivers: Geometry, land: Sequence[Geometry], frame: Extent) -> Geometry:
    """Leaves out the rivers that are already drawn as water, whose coarse lines would run over the bank."""
    water = shapely.difference(shapely.box(*frame), shapely.union_all(land))
    banks = water.simplify(_RIVER_ERROR / 5, preserve_topology=False).buffer(_RIVER_ERROR, quad_segs=1)
    lines = np.array(parts_of(rivers, 1), object)
    along = shapely.length(shapely.intersection(lines, banks)) > shapely.length(lines) / 2
    return shapely.multilinestrings(lines[~along])


def as_drawn(lines: Geometry, frame: Extent) -> Geometry:
    """Gives them as one shape, with no more detail than shows. It may be empty."""
    simple = shapely.simplify(shapely.line_merge(lines), tolerance_of(frame), preserve_topology=False)
    parts = np.array(parts_of(with_round_corners(simple), 1), object)
    return shapely.MultiLineString(list(parts[shapely.length(parts) > 0]))


def lines_in(frame: Extent, land: Sequence[Geometry] | None) -> dict[str, Geometry]:
    """Gives the lines of each kind. `land` is the true coast, if the frame is small enough to have it."""
    found = []
    labelled = []
    for tile, turn in tiles_of(frame, SCENERY_DEGREES):
        lines, labels = _lines(tile)
        near = np.sort(reaching_into(lines, turn, frame))
        parts, owners = shapely.get_parts(
            shapely.clip_by_rect(moved_east(lines[near], turn), *frame), return_index=True
        )
        found.append(parts)
        labelled.append(labels[near[owners]])
    lines = np.concatenate(found)
    kinds, ranks = np.concatenate(labelled).T
    side = np.sqrt((frame.east - frame.west) * (frame.north - frame.south))
    drawn = {}
    for index in np.unique(kinds).tolist():
        kind = LINE_KINDS[index]
        own = _main_lines(lines[kinds == index], ranks[kinds == index], _LONGEST.get(kind, np.inf) * side)
        drawn[kind] = as_drawn(shapely.multilinestrings(own), frame)
    if land and "river" in drawn:
        drawn["river"] = _away_from_water(drawn["river"], land, frame) or shapely.MultiLineString()
    return drawn
