"""Puts another disease into the open project, and says what that has changed."""

from functools import partial

from epigui.disease.definition import Disease
from epigui.engine.project import Project
from epigui.files.placing import with_country_found
from epigui.files.presets import without_preset_words
from epigui.gui.project.editor import Editor
from epigui.gui.widgets.notices import Choice, Notice
from epigui.models.outbreak import disease_model, suitable_last_day
from epigui.models.place_remarks import place_remarks
from epigui.models.switching import switch_disease, switch_model


def _with_disease(disease: Disease, project: Project) -> tuple[Project, list[str]]:
    project, for_model = switch_model(project, disease_model())
    project, for_disease = switch_disease(project, disease)
    return project.everywhere(with_country_found).everywhere(without_preset_words), for_model + for_disease


def use_disease(editor: Editor, notice: Notice, disease: Disease) -> None:
    """Give the branch shown this disease. If its model takes none, the model changes too, in all branches."""
    edit = partial(_with_disease, disease)
    text = f"The disease is now {disease.title}, at its own values."
    with notice.reporting():
        if editor.scenario.model.disease and len(editor.project.branches) > 1:
            left_out = editor.edit_branch("change disease", edit)
            _report(editor, notice, text, left_out, suitable_last_day(editor.scenario))
            return
        project, left_out = edit(editor.project)
        days = max(project.scenario.days, suitable_last_day(project.scenario))
        if days > project.scenario.days:
            project = project.everywhere(lambda scenario: scenario.but(days=days))
            text += f" It needs longer, so the last day is {days}."
        report = partial(_report, editor, notice, text, left_out, days)
        editor.commit_shared("change disease", project, then=report)


def _report(editor: Editor, notice: Notice, text: str, left_out: list[str], days_needed: int) -> None:
    choices: list[Choice] = []
    text = " ".join([text, *place_remarks(editor.scenario)])
    if days_needed > editor.scenario.days:
        text += " It needs longer, but the last day is that of all branches."
        choices.append((f"Run all branches to day {days_needed}", partial(editor.run_longer, days_needed)))
    if left_out:
        text += f" It cannot use {', '.join(left_out)}. The rest is kept."
        choices.append(("Undo", editor.undo_stack.undo))
    notice.say(text, "warning" if left_out else "info", choices, topic="edit")
