"""`epigui study`."""

import re
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from epigui.cli.console import progress
from epigui.cli.options import scenario as options
from epigui.cli.options.declaring import EUROPEAN_HELP, general_option
from epigui.cli.options.runs import Scheduler, Threads
from epigui.engine.project import Project
from epigui.errors import unknown_name
from epigui.files.atomic import check_outputs, make_folder, write_bytes
from epigui.files.presets import first_scenario
from epigui.models.registry import find_model

if TYPE_CHECKING:
    from epigui.studies.checks import Study
    from epigui.studies.runner import Assumptions


def _parameter_in(text: str) -> str:
    """Gives the name of the parameter in the text of a --set or an --at."""
    return re.sub(r"^\s*[0-9-]+\s*:", "", options.split_assignment(text, "--set or --at")[0]).strip()


def _assumptions(
    chosen: options.ScenarioOptions, paper: "Study", readings: list[str], quick: bool
) -> "Assumptions":
    """A parameter or a reading applies to the papers that have it."""
    from epigui.studies.readings import reading_named
    from epigui.studies.runner import Assumptions

    model = paper.name
    reading = reading_named(paper.points, readings)
    known = find_model(model).parameters.declarations()
    settings, changes = (
        [text for text in texts or () if _parameter_in(text) in known]
        for texts in (chosen.settings, chosen.changes)
    )
    own = replace(chosen, settings=settings, changes=changes)
    own.adjusted(Project.of(first_scenario(model)))
    named = {"size": own.size, "days": own.days, "map": own.map_file and Path(own.map_file).name}
    words = [
        *(f"reading {each.name}" for each in reading),
        *settings,
        *(f"from day {text}" for text in changes),
        *(f"{name} {value}" for name, value in named.items() if value is not None),
    ]
    return Assumptions(
        own.seed or 0,
        lambda scenario: own.adjusted(Project.of(scenario)).scenario,
        tuple(words),
        quick,
        reading,
    )


def study(
    name: Annotated[str, Argument(metavar="NAME", help="Name the model: sis, sirs, seiqrv, pdca or all.")],
    out: Annotated[Path, general_option("DIR", "Write the report into this folder.")],
    quick: Annotated[
        bool, general_option(None, "Make a tenth of the runs, for a rough look.", "--quick")
    ] = False,
    page: Annotated[
        Path | None, general_option("FILE", "Also write the verdicts to this Markdown file.")
    ] = None,
    european: Annotated[bool, general_option(None, EUROPEAN_HELP, "--european")] = False,
    readings: Annotated[
        list[str] | None,
        general_option(
            "NAME",
            "Where the paper is ambiguous, use this other interpretation of it. The report lists their names.",
            "--reading",
        ),
    ] = None,
    seed: options.Seed = None,
    days: options.Days = None,
    size: options.Size = None,
    settings: options.Settings = None,
    changes: options.Changes = None,
    map_file: options.MapFile = None,
    population: options.Population = None,
    threads: Threads = None,
    scheduler: Scheduler = None,
) -> None:
    """Repeat the experiments in the paper of a published model, and report which of its claims hold."""
    from epigui.charts.export.pages import start_qt_without_window
    from epigui.studies.catalogue import studies_named
    from epigui.studies.findings import tally
    from epigui.studies.readings import check_names
    from epigui.studies.report import report_files, verdicts_page
    from epigui.studies.study import conduct_studies

    studies = studies_named(name)
    chosen = options.ScenarioOptions(
        name, seed, days, size, settings, changes, map_file, population=population
    )
    known = {
        parameter: None for each in studies for parameter in find_model(each.name).parameters.declarations()
    }
    for parameter in map(_parameter_in, [*(settings or ()), *(changes or ())]):
        if parameter not in known:
            raise unknown_name("parameter", parameter, known)
    check_names([point for each in studies for point in each.points], readings or ())
    planned = [(each, _assumptions(chosen, each, readings or [], quick)) for each in studies]
    make_folder(out)
    check_outputs(out / "report.html", page)
    start_qt_without_window()
    with progress("Studies") as show:
        report = [each for each in conduct_studies(planned, show, threads, scheduler) if each.finished]
    for place, content in report_files(report, european):
        make_folder((out / place).parent)
        write_bytes(out / place, content)
    if page:
        write_bytes(
            page, verdicts_page(report, f"epigui study {name} --out DIR --page FILE").encode(errors="replace")
        )
    for findings in report:
        for claim in findings.claims:
            print(f"{findings.study:<7} {claim.verdict:<15} {claim.text}")
    for findings in report:
        for section in findings.sections:
            if section.summary:
                print(f"{findings.study}: {section.summary}", file=sys.stderr)
    print(f"{tally(claim for each in report for claim in each.claims)}.", file=sys.stderr)
