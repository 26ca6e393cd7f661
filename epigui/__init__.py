"""Cellular-automaton epidemics. Importing this imports no Qt.

import epigui
result = epigui.run(epigui.load("abu-dhabi"), seed=7)
result.table["cumulative_infections"]
"""

import importlib
from typing import TYPE_CHECKING

from epigui.version import __version__ as __version__

if TYPE_CHECKING:
    from epigui.api import *  # noqa: F403
    from epigui.disease.definition import Disease as Disease
    from epigui.engine.events import Block as Block
    from epigui.engine.events import Change as Change
    from epigui.engine.events import Erase as Erase
    from epigui.engine.events import Links as Links
    from epigui.engine.events import Pathway as Pathway
    from epigui.engine.events import Population as Population
    from epigui.engine.events import Quarantine as Quarantine
    from epigui.engine.events import Seed as Seed
    from epigui.engine.events import Trigger as Trigger
    from epigui.engine.events import Vaccination as Vaccination
    from epigui.engine.events.intervention import Intervention as Intervention
    from epigui.engine.reported.cases import Cases as Cases
    from epigui.engine.result import Result as Result
    from epigui.engine.scenario import Probe as Probe
    from epigui.engine.scenario import Scenario as Scenario
    from epigui.engine.shapes import District as District
    from epigui.engine.shapes import Fill as Fill
    from epigui.engine.shapes import Points as Points
    from epigui.engine.shapes import Polygon as Polygon
    from epigui.engine.shapes import Rectangle as Rectangle
    from epigui.engine.shapes import Stroke as Stroke
    from epigui.errors import InputError as InputError
    from epigui.files.ages import load_ages as load_ages
    from epigui.files.diseases import load_disease as load_disease
    from epigui.files.maps import load_map as load_map
    from epigui.interventions import intervention as intervention
    from epigui.people.ages import Ages as Ages

# Each is imported on first use, so that `epigui --help` does not wait for NumPy and numba.
_NAMES_BY_MODULE = {
    "epigui.api": (
        "diseases ensemble fit load load_cases plan presets report run save save_csv sensitivity sweep "
        "vaccine_share load_district_cases save_geojson"
    ),
    "epigui.engine.reported.cases": "Cases",
    "epigui.disease.definition": "Disease",
    "epigui.errors": "InputError",
    "epigui.engine.events": "Block Change Erase Links Pathway Population Quarantine Seed Trigger Vaccination",
    "epigui.engine.result": "Result",
    "epigui.engine.scenario": "Probe Scenario",
    "epigui.engine.shapes": "District Fill Points Polygon Rectangle Stroke",
    "epigui.engine.events.intervention": "Intervention",
    "epigui.interventions": "intervention",
    "epigui.people.ages": "Ages",
    "epigui.files.ages": "load_ages",
    "epigui.files.diseases": "load_disease",
    "epigui.files.maps": "load_map",
}
_MODULE_OF = {name: module for module, names in _NAMES_BY_MODULE.items() for name in names.split()}

if not TYPE_CHECKING:  # A type checker would take it to mean that any name exists.
    __all__ = sorted([*_MODULE_OF, "__version__"])

    def __getattr__(name: str) -> object:
        if name in _MODULE_OF:
            globals()[name] = getattr(importlib.import_module(_MODULE_OF[name]), name)
        elif name in ("api", "engine", "experiments", "files", "geo", "locations", "models"):
            # Released programs reach these without an import of their own.
            importlib.import_module("epigui.api")
            importlib.import_module("epigui.engine.errors")
        else:
            raise AttributeError(f"module 'epigui' has no attribute {name!r}")
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
