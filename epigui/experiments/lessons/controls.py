"""Reads and moves the controls of a lesson."""

import math
from dataclasses import dataclass

from epigui.arrays import significant
from epigui.engine.lessons.lesson import Control
from epigui.engine.project import Project
from epigui.engine.scenario import Scenario
from epigui.errors import InputError, quoted, unknown_name
from epigui.experiments.lessons.settings import Adjustable, ControlValue, adjustable_in, adjusted
from epigui.interventions.wording import days_text

_USUAL_STEPS = 100


@dataclass(frozen=True)
class ControlReading:
    """How a control stands in a project."""

    control: Control
    value: ControlValue
    """It may lie off the control's `values`, if it was set elsewhere."""
    unit: str
    """It is "%" for a share, which is held as a fraction, and "day" for the number of a day."""

    @property
    def is_whole(self) -> bool:
        return isinstance(self.value, int)

    @property
    def values(self) -> list[ControlValue]:
        """List the choices, or the stops of a slider: both ends, and the steps between them."""
        control = self.control
        if control.low is None or control.high is None:
            return [each.value for each in control.choices]
        step = control.step or _round_step((control.high - control.low) / _USUAL_STEPS)
        first = control.low if control.step else step * math.ceil(control.low / step)
        count = math.floor((control.high - first) / step)
        stops = [control.low, *(first + step * each for each in range(count + 1)), control.high]
        if self.is_whole:
            return list(dict.fromkeys(round(each) for each in stops))
        return list(dict.fromkeys(significant(each, 12) for each in stops))

    @property
    def place(self) -> int | None:
        """Give the index of the nearest stop, or of the choice. It is None if no choice has the value."""
        values = self.values
        if self.control.choices:
            return values.index(self.value) if self.value in values else None
        return min(range(len(values)), key=lambda place: abs(float(values[place]) - float(self.value)))

    def text_of(self, value: ControlValue) -> str:
        for choice in self.control.choices:
            if choice.value == value:
                return choice.label
        if isinstance(value, str):
            return value
        if self.unit == "%":
            return f"{100 * value:.6g}\N{NO-BREAK SPACE}%"
        if self.unit == "day":
            return f"day {value:g}"
        if self.unit == "days" and value == int(value):
            return days_text(int(value))
        return f"{value:,.12g} {self.unit}".strip()

    @property
    def text(self) -> str:
        return self.text_of(self.value)


def _round_step(least: float) -> float:
    """Give the smallest of 1, 2 or 5 times a power of ten that is at least so large."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least * (1 - 1e-9))


def _has_target(scenario: Scenario, control: Control) -> bool:
    if control.event is None:
        return scenario.has_parameter(control.setting)
    return any(each.enabled and each.label == control.event for each in scenario.events)


def _targets(project: Project, control: Control) -> dict[str, Adjustable]:
    """Give what the control sets, by branch. A control of all branches passes over those that lack it."""
    if control.branch is not None and control.branch not in project.names:
        raise unknown_name("branch", control.branch, project.names)
    branches = [each for each in project.branches if control.acts_on(each.name)]
    having = [each for each in branches if _has_target(each.scenario, control)]
    # If none has it, the last one says why.
    return {
        each.name: adjustable_in(each.scenario, control.event, control.setting)
        for each in having or branches[-1:]
    }


def reading_of(project: Project, control: Control) -> ControlReading:
    """Read the control in the first branch that it sets. It raises an `InputError` if `why_unusable` says so."""
    target = next(iter(_targets(project, control).values()))
    name = quoted(control.setting)
    stops = (control.low, control.high, control.step)
    if isinstance(target.value, str):
        if not control.choices:
            raise InputError(f'{name} is no number. Give "choices" in place of a range.')
    elif any(isinstance(each.value, str) for each in control.choices):
        raise InputError(f"{name} is a number. Write each choice's value as one, without quotation marks.")
    elif isinstance(target.value, int) and any(each and each % 1 for each in stops):
        raise InputError(f"{name} is a whole number. Round the ends of its range, and its step.")
    return ControlReading(control, target.value, target.unit)


def with_value(project: Project, control: Control, value: ControlValue) -> Project:
    """Move the control. A value that does not suit the project raises an `InputError`."""
    moved = project
    for name, target in _targets(project, control).items():
        if value != target.value:
            moved = moved.switched(name)
            moved = moved.with_scenario(adjusted(moved.scenario, control.event, control.setting, value))
    return project if moved is project else moved.switched(project.branch.name)


def why_unusable(project: Project, control: Control) -> str:
    """Give the cause and the cure if the control has nothing to set, and else nothing."""
    try:
        reading_of(project, control)
    except InputError as error:
        return f"The control {quoted(control.label)} cannot be used. {error}"
    return ""


def why_faulty(project: Project, control: Control) -> str:
    """As `why_unusable`, but it also tries every choice, or both ends of the range."""
    if cause := why_unusable(project, control):
        return cause
    reading = reading_of(project, control)
    values = reading.values
    for value in values if control.choices else (values[0], values[-1]):
        try:
            with_value(project, control, value)
        except InputError as error:
            return f"The control {quoted(control.label)} cannot go to {reading.text_of(value)}. {error}"
    return ""
