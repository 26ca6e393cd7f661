"""Opens a GIS file of any format as its layers."""

import re
import zipfile
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from epigui.errors import InputError, quoted, unknown_name
from epigui.files.cases.archives import ARCHIVE_SUFFIXES, file_holds, unpacked
from epigui.files.cases.choices import Question
from epigui.files.cases.sheet import Report
from epigui.files.gis.ascii_grids import ascii_grid_layers, is_ascii_grid
from epigui.files.gis.folders import LARGEST_GIS_FILE, Member
from epigui.files.gis.geopackages import LOG_SUFFIX, geopackage_layers
from epigui.files.gis.geotiffs import geotiff_layers
from epigui.files.gis.json_layers import json_layers
from epigui.files.gis.kml import kml_layers
from epigui.files.gis.layers import StoredLayer
from epigui.files.gis.rasters import Raster
from epigui.files.gis.shapefiles import shapefile_layers
from epigui.files.gis.tables import begins_as_places
from epigui.files.text import loose_text, read_bytes
from epigui.geo.geojson import GeoLayer

TIFF_SUFFIXES = (".tif", ".tiff")
_READERS = {
    ".shp": shapefile_layers,
    ".gpkg": geopackage_layers,
    ".kml": kml_layers,
    ".asc": ascii_grid_layers,
    **dict.fromkeys(TIFF_SUFFIXES, geotiff_layers),
}
_LAYER_SUFFIXES = (*_READERS, ".geojson", ".topojson")
_BYTES_SNIFFED = 20_000
_ZIPPED_PART = re.compile(rb"(?i)PK\x03\x04[^\n]{26}[\w /.-]+\.(shp|shx|dbf|prj|cpg|gpkg)")
SHAPEFILE_PARTS = (".dbf", ".shx", ".prj", ".cpg")
GIS_SUFFIXES = (*_LAYER_SUFFIXES, ".json", ".kmz")


def holds(path: Path) -> Literal["map", "cases"] | None:
    """Judges by its contents what a file holds. A map may come with tables, in its archive."""
    suffix = path.suffix.lower()
    with suppress(OSError, InputError, ValueError, RuntimeError, zipfile.BadZipFile):
        if suffix == ".gz" and path.stem.lower().endswith(_LAYER_SUFFIXES):
            return "map"
        if not path.is_file():
            return None
        if is_ascii_grid(Member(path)):
            return "map"
        with path.open("rb") as file:
            start = file.read(_BYTES_SNIFFED)
        if suffix in (".csv", ".tsv") and begins_as_places(loose_text(start)):
            return "map"
        if suffix == ".zip":
            if _ZIPPED_PART.match(start):
                return "map"  # Even if it is cut short.
            with zipfile.ZipFile(path) as archive:
                if any(
                    each.lower().endswith(_LAYER_SUFFIXES + SHAPEFILE_PARTS) for each in archive.namelist()
                ):
                    return "map"
    return file_holds(path)


def _members(path: Path) -> list[Member]:
    name = quoted(path.name)
    suffix = path.suffix.lower()
    if suffix in SHAPEFILE_PARTS:
        if shapes := Member(path).sidecar(".shp"):
            return [shapes]
        raise InputError(f"{name} is one part of a shapefile. Put {path.stem}.shp beside it, and open that.")
    if suffix not in (*ARCHIVE_SUFFIXES, ".kmz"):
        return [Member(path)]
    wanted = (*_LAYER_SUFFIXES, ".json", *SHAPEFILE_PARTS, ".tfw", ".msk", LOG_SUFFIX)
    files = unpacked(read_bytes(path, LARGEST_GIS_FILE), name, LARGEST_GIS_FILE, wanted)
    if "" in files and suffix == ".zip":
        raise InputError(f"{name} is not a zip archive, or is damaged. Download or pack it again.")
    alone = f"{path.stem}.kml" if suffix == ".kmz" else path.stem
    files = {Path(each.replace("\\", "/") or alone).as_posix(): content for each, content in files.items()}
    found = [each for each in files if each.lower().endswith(_LAYER_SUFFIXES)] or [
        each for each in files if each.lower().endswith(".json") or each == alone
    ]
    if not found:
        raise InputError(f"{name} holds parts of a shapefile, but no .shp. Pack all its files together.")
    return [Member(Path(each), files) for each in found]


def _layers_of(member: Member, report: Report) -> list[StoredLayer]:
    if reader := _READERS.get(member.path.suffix.lower()):
        return reader(member)
    is_grid = (member.archive is not None or member.path.is_file()) and is_ascii_grid(member)
    return ascii_grid_layers(member) if is_grid else json_layers(member, report)


@dataclass
class GisFile:
    name: str
    layers: dict[str, StoredLayer]
    _read: dict[tuple[str, str | None], GeoLayer | Raster] = field(default_factory=dict)

    @classmethod
    def open(cls, path: Path, report: Report = lambda share: None) -> "GisFile":
        """A TIFF that is only a picture has no layers."""
        found = [(member, layer) for member in _members(path) for layer in _layers_of(member, report)]
        uses = Counter(layer.title for _, layer in found)
        layers = {}
        for member, layer in found:
            folder = f"{member.path.as_posix()}/" if uses[layer.title] > 1 else ""
            layers[folder + layer.title] = layer
        return cls(quoted(path.name), layers)

    def titles_of(self, *kinds: str) -> list[str]:
        return [title for title, layer in self.layers.items() if layer.kind in kinds]

    def choose(self, title: str | None, notes: list[str]) -> str:
        """Gives the named layer, or else the only one that could be land."""
        if not self.layers:
            raise InputError(
                f"{self.name} holds no shapes, and no raster with a position. Choose another file."
            )
        if title is not None:
            if title not in self.layers:
                raise unknown_name("layer", title, self.layers)
            return title
        first, *others = self.titles_of("areas", "raster", "mixed") or self.layers
        if others:
            titles = ", ".join(map(quoted, list(self.layers)[:40]))
            raise Question(
                f"Which layer of {self.name} is the map?", f"Say which with --layer: {titles}.", "layer"
            )
        if len(self.layers) > 1:
            notes.append(f"Of {len(self.layers)} layers, {quoted(first)} is read.")
        return first

    def read(self, title: str, system: str | None, report: Report) -> GeoLayer | Raster:
        if (title, system) not in self._read:
            self._read[title, system] = self.layers[title].read(system, report)
        return self._read[title, system]
