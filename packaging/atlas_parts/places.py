"""Builds places.zip, of towns and countries, and regions.zip."""

import json
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
import shapely

from atlas_parts import sources
from atlas_parts.people import Townspeople, people_of_countries, settle_regions
from atlas_parts.regions import Region, all_regions, homes_of_towns
from atlas_parts.sources import KILOMETRE, geonames, polygons_of, save, topology_pieces, town_points, towns
from epigui.arrays import Array
from epigui.files.atlas import storage
from epigui.files.atlas.storage import STEP, bare_key, search_key
from epigui.geo.landmasses import Geometry

LANGUAGES = "en ar bn de el es fa fr he hi id it ja ko nl pl pt ru sv sw th tr uk ur vi zh zh_Hant"
OTHER_COUNTRY_NAMES = {
    "US": ["USA", "United States of America"],
    "GB": ["UK", "Britain", "Great Britain"],
    "AE": ["UAE"],
    "CD": ["DRC", "DR Congo"],
    "CZ": ["Czech Republic"],
    "MM": ["Burma"],
}


def country_shapes(path: Path) -> dict[str, list[Geometry]]:
    """By code, each piece. A piece that has no code, or whose towns belong to a
    territory without a shape of its own, such as Réunion, goes by its towns."""
    codes = {each["isonumeric"]: each["iso"] for each in geonames("countries") if each["isonumeric"]}
    pieces = [(int(number), piece) for number, piece in topology_pieces(path, "countries")]
    people = shapely.STRtree(town_points())
    drawn = {codes.get(number) for number, _ in pieces}
    shapes = defaultdict(list)
    for number, piece in pieces:
        listed: Counter[str] = Counter()
        for index in sorted(people.query(piece, "contains")):
            listed[towns()[index]["countrycode"]] += towns()[index]["population"]
        code = codes.get(number, "--")
        if listed and (code == "--" or listed.most_common(1)[0][0] not in drawn):
            code = listed.most_common(1)[0][0]
        shapes[code].append(piece)
    return shapes


class Framer:
    """Frames a place's mainland, and the islands near it."""

    def __init__(self, settled: Townspeople) -> None:
        self._pieces = {}
        order = np.argsort(settled.home, kind="stable")
        starts = np.searchsorted(settled.home[order], np.arange(len(settled.regions) + 1))
        for number, region in enumerate(settled.regions):
            if not region.members:
                parts = polygons_of(region.shape)
                people = shapely.area(parts) / region.shape.area
                own = order[starts[number] : starts[number + 1]]
                if len(parts) > 1:
                    people += np.bincount(
                        shapely.STRtree(parts).nearest(town_points()[own]), settled.counted[own], len(parts)
                    )
                self._pieces[region] = shapely.envelope(parts), (region.people + 1) * people / people.sum()

    def frame(self, regions: list[Region], is_country: bool) -> list[float]:
        """Keeps each cluster of land that has an eighth of a country's people, or a fiftieth of a region's.

        Hops of up to 250 km join a cluster, or in a small region hops as long as it is wide.
        """
        from scipy import sparse

        pieces = [self._pieces[part] for each in regions for part in each.smallest]
        boxes, people = map(np.concatenate, zip(*pieces, strict=True))
        bounds = shapely.bounds(boxes)
        bounds[:, ::2] += 360 * np.round((bounds[people.argmax(), 0] - bounds[:, :1]) / 360)
        boxes = shapely.box(*bounds.T)
        hop = 250 * KILOMETRE
        if not is_country:
            hop = min(hop, max(np.sqrt(shapely.area(boxes).sum()), 20 * KILOMETRE))
        pairs = shapely.STRtree(boxes).query(boxes, "dwithin", hop)
        cluster = sparse.csgraph.connected_components(
            sparse.coo_array((np.ones(pairs.shape[1]), tuple(pairs)))
        )[1]
        held = np.bincount(cluster, people)
        kept = held[cluster] >= min(held.max(), held.sum() / (8 if is_country else 50))
        edges = shapely.total_bounds(boxes[kept])
        margin = max(0.04 * (edges[2:] - edges[:2]).max(), 2 * KILOMETRE)
        return [round(edge, 3) for edge in edges + np.array([-margin, -margin, margin, margin])]


def _index(keys: list[set[str]]) -> dict[str, bytes]:
    """Takes the keys of each town, or of each region."""
    index = defaultdict(list)
    for number, own in enumerate(keys):
        for key in own - {""}:
            index[storage.index_entry(key)].append(f"\n{key}\t{number}")
    return {name: "".join(sorted(lines)).encode() for name, lines in index.items()}


