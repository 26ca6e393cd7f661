"""Maps as projects hold them and EpiGUI ships them. Nothing is guessed on reading, so a saved map stays as it was."""

import base64
import json
import zlib
from functools import cache, lru_cache
from typing import Any

import numpy as np
import shapely

from epigui.engine.terrain import Map
from epigui.errors import InputError, quoted, unknown_name
from epigui.geo.base import SCENERY, BaseMap, PopulationGrid
from epigui.geo.features import Feature
from epigui.geo.geojson import GeoLayer, read_extent, stated_text
from epigui.geo.geojson_shapes import shapes_of
from epigui.geo.landmasses import Geometry
from epigui.geo.picture import PictureMap
from epigui.geo.vector import VectorMap
from epigui.locations import RESOURCES

MAX_PIXELS = 50_000_000
_CURE = "Import the map again."


def embed_map(source: Map) -> dict[str, Any]:
    return _embedded(source, source.country)


def _embedded_grid(grid: PopulationGrid) -> dict[str, Any]:
    rows, columns = grid.values.shape
    values = base64.b64encode(zlib.compress(grid.values.astype("<f4").tobytes(), 1)).decode()
    return {"extent": grid.extent, "rows": rows, "columns": columns, "values": values}


@lru_cache(maxsize=1)
def _embedded(source: Map, country: str) -> dict[str, Any]:
    """Equal maps may differ in their country, so the cache needs it too."""
    if isinstance(source, PictureMap):
        from epigui.files.pictures import embed_picture  # Slow to import.

        return embed_picture(source)
    assert isinstance(source, VectorMap)
    features = [
        {
            "type": "Feature",
            "properties": {key: value for key, value in vars(each).items() if key != "geometry" and value},
            "geometry": shapely.geometry.mapping(each.geometry),
        }
        for each in source.features
    ]
    settings: dict[str, Any] = {
        "name": source.name,
        "credit": source.credit,
        "extent": source.extent,
        "population": "population",
    }
    if country:
        settings["country"] = country
    if source.estimated:
        settings["estimated"] = True
    if source.surroundings != "sea":
        settings["surroundings"] = source.surroundings
    if (grid := source.population) is not None:
        settings["population_grid"] = _embedded_grid(grid)
    if (grid := source.distribution) is not None:
        settings["distribution"] = _embedded_grid(grid)
    if source.scenery:
        settings["scenery"] = {
            kind: shapely.geometry.mapping(lines) for kind, lines in source.scenery.items()
        }
    return {"type": "FeatureCollection", "epigui": settings, "features": features}


def is_embedded(document: Any) -> bool:
    """Whether `embed_map` wrote it."""
    settings = document.get("epigui") if isinstance(document, dict) else None
    return isinstance(settings, dict) and "extent" in settings and settings.get("population") == "population"


def _amount(properties: dict[str, Any], key: str) -> float:
    value = properties.get(key) or 0
    if not isinstance(value, int | float) or not 0 <= value < 1e15:
        raise InputError(f"The map gives {quoted(value)} as a {key}, which is not a plain number. {_CURE}")
    return float(value)


def _texts(stated: Any) -> tuple[str, ...]:
    return tuple(filter(None, map(stated_text, stated))) if isinstance(stated, list | tuple) else ()


def _feature(geometry: Geometry, properties: dict[str, Any]) -> Feature:
    return Feature(
        geometry,
        name=stated_text(properties.get("name")),
        population=_amount(properties, "population"),
        bridge=properties.get("bridge") in (True, "yes"),
        main=properties.get("main") is True,
        outside=properties.get("outside") is True,
        spread=_amount(properties, "spread"),
        other_names=_texts(properties.get("other_names")),
    )


def _grid(stated: Any) -> PopulationGrid:
    try:
        rows = int(stated["rows"])
        columns = int(stated["columns"])
        if min(rows, columns) < 1 or rows * columns > MAX_PIXELS:
            raise InputError(f"The map's grid of population must have 1 to {MAX_PIXELS:,} pixels. {_CURE}")
        content = zlib.decompressobj().decompress(base64.b64decode(stated["values"]), rows * columns * 4 + 1)
        values = np.frombuffer(content, "<f4").reshape(rows, columns)
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, OverflowError, zlib.error):
        raise InputError(f"The map's grid of population is damaged. {_CURE}") from None
    return PopulationGrid(values, read_extent(stated.get("extent"), "The map's grid of population"))


def _scenery(stated: Any) -> dict[str, Geometry]:
    try:
        return {
            kind: shapely.MultiLineString(list(shapes_of(stated[kind]))) for kind in SCENERY if kind in stated
        }
    except (ValueError, TypeError, LookupError, OverflowError, shapely.errors.ShapelyError):
        raise InputError(f"The map's rivers, roads or borders are damaged. {_CURE}") from None


def unembed_map(document: dict[str, Any]) -> BaseMap:
    if document.get("type") != "Picture":
        return from_document(document)
    from epigui.files.pictures import unembed_picture  # Slow to import.

    return unembed_picture(document)


def bundled_names() -> list[str]:
    return sorted(path.stem for path in (RESOURCES / "maps").glob("*.geojson"))


@cache
def bundled_map(name: str) -> BaseMap:
    if name not in bundled_names():
        raise unknown_name("map", name, bundled_names())
    return from_document(json.loads((RESOURCES / "maps" / f"{name}.geojson").read_bytes()))


def from_document(document: dict[str, Any]) -> VectorMap:
    if not is_embedded(document):
        return GeoLayer.read(document, "the map").to_map("Map")
    settings = document["epigui"]
    features = []
    grid = settings.get("population_grid")
    if grid is None or document.get("features"):
        layer = GeoLayer.read(document, "the map")
        features = list(map(_feature, layer.geometries, layer.properties))
    return VectorMap(
        stated_text(settings.get("name")) or "Map",
        stated_text(settings.get("credit"), 2000),
        read_extent(settings["extent"], "the map"),
        features,
        estimated=settings.get("estimated") is True,
        population=None if grid is None else _grid(grid),
        surroundings="land" if settings.get("surroundings") == "land" else "sea",
        distribution=_grid(settings["distribution"]) if "distribution" in settings else None,
        scenery=_scenery(settings.get("scenery", {})),
    ).in_country(stated_text(settings.get("country")))
