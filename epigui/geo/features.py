"""The polygons, lines and points of which a vector map is made."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import shapely

from epigui.geo.landmasses import Geometry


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
