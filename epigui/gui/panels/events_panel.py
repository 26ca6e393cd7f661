"""The list of a branch's events: select, rename, re-date, edit, switch off or delete."""

from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QIcon, QKeySequence
from PySide6.QtWidgets import QTreeWidgetItem, QWidget

from epigui.engine.events import PAINTINGS, Change, Event, Quarantine, Seed, Trigger, Triggerable, trigger_of
from epigui.engine.events.intervention import Intervention
from epigui.engine.scenario import Scenario
from epigui.experiments.shares import is_in_per_cent
from epigui.gui.project import event_edits
from epigui.gui.project.editor import Editor
from epigui.gui.widgets.editable_lists import NAME, add_key, editable_list, row_icon, set_row_count
from epigui.gui.widgets.event_labels import (
    condition_text,
    event_colour,
    event_icon,
    event_text,
    intervention_text,
    seed_values,
    strain_choices,
)
from epigui.gui.widgets.fields import TextField
from epigui.gui.widgets.layouts import across, down, scrolling
from epigui.gui.widgets.look import label, push_button, tip
from epigui.gui.widgets.notices import Notice
from epigui.gui.widgets.reading_fields import ShareField
from epigui.gui.widgets.record_form import RecordForm
from epigui.gui.widgets.trigger_form import TriggerForm, edited_trigger
from epigui.gui.widgets.typed_dates import DAY_SETTINGS, typed_day

DAY = 1
_HEIGHT_WITH_SETTINGS = 160
_SHARE = "value in per cent"


