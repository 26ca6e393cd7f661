"""Places given as points, made into districts that keep their own people."""

from dataclasses import replace

import numpy as np
import shapely

from epigui.arrays import Array, significant
from epigui.files.atlas.storage import town_spread
from epigui.files.gis import outlines
from epigui.files.gis.properties import listed
from epigui.geo.base import Extent
from epigui.geo.features import Feature
from epigui.geo.landmasses import Geometry, parts_of

MAX_DISTRICTS = 2000
"""More points than this get no borders."""
_MARGIN = 0.1
_NEAR = 0.02
"""Both are shares of the map's side. A point this near to an area is taken to be in it."""


def of_dimension(features: list[Feature], dimension: int) -> list[Feature]:
    return [each for each in features if shapely.get_dimensions(each.geometry) == dimension]


def people_are_in(places: list[Feature], areas: list[Feature]) -> bool:
    """Tells whether the places have people, and the areas none."""
    return any(each.population for each in places) and not any(each.population for each in areas)


def _points(places: list[Feature]) -> Array:
    return np.array([each.geometry for each in places], object)


def beyond(places: list[Feature], areas: list[Feature]) -> list[Feature]:
    """Finds the places with people that neither lie in an area nor share its name."""
    peopled = [each for each in places if each.population]
    if not areas or not peopled:
        return peopled
    west, south, east, north = shapely.total_bounds([each.geometry for each in areas])
    tree = shapely.STRtree([each.geometry for each in areas])
    near = set(tree.query(_points(peopled), "dwithin", _NEAR * max(east - west, north - south))[0].tolist())
    names = {each.name for each in areas} - {""}
    return [each for index, each in enumerate(peopled) if index not in near and each.name not in names]


def with_margin(extent: Extent) -> Extent:
    """Makes room for the people around the outermost points."""
    margin = _MARGIN * max(extent.east - extent.west, extent.north - extent.south)
    west, south, east, north = extent
    return Extent(west - margin, max(south - margin, -90), east + margin, min(north + margin, 90))


def share_ashore(places: list[Feature], extent: Extent, land: list[Geometry]) -> float:
    reach = _NEAR * (extent.east - extent.west)
    return len(np.unique(shapely.STRtree(land).query(_points(places), "dwithin", reach)[0])) / len(places)


def _spread_out(places: list[Feature], extent: Extent) -> list[Feature]:
    """Lets each place's people live around it, as widely as those of a town of that size in the atlas."""
    spreads = np.maximum(
        town_spread(np.array([each.population for each in places])), max(extent.kilometres) / 300
    )
    return [
        replace(each, spread=significant(spread, 3) if each.population else 0)
        for each, spread in zip(places, spreads, strict=True)
    ]


def _nearest_ground(points: Array, extent: Extent) -> Array:
    """Gives each point the part of the frame that is nearer to it than to any other."""
    height, width = extent.kilometres
    scale = np.array([width / (extent.east - extent.west), height / (extent.north - extent.south)])
    sites, owners = np.unique((shapely.get_coordinates(points) * scale).round(6), axis=0, return_inverse=True)
    frame = shapely.box(*extent)
    if len(sites) == 1:
        return np.array([frame] * len(points), object)
    wide = shapely.transform(frame, lambda corners: corners * scale)
    cells = shapely.get_parts(
        shapely.voronoi_polygons(shapely.multipoints(sites), extend_to=wide, ordered=True)
    )
    cells = shapely.make_valid(shapely.transform(cells, lambda corners: corners / scale))
    return np.asarray(cells[owners.ravel()])


def _as_districts(
    places: list[Feature], land: list[Geometry], taken: list[Feature], extent: Extent, notes: list[str]
) -> list[Feature]:
    """Gives the places, and for each the `land` nearest to it that is not `taken` by an area."""
    places = _spread_out(places, extent)
    points = _points(places)
    ground = shapely.union_all(land)
    shapely.prepare(ground)
    at_sea = ~shapely.intersects(ground, points)
    islets = shapely.buffer(points[at_sea], (extent.east - extent.west) / 150, quad_segs=3)
    ground = shapely.union_all([ground, *islets]) & shapely.box(*extent)
    if len(places) > MAX_DISTRICTS and not any(each.population for each in taken):
        notes.append("The people of each point live around it.")
        return [*map(Feature, parts_of(ground, 2)), *places]
    ground -= shapely.union_all([each.geometry for each in taken])
    places = [replace(each, name=each.name or f"Place {number}") for number, each in enumerate(places, 1)]
    districts = []
    for place, nearest in zip(places, _nearest_ground(points, extent), strict=True):
        parts = parts_of(nearest & ground, 2) or [place.geometry.buffer(1e-5, quad_segs=1)]
        districts.append(replace(place, geometry=outlines.area_of(parts)))
    notes.append("Each point's people live around it, and its district is the land that is nearest to it.")
    if land and at_sea.any():
        names = [each.name for each, is_wet in zip(places, at_sea, strict=True) if is_wet]
        notes.append(f"These lie off the coast, and are given a little land: {listed(names)}.")
    return districts + places


def _note_counted_once(places: list[Feature], own: list[Feature], notes: list[str]) -> None:
    if count := sum(each.population > 0 for each in places) - len(own):
        notes.append(
            f"The people of {count:,} of the points are not added, since the districts that they lie in have "
            f"their own totals."
        )


def with_places_apart(
    features: list[Feature], land: list[Geometry], extent: Extent, notes: list[str]
) -> list[Feature]:
    """Makes districts of the points that lie beyond any area, on the `land` between them."""
    areas = of_dimension(features, 2)
    places = of_dimension(features, 0)
    if any(each.population for each in areas):
        own = beyond(places, areas)
        _note_counted_once(places, own, notes)
    else:
        own = [each for each in places if each.name or each.population]
    tree = shapely.STRtree(_points(own))
    land = list(land)
    taken = []
    for area in areas:
        # An outline with no people gives way to the points in it.
        if area.population or not tree.query(area.geometry, "contains").size:
            taken.append(area)
        else:
            land.append(area.geometry)
    chosen = set(map(id, own))
    labels = [replace(each, population=0) for each in places if id(each) not in chosen]
    return taken + _as_districts(own, land, taken, extent, notes) + labels + of_dimension(features, 1)


def with_places_within(features: list[Feature], extent: Extent, notes: list[str]) -> list[Feature]:
    """Settles the people of points that lie within the areas. Areas with names of their own stay the districts."""
    areas = of_dimension(features, 2)
    places = of_dimension(features, 0)
    if not people_are_in(places, areas):
        _note_counted_once(places, [], notes)
        return features
    roads = of_dimension(features, 1)
    if len({each.name for each in areas} - {""}) > 1:
        notes.append("The people of each point live around it.")
        return areas + _spread_out(places, extent) + roads
    own = [each for each in places if each.name or each.population]
    return _as_districts(own, [each.geometry for each in areas], [], extent, notes) + roads
