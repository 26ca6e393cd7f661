import platform
import runpy
import subprocess
import sys

import pytest

from tests.support import ROOT

BOOTSTRAP = runpy.run_path(str(ROOT / "packaging" / "bootstrap.py"))


def test_an_intel_mac_is_told_what_to_do_before_anything_is_installed(monkeypatch):
    monkeypatch.setattr(platform, "system", lambda: "Darwin")
    monkeypatch.setattr(platform, "machine", lambda: "x86_64")
    monkeypatch.setattr(subprocess, "Popen", None)
    with pytest.raises(SystemExit, match=r"(?s)Intel Macs.*pip install"):
        BOOTSTRAP["run"]([])


def test_run_opens_the_app_as_soon_as_it_is_installed(monkeypatch):
    steps = []
    monkeypatch.setitem(BOOTSTRAP["run"].__globals__, "prepare", lambda *_: steps.append("install"))
    monkeypatch.setattr(subprocess, "call", lambda command, **_: steps.append(command[1:]) or 0)
    BOOTSTRAP["run"](["city"])
    assert steps == ["install", (ROOT / "main.py", "city")]


@pytest.mark.parametrize(
    ("words", "systems"), [([], ["linux", "win32", "darwin"]), (["--quick"], [sys.platform])]
)
def test_types_are_checked_for_each_system(monkeypatch, words, systems):
    commands = []
    monkeypatch.setitem(BOOTSTRAP["test"].__globals__, "prepare", lambda *_: None)
    monkeypatch.setattr(subprocess, "call", lambda command, **_: commands.append(command))
    BOOTSTRAP["test"](words)
    assert sorted(each[3:] for each in commands if "mypy" in each) == [
        (f"--platform={system}", f"--cache-dir=.mypy_cache/{system}") for system in sorted(systems)
    ]


@pytest.mark.parametrize("system", BOOTSTRAP["SYSTEMS"])
def test_a_wrong_type_on_any_system_fails_the_run(monkeypatch, system):
    monkeypatch.setitem(BOOTSTRAP["test"].__globals__, "prepare", lambda *_: None)
    monkeypatch.setattr(subprocess, "call", lambda command, **_: int(f"--platform={system}" in command))
    with pytest.raises(SystemExit, match="1"):
        BOOTSTRAP["test"]([])
