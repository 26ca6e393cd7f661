"""How the atlas is stored. packaging/make_atlas.py writes with the same functions."""

import re
import unicodedata
import zipfile
from functools import cache

import numpy as np
import shapely

from epigui.arrays import Array
from epigui.errors import InputError
from epigui.geo.landmasses import Geometry
from epigui.locations import RESOURCES

FOLDER = RESOURCES / "atlas"
TILE_DEGREES = 2
STEP = 2.0**-12
"""Corners lie on a grid of this many degrees, or 27 m."""
KILOMETRES_A_DEGREE = 111.2
TOWN_COLUMNS = (
    "longitude",
    "latitude",
    "listed",
    "uncounted",
    "parent",
    "country",
    "spellings",
    "region",
    "spread",
)
"""Whole numbers, for each town from the largest down."""
TOWN_STEP = 1e-4
SPREAD_STEP = 0.1
"""In kilometres."""
REGION_COLUMNS = ("level", "country", "people", "area")
LEVELS = ("province", "county", "group")
EDGE_STEP = 1e-3
REGIONS_AN_ENTRY = 16
SCENERY_DEGREES = 10
LINE_KINDS = ("river", "road", "border", "disputed")
_KIND_WORDS = re.compile(
    r"\b(state|estado|province|provincia|provincie|provinsi|region|regione|regiao|county|parish|department|departement"
    r"|departamento|district|distrito|prefecture|governorate|oblast|krai|kray|voivodeship|canton|kanton|municipality"
    r"|emirate|territory|autonomous|autonoma|citta metropolitana|metropolitan city|of|de|del|di|do|da|du|des)\b"
)
_PLAIN_LETTERS = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "\u0131": "i", "æ": "ae", "œ": "oe", "þ": "th", "ħ": "h"}
    | dict.fromkeys("'\u2018\u2019\u02bb\u02bc`", "")
)


@cache
def _archive(name: str) -> zipfile.ZipFile:
    try:
        return zipfile.ZipFile(FOLDER / f"{name}.zip")
    except (OSError, zipfile.BadZipFile):
        raise InputError(
            f"The atlas's file {name}.zip is missing or damaged. Install EpiGUI again."
        ) from None


def read_entry(archive: str, name: str) -> bytes:
    """Gives no bytes if there is no such entry, as for a tile of open sea."""
    try:
        return _archive(archive).read(name)
    except KeyError:
        return b""


def read_columns(archive: str, entry: str, names: tuple[str, ...]) -> dict[str, Array]:
    numbers = unpack_numbers(read_entry(archive, entry))
    return dict(zip(names, np.split(numbers, len(names)), strict=True))


def search_key(name: str) -> str:
    """Without case, accents or punctuation."""
    letters = "".join(
        each for each in unicodedata.normalize("NFKD", name).casefold() if not unicodedata.combining(each)
    )
    words = re.findall(r"[^\W_]+", letters.translate(_PLAIN_LETTERS))
    return " ".join("saint" if word == "st" and len(words) > 1 else word for word in words)


def bare_key(name: str) -> str:
    """Gives its search key without such words as "Province of"."""
    key = search_key(name)
    return " ".join(_KIND_WORDS.sub("", key).split()) or key


def index_entry(key: str) -> str:
    return f"index/{ord(key[0]) % 128}"


def town_radius(people: Array) -> Array:
    """In kilometres: that of a disc which holds them at 10,000 a km²."""
    return np.asarray(np.sqrt(people / (np.pi * 10_000)))


def town_spread(people: Array) -> Array:
    """Half a town's radius; under a million, wider, since smaller towns are less dense."""
    return np.asarray(town_radius(people) / 2 * np.maximum(1, 1e6 / (people + 1)) ** 0.12)


def rural_weight(listed: Array, parent: Array) -> Array:
    """Weighs how many country people live around each town. A city's districts add next to none to its own."""
    return np.asarray(np.where(parent < 0, np.sqrt(listed + 1), 1))


def pack_numbers(numbers: Array) -> bytes:
    """Signs go in the lowest bit, and bytes of the same rank together, since that compresses best."""
    whole = np.asarray(numbers, np.int64)
    return np.asarray((whole << 1) ^ (whole >> 63), "<u4").view(np.uint8).reshape(-1, 4).T.tobytes()


def unpack_numbers(content: bytes) -> Array:
    whole = np.frombuffer(content, np.uint8).reshape(4, -1).T.copy().view("<u4").ravel().astype(np.int64)
    return np.asarray((whole >> 1) ^ -(whole & 1))


def _pack(geometries: Array, *first: Array) -> bytes:
    """Each list of numbers follows its length, and each corner is a step from the one before."""
    _, corners, offsets = shapely.to_ragged_array(geometries)
    lists = [*first, *map(np.diff, reversed(offsets))]
    steps = np.diff(np.round(corners / STEP), axis=0, prepend=0)
    return pack_numbers(np.concatenate([list(map(len, lists)), *lists, steps.T.ravel()]))


def _unpack(content: bytes, kind: int, depth: int, first: int = 0) -> tuple[Array, list[Array]]:
    numbers = unpack_numbers(content)
    count = first + depth
    *lists, steps = np.split(numbers[count:], np.cumsum(numbers[:count]))
    corners = np.ascontiguousarray(steps.reshape(2, -1).T.cumsum(axis=0) * STEP)
    offsets = [np.concatenate([[0], each.cumsum()]) for each in reversed(lists[first:])]
    return shapely.from_ragged_array(kind, corners, offsets), lists[:first]


def pack_polygons(polygons: Array) -> bytes:
    return _pack(polygons)


def unpack_polygons(content: bytes) -> list[Geometry]:
    return list(_unpack(content, shapely.GeometryType.POLYGON, 2)[0]) if content else []


def pack_areas(multipolygons: list[Geometry]) -> bytes:
    return _pack(np.array(multipolygons, object))


def unpack_areas(content: bytes) -> Array:
    return _unpack(content, shapely.GeometryType.MULTIPOLYGON, 3)[0]


def pack_lines(lines: Array, labels: Array) -> bytes:
    """`labels` has a row for each line: its index in LINE_KINDS, and its rank."""
    return _pack(lines, *labels.T)


def unpack_lines(content: bytes) -> tuple[Array, Array]:
    if not content:
        return np.zeros(0, object), np.zeros((0, 2), np.int64)
    lines, labels = _unpack(content, shapely.GeometryType.LINESTRING, 1, first=2)
    return lines, np.column_stack(labels)
