"""Above the map: the tools, and the settings of the one in hand."""

from collections.abc import Iterable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QSizePolicy, QToolButton, QWidget

from epigui.engine.events import PAINTINGS
from epigui.gui.map.toolbox import LARGEST_BRUSH, Toolbox
from epigui.gui.widgets.fields import NumberField
from epigui.gui.widgets.layouts import across, configured, down
from epigui.gui.widgets.look import action_button, label, set_icon, tip
from epigui.gui.widgets.notices import Notice
from epigui.gui.widgets.record_form import RecordForm
from epigui.gui.widgets.tools import SHAPES

_ONE_CLICK_AWAY = ("pan", "seed", "quarantine")
_NARROWEST = 600
"""In pixels: room for the longest row of tools or settings."""
_OPENS = " \N{BLACK DOWN-POINTING SMALL TRIANGLE}"


def _with_words(button: QToolButton) -> QToolButton:
    button.setProperty("role", "tool")
    return configured(
        button, iconSize=QSize(18, 18), toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon
    )


def _menu_button(name: str, actions: Iterable[QAction]) -> QToolButton:
    button = configured(QToolButton(), accessibleName=name, toolTip=tip(name))
    button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    button.setMenu(configured(QMenu(button), toolTipsVisible=True))
    button.menu().addActions(list(actions))
    return _with_words(button)


class ToolPalette(QWidget):
    def __init__(self, toolbox: Toolbox) -> None:
        super().__init__()
        self._toolbox = toolbox
        actions = toolbox.tool_actions
        self.buttons = {name: _with_words(action_button(actions[name])) for name in _ONE_CLICK_AWAY}
        self.more = _menu_button(
            "More tools", (actions[name] for name in actions if name not in self.buttons)
        )
        self.more.setCheckable(True)
        across(*self.buttons.values(), self.more, on=self, spacing=2)
        toolbox.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        """The menu's button stands for the tool in hand, if that has none of its own."""
        toolbox = self._toolbox
        is_other = toolbox.tool not in self.buttons
        self.more.setChecked(is_other)
        self.more.setText((toolbox.in_hand.title if is_other else "More") + _OPENS)
        set_icon(self.more, toolbox.in_hand.icon if is_other else "dots-horizontal")


class ToolSettings(QWidget):
    def __init__(self, toolbox: Toolbox, notice: Notice, palette: ToolPalette) -> None:
        super().__init__()
        self._toolbox = toolbox
        self._notice = notice
        self._help = label(role="faint")
        self._help.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.shape = _menu_button("Shape to paint", toolbox.shape_actions.values())
        self._size_caption = label("Size")
        self.brush_size = NumberField(1, LARGEST_BRUSH, 1, letters=4)
        self.brush_size.setAccessibleName("Brush size")
        self.brush_size.setToolTip(tip("The brush's width in cells. [ and ] change it."))
        self.brush_size.entered.connect(self._set_size)
        self.forms = {kind: RecordForm(event, 8, blank_day="now") for kind, event in PAINTINGS.items()}
        # Both rows keep their size whatever is in hand, so that the map never shifts under the pointer.
        first = QWidget()
        second = configured(QWidget(), fixedHeight=self.brush_size.sizeHint().height() + 2)
        for row in (first, second):
            row.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        across(palette, None, self.shape, self._size_caption, self.brush_size, on=first, spacing=4)
        across(*self.forms.values(), (self._help, 1), on=second, spacing=10, margins=(4, 0, 0, 0))
        down(first, second, on=self, spacing=3, margins=(4, 4, 4, 3))
        self.setMinimumWidth(_NARROWEST)
        for form in self.forms.values():
            form.entered.connect(self._set_setting)
        toolbox.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        toolbox = self._toolbox
        shape = SHAPES[toolbox.shape]
        is_brush = toolbox.shape == "brush"
        self._help.setText(toolbox.in_hand.help if is_brush or not toolbox.paints else shape.help)
        configured(self.shape, text=shape.title + _OPENS, visible=toolbox.paints)
        set_icon(self.shape, shape.icon)
        for widget in (self._size_caption, self.brush_size):
            widget.setVisible(toolbox.paints and is_brush)
        self.brush_size.put(toolbox.size)
        for kind, form in self.forms.items():
            form.setVisible(kind == toolbox.tool)
        self.forms["seed"].fields["strain"].offer(toolbox.strains)
        has_form = toolbox.tool in self.forms
        if has_form:
            self.forms[toolbox.tool].show_values(toolbox.settings(), toolbox.start_date)
        shown = self.forms[toolbox.tool].fields.keys() & toolbox.settings().keys() if has_form else ()
        self._help.setVisible(len(shown) <= 2)

    def _set_size(self, size: object) -> None:
        with self._notice.reporting():
            self._toolbox.set_size(size)
            self._notice.dismiss("edit")

    def _set_setting(self, name: str, value: object) -> None:
        with self._notice.reporting():
            self._toolbox.set_setting(name, value)
            self._notice.dismiss("edit")
