"""The provinces, the counties and the groups of provinces, with their shapes and their towns."""

import csv
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from atlas_parts import sources
from atlas_parts.region_names import Naming, Standard
from atlas_parts.sources import KILOMETRE, geonames, mended, polygons_of, town_points, towns
from epigui.arrays import Array
from epigui.files.atlas.storage import STEP, search_key
from epigui.geo.landmasses import Geometry

_BORDER_ERROR = 12 * KILOMETRE
"""How far a town may seem to lie beyond its own province."""
_MOST_MISPLACED = 100_000
"""Towns with more people than this are not in another country by a slip of the outline."""
_WITH_OWN_REGIONS = ("England",)
"""Their regions are official, though ISO 3166-2 does not list them."""


@dataclass(eq=False)
class Region:
    naming: Naming
    level: str
    country: str
    shape: Geometry = None
    """A group has none of its own."""
    members: list["Region"] = field(default_factory=list)
    """A group's provinces, or a state's counties."""
    drawn_in: str = ""
    """The country in which Natural Earth has it, where its towns are listed in another."""
    people: float = 0
    row: dict[str, Any] = field(default_factory=dict)

    @property
    def smallest(self) -> list["Region"]:
        return [part for member in self.members for part in member.smallest] or [self]


def _on_grid(pieces: Array, lakes: shapely.STRtree) -> Geometry:
    """Gives them as one shape without the large lakes. A speck that the grid would lose gets a square."""
    whole = shapely.union_all(pieces, grid_size=STEP)
    water = shapely.union_all(lakes.geometries[lakes.query(whole, "intersects")])
    dry = whole if water.is_empty else shapely.difference(whole, water, grid_size=STEP)
    parts = polygons_of(dry if dry.area else whole)
    if not len(parts):
        parts = polygons_of(shapely.set_precision(pieces[0].centroid.buffer(4 * STEP).envelope, STEP))
    return shapely.set_precision(shapely.multipolygons(parts), 0)


def _rows(folder: Path) -> list[dict[str, Any]]:
    """Rows with one name and one code, such as a city and the county around it, are joined."""
    rows: dict[tuple[str, str, str], dict[str, Any]] = {}
    for row in sources.natural_earth(folder, "admin_1_states_provinces_lakes"):
        if row["name"] and row["iso_a2"] != "AQ":
            key = row["iso_a2"], search_key(row["name"]), row["iso_3166_2"]
            rows.setdefault(key, row | {"pieces": []})["pieces"] += list(mended(row["geometry"]))
    return [rows[key] for key in sorted(rows)]


def _provinces(folder: Path, standard: Standard, lakes: shapely.STRtree) -> list[Region]:
    """One goes by its towns if it has no country, or if they are of a territory such as Réunion.

    One whose towns are listed in another country than it is drawn in is disputed, and belongs to both.
    """
    rows = _rows(folder)
    drawn = {row["iso_a2"] for row in rows} - {"-1"}
    tree = shapely.STRtree(town_points())
    found = defaultdict(list)
    for row in rows:
        row["shape"] = _on_grid(np.array(row["pieces"]), lakes)
        listed: Counter[str] = Counter()
        inside = tree.query(row["shape"], "contains")
        if not inside.size:  # An island's only town may lie off its coarse coast.
            inside = tree.query(row["shape"], "dwithin", 5 * KILOMETRE)
        for index in sorted(inside):
            listed[towns()[index]["countrycode"]] += towns()[index]["population"]
        country = row["iso_a2"]
        row["drawn_in"] = ""
        for code, people in listed.most_common(1):
            is_clear = code != country and people > 0.9 * listed.total()
            if country not in drawn or (is_clear and code not in drawn):
                country = code
            elif is_clear and people > _MOST_MISPLACED:
                row["drawn_in"] = country
                country = code
        found[country].append(row)
    provinces = [
        Region(naming, "province", country, row["shape"], drawn_in=row["drawn_in"], row=row)
        for country in found.keys() - {"-1"}
        for naming, row in zip(standard.name_provinces(found[country], country), found[country], strict=True)
    ]
    return sorted(provinces, key=lambda each: (each.country, search_key(each.naming.name)))


