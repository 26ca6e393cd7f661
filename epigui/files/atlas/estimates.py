"""Estimates the people of a map that gives none, from the atlas's regions and towns."""

from epigui.files.atlas.land import detailed_land_in
from epigui.files.atlas.people import regions_in, residents_of
from epigui.geo.base import Extent, PopulationGrid

_PIXELS = 240


def estimated_grid(frame: Extent) -> PopulationGrid | None:
    """Gives none for a frame with no land."""
    land = detailed_land_in(frame)
    if land == [] or not (numbers := regions_in(frame)):
        return None
    return residents_of(numbers, frame, _PIXELS, land).grid
