"""Opens a user's map file of any kind, and makes a map of it."""

from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from epigui.engine.terrain import PLAIN_CELL_KILOMETRES
from epigui.errors import InputError, quoted
from epigui.files import pictures
from epigui.files.atlas.countries import with_country
from epigui.files.cases.archives import ARCHIVE_SUFFIXES, file_holds
from epigui.files.cases.reader import TABLE_SUFFIXES, CaseFile
from epigui.files.cases.sheet import Report, Sheet
from epigui.files.gis.ascii_grids import is_ascii_grid
from epigui.files.gis.assembly import MapAssembly
from epigui.files.gis.choices import MapChoices, MapFindings
from epigui.files.gis.folders import Member
from epigui.files.gis.json_layers import LARGEST_MAP_FILE
from epigui.files.gis.reader import GIS_SUFFIXES, TIFF_SUFFIXES, GisFile, holds
from epigui.files.gis.tables import check_is_not_a_table, place_layers
from epigui.files.presets import first_scenario
from epigui.files.text import encoding_remark, read_bytes
from epigui.geo.base import BaseMap
from epigui.geo.swatches import Swatches
from epigui.models.outbreak import disease_model

IMAGE_SUFFIXES = (".png", ".jpg", ".jpeg", ".gif", ".bmp", ".tif", ".tiff", ".webp")
UNREAD_GIS_SUFFIXES = (".osm", ".pbf", ".gpx", ".gml", ".dxf")
MAP_SUFFIXES = tuple(dict.fromkeys(GIS_SUFFIXES + IMAGE_SUFFIXES))
_USUAL_WIDTH = 25.0
_FOR_GIS_FILES = ("layer", "names", "roads", "people", "bounds", "crs", "surroundings")
_FOR_SOME_FILES = {"sheet": "a workbook of people or a grid", "values": "a GeoTIFF or an Esri ASCII grid"}


def _is_table(path: Path) -> bool:
    if path.suffix.lower() in TABLE_SUFFIXES:
        with suppress(OSError):  # The table's reader says what is wrong.
            if path.is_file() and is_ascii_grid(Member(path)):
                return False
        return file_holds(path) != "map"
    return path.suffix.lower() in ARCHIVE_SUFFIXES and holds(path) == "cases"


def _made_up_people(name: str, has_coordinates: bool) -> str:
    usual = first_scenario(disease_model().name).but(map=None).people
    cure = ", or give a table or a raster of people (--people)" if has_coordinates else ""
    return (
        f"{name} gives no people, so their number is made up: the model {disease_model().name} spreads "
        f"{usual:,} evenly over the land. Set the parameter people to the true number{cure}."
    )


@dataclass
class MapFile:
    """Opened once, and then made into a map with any choices."""

    path: Path
    content: GisFile | Swatches | Sheet
    warnings: list[str] = field(default_factory=list)
    sheets: dict[str, Sheet] = field(default_factory=dict)
    """Those of a table, by their titles."""
    _others: dict[Path, "MapFile"] = field(default_factory=dict)

    @classmethod
    def open(cls, path: Path, report: Report = lambda share: None) -> "MapFile":
        name = quoted(path.name)
        suffix = path.suffix.lower()
        if suffix in UNREAD_GIS_SUFFIXES:
            raise InputError(
                f"{name} is in a format that EpiGUI does not read. Export it as GeoJSON, for example with QGIS."
            )
        if _is_table(path):
            return cls._of_table(path, CaseFile.open(path, report=report))
        if suffix not in IMAGE_SUFFIXES:
            return cls(path, GisFile.open(path, report))
        notes = []
        if suffix in TIFF_SUFFIXES:
            if (file := GisFile.open(path, report)).layers:
                return cls(path, file)
            notes.append(
                f"{name} is in colour, or has no position, so it is read as a picture and not as people."
            )
        return cls(path, Swatches.of(pictures.read_pixels(read_bytes(path, LARGEST_MAP_FILE), name)), notes)

    @classmethod
    def _of_table(cls, path: Path, table: CaseFile) -> "MapFile":
        notes = list(table.unread)
        if table.guessed_encoding:
            notes.append(encoding_remark(table.guessed_encoding, table.name))
        if not table.sheets:
            raise InputError(f"{table.name} has no sheet of cells. Choose another file.")
        if layers := place_layers(table.sheets, table.name):
            return cls(path, GisFile(table.name, layers), notes, table.sheets)
        # A workbook may begin with a sheet of notes.
        fullest = max(table.sheets.values(), key=lambda sheet: np.count_nonzero(sheet.codes))
        return cls(path, fullest, notes, table.sheets)

    def as_addition(self, notes: list[str]) -> object:
        """Gives what it offers to another map, as its roads or people."""
        notes += self.warnings
        return self.sheets or self.content

    def read(
        self, choices: MapChoices, findings: MapFindings, report: Report = lambda share: None
    ) -> BaseMap:
        """Makes the map. `findings` gets every warning about it, for Python, the command line and the window."""
        source = self._map(choices, findings, report)
        for option, kind in _FOR_SOME_FILES.items():
            if getattr(choices, option) is not None and option not in findings.offered:
                raise InputError(f"--{option} is for {kind}. Leave it out.")
        if not source.has_people:
            findings.notes.append(_made_up_people(quoted(self.path.name), source.extent is not None))
        return source

    def _grid(self, usual: Sheet, choices: MapChoices, findings: MapFindings) -> BaseMap:
        name = quoted(self.path.name)
        title = choices.sheet or next(key for key, each in self.sheets.items() if each is usual)
        findings.offer_sheets(self.sheets, choices.sheet)
        findings.take_sheet(title)
        check_is_not_a_table(self.sheets[title], name)
        people = pictures.read_population(self.sheets[title], name, choices.decimal, findings.notes)
        width = people.shape[1] * PLAIN_CELL_KILOMETRES if choices.width is None else choices.width
        return pictures.population_map(self.path.stem, width, people)

    def _map(self, choices: MapChoices, findings: MapFindings, report: Report) -> BaseMap:
        content = self.content
        title = self.path.stem.removesuffix(".topo")
        notes = findings.notes
        notes += self.warnings
        if choices.decimal not in (None, "point", "comma"):
            raise InputError("--decimal must be point or comma. Give one of them.")

        def open_other(path: Path) -> object:
            if path not in self._others:
                self._others[path] = MapFile.open(path, report)
            return self._others[path].as_addition(notes)

        if isinstance(content, GisFile):
            return with_country(MapAssembly(choices, findings, open_other, report).build(content, title))
        for option in _FOR_GIS_FILES:
            if getattr(choices, option) is not None:
                raise InputError(
                    f"{quoted(self.path.name)} has no coordinates, which --{option} needs. Leave it out."
                )
        if isinstance(content, Sheet):
            return self._grid(content, choices, findings)
        roles = None if choices.backdrop else choices.roles or content.guessed_roles()
        if roles and content.barriers and roles == content.guessed_roles():
            notes.append("It looks like a floor plan, so people are between its lines. Give its true width.")
        elif roles and not choices.roles:
            sea = ", ".join(colour for colour, role in zip(content.colours, roles, strict=True) if not role)
            notes.append(
                f"The colours taken as sea are: {sea or 'none'}. To choose, import the map in the "
                f"window or use epigui map."
            )
        return content.to_map(title, _USUAL_WIDTH if choices.width is None else choices.width, roles)
