"""Map files: those that ship with EpiGUI, and the user's own."""

import math
from functools import cache
from pathlib import Path
from typing import Any

from epigui.engine.errors import quoted, unknown_name
from epigui.engine.scenario import LONGEST_SIDE, SHORTEST_SIDE, Scenario
from epigui.engine.terrain import Map
from epigui.files.json_text import parse_json
from epigui.files.text import decode_unicode, read_bytes
from epigui.geo.base import BaseMap
from epigui.geo.geojson import GeoLayer, to_document
from epigui.geo.vector import VectorMap
from epigui.locations import RESOURCES

LARGEST_MAP_FILE = 100_000_000


def bundled_names() -> list[str]:
    return sorted(path.stem for path in (RESOURCES / "maps").glob("*.geojson"))


@cache
def bundled_map(name: str) -> BaseMap:
    if name not in bundled_names():
        raise unknown_name("map", name, bundled_names())
    return read_map(RESOURCES / "maps" / f"{name}.geojson")


def read_layer(path: Path) -> GeoLayer:
    name = quoted(path.name)
    return GeoLayer.read(
        parse_json(decode_unicode(read_bytes(path, LARGEST_MAP_FILE), name), name, "GeoJSON"), name
    )


def read_map(path: Path) -> BaseMap:
    return read_layer(path).to_map(path.stem)


def load_map(source: str | Path) -> BaseMap:
    """A bundled map by name, or a file."""
    path = Path(source)
    return read_map(path) if path.suffix or path.is_file() else bundled_map(str(source))


def embed_map(source: Map) -> dict[str, Any]:
    assert isinstance(source, VectorMap)
    return to_document(source)


def unembed_map(document: dict[str, Any]) -> BaseMap:
    return GeoLayer.read(document, "the map").to_map("Map")


def on_map(scenario: Scenario, source: Map | None) -> Scenario:
    """The scenario on another map, with about as many cells as before, and square ones."""
    if source is None:
        return scenario.but(map=None)
    height, width = source.kilometres
    rows = math.sqrt(scenario.rows * scenario.columns * height / width)
    sides = [min(LONGEST_SIDE, max(SHORTEST_SIDE, round(side))) for side in (rows, rows * width / height)]
    return scenario.but(map=source, rows=sides[0], columns=sides[1])
