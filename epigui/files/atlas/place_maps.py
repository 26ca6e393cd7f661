"""A place of the atlas as an ordinary map, which a project holds like any other."""

import re
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np
import shapely

from epigui.arrays import significant
from epigui.errors import InputError
from epigui.files.atlas import outlines, scenery
from epigui.files.atlas.gazetteer import AtlasPlace, gazetteer
from epigui.files.atlas.land import WIDEST_DETAILED, detailed_land_in, land_abroad, on_grid
from epigui.files.atlas.people import NARROWEST_SPREAD, regions_in, residents_of
from epigui.files.atlas.regions import regions
from epigui.geo.base import Extent
from epigui.geo.features import Feature
from epigui.geo.landmasses import Geometry, parts_of
from epigui.geo.vector import VectorMap

_NARROWEST = 1.0
_WIDEST_WITH_DISTRICTS = 150.0
"""Both in kilometres. A wider frame does not name a city's districts."""
_INLAND = 0.005
"""In degrees."""
_MAX_NAMED = 200
_TOWN_PIXELS = 120
_REGION_PIXELS = 240
_OUTGROWN = 1.5
"""A town with this many times the people of its own region is divided into the real regions, as New York is."""
_ELSEWHERE = -1
"""The owner of the land outside the study area."""


def surroundings_of(frame: Extent) -> Extent:
    """Widens the frame, so that there is room on each side to move it into."""
    width = frame.east - frame.west
    height = frame.north - frame.south
    across = min(0.35 * width, (359 - width) / 2)
    up = 0.35 * height
    return Extent(
        frame.west - across, max(frame.south - up, -89), frame.east + across, min(frame.north + up, 89)
    )


def _credit(frame: Extent) -> str:
    detailed = max(frame.kilometres) <= WIDEST_DETAILED
    return (
        f"{'© OpenStreetMap contributors · ' if detailed else ''}Natural Earth · GSHHG · GeoNames · WorldPop"
    )


def _on_own_side(point: Geometry, country: int, countries: dict[int, Geometry]) -> Geometry:
    """Moves a town just across the coarse border, if that passes on the wrong side of it."""
    abroad = [shape for each, shape in countries.items() if each != country]
    if country not in countries or not shapely.intersects(abroad, point).any():
        return point
    inland = countries[country].buffer(-_INLAND, quad_segs=1)
    if inland.is_empty:
        return point
    return shapely.Point(np.round(shapely.shortest_line(inland, point).coords[0], 4))


def _towns(numbers: list[int], frame: Extent, countries: dict[int, Geometry]) -> list[Feature]:
    """Gives the largest in these regions, with their people as listed. `countries` has the land of each."""
    known = gazetteer()
    towns = np.flatnonzero(known.within(frame))
    towns = towns[np.isin(known.region[towns], numbers)]
    if max(frame.kilometres) > _WIDEST_WITH_DISTRICTS:
        towns = towns[known.parent[towns] < 0]
    towns = towns[:_MAX_NAMED]
    points = shapely.points(known.positions(towns, frame).round(4))
    if len(countries) > 1:
        shapely.prepare(list(countries.values()))
        homes = known.country[towns].tolist()
        points = [_on_own_side(point, home, countries) for point, home in zip(points, homes, strict=True)]
    return [
        Feature(
            point,
            name=known.name_and_province(town)[0],
            population=int(known.listed[town]),
            spread=round(max(float(known.spread[town]), NARROWEST_SPREAD), 1),
        )
        for town, point in zip(towns.tolist(), points, strict=True)
    ]


def _district(place: AtlasPlace, number: int, shape: Geometry) -> Feature:
    """Names a region as a district. A county that is a city's borough goes by that name, as Brooklyn does."""
    table = regions()
    known = gazetteer()
    names = [table.name(number), *table.other_names(number)]
    if table.is_county[number] and place.town is not None:
        alike = (known.region == number) & (abs(known.listed / table.people[number] - 1) < 0.2)
        names[:0] = [known.name_and_province(town)[0] for town in np.flatnonzero(alike)[:1]]
    elif table.is_county[number] and place.division:
        names.insert(0, f"{names[0]}, {table.name(table.holders(number)[0])}")
    name, *others = dict.fromkeys(names)
    return Feature(shape, name, other_names=tuple(others))


def _families(numbers: list[int], own: set[int]) -> dict[int, int]:
    """Gives what each belongs to, for the borders that are drawn besides those of the districts."""
    table = regions()
    families = {}
    for number in numbers:
        holders = [each for each in table.holders(number) if each not in own]
        if holders:
            families[number] = holders[0]
        else:
            families[number] = _ELSEWHERE if number in own else number
    return families


