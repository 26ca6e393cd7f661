"""`epigui cases`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument

from epigui.cli.console import warn
from epigui.cli.options.cases import By, CaseOptions, Matches, district_option
from epigui.cli.options.declaring import grouped
from epigui.errors import InputError
from epigui.files.tables import write_tables


@grouped
def cases(
    file: Annotated[
        Path, Argument(help="Give a CSV or TSV file, a workbook or JSON records. It may be in a zip or gzip.")
    ],
    reading: CaseOptions,
    by: By = None,
    map_file: Annotated[
        str | None, district_option("PLACE", "Match the file's places to the districts of this map.", "--map")
    ] = None,
    matches: Matches = None,
) -> None:
    """Print a file of reported cases as EpiGUI reads it, so that you can check it before a fit.

    The columns are date, new and cumulative. With --by, the district comes first. If the file is ambiguous,
    EpiGUI says which option settles it.
    """
    if by is None:
        if map_file or matches:
            raise InputError(
                "--map and --match are for counts by district. Name the column of places with --by."
            )
        write_tables(sys.stdout, [reading.read(file).table])
        return
    source = None
    if map_file is not None:
        from epigui.files.maps import load_map

        source = load_map(map_file, warn=warn)
    write_tables(sys.stdout, [reading.read_by(file, by, source, matches).table])
