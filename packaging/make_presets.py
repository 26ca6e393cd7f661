"""Makes the lessons and the fitted presets. Each of these is the result of the `epigui fit` command in its description.

python packaging/make_presets.py [NAME ...]
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from lesson_presets import LESSONS, lesson_text

from epigui.files.json_text import format_json
from epigui.files.presets import all_presets
from epigui.files.projects import SUFFIX, read_project
from epigui.locations import RESOURCES

MAIN = Path(__file__).parent.parent / "main.py"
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


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for each in sys.argv[1:] or [*LESSONS, *FITS]:
            text = lesson_text(each) if each in LESSONS else fitted_text(each, Path(scratch))
            (RESOURCES / "presets" / f"{each}{SUFFIX}").write_text(text, encoding="utf-8")
