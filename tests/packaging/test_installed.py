"""The product works away from the checkout. Its dependencies are borrowed from this environment."""

import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support import OFFLINE, PIP, ROOT, on_a_screen


def wheel(folder):
    subprocess.run([*PIP, "wheel", *OFFLINE, "--wheel-dir", folder, ROOT], check=True)
    return next(folder.glob("*.whl"))


def git_url(folder):
    copy = folder / "repository"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "__pycache__", "build", "dist"))
    for command in (
        ["init"],
        ["add", "."],
        ["-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-m", "test"],
    ):
        subprocess.run(["git", *command], cwd=copy, check=True, capture_output=True)
    return f"git+{copy.as_uri()}"


def install(source, site):
    """Returns a function that runs a command beside `site`, where the checkout cannot be imported."""
    subprocess.run([*PIP, "install", *OFFLINE, "--no-compile", "--target", site, source], check=True)
    environment = {**os.environ, "PYTHONPATH": str(site)}
    del environment["QT_QPA_PLATFORM"]

    def run(*command):
        done = subprocess.run(
            command, cwd=site.parent, env=environment, capture_output=True, text=True, timeout=400
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


def contents(site):
    files = (path for path in (site / "epigui").rglob("*") if path.is_file() and path.suffix != ".pyc")
    return {path.relative_to(site): hashlib.sha256(path.read_bytes()).digest() for path in files}


@pytest.mark.slow
def test_a_wheel_and_a_git_url_install_the_same_working_product(tmp_path):
    for source in (wheel, git_url):
        site = tmp_path / source.__name__
        run = install(source(tmp_path), site)
        program = site / "bin" / "epigui"
        resources = run(sys.executable, "-c", "from epigui.locations import RESOURCES; print(RESOURCES)")
        assert resources.startswith(str(site))
        assert run(program, "run", "abu-dhabi").splitlines()[-1].startswith("0,360,2010-04-26,")

        briefing = site.with_suffix(".pdf")
        question = ("city", "--disease", "covid", "--map", "Lisbon", "--size", "12", "--runs", "20")
        figures = json.loads(run(program, "report", *question, "--what-if", "lockdown", "--out", briefing))
        assert figures["branches"][1]["infections_averted"]["median"] > 0
        assert briefing.read_bytes().startswith(b"%PDF")
        assert b"/Font" in briefing.read_bytes()

    assert contents(tmp_path / "wheel") == contents(tmp_path / "git_url")
    assert "Self-test passed" in run(*on_a_screen(program, "self-test"))


def test_each_library_that_is_imported_is_asked_for():
    """The installs above would not miss one that only the tests' own tools bring along."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    asked = [*project["dependencies"], *project["optional-dependencies"]["cluster"]]
    part_of_those = ["pydantic-core", "llvmlite", "shiboken6"]
    installed = {canonicalize_name(Requirement(each).name) for each in (*asked, *part_of_those)}
    imported = {
        name.partition(".")[0]
        for path in (ROOT / "epigui").rglob("*.py")
        for name in re.findall(
            r"^ *(?:from|import) ([\w.]+)(?: import | as |$)", path.read_text(encoding="utf-8"), re.M
        )
    } - {"epigui", *sys.stdlib_module_names}
    providers = packages_distributions()
    assert "numba" in imported
    assert [name for name in imported if installed.isdisjoint(map(canonicalize_name, providers[name]))] == []
