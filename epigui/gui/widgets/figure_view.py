"""Shows a chart, a map or a table, whichever it is given."""

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QStackedWidget, QWidget

from epigui.charts.export.figures import Maps, maps_drawing
from epigui.charts.export.pages import Canvas
from epigui.charts.legend import Legend
from epigui.charts.maps.cached_painter import CachedMapPainter
from epigui.charts.maps.map_painter import MapPainter, fitted, legend_entries
from epigui.charts.plots.plot import Plot
from epigui.experiments.snapshots import Snapshot
from epigui.files.tables import Table
from epigui.gui.widgets.live_chart import LiveChart
from epigui.gui.widgets.look import current_theme
from epigui.gui.widgets.tables import TableView

_NARROWEST_SHEET = 520


class _MapPicture(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Map of the results")
        self.snapshot: Snapshot | Maps | None = None
        self._painter = CachedMapPainter()

    def _area_of(self, maps: Maps) -> QRectF:
        """A lone map stands in the middle of a wide view."""
        whole = QRectF(self.rect())
        if len(maps.panels) > 1:
            return whole
        needed = max(whole.height() * maps.panels[0][1].scenario.aspect, _NARROWEST_SHEET)
        margin = max(whole.width() - needed, 0) // 2
        return whole.adjusted(margin, 0, -margin, 0)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = current_theme()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.paper))
            if isinstance(self.snapshot, Maps):
                drawing = maps_drawing(self.snapshot.title, self.snapshot.panels, theme=theme)
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                drawing(Canvas(painter, self._area_of(self.snapshot), self.devicePixelRatioF(), False))
            elif self.snapshot:
                legend = Legend(legend_entries(self.snapshot, theme), self.width() - 20)
                area = QRectF(self.rect()).adjusted(8, legend.height + 10, -8, -8)
                grid = QRectF(fitted(area, self.snapshot.scenario.aspect).toRect())
                legend.paint(painter, QPointF(10, 4), theme)
                if not grid.isEmpty():
                    map_painter = MapPainter(self.snapshot, theme, grid, grid)
                    self._painter.paint(painter, map_painter, self.devicePixelRatioF())


class FigureView(QStackedWidget):
    def __init__(self) -> None:
        super().__init__()
        self.chart = LiveChart("Chart of the results")
        self.map = _MapPicture()
        self.table = TableView("Table of the results")
        for widget in (self.chart, self.map, self.table):
            self.addWidget(widget)

    def show_figure(self, figure: Plot | Snapshot | Maps | Table) -> None:
        if isinstance(figure, Plot):
            self.chart.show_plot(figure)
            self.setCurrentWidget(self.chart)
        elif isinstance(figure, Snapshot | Maps):
            self.map.snapshot = figure
            self.map.update()
            self.setCurrentWidget(self.map)
        else:
            position = self.table.verticalScrollBar().value()
            self.table.show_columns(figure)
            self.table.verticalScrollBar().setValue(position)
            self.setCurrentWidget(self.table)
