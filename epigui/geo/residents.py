"""Shares a vector map's people out over the cells of a grid."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from epigui.arrays import Array, apportion, frozen
from epigui.geo import headcount, landmasses
from epigui.geo.base import Extent, Place, PopulationGrid
from epigui.geo.density import density_of_areas, density_of_places
from epigui.geo.features import Feature
from epigui.geo.landmasses import Geometry

_MIN_PIXELS = 600
"""A grid of population is cut about this fine across the map before it is shared among areas."""

Areas = Sequence[tuple[Geometry, Feature]]
"""Each polygon in map positions, with its feature."""


def people_by_cell(grid: PopulationGrid, extent: Extent, shape: tuple[int, int]) -> Array:
    return headcount.sum_by_cell(np.nan_to_num(grid.values), shape, grid.box_on(extent))


def _people_in_polygons(grid: PopulationGrid, extent: Extent, polygons: list[Geometry]) -> Array:
    box = np.reshape(grid.box_on(extent), (2, 2))
    size = box[1] - box[0]
    parts = max(1, round(_MIN_PIXELS * min(1, size.max()) / max(grid.values.shape)))
    pixels = np.nan_to_num(grid.values).repeat(parts, 0).repeat(parts, 1)
    placed = shapely.transform(polygons, lambda points: (points - box[0]) / size)
    owners = headcount.area_grid(placed, pixels.shape)
    return np.bincount(owners.ravel() + 1, pixels.ravel(), len(placed) + 1)[1:] / parts**2


def totals_of(areas: Areas, population: PopulationGrid | None, extent: Extent) -> Array:
    """Gives the whole people of each area: those of the grid if there is one, and else its own."""
    if population is None:
        people = np.array([each.population for _, each in areas], np.float64)
    else:
        people = _people_in_polygons(population, extent, [area for area, _ in areas])
    whole = np.floor(people).astype(np.int64)
    return np.asarray(whole + apportion(round(people.sum()) - int(whole.sum()), people - whole))


class PeopleOnGrid(NamedTuple):
    """Its fields are those of `Terrain`."""

    people: int
    headcount: Array | None
    density: Array | None


@dataclass(frozen=True, eq=False)
class MapResidents:
    """What a map says of its people. `population` and `distribution` are as in `VectorMap`."""

    extent: Extent
    areas: Areas
    totals: Array
    """The whole people of each area."""
    towns: Sequence[Place]
    """The places on the map that have people."""
    population: PopulationGrid | None
    distribution: PopulationGrid | None

    @property
    def _has_point_districts(self) -> bool:
        return any(each.spread for _, each in self.areas)

    def _around(self, towns: Sequence[Place], land: Array) -> Array:
        return headcount.people_around(towns, self.extent.kilometres, land)

    def area_cells(self, land: Array) -> list[Array]:
        """Gives each area's flat cells. One with no name and no people is mere land, and gets none."""
        wanted = [index for index, (_, each) in enumerate(self.areas) if each.name or self.totals[index]]
        polygons = [self.areas[index][0] for index in wanted]
        if not polygons:
            return [np.zeros(0, np.int64)] * len(self.areas)
        grid = headcount.area_grid(polygons, (land.shape[0], land.shape[1]))
        if self._has_point_districts or self.distribution:  # A town off the coast may have been given a cell.
            strays = np.argwhere(land & (grid == headcount.NO_AREA))
            centres = shapely.points((strays[:, ::-1] + 0.5) / land.shape[::-1])
            grid[tuple(strays.T)] = shapely.STRtree(polygons).nearest(centres)
        cells = headcount.cells_by_area(grid, landmasses.inner_points(polygons), land)
        found = dict(zip(wanted, cells, strict=True))
        return [found.get(index, np.zeros(0, np.int64)) for index in range(len(self.areas))]

    def weights(self, land: Array) -> Array | None:
        """Says by cell where people live, if a grid or districts that were drawn around points tell."""
        shape = land.shape[0], land.shape[1]
        if self.population is not None:
            return people_by_cell(self.population, self.extent, shape)
        if self.distribution is not None:
            return headcount.moved_ashore(people_by_cell(self.distribution, self.extent, shape), land)
        if not self._has_point_districts:
            return None
        weights = self._around(self.towns, land)
        for (_, each), cells in zip(self.areas, self.area_cells(land), strict=True):
            if not each.spread:
                weights.flat[cells] = 1
        return weights

    def _in_areas(self, land: Array, weights: Array | None) -> Array:
        counts = np.zeros(land.shape, np.int64)
        if self.totals.any():
            cells = self.area_cells(land)
            for own, people in zip(cells, headcount.people_by_area(self.totals, cells, weights), strict=True):
                counts.flat[own] += people
        return counts

    def on_grid(self, landmass: Array) -> PeopleOnGrid:
        """Takes the people from the areas, or else from a grid, or else from the towns."""
        land = landmass > 0
        weights = self.weights(land)
        peopled_areas = [(area, each.population) for area, each in self.areas if each.population]
        density = None
        if self.areas and (weights is not None or peopled_areas):
            total = int(self.totals.sum())
            counts = self._in_areas(land, weights)
            if weights is None:
                density = density_of_areas(peopled_areas, (land.shape[0], land.shape[1]))
        elif self.population is not None and weights is not None:
            total = round(float(people_by_cell(self.population, self.extent, (1, 1)).sum()))
            counts = apportion(total, weights)
        else:
            total = round(sum(each.population for each in self.towns))
            counts = np.zeros(0, np.int64)
            if any(each.spread for each in self.towns):
                counts = apportion(total, self._around(self.towns, land))
            elif self.towns:
                density = density_of_places(self.towns, landmass)
        if density is None:
            density = counts.astype(np.float32) if counts.any() else None
        elif not density[land].any():
            density = None
        return PeopleOnGrid(
            people=total,
            headcount=frozen(counts) if counts.any() else None,
            density=None if density is None else frozen(density),
        )

    def of_main_town(self, people: Array) -> Array:
        """Keeps, in a town of the atlas, the people of the largest place on its own side of any border."""
        homes = [area for area, each in self.areas if each.main]
        if self.distribution is None or not homes:
            return people
        at_home = headcount.area_grid(homes, (len(people), people.shape[1])) != headcount.NO_AREA
        towns = sorted(self.towns, key=lambda each: -each.population)
        largest = next(([each] for each in towns if homes[0].dwithin(shapely.Point(each.point), 0.01)), [])
        around = people * self._around(largest, at_home)
        return around if around.any() else people