def _countries(folder: Path, regions: list[Region], framer: Framer) -> dict[str, bytes]:
    from babel import Locale

    entries = {}
    water = shapely.union_all(sources.large_lakes())
    bounds = {}
    for code, pieces in country_shapes(sources.find(folder, "countries-10m.json")).items():
        parts = polygons_of(shapely.difference(shapely.union_all(pieces), water, grid_size=STEP))
        if len(parts):
            entries[f"countries/{code}"] = storage.pack_polygons(parts)
            bounds[code] = shapely.total_bounds(parts).round(3).tolist()
    languages = [Locale.parse(each) for each in LANGUAGES.split()]
    people = people_of_countries()
    countries = []
    for each in geonames("countries"):
        code = each["iso"]
        names = [each["name"], *OTHER_COUNTRY_NAMES.get(code, [])]
        names += [language.territories.get(code, each["name"]) for language in languages]
        names.append(each["name"].removeprefix("The "))
        provinces = [
            number
            for number, region in enumerate(regions)
            if region.level == "province" and code in (region.country, region.drawn_in)
        ]
        countries.append(
            {
                "code": code,
                "name": each["name"].strip(),
                "people": people[code],
                "keys": sorted(set(map(search_key, names))),
                "frame": framer.frame([regions[number] for number in provinces], True) if provinces else None,
                "provinces": provinces,
                "withdrawn": sum(regions[number].naming.is_withdrawn for number in provinces),
            }
        )
    entries["countries.json"] = json.dumps({"countries": countries, "bounds": bounds}).encode()
    return entries


def _packed(columns: dict[str, Array | list[float]], order: tuple[str, ...]) -> bytes:
    return storage.pack_numbers(np.concatenate([np.round(columns[name]) for name in order]))


def _towns(folder: Path, settled: Townspeople, codes: list[str]) -> dict[str, bytes]:
    longitude, latitude = (shapely.get_coordinates(town_points()) / storage.TOWN_STEP).T
    columns = {
        "longitude": longitude,
        "latitude": latitude,
        "listed": settled.listed,
        "uncounted": settled.listed - settled.counted,
        "parent": settled.parent,
        "country": [codes.index(each["countrycode"]) for each in towns()],
        "spellings": [len(each["alternatenames"]) for each in towns()],
        "region": settled.home,
        "spread": settled.spreads(folder) / storage.SPREAD_STEP,
    }
    keys = []
    for town in towns():
        others = town["alternatenames"] if town["population"] >= 5000 else []
        airports = {name for name in others if len(name) == 3 and name.isascii() and name.isupper()}
        keys.append({search_key(name) for name in {town["name"], *others} - (airports - {"NYC"})})
    names = "\n".join(f"{each['name']}\t{each['admin1code']}" for each in towns()).encode()
    return {"towns": _packed(columns, storage.TOWN_COLUMNS), "names": names} | _index(keys)


def _other_names(region: Region) -> str:
    naming = region.naming
    spellings = {search_key(name): name for name in reversed([naming.name, *naming.others, *naming.codes])}
    return "\t".join(name for key, name in reversed(spellings.items()) if key and name != naming.name)


def _regions(settled: Townspeople, framer: Framer, codes: list[str]) -> dict[str, bytes]:
    regions = settled.regions
    numbers = {each: number for number, each in enumerate(regions)}
    frames = np.array([framer.frame([each], False) for each in regions]) / storage.EDGE_STEP
    bounds = np.nan_to_num(shapely.bounds([each.shape for each in regions])) / storage.EDGE_STEP
    columns = {
        "level": [storage.LEVELS.index(each.level) for each in regions],
        "country": [codes.index(each.country) for each in regions],
        "people": [each.people for each in regions],
        "area": np.ceil(settled.areas),
    }
    entries = {
        "regions": _packed(columns, storage.REGION_COLUMNS),
        "edges": storage.pack_numbers(np.round(np.column_stack([frames, bounds]).T.ravel())),
        "names": "\n".join(f"{each.naming.name}\t{each.naming.kind}" for each in regions).encode(),
        "members.json": json.dumps(
            {numbers[each]: [numbers[member] for member in each.members] for each in regions if each.members}
        ).encode(),
    }
    for start in range(0, len(regions), storage.REGIONS_AN_ENTRY):
        part = regions[start : start + storage.REGIONS_AN_ENTRY]
        if shapes := [each.shape for each in part if each.shape]:  # Groups come last.
            entries[f"shapes/{start}"] = storage.pack_areas(shapes)
        entries[f"other names/{start}"] = "\n".join(map(_other_names, part)).encode()
    keys = []
    lines = []
    for number, region in enumerate(regions):
        names = [region.naming.name, *region.naming.others]
        keys.append({*map(search_key, names), *map(bare_key, names)})
        # Short numbers would match any file's row numbers.
        known = {search_key(code) for code in region.naming.codes if len(code) > 3 or code.isalpha()}
        lines += [f"\n{key}\t{number}" for key in known]
    return entries | _index(keys) | {"codes": "".join(sorted(lines)).encode()}


def build_places(folder: Path) -> None:
    regions = all_regions(folder)
    settled = Townspeople(regions, homes_of_towns(regions))
    settle_regions(folder, settled)
    settled.fit_into_regions()
    framer = Framer(settled)
    codes = [each["iso"] for each in geonames("countries")]
    save("regions", _regions(settled, framer, codes))
    save("places", _countries(folder, regions, framer) | _towns(folder, settled, codes))
