"""The names by which a file of counts may know a map's districts."""

from epigui.engine.terrain import Map
from epigui.geo.vector import VectorMap


def other_names(source: Map) -> tuple[tuple[str, ...], ...]:
    """Gives the other spellings and the codes of each district, in the order of `district_names`."""
    if not isinstance(source, VectorMap):
        return ((),) * len(source.district_names)
    return tuple(each.other_names for each in source.district_features)