def _counties(folder: Path, provinces: list[Region], lakes: shapely.STRtree) -> list[Region]:
    """Gives them, and makes each state the sum of its own."""
    with Path(__file__).with_name("us-counties.csv").open(encoding="utf-8") as file:
        people = {row["fips"]: int(row["people"]) for row in csv.DictReader(file)}
    pieces = defaultdict(list)
    for fips, piece in sources.topology_pieces(sources.find(folder, "counties-10m.json"), "counties"):
        pieces[fips].append(piece)
    states = {each.row["postal"]: each for each in provinces if each.country == "US"}
    states["PR"] = next(each for each in provinces if each.country == "PR")
    counties = []
    for row in sorted(geonames("us_counties"), key=lambda each: each["fips"]):
        fips = row["fips"]
        if fips in people and fips in pieces:
            state = states[row["state"]]
            naming = Naming.of_county(row["name"], fips, state.naming.name, row["state"])
            shape = _on_grid(np.array(pieces[fips]), lakes)
            counties.append(Region(naming, "county", state.country, shape, people=people[fips]))
            state.members.append(counties[-1])
    for code, state in states.items():
        parts = polygons_of(shapely.union_all([each.shape for each in state.members], grid_size=STEP))
        state.shape = shapely.set_precision(shapely.multipolygons(parts), 0)
        state.naming.codes += [code, state.members[0].naming.codes[0][:2]]
    return counties


def _groups(provinces: list[Region], standard: Standard) -> list[Region]:
    """Natural Earth's `region` is often informal or wrong, so it counts only where the standard has it too."""
    found = defaultdict(list)
    for each in provinces:
        row = each.row
        if row["geonunit"] and not row["admin"].endswith(row["geonunit"]):
            found[each.country, 0, row["geonunit"]].append(each)
        if row["region"]:
            found[each.country, 1, row["region"]].append(each)
    groups: dict[frozenset[Region], Region] = {}
    sizes = Counter(each.country for each in provinces)
    for (country, is_region, name), members in sorted(found.items()):
        naming = standard.name_group(name, country, [each.naming for each in members])
        is_official = not is_region or all(each.row["geonunit"] in _WITH_OWN_REGIONS for each in members)
        if len(members) == sizes[country] or not (naming.codes or is_official):
            continue
        if len(members) == 1:
            members[0].naming.take_in(naming)
        elif same := groups.get(frozenset(members)):
            same.naming.take_in(naming)
        else:
            groups[frozenset(members)] = Region(naming, "group", country, members=members)
    return list(groups.values())


def by_country(regions: Iterable[Region]) -> dict[str, list[Region]]:
    found = defaultdict(list)
    for each in regions:
        found[each.country].append(each)
    return dict(found)


def all_regions(folder: Path) -> list[Region]:
    standard = Standard(sources.find(folder, "subdivisions/en/en.json"))
    lakes = shapely.STRtree(sources.large_lakes())
    provinces = _provinces(folder, standard, lakes)
    groups = _groups(provinces, standard)
    for own in by_country(provinces).values():
        Naming.keep_apart(
            [each.naming for each in own], [each.naming for each in groups if each.country == own[0].country]
        )
    return provinces + _counties(folder, provinces, lakes) + groups


def homes_of_towns(regions: list[Region]) -> Array:
    """Gives each town's smallest region. Where the coarse outlines and its own codes disagree, the codes win."""
    numbers = np.array([number for number, each in enumerate(regions) if not each.members])
    tree = shapely.STRtree([regions[number].shape for number in numbers])
    points = town_points()
    home = np.full(len(points), -1)
    unit, town = shapely.STRtree(points).query(tree.geometries, "intersects")
    home[town] = unit
    home[home < 0] = tree.nearest(points[home < 0])
    codes = np.array([f"{each['countrycode']}.{each['admin1code']}" for each in towns()])
    votes: dict[int, Counter[str]] = defaultdict(Counter)
    for unit, code in zip(home.tolist(), codes.tolist(), strict=True):
        votes[unit][code] += 1
    usual = np.array(
        [votes[unit].most_common(1)[0][0] if votes[unit] else "" for unit in range(len(numbers))]
    )
    countries = np.array([regions[number].country for number in numbers])
    for town in np.flatnonzero(usual[home] != codes):
        country = codes[town][:2]
        near = tree.query(points[town], "dwithin", _BORDER_ERROR)
        fitting = near[usual[near] == codes[town]]
        if countries[home[town]] != country and not fitting.size:
            fitting = near[countries[near] == country]
        elif (
            3 * votes[home[town]][codes[town]] >= votes[home[town]][usual[home[town]]]
            and countries[home[town]] == country
        ):
            continue  # The province has been split since it was drawn.
        if fitting.size:
            home[town] = fitting[shapely.distance(tree.geometries[fitting], points[town]).argmin()]
    return np.asarray(numbers[home])
