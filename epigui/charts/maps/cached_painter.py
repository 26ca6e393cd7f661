"""Coasts and names are slow to draw and seldom change, so what draws many frames keeps them as pictures."""

from collections.abc import Callable

from PySide6.QtGui import QImage, QPainter

from epigui.charts.maps.map_painter import MapPainter

_Paint = Callable[[MapPainter, QPainter], None]


class CachedMapPainter:
    def __init__(self) -> None:
        self._kept: dict[_Paint, tuple[object, QImage]] = {}

    def paint(self, painter: QPainter, map_painter: MapPainter, scale: float) -> None:
        """As `MapPainter.paint`. `scale` is device pixels for each unit."""
        self.paint_ground(painter, map_painter, scale)
        map_painter.paint_cells(painter)
        self.paint_overlays(painter, map_painter, scale)

    def paint_ground(self, painter: QPainter, map_painter: MapPainter, scale: float) -> None:
        snapshot = map_painter.snapshot
        is_shaded = map_painter.people is not None
        people = (snapshot.terrain, snapshot.scenario.people, snapshot.reduction) if is_shaded else None
        picture = self._picture(map_painter, scale, MapPainter.paint_ground, people)
        painter.drawImage(map_painter.area.topLeft(), picture)

    def paint_districts(self, painter: QPainter, map_painter: MapPainter, scale: float) -> None:
        """For a view that draws the cells itself."""
        snapshot = map_painter.snapshot
        if map_painter.fills_districts and snapshot.district_codes is not None:
            content = snapshot.district_codes.tobytes(), snapshot.layer.swatches
            picture = self._picture(map_painter, scale, MapPainter.paint_cells, content)
            painter.drawImage(map_painter.area.topLeft(), picture)

    def paint_overlays(self, painter: QPainter, map_painter: MapPainter, scale: float) -> None:
        snapshot = map_painter.snapshot
        lines = snapshot.terrain, snapshot.reduction, map_painter.shades_districts
        overlays: dict[_Paint, object] = {MapPainter.paint_lines: lines}
        if snapshot.outlines:
            zones = [(marking, segments.tobytes()) for marking, segments in snapshot.outlines]
            overlays[MapPainter.paint_zones] = zones, snapshot.scenario.shape
        overlays[MapPainter.paint_labels] = snapshot.scenario.probes, map_painter.credited
        for paint, content in overlays.items():
            painter.drawImage(map_painter.area.topLeft(), self._picture(map_painter, scale, paint, content))
            if paint is MapPainter.paint_lines:
                map_painter.paint_rings(painter)

    def _picture(
        self, map_painter: MapPainter, scale: float, paint: _Paint, content: object = None
    ) -> QImage:
        """Return what `paint` draws, which is drawn again only if the view or its `content` has changed."""
        area = map_painter.area
        key = map_painter.theme, area, map_painter.grid, scale, map_painter.snapshot.scenario.map, content
        if paint not in self._kept or self._kept[paint][0] != key:
            image = QImage((area.size() * scale).toSize(), QImage.Format.Format_ARGB32_Premultiplied)
            image.setDevicePixelRatio(scale)
            image.fill(0)
            with QPainter(image) as painter:
                painter.translate(-area.topLeft())
                paint(map_painter, painter)
            self._kept[paint] = key, image
        return self._kept[paint][1]
