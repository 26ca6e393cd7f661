"""Cuts the land in a frame from the atlas."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
import shapely

from epigui.arrays import Array
from epigui.files.atlas.gazetteer import gazetteer
from epigui.files.atlas.storage import KILOMETRES_A_DEGREE, TILE_DEGREES, read_entry, unpack_polygons
from epigui.geo.base import Extent
from epigui.geo.landmasses import Geometry, parts_of

WIDEST_DETAILED = 250.0
"""In kilometres. A wider frame takes its coast from the countries' outlines."""
_DETAIL = 1500
"""Bends smaller than the frame's side over this are left out."""
GRID = 1e-4
"""In degrees."""


@lru_cache(maxsize=64)
def _stored(archive: str, name: str) -> list[Geometry]:
    return unpack_polygons(read_entry(archive, name))


def moved_east(geometries: Array, degrees: int) -> Array:
    if not degrees:
        return geometries
    return np.asarray(shapely.transform(geometries, lambda corners: corners + np.array([degrees, 0])))


def cut_to(polygons: Array, frame: Extent) -> list[Geometry]:
    box = shapely.box(*frame)
    cut = polygons.copy()
    crossing = ~shapely.contains(box, shapely.envelope(cut))
    cut[crossing] = shapely.intersection(cut[crossing], box)
    return parts_of(cut)


def reaching_into(geometries: Sequence[Geometry] | Array, turn: int, frame: Extent) -> Array:
    """Finds those whose bounds reach into the frame, once they are moved `turn` degrees east."""
    box = shapely.box(frame.west - turn, frame.south, frame.east - turn, frame.north)
    return np.asarray(shapely.STRtree(geometries).query(box))


def with_round_corners(geometry: Geometry) -> Geometry:
    """Rounds them to the `GRID`, so that a project stays small and comes back from its file just as it was."""
    return shapely.transform(geometry, lambda corners: corners.round(4))


def _cut(polygons: list[Geometry], turn: int, frame: Extent) -> list[Geometry]:
    near = np.array(polygons, object)[reaching_into(polygons, turn, frame)]
    return cut_to(moved_east(near, turn), frame)


def tiles_of(frame: Extent, degrees: int) -> Iterator[tuple[str, int]]:
    """Gives the name of each tile under the frame, and how far east it must be moved."""

    def edges(low: float, high: float) -> range:
        return range(math.floor(low / degrees) * degrees, math.ceil(high), degrees)

    for west in edges(frame.west, frame.east):
        stored = (west + 180) % 360 - 180
        for south in edges(frame.south, frame.north):
            yield f"{stored},{south}", west - stored


def _coast(frame: Extent) -> Geometry:
    parts = []
    for tile, turn in tiles_of(frame, TILE_DEGREES):
        parts += _cut(_stored("coast", tile), turn, frame)
    return shapely.union_all(parts)


def _countries(frame: Extent, but: str) -> Iterator[list[Geometry]]:
    for code, (west, south, east, north) in gazetteer().bounds.items():
        if code == but or south >= frame.north or north <= frame.south:
            continue
        for turn in (-360, 0, 360):
            if west + turn < frame.east and east + turn > frame.west:
                yield _cut(_stored("places", f"countries/{code}"), turn, frame)


def tolerance_of(frame: Extent) -> float:
    """Gives the size of the smallest bend that is kept, in degrees."""
    return max(frame.kilometres) / KILOMETRES_A_DEGREE / _DETAIL


def without_specks(polygons: list[Geometry], frame: Extent) -> list[Geometry]:
    """Leaves out islands and lakes too small to see, which are slow to join, unless there is nothing else."""
    least = min((4 * tolerance_of(frame)) ** 2, max((each.area for each in polygons), default=0) / 100)
    kept = []
    for polygon in polygons:
        if polygon.area >= least:
            shore, *lakes = shapely.get_rings(polygon)
            large = [each for each in lakes if shapely.Polygon(each).area >= 2 * least]
            kept.append(shapely.Polygon(shore, large))
    return kept


def _joined(polygons: list[Geometry], frame: Extent) -> Geometry:
    """Joins the polygons that touch. Most are islands, which need no joining."""
    parts = np.array(without_specks(polygons, frame), object)
    one, other = shapely.STRtree(parts).query(parts, "intersects")
    touching = np.isin(np.arange(len(parts)), one[one != other])
    return shapely.MultiPolygon([*parts[~touching], *parts_of(shapely.union_all(parts[touching]))])


def _simplified(land: Geometry, frame: Extent) -> list[Geometry]:
    parts = without_specks(parts_of(land), frame)
    if not parts:
        return []
    simple = shapely.simplify(parts, tolerance_of(frame), preserve_topology=False)
    simple = np.where(shapely.is_empty(simple) | ~shapely.is_valid(simple), parts, simple)
    return parts_of(with_round_corners(shapely.set_precision(simple, GRID)))


def on_grid(polygons: Sequence[Geometry] | Array) -> Geometry:
    """Gives them as one valid shape with round corners."""
    shape = with_round_corners(shapely.multipolygons(parts_of(polygons)))
    if shape is not None and not shape.is_valid:
        mended = shapely.make_valid(shape, method="structure", keep_collapsed=False)
        shape = with_round_corners(shapely.set_precision(shapely.set_precision(mended, GRID), 0))
    parts = parts_of(shape)
    return parts[0] if len(parts) == 1 else shapely.MultiPolygon(parts)


def land_abroad(frame: Extent, country: str) -> list[Geometry]:
    """Gives the coarse land of all countries but the one with this code."""
    others = [part for parts in _countries(frame, country) for part in parts]
    return _simplified(_joined(others, frame), frame)


def detailed_land_in(frame: Extent) -> list[Geometry] | None:
    """Gives the true coast, or None if the frame is too wide to have it."""
    return _simplified(_coast(frame), frame) if max(frame.kilometres) <= WIDEST_DETAILED else None


def land_in(frame: Extent) -> list[Geometry]:
    land = detailed_land_in(frame)
    return land_abroad(frame, "") if land is None else land
