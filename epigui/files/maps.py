"""Finds the map that a name or a path stands for: in the atlas, among those that ship, or in a file."""

import logging
from collections.abc import Callable, Sequence
from pathlib import Path

from epigui.errors import InputError
from epigui.files.atlas.gazetteer import AtlasPlace
from epigui.files.atlas.place_maps import caveats_of, map_of_place, names_a_place
from epigui.files.atlas.search import find_place
from epigui.files.embedded_maps import bundled_map, bundled_names
from epigui.files.gis.assembly import MapAssembly
from epigui.files.gis.choices import MapChoices, MapFindings, read_bounds
from epigui.files.map_files import (
    MapFile,
)
from epigui.geo.base import BaseMap
from epigui.geo.vector import VectorMap


def log_warning(text: str) -> None:
    """Prints on standard error, unless the program has set logging up otherwise."""
    logging.getLogger("epigui").warning(text)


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
