"""Fills a map's districts along their true borders, where cells would be too coarse."""

from functools import lru_cache

import shapely
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QPainter, QPainterPath, QTransform

from epigui.charts.maps.map_paths import rings_path
from epigui.charts.theme import Theme
from epigui.engine.display import blend
from epigui.engine.terrain import Map
from epigui.experiments.snapshots import Snapshot
from epigui.geo.landmasses import rings_of
from epigui.geo.vector import VectorMap


@lru_cache(maxsize=2)
def _district_paths(source: Map | None) -> list[tuple[int, QPainterPath]]:
    """Each district's number and shape, the largest first. There are none if the districts are points."""
    if not isinstance(source, VectorMap):
        return []
    areas = shapely.transform([each.geometry for each in source.district_features], source.extent.to_map)
    numbered = sorted(enumerate(areas), key=lambda each: -each[1].area)
    return [(number, rings_path(rings_of([area]))) for number, area in numbered if area.area]


def fills_districts(snapshot: Snapshot) -> bool:
    return snapshot.district_codes is not None and bool(_district_paths(snapshot.scenario.map))


def district_at(source: Map | None, point: tuple[float, float]) -> str | None:
    """By its true borders, for a position on the map."""
    inside = (number for number, path in reversed(_district_paths(source)) if path.contains(QPointF(*point)))
    return next((source.district_names[number] for number in inside if source), None)


def paint_districts(
    painter: QPainter, snapshot: Snapshot, to_canvas: QTransform, table: list[int], theme: Theme
) -> None:
    """Each colour is blended with the land's beforehand, so that a district within another hides it."""
    assert snapshot.district_codes is not None
    codes = snapshot.district_codes.tolist()
    colours = {}
    for code in set(codes):
        colour = QColor.fromRgba(table[code])
        colours[code] = QColor(blend((theme.land, colour.name()), colour.alphaF()))
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setTransform(to_canvas, True)
    for number, path in _district_paths(snapshot.scenario.map):
        painter.fillPath(path, colours[codes[number]])
    painter.restore()
