"""Gathers the licences of everything that the package holds."""

import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib.metadata import distributions
from pathlib import Path

from wheel_terms import INDEX, TEXTS, read_text, terms_of, texts_needed

HERE = Path(__file__).parent
_INTRODUCTION = """EpiGUI holds work by others, under the terms below.

Qt and PySide (Qt for Python) are © The Qt Company and others, and are used unchanged under the GNU
Lesser General Public License, version 3. They are the separate libraries in the PySide6 and shiboken6
folders, which you may replace with your own builds. Their source, with the terms of the parts that Qt
itself takes from others, is at https://code.qt.io.

The coast and parts of the roads of Abu Dhabi are © OpenStreetMap contributors, under the Open Database
License (ODbL): https://www.openstreetmap.org/copyright. The derived data, under the same licence, is the
file epigui/resources/maps/abu-dhabi.geojson.

Coordinate systems come with PROJ, in rasterio and pyogrio, and include the EPSG Geodetic Parameter Dataset,
which is owned by the International Association of Oil & Gas Producers. Its terms are at
https://epsg.org/terms-of-use.html.

GEOS and libiconv (LGPL 2.1), and SpatiaLite and FreeXL (MPL 1.1), are used as the wheels of shapely, rasterio
and pyogrio hold them. Their entries below say where their source is. You may replace those wheels' libraries
with your own builds.

The atlas, in epigui/resources/atlas, derives from OpenStreetMap (© OpenStreetMap contributors, ODbL),
GeoNames (CC BY 4.0), GSHHG (LGPL, version 3 or later), Natural Earth and the US Census Bureau (public domain),
WorldPop, geoBoundaries and Johns Hopkins CSSE (CC BY 4.0), the United Nations and its OCHA (CC BY 3.0 IGO),
Debian's iso-codes (LGPL, version 2.1 or later) and Unicode CLDR (Unicode License).
The README there says what was taken from each, and how it was changed.

The tables in epigui/resources/people derive from the United Nations' World Population Prospects 2024 (CC BY 3.0
IGO), the contact matrices of Prem, Cook and Jit 2017 by way of the R package contactdata (MIT), and the World
Bank's World Development Indicators (CC BY 4.0). The README there says what was taken from each, and the
licences' texts lie beside it.

The icons are Material Design Icons. They come with QtAwesome, whose other fonts are included too."""


def _python_packages(sources: set[Path]) -> Iterator[tuple[str, str]]:
    """Give the terms of each wheel that has files among the sources, and then the texts that they lack."""
    users = {name: ["Python or its packages"] for name in INDEX["packages"]["python"]}
    for package in sorted(distributions(), key=lambda each: each.name.lower()):
        files = [each for each in package.files or () if Path(str(each.locate())) in sources]
        if files and package.name != "epigui":
            yield f"{package.name} {package.version}", terms_of(package)
            for name in texts_needed(package, files):
                users.setdefault(name, []).append(package.name)
    for name in sorted(users, key=str.lower):
        yield name, f"It comes with {', '.join(users[name])}.\n\n{read_text(TEXTS[name])}"


def _debian_packages(sources: set[Path]) -> Iterator[tuple[str, str]]:
    patterns = [f"*/{each.name}" for each in sources if re.match("(/usr)?/lib(64)?/(?!python)", str(each))]
    if patterns and shutil.which("dpkg-query"):
        found = subprocess.run(
            ["dpkg-query", "--search", *patterns], capture_output=True, text=True, check=False
        )
        for name in sorted({line.partition(":")[0] for line in found.stdout.splitlines()}):
            if (terms := Path("/usr/share/doc", name, "copyright")).exists():
                yield name, read_text(terms)


def notices(files: Iterable[str]) -> str:
    """`files` are the paths from which the package's contents were taken."""
    sources = set(map(Path, files))
    python = (Path(folder, "LICENSE.txt") for folder in (sysconfig.get_path("stdlib"), sys.base_prefix))
    sections = [
        ("Third-party notices", _INTRODUCTION),
        ("Reported cases", read_text(HERE.parent / "resources" / "outbreaks" / "README.md")),
        (f"Python {sys.version.split()[0]}", read_text(next(path for path in python if path.exists()))),
        *_python_packages(sources),
        *_debian_packages(sources),
    ]
    return "\n\n".join(f"{title}\n{'=' * 100}\n\n{text.strip()}\n" for title, text in sections)
