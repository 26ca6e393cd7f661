"""Gives regions their land in a frame, so that neighbours meet exactly and leave no water between them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import shapely

from epigui.arrays import Array
from epigui.files.atlas.land import GRID, cut_to, on_grid, tolerance_of, without_specks
from epigui.files.atlas.regions import regions
from epigui.files.atlas.storage import KILOMETRES_A_DEGREE
from epigui.geo.base import Extent
from epigui.geo.landmasses import Geometry, parts_of

_CUT = 8 / KILOMETRES_A_DEGREE
"""Where a border meets the coarse coast, cuts this long reach the true one."""
_STRAY = 0.15
"""A piece with less than this share of its region's land may be a slip of the coarse outline."""


def outlines_in(numbers: Iterable[int], frame: Extent) -> dict[int, Geometry]:
    """Gives those of the regions that have land there, with no more detail than shows."""
    found = {}
    for number in numbers:
        if parts := without_specks(cut_to(regions().pieces_in(number, frame), frame), frame):
            found[number] = shapely.multipolygons(parts)
    if not found:
        return {}
    simple = shapely.coverage_simplify(list(found.values()), tolerance_of(frame))
    shapes = {number: on_grid(parts_of(shape)) for number, shape in zip(found, simple, strict=True)}
    return {number: shape for number, shape in shapes.items() if not shape.is_empty}


def joined(outlines: Mapping[int, Geometry], owners: Mapping[int, int]) -> dict[int, Geometry]:
    """Gives the land of each owner."""
    parts = defaultdict(list)
    for number, shape in outlines.items():
        parts[owners[number]].append(shape)
    return {
        owner: own[0] if len(own) == 1 else on_grid(parts_of(shapely.union_all(own)))
        for owner, own in parts.items()
    }


def borders_between(outlines: Mapping[int, Geometry], owners: Mapping[int, int]) -> Geometry:
    """Gives the lines along which the land of one owner meets that of another."""
    parts, shape_of_part = shapely.get_parts(np.array(list(outlines.values()), object), return_index=True)
    rings, part_of_ring = shapely.get_rings(parts, return_index=True)
    corners, ring = shapely.get_coordinates(rings, return_index=True)
    first = np.flatnonzero(np.diff(ring) == 0)
    owner = np.array([owners[number] for number in outlines], int)[shape_of_part[part_of_ring[ring[first]]]]
    points = corners @ (1, 1j)
    ends = np.sort(np.column_stack([points[first], points[first + 1]]))
    order = np.lexsort((ends[:, 1].imag, ends[:, 1].real, ends[:, 0].imag, ends[:, 0].real))
    shared = (np.diff(ends[order], axis=0) == 0).all(axis=1) & (np.diff(owner[order]) != 0)
    edges = ends[order[1:][shared]]
    if not len(edges):
        return shapely.MultiLineString()
    return shapely.line_merge(shapely.multilinestrings(shapely.linestrings(edges.real, edges.imag)))


def _cuts(shapes: dict[int, Geometry]) -> Array:
    """Gives a cross at each place where a border between two of them ends."""
    lines = parts_of(borders_between(shapes, {owner: owner for owner in shapes}), 1)
    if not lines:
        return np.zeros(0, object)
    ends = shapely.get_coordinates(
        np.concatenate([shapely.get_point(lines, 0), shapely.get_point(lines, -1)])
    )
    points, counts = np.unique(ends, axis=0, return_counts=True)
    arms = _CUT * np.array([[[-1, 0], [1, 0]], [[0, -1], [0, 1]]])
    return np.asarray(shapely.linestrings((points[counts == 1, None, None] + arms).reshape(-1, 2, 2)))


def _merged(faces: Array, owners: Array) -> tuple[Array, Array]:
    """Joins the faces of each owner that adjoin. Gives the pieces, and their owners."""
    each = np.unique(owners)
    wholes = [shapely.union_all(faces[owners == owner]) for owner in each]
    pieces, index = shapely.get_parts(wholes, return_index=True)
    return pieces, each[index]


def _without_strays(pieces: Array, owners: Array) -> Array:
    """A border in a river may stray onto the far bank. Gives the owners, with each such strip given back."""
    areas = shapely.area(pieces)
    totals = {owner: areas[owners == owner].sum() for owner in set(owners.tolist())}
    is_small = areas < _STRAY * np.array([totals[owner] for owner in owners.tolist()])
    large = np.flatnonzero(~is_small)
    tree = shapely.STRtree(pieces[large])
    owners = owners.copy()
    for piece in np.flatnonzero(is_small):
        if (beside := large[tree.query(pieces[piece], "intersects")]).size:
            lengths = shapely.length(shapely.intersection(pieces[beside], pieces[piece]))
            # An exclave has land all round it.
            if 0 < lengths.sum() < 0.9 * pieces[piece].length:
                owners[piece] = owners[beside[lengths.argmax()]]
    return owners


def fitted_to(land: Sequence[Geometry], shapes: dict[int, Geometry]) -> dict[int, Geometry]:
    """Shares the true land out among the coarse shapes, each bit to the nearest."""
    if len(shapes) == 1:
        return dict.fromkeys(shapes, on_grid(land))
    lines = [*shapely.boundary([*land, *shapes.values()]), *_cuts(shapes)]
    faces = shapely.get_parts(shapely.polygonize([shapely.union_all(lines, grid_size=GRID)]))
    points = shapely.point_on_surface(faces)
    ashore = np.unique(shapely.STRtree(points).query(land, "intersects")[1])
    if not ashore.size:
        return {}
    tree = shapely.STRtree(points[ashore])
    nearest = np.full(ashore.size, -1)
    shape, face = tree.query(list(shapes.values()), "intersects")
    nearest[face] = shape
    nearest[nearest < 0] = shapely.STRtree(list(shapes.values())).nearest(points[ashore][nearest < 0])
    pieces, owners = _merged(faces[ashore], np.array(list(shapes))[nearest])
    pieces, owners = _merged(pieces, _without_strays(pieces, owners))
    return {owner: on_grid(pieces[owners == owner]) for owner in np.unique(owners).tolist()}
