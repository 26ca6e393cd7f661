"""Settles the people of each region, and how many of them live in each of its towns."""

from pathlib import Path

import numpy as np
import shapely
from scipy.spatial import KDTree

from atlas_parts import sources
from atlas_parts.province_totals import counted_units, known_totals
from atlas_parts.regions import Region, by_country
from atlas_parts.scenery import built_up_areas
from atlas_parts.sources import KILOMETRE, geonames, in_space, square_kilometres, town_points, towns
from epigui.arrays import Array
from epigui.files.atlas.storage import rural_weight, town_radius, town_spread
from epigui.people.countries import all_nations

MAX_IN_DISTRICTS = 0.7
"""Lists of districts have gaps and overlaps, so the rest of a city's people stay with the city."""
_DENSEST = 25_000
"""People a km². A city that would be denser in its own region spills into those around, as London does."""
_SPARSEST = 1000
"""People a km². Natural Earth's built-up areas are generous, and a town takes no more of one than this needs."""
_MAX_IN_TOWNS = 0.99


def people_of_countries() -> dict[str, int]:
    """Gives the UN's figure for 2023, or else GeoNames'."""
    listed = {each["iso"]: each["population"] for each in geonames("countries")}
    return listed | {
        code: round(sum(count for _, count in each.pyramid)) for code, each in all_nations().items()
    }


class Townspeople:
    """Each array has an entry for each town. `home` gives its smallest region."""

    def __init__(self, regions: list[Region], home: Array) -> None:
        self.regions = regions
        self.home = home
        self.areas = np.array([square_kilometres(each.shape) if each.shape else 0 for each in regions])
        self.listed = np.array([each["population"] for each in towns()])
        self.codes = np.unique(
            [each["countrycode"] + each["admin1code"] for each in towns()], return_inverse=True
        )[1]
        self.spills = self.listed > _DENSEST * self.areas[home]
        self.parent = np.full(len(home), -1)
        self.counted = self.listed.astype(float)
        self._link_districts()

    def _link_districts(self) -> None:
        """GeoNames lists a city's districts beside it, unmarked. So a place within a larger one's radius, in the
        same region, is taken as part of it. So is any place in the regions that a city spills into."""
        points = in_space(shapely.get_coordinates(town_points()))
        tree = KDTree(points)
        listed = self.listed
        for city in np.flatnonzero(listed >= 20_000):
            if self.parent[city] >= 0:
                continue
            near = np.array(tree.query_ball_point(points[city], float(town_radius(listed[city]))))
            if self.spills[city]:
                near = np.flatnonzero(np.isin(self.home, self.home[near]))
            else:
                near = near[self.home[near] == self.home[city]]
            near = near[(near > city) & (self.parent[near] < 0) & (self.codes[near] == self.codes[city])]
            self.parent[near] = city
            self.counted[near] *= min(1, MAX_IN_DISTRICTS * listed[city] / max(listed[near].sum(), 1))
            self.counted[city] -= self.counted[near].sum()

    def by_region(self) -> Array:
        """Gives the people of each region's towns. A city that spills is shared evenly over its disc."""
        people = np.bincount(self.home, self.counted * ~self.spills, len(self.regions))
        for city in np.flatnonzero(self.spills):
            point = town_points()[city]
            radius = float(town_radius(self.listed[city])) * KILOMETRE
            disc = shapely.affinity.scale(point.buffer(radius), 1 / np.cos(np.radians(point.y)))
            near = np.unique(self.home[self.codes == self.codes[city]])
            shares = shapely.area(shapely.intersection([self.regions[each].shape for each in near], disc))
            shares[near == self.home[city]] += 1e-12
            people[near] += self.counted[city] * shares / shares.sum()
        return people

    def fit_into_regions(self) -> None:
        """Where a region's towns list more than it has, some are counted twice, and all are scaled down."""
        room = _MAX_IN_TOWNS * np.array([each.people for each in self.regions])
        in_towns = np.bincount(self.home, self.counted, len(room))
        self.counted = np.floor(self.counted * np.minimum(1, room / np.maximum(in_towns, 1))[self.home])

    def spreads(self, folder: Path) -> Array:
        """In kilometres. The towns in a built-up area share it, and each reaches over its share."""
        built = built_up_areas(folder)
        area, town = shapely.STRtree(town_points()).query(built, "intersects")
        sizes = np.array(list(map(square_kilometres, built)))
        each_has = np.minimum(
            sizes / np.maximum(np.bincount(area, self.counted[town], len(built)), 1), 1 / _SPARSEST
        )
        spreads = town_spread(self.listed)
        # A disc's people lie half its radius from its centre along each axis.
        spreads[town] = np.maximum(spreads[town], np.sqrt(each_has[area] * self.counted[town] / np.pi) / 2)
        return spreads


def _shared(total: float, in_towns: Array, draws: Array, areas: Array) -> Array:
    """Those whom no town lists go half by the towns that they would live around, and half by the land."""
    rest = total - in_towns.sum()
    if rest <= 0:
        return np.asarray((in_towns + 1) * total / (in_towns + 1).sum())
    land = np.sqrt(areas)
    return np.asarray(in_towns + rest * ((draws + 1) / (draws + 1).sum() + land / land.sum()) / 2)


def settle_regions(folder: Path, settled: Townspeople) -> None:
    """Gives each region its people, so that those of a country add up to its total."""
    regions = settled.regions
    numbers = {each: number for number, each in enumerate(regions)}
    in_towns = settled.by_region()
    draws = np.bincount(settled.home, rural_weight(settled.listed, settled.parent), len(regions))
    largest = np.zeros(len(regions))
    fits = np.pi * town_radius(settled.listed) ** 2 < settled.areas[settled.home] / 2
    np.maximum.at(largest, settled.home[fits], settled.listed[fits])
    units = counted_units(sources.find(folder, "nodes.h5"))
    groups = by_country(each for each in regions if each.level == "group")
    totals = people_of_countries()

    def share_out(total: float, among: list[Region]) -> None:
        own = [numbers[each] for each in among]
        for each, people in zip(
            among, _shared(total, in_towns[own], draws[own], settled.areas[own]), strict=True
        ):
            each.people = people

    for code, provinces in by_country(each for each in regions if each.level == "province").items():
        smallest = [part for each in provinces for part in each.smallest]
        if smallest == provinces:
            share_out(totals[code], provinces)
            known = known_totals(provinces, groups.get(code, []), units[code]) if units[code] else []
            for among, people in known:
                share_out(people, among)
            # The other provinces share the other units' people, unless WorldPop plainly lacks them.
            counted = sum(each.people for each in units[code])
            rest = [each for each in provinces if not any(each in among for among, _ in known)]
            left = counted - sum(people for _, people in known)
            if rest and left > sum(each.people for each in rest) / 2:
                share_out(left, rest)
            for each in provinces:  # A province holds at least the city that lies well within it.
                each.people = max(each.people, largest[numbers[each]])
        scale = totals[code] / max(sum(each.people for each in smallest), 1)
        whole = np.diff(np.round(scale * np.cumsum([each.people for each in smallest])), prepend=0)
        for each, people in zip(smallest, whole, strict=True):
            each.people = people
    for each in regions:
        each.people = sum(part.people for part in each.smallest)
