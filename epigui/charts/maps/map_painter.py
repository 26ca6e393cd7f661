"""Paints a snapshot. The map view has it paint all but the cells.

`area` is the part of the canvas to fill, and `grid` is where the whole grid lies on that canvas.
"""

import math
from functools import lru_cache

import numpy as np
from pyqtgraph.functions import ndarray_to_qimage
from PySide6.QtCore import QLineF, QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import (
    QColor,
    QFontMetricsF,
    QImage,
    QPaintEngine,
    QPainter,
    QPainterPath,
    QPen,
    QTransform,
)

from epigui.arrays import Array
from epigui.charts.legend import Entry
from epigui.charts.maps import map_labels, map_paths
from epigui.charts.maps.district_fills import fills_districts, paint_districts
from epigui.charts.maps.people_shading import fullest_colour, people_ramp, people_shades
from epigui.charts.theme import Theme, font, translucent
from epigui.charts.wording import ESTIMATED
from epigui.engine.display import QUIET_CODE, RAMP_CODES, Layer, Ramp, blend
from epigui.engine.district_cases import DISTRICT_LAYER
from epigui.experiments.snapshots import Snapshot, reduce_by_priority
from epigui.geo.base import BaseMap
from epigui.geo.picture import PictureMap

_OPACITY_OVER_MAP = 0.8
_SMALLEST_RULED_CELL = 9
_SHARP_PIXELS = 1600
_SHARP_PIXELS_A_UNIT = 5
_MAX_RINGS = 20
_RING_RADIUS = 9


def fitted(area: QRectF, aspect: float) -> QRectF:
    width = min(area.width(), area.height() * aspect)
    return QRectF(
        area.center().x() - width / 2, area.center().y() - width / aspect / 2, width, width / aspect
    )


def placement(grid: QRectF) -> QTransform:
    """From map positions to the canvas."""
    return QTransform(grid.width(), 0, 0, grid.height(), grid.left(), grid.top())


@lru_cache(maxsize=32)
def colour_table(layer: Layer, theme: Theme, over_map: bool) -> list[int]:
    """Return the colour of each of the 256 codes, as 0xAARRGGBB."""
    colours = {}
    if layer.ramp:
        for index, code in enumerate(RAMP_CODES):
            colours[code] = blend(layer.ramp.colours, index / (len(RAMP_CODES) - 1))
    colours |= {swatch.code: swatch.colour for swatch in layer.swatches}
    table = [0] * 256
    for code, colour in colours.items():
        table[code] = translucent(colour, _OPACITY_OVER_MAP if over_map else 1).rgba()
    table[QUIET_CODE] = 0
    return table


@lru_cache(maxsize=2)
def _ground_image(source: PictureMap, theme: Theme) -> QImage:
    pixels = source.backdrop
    if pixels is None:
        colours = np.array(
            [list(bytes.fromhex(each[1:])) for each in (theme.sea, theme.land, theme.road)], np.uint8
        )
        pixels = colours[source.roles]
    image: QImage = ndarray_to_qimage(np.ascontiguousarray(pixels), QImage.Format.Format_RGB888)
    return image.copy()


def _coloured(codes: Array, table: list[int]) -> QImage:
    image: QImage = ndarray_to_qimage(np.ascontiguousarray(codes), QImage.Format.Format_Indexed8)
    image.setColorTable(table)
    return image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)


@lru_cache(maxsize=2)
def _land_image(source: BaseMap, theme: Theme) -> QImage:
    assert source.land_pixels is not None
    return _coloured(source.land_pixels[0].view(np.uint8), [0, QColor(theme.land).rgba()])


