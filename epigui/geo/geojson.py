"""A GeoJSON document as valid shapes in degrees, with their properties."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely

from epigui.arrays import Array
from epigui.engine.events import LONGEST_NAME
from epigui.errors import InputError, quoted
from epigui.geo.base import Extent
from epigui.geo.features import Feature
from epigui.geo.geojson_shapes import shapes_of
from epigui.geo.projections import NAME_THE_SYSTEM, Projection, UnknownSystem, is_degrees
from epigui.geo.vector import VectorMap

_REPROJECT = "Export it again in WGS 84 (EPSG:4326), for example with QGIS's Save Features As."
_NAME_KEYS = ("name", "name_en", "name:en", "label", "title")
_MARGIN = 0.02
_MAX_ELONGATED = 50


def _number(value: Any) -> float | None:
    if isinstance(value, str) and re.fullmatch(r"\s*[0-9]{1,15}(\.0{1,2}|\.[0-9]{4,})?\s*", value):
        return float(value)
    if isinstance(value, int | float) and not isinstance(value, bool) and 0 <= value < 1e15:
        return float(value)
    return None


def stated_text(value: Any, longest: int = LONGEST_NAME) -> str:
    return value.encode(errors="replace").decode()[:longest] if isinstance(value, str) else ""


def _name_of(properties: dict[str, Any]) -> str:
    lowered = {key.lower(): value for key, value in properties.items()}
    return next((name for key in _NAME_KEYS if (name := stated_text(lowered.get(key)).strip())), "")


def _stated_system(crs: Any) -> str:
    """A link to one is never followed, though its address may end in a code."""
    stated = crs.get("properties") if isinstance(crs, dict) else crs
    if isinstance(stated, dict):
        link = re.findall(r"(?i)epsg\W+(?:0/)?([0-9]{4,6})", str(stated.get("href")))
        stated = stated.get("name") or stated.get("code") or "".join(link[:1])
    return str(stated or "")


def _in_degrees(geometries: Array, crs: Any, name: str) -> Array:
    if not is_degrees(system := _stated_system(crs)):
        projection = Projection(system, name)
        points = projection.to_degrees(shapely.get_coordinates(geometries))
        if not np.isfinite(points).all() or np.abs(points).max() > 360:
            raise projection.misfit()
        if np.ptp(points[:, 0]) > 180 > np.ptp(points[:, 0] % 360):  # It lies across the date line.
            points[:, 0] %= 360
        geometries = shapely.set_coordinates(geometries, points)
    west, south, east, north = shapely.total_bounds(geometries)
    if max(-west, east) > 360 or max(-south, north) > 180:
        raise UnknownSystem(
            f"{name} is in projected coordinates, such as {east:.0f}, {north:.0f}, and does not say which. "
            f"{NAME_THE_SYSTEM}"
        )
    if max(-south, north) > 90.001:
        raise InputError(f"{name} has latitudes beyond 90°, so it gives latitude first. {_REPROJECT}")
    if east - west > 180 and not (np.ptp(shapely.bounds(geometries)[:, ::2], axis=1) > 360).any():
        shifted = shapely.transform(geometries, lambda points: points + (points[:, :1] < 0) * (360, 0))
        bounds = shapely.total_bounds(shifted)
        if bounds[2] - bounds[0] < 180:  # It lies across the date line.
            return np.asarray(shifted)
    return geometries


def extent_around(geometries: Array, name: str) -> Extent:
    west, south, east, north = shapely.total_bounds(geometries).tolist()
    size = max(east - west, north - south)
    if size < 1e-5:
        raise InputError(
            f"{name} covers no area: all of it lies at one spot. Choose a file with polygons or roads."
        )
    across, down = (
        max(_MARGIN * size, size / _MAX_ELONGATED - span) for span in (east - west, north - south)
    )
    return Extent(west - across, max(south - down, -90), east + across, min(north + down, 90))


def read_extent(value: Any, name: str) -> Extent:
    numbers = isinstance(value, list | tuple) and all(
        isinstance(edge, int | float) and abs(edge) < 720 for edge in value
    )
    if numbers and len(value) == 4:
        extent = Extent(*map(float, value))
        if extent.east - extent.west > 1e-6 and -90 <= extent.south < extent.north - 1e-6 <= 90:
            return extent
    raise InputError(
        f"{name} has an extent that is not west, south, east and north in degrees. Correct or remove it."
    )


@dataclass
class GeoLayer:
    """A document's contents, before the choices that make it a map."""

    name: str
    geometries: Array
    properties: list[dict[str, Any]]
    settings: dict[str, Any]
    """What EpiGUI itself wrote into the document."""
    document: Any = None
    """Kept only if EpiGUI wrote it."""
    warnings: list[str] = field(default_factory=list)
    separator: str = ""
    """That of the table which it was made from: a hint at its decimal mark."""

    @property
    def title(self) -> str:
        return stated_text(self.settings.get("name"))

    @property
    def credit(self) -> str:
        return stated_text(self.settings.get("credit"))

    @classmethod
    def read(
        cls, document: Any, name: str, progress: Callable[[float], None] = lambda share: None
    ) -> "GeoLayer":
        kind = str(document.get("type", "")).lower() if isinstance(document, dict) else ""
        features = document.get("features") if kind == "featurecollection" else [document]
        if not kind or not isinstance(features, list):
            raise InputError(
                f'{name} is not GeoJSON: it has no "type" with a list of features. Choose another file.'
            )
        geometries = []
        properties = []
        empty = 0
        for number, feature in enumerate(features, 1):
            if number % 256 == 0:
                progress(number / len(features))
            is_feature = isinstance(feature, dict) and (
                kind in ("feature", "featurecollection") and "coordinates" not in feature
            )
            geometry = feature.get("geometry") if is_feature else feature
            try:
                parts = [] if geometry is None else list(shapes_of(geometry))
            except (ValueError, TypeError, LookupError, OverflowError, shapely.errors.ShapelyError) as error:
                is_explained = type(error) is ValueError and str(error)[0] in 'i"'
                cause = error if is_explained else "its coordinates are malformed"
                raise InputError(
                    f"{name}, feature {number}: {cause}. Correct or remove that feature."
                ) from None
            empty += not parts
            own = feature.get("properties") if is_feature else None
            geometries += parts
            properties += [own if isinstance(own, dict) else {}] * len(parts)
        if not geometries:
            raise InputError(f"{name} holds no polygons, lines or points. Choose another file.")
        settings = document.get("epigui")
        layer = cls(
            name,
            _in_degrees(np.array(geometries, object), document.get("crs"), name),
            properties,
            settings if isinstance(settings, dict) else {},
            document if settings else None,
        )
        if empty:
            layer.warnings.append(f"{empty:,} of the features have no geometry, and are left out.")
        layer._repair()
        return layer

    def _repair(self) -> None:
        broken = ~shapely.is_valid(self.geometries)
        if not broken.any():
            return
        self.geometries[broken] = shapely.make_valid(
            self.geometries[broken], method="structure", keep_collapsed=False
        )
        kept = ~shapely.is_empty(self.geometries)
        self.warnings.append(
            f"{broken.sum():,} shapes crossed themselves or had no size, and were repaired or left out."
        )
        self.properties = [each for each, keep in zip(self.properties, kept, strict=True) if keep]
        self.geometries = self.geometries[kept]
        if not kept.any():
            raise InputError(f"None of the shapes in {self.name} has any size. Choose another file.")

    def _population(self, properties: dict[str, Any], key: str | None) -> float:
        value = None if key is None else properties.get(key)
        number = 0.0 if value in (None, "") else _number(value)
        if number is None:
            raise InputError(
                f"{self.name} gives {quoted(value)} as {quoted(key)}, which is not a plain count of people. "
                "Correct it, or choose another property."
            )
        return number

    def to_map(self, title: str) -> VectorMap:
        """With nothing guessed, for a map that someone wrote into a project."""
        key = stated_text(self.settings.get("population")) or None
        features = [
            Feature(
                geometry,
                _name_of(properties),
                self._population(properties, key),
                properties.get("bridge") in (True, "yes"),
                properties.get("main") is True,
            )
            for geometry, properties in zip(self.geometries, self.properties, strict=True)
        ]
        stated = self.settings.get("extent")
        extent = (
            extent_around(self.geometries, self.name) if stated is None else read_extent(stated, self.name)
        )
        return VectorMap(self.title or title, self.credit, extent, features)
