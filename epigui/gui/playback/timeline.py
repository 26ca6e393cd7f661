"""The timeline: drag it to any day. Events are markers along it, and bars while a trigger or an intervention holds."""

from itertools import cycle

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QSlider, QToolTip

from epigui.charts.theme import branch_colour, font, translucent
from epigui.charts.wording import day_text
from epigui.engine.events import Event, trigger_of
from epigui.engine.events.intervention import Intervention
from epigui.engine.policies.policy import Spell
from epigui.experiments.dates import date_text
from epigui.gui.playback.player import Player
from epigui.gui.widgets.event_labels import condition_text, event_colour, event_text, spell_text
from epigui.gui.widgets.layouts import configured
from epigui.gui.widgets.look import current_theme, tip

_MARGIN = 10
_HEIGHT = 40
_TRACK = 20
_MARKERS = 7
"""Heights from the top."""
_LANES = (0, 4, -4)
"""Spans take turns at these heights, so that several can be told apart."""
_DIAMOND = QPolygonF([QPointF(-5, 0), QPointF(0, -5), QPointF(5, 0), QPointF(0, 5)])


class Timeline(QSlider):
    def __init__(self, player: Player, marks_all_branches: bool = False) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        configured(self, accessibleName="Timeline", pageStep=10)
        self._player = player
        self._marks_all_branches = marks_all_branches
        self.set_magnification(1)
        self.setMinimumWidth(140)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.actionTriggered.connect(lambda: self._go_to(self.sliderPosition()))
        player.moved.connect(self._follow)
        player.charted.connect(self.update)

    def set_magnification(self, factor: float) -> None:
        """Draws it so many times larger. All other lengths here are from before that."""
        self._magnification = factor
        self.setFixedHeight(round(_HEIGHT * factor))

    @property
    def _length(self) -> float:
        return self.width() / self._magnification - 2 * _MARGIN

    def _follow(self) -> None:
        if not self.isSliderDown():  # The days must not slide away under a drag.
            self.setRange(0, self._player.end_day)
        self.setValue(self._player.day)
        self.update()

    def x_of(self, day: int) -> float:
        return _MARGIN + self._length * min(day / max(self.maximum(), 1), 1)

    def _day_at(self, x: float) -> int:
        share = (x - _MARGIN) / self._length
        return round(min(max(share, 0), 1) * self.maximum())

    def _events(self) -> list[Event]:
        project = self._player.project
        branches = project.branches if self._marks_all_branches else (project.branch,)
        return [event for each in branches for event in each.scenario.events]

    def _colour_of(self, event: Event) -> str:
        """Among the events of all branches, one that they do not all have takes its branch's colour."""
        if not self._marks_all_branches:
            return event_colour(event)
        has_it = [event in each.scenario.events for each in self._player.project.branches]
        if len(has_it) == 1 or not any(has_it):
            return event_colour(event)
        return current_theme().faint_ink if all(has_it) else branch_colour(has_it.index(True))

    def _markers_at(self, point: QPointF) -> list[Event]:
        events = self._events() if point.y() < _TRACK - 6 else []
        return [each for each in events if abs(self.x_of(each.day) - point.x()) <= 5]

    def spells(self) -> list[tuple[Event, Spell, int]]:
        """Of the run on screen, as far as it is known, each with the day on which its bar ends."""
        player = self._player
        if player.frame is None or player.frame.request.project is not player.project:
            return []
        result = player.curves[player.project.active]
        return [
            (policy.event, spell, result.last_day if spell.lifted is None else spell.lifted)
            for policy in result.policies()
            for spell in policy.spells
        ]

    def spans(self) -> list[tuple[Intervention, int]]:
        """List the interventions that start on their day, each with the day on which its bar ends."""
        scenario = self._player.project.scenario
        return [
            (each, min(each.end or scenario.days, scenario.days))
            for each in self._events()
            if isinstance(each, Intervention)
            and each.enabled
            and each.trigger is None
            and each.day < scenario.days
        ]

    def _spells_at(self, point: QPointF) -> list[tuple[Event, Spell]]:
        return [
            (event, spell)
            for event, spell, last in self.spells()
            if point.y() < _TRACK - 6 and self.x_of(spell.fired) - 2 <= point.x() <= self.x_of(last) + 2
        ]

    def _go_to(self, day: int) -> None:
        self._player.pause()
        if day != self._player.day:
            self._player.seek(day)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.setSliderDown(True)
        point = event.position() / self._magnification
        markers = self._markers_at(point)
        self._go_to(markers[0].day if markers else self._day_at(point.x()))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons():
            self._go_to(self._day_at(event.position().x() / self._magnification))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.setSliderDown(False)
        self._follow()

    def end_text(self, day: int) -> str:
        date = self._player.project.scenario.date_of(day)
        return date_text(date) if date else f"day {day:,}"

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            scenario = self._player.project.scenario
            point = QPointF(event.pos()) / self._magnification
            markers = [
                f"Day {each.day}: {event_text(each, scenario)}{condition_text(each, scenario)}"
                for each in self._markers_at(point)
            ]
            markers += dict.fromkeys(
                f"{event_text(each, scenario)}: {spell_text(spell)}" for each, spell in self._spells_at(point)
            )
            markers += [
                f"{each.label}: days {each.day} to {last}"
                for each, last in self.spans()
                if point.y() < _TRACK - 6 and self.x_of(each.day) + 5 < point.x() <= self.x_of(last)
            ]
            text = "; ".join(list(dict.fromkeys(markers))[:6]) or day_text(scenario, self._day_at(point.x()))
            QToolTip.showText(event.globalPos(), tip(text), self)
            return True
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = current_theme()
        player = self._player
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.scale(self._magnification, self._magnification)
            painter.setPen(Qt.PenStyle.NoPen)
            for day, colour in (
                (self.maximum() or 1, QColor(theme.rule)),
                (player.horizon, translucent(theme.accent, 0.35)),
                (player.day, QColor(theme.accent)),
            ):
                painter.setBrush(colour)
                painter.drawRoundedRect(QRectF(_MARGIN, _TRACK - 3, self.x_of(day) - _MARGIN, 6), 3, 3)
            for each, spell, last in self.spells():
                left = self.x_of(spell.fired)
                painter.setBrush(translucent(self._colour_of(each), 0.75))
                painter.drawRect(QRectF(left, _MARKERS - 3, max(self.x_of(last) - left, 2), 6))
            for (each, last), lane in zip(self.spans(), cycle(_LANES)):
                left = self.x_of(each.day)
                painter.setBrush(translucent(self._colour_of(each), 0.6))
                painter.drawRect(QRectF(left, _MARKERS + lane - 1.5, self.x_of(last) - left, 3))
            markers = {round(self.x_of(each.day)): each for each in self._events()}
            for x, each in markers.items():
                colour = translucent(self._colour_of(each), 1 if each.enabled else 0.25)
                painter.setPen(QPen(colour, 1.5) if trigger_of(each) else QPen(Qt.PenStyle.NoPen))
                painter.setBrush(QColor(theme.paper) if trigger_of(each) else colour)
                painter.drawPolygon(_DIAMOND.translated(x, _MARKERS))
            painter.setPen(QPen(QColor(theme.accent), 3.5 if self.hasFocus() else 2))
            painter.setBrush(QColor(theme.paper))
            painter.drawEllipse(QPointF(self.x_of(player.day), _TRACK), 6.5, 6.5)
            painter.setPen(QColor(theme.faint_ink))
            painter.setFont(font(10))
            below = QRectF(_MARGIN, _TRACK + 7, self._length, 13)
            painter.drawText(below, Qt.AlignmentFlag.AlignLeft, self.end_text(0))
            painter.drawText(below, Qt.AlignmentFlag.AlignRight, self.end_text(self.maximum()))