def legend_entries(snapshot: Snapshot, theme: Theme) -> list[Entry | Ramp]:
    quiet = theme.land if snapshot.scenario.map else theme.quiet
    layer = snapshot.layer
    terrain = snapshot.terrain
    # The land shows through the cells, so it shows through their legend too.
    opacity = _OPACITY_OVER_MAP if snapshot.scenario.map else 1
    entries: list[Entry | Ramp] = [
        Entry(swatch.label, quiet if swatch.code == QUIET_CODE else blend((quiet, swatch.colour), opacity))
        for swatch in layer.swatches
    ]
    if people_shades(snapshot) is not None:
        # A cell with no case is no longer of one colour.
        entries = [people_ramp(quiet, theme)]
    if layer.ramp:
        entries.append(layer.ramp)
    markings = {marking for marking, segments in snapshot.outlines if len(segments)}
    optional = (
        (terrain.outside is not None, Entry("Outside the study area", theme.outside)),
        (terrain.blocked is not terrain.sea, Entry("Blocked", theme.wall)),
        (terrain.pathways.crossings.size > 0, Entry("Bridge", theme.bridge, "solid")),
        (terrain.pathways.painted_cells.size > 0, Entry("Pathway", theme.road, "solid")),
        ("quarantine" in markings, Entry("Quarantine", theme.quarantine, "solid")),
        ("vaccination" in markings, Entry("Vaccination", theme.vaccination, "dashed")),
        ("intervention" in markings, Entry("Intervention", theme.intervention, "dashed")),
        ("armed_intervention" in markings, Entry("Intervention, armed", theme.intervention, "dotted")),
        ("armed_quarantine" in markings, Entry("Quarantine, armed", theme.quarantine, "dotted")),
        ("armed_vaccination" in markings, Entry("Vaccination, armed", theme.vaccination, "dotted")),
    )
    entries += [entry for present, entry in optional if present]
    if terrain.links is not None:
        cut = map_paths.links_path(terrain)[1]
        entries.append(
            Entry("Cut link", theme.quarantine, "solid") if cut else Entry("Link", theme.ink, "solid")
        )
    return entries


