"""A map made of polygons, lines and points."""

import copy
import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
import shapely

from epigui.arrays import Array, apportion, frozen
from epigui.engine.geometry.districts import Districts
from epigui.engine.terrain import Terrain
from epigui.geo import headcount, landmasses
from epigui.geo.base import BaseMap, Extent, Place, PopulationGrid
from epigui.geo.density import density_of_areas, density_of_places
from epigui.geo.districts import distinct_names, districts_around
from epigui.geo.landmasses import Geometry
from epigui.geo.roads import Roads

_MAX_NAMED_AREAS = 300
_MAX_POINT_DISTRICTS = 300
_MIN_PIXELS = 600
"""A grid of population is cut about this fine across the map before it is shared among areas."""


@dataclass(frozen=True)
class Feature:
    geometry: Geometry
    """One valid polygon, line or point, in degrees. A MultiPolygon is one area."""
    name: str = ""
    population: float = 0
    bridge: bool = False
    main: bool = False
    """Its landmass keeps all its cells where another comes too close."""
    outside: bool = False
    """A polygon of land that is not part of the study area: nobody lives there, and it is not sea."""
    spread: float = 0
    """A point's people all live around it on land, with this standard deviation in km.

    An area with a spread is such a point's district: it has the point's people, and keeps them all."""
    other_names: tuple[str, ...] = ()
    """Its other spellings and its codes. No run reads them, so they are no part of a map's digest."""


def likely_surroundings(features: Sequence[Feature]) -> Literal["sea", "land"]:
    """Districts that adjoin one another are cut out of a larger land, unless something speaks of a coast."""
    if any(each.bridge or each.main or each.outside for each in features):
        return "sea"
    polygons = [each for each in features if shapely.get_dimensions(each.geometry) == 2]
    areas = [each.geometry for each in polygons if each.name or each.population]
    if len(areas) < len(polygons):  # Bare polygons are there to draw a shore.
        return "sea"
    one, other = shapely.STRtree(areas).query(np.array(areas, object), "intersects")
    return "land" if (one != other).any() else "sea"


