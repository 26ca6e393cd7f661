"""The packaged app works with no checkout, no virtual environment and no Python on the path."""

import json
import os
import shutil
import subprocess
import sys

import pytest
from PIL import Image

import epigui
from epigui.files.desktop import WINDOWED_PROGRAM
from tests.support import MODELS, ROOT, on_a_screen

MAX_BYTES = 320_000_000


def listing(folder):
    return {path: path.lstat().st_mtime_ns for path in folder.rglob("*")}


@pytest.fixture
def installed(tmp_path):
    """Unpacked in a read-only folder with spaces and accents in its name."""
    build = [sys.executable, ROOT / "packaging" / "make_package.py", tmp_path / "dist", "--plainest"]
    subprocess.run(build, check=True)
    (archive,) = (tmp_path / "dist").glob("EpiGUI-*")
    print(f"The archive has {archive.stat().st_size:,} bytes.")
    assert archive.stat().st_size <= MAX_BYTES
    folder = tmp_path / "Mes programmes é ü"
    folder.mkdir()
    subprocess.run(["tar", "-xf", archive], cwd=folder, check=True)
    shutil.rmtree(tmp_path / "dist")
    modes = {path: path.stat().st_mode for path in folder.rglob("*") if path.is_dir()}
    for path in modes:
        path.chmod(0o555)
    yield folder
    for path, mode in modes.items():
        path.chmod(mode)
    shutil.rmtree(folder, ignore_errors=True)


@pytest.mark.slow
def test_the_package(installed, tmp_path, cli):
    home, work = tmp_path / "home", tmp_path / "work"
    home.mkdir()
    work.mkdir()
    program = next(
        path
        for path in installed.rglob("epigui*")
        if path.is_file() and path.name in ("epigui", "epigui.exe")
    )
    environment = {"HOME": str(home), "PATH": os.defpath}
    if sys.platform == "win32":  # It finds the user's folders without HOME.
        environment = {
            "SYSTEMROOT": os.environ["SYSTEMROOT"],
            "TEMP": str(home),
            "USERPROFILE": str(home),
            "EPIGUI_CACHE": str(home),
        }
    before = listing(installed)

    def run(*command, **settings):
        done = subprocess.run(
            command, cwd=work, env=environment | settings, capture_output=True, encoding="utf-8", timeout=600
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    assert run(program, "--version") == f"EpiGUI {epigui.__version__}\n"
    self_test = run(*on_a_screen(program, "self-test"))
    assert {"ages", "briefing", "maps", "fit", "fit by district", "lesson", "manual"} <= {
        line.partition(":")[0] for line in self_test.splitlines()
    }
    assert "Self-test passed" in self_test
    ensemble = ("ensemble", "sars-paper", "--runs", "20")
    assert run(program, *ensemble) == cli(*ensemble)[1]

    # The checkout compiles for this very processor, so these compare two levels as well.
    older = {"NUMBA_CPU_NAME": "nehalem", "NUMBA_CPU_FEATURES": "+sse4.2,+popcnt"}
    for model in MODELS:
        runs = ("run", model, "--days", "60", "--runs", "2")
        assert run(program, *runs, **older) == cli(*runs)[1]
    run(program.with_stem(WINDOWED_PROGRAM), *ensemble, NUMBA_CPU_NAME="generic")
    run(program, "compile")

    run(program, "run", "sars-paper", "--set", "initial_share=0.01", "--days", "20", "--csv", "made.csv")
    fit = (
        "--cases",
        "made.csv",
        "--date",
        "day",
        "--value",
        "cumulative_infections",
        "--vary",
        "orthogonal=0.1:0.9",
    )
    fitted = json.loads(
        run(program, "fit", "sars-paper", "--set", "initial_share=0.01", "--days", "20", *fit)
    )
    assert fitted["parameters"]["orthogonal"]["estimate"] == pytest.approx(0.5, abs=0.1)
    assert "orthogonal" in run(
        program,
        "sensitivity",
        "sars-paper",
        "--vary",
        "orthogonal=0.3:0.6",
        "--vary",
        "diagonal=0:0.2",
        "--samples",
        "16",
    )

    run(
        program,
        "run",
        "abu-dhabi",
        "--days",
        "40",
        "--chart",
        "a.pdf",
        "--picture",
        "é.png",
        "--movie",
        "a.gif",
    )
    assert (work / "a.pdf").read_bytes().startswith(b"%PDF")
    with Image.open(work / "é.png") as picture, Image.open(work / "a.gif") as movie:
        assert len(picture.getcolors(1 << 24)) > 100
        assert movie.n_frames == 41
    for name, people in (
        ("shapefile.zip", "95,750"),
        ("districts.gpkg", "95,750"),
        ("districts.kml", "95,750"),
        ("population.tif", "136,053"),
    ):
        shutil.copy(ROOT / "tests" / "files" / "gis" / "samples" / name, work)
        assert f"; {people} people" in run(program, "map", name, "--save", f"{name}.epigui")
    on_lagos = ("run", "sars-paper", "--map", "Lagos", "--days", "10")
    assert run(program, *on_lagos) == cli(*on_lagos)[1]
    shutil.copy(ROOT / "resources" / "outbreaks" / "sars_2003_beijing.csv", work)
    beijing = ("--disease", "sars", "--set", "people=14000000", "--cases", "sars_2003_beijing.csv")
    assert json.loads(run(program, "fit", "city", *beijing))["r2"] > 0.98
    assert listing(installed) == before
    assert [*home.rglob("*.kernel"), *home.rglob("*.record")] == [], "the package compiled"

    damaged = next(installed.rglob("models.sis.kernel.fill_outcomes-*.kernel"))
    damaged.write_bytes(damaged.read_bytes()[:1000])
    assert run(program, "run", "sis") == cli("run", "sis")[1]
    assert [path.name for path in home.rglob("*.kernel")] == [damaged.name]

    notices = next(installed.rglob("THIRD-PARTY-NOTICES.txt")).read_text(encoding="utf-8")
    for name in (
        "GNU LESSER GENERAL PUBLIC LICENSE",
        "ODbL",
        "\nnumba ",
        "\nrasterio ",
        "\npyogrio ",
        "GDAL/OGR General",
        "\nHDF5\n",
        "\nSpatiaLite\n",
        "typer/_click/LICENSE.txt",
        "COPYING_QHULL.txt",
        "SIL OPEN FONT LICENSE",
        "EPSG",
        "Daniel Stenberg",
        "\nscipy ",
        "\nshapely ",
        "\nPython 3",
    ):
        assert name in notices
