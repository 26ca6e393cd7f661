"""The functions that `import epigui` offers."""

from epigui.api.answers import report
from epigui.api.district_counts import load_district_cases
from epigui.api.experiments import Vary, ensemble, fit, plan, save_geojson, sensitivity, sweep, vaccine_share
from epigui.api.scenarios import diseases, load, load_cases, presets, run, save, save_csv

__all__ = [
    "Vary",
    "diseases",
    "ensemble",
    "fit",
    "load",
    "load_cases",
    "load_district_cases",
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
