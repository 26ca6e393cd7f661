"""A map made of polygons, lines and points."""

import copy
import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Literal

import numpy as np
import shapely

from epigui.arrays import Array, frozen
from epigui.engine.geometry.districts import Districts
from epigui.engine.terrain import Terrain
from epigui.geo import headcount, landmasses
from epigui.geo.base import BaseMap, Extent, Place, PopulationGrid
from epigui.geo.districts import distinct_names, districts_around
from epigui.geo.features import Feature
from epigui.geo.landmasses import Geometry
from epigui.geo.residents import MapResidents, people_by_cell, totals_of
from epigui.geo.roads import Roads

_MAX_NAMED_AREAS = 300
_MAX_POINT_DISTRICTS = 300


def _is_on_map(place: Place) -> bool:
    return 0 <= min(place.point) <= max(place.point) < 1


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
        landmass = frozen(self._landmass_grid(shape))
        sea = frozen(landmass == 0)
        residents = self._residents.on_grid(landmass)
        outside = None
        if self._outside_land:
            covered = headcount.area_grid(self._outside_land, shape) != headcount.NO_AREA
            outside = frozen(covered & sea)
        return Terrain(
            sea=sea,
            blocked=sea,
            cell_kilometres=self.cell_kilometres(shape),
            landmass=landmass,
            density=residents.density,
            pathways=self.roads.pathways(shape),
            people=residents.people,
            headcount=residents.headcount,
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
        named = [index for index, each in enumerate(places) if each.name and _is_on_map(each)]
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
        cells = self._residents.area_cells(~terrain.sea)
        order = self._district_areas + [index for index, (_, each) in enumerate(self.areas) if not each.name]
        cells = [cells[index] for index in order]
        totals = self._area_totals[order]
        weights = self._residents.weights(~terrain.sea)
        people = headcount.people_by_area(totals, cells, weights) if totals.any() else None
        return Districts(self.district_names, cells, ~terrain.sea, people)

    def _countries(self, terrain: Terrain) -> tuple[Array, Array] | None:
        """A town of the atlas has an area for each country. Gives that of each cell, and of each district's point."""
        if self.distribution is None or len(self.areas) < 2:
            return None
        by_cell = np.full(terrain.shape, headcount.NO_AREA)
        for index, cells in enumerate(self._residents.area_cells(~terrain.sea)):
            by_cell.flat[cells] = index
        points = shapely.points([each.point for each in self.district_places])
        return by_cell, shapely.STRtree([area for area, _ in self.areas]).nearest(points)

    def _where_outbreaks_start(self, people: Array) -> Array:
        return self._residents.of_main_town(people)

    def _landmass_grid(self, shape: tuple[int, int]) -> Array:
        if self.population is None or self.areas:
            grid = landmasses.landmass_grid(self._landmasses, shape)
            towns = [(each.point, each.landmass) for each in self._residents.towns if each.spread]
            landmasses.keep_atolls(grid, towns)
            return grid
        # A cell is land if it has people, or if the grid has data for most of it.
        has_data = ~np.isnan(self.population.values)
        box = self.population.box_on(self.extent)
        with_data = headcount.sum_by_cell(has_data, shape, box)
        in_all = headcount.sum_by_cell(np.ones_like(has_data), shape, box)
        has_people = people_by_cell(self.population, self.extent, shape) > 0
        return np.asarray((2 * with_data > in_all) | has_people, np.int32)

    @cached_property
    def _area_totals(self) -> Array:
        return totals_of(self.areas, self.population, self.extent)

    @cached_property
    def _residents(self) -> MapResidents:
        return MapResidents(
            extent=self.extent,
            areas=self.areas,
            totals=self._area_totals if self.areas else np.zeros(0, np.int64),
            towns=[each for each in self.places if each.population and _is_on_map(each)],
            population=self.population,
            distribution=self.distribution,
        )

    @property
    def people_in_areas(self) -> int:
        return int(self._area_totals.sum())

    @property
    def has_people(self) -> bool:
        if self.population is not None:
            return self.people_in_areas > 0 if self.areas else True
        return any(each.population for each in self.features)