class MapPainter:
    def __init__(
        self, snapshot: Snapshot, theme: Theme, area: QRectF, grid: QRectF, credited: bool = True
    ) -> None:
        """Unless `credited`, the caller writes the map's credit, as once beneath two maps."""
        self.credited = credited
        self.snapshot = snapshot
        self.theme = theme
        self.area = area
        self.grid = grid
        source = snapshot.scenario.map
        self._map = source if isinstance(source, BaseMap) else None
        self._cell = QSizeF(grid.width() / snapshot.scenario.columns, grid.height() / snapshot.scenario.rows)
        self.shades_districts = snapshot.layer == DISTRICT_LAYER or snapshot.district_codes is not None
        self.fills_districts = fills_districts(snapshot)
        self.people = people_shades(snapshot)
        self._line_scale = min(1.0, max(0.5, grid.width() / 450))

    def paint(self, painter: QPainter, vector: bool = False, labelled: bool = True) -> None:
        painter.save()
        painter.setClipRect(self.area)
        self.paint_ground(painter)
        self.paint_cells(painter, vector)
        self.paint_lines(painter)
        self.paint_rings(painter)
        self.paint_zones(painter)
        if labelled:
            self.paint_labels(painter)
        painter.restore()

    def _stroke(
        self,
        painter: QPainter,
        path: QPainterPath,
        colour: QColor | str,
        width: float,
        style: Qt.PenStyle = Qt.PenStyle.SolidLine,
    ) -> None:
        if not path.isEmpty():
            pen = QPen(QColor(colour), width * self._line_scale, style, Qt.PenCapStyle.RoundCap)
            pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.strokePath(placement(self.grid).map(path), pen)

    def _faint(self, painter: QPainter, colour: str, opacity: float) -> QColor:
        """Gives a faint line's colour: in a PDF an opaque one, as Qt stores translucent lines as outlines."""
        if painter.paintEngine().type() == QPaintEngine.Type.Pdf:
            return QColor(blend((self.theme.land, colour), opacity))
        return translucent(colour, opacity)

    def paint_ground(self, painter: QPainter) -> None:
        self._paint_land(painter)
        if self.people is not None:
            colour = fullest_colour(self.theme)
            table = [translucent(colour, code / 255).rgba() for code in range(256)]
            self._paint_codes(painter, self.people, table, vector=True)

    def paint_rings(self, painter: QPainter) -> None:
        """Rings the first few cases, whose pale cells would be hard to find among the shaded ones."""
        if self.people is None:
            return
        width = self._cell.width() * self.snapshot.reduction
        height = self._cell.height() * self.snapshot.reduction
        has_case = self.snapshot.codes > QUIET_CODE
        if np.count_nonzero(has_case) > _MAX_RINGS:
            return
        radius = max(_RING_RADIUS * self._line_scale, 0.9 * width, 0.9 * height)
        rings = QPainterPath()
        for row, column in np.argwhere(has_case).tolist():
            ring = QPainterPath()
            centre = self.grid.topLeft() + QPointF((column + 0.5) * width, (row + 0.5) * height)
            # Qt joins curves coarsely unless they are large.
            ring.addEllipse(centre * 10, radius * 10, radius * 10)
            rings = rings.united(ring)
        rings = QTransform.fromScale(0.1, 0.1).map(rings)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.strokePath(rings, QPen(QColor(self.theme.paper), 3.6 * self._line_scale))
        painter.strokePath(rings, QPen(QColor(self.theme.error), 1.8 * self._line_scale))

    def _paint_land(self, painter: QPainter) -> None:
        if self._map is None:
            painter.fillRect(self.area, QColor(self.theme.paper))
            painter.fillRect(self.grid, QColor(self.theme.quiet))
            return
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        inland = self._map.surroundings == "land"
        painter.fillRect(self.area, QColor(self.theme.outside if inland else self.theme.sea))
        painter.fillPath(
            placement(self.grid).map(map_paths.outside_path(self._map)), QColor(self.theme.outside)
        )
        if self._map.land_pixels is not None:
            left, top, right, bottom = self._map.land_pixels[1]
            box = placement(self.grid).mapRect(QRectF(left, top, right - left, bottom - top))
            painter.drawImage(box, _land_image(self._map, self.theme))
        painter.fillPath(placement(self.grid).map(map_paths.land_path(self._map)), QColor(self.theme.land))
        if isinstance(self._map, PictureMap):
            painter.fillRect(self.area, QColor(self.theme.paper))
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, self._map.population is None)
            painter.drawImage(self.grid, _ground_image(self._map, self.theme))
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, False)

    def paint_cells(self, painter: QPainter, vector: bool = False) -> None:
        table = colour_table(self.snapshot.layer, self.theme, self._map is not None)
        if self.fills_districts:
            paint_districts(painter, self.snapshot, placement(self.grid), table, self.theme)
        else:
            self._paint_codes(painter, self.snapshot.codes, table, vector)

    def _paint_codes(self, painter: QPainter, codes: Array, table: list[int], vector: bool) -> None:
        """Only the part in view is converted, so zooming into a huge grid stays quick."""
        width = self._cell.width() * self.snapshot.reduction
        height = self._cell.height() * self.snapshot.reduction
        view = self.area.translated(-self.grid.topLeft())
        left = max(0, int(view.left() / width))
        top = max(0, int(view.top() / height))
        right = max(0, math.ceil(view.right() / width))
        bottom = max(0, math.ceil(view.bottom() / height))
        part = codes[top:bottom, left:right]
        if part.size == 0:
            return
        target = QRectF(left * width, top * height, part.shape[1] * width, part.shape[0] * height)
        sharp = min(_SHARP_PIXELS, _SHARP_PIXELS_A_UNIT * max(target.width(), target.height()))
        if vector and (repeat := int(sharp) // max(part.shape)) > 1:  # Viewers blur small pictures.
            part = part.repeat(repeat, axis=0).repeat(repeat, axis=1)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.drawImage(target.translated(self.grid.topLeft()), _coloured(part, table))

    def paint_lines(self, painter: QPainter) -> None:
        """What changes only with the terrain."""
        theme = self.theme
        terrain = self.snapshot.terrain
        if terrain.blocked is not terrain.sea:
            walls = reduce_by_priority(
                (terrain.blocked & ~terrain.sea).view(np.uint8), self.snapshot.reduction
            )
            self._paint_codes(painter, walls, [0, QColor(theme.wall).rgba()], True)
        if min(self._cell.width(), self._cell.height()) >= _SMALLEST_RULED_CELL * (2 if self._map else 1):
            self._rule_cells(painter)
        if self._map:
            inland = self._map.surroundings == "land"
            self._stroke(
                painter, map_paths.land_path(self._map), theme.faint_ink if inland else theme.coast, 0.8
            )
            if self.shades_districts and not self._map.borders:
                self._stroke(painter, map_paths.district_edges_path(terrain.districts), theme.paper, 1.0)
            border = (theme.paper, 0.9) if self.shades_districts else (theme.faint_ink, 0.5)
            self._stroke(painter, map_paths.borders_path(self._map), self._faint(painter, *border), 0.6)
            self._paint_scenery(painter, self._map)
            roads, bridges = map_paths.road_paths(self._map, terrain.pathways, terrain.shape)
            self._stroke(painter, roads, theme.road, 1.0)
            self._stroke(painter, bridges, theme.bridge, 2.8)
            outside = QPainterPath()
            outside.addRect(self.area.united(self.grid))
            outside.addRect(self.grid)
            painter.fillPath(
                outside, translucent(theme.paper, 1 if map_paths.ends_at_frame(self._map) else 0.45)
            )
        self._stroke(
            painter, map_paths.painted_pathways_path(terrain.pathways, terrain.shape), theme.road, 2.6
        )
        links, cut = map_paths.links_path(terrain)
        self._stroke(painter, links, theme.quarantine if cut else theme.ink, 1 if cut else 1.8)
        painter.setPen(QPen(translucent(theme.faint_ink, 0.5), 0.8))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(self.grid)

    def _paint_scenery(self, painter: QPainter, source: BaseMap) -> None:
        theme = self.theme
        solid = Qt.PenStyle.SolidLine
        pens = {
            "road": (
                self._faint(painter, theme.main_road, 0.4 if self.shades_districts else 0.8),
                0.8,
                solid,
            ),
            "river": (QColor(theme.river), 1.1, solid),
            "province": (self._faint(painter, theme.faint_ink, 0.65), 0.9, solid),
            "border": (QColor(theme.faint_ink), 1.3, solid),
            "disputed": (QColor(theme.faint_ink), 1.1, Qt.PenStyle.DashLine),
        }
        for kind, pen in pens.items():
            self._stroke(painter, map_paths.scenery_path(source, kind), *pen)

    def _rule_cells(self, painter: QPainter) -> None:
        scenario = self.snapshot.scenario
        seen = self.grid.intersected(self.area)
        across = np.linspace(self.grid.left(), self.grid.right(), scenario.columns + 1)
        down = np.linspace(self.grid.top(), self.grid.bottom(), scenario.rows + 1)
        across = across[(across > seen.left()) & (across < seen.right())]
        down = down[(down > seen.top()) & (down < seen.bottom())]
        lines = [QLineF(x, seen.top(), x, seen.bottom()) for x in across]
        lines += [QLineF(seen.left(), y, seen.right(), y) for y in down]
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(translucent(self.theme.ink, 0.1), 0.6))
        painter.drawLines(lines)

    def paint_zones(self, painter: QPainter) -> None:
        theme = self.theme
        for marking, segments in self.snapshot.outlines:
            path = map_paths.segments_path(segments, self.snapshot.scenario.shape)
            if marking == "selected":
                self._stroke(painter, path, translucent(theme.accent, 0.35), 9)
                self._stroke(painter, path, theme.accent, 2)
            elif marking.startswith("armed_"):
                colour = getattr(theme, marking.removeprefix("armed_"))
                self._stroke(painter, path, translucent(theme.paper, 0.6), 3)
                self._stroke(painter, path, colour, 1.8, Qt.PenStyle.DotLine)
            else:
                style = Qt.PenStyle.SolidLine if marking in ("quarantine", "ink") else Qt.PenStyle.DashLine
                self._stroke(painter, path, theme.paper, 3.8)
                self._stroke(painter, path, getattr(theme, marking), 2, style)

    def _paint_estimate_mark(self, painter: QPainter) -> QRectF:
        painter.setFont(font(10, bold=True))
        corner = self.area.intersected(self.grid).topLeft() + QPointF(5, 5)
        box = QRectF(
            corner.x(), corner.y(), QFontMetricsF(painter.font()).horizontalAdvance(ESTIMATED) + 12, 17
        )
        painter.setPen(QPen(QColor(self.theme.faint_ink), 0.8))
        painter.setBrush(translucent(self.theme.paper, 0.9))
        painter.drawRoundedRect(box, 3, 3)
        painter.setPen(QColor(self.theme.ink))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, ESTIMATED)
        return box

    def paint_labels(self, painter: QPainter) -> None:
        to_canvas = placement(self.grid)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        probes = self.snapshot.scenario.probes
        marks = [
            map_labels.Mark(probe.name, to_canvas.map(QPointF(*probe.point)), "probe") for probe in probes
        ]
        taken = []
        if self._map:
            credit = self._map.credit if self.credited else ""
            taken = map_labels.paint_scale_and_credit(
                painter, self.area, self.grid.width() / self._map.kilometres[1], credit, self.theme
            )
            if self._map.estimated and self.credited:
                taken.append(self._paint_estimate_mark(painter))
            marks += map_labels.marks_of(self._map.labels, to_canvas)
        map_labels.paint_places(painter, self.area, marks, taken, self.theme)
