"""Estimates where the people in a frame live: each region's are in its towns, around them, or anywhere on its land."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from epigui.arrays import Array
from epigui.files.atlas.gazetteer import gazetteer
from epigui.files.atlas.land import cut_to
from epigui.files.atlas.regions import regions
from epigui.files.atlas.scenery import built_up_in
from epigui.files.atlas.storage import KILOMETRES_A_DEGREE
from epigui.geo import headcount
from epigui.geo.base import Extent, PopulationGrid
from epigui.geo.landmasses import Geometry, cells_of

NARROWEST_SPREAD = 0.7
"""In kilometres."""
_RURAL_SPREADS = 10.0, 40.0
"""In kilometres. Between these, country people live within half the usual distance from town to town."""
_ANYWHERE = 0.2
"""The share of the country people who live evenly over their region, whatever its towns."""
_NOT_BUILT_UP = 0.15
"""How densely people live outside a built-up area, against those inside it who are as near to a town."""
_COAST_ERROR = 10 / KILOMETRES_A_DEGREE
"""How far beyond its region's outline a town may lie."""
_GAUSSIAN_REACH = 3.5
"""In standard deviations."""
_MIN_PIXELS = 6
"""The people of a region that is narrower than this need no spreading."""


class Residents(NamedTuple):
    grid: PopulationGrid
    by_region: dict[int, float]
    """Those who live in the frame."""


def _pooled(positions: Array, people: Array, sides: Array) -> tuple[Array, Array]:
    """Joins the Gaussians in each square of these sides, which is quicker. Gives their centres and their people."""
    _, pool = np.unique(np.floor(positions / sides) @ (1, 1e6), return_inverse=True)
    weights = people + 1e-9
    centres = np.column_stack([np.bincount(pool, weights * each) for each in positions.T])
    return centres / np.bincount(pool, weights)[:, np.newaxis], np.bincount(pool, people)


def pixels_at(degrees: Array, frame: Extent, grid: Array) -> tuple[Array, Array]:
    """Gives the row and the column of each position, in a grid over the frame."""
    size = np.array(grid.shape[::-1])
    columns, rows = (frame.to_map(degrees) * size).astype(int).clip(0, size - 1).T
    return rows, columns


class _Census:
    """Adds the regions' people to a grid of pixels over the frame."""

    def __init__(self, frame: Extent, pixels: int, whole_town: int | None) -> None:
        self.frame = frame
        self.size = np.array(frame.kilometres[::-1])
        self.pixel = self.size.max() / pixels
        columns, rows = np.maximum(np.round(self.size / self.pixel), 1).astype(int).tolist()
        self.grid = np.zeros((rows, columns))
        self.whole_town = whole_town
        self.favour = np.where(built_up_in(frame, self.grid.shape), 1, _NOT_BUILT_UP)

    def pixels_at(self, degrees: Array) -> tuple[Array, Array]:
        return pixels_at(degrees, self.frame, self.grid)

    def add_small(self, numbers: Array, towns: Array) -> None:
        """Takes whole regions, and puts each one's people in the pixels of its towns."""
        table = regions()
        known = gazetteer()
        rural = table.rural_people[known.region[towns]] * table.share_of_countryside(towns)
        np.add.at(self.grid, self.pixels_at(known.positions(towns, self.frame)), known.counted[towns] + rural)
        bare = numbers[table.town_counts[numbers] == 0]
        np.add.at(
            self.grid, self.pixels_at(table.bounds[bare].reshape(-1, 2, 2).mean(axis=1)), table.people[bare]
        )

    def _add_gaussians(
        self,
        positions: Array,
        spreads: Array,
        people: Array,
        ground: Array,
        window: tuple[slice, slice],
        reach: Array,
    ) -> None:
        """Spreads each Gaussian over the `ground` in the window, except what falls beyond the frame but within `reach`.

        Positions are on the map. `reach` has two corners for each Gaussian.
        """
        from scipy.special import ndtr  # Slow to import.

        widths = np.maximum(spreads, self.pixel / 2)[:, np.newaxis] / self.size
        matters = (people > 0) & (abs(positions - positions.clip(0, 1)) < _GAUSSIAN_REACH * widths).all(
            axis=1
        )
        positions, widths, people, reach = (each[matters] for each in (positions, widths, people, reach))

        def share_in(corners: Array) -> Array:
            below = ndtr((corners - positions[:, np.newaxis]) / widths[:, np.newaxis])
            return np.asarray(np.diff(below, axis=1).prod(axis=(1, 2)))

        beyond = np.maximum(share_in(reach) - share_in(reach.clip(0, 1)), 0)
        gaussians = []
        for axis, span, count in zip((1, 0), window, self.grid.shape, strict=True):
            edges = np.arange(span.start, span.stop + 1) / count
            # The floor gives a home to a town that is far from any ground.
            gaussians.append(
                np.diff(ndtr((edges - positions[:, axis, None]) / widths[:, axis, None])) + 1e-12
            )
        down, across = gaussians
        on_ground = ((down @ (ground > 0)) * across).sum(axis=1)
        weights = people * on_ground / (on_ground + beyond) / ((down @ ground) * across).sum(axis=1)
        self.grid[window] += ground * ((down.T * weights) @ across)

    def add_region(
        self, number: int, pieces: Array, towns: Array, ground: Array, window: tuple[slice, slice]
    ) -> float:
        """Gives how many it added. `pieces` are the region's polygons that reach into the frame."""
        table = regions()
        known = gazetteer()
        frame = self.frame
        degrees = known.positions(towns, frame)
        corners = np.reshape(shapely.total_bounds(pieces) if len(pieces) else frame, (2, 2))
        near = ((degrees > corners[0] - _COAST_ERROR) & (degrees < corners[1] + _COAST_ERROR)).all(axis=1)
        near |= known.within(frame, towns)
        towns = towns[near]
        positions = frame.to_map(degrees[near])
        outline = np.concatenate([frame.to_map(corners), positions])
        reach = np.tile([outline.min(axis=0), outline.max(axis=0)], (len(towns), 1, 1))
        before = self.grid[window].sum()
        rural = table.rural_people[number]
        anywhere = rural * (_ANYWHERE if table.town_counts[number] else 1)
        if towns.size:
            favoured = ground * self.favour[window]
            spacing = np.sqrt(table.area[number] / table.town_counts[number])
            spread = float(np.clip(spacing / 2, *_RURAL_SPREADS))
            around = (rural - anywhere) * table.share_of_countryside(towns)
            centres, around = _pooled(positions, around, spread / self.size)
            spreads = np.full(around.size, spread)
            self._add_gaussians(centres, spreads, around, favoured, window, reach[: around.size])
            is_own = (towns == self.whole_town) | (known.parent[towns] == self.whole_town)
            reach[is_own & known.within(frame, towns)] = [[0, 0], [1, 1]]
            spreads = np.maximum(known.spread[towns], NARROWEST_SPREAD)
            self._add_gaussians(positions, spreads, known.counted[towns], favoured, window, reach)
        in_frame = shapely.area(cut_to(pieces, frame)).sum() / table.shape(number).area
        self.grid[window] += ground * (anywhere * in_frame / ground.sum())
        return float(self.grid[window].sum() - before)


