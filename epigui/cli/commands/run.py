"""`epigui run`."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import Annotated

from epigui.cli.console import progress, warn
from epigui.cli.options.declaring import general_option, grouped
from epigui.cli.options.pictures import PictureOptions
from epigui.cli.options.runs import Scheduler
from epigui.cli.options.saving import Overwrite, SaveTarget
from epigui.cli.options.scenario import ScenarioOptions
from epigui.cli.options.tables import TableOptions
from epigui.engine.preflight import checked_terrain
from epigui.engine.project import Project
from epigui.engine.result import Result
from epigui.engine.simulation import Simulation
from epigui.errors import InputError, check_whole
from epigui.experiments.answer.answer import growing_answers
from epigui.experiments.runs import MAX_RUNS, result_of, run_many, simulate
from epigui.files.atomic import check_outputs
from epigui.models.outbreak import USUAL_RESPONSE, nobody_acts


@grouped
def run(
    chosen: ScenarioOptions,
    tables: TableOptions,
    wanted: PictureOptions,
    runs: Annotated[
        int,
        general_option(
            "N", "Make this many runs. All go into the daily counts; every other file shows the first."
        ),
    ] = 1,
    first_run: Annotated[
        int | None,
        general_option(
            "N",
            "Start with the run of this number, which has its own random numbers. The default is 0, or a "
            "typical run for a lesson's --comparison-movie.",
            "--run",
        ),
    ] = None,
    scheduler: Scheduler = None,
    save: Annotated[Path | None, general_option("FILE", "Save the scenario as a project file.")] = None,
    overwrite: Overwrite = False,
) -> None:
    """Run a scenario, and print its daily counts as CSV.

    One run is one possible outbreak. For the range of outcomes, use `epigui report`.
    """
    project = chosen.project()
    scenario = project.scenario
    threads = chosen.threads
    check_whole("--runs", runs, 1, MAX_RUNS)
    check_whole("--run", first_run or 0, 0, MAX_RUNS)
    checked_terrain(scenario)
    tables.check(scenario)
    check_outputs(*tables.paths, *wanted.paths, project=save)
    if (wanted.against or wanted.movie_chart) and not wanted.comparison_movie:
        raise InputError(
            "--against and --movie-chart are for a movie of branches. Add --comparison-movie FILE."
        )
    target = SaveTarget(save, project, chosen.document, overwrite) if save else None
    if first_run is None:
        first_run = _typical_run(project, threads) if project.lesson and wanted.comparison_movie else 0
    # Started now, so that a scheduler out of reach is reported before anything is written.
    others = run_many(scenario, range(first_run + 1, first_run + runs), threads, scheduler)
    if scheduler:
        others = chain(list(islice(others, 1)), others)
    pictures = None
    if any(wanted.paths):
        from epigui.cli.commands.run_pictures import RunPictures  # Only these need Qt.

        pictures = RunPictures(wanted, project, first_run)

    with progress("Running") as report:

        def watch(simulation: Simulation) -> None:
            report(simulation.day / max(scenario.days, 1))
            if tables.districts or (pictures and pictures.by_district):
                simulation.count_districts()
            if pictures:
                pictures.watch(simulation)

        last_day = simulate(scenario, first_run, threads, watch, daily=pictures is not None)
    first = result_of(last_day)
    if last_day.state.counter:
        first = replace(first, districts=last_day.district_cases())
    for hint in first.hints:
        warn(hint)
    if USUAL_RESPONSE in project.names and project.branch.name != USUAL_RESPONSE and nobody_acts(scenario):
        warn(
            "Nobody acts in this run, so it can be far worse than a real outbreak. "
            f'For what is usually done, add --branch "{USUAL_RESPONSE}".'
        )
    tables.save_details(first, last_day)
    del last_day
    if pictures:
        pictures.save(first, threads)
    if target:
        target.write(project)
    tables.write_counts(_all_runs(first, others, runs))


def _typical_run(project: Project, threads: int | None) -> int:
    with progress("Finding a typical run") as report:
        for answer in growing_answers(project, uncertainty="chance", threads=threads):
            report(answer.runs / answer.wanted)
    warn(f"This is run {answer.typical_run}, a typical one of {answer.runs}. For another, use --run.")
    return answer.typical_run


def _all_runs(first: Result, others: Iterator[Result], runs: int) -> Iterator[Result]:
    yield first
    if runs > 1:
        with progress("Runs") as report:
            for number, result in enumerate(others, 2):
                yield result
                report(number / runs)
