"""Looks up the towns, regions and countries that have a name."""

import re
from functools import cache, lru_cache

import numpy as np

from epigui.arrays import Array
from epigui.files.atlas.gazetteer import gazetteer
from epigui.files.atlas.storage import index_entry, read_entry, search_key


@lru_cache(maxsize=64)
def _index(archive: str, entry: str) -> str:
    return read_entry(archive, entry).decode()


def _numbers(index: str, key: str, whole: bool) -> Array:
    ending = r"\t" if whole else r"[^\t]*\t"
    return np.unique(np.array(re.findall(rf"\n{re.escape(key)}{ending}(\d+)", index), int))


def towns_called(key: str, whole: bool) -> Array:
    """Finds the towns with this search key. `whole` is false for the beginning of a name."""
    return _numbers(_index("places", index_entry(key)), key, whole)


def regions_called(key: str, whole: bool) -> list[int]:
    return list(_numbers(_index("regions", index_entry(key)), key, whole).tolist())


@lru_cache(maxsize=64)
def _regions_by_key(entry: str) -> dict[str, list[int]]:
    found: dict[str, list[int]] = {}
    for line in _index("regions", entry).split("\n")[1:]:
        key, number = line.split("\t")
        found.setdefault(key, []).append(int(number))
    return found


def regions_known_as(key: str) -> list[int]:
    """Goes by whole names and by codes, and is quick for many of them."""
    return _regions_by_key(index_entry(key)).get(key, []) + _regions_by_key("codes").get(key, [])


@cache
def _country_names() -> list[str]:
    return [search_key(each["name"]) for each in gazetteer().countries]


def countries_called(key: str, whole: bool) -> list[int]:
    """Finds the countries. Unfinished text goes by the English name, since some language begins any name so.

    Words that end the names of several countries, such as "Korea", stand for each of them.
    """
    countries = gazetteer().countries
    names = _country_names()
    is_shared = sum(name.endswith(f" {key}") for name in names) > 1 and key not in names
    return [
        number
        for number, (country, name) in enumerate(zip(countries, names, strict=True))
        if key in country["keys"]
        or (not whole and name.startswith(key))
        or (is_shared and name.endswith(f" {key}"))
    ]
