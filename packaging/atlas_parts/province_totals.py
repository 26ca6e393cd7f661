"""Joins WorldPop's totals to Natural Earth's provinces. The two divide many countries differently."""

from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
from scipy import sparse
from scipy.special import logsumexp

from atlas_parts.regions import Region
from atlas_parts.sources import geonames, in_space, square_kilometres
from epigui.arrays import Array
from epigui.files.atlas.storage import bare_key
from epigui.geo.landmasses import Geometry

_SAMPLES = 2000
_SMALL = 3000
"""In km². A smaller unit is a city, which the two sources may draw very differently."""


class CountedUnit(NamedTuple):
    name: str
    code: str
    """That of the UN's humanitarian datasets, if it has one."""
    point: Geometry
    centre: Array
    """The same, in space."""
    area: float
    people: float


def counted_units(path: Path) -> dict[str, list[CountedUnit]]:
    import h5py

    codes = {each["iso3"]: each["iso"] for each in geonames("countries")} | {"XKX": "XK"}
    found = defaultdict(list)
    with h5py.File(path) as file:
        for table in file.values():
            for row in table[:]:
                if row["level"] == 1 and row["population"] > 0:
                    found[codes[row["iso3"].decode()]].append(
                        CountedUnit(
                            name=row["name"].decode(),
                            code=row["pcode"].decode() if row["source"] != b"geoboundaries" else "",
                            point=shapely.Point(row["lon"], row["lat"]),
                            centre=in_space(np.array([[row["lon"], row["lat"]]]))[0],
                            area=float(row["area_km2"]),
                            people=float(row["population"]),
                        )
                    )
    return found


def _samples(shape: object, count: int) -> Array:
    """Gives about that many points, evenly over it."""
    parts = shapely.get_parts(shape)
    step = np.sqrt(shapely.area(shape) / count)
    found = [shapely.get_coordinates(shapely.point_on_surface(shape))]
    for part in parts[shapely.area(parts) > step**2 / 2]:
        west, south, east, north = part.bounds
        x, y = np.meshgrid(np.arange(west + step / 2, east, step), np.arange(south + step / 2, north, step))
        inside = shapely.contains_xy(part, x, y)
        found.append(np.column_stack([x[inside], y[inside]]))
    return in_space(np.concatenate(found))


def _overlaps(samples: list[Array], areas: Array, units: list[CountedUnit]) -> Array:
    """Gives the km² that each province shares with each unit, and last with none.

    A unit has only a centre and an area, so it takes the nearest land until it has that area (optimal transport).
    """
    sizes = list(map(len, samples))
    supply = np.repeat(areas / sizes, sizes)
    demand = np.array([each.area for each in units])
    demand = np.append(demand, max(areas.sum() - demand.sum(), 1e-6))
    demand *= areas.sum() / demand.sum()
    distances = np.linalg.norm(np.concatenate(samples)[:, None] - [each.centre for each in units], axis=2)
    costs = np.column_stack([distances**2, np.zeros(len(supply))]) / np.mean(demand[:-1])
    prices = np.zeros(len(demand))
    for blur in np.geomspace(3, 0.02, 60):
        shares = (prices - costs) / blur
        shares += (np.log(supply) - logsumexp(shares, axis=1))[:, None]
        prices += blur * (np.log(demand) - logsumexp(shares, axis=0))
    return np.asarray(np.add.reduceat(np.exp(shares), np.cumsum(sizes) - sizes))


def _fitted(
    choice: Array, moves: list[list[int]], centres: Array, areas: Array, units: list[CountedUnit]
) -> Array:
    """Moves sets of provinces from unit to unit for as long as that brings the units' areas and centres nearer."""
    wanted = np.array([each.area for each in units])
    offsets = (centres[:, None] - [each.centre for each in units]) / np.sqrt(wanted)[:, None]
    moments = (
        np.concatenate([2 * offsets, np.ones((*offsets.shape[:2], 1))], axis=2)
        * (areas[:, None] / wanted)[..., None]
    )

    def misfit(trial: Array) -> float:
        sums = (moments * (trial[:, None] == np.arange(len(units)))[..., None]).sum(axis=0)
        return float(wanted @ np.linalg.norm(sums - (0, 0, 0, 1), axis=1))

    least = misfit(choice)
    for own in moves * 3:
        for unit in np.argsort(np.linalg.norm(offsets[own[0]], axis=1))[:3]:
            trial = choice.copy()
            trial[own] = unit
            if (error := misfit(trial)) < least:
                choice = trial
                least = error
    return choice


