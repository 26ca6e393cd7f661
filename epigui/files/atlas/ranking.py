"""Finds the places that a text may name, and weighs each by its people and its fame."""

import re

import numpy as np

from epigui.arrays import Array
from epigui.files.atlas.gazetteer import AtlasPlace, gazetteer
from epigui.files.atlas.lookup import countries_called, regions_called, regions_known_as, towns_called
from epigui.files.atlas.regions import BY_COUNTY, BY_REGION, regions
from epigui.files.atlas.storage import bare_key, search_key

DOMINANT = 10
"""A match that weighs this many times the next is taken without asking."""
_OTHER_SPELLING = 0.1
"""The weight of a match by another name than the place's own."""
_FAME = {"country": 3000.0, "region": 1000.0, "county": 10.0}
"""A place weighs its people times its fame. A town's fame is the square of its number of spellings.

A county has the fame of a region if it is called one: "Houston" is the city."""
PEOPLE_OF_A_CITY = 100_000
LONGEST_TEXT = 200
MAX_CANDIDATES = 8
_POSITION = re.compile(r"(\d+\.\d+)([NS]) (\d+\.\d+)([EW])", re.IGNORECASE)
_CODE = re.compile(r"[a-z]{2} \w{1,3}|\d{5}")
"""That of ISO 3166-2, or a county's FIPS code."""
DIVISION = re.compile(rf"(.+?)\s+by\s+({BY_REGION}|{BY_COUNTY})\s*", re.IGNORECASE)

WeighedPlace = tuple[float, AtlasPlace]


def _position_in(qualifier: str) -> tuple[float, float] | None:
    if not (position := _POSITION.fullmatch(qualifier.strip())):
        return None
    latitude = float(position[1]) * (1 if position[2] in "Nn" else -1)
    longitude = float(position[3]) * (1 if position[4] in "Ee" else -1)
    return longitude, latitude


def _meant_by(key: str, whole: bool) -> tuple[list[int], list[int]]:
    """Gives the countries that the text after a comma may name, and the undivided regions in the regions."""
    table = regions()
    codes = [number for number, each in enumerate(gazetteer().countries) if each["code"] == key.upper()]
    named = regions_known_as(key)
    if not whole:
        begun = regions_called(key, whole)
        named = named + [each for each in begun if search_key(table.name(each)).startswith(key)]
    if len(key) <= 2:  # Too many provinces have such a code, and only the states are known by theirs.
        named = [each for each in named if each in table.members and not table.is_group[each]]
    return codes + countries_called(key, whole), table.smallest(named)


def _narrowed_towns(towns: Array, qualifier: str, whole: bool) -> Array:
    """Keeps the towns that are in a country, in a region, or at a position."""
    known = gazetteer()
    if position := _position_in(qualifier):
        longitude, latitude = position
        return towns[np.hypot(known.latitude[towns] - latitude, known.longitude[towns] - longitude) < 0.001]
    if not (key := search_key(qualifier)):
        return towns
    countries, parts = _meant_by(key, whole)
    has_code = np.array([known.name_and_province(town)[1] == key.upper() for town in towns], bool)
    return np.asarray(
        towns[np.isin(known.country[towns], countries) | np.isin(known.region[towns], parts) | has_code]
    )


def _narrowed_regions(numbers: list[int], qualifier: str, whole: bool) -> list[int]:
    table = regions()
    if position := _position_in(qualifier):
        places = zip(numbers, map(table.place, numbers), strict=True)
        return [
            number
            for number, place in places
            if np.hypot(place.longitude - position[0], place.latitude - position[1]) < 0.001
        ]
    if not (key := search_key(qualifier)):
        return numbers
    countries, parts = _meant_by(key, whole)
    inside = set(parts)
    for country in countries:
        inside.update(table.smallest(gazetteer().countries[country]["provinces"]))
    return [each for each in numbers if inside.issuperset(table.smallest([each]))]


def _town_matches(name: str, qualifiers: list[str], whole: bool, most: int) -> list[WeighedPlace]:
    known = gazetteer()
    key = search_key(name)
    towns = towns_called(key, whole)
    for qualifier in qualifiers:
        towns = _narrowed_towns(towns, qualifier, whole)
    weights = (known.listed[towns] + 100.0) * (known.spellings[towns] + 3) ** 2
    other_spelling = _OTHER_SPELLING if whole else _OTHER_SPELLING**2
    found = []
    for rank in np.argsort(-weights, kind="stable")[: 5 * most]:
        place = known.town(int(towns[rank]))
        own = search_key(place.name) == key if whole else search_key(place.name).startswith(key)
        found.append((weights[rank] * (1 if own else other_spelling), place))
    return found


