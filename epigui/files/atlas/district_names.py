"""The names by which a file of counts may know a map's districts."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epigui.engine.terrain import Map
from epigui.files.atlas.gazetteer import AtlasPlace, gazetteer
from epigui.files.atlas.lookup import regions_known_as
from epigui.files.atlas.place_maps import districts_beyond
from epigui.files.atlas.regions import regions
from epigui.files.atlas.storage import bare_key, search_key
from epigui.geo.vector import VectorMap

_MAX_HOLDINGS = 5


def other_names(source: Map) -> tuple[tuple[str, ...], ...]:
    """Gives the other spellings and the codes of each district, in the order of `district_names`."""
    if not isinstance(source, VectorMap):
        return ((),) * len(source.district_names)
    return tuple(each.other_names for each in source.district_features)


class Holding(NamedTuple):
    place: AtlasPlace
    matched: int
    """How many of the distinct names are its districts."""


def _regions_for(name: str) -> set[int]:
    if not (key := search_key(name[:200])):
        return set()
    if key.isdigit():  # Spreadsheets drop the zero from 06037.
        key = key.zfill(5) if len(key) == 4 else key
    return set(regions_known_as(key) or regions_known_as(bare_key(name[:200])))


def _places_around(numbers: set[int]) -> list[AtlasPlace]:
    """Gives every place, in each of its divisions, that may have one of these regions as a district."""
    table = regions()
    holders = {
        each for number in numbers for part in table.smallest([number]) for each in table.holders(part)
    }
    places = [
        *map(table.place, sorted(holders)),
        *map(gazetteer().whole_country, np.unique(table.country[list(numbers)]).tolist()),
    ]
    return [each for place in places for each in (place, *table.other_divisions(place))]


def places_holding(names: Sequence[str]) -> list[Holding]:
    """Gives the places whose districts have most of these names or codes, and of equals the smallest first.

    A place must have half of them. Districts beyond its frame do not count.
    """
    candidates = list(map(_regions_for, dict.fromkeys(names)))
    found = []
    for place in _places_around(set().union(*candidates)):
        districts = set(regions().districts(place)) - set(districts_beyond(place))
        hits = [own for each in candidates if (own := each & districts)]
        matched = min(len(hits), len(set().union(*hits)))
        if matched and 2 * matched >= len(candidates):
            found.append((-matched, len(districts), Holding(place, matched)))
    return [holding for *_, holding in sorted(found, key=lambda each: each[:2])[:_MAX_HOLDINGS]]
