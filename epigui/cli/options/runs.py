"""The options that say how runs are made."""

from typing import Annotated

from epigui.cli.console import warn
from epigui.cli.options.declaring import general_option
from epigui.engine.project import Project
from epigui.experiments.what_ifs.uncertain_values import left_out_text

Threads = Annotated[
    int | None, general_option("N", "Use this many threads. The results are the same for any number.")
]
Scheduler = Annotated[
    str | None,
    general_option("ADDRESS", "Make the runs on the Dask cluster whose scheduler has this address."),
]
RunsOfEachBranch = Annotated[int, general_option("N", "Run each branch this many times.")]
UNCERTAINTY_HELP = (
    "With all, each run draws the uncertain parameters from their ranges. With chance, they are fixed, and "
    "runs differ by chance alone."
)
UncertaintyOption = Annotated[
    str | None,
    general_option(
        "all|chance", f"{UNCERTAINTY_HELP} By default only fitted parameters are drawn, from their posterior."
    ),
]


def say_what_is_left_out(project: Project) -> None:
    if remark := left_out_text(branch.scenario for branch in project.branches):
        warn(f"{remark} For intervals that hold it, add --uncertainty all.")
