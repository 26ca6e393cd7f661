"""The map of the branch shown and, if one is compared with it, the other's: under their names, above one legend."""

from functools import partial

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QBoxLayout, QSizePolicy, QWidget

from epigui.charts.legend import LINE_HEIGHT, Entry, Legend
from epigui.charts.maps.map_labels import credit_fits
from epigui.charts.maps.map_painter import legend_entries
from epigui.charts.theme import branch_colour
from epigui.charts.wording import credit_line
from epigui.engine.display import Ramp
from epigui.geo.base import BaseMap
from epigui.gui.map.map_view import MapView
from epigui.gui.map.toolbox import Toolbox
from epigui.gui.playback.frames import Frame
from epigui.gui.playback.player import Player
from epigui.gui.widgets.layouts import across, configured, down
from epigui.gui.widgets.look import current_theme, label
from epigui.gui.widgets.one_line_labels import ElidedLabel, NameTag

_PLACES_SHARE_OF_MAGNIFICATION = 0.72
"""Names of places that grew as much as other type would hide the outbreak."""


class LegendBar(QWidget):
    def __init__(self, min_lines: int) -> None:
        super().__init__()
        self._min_lines = min_lines
        self.entries: list[Entry | Ramp] = []
        self._magnification = 1.0
        self._make_room()

    def _legend(self) -> Legend:
        return Legend(self.entries, self.width() / self._magnification - 8)

    def _make_room(self) -> None:
        height = max(self._min_lines * LINE_HEIGHT, self._legend().height) + 4
        self.setFixedHeight(round(height * self._magnification))
        self.update()

    def set_magnification(self, factor: float) -> None:
        self._magnification = factor
        self._make_room()

    def show_entries(self, entries: list[Entry | Ramp]) -> None:
        if entries != self.entries:
            self.entries = entries
            self._make_room()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._make_room()

    def paintEvent(self, event: QPaintEvent) -> None:
        legend = self._legend()
        top = (self.height() / self._magnification - legend.height) / 2
        with QPainter(self) as painter:
            painter.scale(self._magnification, self._magnification)
            legend.paint(painter, QPointF(2, top), current_theme())


class MapPane(QWidget):
    """A map, between its name and a figure with its interval."""

    def __init__(self, view: MapView) -> None:
        super().__init__()
        self.name = NameTag()
        self.figure = configured(ElidedLabel("figure"), alignment=Qt.AlignmentFlag.AlignCenter)
        self.interval = configured(ElidedLabel("interval"), alignment=Qt.AlignmentFlag.AlignCenter)
        self.branch: int | None = None
        """The index of the branch that the map shows."""
        view.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        down(self.name, (view, 1), self.figure, self.interval, on=self, spacing=0)
        self.name.hide()
        self.show_figure("")

    def put(self, name: str, branch: int | None = None) -> None:
        self.branch = branch
        self.name.put(name, None if branch is None else branch_colour(branch))

    def show_figure(self, text: str) -> None:
        """What the text has in brackets goes on a second line."""
        figure, bracket, interval = text.partition(" (")
        self.figure.put(figure)
        self.interval.put(bracket + interval)
        for line in (self.figure, self.interval):
            line.setVisible(bool(text))


class MapPair(QWidget):
    """An editable pair keeps the map that is painted on at the right. Any other is in the branches' order."""

    def __init__(self, player: Player, toolbox: Toolbox, editable: bool) -> None:
        super().__init__()
        self._player = player
        self._editable = editable
        self._is_following = False
        self.view = MapView(toolbox, "Map", editable)
        self.reference_view = MapView(toolbox, "Map of the other branch", editable=False)
        self.pane = MapPane(self.view)
        self.reference_pane = MapPane(self.reference_view)
        self._figures: dict[int, str] = {}
        self.legend = LegendBar(
            min_lines=2 if editable else 1
        )  # The map seldom jumps when a zone is painted.
        self.credit = configured(label(role="small", wrap=True), visible=False)
        self.credit.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._maps = across((self.reference_pane, 1), (self.pane, 1))
        self.legend_row = across((self.legend, 1), spacing=2)
        down((self._maps, 1), self.legend_row, self.credit, on=self, spacing=0)
        self.reference_pane.hide()
        for view in (self.view, self.reference_view):
            view.zoomed.connect(partial(self._follow_zoom, view))

    def set_magnification(self, factor: float) -> None:
        self.legend.set_magnification(factor)
        for view in (self.view, self.reference_view):
            view.set_magnification(max(_PLACES_SHARE_OF_MAGNIFICATION * factor, 1))

    def show_frame(self, frame: Frame) -> None:
        self.view.show_snapshot(frame.snapshot)
        entries = legend_entries(frame.snapshot, current_theme())
        self.reference_pane.setVisible(frame.reference is not None)
        if frame.reference is not None:
            self._is_following = True
            self.reference_view.show_snapshot(frame.reference)
            self.reference_view.follow(self.view)
            self._is_following = False
            entries = list(dict.fromkeys(entries + legend_entries(frame.reference, current_theme())))
        self.legend.show_entries(entries)
        self._name_maps(frame)
        self._write_figures()
        self._place_credit()

    def _name_maps(self, frame: Frame) -> None:
        request = frame.request
        project = request.project
        direction = QBoxLayout.Direction.LeftToRight
        if request.showing == "reports":
            self.pane.put(f"{frame.snapshot.layer.title}, {frame.snapshot.period}")
        elif frame.reference is None:
            self.pane.put("", project.active)
        elif request.showing == "both":
            self.pane.put(f"Model: {project.branch.name}", project.active)
            self.reference_pane.put(f"Reported, {frame.reference.period}")
        else:
            other = project.names.index(request.reference_name)
            self.pane.put(project.branch.name, project.active)
            self.reference_pane.put(request.reference_name, other)
            if other > project.active and not self._editable:
                direction = QBoxLayout.Direction.RightToLeft
        self._maps.setDirection(direction)

    def show_figures(self, by_branch: list[str]) -> None:
        """Writes a line beneath each branch's map."""
        self._figures = dict(enumerate(by_branch))
        self._write_figures()

    def _write_figures(self) -> None:
        for pane in (self.pane, self.reference_pane):
            pane.show_figure("" if pane.branch is None else self._figures.get(pane.branch, ""))

    def _place_credit(self) -> None:
        """Writes the map's credit once beneath the maps, unless there is one map and it fits into its corner."""
        source = self.view.snapshot.scenario.map if self.view.snapshot else None
        credit = source.credit if isinstance(source, BaseMap) else ""
        fits = self.reference_pane.isHidden() and credit_fits(credit, self.width() / self.view.magnification)
        self.view.is_credited = fits
        self.reference_view.is_credited = False
        line = credit_line(source)
        configured(self.credit, text=line, visible=bool(line) and not fits)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._place_credit()

    def showEvent(self, event: QShowEvent) -> None:
        if self.view.snapshot:
            self._ask_for_detail()

    def _follow_zoom(self, view: MapView) -> None:
        if self._is_following or not view.isVisible():
            return
        self._is_following = True
        (self.reference_view if view is self.view else self.view).follow(view)
        self._is_following = False
        self._ask_for_detail()

    def _ask_for_detail(self) -> None:
        """Has the player send as many cells as these maps have pixels for."""
        self._player.set_view(reduction=self.view.reduction)
