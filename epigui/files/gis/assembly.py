"""Puts a map together: districts from one file, roads from another, people from a third."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import shapely

from epigui.arrays import significant
from epigui.errors import InputError, quoted, unknown_name
from epigui.files.atlas.estimates import estimated_grid
from epigui.files.atlas.land import land_in
from epigui.files.cases.sheet import Report, Sheet
from epigui.files.embedded_maps import from_document, is_embedded
from epigui.files.gis import outlines, settlements
from epigui.files.gis.choices import MapChoices, MapFindings, read_bounds
from epigui.files.gis.features import TaggedShape, by_role, districts_and_places, roads_of
from epigui.files.gis.properties import FROM_ATLAS
from epigui.files.gis.rasters import Raster, cut
from epigui.files.gis.reader import GisFile
from epigui.files.gis.settlements import of_dimension
from epigui.geo.base import Extent, PopulationGrid
from epigui.geo.features import Feature, likely_surroundings
from epigui.geo.geojson import GeoLayer, extent_around, read_extent
from epigui.geo.landmasses import Geometry
from epigui.geo.vector import VectorMap

SURROUNDINGS = ("atlas", "land", "sea")
_MIN_ASHORE = 0.5
"""Districts with less of their area on the atlas's land are taken to be made up."""
_MIN_ESTIMATED = 500
"""Fewer are only the fringe of a town elsewhere."""
_COAST_CREDIT = "© OpenStreetMap contributors · Natural Earth · GSHHG"


