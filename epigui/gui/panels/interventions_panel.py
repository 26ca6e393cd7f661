"""The Add menu, and the branch's named interventions: each with its sentence and, on request, its settings."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QPoint, Signal
from PySide6.QtWidgets import QMenu, QWidget

from epigui.engine.events.intervention import WHOLE_PLACE, Intervention
from epigui.engine.shapes import District, Shape
from epigui.errors import InputError, quoted
from epigui.gui.project import event_edits
from epigui.gui.project.editor import Editor
from epigui.gui.widgets.event_labels import intervention_text
from epigui.gui.widgets.intervention_form import InterventionForm
from epigui.gui.widgets.layouts import across, configured, down
from epigui.gui.widgets.look import icon, icon_button, label, push_button, set_icon, tip
from epigui.gui.widgets.notices import Notice
from epigui.gui.widgets.trigger_form import edited_trigger
from epigui.gui.widgets.typed_text import finish_typing
from epigui.interventions.offers import edited, offers

_MAX_ROWS = 12


class _Row(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.name = configured(label(wrap=True), minimumWidth=1)
        self.sentence = configured(label(role="faint", wrap=True), minimumWidth=1)
        self.edit = configured(icon_button("pencil-outline", "Show or hide its settings"), checkable=True)
        self.delete = icon_button("delete-outline", "Delete this intervention")
        heading = across((self.name, 1), self.edit, self.delete, spacing=0)
        self.column = down(heading, self.sentence, on=self, spacing=0)


class InterventionsPanel(QWidget):
    opened = Signal(int)
    """The settings of the event at this index in the scenario are shown."""
    area_wanted = Signal(object)
    """The user is to paint a shape, for this function."""

    def __init__(self, editor: Editor, notice: Notice, parent: QWidget) -> None:
        super().__init__(parent)
        self._editor = editor
        self._notice = notice
        self._indices: list[int] = []
        self._open: int | None = None
        """The index among the events of the one whose settings are shown."""
        self._listed: object = None
        self._forms: dict[type[Intervention], InterventionForm] = {}
        self.rows: list[_Row] = []
        self.menu = configured(QMenu(self), toolTipsVisible=True)
        self.add = push_button("Add", self._show_menu, "Add an intervention, from the day shown.")
        self.add.setAccessibleName("Add an intervention")
        set_icon(self.add, "plus")
        self._list = down(spacing=3)
        self._more = label(role="faint", wrap=True)
        heading = across((label("Interventions", "heading"), 1), self.add)
        down(heading, self._list, self._more, on=self, spacing=2, margins=(0, 0, 0, 4))
        editor.changed.connect(self.refresh)
        self.refresh()

    @property
    def form(self) -> InterventionForm | None:
        """The one that is open."""
        event = self._opened_event
        return self._forms[type(event)] if event else None

    @property
    def _opened_event(self) -> Intervention | None:
        events = self._editor.scenario.events
        event = events[self._open] if self._open is not None and self._open < len(events) else None
        return event if isinstance(event, Intervention) else None

    def _show_menu(self) -> None:
        scenario = self._editor.scenario
        self.menu.clear()
        with self._notice.reporting():
            for offer in offers(scenario):
                why_not = scenario.why_unusable(offer)
                action = self.menu.addAction(offer.label.replace("&", "&&"))
                action.setToolTip(tip(why_not or offer.sentence()))
                action.triggered.connect(lambda _=False, offer=offer: self._add(offer))
                if why_not:
                    action.setText(f"{action.text()} (not here: why?)")
                    action.setIcon(icon("help-circle-outline"))
            self.menu.popup(self.add.mapToGlobal(QPoint(0, self.add.height())))

    def _add(self, offer: Intervention) -> None:
        editor = self._editor
        if not finish_typing(self.window()):
            return
        if why_not := editor.scenario.why_unusable(offer):
            self._notice.say(f"{quoted(offer.label)} cannot be used here. {why_not}", "warning", topic="edit")
        elif editor.player.day >= editor.scenario.days > 0:
            self._notice.say(
                f"This is the last day, so {quoted(offer.label)} would change nothing. "
                "Drag the timeline back to the day on which it should start.",
                choices=[("Start it on day 0", partial(self._add_from_day_0, offer))],
                topic="edit",
            )
        else:
            with self._notice.reporting():
                event_edits.add_intervention(editor, offer.but(day=editor.player.day))

    def _add_from_day_0(self, offer: Intervention) -> None:
        self._editor.player.pause()
        self._editor.player.seek(0)
        self._add(offer)

    def open(self, index: int | None) -> None:
        """Show the settings of the event at that index in the scenario, or of none."""
        self._open = index
        for form in self._forms.values():
            form.picks_districts = False
        self.refresh()
        if index is not None:
            self.opened.emit(index)

    def refresh(self) -> None:
        editor = self._editor
        scenario = editor.scenario
        self.setVisible(scenario.model.disease is not None)
        listed = editor.origin, editor.project.active, len(scenario.events)
        if listed != self._listed or self._opened_event is None:
            self._open = None
        self._listed = listed
        found = {index: each for index, each in enumerate(scenario.events) if isinstance(each, Intervention)}
        self._indices = [
            index for row_number, index in enumerate(found) if row_number < _MAX_ROWS or index == self._open
        ]
        self._more.setText(f"The Events list has {len(found) - len(self._indices):,} more.")
        self._more.setVisible(len(found) > len(self._indices))
        while len(self.rows) < len(self._indices):
            self._add_row()
        for row in self.rows[len(self._indices) :]:
            row.hide()
        shown = None
        for row, index in zip(self.rows, self._indices, strict=False):
            event = found[index]
            row.name.setText(event.label if event.enabled else f"{event.label} (switched off)")
            row.sentence.setText(intervention_text(event, scenario))
            row.edit.setChecked(index == self._open)
            row.show()
            if index == self._open:
                shown = self._form_for(type(event))
                if shown.parent() is not row:
                    row.column.addWidget(shown)
                shown.show_event(event, index, scenario)
        for form in self._forms.values():
            form.setVisible(form is shown)

    def _add_row(self) -> None:
        row_number = len(self.rows)
        row = _Row()
        row.edit.clicked.connect(lambda wanted: self.open(self._indices[row_number] if wanted else None))
        row.delete.clicked.connect(lambda: event_edits.delete_event(self._editor, self._indices[row_number]))
        self.rows.append(row)
        self._list.addWidget(row)

    def _form_for(self, kind: type[Intervention]) -> InterventionForm:
        if kind not in self._forms:
            form = self._forms[kind] = InterventionForm(kind)
            form.entered.connect(self._enter)
            form.range_entered.connect(self._enter_range)
            form.area_chosen.connect(lambda shape, names: self._change(shape=shape, districts=names))
            form.painting_wanted.connect(self._ask_area)
            form.trigger.entered.connect(self._edit_trigger)
        return self._forms[kind]

    def _replace(self, change: Callable[[Intervention], Intervention]) -> None:
        event = self._opened_event
        if event is not None and self._open is not None:
            with self._notice.reporting():
                event_edits.replace_event(self._editor, self._open, change(event))
        self.refresh()

    def _change(self, **changes: object) -> None:
        self._replace(lambda event: edited(event, **changes))

    def _enter(self, name: str, value: object) -> None:
        self._replace(lambda event: edited(event, **{name: value}).with_typed(name, value))

    def _enter_range(self, name: str, low: float, high: float) -> None:
        self._replace(lambda event: event.with_range(name, low, high))

    def _edit_trigger(self, name: str, value: object) -> None:
        editor = self._editor

        def change(event: Intervention) -> Intervention:
            return edited(
                event, trigger=edited_trigger(event, name, value, editor.scenario, editor.player.curves)
            )

        self._replace(change)

    def _ask_area(self) -> None:
        self.area_wanted.emit(partial(self._take_area, self._open))
        self._notice.say("Now paint its area on the map, with one stroke or shape.", topic="edit")
        self.refresh()  # Until then, the form names the area that it has.

    def _take_area(self, index: int | None, shape: Shape) -> None:
        self.open(index)
        if self._opened_event is None:
            raise InputError("That intervention is gone. Add it again.")
        if isinstance(shape, District):
            self._change(shape=WHOLE_PLACE, districts=(shape.name,))
        else:
            self._change(shape=shape, districts=())
