"""Writes maps in two GIS formats, and imports them."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import shapely
from PySide6.QtWidgets import QDialog

from epigui.geo.gdal import confined_rasterio
from epigui.gui.dialogs.map_dialog import MapDialog
from epigui.gui.main_window import MainWindow
from epigui.gui.self_test.driving import answering_dialogs, check, click, open_source, wait_until

_MAP_SYSTEM = "EPSG:27700"
"""Britain's grid, in metres. To read it takes PROJ's database, which a package could have left out."""
_MAP_WEST = 440_000
_MAP_NORTH = 290_000
_MAP_SIDE = 20_000
_MAP_PEOPLE = 80_000


def _accept_map(dialog: QDialog) -> None:
    if isinstance(dialog, MapDialog):
        click(dialog.accept_button)


def _write_geotiff(path: Path) -> None:
    pixels = 20
    metres = _MAP_SIDE / pixels
    with (
        confined_rasterio() as rasterio,
        rasterio.open(
            path,
            mode="w",
            driver="GTiff",
            width=pixels,
            height=pixels,
            count=1,
            dtype="float32",
            crs=_MAP_SYSTEM,
            transform=rasterio.Affine(metres, 0, _MAP_WEST, 0, -metres, _MAP_NORTH),
            compress="deflate",
        ) as file,
    ):
        file.write(np.full((pixels, pixels), _MAP_PEOPLE / pixels**2, np.float32), 1)


def _write_geopackage(path: Path) -> None:
    import pyogrio.raw

    district = shapely.box(_MAP_WEST, _MAP_NORTH - _MAP_SIDE, _MAP_WEST + _MAP_SIDE, _MAP_NORTH)
    pyogrio.raw.write(
        str(path),
        geometry=shapely.to_wkb([district]),
        field_data=[np.array([_MAP_PEOPLE])],
        fields=["population"],
        driver="GPKG",
        geometry_type="Polygon",
        crs=_MAP_SYSTEM,
    )


def _try_map(window: MainWindow, path: Path, write: Callable[[Path], None]) -> None:
    """Write a square of known size and people, import it, and check both."""
    editor = window.editor
    open_source(window, "city", path.parent)
    write(path)
    before = editor.scenario.map
    with answering_dialogs(window, _accept_map):
        window.take(path)
        wait_until(window, lambda: editor.scenario.map != before, f"importing {path.name}")
    wait_until(window, lambda: window.player.idle, f"showing {path.name}")
    scenario = editor.scenario
    assert scenario.map is not None
    check(np.isclose(scenario.people, _MAP_PEOPLE, rtol=0.001), f"{path.name} gave {scenario.people} people")
    # A map has a margin around its districts.
    sides = np.array(scenario.map.kilometres) * 1000 / _MAP_SIDE
    check(np.all((sides > 0.99) & (sides < 1.25)), f"{path.name} is {scenario.map.kilometres} km")


def try_maps(window: MainWindow, folder: Path) -> str:
    _try_map(window, folder / "people.tif", _write_geotiff)
    _try_map(window, folder / "district.gpkg", _write_geopackage)
    return "maps: imported a GeoTIFF and a GeoPackage, with their size and people"