class _Join:
    """Links each of a country's provinces to the units that it shares land with. The surest links come first."""

    def __init__(self, provinces: list[Region], groups: list[Region], units: list[CountedUnit]) -> None:
        self.provinces = provinces
        self.units = units
        self.areas = np.array([square_kilometres(each.shape) for each in provinces])
        self.samples = [
            _samples(each.shape, max(12, round(_SAMPLES * area / self.areas.sum())))
            for each, area in zip(provinces, self.areas, strict=True)
        ]
        self.centres = np.array([each.mean(axis=0) for each in self.samples])
        self.groups = {each: [provinces.index(member) for member in each.members] for each in groups}
        self.links = np.zeros((len(provinces), len(units)), bool)
        self.open_provinces = np.ones(len(provinces), bool)
        self.open_units = np.ones(len(units), bool)
        self._link_equals()
        self.is_sure = np.asarray(self.links.any(axis=1))
        self._link_parts()
        self._link_wholes()
        self._link_leftovers()

    def _link_equals(self) -> None:
        """A region that is one unit also gets its code. A namesake of another size is linked, but stays open."""
        for region, own in (
            {each: [index] for index, each in enumerate(self.provinces)} | self.groups
        ).items():
            area = self.areas[own].sum()
            centre = np.average(self.centres[own], axis=0, weights=self.areas[own])
            names = {bare_key(each) for each in [region.naming.name, *region.naming.others]}
            for index in np.flatnonzero(self.open_units):
                unit = self.units[index]
                distance = np.linalg.norm(unit.centre - centre) / (np.sqrt(area) + 20)
                ratio = max(area, unit.area) / min(area, unit.area)
                is_namesake = distance < 0.6 and any(
                    f" {each} " in f" {bare_key(unit.name)} " for each in names
                )
                if (is_namesake and ratio < 1.3) or (distance < 0.12 and ratio < 1.12):
                    self.links[own, index] = True
                    self.open_provinces[own] = self.open_units[index] = False
                    region.naming.codes += [unit.code] if is_namesake else []
                    break
                if is_namesake and len(own) == 1 and min(area, unit.area) < _SMALL:
                    self.links[own, index] = True

    def _link_parts(self) -> None:
        """A unit that is smaller than the province around its centre is a part of that one."""
        tree = shapely.STRtree([each.shape for each in self.provinces])
        filled = np.zeros(len(self.provinces))
        for index in np.flatnonzero(self.open_units):
            unit = self.units[index]
            around = tree.query_nearest(unit.point, max_distance=0.3)[:1]
            if around.size and unit.area < 1.1 * self.areas[around[0]]:
                self.links[around, index] = True
                self.open_units[index] = False
                filled[around] += unit.area
        self.open_provinces &= filled < 0.7 * self.areas

    def _link_wholes(self) -> None:
        """The units that are left consist of several provinces."""
        provinces = np.flatnonzero(self.open_provinces).tolist()
        indices = np.flatnonzero(self.open_units)
        units = [self.units[index] for index in indices]
        if not provinces or not units:
            return
        areas = self.areas[provinces]
        choice = _overlaps([self.samples[each] for each in provinces], areas, units).argmax(axis=1)
        groups = [
            [provinces.index(each) for each in own]
            for own in self.groups.values()
            if set(own) <= set(provinces)
        ]
        groups = [own for own in groups if areas[own].sum() < max(each.area for each in units)]
        for own in groups:
            choice[own] = np.bincount(choice[own], areas[own]).argmax()
        alone = sorted(set(range(len(provinces))).difference(*groups))
        choice = _fitted(choice, groups + [[each] for each in alone], self.centres[provinces], areas, units)
        for province, unit in zip(provinces, choice.tolist(), strict=True):
            if unit < len(units) and np.linalg.norm(
                self.centres[province] - units[unit].centre
            ) < 100 + 2 * np.sqrt(units[unit].area):
                self.links[province, indices[unit]] = True
                self.open_provinces[province] = False

    def _link_leftovers(self) -> None:
        """A city that one source draws apart, or far larger, is counted together with the land around it."""
        tree = shapely.STRtree([each.shape for each in self.provinces])
        linked = np.asarray(self.links.any(axis=1))
        for province, region in enumerate(self.provinces):
            own = [self.units[index].area for index in np.flatnonzero(self.links[province])]
            is_overdrawn = (
                len(own) == 1
                and self.links[:, self.links[province]].sum() == 1
                and own[0] > 1.3 * self.areas[province]
            )
            is_part = self.open_provinces[province] and (own or self.areas[province] < _SMALL)
            beside = [
                each for each in tree.query(region.shape, "intersects") if each != province and linked[each]
            ]
            if beside and (is_overdrawn or is_part):
                near = region.shape.buffer(0.01, quad_segs=1)
                lengths = shapely.area(shapely.intersection(tree.geometries[beside], near))
                self.links[province] |= self.links[beside[lengths.argmax()]]


def known_totals(
    provinces: list[Region], groups: list[Region], units: list[CountedUnit]
) -> list[tuple[list[Region], float]]:
    """Gives the smallest sets of one country's provinces that cover the same land as some units, and their people.

    Sets whose land is not about that of their units are left out.
    """
    join = _Join(provinces, groups, units)
    links = sparse.csr_array(join.links)
    count, labels = sparse.csgraph.connected_components(sparse.block_array([[None, links], [links.T, None]]))
    totals = []
    for label in range(count):
        own = np.flatnonzero(labels[: len(provinces)] == label).tolist()
        counted = [units[index] for index in np.flatnonzero(labels[len(provinces) :] == label)]
        if not own or not counted:
            continue
        areas = join.areas[own].sum(), sum(each.area for each in counted)
        if max(areas) / min(areas) < (1.4 if join.is_sure[own].any() else 1.15):
            totals.append(([provinces[index] for index in own], sum(each.people for each in counted)))
    return totals
