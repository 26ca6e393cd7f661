"""The centre of the window: one or two maps, with their tools, legend and cell inspector."""

from functools import partial
from html import escape

from PySide6.QtCore import QPoint, QPointF, QRect, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from epigui.engine.model import Details
from epigui.engine.simulation import layers_of
from epigui.gui.map.map_pair import MapPair
from epigui.gui.map.map_view import MapView
from epigui.gui.map.tool_bars import ToolPalette, ToolSettings
from epigui.gui.map.toolbox import Toolbox
from epigui.gui.playback.frames import Frame
from epigui.gui.project.editor import Editor
from epigui.gui.widgets.fields import ChoiceField
from epigui.gui.widgets.layouts import configured, down
from epigui.gui.widgets.look import current_theme, floating_card, icon_button
from epigui.gui.widgets.notices import Notice
from epigui.gui.widgets.typed_text import guard_canvas

_CARD_WIDTH = 330


class MapPanel(QWidget):
    district_clicked = Signal(str)

    def __init__(self, editor: Editor, toolbox: Toolbox, notice: Notice) -> None:
        super().__init__()
        self._editor = editor
        self._hovered: MapView | None = None
        self.maps = MapPair(editor.player, toolbox, editable=True)
        self.view = self.maps.view
        self.reference_view = self.maps.reference_view
        self.layer = ChoiceField("Map layer", letters=11)
        self.layer.entered.connect(lambda key: editor.player.set_view(layer=key))
        self.maps.legend_row.addWidget(self.layer)
        self.maps.legend_row.addWidget(
            icon_button("fit-to-screen-outline", "Show the whole map (0)", self.view.fit)
        )
        self.palette_bar = ToolPalette(toolbox)
        self.settings = ToolSettings(toolbox, notice, self.palette_bar)
        guard_canvas(self.view.viewport(), self.settings)
        down(self.settings, (self.maps, 1), on=self, spacing=0, margins=(2, 0, 0, 0))
        self.card = configured(floating_card(self), wordWrap=True)
        for view in (self.reference_view, self.view):
            view.hovered.connect(partial(self._hover, view))
            view.district_clicked.connect(self.district_clicked)
        self.view.drawn.connect(notice.reporting()(toolbox.paint))
        self.view.pointed.connect(notice.reporting()(toolbox.drop_probe))
        editor.player.framed.connect(self._show_frame)
        editor.player.described.connect(self._show_details)

    def _show_frame(self, frame: Frame) -> None:
        self.maps.show_frame(frame)
        shown = frame.snapshot.layer
        layers = layers_of(frame.snapshot.scenario)
        self.layer.setVisible(frame.request.showing != "reports")
        self.layer.setEnabled(shown.key in layers)
        self.layer.offer([(key, layer.title) for key, layer in (layers | {shown.key: shown}).items()])
        self.layer.put(shown.key)

    def _hover(self, view: MapView, cell: tuple[int, int] | None) -> None:
        self._hovered = None if cell is None else view
        # The cells of a map of reports say nothing of them.
        is_of_reports = view.snapshot is not None and view.snapshot.district_codes is not None
        self._editor.player.inspect(None if is_of_reports else cell, view is self.reference_view)
        if cell is None or is_of_reports:
            self.card.hide()

    def _show_details(self, answer: tuple[tuple[int, int], Details]) -> None:
        (row, column), details = answer
        if self._hovered is None or not details:
            return
        view = self._hovered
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
        cell = view.mapTo(self, view.to_scene.map(QPointF(column + 0.5, row + 0.5)).toPoint())
        area = QRect(self.view.mapTo(self, QPoint()), self.view.size())
        self.card.move(area.right() - width - 6, area.bottom() - self.card.height() - 20)
        if self.card.geometry().adjusted(-40, -40, 40, 40).contains(cell):
            self.card.move(self.card.x(), area.top() + 6)
        self.card.show()
        self.card.raise_()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.card.hide()
