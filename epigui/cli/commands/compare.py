"""`epigui compare`."""

import sys
from pathlib import Path
from typing import Annotated

from epigui.cli.console import progress, warn
from epigui.cli.options.declaring import EUROPEAN_HELP, general_option, grouped
from epigui.cli.options.runs import RunsOfEachBranch, Scheduler, UncertaintyOption, say_what_is_left_out
from epigui.cli.options.scenario import ScenarioOptions
from epigui.engine.result import require_ages
from epigui.experiments.what_ifs.branch_table import age_table, branch_table
from epigui.experiments.what_ifs.paired_runs import USUAL_RUNS, growing_runs
from epigui.experiments.what_ifs.parting import first_parting
from epigui.experiments.what_ifs.sampling import check_uncertainty
from epigui.files.atomic import check_outputs
from epigui.files.tables import save_tables, write_tables
from epigui.models.place_remarks import beds_remark


@grouped
def compare(
    chosen: ScenarioOptions,
    runs: RunsOfEachBranch = USUAL_RUNS,
    beds: Annotated[
        int | None, general_option("N", "Assume this many hospital beds, in place of the project's number.")
    ] = None,
    csv: Annotated[
        Path | None, general_option("FILE", "Write the table to this file, not to standard output.")
    ] = None,
    european: Annotated[bool, general_option(None, EUROPEAN_HELP, "--european")] = False,
    scheduler: Scheduler = None,
    by_age: Annotated[
        Path | None, general_option("FILE", "Also write each age group's infections and deaths to this file.")
    ] = None,
    uncertainty: UncertaintyOption = None,
) -> None:
    """Run each of a project's branches many times, and print a row of CSV for each branch.

    A row has the infections, the deaths, the peak, the days with too few beds and the costs, each as a median
    with a 90 % interval. For the same in words and as a briefing, use `epigui report`.
    """
    project = chosen.project()
    check_outputs(csv, by_age)
    if by_age and not any(branch.scenario.ages for branch in project.branches):
        require_ages(project.scenario)
    if beds is not None:
        project = project.everywhere(lambda scenario: scenario.but(beds=beds))
    elif remark := beds_remark(project.scenario):
        warn(f"{remark} To give your own, use --beds.")
    kind = None if uncertainty is None else check_uncertainty(uncertainty)
    if kind is None:
        say_what_is_left_out(project)
    # Runs that draw their values have no past in common.
    parting = 0 if kind == "all" else first_parting(project)
    growing = growing_runs(
        project, parting, runs, uncertainty=kind, threads=chosen.threads, scheduler=scheduler
    )
    with progress("Comparing") as report:
        for found in growing:
            report(found.count / runs)
    table = branch_table(found)
    if by_age:
        save_tables(by_age, [age_table(found)], european)
    if csv:
        save_tables(csv, [table], european)
    else:
        write_tables(sys.stdout, [table], european)
