import json
import os
import subprocess
import sys

import pytest

from epigui import compile_time
from epigui.cli.announcing import announcing_compilation
from epigui.cli.commands import compiling as command
from epigui.precompiling.exercises import all_exercises
from epigui.precompiling.processes import Compilation, run_side_by_side
from epigui.precompiling.records import exercises_left
from tests.support import ROOT


@pytest.mark.slow
def test_nothing_is_left_to_compile_after_the_exercises(tmp_path, monkeypatch, cli):
    """If this fails, make `exercises.py` reach the kernel, or give the kernel one type for that argument."""
    shares = []
    run_side_by_side(
        [Compilation(name, None, str(tmp_path / "kernels")) for name in all_exercises()], shares.append
    )
    assert shares == sorted(shares)
    assert shares[-1] == 1
    monkeypatch.setenv("EPIGUI_CACHE", str(tmp_path))  # It holds only what a package would.
    found = subprocess.check_output([sys.executable, "-m", "tests.precompiling.wide_use"], cwd=ROOT)
    assert json.loads(found) == {"unreached": [], "compiled": []}
    assert cli("compile") == (0, "", "All models are compiled.\n")

    next(tmp_path.rglob("models.sis.kernel.fill_outcomes-*")).write_bytes(b"half")
    assert exercises_left() == ["sis"]
    code, _, errors = cli("compile")
    assert (code, errors.startswith("Compiling sis for this computer")) == (0, True)
    assert exercises_left() == []

    next(tmp_path.rglob("models.sis.kernel.spread-*")).unlink()
    shares.clear()
    run_side_by_side([Compilation("sis")], shares.append)
    assert any(0 < share < 1 for share in shares), "no progress within a model"


@pytest.mark.slow
def test_a_process_that_fails_says_why_and_imports_nothing_from_the_working_folder(tmp_path, monkeypatch):
    (tmp_path / "numpy.py").write_text("raise SystemExit('the wrong numpy')")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", ["", *sys.path])  # As in an interactive Python.
    with pytest.raises(RuntimeError, match=r"(?s)Compiling nothing failed.*KeyError"):
        run_side_by_side([Compilation("nothing")], lambda share: None)


def test_a_cache_that_cannot_be_written_is_named_before_any_work(tmp_path, monkeypatch, cli):
    (tmp_path / "file").touch()
    monkeypatch.setenv("EPIGUI_CACHE", str(tmp_path / "file"))
    monkeypatch.setattr(command, "run_side_by_side", None)
    code, _, errors = cli("compile")
    assert code == 2
    assert f"{tmp_path / 'file'}{os.sep}" in errors
    assert "Set EPIGUI_CACHE" in errors


@pytest.mark.parametrize("terminal", [True, False])
def test_a_command_says_once_that_it_compiles_and_only_on_a_terminal(capsys, monkeypatch, terminal):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    with announcing_compilation():
        assert capsys.readouterr().err == ""
        for _ in range(2):
            compile_time.start()
            compile_time.stop()
    assert capsys.readouterr().err.count("Compiling") == terminal
    assert compile_time.listeners == []
