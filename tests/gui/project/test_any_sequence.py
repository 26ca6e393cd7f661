"""Whatever the user does, the window shows what a fresh run of the resulting scenario gives."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import epigui
from epigui.disease import editing
from epigui.experiments.runs import result_of, simulate
from epigui.files.projects import Document, read_project, write_project
from epigui.gui.project import event_edits
from epigui.gui.project.value_edits import set_value
from epigui.interventions.offers import offers
from tests.support import MODELS, RATE, any_event, any_scenario, assert_same_state, share

ACTS = (
    "play",
    "paint",
    "paint",
    "intervene",
    "rate",
    "start value",
    "disease",
    "share",
    "undo",
    "redo",
    "scrub",
    "branch",
    "switch",
    "save and load",
    "wait",
)
DISEASE_EDITS = (
    lambda disease: disease.but(title="Mine"),
    lambda disease: editing.add_state(disease, "Hospital", None),
    lambda disease: disease.with_numbers({"r0": disease.numbers["r0"] + 1}),
)


@pytest.mark.parametrize("model", MODELS)
@settings(max_examples=15)
@given(data=st.data())
@pytest.mark.slow
def test_any_sequence_ends_as_a_fresh_run(user, tmp_path, model, data):
    editor, player = user.editor, user.player
    user.load(data.draw(any_scenario(model)).but(days=30))
    editor.undo_stack.clear()
    player.set_speed(200)
    for act in data.draw(st.lists(st.sampled_from(ACTS), min_size=10, max_size=25)):
        before = editor.project
        match act:
            case "play":
                player.play()
                user.wait(lambda: not player.waiting)
            case "paint":
                event_edits.add_event(editor, data.draw(any_event(model)).but(day=player.day))
            case "intervene" if editor.scenario.model.disease:
                usable = [each for each in offers(editor.scenario) if not editor.scenario.why_unusable(each)]
                event_edits.add_intervention(
                    editor, data.draw(st.sampled_from(usable)).but(day=player.day, days=7)
                )
            case "rate":
                set_value(editor, RATE[model], data.draw(share))
            case "start value":
                value = data.draw(st.integers(0, 20))
                if editor.scenario.model.disease:
                    set_value(editor, "already_ill", value)
                else:
                    set_value(editor, "initial_share", value / 100)
            case "disease" if editor.scenario.model.disease:
                user.window.disease.drafting.edit("edit", data.draw(st.sampled_from(DISEASE_EDITS)))
            case "share":
                editor.share_own_edits()
            case "undo":
                editor.undo_stack.undo()
            case "redo":
                editor.undo_stack.redo()
            case "scrub":
                player.seek(data.draw(st.integers(0, 30)))
            case "branch":
                editor.fork(editor.scenario)
            case "switch":
                editor.switch(editor.project.names[data.draw(st.integers(0, 9)) % len(editor.project.names)])
            case "save and load":
                write_project(tmp_path / "a.epigui", editor.document())
                assert read_project(tmp_path / "a.epigui") == Document(
                    editor.project,
                    player.day,
                    {name: player.reached.get(name, 0) for name in editor.project.names},
                )
                editor.open(read_project(tmp_path / "a.epigui"))
            case "wait":
                day = player.day
                user.wait(lambda day=day: player.idle or player.day > day)
        if act in ("paint", "intervene", "rate", "start value", "disease"):
            assert all(
                each in editor.project.branches for each in before.branches if each is not before.branch
            )
    player.pause()
    user.settle()
    fresh = simulate(editor.scenario.but(days=player.day))
    np.testing.assert_equal(player.frame.result.table, result_of(fresh).table)
    np.testing.assert_equal(user.codes, fresh.picture("state"))
    assert_same_state(player.history.seek(editor.scenario, player.day), fresh)
    for branch, curves in zip(editor.project.branches, player.curves, strict=True):
        np.testing.assert_equal(
            curves.until(player.horizon).table, epigui.run(branch.scenario.but(days=player.horizon)).table
        )
