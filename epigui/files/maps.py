"""Map files: those that ship with EpiGUI, and the user's own."""

import logging
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from epigui.engine.events import Change, Event, Seed
from epigui.engine.events.intervention import Intervention
from epigui.engine.preflight import check_memory
from epigui.engine.scenario import Scenario
from epigui.engine.terrain import PLAIN_CELL_KILOMETRES, Map
from epigui.errors import InputError, quoted
from epigui.files import pictures
from epigui.files.atlas.countries import with_country
from epigui.files.atlas.gazetteer import AtlasPlace
from epigui.files.atlas.place_maps import caveats_of, map_of_place, names_a_place
from epigui.files.atlas.search import find_place
from epigui.files.cases.archives import ARCHIVE_SUFFIXES, file_holds
from epigui.files.cases.reader import TABLE_SUFFIXES, CaseFile
from epigui.files.cases.sheet import Report, Sheet
from epigui.files.embedded_maps import bundled_map, bundled_names
from epigui.files.gis.ascii_grids import is_ascii_grid
from epigui.files.gis.assembly import MapAssembly
from epigui.files.gis.choices import MapChoices, MapFindings, read_bounds
from epigui.files.gis.folders import Member
from epigui.files.gis.json_layers import LARGEST_MAP_FILE
from epigui.files.gis.reader import GIS_SUFFIXES, TIFF_SUFFIXES, GisFile, holds
from epigui.files.gis.tables import check_is_not_a_table, place_layers
from epigui.files.presets import first_scenario, without_preset_words
from epigui.files.text import encoding_remark, read_bytes
from epigui.geo.base import BaseMap
from epigui.geo.swatches import Swatches
from epigui.geo.vector import VectorMap
from epigui.models.outbreak import disease_model

IMAGE_SUFFIXES = (".png", ".jpg", ".jpeg", ".gif", ".bmp", ".tif", ".tiff", ".webp")
UNREAD_GIS_SUFFIXES = (".osm", ".pbf", ".gpx", ".gml", ".dxf")
MAP_SUFFIXES = tuple(dict.fromkeys(GIS_SUFFIXES + IMAGE_SUFFIXES))
USUAL_CELLS = 120 * 120
_USUAL_WIDTH = 25.0
_FOR_GIS_FILES = ("layer", "names", "roads", "people", "bounds", "crs", "surroundings")
_FOR_SOME_FILES = {"sheet": "a workbook of people or a grid", "values": "a GeoTIFF or an Esri ASCII grid"}


def log_warning(text: str) -> None:
    """Prints on standard error, unless the program has set logging up otherwise."""
    logging.getLogger("epigui").warning(text)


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


def _atlas_map(place: AtlasPlace, choices: MapChoices, findings: MapFindings) -> VectorMap:
    """Makes the map of a place, with the user's own frame, roads and people."""
    notes = findings.notes
    for option in ("population", "layer", "names", "crs", "surroundings", "sheet"):
        if getattr(choices, option) is not None:
            raise InputError(
                f"{place.name} comes from the atlas, and --{option} is for a map file. Leave it out. "
                "To set the number of people, use the parameter people."
            )
    source = map_of_place(place, None if choices.bounds is None else read_bounds(choices.bounds))
    if choices.people or choices.roads:
        assembly = MapAssembly(choices, findings, lambda other: MapFile.open(other).as_addition(notes))
        source = assembly.added_to(source)
    if source.estimated and not source.has_people:
        notes.append(
            f"The atlas does not know how many live in {place.name}. Give their number as the parameter people."
        )
    elif source.estimated:
        notes.append(
            f"The people of {place.name} are an estimate for 2023, from the totals of regions and towns."
        )
    notes += caveats_of(place, source.extent)
    return source


