"""The centre of the window: one or two maps, with their tools, legend and cell inspector."""

from functools import partial
from html import escape

from PySide6.QtCore import QPointF, Signal
from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from epigui.charts.legend import LINE_HEIGHT, Entry, Legend
from epigui.charts.maps.map_painter import legend_entries
from epigui.engine.display import Ramp
from epigui.engine.model import Details
from epigui.engine.simulation import layers_of
from epigui.gui.map.map_view import MapView
from epigui.gui.map.tool_bars import ToolPalette, ToolSettings
from epigui.gui.map.toolbox import Toolbox
from epigui.gui.playback.frames import Frame
from epigui.gui.project.editor import Editor
from epigui.gui.widgets.fields import ChoiceField
from epigui.gui.widgets.layouts import across, configured, down
from epigui.gui.widgets.look import current_theme, floating_card, icon_button, label
from epigui.gui.widgets.notices import Notice
from epigui.gui.widgets.typed_text import guard_canvas

_CARD_WIDTH = 330


class LegendBar(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.entries: list[Entry | Ramp] = []
        self._make_room()

    def _make_room(self) -> None:
        """At least two lines, so that the map seldom jumps when a zone is added."""
        self.setFixedHeight(round(max(2 * LINE_HEIGHT, Legend(self.entries, self.width() - 8).height)) + 4)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._make_room()

    def show_entries(self, entries: list[Entry | Ramp]) -> None:
        if entries != self.entries:
            self.entries = entries
            self._make_room()
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            legend = Legend(self.entries, self.width() - 8)
            legend.paint(painter, QPointF(2, (self.height() - legend.height) / 2), current_theme())


class MapPanel(QWidget):
    district_clicked = Signal(str)

    def __init__(self, editor: Editor, toolbox: Toolbox, notice: Notice) -> None:
        super().__init__()
        self._editor = editor
        self._hovered: tuple[MapView, tuple[int, int]] | None = None
        self._following = False
        self.view = MapView(toolbox, "Map", editable=True)
        self.reference_view = MapView(toolbox, "Map of the other branch", editable=False)
        self._captions = [label(role="heading"), label(role="heading")]
        self.layer = ChoiceField("Map layer", letters=11)
        self.layer.entered.connect(lambda key: editor.player.set_view(layer=key))
        fit = icon_button("fit-to-screen-outline", "Show the whole map (0)", self.view.fit)
        self.palette_bar = ToolPalette(toolbox)
        self.settings = ToolSettings(toolbox, notice, self.palette_bar)
        guard_canvas(self.view.viewport(), self.settings)
        self.legend = LegendBar()
        self._panes = [QWidget(), QWidget()]
        views = self.reference_view, self.view
        for view, caption, pane in zip(views, self._captions, self._panes, strict=True):
            caption.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            view.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
            down(caption, (view, 1), on=pane, spacing=2)
            view.hovered.connect(partial(self._hover, view))
            view.district_clicked.connect(self.district_clicked)
            view.zoomed.connect(partial(self._zoomed, view))
        maps = across(*((pane, 1) for pane in self._panes))
        key = across((self.legend, 1), self.layer, fit, spacing=2)
        self._show_reference(False)
        down(self.settings, (maps, 1), key, on=self, spacing=0, margins=(2, 0, 0, 0))
        self.card = configured(floating_card(self), wordWrap=True)
        self.view.drawn.connect(notice.reporting()(toolbox.paint))
        self.view.pointed.connect(notice.reporting()(toolbox.drop_probe))
        editor.player.framed.connect(self._show_frame)
        editor.player.described.connect(self._show_details)

    def _show_reference(self, shown: bool) -> None:
        self._panes[0].setVisible(shown)
        self._captions[1].setVisible(shown)

    def _show_frame(self, frame: Frame) -> None:
        project = frame.request.project
        snapshot = frame.snapshot
        self.view.show_snapshot(snapshot)
        entries = legend_entries(snapshot, current_theme())
        self._show_reference(frame.reference is not None)
        if frame.request.showing == "reports":
            configured(self._captions[1], text=f"{snapshot.layer.title}, {snapshot.period}", visible=True)
        if frame.reference is not None:
            self._following = True
            self.reference_view.show_snapshot(frame.reference)
            self.reference_view.follow(self.view)
            self._following = False
            period = frame.reference.period
            self._captions[0].setText(f"Reported, {period}" if period else frame.request.reference_name)
            is_beside_reports = frame.request.showing == "both"
            self._captions[1].setText(
                f"Model: {project.branch.name}" if is_beside_reports else project.branch.name
            )
            entries = list(dict.fromkeys(entries + legend_entries(frame.reference, current_theme())))
        self.legend.show_entries(entries)
        layers = layers_of(snapshot.scenario)
        self.layer.setVisible(frame.request.showing != "reports")
        self.layer.setEnabled(snapshot.layer.key in layers)
        self.layer.offer(
            [(key, layer.title) for key, layer in (layers | {snapshot.layer.key: snapshot.layer}).items()]
        )
        self.layer.put(snapshot.layer.key)

    def _zoomed(self, view: MapView) -> None:
        if self._following or not view.isVisible():
            return
        self._following = True
        (self.reference_view if view is self.view else self.view).follow(view)
        self._following = False
        self._editor.player.set_view(reduction=self.view.reduction)

    def _hover(self, view: MapView, cell: tuple[int, int] | None) -> None:
        self._hovered = cell and (view, cell)
        # The cells of a map of reports say nothing of them.
        is_of_reports = view.snapshot is not None and view.snapshot.district_codes is not None
        self._editor.player.inspect(None if is_of_reports else cell, view is self.reference_view)
        if cell is None or is_of_reports:
            self.card.hide()

    def _show_details(self, answer: tuple[tuple[int, int], Details]) -> None:
        (row, column), details = answer
        if self._hovered is None or not details:
            return
        view = self._hovered[0]
        faint = current_theme().faint_ink
        lines = (
            f'<tr><td style="color:{faint}; white-space:nowrap">{escape(name[:24])}&nbsp;&nbsp;</td>'
            f"<td>{escape(value)}</td></tr>"
            for name, value in details[:12]
        )
        self.card.setText(f"<b>Row {row + 1}, column {column + 1}</b><table>{''.join(lines)}</table>")
        width = _CARD_WIDTH if len(details) > 3 else 230
        self.card.resize(width, self.card.heightForWidth(width))
        # The bottom corner, unless the cell is there.
        cell = view.mapTo(self, view.to_widget.map(QPointF(column + 0.5, row + 0.5)).toPoint())
        area = self._panes[1].geometry()
        self.card.move(area.right() - width - 6, area.bottom() - self.card.height() - 20)
        if self.card.geometry().adjusted(-40, -40, 40, 40).contains(cell):
            self.card.move(self.card.x(), area.top() + 6)
        self.card.show()
        self.card.raise_()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.card.hide()
