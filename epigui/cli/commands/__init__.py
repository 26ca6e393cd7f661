"""The commands, named without importing them: most need NumPy and numba, which take a second to load."""

import gc
import importlib
import sys
from collections.abc import Callable
from typing import NamedTuple


def _import_frozen(name: str) -> None:
    """Imports a module and hides its objects from the garbage collector, which would only slow the start and exit."""
    gc.disable()
    try:
        importlib.import_module(name)
    finally:
        gc.freeze()
        gc.enable()


class Command(NamedTuple):
    module: str
    function: str
    summary: str
    """Its line in `epigui --help`. Its own page has the function's docstring."""
    example: str = ""

    def load(self) -> Callable[..., None]:
        name = f"{__name__}.{self.module}"
        if name not in sys.modules:
            _import_frozen(name)
        function: Callable[..., None] = getattr(sys.modules[name], self.function)
        return function


SECTIONS = {
    "Start here": {
        "open": Command("window", "open_window", "Open the window.", "city"),
        "run": Command(
            "run",
            "run",
            "Run a scenario, and save its counts, charts and maps.",
            "city --map Lagos --chart a.png",
        ),
        "report": Command(
            "report",
            "report",
            "Compare what-ifs, and write a briefing.",
            "city --disease covid --what-if lockdown:day=30 --out answer.pdf",
        ),
        "presets": Command("presets", "presets", "List the ready-made scenarios."),
        "diseases": Command("lookups", "diseases", "List the library's diseases.", "measles"),
        "interventions": Command(
            "interventions", "interventions", "List the named interventions.", "vaccinate"
        ),
        "places": Command("lookups", "places", "Find a town, region or country in the atlas.", "Lagos"),
    },
    "Your own data": {
        "cases": Command("cases", "cases", "Show how a file of reported cases is read.", "cases.csv"),
        "map": Command(
            "maps", "import_map", "Make a project on your own map.", "districts.geojson --save town.epigui"
        ),
        "fit": Command(
            "fit", "fit", "Fit a model to reported cases, and forecast them.", "city --cases cases.csv"
        ),
    },
    "Experiments": {
        "ensemble": Command(
            "experiments",
            "ensemble",
            "Run a scenario many times, to see how runs vary.",
            "abu-dhabi --runs 100",
        ),
        "compare": Command("compare", "compare", "Compare a project's branches in one table.", "town.epigui"),
        "sweep": Command(
            "experiments",
            "sweep",
            "Run every combination of some parameter values.",
            "h1n1-china --vary q1=0.1:0.8:8",
        ),
        "sensitivity": Command(
            "experiments",
            "sensitivity",
            "Find which parameters matter most.",
            "h1n1-china --vary q1=0.1:0.8 --vary q2=0.1:0.8",
        ),
        "variables": Command(
            "experiments", "variables", "List the parameters that can be varied.", "h1n1-china"
        ),
        "plan": Command(
            "experiments",
            "plan",
            "Find where a quarantine or vaccine does most good.",
            "abu-dhabi --cells 200",
        ),
        "study": Command(
            "study", "study", "Check the claims of a published model's paper.", "sis --out report"
        ),
    },
    "This computer": {
        "compile": Command(
            "compiling", "compile_kernels", "Compile all models now, so that no first run waits."
        ),
        "desktop": Command("window", "desktop", "Let a double-click on a project file open EpiGUI."),
        "self-test": Command("window", "self_test", "Check that EpiGUI works here."),
    },
}
COMMANDS = {name: command for section in SECTIONS.values() for name, command in section.items()}