def _region_weight(number: int, key: str, whole: bool, is_spelled_so: bool) -> float:
    """Weighs a region. `is_spelled_so` is false if it has the name only without such a word as "Province"."""
    table = regions()
    own = search_key(table.name(number))
    kind = search_key(table.kind(number))
    is_own = key in (own, f"{own} {kind}") if whole else own.startswith(key)
    has_kind = f" {kind} " in f" {key} "
    is_bare_county = table.is_county[number] and not (has_kind or (is_own and whole))
    spelling = 1.0
    if not is_own:
        spelling = _OTHER_SPELLING if whole and (is_spelled_so or has_kind) else _OTHER_SPELLING**3
    return float((table.people[number] + 100) * _FAME["county" if is_bare_county else "region"] * spelling)


def _weight_limit(number: int, key: str, weight: float, town: AtlasPlace) -> float:
    """Gives the most that a region may weigh beside a town of this weight and name.

    It gives way to the town that it is named after, as Lagos State does, and to a city of about its own size.
    It never far outweighs a city.
    """
    table = regions()
    assert town.town is not None
    share = town.people / (table.people[number] + 1)
    name = search_key(town.name)
    is_inside = gazetteer().region[town.town] in table.smallest([number])
    is_same_name = name == key or f" {name} " in f" {search_key(table.name(number))} "
    is_city = name == key and town.people >= PEOPLE_OF_A_CITY
    if (is_inside and share >= (0.01 if is_same_name else 0.25)) or (is_city and share >= 0.25):
        return weight / DOMINANT**2
    return weight * DOMINANT / 2 if is_city else np.inf


def _has_its_holders_name(number: int, key: str, matching: list[int]) -> bool:
    """The source gives some provinces their region's name as another name, as it gives Sicilia to Palermo."""
    table = regions()
    return key not in search_key(table.name(number)) and any(
        each in matching for each in table.holders(number)
    )


def _region_matches(
    name: str, qualifiers: list[str], whole: bool, most: int, towns: list[WeighedPlace]
) -> list[WeighedPlace]:
    table = regions()
    key = search_key(name)
    numbers = regions_called(key, whole)
    if whole and _CODE.fullmatch(key):
        numbers += regions_known_as(key)
    spelled_so = set(numbers)
    if whole:
        numbers += regions_called(bare_key(name), whole)
    countries = gazetteer().countries
    numbers = [
        each for each in dict.fromkeys(numbers) if countries[table.country[each]]["provinces"] != [each]
    ]
    for qualifier in qualifiers:
        numbers = _narrowed_regions(numbers, qualifier, whole)
    numbers = sorted(numbers, key=lambda each: -table.people[each])[: 40 * most]
    if whole:
        numbers = [each for each in numbers if not _has_its_holders_name(each, key, numbers)]
    weights = {each: _region_weight(each, key, whole, each in spelled_so) for each in numbers}
    found = []
    for number in sorted(numbers, key=lambda each: -weights[each])[: 5 * most]:
        limits = [_weight_limit(number, key, *town) for town in towns[:5]]
        found.append((min([weights[number], *limits]), table.place(number)))
    return found


def ranked_places(text: str, whole: bool, most: int) -> list[WeighedPlace]:
    """Gives the heaviest first. `whole` is false for the beginning of a name."""
    text = text[:LONGEST_TEXT]
    if divided := DIVISION.fullmatch(text):
        return [
            (weight, each)
            for weight, place in ranked_places(divided[1], whole, MAX_CANDIDATES)
            for each in regions().other_divisions(place)
            if each.division == divided[2].lower()
        ][:most]
    known = gazetteer()
    name, *qualifiers = text.split(",")
    if not search_key(name):
        return []
    found = _town_matches(name, qualifiers, whole, most)
    found += _region_matches(name, qualifiers, whole, most, found)
    if qualifiers and not found and whole:  # The comma may be part of the name.
        name = text
        found = _town_matches(name, [], whole, most)
        found += _region_matches(name, [], whole, most, found)
    for number in countries_called(search_key(text), whole):
        if known.countries[number]["frame"] and known.countries[number]["people"]:
            place = known.whole_country(number)
            is_exact = whole and search_key(place.name) == search_key(name)
            found.append((np.inf if is_exact else _FAME["country"] * place.people, place))
    return sorted(found, key=lambda each: -each[0])[:most]