def _owners(
    census: _Census, pieces: dict[int, Array], towns: Array, land: Sequence[Geometry] | None
) -> Array:
    """Gives each pixel's index into `pieces`, or NO_AREA. Land that the coarse outlines miss goes to the nearest."""
    from scipy import ndimage

    known = gazetteer()
    frame = census.frame
    shape = census.grid.shape
    owners = np.full(shape, headcount.NO_AREA)
    for index, own in enumerate(pieces.values()):
        if len(own):
            owners.flat[cells_of(shapely.transform(own, frame.to_map), shape)] = index
    indices = np.zeros(len(regions().people), int)
    indices[list(pieces)] = np.arange(len(pieces))
    pixels = census.pixels_at(known.positions(towns, frame))
    homes = indices[known.region[towns]]
    owners[pixels] = np.where(owners[pixels] == headcount.NO_AREA, homes, owners[pixels])
    if land is not None and (owners != headcount.NO_AREA).any():
        nearest = ndimage.distance_transform_edt(
            owners == headcount.NO_AREA, return_distances=False, return_indices=True
        )
        dry = np.zeros(shape, bool)
        dry.flat[cells_of(shapely.transform(land, frame.to_map), shape)] = True
        dry[pixels] = True
        owners = np.where(dry, owners[tuple(nearest)], headcount.NO_AREA)
    # A region with no pixel would lose the people of its towns.
    lacking = ~np.isin(homes, owners)
    owners[pixels[0][lacking], pixels[1][lacking]] = homes[lacking]
    return owners


def regions_in(frame: Extent) -> list[int]:
    """Gives the undivided regions that may have land or a town there."""
    table = regions()
    known = gazetteer()
    near = table.near(frame)
    near[known.region[known.within(frame)]] = True
    return [number for number in np.flatnonzero(near).tolist() if number not in table.members]


def residents_of(
    numbers: Sequence[int],
    frame: Extent,
    pixels: int,
    land: Sequence[Geometry] | None = None,
    whole_town: int | None = None,
) -> Residents:
    """Gives the people of these undivided regions who live in the frame, with that many pixels on its longer side.

    `land` is the true coast, if the regions' own is too coarse. `whole_town` keeps all its people in the frame.
    """
    from scipy import ndimage

    table = regions()
    known = gazetteer()
    census = _Census(frame, pixels, whole_town)
    wanted = np.isin(np.arange(len(table.people)), numbers)
    bounds = table.bounds
    is_whole = np.asarray(((bounds[:, :2] >= frame[:2]) & (bounds[:, 2:] <= frame[2:])).all(axis=1))
    spans = (bounds[:, 2:] - bounds[:, :2]) / np.subtract(frame[2:], frame[:2]) * census.grid.shape[::-1]
    small = wanted & is_whole & (spans.max(axis=1) < _MIN_PIXELS) & (land is None)
    census.add_small(np.flatnonzero(small), np.flatnonzero(small[known.region]))
    totals = {number: float(table.people[number]) for number in np.flatnonzero(small).tolist()}

    towns = np.flatnonzero((wanted & ~small)[known.region])
    pieces = {number: table.pieces_in(number, frame) for number in np.flatnonzero(wanted & ~small).tolist()}
    owners = _owners(census, pieces, towns[known.within(frame, towns)], land)
    windows = ndimage.find_objects(owners + 1, len(pieces)) if pieces else []
    homes = known.region[towns]
    for index, (number, window) in enumerate(zip(pieces, windows, strict=True)):
        added = 0.0
        if window is not None:
            added = census.add_region(
                number, pieces[number], towns[homes == number], owners[window] == index, window
            )
        totals[number] = float(table.people[number]) if is_whole[number] else added
    return Residents(PopulationGrid(_rounded(census.grid), frame), totals)


def _rounded(people: Array) -> Array:
    """Keeps six binary digits, which is more than is known, so that a project's file stays small."""
    fraction, exponent = np.frexp(people)
    return np.asarray(np.ldexp(np.round(fraction * 64) / 64, exponent))
