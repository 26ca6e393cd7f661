"""Builds scenery.zip: rivers, roads, borders and built-up areas."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
import shapely

from atlas_parts.sources import KILOMETRE, clipped, mended, natural_earth, save
from epigui.arrays import Array
from epigui.files.atlas import storage
from epigui.files.atlas.storage import LINE_KINDS, SCENERY_DEGREES
from epigui.geo.landmasses import Geometry, parts_of


@cache
def built_up_areas(folder: Path) -> Array:
    areas = mended(np.array([row["geometry"] for row in natural_earth(folder, "urban_areas")]))
    return mended(shapely.simplify(areas, 0.4 * KILOMETRE, preserve_topology=False))


def _lines(folder: Path) -> Iterator[tuple[str, int, Geometry]]:
    """Gives each line's kind, and its rank, which is lower for a more important one."""
    for row in natural_earth(folder, "rivers_lake_centerlines"):
        yield "river", int(row["scalerank"]), row["geometry"]
    for row in natural_earth(folder, "roads"):
        if row["featurecla"] == "Road" and not row["type"].startswith("Ferry"):
            yield "road", int(row["scalerank"]), row["geometry"]
    for row in natural_earth(folder, "admin_0_boundary_lines_land"):
        is_agreed = row["featurecla"].startswith("International")
        yield "border" if is_agreed else "disputed", 0, row["geometry"]


def build_scenery(folder: Path) -> None:
    classes: dict[tuple[int, int], list[Geometry]] = defaultdict(list)
    for kind, rank, line in _lines(folder):
        classes[LINE_KINDS.index(kind), rank] += parts_of(line, 1)
    labels = []
    lines = []
    for label, pieces in sorted(classes.items()):
        joined = parts_of(shapely.line_merge(shapely.MultiLineString(pieces)), 1)
        lines += list(shapely.simplify(joined, 0.05 * KILOMETRE, preserve_topology=False))
        labels += [label] * len(joined)
    tree = shapely.STRtree(lines)
    entries = {}
    for west, south in product(range(-180, 180, SCENERY_DEGREES), range(-60, 90, SCENERY_DEGREES)):
        box = (west, south, west + SCENERY_DEGREES, south + SCENERY_DEGREES)
        near = np.sort(tree.query(shapely.box(*box)))
        parts, owners = shapely.get_parts(
            shapely.clip_by_rect(tree.geometries[near], *box), return_index=True
        )
        if len(parts):
            entries[f"lines/{west},{south}"] = storage.pack_lines(parts, np.array(labels)[near[owners]])
        if len(areas := clipped(built_up_areas(folder), box)):
            entries[f"built/{west},{south}"] = storage.pack_polygons(areas)
    save("scenery", entries)
