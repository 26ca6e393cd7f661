"""`epigui map`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from epigui.cli.console import progress, warn
from epigui.cli.options.declaring import general_option, options_under
from epigui.cli.options.saving import Overwrite, SaveTarget
from epigui.cli.options.scenario import grid_size
from epigui.engine.preflight import checked_terrain
from epigui.engine.project import Project
from epigui.errors import InputError
from epigui.files.atomic import check_writable
from epigui.files.gis.choices import MapChoices, MapFindings
from epigui.files.map_files import MapFile
from epigui.files.placing import USUAL_CELLS, interventions_left_behind, moved_to, use_of_people
from epigui.files.presets import DEFAULT_PRESET, open_source
from epigui.geo.picture import LAND, ROAD, SEA
from epigui.geo.swatches import Swatches
from epigui.models.place_remarks import place_remarks

_gis = options_under("For a GIS file or a table")
_picture = options_under("For a picture")


def import_map(
    file: Annotated[
        Path, Argument(help="Give a GIS file, a table of places, a picture, or a CSV grid of population.")
    ],
    save: Annotated[Path, general_option("FILE", "Write the project to this file.")],
    like: Annotated[
        str, general_option("SOURCE", "Take the model and its parameters from this preset or project.")
    ] = DEFAULT_PRESET,
    population: Annotated[
        str | None,
        _gis(
            "PROPERTY",
            "Read the population from this property or column. With atlas, estimate it from the built-in "
            "atlas. With none, read no population.",
        ),
    ] = None,
    names: Annotated[
        str | None, _gis("PROPERTY", "Read the districts' names from this property or column.")
    ] = None,
    layer: Annotated[str | None, _gis("NAME", "Read this layer of the file.")] = None,
    roads: Annotated[Path | None, _gis("FILE", "Add the lines in this GIS file as roads.")] = None,
    people: Annotated[
        Path | None, _gis("FILE", "Read the population from this raster, or from this table of districts.")
    ] = None,
    bounds: Annotated[
        str | None, _gis("W,S,E,N", "Keep only the part within these longitudes and latitudes.")
    ] = None,
    crs: Annotated[
        str | None, _gis("EPSG:N", "Give the coordinate system, if the file does not name it.")
    ] = None,
    surroundings: Annotated[
        str | None, _gis("atlas|land|sea", "Say what lies around the districts, or take it from the atlas.")
    ] = None,
    land: Annotated[list[str] | None, _picture("#RRGGBB", "Take this colour as land.")] = None,
    road: Annotated[list[str] | None, _picture("#RRGGBB", "Take this colour as road.")] = None,
    backdrop: Annotated[
        bool, _picture(None, "Show the picture behind the cells, and take all of it as land.", "--backdrop")
    ] = False,
    width: Annotated[
        float | None, general_option("KM", "Give the width of a picture or a CSV grid, in kilometres.")
    ] = None,
    decimal: Annotated[str | None, _gis("point|comma", "Say which decimal mark the numbers use.")] = None,
    sheet: Annotated[str | None, _gis("NAME", "Read the population from this sheet of a workbook.")] = None,
    values: Annotated[
        str | None, _gis("counts|density", "Say whether a raster holds people per pixel or people per km².")
    ] = None,
    size: Annotated[
        str | None, general_option("N|ROWSxCOLS", "Use a grid of this many rows and columns.")
    ] = None,
    overwrite: Overwrite = False,
) -> None:
    """Read your own map, and save a project that runs on it."""
    check_writable(save, "project")
    with progress("Reading") as report:
        opened = MapFile.open(file, report)
    roles = None
    if land or road:
        if not isinstance(opened.content, Swatches):
            raise InputError("--land and --road are for a picture. Leave them out.")
        roles = [SEA] * len(opened.content.colours) if land else opened.content.guessed_roles()
        for role, colours in ((LAND, land), (ROAD, road)):
            for colour in colours or ():
                roles[opened.content.index_of(colour)] = role
    choices = MapChoices(
        population=population,
        width=width,
        roles=roles,
        backdrop=backdrop,
        decimal=decimal,
        layer=layer,
        names=names,
        roads=roads,
        people=people,
        bounds=bounds,
        crs=crs,
        surroundings=surroundings,
        sheet=sheet,
        values=values,
    )
    findings = MapFindings()
    with progress("Reading") as report:
        source = opened.read(choices, findings, report)
    shape = source.grid_for(USUAL_CELLS) if size is None else grid_size(size)
    before = open_source(like).project.scenario
    scenario = moved_to(before, source, shape)
    for name in interventions_left_behind(before):
        warn(f"{name} covers a part of the old map, so it is left out.")
    terrain = checked_terrain(scenario)
    for remark in filter(None, [*findings.notes, use_of_people(scenario), *place_remarks(scenario)]):
        warn(remark)
    project = Project.of(scenario)
    check_writable(save, "project")  # Again, now that the inputs are known.
    SaveTarget(save, project, None, overwrite).write(project)
    print(
        f"{source.name}: {shape[0]} × {shape[1]} cells of {terrain.cell_kilometres[1]:.3g} km, "
        f"{terrain.open_count:,} of them land" + (f"; {terrain.people:,} people" if terrain.people else "")
    )
