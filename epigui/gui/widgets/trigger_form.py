"""The condition on which an event starts and is lifted. Until it has one, this is a single tick box."""

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from epigui.arrays import significant
from epigui.briefing.event_wording import count_text
from epigui.engine.events import Trigger, Triggerable, Vaccination
from epigui.engine.policies.counts import bed_count, watchable
from epigui.engine.result import Result
from epigui.engine.scenario import Scenario
from epigui.gui.widgets.fields import ChoiceField, NumberField, SwitchField
from epigui.gui.widgets.layouts import across, configured, down
from epigui.gui.widgets.look import label, tip
from epigui.gui.widgets.reading_fields import ShareField
from epigui.interventions.vaccinate import Vaccinate

_SHARE_OF_BEDS = 0.25
_SHARE_OF_PEAK = 0.05
_SHARE_OF_PEOPLE = 0.001
_SHARE_TO_LIFT = 0.25


def _round(value: float) -> float:
    return significant(value, 1)


def _first_trigger(event: Triggerable, watch: str, scenario: Scenario, curves: Sequence[Result]) -> Trigger:
    """Propose levels to start from: well below the beds, or else the highest count seen so far."""
    model = scenario.model
    parameters = scenario.parameters
    is_share = watchable(model, parameters)[watch][0] in model.share_columns
    seen = (each.count(watch) for each in curves if each.scenario.model == model)
    peak = max((float(counts.max(initial=0)) for counts in seen), default=0)
    if scenario.beds and watch == bed_count(model, parameters):
        above = _SHARE_OF_BEDS * scenario.beds
    elif is_share:
        above = max(_SHARE_OF_PEAK * peak, 0.02)
    else:
        above = max(_SHARE_OF_PEAK * peak or _SHARE_OF_PEOPLE * scenario.people, 10)
    below = _round(_SHARE_TO_LIFT * above)
    above = _round(above)
    if not is_share:
        above = max(round(above), 1)
        below = max(round(below), 1)
    never_falls = watch == "dead" or watch.startswith("cumulative_")
    return Trigger(
        watch=watch,
        above=above,
        below=None if never_falls or isinstance(event, Vaccination | Vaccinate) else below,
    )


def _with_level(trigger: Trigger, name: str, value: object) -> Trigger:
    """Return the trigger with a new level `above` or `below`, as it was typed."""
    if name == "above" and trigger.below:
        # The level for lifting gives way, so that the two can be entered in reading order.
        new = trigger.but(above=value, below=None)
        below = trigger.below if trigger.below <= new.above else new.above * trigger.below / trigger.above
        return new.but(below=below or None)
    return trigger.but(**{name: None if name == "below" and value == 0 else value})


def edited_trigger(
    event: Triggerable, name: str, value: object, scenario: Scenario, curves: Sequence[Result]
) -> Trigger | None:
    """Return the event's trigger after an entry in the form. Another count to watch starts at its own levels."""
    old = event.trigger
    if name != "watch":
        return _with_level(old, name, value) if old else None
    if old and value == old.watch:
        return old
    return _first_trigger(event, str(value), scenario, curves) if value else None


class TriggerForm(QWidget):
    entered = Signal(str, object)
    """A level, "above" or "below"; or "watch", with the name of a count or None for no trigger."""

    def __init__(self) -> None:
        super().__init__()
        self._first = ""
        self.switch = SwitchField()
        help = "Start it when a count passes a level, and lift it when the count falls. It is armed from its day."
        self.switch.setToolTip(tip(help))
        self.switch.entered.connect(lambda on: self.entered.emit("watch", self._first if on else None))
        self.watch = ChoiceField("Count to watch", letters=12)
        self.watch.entered.connect(lambda count: self.entered.emit("watch", count))
        self.above = NumberField(0, 1e12, 1, letters=5)
        self.below = NumberField(0, 1e12, 1, blank="never", letters=5)
        self.share_above = ShareField(letters=5)
        self.share_below = ShareField(blank="never", letters=5)
        self._counts = self._level_row(self.above, self.below)
        self._shares = self._level_row(self.share_above, self.share_below)
        down(across(self.switch, (self.watch, 1)), self._counts, self._shares, on=self, spacing=3)

    def _level_row(self, above: NumberField, below: NumberField) -> QWidget:
        help = "Once lifted, it can start again. Leave this empty to keep it in force."
        above.setAccessibleName("Start above")
        configured(below, accessibleName="Lift below", toolTip=tip(help))
        above.entered.connect(lambda value: self.entered.emit("above", value))
        below.entered.connect(lambda value: self.entered.emit("below", value))
        row = QWidget()
        across(label("is over"), above, label("Lift below"), below, None, on=row)
        return row

    def show_trigger(self, trigger: Trigger | None, scenario: Scenario) -> None:
        counts = watchable(scenario.model, scenario.parameters)
        self._first = next(iter(counts))
        self.switch.put(trigger)
        self.switch.setText("Start when" if trigger else "Start on a condition")
        self.watch.setVisible(trigger is not None)
        is_share = trigger is not None and counts[trigger.watch][0] in scenario.model.share_columns
        self._counts.setVisible(trigger is not None and not is_share)
        self._shares.setVisible(is_share)
        if trigger is None:
            return
        self.watch.offer([(name, count_text(name, scenario)) for name in counts])
        self.watch.put(trigger.watch)
        if is_share:
            self.share_above.put(trigger.above)
            self.share_below.put(trigger.below)
            return
        for field, level in ((self.above, trigger.above), (self.below, trigger.below)):
            field.set_step(10 ** max(len(str(int(level or 0))) - 2, 0))
            field.put(level)