class EventsPanel(QWidget):
    settings_wanted = Signal(int)
    """Of the intervention at this index."""

    def __init__(self, editor: Editor, notice: Notice) -> None:
        super().__init__()
        self._editor = editor
        self._notice = notice
        self._shown: list[Event] = []
        self._as_opened: Scenario | None = None
        self._refreshing = False
        self.list = editable_list("Events", ["Event", "Day"], editable_columns=(NAME, DAY))
        self.list.setColumnWidth(DAY, 60)
        self.list.itemSelectionChanged.connect(self._show_selected)
        self.list.itemSelectionChanged.connect(self._drop_question)
        self.list.itemChanged.connect(self._item_changed)
        self.forms = {kind: RecordForm(event, 2) for kind, event in (*PAINTINGS.items(), ("change", Change))}
        for name, field in (("value", TextField()), (_SHARE, ShareField())):
            self.forms["change"].add(name, "Value", "The parameter's value from that day on.", field)
        self.trigger = TriggerForm()
        self.trigger.entered.connect(self._edit_trigger)
        self.delete = push_button("Delete", self._delete)
        self.rename = push_button("Rename", self._rename)
        self._help = label("Select an event to see it on the map and edit it.", "faint", wrap=True)
        add_key(self.list, QKeySequence.StandardKey.Delete, self._delete)
        add_key(self.list, Qt.Key.Key_Escape, self.list.clearSelection)
        self.done = push_button("Done", self.list.clearSelection)
        self.settings = push_button("Settings", lambda: self.settings_wanted.emit(self.selected))
        buttons = across(self._help, self.settings, self.rename, self.delete, self.done)
        editors = *self.forms.values(), self.trigger
        body = QWidget()
        down((self.list, 1), *editors, on=body, spacing=4)
        # An event's settings scroll, or they would make the window taller than a small screen.
        down((scrolling(body), 1), buttons, on=self, spacing=4, margins=(4, 4, 8, 4))
        for form in self.forms.values():
            form.entered.connect(self._enter)
        editor.changed.connect(self.refresh)
        self.refresh()

    @property
    def selected(self) -> int | None:
        items = self.list.selectedItems()
        return self.list.indexOfTopLevelItem(items[0]) if items else None

    @property
    def _selected_event(self) -> Event | None:
        return None if self.selected is None else self._shown[self.selected]

    def select(self, index: int) -> None:
        if item := self.list.topLevelItem(index):
            self.list.setCurrentItem(item)

    def refresh(self, everything: bool = False) -> None:
        scenario = self._editor.scenario
        self._refreshing = True
        if len(scenario.events) != len(self._shown) or self._as_opened is not self._editor.as_opened:
            self.list.clearSelection()
        for index, item in enumerate(set_row_count(self.list, len(scenario.events))):
            event = scenario.events[index]
            if not everything and index < len(self._shown) and self._shown[index] is event:
                continue
            item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
            item.setText(NAME, event_text(event, scenario))
            described = event_text(event, scenario) + condition_text(event, scenario)
            if isinstance(event, Intervention):
                described = f"{event.label}: {intervention_text(event, scenario).removesuffix('.')}"
            item.setToolTip(NAME, tip(f"{described}. Untick it to switch it off."))
            item.setIcon(DAY, row_icon("flash") if trigger_of(event) else QIcon())
            item.setText(DAY, str(event.day))
            item.setIcon(NAME, row_icon(event_icon(event), event_colour(event)))
            item.setCheckState(NAME, Qt.CheckState.Checked if event.enabled else Qt.CheckState.Unchecked)
        if len(scenario.events) == len(self._shown) + 1:
            self.list.scrollToBottom()
        self._shown = list(scenario.events)
        self._as_opened = self._editor.as_opened
        self._refreshing = False
        self._show_selected()

    def _drop_question(self) -> None:
        """Withdraw any question about what was typed, so that its answer cannot go to another event."""
        for field in self.findChildren(ShareField):
            field.withdraw_question()

    def _show_selected(self) -> None:
        if self._refreshing:
            return
        event = self._selected_event
        for kind, form in self.forms.items():
            form.setVisible(event is not None and kind == event.kind)
        for button in (self.rename, self.delete, self.done):
            button.setVisible(event is not None)
        self._help.setVisible(event is None)
        self.setMinimumHeight(0 if event is None else _HEIGHT_WITH_SETTINGS)
        self.settings.setVisible(isinstance(event, Intervention))
        if isinstance(event, Intervention):
            self.trigger.hide()
            self._editor.player.set_view(selected=None if event.is_everywhere else event)
            return
        self.trigger.setVisible(isinstance(event, Triggerable))
        if isinstance(event, Triggerable):
            self.trigger.show_trigger(event.trigger, self._editor.scenario)
        if event:
            self._show_settings(event)
        self._editor.player.set_view(selected=None if isinstance(event, Change) else event)

    def _show_settings(self, event: Event) -> None:
        scenario = self._editor.scenario
        values = dict(event)
        if isinstance(event, Change) and is_in_per_cent(scenario.parameters.declaration(event.parameter)):
            values[_SHARE] = values.pop("value")
        elif isinstance(event, Change) and not isinstance(event.value, tuple):
            values["value"] = str(event.value).lower()
        elif isinstance(event, Seed):
            self.forms["seed"].fields["strain"].offer(strain_choices(scenario.model))
            values = seed_values(values, scenario.model)
        self.forms[event.kind].show_values(values, scenario.start_date)

    def _item_changed(self, item: QTreeWidgetItem, column: int) -> None:
        if self._refreshing:
            return
        index = self.list.indexOfTopLevelItem(item)
        if column == DAY:
            self._edit(index, day=item.text(DAY).strip())
        elif item.text(NAME) != event_text(self._shown[index], self._editor.scenario):
            self._edit(index, name=item.text(NAME).strip())
        else:
            self._edit(index, enabled=item.checkState(NAME) == Qt.CheckState.Checked)

    def _enter(self, name: str, value: object) -> None:
        self._edit(self.selected, **{"value" if name == _SHARE else name: value})

    def _edit(self, index: int | None, **changes: Any) -> None:
        if index is None:
            return
        with self._notice.reporting():
            for name in changes.keys() & DAY_SETTINGS:
                changes[name] = typed_day(changes[name], self._editor.scenario.start_date)
            event_edits.replace_event(self._editor, index, self._editor.scenario.events[index].but(**changes))
        self.refresh(everything=True)

    def _edit_trigger(self, name: str, value: object) -> None:
        editor = self._editor
        event = self._selected_event
        if isinstance(event, Triggerable):
            with self._notice.reporting():
                trigger = edited_trigger(event, name, value, editor.scenario, editor.player.curves)
                if trigger != event.trigger:
                    self._set_trigger(event, trigger)
        self.refresh(everything=True)

    def _set_trigger(self, event: Triggerable, trigger: Trigger | None) -> None:
        """Give it to all the strokes of the event's zone, which start and end together."""
        group = event.group if isinstance(event, Quarantine) else None
        events = list(self._editor.scenario.events)
        for index, each in enumerate(events):
            in_zone = group is not None and isinstance(each, Quarantine) and each.group == group
            if in_zone or index == self.selected:
                events[index] = each.but(trigger=trigger)
        event_edits.set_events(self._editor, "edit trigger", tuple(events))

    def _rename(self) -> None:
        item = self.list.selectedItems()[0]
        self.list.setCurrentItem(item, NAME)  # Ends any other cell's edit, or Qt would refuse this one.
        self.list.editItem(item, NAME)

    def _delete(self) -> None:
        if (index := self.selected) is not None:
            event_edits.delete_event(self._editor, index)
