"""The painting tools: which is in hand, and its settings."""

import datetime
from collections.abc import Callable
from functools import partial
from itertools import count
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction, QActionGroup

from epigui.engine import events
from epigui.engine.scenario import Probe
from epigui.engine.shapes import Points, Shape
from epigui.errors import InputError, check_whole
from epigui.gui.map.painted_area import PaintedArea
from epigui.gui.project import event_edits
from epigui.gui.project.editor import Editor
from epigui.gui.widgets.event_labels import seed_values, strain_choices
from epigui.gui.widgets.look import icon_action, tip
from epigui.gui.widgets.tools import AREA, SHAPES, TOOLS, Tool

LARGEST_BRUSH = 2000
_AREA = "area"
_HARMLESS = "pan"
"""The tool in hand when a project opens, so that a stray click paints nothing."""
_ANYWHERE = Points(points=((0, 0),))


def _tool_tip(tool: Tool, why_not: str = "") -> str:
    return tip(f"{tool.title} ({tool.key}). {why_not or tool.help}")


class Toolbox(QObject):
    changed = Signal()
    probed = Signal()

    def __init__(self, editor: Editor, parent: QObject) -> None:
        super().__init__(parent)
        self._editor = editor
        self._origin = editor.origin
        self.tool = _HARMLESS
        self.shape = "brush"
        self._sizes = {name: tool.size for name, tool in TOOLS.items()} | {_AREA: AREA.size}
        self._take_area: Callable[[Shape], None] | None = None
        self._tool_before = self.tool
        self._settings: dict[str, dict[str, Any]] = {kind: {} for kind in events.PAINTINGS}
        self._day: int | None = None
        self._layer_before: str | None = None
        self.tool_actions = self._actions(TOOLS, self.take)
        self.shape_actions = self._actions(SHAPES, self._set_shape)
        editor.changed.connect(self._follow_model)
        self._follow_model()

    def _actions(self, tools: dict[str, Tool], choose: Callable[[str], None]) -> dict[str, QAction]:
        group = QActionGroup(self)
        actions = {}
        for name, tool in tools.items():
            actions[name] = icon_action(group, tool.title, tool.icon, partial(choose, name), tool.key)
            actions[name].setCheckable(True)
            actions[name].setToolTip(_tool_tip(tool))
        return actions

    def _follow_model(self) -> None:
        unavailable = self._editor.scenario.model.unavailable_tools
        for name, action in self.tool_actions.items():
            action.setEnabled(name not in unavailable)
            action.setToolTip(_tool_tip(TOOLS[name], unavailable.get(name, "")))
        tool = self._tool_before if self.tool == _AREA else self.tool
        is_new = self._origin is not self._editor.origin
        self._origin = self._editor.origin
        self.take(_HARMLESS if is_new or tool in unavailable else tool)

    def ask_area(self, take_area: Callable[[Shape], None]) -> None:
        """Give the next shape that is painted to `take_area`. Another tool, or any edit, calls that off."""
        if self.tool != _AREA:
            self._tool_before = self.tool
        self.tool_actions[self._tool_before].setChecked(False)
        self.tool = _AREA
        self._take_area = take_area
        self._set_shape(self.shape)

    def cancel_area(self) -> None:
        if self.tool == _AREA:
            self.take(self._tool_before)

    @property
    def in_hand(self) -> Tool:
        return AREA if self.tool == _AREA else TOOLS[self.tool]

    def take(self, tool: str) -> None:
        player = self._editor.player
        self._take_area = None
        if self.tool == _AREA:
            self.tool = self._tool_before
        if tool != self.tool:
            self._day = None
            # Painted population shows only on its own layer.
            if tool == "population":
                self._layer_before = player.view.layer
                player.set_view(layer="population")
            elif self._layer_before and player.view.layer == "population":
                player.set_view(layer=self._layer_before)
                self._layer_before = None
        self.tool = tool
        self.tool_actions[tool].setChecked(True)
        self._set_shape(self.shape)

    def _set_shape(self, shape: str) -> None:
        source = self._editor.scenario.map
        has_districts = source is not None and bool(source.district_names)
        self.shape = "brush" if shape == "district" and not has_districts else shape
        self.shape_actions[self.shape].setChecked(True)
        for action in self.shape_actions.values():
            action.setEnabled(self.paints)
        district = self.shape_actions["district"]
        district.setEnabled(self.paints and has_districts)
        why_not = "" if has_districts else "It needs a map with named areas or places."
        district.setToolTip(_tool_tip(SHAPES["district"], why_not))
        self.changed.emit()

    @property
    def paints(self) -> bool:
        return self.tool in events.PAINTINGS or self.tool == _AREA

    @property
    def strains(self) -> list[tuple[str, str]]:
        return strain_choices(self._editor.scenario.model)

    @property
    def start_date(self) -> datetime.date | None:
        return self._editor.scenario.start_date

    @property
    def size(self) -> int:
        """The brush's width in cells."""
        return self._sizes[self.tool]

    def set_size(self, size: object) -> None:
        self._sizes[self.tool] = check_whole("The brush's size", size, 1, LARGEST_BRUSH)
        self.changed.emit()

    def grow(self, direction: int) -> None:
        self.set_size(min(max(1, self.size + direction * max(1, self.size // 5)), LARGEST_BRUSH))

    def settings(self) -> dict[str, Any]:
        """Of the tool in hand, as its form shows them."""
        defaults = dict(events.PAINTINGS[self.tool](shape=_ANYWHERE))
        values = defaults | self._settings[self.tool] | {"day": self._day}
        return seed_values(values, self._editor.scenario.model) if self.tool == "seed" else values

    def set_setting(self, name: str, value: object) -> None:
        checked = events.PAINTINGS[self.tool](shape=_ANYWHERE)
        if name == "day":
            self._day = None if value is None else checked.but(day=value).day
        else:
            own = self._settings[self.tool]
            own[name] = getattr(checked.but(**own | {name: value}), name)
        self.changed.emit()

    def paint(self, shape: Shape) -> None:
        editor = self._editor
        frame = self._editor.player.frame
        if frame is None or frame.snapshot.terrain.shape != editor.scenario.shape:
            return
        day = editor.player.day if self._day is None else self._day
        if day > editor.scenario.days:
            raise InputError(
                f"Day {day} comes after the last day, {editor.scenario.days}. Clear the tool's Day, or raise Last day."
            )
        area = PaintedArea(editor.scenario, frame.snapshot.terrain, shape)
        if self.shape == "district" and isinstance(shape, Points):
            area = area.whole_district()
        if take_area := self._take_area:
            area.check_land()
            self.cancel_area()
            take_area(area.shape)
        else:
            event = area.event(self.tool, self.settings() | {"day": day}, is_brushed=self.shape == "brush")
            event_edits.add_event(editor, event)

    def drop_probe(self, point: tuple[float, float]) -> None:
        scenario = self._editor.scenario
        if not 0 <= min(point) <= max(point) < 1:
            raise InputError("That lies outside the grid. Drop the probe inside its frame.")
        names = {probe.name for probe in scenario.probes}
        probe = Probe(
            name=next(name for number in count(1) if (name := f"Probe {number}") not in names), point=point
        )
        self._editor.everywhere("drop probe", lambda each: each.but(probes=(*each.probes, probe)))
        self.probed.emit()
