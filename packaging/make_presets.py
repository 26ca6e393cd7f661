"""Makes the lessons, the example by district, and the fitted presets, whose descriptions give their commands.

python packaging/make_presets.py [NAME ...]
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from lesson_presets import LESSONS, lesson_text

import epigui
from epigui.engine.project import Project
from epigui.files.district_counts.outbreaks import reported_outbreak
from epigui.files.json_text import format_json
from epigui.files.presets import all_presets
from epigui.files.projects import SUFFIX, Document, format_project, read_project
from epigui.locations import RESOURCES

MAIN = Path(__file__).parent.parent / "main.py"
ITALY = "covid-italy"
FITS = {
    "sars-fitted": (
        "Beijing's first cases are scattered, and contacts fall on one day.",
        "sars-paper --align --set diagonal=0.03 --at 20:orthogonal=0.1 --vary seeds=250:450 "
        "--vary orthogonal=0.1:0.6 --vary orthogonal.day=5:40 --vary orthogonal.value=0:0.3",
    ),
    "h1n1-china-fitted": (
        "The paper's rates on a larger grid with five first cases. Movement and the reporting fraction are fitted.",
        "h1n1-china --size 600 --set initial_share=0.000014 --vary moving_share=0.002:0.012 "
        "--vary reporting_fraction=0.005:0.06 --simulations 1600",
    ),
    "h1n1-us-fitted": (
        "A larger grid, with the first cases and q1 fitted.",
        "h1n1-us --size 250 --vary seeds=5:300 --vary q1=0.1:0.6",
    ),
    "h1n1-mexico-fitted": (
        "A larger grid, with the first cases and q1 fitted.",
        "h1n1-mexico --size 150 --vary seeds=20:600 --vary q1=0.2:0.7",
    ),
    "abu-dhabi-fitted": (
        "Contact, recovery and the reporting fraction are fitted to the monthly counts.",
        "abu-dhabi --align --vary neighbour_contact=0.2:1 --vary gamma=0.2:3 --vary recovery_days=10:60 "
        "--vary reporting_fraction=0.01:0.3",
    ),
}


def fitted_text(name: str, folder: Path) -> str:
    sentence, arguments = FITS[name]
    saved = folder / f"{name}{SUFFIX}"
    base = all_presets()[arguments.split()[0]]
    command = [sys.executable, str(MAIN), "fit", *arguments.split(), "--save", str(saved)]
    summary = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    print(name, {key: value for key, value in summary.items() if key.startswith(("r2", "take_off"))})
    fitted = read_project(saved).project.scenario
    assert fitted.start_date
    assert fitted.cases
    usual = fitted.model.parameters()
    events = [
        {"kind": event.kind} | event.model_dump(mode="json", exclude_unset=True) for event in fitted.events
    ]
    content = json.loads(base.path.read_text(encoding="utf-8")) | {
        "title": f"{base.title}, fitted",
        "description": f"{sentence} A good fit does not prove these values.\n\nMade by: epigui fit {arguments}",
        "parameters": {key: value for key, value in fitted.parameters if value != getattr(usual, key)},
        "rows": fitted.rows,
        "columns": fitted.columns,
        "days": fitted.days,
        "start_date": fitted.start_date.isoformat(),
        "branches": [{"name": "Baseline", "events": events}],
        "cases": fitted.cases.model_dump(mode="json"),
    }
    return format_json(content) + "\n"


def italy_text() -> str:
    """Give the project that the window makes of the example file, so that it is ready to be fitted."""
    italy = epigui.load_map("Italy")
    reports = epigui.load_district_cases(
        RESOURCES / "outbreaks" / "covid_2020_italy_provinces.csv",
        by="province",
        map=italy,
        match={"Sud Sardegna": ""},  # The atlas has Sardinia's older provinces.
    )
    scenario = reported_outbreak(epigui.load_disease("covid"), italy, reports).but(
        title="COVID-19 in Italy's provinces",
        description="Five weeks of real counts by district, to 29 March 2020, ready to fit and forecast. "
        "They come from the Dipartimento della Protezione Civile (CC BY 4.0), and were added up by week.",
    )
    return format_project(Document(Project.of(scenario)))


def preset_text(name: str, folder: Path) -> str:
    if name == ITALY:
        return italy_text()
    return lesson_text(name) if name in LESSONS else fitted_text(name, folder)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for each in sys.argv[1:] or [*LESSONS, ITALY, *FITS]:
            text = preset_text(each, Path(scratch))
            (RESOURCES / "presets" / f"{each}{SUFFIX}").write_text(text, encoding="utf-8")
