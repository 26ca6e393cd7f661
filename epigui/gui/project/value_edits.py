"""Edits of a parameter: a value, which is then fixed; a range, which many runs draw from; or a reset."""

from collections.abc import Callable
from functools import partial

from epigui.engine.events import Change, is_dated_change
from epigui.engine.events.ranges import ValueRange, range_among
from epigui.engine.parameters import Value
from epigui.engine.project import Project
from epigui.engine.scenario import Scenario
from epigui.errors import InputError, quoted
from epigui.experiments.what_ifs.draws import posterior_values
from epigui.experiments.what_ifs.uncertain_values import uncertain_in
from epigui.gui.project.editor import Editor

_StartEdit = Callable[[Scenario], Scenario]


def own_range(scenario: Scenario, name: str) -> ValueRange | None:
    """Gives the user's range of that parameter. Its ends are equal if the user has fixed it."""
    return range_among(scenario.ranges, name, getattr(scenario.parameters, name))


def _changed_by(scenario: Scenario, day: int) -> dict[str, int]:
    """Gives the last day, up to that one, on which each parameter is changed."""
    return {each.parameter: each.day for each in scenario.dated_changes if each.day <= day}


def drawn_on(scenario: Scenario, day: int) -> dict[str, tuple[float, float] | None]:
    """Gives the ends of each range that holds on that day, and None for what is drawn from a fit."""
    drawn: dict[str, tuple[float, float] | None] = {}
    drawn |= {each.name: (each.low, each.high) for each in uncertain_in(scenario) if each.event is None}
    drawn |= {each.name: None for each in posterior_values(scenario) if each.event is None}
    changed = _changed_by(scenario, day)
    return {name: ends for name, ends in drawn.items() if name not in changed}


def edited_on(scenario: Scenario, day: int, usual: Scenario) -> set[str]:
    """Names the parameters that have another value or range on that day than `usual` starts with."""
    return {
        name
        for name, value in scenario.parameters_on(day)
        if value != getattr(usual.parameters, name) or own_range(scenario, name) != own_range(usual, name)
    }


def _without_change(scenario: Scenario, name: str, day: int) -> Scenario:
    kept = (
        each
        for each in scenario.events
        if not (is_dated_change(each) and (each.day, each.parameter) == (day, name))
    )
    return scenario.but(events=tuple(kept))


def _edit_start(editor: Editor, text: str, name: str, change: _StartEdit) -> None:
    def edit(project: Project) -> tuple[Project, list[str]]:
        return project.everywhere(lambda each: change(each) if each.has_parameter(name) else each), []

    editor.edit_branch(text, edit, name)


def _set(editor: Editor, name: str, value: Value, from_start: _StartEdit) -> None:
    """A rate changes from the day shown; a parameter that shapes day 0 starts the branch again."""
    scenario = editor.scenario
    day = editor.player.day
    declaration = scenario.parameters.declaration(name)
    text = f"change {declaration.label.lower()}"
    is_same = value == getattr(scenario.parameters_on(day), name)
    if is_same and name in _changed_by(scenario, day):
        return
    scenario = _without_change(scenario, name, day)
    if declaration.restart or is_same:
        _edit_start(editor, text, name, from_start)
    elif day == 0 and len(editor.project.branches) == 1 and not editor.player.in_the_past:
        editor.commit(text, editor.project.with_scenario(from_start(scenario)), name)
    else:
        if value != getattr(scenario.parameters_on(day), name):
            scenario = scenario.with_events(Change(day=day, parameter=name, value=value))
        editor.from_today(text, scenario, day, name)


def set_value(editor: Editor, name: str, value: object) -> None:
    checked = getattr(editor.scenario.parameters.changed({name: value}), name)
    _set(editor, name, checked, lambda scenario: scenario.with_typed(name, checked))


def _as_in(usual: Scenario, name: str, scenario: Scenario) -> Scenario:
    scenario = scenario.with_parameters(**{name: getattr(usual.parameters, name)}).without_range(name)
    given = own_range(usual, name)
    return scenario.with_range(name, given.low, given.high) if given else scenario


def reset_value(editor: Editor, name: str) -> None:
    """Bring back the value and the range that the project was opened with."""
    usual = editor.as_opened
    _set(editor, name, getattr(usual.parameters, name), partial(_as_in, usual, name))


def _with_range(name: str, low: float, high: float, scenario: Scenario) -> Scenario:
    """With a range that holds from day 0, in place of any value that was typed for that day."""
    return _without_change(scenario, name, 0).with_range(name, low, high)


def range_restarts(editor: Editor, name: str, low: float, high: float) -> bool:
    """Whether the range lacks the present value, so that the run changes. One that cannot be used is refused."""
    scenario = editor.scenario
    if day := _changed_by(scenario, editor.player.day).get(name):
        label = scenario.parameters.declaration(name).label
        raise InputError(
            f"A range holds from day 0, but {quoted(label)} is changed on day {day}. "
            "Go back to day 0 to type the range, or delete that change in the Events list."
        )
    return _with_range(name, low, high, scenario).parameters != scenario.parameters


def set_range(editor: Editor, name: str, low: float, high: float) -> None:
    label = editor.scenario.parameters.declaration(name).label
    _edit_start(editor, f"give {label.lower()} a range", name, partial(_with_range, name, low, high))


def compares_events(project: Project) -> bool:
    """Whether the branches start alike, and the one shown is there for its events.

    A start value of its own would then be credited to those events.
    """
    shown = project.scenario
    scenarios = [each.scenario for each in project.branches]
    if any(each.events == shown.events for each in scenarios[: project.active]):
        return False
    alike = all(each.model == shown.model and each.parameters == shown.parameters for each in scenarios)
    return alike and any(each.events != shown.events for each in scenarios)


def start_all_alike(editor: Editor, before: Project, name: str) -> None:
    """Give all branches the value and range that the one shown has got on day 0 since `before`."""
    shown = editor.scenario
    value = getattr(shown.parameters_on(0), name)
    if value == getattr(shown.parameters, name):
        project = before.everywhere(partial(_as_in, shown, name))
    else:
        project = before.everywhere(lambda each: each.with_typed(name, value))
    editor.commit("change all branches", project)
