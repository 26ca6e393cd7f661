"""Edits of the events of the branch shown, and when a new event starts a what-if."""

import re

from epigui.engine.events import Event, Quarantine, Vaccination
from epigui.engine.events.intervention import Intervention
from epigui.gui.project.editor import Editor
from epigui.models.outbreak import NO_RESPONSE


def set_events(editor: Editor, text: str, events: tuple[Event, ...]) -> None:
    editor.commit(text, editor.project.with_scenario(editor.scenario.but(events=events)))


def replace_event(editor: Editor, index: int, event: Event) -> None:
    events = editor.scenario.events
    set_events(editor, f"edit {event.title.lower()}", (*events[:index], event, *events[index + 1 :]))


def delete_event(editor: Editor, index: int) -> None:
    events = editor.scenario.events
    set_events(editor, f"delete {events[index].title.lower()}", events[:index] + events[index + 1 :])


def _is_forecast_shown(editor: Editor) -> bool:
    """Whether it is the first branch of reports by district, which is what a what-if is compared with."""
    return editor.scenario.district_reports is not None and editor.project.active == 0


def add_event(editor: Editor, event: Event) -> None:
    """Add a painting. A response never goes into the branch that shows what happens without one."""
    text = f"paint {event.title.lower()}"
    scenario = editor.scenario.with_events(event)
    is_response = isinstance(event, Quarantine | Vaccination)
    if is_response and _is_forecast_shown(editor):
        editor.fork(scenario, text, name=event.label)
    elif is_response and editor.project.branch.name == NO_RESPONSE:
        editor.fork(scenario, text)
    else:
        editor.from_today(text, scenario, event.day)
    editor.painted.emit(event)


def add_intervention(editor: Editor, event: Intervention) -> None:
    """Add it as a painted response is added. A what-if that has no name of its own yet takes its name."""
    text = f"add {event.label.lower()}"
    scenario = editor.scenario.with_events(event)
    shown = editor.project.branch.name
    player = editor.player
    if shown == NO_RESPONSE or _is_forecast_shown(editor):
        editor.fork(scenario, text, name=event.label)
    elif re.fullmatch(r"What if [0-9]+", shown) and not player.in_the_past:
        name = editor.project.free_name(event.label)
        player.reached[name] = player.reached.get(shown, 0)
        editor.commit(text, editor.project.with_scenario(scenario).renamed(name))
    else:
        editor.from_today(text, scenario, event.day, name=event.label)
        if editor.project.branch.name == shown:
            editor.added_in_place.emit(event)


def move_to_what_if(editor: Editor, event: Intervention) -> None:
    """Take it out of the branch shown, and into a new one of its name."""
    scenario = editor.scenario
    without = scenario.but(events=tuple(each for each in scenario.events if each is not event))
    project = editor.project.with_scenario(without).forked(scenario, event.label)
    editor.player.reached[project.branch.name] = editor.player.day
    editor.commit("add a what-if", project)
