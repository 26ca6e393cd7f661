"""Finds the country in which a map lies."""

import numpy as np
import shapely

from epigui.arrays import Array
from epigui.files.atlas.gazetteer import gazetteer
from epigui.files.atlas.people import pixels_at
from epigui.files.atlas.storage import KILOMETRES_A_DEGREE
from epigui.geo.vector import VectorMap

_FARTHEST_TOWN = 150.0
"""In kilometres. A map with no town nearer than this is in no known country."""


def _towns_on(source: VectorMap) -> Array:
    """Gives those in its study area. A country's frame also holds its neighbours' towns."""
    known = gazetteer()
    towns = np.flatnonzero(known.within(source.extent))
    degrees = known.positions(towns, source.extent)
    if source.areas:
        points = shapely.STRtree(shapely.points(source.extent.to_map(degrees)))
        _, inside = points.query([area for area, _ in source.areas], "intersects")
        return np.asarray(towns[np.unique(inside)])
    if (grid := source.population) is not None:
        return np.asarray(towns[grid.values[pixels_at(degrees, grid.extent, grid.values)] > 0])
    return towns


def _country_of(source: VectorMap) -> str:
    known = gazetteer()
    towns = _towns_on(source)
    if towns.size:
        number = np.bincount(known.country[towns], known.counted[towns] + 1).argmax()
        return str(known.countries[number]["code"])
    longitude, latitude = source.extent.to_degrees(np.array([0.5, 0.5]))
    across = ((known.longitude - longitude + 180) % 360 - 180) * np.cos(np.radians(latitude))
    distances = KILOMETRES_A_DEGREE * np.hypot(across, known.latitude - latitude)
    if distances.min() > _FARTHEST_TOWN:
        return ""
    return str(known.countries[known.country[distances.argmin()]]["code"])


def with_country(source: VectorMap) -> VectorMap:
    """Gives the map in the country of most of its townspeople, or else in that of the nearest town."""
    return source if source.country else source.in_country(_country_of(source))
