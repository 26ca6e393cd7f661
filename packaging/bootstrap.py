"""Sets EpiGUI up from a checkout, with nothing but Python 3.11 or newer.

python3 packaging/bootstrap.py run [ARGUMENTS]    open the app, or run one of its commands
python3 packaging/bootstrap.py test [ARGUMENTS]   lint, types, import contracts and tests
python3 packaging/bootstrap.py test --quick       the same, without slow tests or other systems' types
python3 packaging/bootstrap.py lint               lint, types and import contracts alone
python3 packaging/bootstrap.py package [FOLDER]   build the app for people without Python
python3 packaging/bootstrap.py benchmark [NAMES]  measure speed and memory
python3 packaging/bootstrap.py wine [ARGUMENTS]   run the self-test, or a command, under Wine
"""

from __future__ import annotations

import hashlib
import os
import platform
import shlex
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

OLDEST_PYTHON = (3, 11)
ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / ("python.exe" if os.name == "nt" else "python")
CONSTRAINTS = ROOT / "packaging" / "constraints.txt"
WINDOW_LIBRARIES = (ROOT / "packaging" / "debian-packages.txt").read_text(encoding="utf-8").split()
PACKAGING_PROGRAMS = ["binutils"]
TEST_PROGRAMS = ["xvfb", "xauth", "git", "ffmpeg", *PACKAGING_PROGRAMS]
WINE_PROGRAMS = ["wine", "wine64", "gcc-mingw-w64-x86-64-win32", "xvfb", "xauth"]
SYSTEMS = ["linux", "win32", "darwin"]


def call(*command: str | Path, folder: Path | None = ROOT) -> None:
    if code := subprocess.call(command, cwd=folder):
        sys.exit(code)


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def missing_packages(wanted: list[str]) -> list[str]:
    listing = subprocess.run(
        ["dpkg-query", "--show", "--showformat=${db:Status-Status} ${Package}\\n"],
        capture_output=True,
        text=True,
        check=False,
    ).stdout
    # Since Debian 13, some libraries have "t64" after their names.
    installed = {
        line.split()[1].removesuffix("t64") for line in listing.splitlines() if line.startswith("installed ")
    }
    return [name for name in wanted if name not in installed]


def install_system_packages(wanted: list[str]) -> None:
    """On Debian and its kin. Elsewhere Qt's wheels bring what they need, or the desktop has it."""
    if not (shutil.which("apt-get") and shutil.which("dpkg-query")):
        return
    if subprocess.run(
        [sys.executable, "-c", "import ensurepip"], capture_output=True, check=False
    ).returncode:
        wanted = [*wanted, f"python3.{sys.version_info.minor}-venv"]
    if "binutils" in wanted and sys.base_prefix == "/usr":  # PyInstaller needs Python as a library.
        wanted = [*wanted, f"libpython3.{sys.version_info.minor}"]
    if not (missing := missing_packages(wanted)):
        return
    prefix = [] if sys.platform == "win32" or os.geteuid() == 0 else ["sudo", "--non-interactive"]
    if prefix and not (
        shutil.which("sudo") and subprocess.call([*prefix, "true"], stderr=subprocess.DEVNULL) == 0
    ):
        sys.exit(
            "Some system packages are missing. Install them, and then run this again:\n\n"
            f"    sudo apt-get update && sudo apt-get install {' '.join(missing)}"
        )
    say(f"Installing system packages: {' '.join(missing)}")
    apt = [*prefix, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "--quiet", "--yes"]
    subprocess.call([*apt, "update"], stdout=sys.stderr)  # One unreachable source need not stop the install.
    if subprocess.call([*apt, "install", "--no-install-recommends", *missing], stdout=sys.stderr):
        sys.exit("The system packages could not be installed; see above.")


