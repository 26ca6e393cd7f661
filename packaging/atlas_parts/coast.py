"""Builds coast.zip."""

import sys
from collections.abc import Iterator

import shapely

from atlas_parts.sources import KILOMETRE, clipped, mended, polygons_of, save, shorelines, town_points
from epigui.arrays import Array
from epigui.files.atlas import storage
from epigui.files.atlas.storage import STEP, TILE_DEGREES
from epigui.geo.landmasses import Geometry


def tiles(layers: list[Array], west: int, south: int, side: int) -> Iterator[tuple[int, int, list[Array]]]:
    """Each tile's layers, with a margin so that a lagoon on its edge is seen whole."""
    box = (west - 0.25, south - 0.25, west + side + 0.25, south + side + 0.25)
    layers = [clipped(each, box) for each in layers]
    if len(layers[0]) and side == TILE_DEGREES:
        yield west, south, layers
    elif len(layers[0]) and west < 180 and south < 90:
        half = side // 2
        for across, up in ((0, 0), (0, half), (half, 0), (half, half)):
            yield from tiles(layers, west + across, south + up, half)


def lagoons(land: Geometry, older_land: Array, people: shapely.STRtree) -> list[Geometry]:
    """OpenStreetMap's coast runs outside lagoons, and GSHHG's inside. They also differ by slivers and by
    reclaimed land, but those are narrow, lie along the open sea, or have towns on them."""
    older = shapely.union_all(mended(shapely.simplify(older_land, 0.04 * KILOMETRE, preserve_topology=False)))
    found = []
    for part in polygons_of(shapely.difference(land, older)):
        if part.area < 3 * KILOMETRE**2:
            continue
        if part.simplify(0.15 * KILOMETRE).buffer(-0.35 * KILOMETRE, quad_segs=1).is_empty:
            continue
        around = part.envelope.buffer(KILOMETRE, quad_segs=1).intersection(land.envelope)
        sea = shapely.difference(around, land).simplify(0.15 * KILOMETRE, preserve_topology=False)
        shore = sea.buffer(0.5 * KILOMETRE, quad_segs=1)
        for inner in polygons_of(part.difference(shore)):
            if inner.area < 2 * KILOMETRE**2:
                continue
            exposed = inner.boundary.intersection(shore.buffer(1e-6, quad_segs=1))
            deep = inner.buffer(-0.7 * KILOMETRE, quad_segs=1)
            settled = len(people.query(deep, "contains")) > inner.area / (80 * KILOMETRE**2)
            if exposed.length < 0.2 * inner.length and not settled:
                found.append(part.intersection(inner.buffer(KILOMETRE, quad_segs=2)))
    return found


def build_coast() -> None:
    from roaring_landmask import LandmaskProvider, Shapes

    world = shapely.get_parts(shapely.from_wkb(bytes(Shapes.wkb(LandmaskProvider.Osm))))
    people = shapely.STRtree(town_points())
    entries = {}
    layers = [world, *map(shorelines, (1, 2, 3))]
    for west, south, (coast, older, lakes, islands) in tiles(layers, -180, -60, 512):
        box = shapely.box(west, south, west + TILE_DEGREES, south + TILE_DEGREES)
        print(f"Tile {west}, {south}  ", end="\r", file=sys.stderr)
        inhabited = len(people.query(box)) > 0
        tolerance = (0.04 if inhabited else 0.25) * KILOMETRE
        coast = coast[shapely.area(coast) > (2 * tolerance) ** 2]
        coast = mended(shapely.simplify(coast, tolerance, preserve_topology=False))
        if not len(coast):
            continue
        land = shapely.union_all(mended(shapely.multipolygons(coast)))
        water = lagoons(land, older, people) if inhabited else []
        if len(lakes):
            fresh = shapely.difference(*(shapely.union_all(mended(each)) for each in (lakes, islands)))
            water += list(mended(shapely.simplify(fresh, tolerance)))
        if water:
            land = shapely.difference(land, shapely.union_all(polygons_of(water)))
        parts = polygons_of(
            shapely.intersection(shapely.multipolygons(polygons_of(land)), box, grid_size=STEP)
        )
        if len(parts):
            entries[f"{west},{south}"] = storage.pack_polygons(parts)
    save("coast", entries)
