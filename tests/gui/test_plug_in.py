"""The manual's example, installed as its page says, gets all that the built-in models have."""

import subprocess

import numpy as np
import pytest
from PySide6.QtCore import Qt

import epigui
from epigui.files.designs import DESIGNS
from epigui.gui.project import event_edits
from epigui.models.registry import all_models
from tests.support import OFFLINE, PIP, ROOT, as_cases, box, cells, scenario_of


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    subprocess.run([*PIP, "install", *OFFLINE, "--target", folder, ROOT / "docs" / "example"], check=True)
    return folder


@pytest.fixture(autouse=True)
def _plugged_in(site, monkeypatch):
    monkeypatch.syspath_prepend(site)
    all_models.cache_clear()
    yield
    all_models.cache_clear()


@pytest.mark.parametrize(("wrap", "reached"), [(False, 4), (True, 9)])
def test_a_certain_infection_reaches_the_neighbours(wrap, reached):
    seed = epigui.Seed(shape=cells((12, 17), (0, 0)))
    result = epigui.run(scenario_of("sir", days=1, events=[seed], infection=1, recovery=1, wrap=wrap))
    assert result.table["cumulative_infections"].tolist() == [1, reached]
    assert result.table["recovered"].tolist() == [0, 1]


def test_forms_painting_and_help(user):
    user.choose(user.window.setup.model, "SIR: recovery by chance")
    user.load(user.scenario.but(rows=20, columns=30, days=25, map=None, events=()))
    user.type(user.window.setup.forms["sir"].rows["infection"].editors[0], "100")
    event_edits.add_event(user.editor, epigui.Quarantine(shape=box((20, 30), 2, 3, 8, 12), escape=0))
    user.settle()
    user.key("s")
    user.drag((4, 5))
    user.scrub(25)
    assert user.player.frame.result.table["cumulative_infections"][-1] == 6 * 9
    assert np.all(user.codes[2:8, 3:12] > 1)
    user.key(Qt.Key.Key_F1, Qt.KeyboardModifier.ShiftModifier)
    assert "may then recover" in user.window.menus.help_window.page.toPlainText()


@pytest.mark.parametrize("kind", DESIGNS)
@pytest.mark.slow
def test_each_experiment_starts_from_its_form(user, kind):
    scenario = scenario_of("sir", days=15, initial_share=0.03)
    user.load(scenario.but(cases=as_cases(epigui.run(scenario))))
    tab = user.window.experiments
    user.show_tab(user.window.tabs, "Experiments")
    tab.choose(kind)
    user.key(Qt.Key.Key_F5)
    user.wait(lambda: kind in user.editor.experiments or user.notice)
    assert user.notice == ""


@pytest.mark.slow
def test_the_command_line(cli, tmp_path):
    code, table, _ = cli("sweep", "sir", "--vary", "infection=0.02:0.2:2", "--runs", 1, "--days", 30)
    low, high = (int(line.split(",")[2]) for line in table.splitlines()[1:])
    assert code == 0
    assert high > 10 * low
    saved = cli("run", "sir", "--days", 9, "--save", tmp_path / "a.epigui", "--csv", tmp_path / "a.csv")
    assert saved[0] == 0
    assert cli("run", tmp_path / "a.epigui")[1] == (tmp_path / "a.csv").read_text()
