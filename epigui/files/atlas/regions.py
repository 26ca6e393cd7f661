"""The atlas's regions: provinces, groups of them such as Lombardy, and the counties of the United States."""

import json
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import cache, cached_property, lru_cache

import numpy as np
import shapely

from epigui.arrays import Array
from epigui.files.atlas import storage
from epigui.files.atlas.gazetteer import AtlasPlace, gazetteer
from epigui.files.atlas.land import moved_east
from epigui.geo.base import Extent
from epigui.geo.landmasses import Geometry

BY_REGION = "region"
BY_COUNTY = "county"
"""The other ways to divide a place, as in "Italy by region"."""
_LEAST_GROUPED = 0.8
"""A place is offered by region if this share of its provinces is in a group."""


@lru_cache(maxsize=256)
def _shapes(start: int) -> Array:
    """Reads one entry's outlines, and mends the few that touch themselves since their corners were rounded."""
    shapes = storage.unpack_areas(storage.read_entry("regions", f"shapes/{start}"))
    broken = ~shapely.is_valid(shapes)
    shapes[broken] = shapely.make_valid(shapes[broken], method="structure", keep_collapsed=False)
    return shapes


@lru_cache(maxsize=16)
def _other_names(start: int) -> list[str]:
    return storage.read_entry("regions", f"other names/{start}").decode().split("\n")


class Regions:
    """Each array has an entry for each region."""

    def __init__(self) -> None:
        columns = storage.read_columns("regions", "regions", storage.REGION_COLUMNS)
        self.is_county: Array = columns["level"] == storage.LEVELS.index("county")
        self.is_group: Array = columns["level"] == storage.LEVELS.index("group")
        self.country: Array = columns["country"]
        self.people: Array = columns["people"]
        self.area: Array = columns["area"]
        """In km². A group has none."""
        edges = storage.unpack_numbers(storage.read_entry("regions", "edges")).reshape(8, -1).T
        self._frames: Array = (edges[:, :4] * storage.EDGE_STEP).round(3)
        self.bounds: Array = edges[:, 4:] * storage.EDGE_STEP
        stated = json.loads(storage.read_entry("regions", "members.json"))
        self.members: dict[int, list[int]] = {int(number): own for number, own in stated.items()}
        """A group's provinces, or a state's counties."""
        self._holders = defaultdict(list)
        for number in sorted(self.members, key=lambda each: len(self.members[each])):
            for member in self.members[number]:
                self._holders[member].append(number)
        self._lines = storage.read_entry("regions", "names").decode().split("\n")

    def name(self, number: int) -> str:
        return self._lines[number].split("\t")[0]

    def kind(self, number: int) -> str:
        """Gives such a word as "state" or "prefecture"."""
        return self._lines[number].split("\t")[1]

    def other_names(self, number: int) -> tuple[str, ...]:
        place = number % storage.REGIONS_AN_ENTRY
        return tuple(filter(None, _other_names(number - place)[place].split("\t")))

    def shape(self, number: int) -> Geometry:
        place = number % storage.REGIONS_AN_ENTRY
        return _shapes(number - place)[place]

    def holders(self, number: int) -> list[int]:
        """Gives a county's state, or a province's groups from the smallest up."""
        return self._holders.get(number, [])

    def smallest(self, numbers: Iterable[int]) -> list[int]:
        """Gives the undivided regions of which these consist."""
        return [
            part
            for number in numbers
            for part in (self.smallest(self.members[number]) if number in self.members else [number])
        ]

    def near(self, frame: Extent) -> Array:
        """Tells which regions' bounds reach into the frame. No group's do."""
        west, south, east, north = self.bounds.T
        across = [(west + turn < frame.east) & (east + turn > frame.west) for turn in (-360, 0, 360)]
        return np.asarray(
            np.any(across, axis=0) & (south < frame.north) & (north > frame.south) & ~self.is_group
        )

    def pieces_in(self, number: int, frame: Extent) -> Array:
        """Gives its polygons that reach into the frame, uncut, in the frame's longitudes."""
        parts = shapely.get_parts(self.shape(number))
        west, south, east, north = shapely.bounds(parts).T
        found = [parts[:0]]
        for turn in (-360, 0, 360):
            near = (
                (west + turn < frame.east)
                & (east + turn > frame.west)
                & (south < frame.north)
                & (north > frame.south)
            )
            if near.any():
                found.append(moved_east(parts[near], turn))
        return np.concatenate(found)

    @cached_property
    def _rural_weights(self) -> Array:
        known = gazetteer()
        return np.bincount(known.region, storage.rural_weight(known.listed, known.parent), len(self.people))

    def share_of_countryside(self, towns: Array) -> Array:
        """Gives each town's share of the people in its region whom no town lists. A larger town has more."""
        known = gazetteer()
        return np.asarray(
            storage.rural_weight(known.listed[towns], known.parent[towns])
            / self._rural_weights[known.region[towns]]
        )

    @cached_property
    def town_counts(self) -> Array:
        return np.bincount(gazetteer().region, minlength=len(self.people))

    @cached_property
    def rural_people(self) -> Array:
        known = gazetteer()
        return np.asarray(self.people - np.bincount(known.region, known.counted, len(self.people)))

    def place(self, number: int) -> AtlasPlace:
        country = gazetteer().countries[self.country[number]]
        frame = Extent(*self._frames[number].tolist())
        return replace(
            AtlasPlace.filling(frame, self.name(number), country, int(self.people[number])),
            province=self.name(self.holders(number)[0]) if self.is_county[number] else "",
            region=number,
        )

    def _usual_districts(self, place: AtlasPlace) -> list[int]:
        own = gazetteer().country_of(place)["provinces"] if place.region is None else [place.region]
        return self.members.get(own[0], own) if len(own) == 1 else list(own)

    def _by_region(self, provinces: list[int]) -> list[int]:
        """Gives the largest group of each that is only a part of the whole, or the province itself."""
        whole = set(provinces)
        largest = []
        for province in provinces:
            groups = [each for each in self.holders(province) if set(self.members[each]) < whole]
            largest.append(groups[-1] if groups else province)
        is_grouped = self.is_group[largest].mean() >= _LEAST_GROUPED
        return list(dict.fromkeys(largest)) if is_grouped else provinces

    def districts(self, place: AtlasPlace) -> list[int]:
        """Gives the regions into which a country or a region is divided. It may be that region alone."""
        usual = self._usual_districts(place)
        if place.division == BY_COUNTY:
            return self.smallest(usual)
        if place.division == BY_REGION and not self.is_county[usual[0]]:
            return self._by_region(usual)
        return usual

    def other_divisions(self, place: AtlasPlace) -> list[AtlasPlace]:
        if place.town is not None or place.division:
            return []
        divided = (replace(place, division=each) for each in (BY_REGION, BY_COUNTY))
        return [each for each in divided if self.districts(each) != self.districts(place)]


@cache
def regions() -> Regions:
    return Regions()
