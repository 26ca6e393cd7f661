"""Projects that releases 0.2 and 0.3 saved give what they gave then."""

import numpy as np
import pytest

from epigui.files.projects import read_project, write_project
from tests.released import surface
from tests.released.test_released import HERE, recorded

PROJECTS = {
    f"{release}/{name}": each
    for release in ("0.2", "0.3")
    for name, each in recorded(f"{release}/projects").items()
}


@pytest.mark.parametrize("name", PROJECTS)
def test_a_project_opens_whole_with_its_results(cli, name):
    before = PROJECTS[name]
    document = read_project(HERE / name)
    assert document.warnings == ()
    assert document.project.names == list(before["runs"])
    assert document.project.branch.name == before["branch"]
    assert (document.day, document.reached) == (before["day"], before["reached"])
    for branch, digest in before["runs"].items():
        assert surface.digest(cli("run", HERE / name, "--branch", branch, "--runs", 2)[1]) == digest, branch
    for experiment, saved in zip(document.all_experiments, before["experiments"], strict=True):
        assert experiment.finished
        now = surface.outcome_of(experiment.outcome)
        assert set(saved["members"]) <= set(now["members"])
        assert set(saved["summary"]) <= set(now["summary"])
        for key, table in saved["tables"].items():
            assert now["tables"][key]["rows"] == table["rows"], key
            last_row = {column: now["tables"][key]["last_row"][column] for column in table["last_row"]}
            assert last_row == pytest.approx(table["last_row"]), key


@pytest.mark.parametrize("name", PROJECTS)
def test_a_project_is_the_same_when_saved_again(tmp_path, name):
    document = read_project(HERE / name)
    write_project(tmp_path / "again.epigui", document)
    again = read_project(tmp_path / "again.epigui")
    assert again.project == document.project
    for first, second in zip(document.all_experiments, again.all_experiments, strict=True):
        assert (first.design, first.project) == (second.design, second.project)
        np.testing.assert_equal(dict(first.arrays), dict(second.arrays))


def test_a_lesson_opens_whole():
    lesson = read_project(HERE / "0.3" / "lesson.epigui").project.lesson
    assert lesson.question == "What does a response avert?"
    assert [(each.setting, each.branch, each.low, each.high) for each in lesson.controls] == [
        ("contacts", "Respond", 0.5, 1)
    ]
