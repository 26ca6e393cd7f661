"""Whatever makes a new project leaves it untitled, so that saving never replaces the one before."""

import pytest

import epigui
from epigui.engine.project import Project
from epigui.files.projects import Document, read_project, write_project
from tests.fitting.outbreak_reports import daily, reports_of, town
from tests.gui.project.test_imports import ready
from tests.gui.user import CONTROL
from tests.support import box

pytestmark = pytest.mark.slow

CORDON = epigui.Quarantine(shape=box((10, 10), 0, 0, 5, 5))


def write_reports(path):
    values = reports_of(town(), 40)
    rows = (f"{date},{value}\n" for date, value in zip(daily(values).times, values, strict=True))
    path.write_text("date,new_cases\n" + "".join(rows))
    return path


@pytest.fixture
def saved(user, tmp_path):
    scenario = town().but(days=30)
    path = tmp_path / "mine.epigui"
    write_project(path, Document(Project.of(scenario).forked(scenario.with_events(CORDON), "Cordon")))
    user.drop(path)
    user.settle()
    return path


def import_and_fit(user, tmp_path, *answers, disease="Textbook SEIR"):
    def fit(dialog):
        user.choose(dialog.disease, disease)
        user.type(dialog.people, 200_000)
        user.click(dialog.fit)

    user.answering(
        lambda: user.drop(write_reports(tmp_path / "town.csv")),
        lambda dialog: user.press("Import and fit", ready(user, dialog)),
        fit,
        *answers,
    )
    tab = user.window.experiments
    user.wait(lambda: not (tab.runner.running or user.window.jobs.busy) and tab.view.idle)


def import_a_place(user, tmp_path):
    def choose(dialog):
        user.type(dialog.search.box, "Fiji")
        user.wait(lambda: not dialog.isVisible())

    user.answering(lambda: user.menu("Import a map"), choose)


@pytest.mark.parametrize("make", [import_and_fit, import_a_place])
def test_saving_a_new_project_asks_for_a_name_and_leaves_the_old_file(user, saved, tmp_path, make):
    content = saved.read_bytes()
    make(user, tmp_path)
    assert (user.editor.path, user.editor.modified) == (None, True)
    user.answering(lambda: user.key("s", CONTROL), tmp_path / "new.epigui")
    assert saved.read_bytes() == content
    assert read_project(tmp_path / "new.epigui").project == user.editor.project
    for _ in range(2 if make is import_and_fit else 1):  # Applying the fit is a step of its own.
        user.key("z", CONTROL)
    assert (user.editor.path, user.editor.modified) == (saved, False)


@pytest.mark.parametrize("answer", ["Save", "Cancel"])
def test_unsaved_work_is_asked_about_before_the_fit_of_a_new_outbreak(user, saved, tmp_path, answer):
    user.editor.rename_branch("Unsaved")
    import_and_fit(user, tmp_path, answer)
    if answer == "Save":
        kept = read_project(saved).project
        assert (kept.names, kept.scenario.cases) == (["Baseline", "Unsaved"], None)
    else:
        user.press("Change all branches")
        assert (user.editor.path, user.editor.project.names) == (saved, ["Baseline", "Unsaved"])
        assert len(user.scenario.cases.times) == 40


def test_a_fit_of_the_open_project_stays_in_it_and_spares_its_what_ifs(user, saved, tmp_path):
    masks = epigui.Change(day=20, parameter="contacts", value=0.5)
    user.editor.fork(user.scenario.with_parameters(immune_share=0.4).with_events(masks))
    user.editor.switch("Baseline")
    import_and_fit(user, tmp_path, disease="The open project")
    user.click(user.window.experiments.apply)
    user.wait(lambda: not user.window.jobs.busy)
    baseline, _, what_if = (each.scenario for each in user.editor.project.branches)
    assert user.editor.path == saved
    assert baseline.parameters.r0 == what_if.parameters.r0 != town().parameters.r0
    assert (baseline.parameters.immune_share, what_if.parameters.immune_share) == (0, 0.4)
    assert masks in what_if.events