class VectorMap(BaseMap):
    extent: Extent

    def __init__(
        self,
        name: str,
        credit: str,
        extent: Extent,
        features: Sequence[Feature],
        estimated: bool = False,
        population: PopulationGrid | None = None,
        surroundings: Literal["sea", "land"] = "sea",
        *,
        distribution: PopulationGrid | None = None,
        scenery: Mapping[str, Geometry] | None = None,
    ) -> None:
        """`population` replaces the features' own people. `surroundings` is what no polygon covers.

        `distribution` says only where within each area its own people live.
        """
        self.distribution = distribution
        self.scenery = dict(scenery or {})
        self.estimated = estimated
        self.population = population
        self.surroundings = surroundings
        self.name = name
        self.credit = credit
        self.extent = extent
        self.kilometres = extent.kilometres
        self.features = tuple(features)

    def in_country(self, code: str) -> "VectorMap":
        """Gives an equal map that lies in this country. No run reads the country, so it is no part of the digest."""
        placed = copy.copy(self)
        placed.country = code
        return placed

    @cached_property
    def digest(self) -> str:
        edges = [float(edge) for edge in self.extent]
        digest = hashlib.sha256(
            repr((self.name, self.credit, edges, self.estimated, self.surroundings)).encode()
        )
        if (grid := self.population) is not None:
            digest.update(repr((grid.extent, grid.values.shape)).encode() + grid.values.tobytes())
        if (grid := self.distribution) is not None:
            digest.update(
                repr(("distribution", grid.extent, grid.values.shape)).encode() + grid.values.tobytes()
            )
        for kind, lines in sorted(self.scenery.items()):
            digest.update(kind.encode() + lines.wkb)
        for each, shape in zip(
            self.features, shapely.to_wkb([each.geometry for each in self.features]), strict=True
        ):
            flags = bool(each.bridge), bool(each.main), bool(each.outside)
            digest.update(
                shape + repr((each.name, float(each.population), float(each.spread), flags)).encode()
            )
        return digest.hexdigest()

    @cached_property
    def _by_dimension(self) -> list[list[tuple[Geometry, Feature]]]:
        """Points, lines and polygons, each in map positions."""
        placed = shapely.transform([each.geometry for each in self.features], self.extent.to_map)
        groups: list[list[tuple[Geometry, Feature]]] = [[], [], []]
        for geometry, dimension, feature in zip(
            placed, shapely.get_dimensions(placed), self.features, strict=True
        ):
            groups[dimension].append((geometry, feature))
        return groups

    @cached_property
    def areas(self) -> list[tuple[Geometry, Feature]]:
        """Those of the study area."""
        return [(area, each) for area, each in self._by_dimension[2] if not each.outside]

    @property
    def _land_is_pixels(self) -> bool:
        return self.population is not None and not self.areas

    @cached_property
    def _outside_land(self) -> list[Geometry]:
        """It may reach under the study area."""
        if self.surroundings == "land":
            return [shapely.box(0, 0, 1, 1)]
        polygons = [area for area, each in self._by_dimension[2] if each.outside]
        return landmasses.join_landmasses(polygons, []) if polygons else []

    @cached_property
    def outside(self) -> Sequence[Array]:
        return landmasses.rings_of(self._outside_land) if self._outside_land else ()

    @cached_property
    def borders(self) -> Sequence[Array]:
        polygons = [area for area, _ in self.areas]
        if polygons and shapely.get_num_geometries(polygons).sum() > len(self._landmasses):
            return landmasses.rings_of(polygons)
        return ()

    @cached_property
    def _landmasses(self) -> list[Geometry]:
        areas = self.areas
        if not areas:  # A map of roads alone is all land.
            return [shapely.box(0, 0, 1, 1)]
        return landmasses.join_landmasses(
            [area for area, _ in areas], [area for area, each in areas if each.main]
        )

    @cached_property
    def coast(self) -> Sequence[Array]:
        return () if self._land_is_pixels else landmasses.rings_of(self._landmasses)

    @cached_property
    def roads(self) -> Roads:
        lines = self._by_dimension[1]
        return Roads.survey([line for line, _ in lines], [each.bridge for _, each in lines], self._landmasses)

    @cached_property
    def _points(self) -> list[tuple[Geometry, Feature]]:
        return [(point, each) for point, each in self._by_dimension[0] if each.name or each.population]

    @cached_property
    def places(self) -> tuple[Place, ...]:
        named = self._points
        if not named:  # Named areas stand in, the largest first.
            areas = sorted((each for each in self.areas if each[1].name), key=lambda each: -each[0].area)
            areas = areas[:_MAX_NAMED_AREAS]
            named = [(shapely.point_on_surface(area), replace(each, population=0)) for area, each in areas]
        if not named:
            return ()
        points = shapely.get_coordinates([point for point, _ in named])
        homes = landmasses.nearest_landmass(self._landmasses, points)
        return tuple(
            Place(each.name, (x, y), each.population, home, each.spread)
            for (_, each), (x, y), home in zip(named, points.tolist(), homes.tolist(), strict=True)
        )

    def rasterise(self, shape: tuple[int, int]) -> Terrain:
        weights = self._weights(shape)
        landmass = frozen(self._landmass_grid(shape, weights))
        sea = frozen(landmass == 0)
        if weights is None:
            weights = self._weights_within_areas(~sea)
        people, counts = self._people(~sea, weights)
        if weights is None and (self._peopled_areas or not self._has_spreads):
            density = self._density(landmass)
        else:
            density = None if counts is None else frozen(counts.astype(np.float32))
        outside = None
        if self._outside_land:
            covered = headcount.area_grid(self._outside_land, shape) != headcount.NO_AREA
            outside = frozen(covered & sea)
        return Terrain(
            sea=sea,
            blocked=sea,
            cell_kilometres=self.cell_kilometres(shape),
            landmass=landmass,
            density=density,
            pathways=self.roads.pathways(shape),
            people=people,
            headcount=counts,
            outside=outside,
        )

    @cached_property
    def land_pixels(self) -> tuple[Array, list[float]] | None:
        if self.population is None or self.areas:
            return None
        return ~np.isnan(self.population.values), self.population.box_on(self.extent)

    @cached_property
    def _district_areas(self) -> list[int]:
        """Indices into `areas`. One name for all the land makes no districts, so named points then do."""
        named = [index for index, (_, each) in enumerate(self.areas) if each.name]
        one_name = len({self.areas[index][1].name for index in named}) == 1
        return [] if one_name and any(each.name for _, each in self._by_dimension[0]) else named

    @cached_property
    def _district_points(self) -> list[int]:
        """Indices into `places`."""
        places = self.places
        named = [
            index
            for index, each in enumerate(places)
            if each.name and 0 <= min(each.point) <= max(each.point) < 1
        ]
        return sorted(sorted(named, key=lambda index: -places[index].population)[:_MAX_POINT_DISTRICTS])

    @cached_property
    def district_places(self) -> tuple[Place, ...]:
        if areas := [self.areas[index] for index in self._district_areas]:
            points = landmasses.inner_points([area for area, _ in areas])
            homes = landmasses.nearest_landmass(self._landmasses, points).tolist()
            places = [
                Place(each.name, (x, y), 0, home, width=area.area**0.5 if self._points else 0)
                for (area, each), (x, y), home in zip(areas, points.tolist(), homes, strict=True)
            ]
        else:
            places = [self.places[index] for index in self._district_points]
        names = distinct_names([each.name for each in places])
        return tuple(replace(each, name=name) for each, name in zip(places, names, strict=True))

    @cached_property
    def district_features(self) -> tuple[Feature, ...]:
        """The area of each district, or else its point, in the order of `district_names`."""
        if self._district_areas:
            return tuple(self.areas[index][1] for index in self._district_areas)
        return tuple(self._points[index][1] for index in self._district_points)

    def districts_on(self, terrain: Terrain) -> Districts:
        if not self.district_places or terrain.open_count == 0:
            return super().districts_on(terrain)
        if not self._district_areas:
            return districts_around(self.district_places, terrain, self.kilometres, self._countries(terrain))
        cells = self._area_cells(~terrain.sea)
        order = self._district_areas + [index for index, (_, each) in enumerate(self.areas) if not each.name]
        cells = [cells[index] for index in order]
        totals = self._area_totals[order]
        weights = self._weights(terrain.shape)
        if weights is None:
            weights = self._weights_within_areas(~terrain.sea)
        people = headcount.people_by_area(totals, cells, weights) if totals.any() else None
        return Districts(self.district_names, cells, ~terrain.sea, people)

    def _countries(self, terrain: Terrain) -> tuple[Array, Array] | None:
        """A town of the atlas has an area for each country. Gives that of each cell, and of each district's point."""
        if self.distribution is None or len(self.areas) < 2:
            return None
        by_cell = np.full(terrain.shape, headcount.NO_AREA)
        for index, cells in enumerate(self._area_cells(~terrain.sea)):
            by_cell.flat[cells] = index
        points = shapely.points([each.point for each in self.district_places])
        return by_cell, shapely.STRtree([area for area, _ in self.areas]).nearest(points)

    def _at_home(self, people: Array) -> Array:
        """In a town of the atlas, they are those of the largest place on its own side of any border."""
        homes = [area for area, each in self.areas if each.main]
        if self.distribution is None or not homes:
            return people
        at_home = headcount.area_grid(homes, (len(people), people.shape[1])) != headcount.NO_AREA
        towns = sorted(self._peopled_places, key=lambda each: -each.population)
        largest = next(([each] for each in towns if homes[0].dwithin(shapely.Point(each.point), 0.01)), [])
        around = people * headcount.people_around(largest, self.kilometres, at_home)
        return around if around.any() else people

    def _weights(self, shape: tuple[int, int]) -> Array | None:
        return None if self.population is None else self._sum(np.nan_to_num(self.population.values), shape)

    @property
    def _has_point_districts(self) -> bool:
        return any(each.spread for _, each in self.areas)

    def _weights_within_areas(self, land: Array) -> Array | None:
        """Says where people live: by the distribution, or within districts that were drawn around points."""
        if (grid := self.distribution) is not None:
            pixels = np.nan_to_num(grid.values)
            weights = headcount.sum_by_cell(pixels, (land.shape[0], land.shape[1]), grid.box_on(self.extent))
            return headcount.moved_ashore(weights, land)
        if not self._has_point_districts:
            return None
        weights = headcount.people_around(self._peopled_places, self.kilometres, land)
        for (_, each), cells in zip(self.areas, self._area_cells(land), strict=True):
            if not each.spread:
                weights.flat[cells] = 1
        return weights

    def _sum(self, pixels: Array, shape: tuple[int, int]) -> Array:
        assert self.population is not None
        return headcount.sum_by_cell(pixels, shape, self.population.box_on(self.extent))

    def _landmass_grid(self, shape: tuple[int, int], weights: Array | None) -> Array:
        if self.population is None or weights is None or self.areas:
            grid = landmasses.landmass_grid(self._landmasses, shape)
            towns = [(each.point, each.landmass) for each in self._peopled_places if each.spread]
            landmasses.keep_atolls(grid, towns)
            return grid
        known = ~np.isnan(self.population.values)
        return np.asarray(
            (2 * self._sum(known, shape) > self._sum(np.ones_like(known), shape)) | (weights > 0), np.int32
        )

    @cached_property
    def _area_totals(self) -> Array:
        """The whole people of each area."""
        if self.population is None:
            people = np.array([each.population for _, each in self.areas], np.float64)
        else:
            people = self._grid_by_area(self.population)
        whole = np.floor(people).astype(np.int64)
        return np.asarray(whole + apportion(round(people.sum()) - int(whole.sum()), people - whole))

    @property
    def people_in_areas(self) -> int:
        return int(self._area_totals.sum())

    @property
    def has_people(self) -> bool:
        if self.population is not None:
            return self.people_in_areas > 0 if self.areas else True
        return any(each.population for each in self.features)

    def _grid_by_area(self, grid: PopulationGrid) -> Array:
        box = np.reshape(grid.box_on(self.extent), (2, 2))
        size = box[1] - box[0]
        parts = max(1, round(_MIN_PIXELS * min(1, size.max()) / max(grid.values.shape)))
        pixels = np.nan_to_num(grid.values).repeat(parts, 0).repeat(parts, 1)
        placed = shapely.transform([area for area, _ in self.areas], lambda points: (points - box[0]) / size)
        owners = headcount.area_grid(placed, pixels.shape)
        return np.bincount(owners.ravel() + 1, pixels.ravel(), len(placed) + 1)[1:] / parts**2

    def _area_cells(self, land: Array) -> list[Array]:
        """An area with no name and no people is mere land, and needs no cell of its own."""
        wanted = [
            index for index, (_, each) in enumerate(self.areas) if each.name or self._area_totals[index]
        ]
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

    @property
    def _has_spreads(self) -> bool:
        return any(each.spread for each in self._peopled_places)

    def _people(self, land: Array, weights: Array | None) -> tuple[int, Array | None]:
        """The total, and the people by cell unless `_density` says all that is known."""
        if self.areas and (weights is not None or self._peopled_areas):
            total = self.people_in_areas
            counts = np.zeros(land.shape, np.int64)
            if total:
                cells = self._area_cells(land)
                by_area = headcount.people_by_area(self._area_totals, cells, weights)
                for own, people in zip(cells, by_area, strict=True):
                    counts.flat[own] += people
        elif weights is not None:
            total = round(self._grid_total)
            counts = apportion(total, weights)
        else:
            total = round(sum(each.population for each in self._peopled_places))
            if not self._has_spreads:
                return total, None
            counts = apportion(total, headcount.people_around(self._peopled_places, self.kilometres, land))
        return total, frozen(counts) if counts.any() else None

    @cached_property
    def _grid_total(self) -> float:
        assert self.population is not None
        return float(self._sum(np.nan_to_num(self.population.values), (1, 1)).sum())

    @property
    def _peopled_areas(self) -> list[tuple[Geometry, float]]:
        return [(area, each.population) for area, each in self.areas if each.population]

    @property
    def _peopled_places(self) -> list[Place]:
        return [
            each for each in self.places if each.population and 0 <= min(each.point) <= max(each.point) < 1
        ]

    def _density(self, landmass: Array) -> Array | None:
        if areas := self._peopled_areas:
            density = density_of_areas(areas, (landmass.shape[0], landmass.shape[1]))
        elif places := self._peopled_places:
            density = density_of_places(places, landmass)
        else:
            return None
        return frozen(density) if np.any(density[landmass > 0]) else None
