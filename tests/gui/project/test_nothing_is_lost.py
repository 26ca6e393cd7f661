"""Whatever took time is kept, undoable, or asked about first. `walk.py` has the rules."""

import os

import pytest

from epigui.gui.project import autosave
from tests.gui.project.disease_walk import DiseaseWalk
from tests.gui.project.walk import Walk

ROUNDS = 5
FIRST_SEED = int(os.environ.get("EPIGUI_WALK_SEED", "0"))
ACTIONS = {
    "paint": 3,
    "probe": 1,
    "change_rate": 1,
    "fork": 2,
    "switch_branch": 1,
    "switch_model": 1,
    "switch_preset": 1,
    "run": 2,
    "run_and_cancel": 1,
    "click_a_run": 2,
    "undo": 1,
    "save": 2,
    "reopen": 1,
    "save_from_both_windows": 1,
    "save_from_the_command_line": 1,
    "close": 1,
    "crash": 1,
}
"""How often each comes up in a round, which is shuffled."""
DISEASE_ACTIONS = dict.fromkeys(ACTIONS, 1) | {"fork": 3, "save": 4} | dict.fromkeys(DiseaseWalk.ACTIONS, 1)

WALKED_MENU_ITEMS = {
    "Ask a what-if": "start_an_outbreak",
    "Gallery of presets": "start_from_the_gallery",
    "Open": "reopen",
    "Recover unsaved work": "ask_to_recover",
    "Save": "save",
    "Save as": "save_as",
    "Import reported cases": "import_cases",
    "Import a map": "import_a_place",
    "Quit": "close",
    "Paste reported cases": "paste_cases",
    "Edit the disease": "type_a_stay",
    "Clear all events": "clear_events",
    "Fit and forecast reported cases": "fit_and_apply",
    "Start or cancel": "run",
}
HARMLESS_MENUS = ("&View", "&Paint", "&Help")
HARMLESS_ITEMS = (
    "Export ",
    "Copy ",
    "Ensemble",
    "Sweep",
    "Sensitivity",
    "Plan: ",
    "Start page",
    "Rerun ",
    "Save a briefing",
)
"""They show a tab, or write to the clipboard or to a file that is not the project."""
TESTED_APART = ("Fit", "Write a lesson")


@pytest.fixture(autouse=True)
def quick_autosave(monkeypatch):
    monkeypatch.setattr(autosave, "MILLISECONDS_AFTER_AN_EDIT", 20)


@pytest.mark.slow
def test_whatever_took_time_is_kept_or_asked_about(open_window, cli, tmp_path):
    walk = Walk(open_window, cli, tmp_path, FIRST_SEED)
    walk.run_rounds(ACTIONS, ROUNDS)
    assert {each[0] for each in walk.owed} >= {"event", "experiment"}
    assert walk.asked.total() >= ROUNDS


@pytest.mark.slow
def test_so_it_is_with_diseases_places_and_fits(open_window, cli, tmp_path):
    walk = DiseaseWalk(open_window, cli, tmp_path, FIRST_SEED)
    walk.run_rounds(DISEASE_ACTIONS, 1)
    assert walk.owed
    assert walk.asked["Change all branches"]


def test_the_walks_have_every_menu_item_that_could_lose_work(user):
    items = {
        name
        for name, action in user.window.menus.actions.items()
        if action.parent().title() not in HARMLESS_MENUS
        and not name.startswith(HARMLESS_ITEMS)
        and name not in TESTED_APART
    }
    assert items == set(WALKED_MENU_ITEMS)
    assert set(WALKED_MENU_ITEMS.values()) <= set(DISEASE_ACTIONS)