@dataclass(frozen=True)
class MapAssembly:
    choices: MapChoices
    findings: MapFindings
    open_file: Callable[[Path], object]
    """Gives a `GisFile`, a table's sheets by their titles, or something that is neither."""
    report: Report = lambda share: None

    def build(self, file: GisFile, title: str) -> VectorMap:
        choices = self.choices
        if choices.surroundings not in (None, *SURROUNDINGS):
            raise unknown_name("kind of surroundings", str(choices.surroundings), SURROUNDINGS)
        self.findings.offered["layer"] = list(file.layers)
        chosen = self.findings.taken["layer"] = file.choose(choices.layer, self.findings.notes)
        layer = file.read(chosen, choices.crs, self.report)
        if isinstance(layer, Raster):
            return self._of_raster(layer, title)
        self.findings.notes += layer.warnings
        if is_embedded(layer.document) and choices == MapChoices():
            return from_document(layer.document)
        return self._of_shapes(layer, title)

    def added_to(self, source: VectorMap) -> VectorMap:
        """Adds the chosen roads and raster of population to a finished map."""
        people = self._added_people()
        grid = None
        if isinstance(people, dict):
            raise InputError(
                f"{source.name} comes from the atlas, which takes no table of people. Give a raster of population, "
                "or join the table to a map file."
            )
        if people:
            grid = self._cut(people, source.extent)
        features = [*source.features, *self._within(roads_of(self._added_roads()["road"]), source.extent)]
        estimated = source.estimated and grid is None
        whole = VectorMap(
            name=source.name,
            credit=source.credit,
            extent=source.extent,
            features=features,
            estimated=estimated,
            population=grid,
            distribution=source.distribution,
            scenery=source.scenery,
        )
        return whole.in_country(source.country)

    @property
    def _bounds(self) -> Extent | None:
        return None if self.choices.bounds is None else read_bounds(self.choices.bounds)

    def _cut(self, raster: Raster, bounds: Extent | None) -> PopulationGrid:
        return cut(raster, bounds, self.choices.values, self.findings, self.report)

    def _of_raster(self, raster: Raster, title: str) -> VectorMap:
        if self.choices.people or self.choices.names or self.choices.population:
            raise InputError(
                f"{raster.name} is a raster, which gives the people itself and has no properties. To use it "
                f"with districts, open their file as the map, and give this one for the people."
            )
        grid = outlines.with_small_gaps_filled(self._cut(raster, self._bounds))
        roads = self._within(roads_of(self._added_roads()["road"]), grid.extent)
        return VectorMap(title, "", grid.extent, roads, population=grid)

    def _added_roads(self) -> dict[str, list[TaggedShape]]:
        """Reads the roads of the chosen file, and the water that comes with them."""
        found: dict[str, list[TaggedShape]] = {"road": [], "water": []}
        if (path := self.choices.roads) is None:
            return found
        if isinstance(file := self.open_file(path), GisFile):
            titles = file.titles_of("lines", "mixed")
            named = [key for key in titles if re.search("road|street|highway", key.lower())]
            for title in named or titles:
                if isinstance(layer := file.read(title, None, self.report), GeoLayer):
                    roles = by_role(layer)
                    found = {role: shapes + roles[role] for role, shapes in found.items()}
                    if len(file.layers) > 1:
                        self.findings.notes.append(f"Roads are taken from the layer {quoted(title)}.")
        if not found["road"]:
            raise InputError(f"{quoted(path.name)} holds no roads. Choose a file of lines.")
        return found

    def _within(self, roads: list[Feature], extent: Extent) -> list[Feature]:
        kept = outlines.clipped(roads, extent)
        if roads and not kept:
            self.findings.notes.append(
                "None of the roads is on this map. Check that they are of the same place."
            )
        return kept

    def _added_people(self) -> Raster | dict[str, Sheet] | None:
        if (path := self.choices.people) is None:
            return None
        if isinstance(file := self.open_file(path), dict):
            return file
        if isinstance(file, GisFile) and len(titles := file.titles_of("raster")) == 1:
            raster = file.read(titles[0], None, self.report)
            assert isinstance(raster, Raster)
            return raster
        raise InputError(
            f"{quoted(path.name)} is not one raster of population, nor a table. Choose a GeoTIFF, an Esri "
            f"ASCII grid, or a table with a row for each district."
        )

    def _frame(self, layer: GeoLayer, geometries: list[Geometry]) -> Extent:
        if self._bounds:
            return self._bounds
        if (stated := layer.settings.get("extent")) is not None:
            return read_extent(stated, layer.name)
        return extent_around(np.array(geometries, object), layer.name)

    def _within_bounds(self, layer: GeoLayer, areas: list[Feature], others: list[Feature]) -> list[Feature]:
        """Cuts the features to the user's bounds, if any, and refuses a map with no land left."""
        features = areas + others
        if self._bounds:
            features = outlines.clipped(features, self._bounds)
            if any(each.population for each in areas):
                self.findings.notes.append(
                    "A district that the bounds cut keeps its people in proportion to its area."
                )
        if not features or (areas and not any(each.geometry.area for each in features)):
            middle = shapely.box(*shapely.total_bounds(layer.geometries)).centroid
            raise InputError(
                f"{layer.name} has no land here: its middle is at longitude {middle.x:.2f}, latitude "
                f"{middle.y:.2f}. Check the file and the bounds."
            )
        return features

    def _of_shapes(self, layer: GeoLayer, title: str) -> VectorMap:
        notes = self.findings.notes
        roles = by_role(layer)
        added = self._added_roads()
        people = self._added_people()
        sheets = people if isinstance(people, dict) else None
        areas, places = districts_and_places(roles, layer, self.choices, self.findings, sheets)
        roads = roads_of(roles["road"])
        water = [each.geometry for each in roles["water"] + added["water"]]
        if roles["other"]:
            notes.append(
                f"By their tags, {len(roles['other']):,} shapes are not land, water or roads, and are left out."
            )
        # A map that EpiGUI wrote has its places as it wants them.
        apart = [] if layer.settings else settlements.beyond(places, areas)
        if areas and not self._bounds and not apart and not settlements.people_are_in(places, areas):
            areas = outlines.without_far_rocks(areas, notes)
        framed = [each.geometry for each in areas + roads + [each for each in places if each.population]]
        extent = self._frame(layer, framed if areas else list(layer.geometries))
        if apart and not self._bounds and not roads:
            extent = settlements.with_margin(extent)
        if coasts := [each.geometry for each in roles["coast"]]:
            inner = shapely.box(*shapely.total_bounds(layer.geometries))
            if sea := outlines.sea_beside(coasts, inner):
                water += sea
                extent = extent if areas or self._bounds else Extent(*inner.bounds)
            else:
                notes.append("The coastline does not reach the map's edges, so it is left out.")
        if water:
            areas = outlines.without_water(areas or [Feature(shapely.box(*extent))], water)
        features = self._within_bounds(layer, areas, places + roads)
        features += self._within(roads_of(added["road"]), extent)
        grid: PopulationGrid | None = None
        if isinstance(people, Raster):
            grid = self._cut(people, extent)
            notes.append(f"People are taken from {people.name}.")
        if apart and settlements.beyond(of_dimension(features, 0), of_dimension(features, 2)):
            ground = self._ground(extent, water, partial(settlements.share_ashore, apart, extent), "land")
            land = [each.geometry for each in ground]
            features = settlements.with_places_apart(features, land, extent, notes)
        elif areas:
            likely = "sea" if coasts else likely_surroundings(features)
            if not layer.settings:
                features = settlements.with_places_within(features, extent, notes)
            features += self._ground(extent, water, partial(outlines.share_ashore, areas), likely)
        credit = layer.credit
        if self.findings.taken.get("surroundings") == "atlas":
            credit = credit or _COAST_CREDIT
        source = VectorMap(layer.title or title, credit, extent, features, population=grid)
        if self.choices.people or source.has_people:
            return source
        return self._estimated(source, layer.name)

    def _estimated(self, source: VectorMap, name: str) -> VectorMap:
        """Gives the map with the atlas's people, if it lies where the atlas has any."""
        if not source.areas or min(source.kilometres) < 1:
            return source
        grid = estimated_grid(source.extent)
        credit = f"{source.credit} · GeoNames · WorldPop".removeprefix(" · ")
        estimate = VectorMap(
            source.name, credit, source.extent, source.features, estimated=True, population=grid
        )
        if grid is None or estimate.people_in_areas < _MIN_ESTIMATED:
            return source
        self.findings.offered["population"] = [FROM_ATLAS, *self.findings.offered.get("population", ())]
        if self.choices.population not in (None, FROM_ATLAS):
            return source
        self.findings.taken["population"] = FROM_ATLAS
        self.findings.notes.append(
            f"{name} gives no people, so they are estimated from the atlas: roughly "
            f"{significant(estimate.people_in_areas, 2):,.0f}. A small district may be far out. "
            f"For true numbers, give a table or a raster of people (--people)."
        )
        return estimate

    def _ground(
        self, extent: Extent, water: list[Geometry], ashore: Callable[[list[Geometry]], float], likely: str
    ) -> list[Feature]:
        """Gives the land that the file itself does not draw.

        Unasked, it is the atlas's if enough of the map is then `ashore`, and otherwise of the `likely` kind.
        """
        kind = self.choices.surroundings
        land = land_in(extent) if kind in (None, "atlas") else []
        if kind is None:
            kind = "atlas" if ashore(land) >= _MIN_ASHORE else likely
        self.findings.offered["surroundings"] = list(SURROUNDINGS)
        self.findings.taken["surroundings"] = kind
        polygons = {"atlas": land, "land": [shapely.box(*extent)], "sea": []}[kind]
        return outlines.without_water([Feature(each, outside=True) for each in polygons], water)
