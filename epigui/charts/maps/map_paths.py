"""A map's lines as Qt paths, in map positions."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pyqtgraph as pg
import shapely
from PySide6.QtCore import Qt
from PySide6.QtGui import QPainterPath

from epigui.arrays import Array
from epigui.engine.contacts import COLUMN_STEPS, ROW_STEPS
from epigui.engine.geometry.districts import Districts
from epigui.engine.geometry.pathways import Pathways
from epigui.engine.geometry.raster import cells_at
from epigui.engine.links import CUT
from epigui.engine.shapes import in_cells
from epigui.engine.terrain import Terrain
from epigui.geo.base import BaseMap

_MAX_POINTS = 60_000
_MAX_SEGMENTS = 40_000
"""More painted pathways or links than this are too fine to see as lines."""


def _path(points: Array, joins_next: Array) -> QPainterPath:
    if len(points) == 0:
        return QPainterPath()
    path: QPainterPath = pg.arrayToQPath(
        points[:, 0], points[:, 1], joins_next.astype(np.int32), finiteCheck=False
    )
    return path


def segments_path(segments: Array, shape: tuple[int, int]) -> QPainterPath:
    """From rows of (x, y, x, y) in cells."""
    points = segments.reshape(-1, 2) / (shape[1], shape[0])
    return _path(points, np.arange(len(points)) % 2 == 0)


def rings_path(rings: Sequence[Array]) -> QPainterPath:
    if not rings:
        return QPainterPath()
    points = np.concatenate(rings)
    joins = np.ones(len(points), np.bool_)
    joins[np.cumsum([len(ring) for ring in rings]) - 1] = False
    kept = np.ones(len(points), np.bool_)
    fineness = 1 << 16
    ends = ~joins | ~np.roll(joins, 1)
    # Drawn in full, a detailed coast would stall the window.
    while kept.sum() > _MAX_POINTS + 2 * len(rings):
        fineness //= 2
        moves = np.diff(np.round(points * fineness), axis=0, prepend=np.nan).any(axis=1)
        kept = ends | (moves & (fineness > 8))
    path = _path(points[kept], joins[kept])
    path.setFillRule(Qt.FillRule.OddEvenFill)
    return path


@lru_cache(maxsize=4)
def land_path(source: BaseMap) -> QPainterPath:
    return rings_path(source.coast)


@lru_cache(maxsize=4)
def outside_path(source: BaseMap) -> QPainterPath:
    return rings_path(source.outside)


@lru_cache(maxsize=4)
def ends_at_frame(source: BaseMap) -> bool:
    """Whether its land was cut off at its frame, so that sea drawn beyond would make an island of it."""
    land = land_path(source).boundingRect()
    edges = land.left(), land.top(), 1 - land.right(), 1 - land.bottom()
    cut_off = not land.isEmpty() and any(abs(edge) < 1e-3 for edge in edges)
    return source.surroundings == "sea" and (cut_off or source.estimated or bool(source.outside))


@lru_cache(maxsize=2)
def district_edges_path(districts: Districts) -> QPainterPath:
    """Between cells of land, for districts that have no outlines of their own."""
    owner = districts.owner.reshape(districts.shape)
    land = owner < len(districts.names)
    segments = []
    for grid, on_land, order in ((owner, land, [0, 1, 2, 3]), (owner.T, land.T, [1, 0, 3, 2])):
        y, x = np.nonzero((grid[1:] != grid[:-1]) & on_land[1:] & on_land[:-1])
        segments.append(np.column_stack([x, y + 1, x + 1, y + 1])[:_MAX_SEGMENTS, order])
    return segments_path(np.concatenate(segments), districts.shape)


@lru_cache(maxsize=4)
def borders_path(source: BaseMap) -> QPainterPath:
    return rings_path(source.borders)


@lru_cache(maxsize=16)
def scenery_path(source: BaseMap, kind: str) -> QPainterPath:
    if kind not in source.scenery or source.extent is None:
        return QPainterPath()
    degrees, line = shapely.get_coordinates(shapely.get_parts(source.scenery[kind]), return_index=True)
    return _path(source.extent.to_map(degrees), np.diff(line, append=-1) == 0)


@lru_cache(maxsize=4)
def road_paths(
    source: BaseMap, pathways: Pathways, shape: tuple[int, int]
) -> tuple[QPainterPath, QPainterPath]:
    """The roads and the bridges, without what has been erased."""
    roads = source.roads
    cells = cells_at(in_cells(roads.points, shape), shape)
    standing = (cells < 0) | np.isin(cells, pathways.mapped_cells)
    steps = np.diff(roads.points, axis=0, prepend=roads.points[:1], append=roads.points[-1:])
    straight = np.abs(steps[:-1, 0] * steps[1:, 1] - steps[:-1, 1] * steps[1:, 0]) < 1e-14
    paths = []
    for shown in (standing, standing & roads.bridge):
        joins = shown & np.roll(shown, -1) & (np.diff(roads.line, append=-1) == 0)
        needed = (joins | np.roll(joins, 1)) & ~(straight & joins & np.roll(joins, 1))
        paths.append(_path(roads.points[needed], joins[needed]))
    return paths[0], paths[1]


def _centre_to_centre(row: Array, column: Array, direction: int) -> Array:
    x = column + 0.5
    y = row + 0.5
    return np.column_stack([x, y, x + COLUMN_STEPS[direction], y + ROW_STEPS[direction]])


@lru_cache(maxsize=4)
def painted_pathways_path(pathways: Pathways, shape: tuple[int, int]) -> QPainterPath:
    painted = pathways.painted_cells
    row, column = np.divmod(painted[:: 1 + painted.size // _MAX_SEGMENTS], shape[1])
    segments = [np.column_stack([column + 0.49, row + 0.5, column + 0.51, row + 0.5])]
    for direction in (2, 4):
        down = row + ROW_STEPS[direction]
        across = column + COLUMN_STEPS[direction]
        joined = (across < shape[1]) & np.isin(down * shape[1] + across, painted)
        segments.append(_centre_to_centre(row[joined], column[joined], direction))
    return segments_path(np.concatenate(segments), shape)


@lru_cache(maxsize=4)
def links_path(terrain: Terrain) -> tuple[QPainterPath, bool]:
    """The standing links or the cut ones, whichever are fewer, and whether it is the cut ones."""
    if terrain.links is None:
        return QPainterPath(), False
    show_cut = np.count_nonzero(terrain.links) > terrain.links.size / 2
    segments = []
    for direction in range(8):
        row, column = np.nonzero((terrain.links[:, :, direction] == CUT) == show_cut)
        halves = _centre_to_centre(row[:_MAX_SEGMENTS], column[:_MAX_SEGMENTS], direction)
        halves[:, 2:] = (halves[:, :2] + halves[:, 2:]) / 2  # Each cell draws the half by which it receives.
        segments.append(halves)
    return segments_path(np.concatenate(segments), terrain.shape), bool(show_cut)
