"""`epigui diseases` and `epigui places`, which look up what EpiGUI ships."""

import csv
import sys
from typing import Annotated

from typer import Argument, Option

from epigui.files.atlas.search import no_such_place, search_places
from epigui.files.diseases import all_diseases, load_disease
from epigui.files.json_text import format_json


def diseases(
    name: Annotated[
        str | None, Argument(help="Name one, to print its disease file with its values and their sources.")
    ] = None,
) -> None:
    """List the built-in diseases, which --disease can name."""
    if name is not None:
        print(format_json(load_disease(name).content()))
        return
    width = max(map(len, all_diseases()))
    for key, disease in all_diseases().items():
        print(f"{key:<{width}}  {disease.title}")


def places(
    text: Annotated[
        list[str],
        Argument(
            metavar="PLACE", help='Name a town, region or country, such as Lagos, Texas or "Córdoba, Spain".'
        ),
    ],
    most: Annotated[
        int, Option("--most", metavar="N", min=1, max=1000, help="Print at most this many matches.")
    ] = 10,
) -> None:
    """Find a town, region or country in the built-in atlas, so that --map can name it.

    It prints the matches as CSV, the best one first.
    """
    found = search_places(" ".join(text), most)
    if not found:
        raise no_such_place(" ".join(text))
    table = csv.writer(sys.stdout, lineterminator="\n")
    table.writerow(["name", "country", "longitude", "latitude", "people", "kind"])
    for each in found:
        name = f"{each.name}, {each.province}" if each.kind == "region" and each.province else each.name
        table.writerow([name, each.country, each.longitude, each.latitude, each.people, each.kind])