def load_map(
    source: str | Path,
    population: str | None = None,
    warn: Callable[[str], None] = log_warning,
    *,
    layer: str | None = None,
    names: str | None = None,
    roads: str | Path | None = None,
    people: str | Path | None = None,
    bounds: str | Sequence[float] | None = None,
    crs: str | None = None,
    decimal: str | None = None,
    surroundings: str | None = None,
    sheet: str | None = None,
    values: str | None = None,
) -> BaseMap:
    """A map, for `scenario.with_map(...)`.

    source: a town, region or country, as "Córdoba, Spain"; a map that ships with EpiGUI; or a file:
        a GIS file, a table of places, a picture, or a grid of population.
    population: the property or column that holds it, "atlas" or "none". It is usually found unasked.
    warn: is given each remark on how the file was read. Without it, they go to the logger "epigui".
    layer, names: which layer to read, and which property holds the districts' names.
    roads: a file of lines to add.
    people: a raster of population, or a table with a row for each district.
    bounds: west, south, east and north, in degrees, of the part to keep.
    crs: the file's coordinate system, such as "EPSG:27700", if it does not say.
    decimal: "point" or "comma", for numbers saved as text.
    surroundings: "atlas", "land" or "sea": what lies around the districts.
    sheet: which sheet of a workbook holds the people.
    values: "counts" or "density": whether a raster gives each pixel's people, or people per km².

    >>> epigui.load_map("abu-dhabi").name
    'Abu Dhabi'
    """
    path = Path(source)
    if str(source) in bundled_names() and not path.is_file():
        return bundled_map(str(source))
    choices = MapChoices(
        population,
        decimal=decimal,
        layer=layer,
        names=names,
        roads=Path(roads) if roads else None,
        people=Path(people) if people else None,
        bounds=bounds,
        crs=crs,
        surroundings=surroundings,
        sheet=sheet,
        values=values,
    )
    findings = MapFindings()
    if isinstance(source, str) and names_a_place(source):
        found: BaseMap = _atlas_map(find_place(source, warn, tuple(bundled_names())), choices, findings)
    else:
        found = MapFile.open(path).read(choices, findings)
    for note in findings.notes:
        warn(note)
    return found


def on_map(scenario: Scenario, source: Map | None) -> Scenario:
    """The scenario on another map, with about as many cells as before."""
    if source == scenario.map:
        return scenario.with_map(source)
    if scenario.map and scenario.title == scenario.map.name:
        scenario = scenario.but(title="")
    return without_preset_words(scenario.with_map(source))


def with_country_found(scenario: Scenario) -> Scenario:
    """Gives the scenario with the defaults of its map's country. Maps in projects of formats 1 and 2 name none."""
    if isinstance(scenario.map, VectorMap):
        return scenario.with_map(with_country(scenario.map))
    return scenario


def use_of_people(scenario: Scenario) -> str | None:
    """What becomes of the map's people, if they are not simply the scenario's."""
    terrain = scenario.terrain()
    model = scenario.model
    found = f"The map's {terrain.people:,} people"
    if scenario.map and scenario.map.estimated:
        found = "The map's estimated people"
    if not terrain.people or (model.seeds_have_people and scenario.people == terrain.people):
        return None
    if model.disease and not dict(scenario.parameters)["people"]:
        return (
            f"Only the {scenario.people:,} people at risk are simulated, {100 * model.disease.at_risk:.3g} % of the "
            "map's. To change that, set the parameter people."
        )
    if model.seeds_have_people:
        return f"{found} are scaled to {scenario.people:,}, as the parameter people asks. Set it to 0 to keep them."
    is_weighted = model.settings_for(terrain) != model.settings_for(replace(terrain, density=None))
    use = (
        "are only weights: they say where this model's own people live"
        if is_weighted
        else "are not used: this model's cells are all alike"
    )
    return f"{found} {use}. To simulate them all, use the model city."


def _suits_any_place(event: Event) -> bool:
    if isinstance(event, Intervention):
        return event.is_everywhere
    return isinstance(event, Change) or (isinstance(event, Seed) and event.initial)


def interventions_left_behind(scenario: Scenario) -> list[str]:
    """Names those that `moved_to` leaves out, because they cover districts or a shape of the old place."""
    interventions = (each for each in scenario.events if isinstance(each, Intervention))
    return [quoted(each.label) for each in interventions if not _suits_any_place(each)]


def moved_to(scenario: Scenario, source: Map, shape: tuple[int, int]) -> Scenario:
    """A fresh start on an imported map: the rates stay, and what belonged to the old place goes."""
    kept = tuple(filter(_suits_any_place, scenario.events))
    cases = None if scenario.cases and scenario.cases.credit else scenario.cases
    moved = (
        scenario.but(events=kept)
        .with_map(source)
        .but(
            rows=shape[0],
            columns=shape[1],
            probes=(),
            cases=cases,
            title=source.name,
            description="",
        )
    )
    check_memory(moved)
    return moved.with_parameters(**scenario.model.settings_for(moved.terrain()))