class _PlaceMap:
    def __init__(self, place: AtlasPlace, frame: Extent) -> None:
        self.place = place
        self.frame = frame
        self.land = detailed_land_in(frame)
        table = regions()
        self.has_districts = True
        if place.town is None:
            districts = table.districts(place)
        else:
            districts = regions_in(frame)
            self.has_districts = place.people > _OUTGROWN * table.people[gazetteer().region[place.town]]
        self.districts = districts
        # A town that is not divided has an area for each country, so that nobody lives across a border.
        self.owners = {
            part: district if self.has_districts else int(table.country[district])
            for district in districts
            for part in (table.members[district] if table.is_group[district] else [district])
        }
        self.outlines = outlines.outlines_in([*self.owners, *self._neighbours()], frame)

    def _neighbours(self) -> list[int]:
        """Gives the provinces and counties around. A wide frame takes other countries whole."""
        table = regions()
        if self.place.town is not None:
            return []
        own = set(table.smallest(self.owners))
        near = table.near(self.frame) & ~table.is_county
        if self.land is None:
            near &= np.isin(np.arange(near.size), gazetteer().country_of(self.place)["provinces"])
        found = []
        for number in np.flatnonzero(near).tolist():
            parts = table.smallest([number])
            found += [number] if own.isdisjoint(parts) else [each for each in parts if each not in own]
        return found

    def _shapes(self) -> dict[int, Geometry]:
        """Gives the land of each owner."""
        coarse = outlines.joined(self.outlines, dict.fromkeys(self.outlines, _ELSEWHERE) | self.owners)
        if not self.land:
            return coarse if self.land is None else {}
        if not coarse:  # The outlines lack some small islands.
            towns = gazetteer().region[gazetteer().within(self.frame)].tolist()
            return {self.owners[each]: on_grid(self.land) for each in towns[:1] if each in self.owners}
        fitted = outlines.fitted_to(self.land, coarse)
        if self.place.town is None and self.frame == self.place.frame:
            # A tiny district may lie wholly off the true coast, and then keeps its coarse outline.
            return {owner: shape for owner, shape in coarse.items() if owner != _ELSEWHERE} | fitted
        return fitted

    def _scenery(self) -> dict[str, Geometry]:
        lines = scenery.lines_in(self.frame, self.land)
        families = _families(list(self.outlines), set(self.districts) if self.has_districts else set())
        if self.outlines:
            lines["province"] = scenery.as_drawn(
                outlines.borders_between(self.outlines, families), self.frame
            )
        return {kind: each for kind, each in lines.items() if not each.is_empty}

    def build(self) -> VectorMap:
        place = self.place
        frame = self.frame
        table = regions()
        shapes = self._shapes()
        around = parts_of(shapes.pop(_ELSEWHERE, None))
        if not shapes:
            raise InputError(f"The atlas has no land of {place.name} in this frame. Move or widen the frame.")
        if place.town is None and self.land is None:
            around += land_abroad(frame, place.country_code)
        owners = {
            part: owner
            for number, owner in self.owners.items()
            if owner in shapes
            for part in table.smallest([number])
        }
        residents = residents_of(
            list(owners),
            frame,
            pixels=_REGION_PIXELS if place.town is None else _TOWN_PIXELS,
            land=None if self.land is None else list(shapes.values()),
            whole_town=place.town,
        )
        people = dict.fromkeys(shapes, 0.0)
        for number, count in residents.by_region.items():
            people[owners[number]] += count
        areas = []
        for owner in dict.fromkeys(owners.values()):
            if self.has_districts:
                area = _district(place, owner, shapes[owner])
            else:
                area = Feature(shapes[owner], main=gazetteer().countries[owner]["code"] == place.country_code)
            areas.append(replace(area, population=round(people[owner])))
        return VectorMap(
            name=place.name,
            credit=_credit(frame),
            extent=frame,
            features=[
                *areas,
                *(Feature(each, outside=True) for each in around),
                *_towns(list(owners), frame, {} if self.has_districts else shapes),
            ],
            estimated=True,
            distribution=residents.grid,
            scenery=self._scenery(),
        ).in_country(place.country_code)


@lru_cache(maxsize=4)
def map_of_place(place: AtlasPlace, frame: Extent | None = None) -> VectorMap:
    """Cuts its map from the atlas, in its usual frame unless another is given."""
    frame = frame or place.frame
    if min(frame.kilometres) < _NARROWEST:
        raise InputError(f"The atlas has no detail for a frame under {_NARROWEST:g} km. Widen the frame.")
    if frame.east - frame.west >= 360:
        raise InputError("The frame goes round the whole Earth. Choose one less than 360° wide.")
    return _PlaceMap(place, frame).build()


def districts_beyond(place: AtlasPlace) -> list[int]:
    """Gives those that its usual frame leaves out, as Spain's does the Canary Islands."""
    table = regions()
    near = table.near(place.frame)
    return [each for each in table.districts(place) if not near[table.smallest([each])].any()]


def caveats_of(place: AtlasPlace, frame: Extent) -> list[str]:
    """Says which districts its map lacks, and whether they are out of date."""
    remarks: list[str] = []
    if place.town is not None:
        return remarks
    table = regions()
    if frame == place.frame and (beyond := [each for each in districts_beyond(place) if table.people[each]]):
        beyond.sort(key=lambda each: -table.people[each])
        names = ", ".join(map(table.name, beyond[:4])) + (" and others" if len(beyond) > 4 else "")
        people = significant(table.people[beyond].sum(), 2)
        remarks.append(f"Beyond its frame, and left out with about {people:,.0f} people: {names}.")
    country = gazetteer().country_of(place)
    if 3 * country["withdrawn"] > len(country["provinces"]):
        remarks.append(
            f"The atlas's provinces of {place.country} may be out of date, since ISO 3166-2 has withdrawn many of "
            "their codes. For today's, open a map file."
        )
    return remarks


def names_a_place(text: str) -> bool:
    """Tells a place from a file, even a missing one. "St. Louis" and "Washington, D.C." have no suffix."""
    if re.search(r"\.[A-Za-z][A-Za-z0-9]+$", text):
        return False
    path = Path(text)
    try:  # "Biel/Bienne" is a town, unless there is such a folder.
        return not (path.is_file() or (len(path.parts) > 1 and path.parent.is_dir()))
    except OSError:
        return False
