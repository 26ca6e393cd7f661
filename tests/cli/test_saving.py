import pytest

import epigui
from epigui.cli.options.saving import SaveTarget
from epigui.engine.project import Project
from epigui.experiments import keeping
from epigui.files.projects import read_project
from tests.support import scenario_of

SMALL = ("sars-paper", "--size", 12, "--days", 5)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.epigui"


def test_each_command_adds_to_the_experiments_in_the_file(cli, path):
    for command in ("ensemble --runs 3", "sweep --vary orthogonal=0.2:0.6:2", "ensemble --runs 4", "run"):
        name, *options = command.split()
        assert cli(name, *SMALL, *options, "--save", path)[0] == 0
    assert "Resuming" in cli("ensemble", *SMALL, "--runs", 3, "--save", path)[2]
    document = read_project(path)
    assert sorted(each.runs_done for each in document.all_experiments) == [2, 3, 4]
    assert document.project.names == ["Baseline"]


@pytest.mark.parametrize("command", ["run", "map"])
def test_other_branches_stay_unless_told(cli, path, tmp_path, command):
    (tmp_path / "grid.csv").write_text("10,20,30\n40,50,60\n70,80,90\n")
    words = (command, *(SMALL if command == "run" else [tmp_path / "grid.csv"]), "--save", path)
    mine = scenario_of("sis", seed=4)
    epigui.save(mine, path)
    for _ in range(2):
        assert 'kept in it as "Baseline (earlier)"' in cli(*words)[2]
    assert read_project(path).project.names == ["Baseline", "Baseline (earlier)"]
    assert epigui.load(path, "Baseline (earlier)") == mine != epigui.load(path)
    cli(*words, "--overwrite")
    assert read_project(path).project.names == ["Baseline"]


def test_a_project_is_changed_in_place(cli, path):
    cli("ensemble", *SMALL, "--runs", 3, "--save", path)
    cli("run", path, "--seed", 77, "--save", path)
    document = read_project(path)
    assert [each.scenario.seed for each in document.project.branches] == [77]
    assert document.experiments["ensemble"].finished


def test_what_is_saved_while_a_command_runs_stays(path):
    project, meanwhile = Project.of(scenario_of("sirs")), scenario_of("sirs", seed=8)
    target = SaveTarget(path, project, None, overwrite=False)
    epigui.save(meanwhile, path)
    target.write(project)
    assert [each.scenario for each in read_project(path).project.branches] == [project.scenario, meanwhile]


@pytest.mark.parametrize("command", ["run", "ensemble"])
def test_a_file_that_is_no_project_is_kept_beside_the_new_one(cli, tmp_path, command):
    path = tmp_path / "notes.epigui"
    path.write_text("my notes")
    code, _, errors = cli(command, "sars-paper", "--days", 2, "--save", path)
    assert (code, "notes.epigui.1.bak" in errors) == (0, True)
    assert (tmp_path / "notes.epigui.1.bak").read_text() == "my notes"
    assert epigui.load(path).days == 2


def test_a_full_project_is_refused_at_once(cli, path, monkeypatch):
    monkeypatch.setattr(keeping, "MAX_EXPERIMENTS", 1)
    codes = [cli("ensemble", *SMALL, "--runs", runs, "--save", path)[0] for runs in (2, 2, 3)]
    assert codes == [0, 0, 2]
