"""Cellular-automaton epidemics. Importing this imports no Qt.

import epigui
result = epigui.run(epigui.load("abu-dhabi"), seed=7)
result.table["cumulative_infections"]
"""

import importlib
from typing import TYPE_CHECKING

from epigui.version import __version__

if TYPE_CHECKING:
    from epigui.api import (
        diseases,
        ensemble,
        fit,
        load,
        load_cases,
        load_district_cases,
        plan,
        presets,
        report,
        run,
        save,
        save_csv,
        save_geojson,
        sensitivity,
        sweep,
        vaccine_share,
    )
    from epigui.disease.definition import Disease
    from epigui.engine.events import (
        Block,
        Change,
        Erase,
        Links,
        Pathway,
        Population,
        Quarantine,
        Seed,
        Trigger,
        Vaccination,
    )
    from epigui.engine.events.intervention import Intervention
    from epigui.engine.reported.cases import Cases
    from epigui.engine.result import Result
    from epigui.engine.scenario import Probe, Scenario
    from epigui.engine.shapes import District, Fill, Points, Polygon, Rectangle, Stroke
    from epigui.errors import InputError
    from epigui.files.ages import load_ages
    from epigui.files.diseases import load_disease
    from epigui.files.maps import load_map
    from epigui.interventions import intervention
    from epigui.people.ages import Ages

__all__ = [
    "Ages",
    "Block",
    "Cases",
    "Change",
    "Disease",
    "District",
    "Erase",
    "Fill",
    "InputError",
    "Intervention",
    "Links",
    "Pathway",
    "Points",
    "Polygon",
    "Population",
    "Probe",
    "Quarantine",
    "Rectangle",
    "Result",
    "Scenario",
    "Seed",
    "Stroke",
    "Trigger",
    "Vaccination",
    "__version__",
    "diseases",
    "ensemble",
    "fit",
    "intervention",
    "load",
    "load_ages",
    "load_cases",
    "load_disease",
    "load_district_cases",
    "load_map",
    "plan",
    "presets",
    "report",
    "run",
    "save",
    "save_csv",
    "save_geojson",
    "sensitivity",
    "sweep",
    "vaccine_share",
]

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