def check_processor() -> None:
    """pip would try to build numba from source, and fail with pages about LLVM."""
    if platform.system() == "Darwin" and platform.machine() == "x86_64":
        sys.exit(
            "This Python is for Intel Macs, and the numba that EpiGUI is tested with is not made for them.\n"
            "On a Mac with Apple silicon, run this with an arm64 Python, outside Rosetta.\n"
            "On an Intel Mac, install with the last numba that was, which EpiGUI is not tested with:\n\n"
            f"    python3 -m venv .venv-intel && .venv-intel/bin/pip install {shlex.quote(str(ROOT))}\n"
            "    .venv-intel/bin/epigui"
        )


def prepare(packages: list[str], extra: str = "") -> None:
    """Make the virtual environment, unless it is there and up to date."""
    check_processor()
    install_system_packages(packages)
    recipe = (
        CONSTRAINTS.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + f"{ROOT}{sys.version}".encode()
    )
    stamp = ENVIRONMENT / f"ready-{hashlib.sha256(recipe).hexdigest()[:12]}"
    if not stamp.exists():
        call(sys.executable, "-m", "venv", "--clear", ENVIRONMENT)
        stamp.touch()
    if f"[{extra}]" not in (done := stamp.read_text()):
        say("Installing Python packages into .venv. This is needed once, and takes a minute or two.")
        pip = ["pip", "install", "--quiet", "--disable-pip-version-check", "--constraint", str(CONSTRAINTS)]
        if extra == "test" and not sys.dont_write_bytecode:
            pip.append("--no-compile")  # Python then compiles only the modules that the tests import.
        call(PYTHON, "-m", *pip, "--editable", f".[{extra}]" if extra else ".")
        stamp.write_text(f"{done}[][{extra}]")


def run(arguments: list[str]) -> None:
    prepare(WINDOW_LIBRARIES)
    call(PYTHON, ROOT / "main.py", *arguments, folder=None)


def check_types(system: str) -> None:
    # In one cache, each system would make the others' results stale.
    call(PYTHON, "-m", "mypy", f"--platform={system}", f"--cache-dir=.mypy_cache/{system}")


def lint(arguments: list[str]) -> None:
    prepare(WINDOW_LIBRARIES + TEST_PROGRAMS, "test")
    call(PYTHON, "-m", "ruff", "check", ".")
    call(PYTHON, "-m", "ruff", "format", "--check", ".")
    with ThreadPoolExecutor() as pool:
        list(pool.map(check_types, [sys.platform] if "--quick" in arguments else SYSTEMS))
    call(PROGRAMS / "lint-imports")


def test(arguments: list[str]) -> None:
    lint(arguments)
    if "--quick" in arguments:
        arguments = ["-m", "not slow", *(each for each in arguments if each != "--quick")]
    call(PYTHON, "-m", "pytest", "--quiet", "--numprocesses=2", "--dist=worksteal", *arguments)


def package(arguments: list[str]) -> None:
    prepare(WINDOW_LIBRARIES + PACKAGING_PROGRAMS, "package")
    call(PYTHON, ROOT / "packaging" / "make_package.py", *arguments, folder=None)


def benchmark(arguments: list[str]) -> None:
    prepare([*WINDOW_LIBRARIES, *TEST_PROGRAMS, "xdotool"], "test")
    call(PYTHON, "-m", "tests.benchmarks", *arguments)


def wine(arguments: list[str]) -> None:
    prepare(WINDOW_LIBRARIES + WINE_PROGRAMS)
    call(PYTHON, ROOT / "packaging" / "wine.py", *arguments, folder=None)


def main() -> None:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(
            f"EpiGUI needs Python 3.11 or newer, and this is {sys.version.split()[0]}. Run it with a newer one."
        )
    commands = {each.__name__: each for each in (run, lint, test, package, benchmark, wine)}
    if len(sys.argv) < 2 or sys.argv[1] not in commands:
        say(str(__doc__))
        sys.exit(2)
    try:
        commands[sys.argv[1]](sys.argv[2:])
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
