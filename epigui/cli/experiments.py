"""`epigui ensemble`, `sweep`, `sensitivity`, `plan` and `variables`."""

from typing import Annotated

from typer import Option

from epigui.cli.experiment_options import ExperimentOptions, Ranges, ranges_of, setting_option
from epigui.cli.grouping import grouped
from epigui.cli.options import ScenarioOptions, UncertaintyOption, say_what_is_left_out
from epigui.errors import InputError
from epigui.experiments.ensemble import Ensemble
from epigui.experiments.experiment import Design
from epigui.experiments.planning.budget import Budget
from epigui.experiments.planning.share import VaccineShare
from epigui.experiments.sensitivity import Sensitivity
from epigui.experiments.sweep import Sweep
from epigui.experiments.variables import variables_of
from epigui.experiments.what_ifs.parting import parent_of
from epigui.experiments.what_ifs.sampling import check_uncertainty


@grouped
def variables(chosen: ScenarioOptions) -> None:
    """List what --vary can name, with its value and limits."""
    found = [each for each in variables_of(chosen.project().scenario, fitting=True).values() if not each.idle]
    width = max(len(each.name) for each in found)
    for each in found:
        print(f"{each.name:<{width}}  {each.value:<8.4g}  {each.label}, {each.low:g} to {each.high:g}")


@grouped
def ensemble(
    chosen: ScenarioOptions,
    experiment: ExperimentOptions,
    runs: Annotated[int | None, setting_option(Ensemble, "runs", lead="How many runs.")] = None,
    against: Annotated[
        str | None,
        Option(
            metavar="BRANCH|none",
            help="Another branch, run on common random numbers. Default: a what-if's parent.",
        ),
    ] = None,
    take_off: Annotated[float | None, setting_option(Ensemble, "take_off")] = None,
    uncertainty: UncertaintyOption = None,
) -> None:
    """Run many times, and print each run's size and peak."""
    project = chosen.project()
    parent = parent_of(project) if against is None else None
    against = None if against == "none" and against not in project.names else against
    design = Ensemble.of(
        runs=runs,
        against=against or parent,
        take_off=take_off,
        uncertainty=None if uncertainty is None else check_uncertainty(uncertainty),
        own_rows_only=parent is not None,
    )
    if uncertainty is None:
        say_what_is_left_out(design.branches(project))
    experiment.conduct(design, project, chosen)


@grouped
def sweep(
    chosen: ScenarioOptions,
    experiment: ExperimentOptions,
    vary: Annotated[
        list[str] | None,
        Option(
            metavar="NAME=LOW:HIGH:COUNT",
            help="What to vary, in even steps or as NAME=1,2,5; `epigui variables` lists the names.",
        ),
    ] = None,
    runs: Annotated[int, Option(metavar="N", help="Runs at each point.")] = 1,
) -> None:
    """Run at every combination of some values, and print a row for each point and run."""
    experiment.conduct(Sweep.of(vary=ranges_of(vary, counted=True), runs=runs), chosen.project(), chosen)


@grouped
def sensitivity(
    chosen: ScenarioOptions,
    experiment: ExperimentOptions,
    vary: Ranges = None,
    samples: Annotated[int | None, setting_option(Sensitivity, "samples", lead="How many samples.")] = None,
) -> None:
    """Print Sobol indices of the outbreak's size, with 90 % intervals."""
    experiment.conduct(Sensitivity.of(vary=ranges_of(vary), samples=samples), chosen.project(), chosen)


@grouped
def plan(
    chosen: ScenarioOptions,
    experiment: ExperimentOptions,
    cells: Annotated[
        int | None, Option(metavar="N", help="Cells to quarantine. Default: a twentieth of them.")
    ] = None,
    doses: Annotated[int | None, Option(metavar="N", help="Doses to give, in place of a quarantine.")] = None,
    share: Annotated[
        bool, Option("--share", help="Find the share to vaccinate at which gains fall off.")
    ] = False,
    first_day: Annotated[
        int | None, Option(metavar="DAY", help="The earliest day to start. Default: 10, or 5 with --share.")
    ] = None,
    last_day: Annotated[
        int | None, Option(metavar="DAY", help="The latest day to start. Default: halfway to the end.")
    ] = None,
    escape: Annotated[float | None, setting_option(Budget, "escape", "SHARE", "The escape rate")] = None,
    length: Annotated[int | None, setting_option(Budget, "length", "DAYS")] = None,
    efficacy: Annotated[float | None, setting_option(Budget, "efficacy", "SHARE")] = None,
    runs: Annotated[int | None, setting_option(Budget, "runs")] = None,
) -> None:
    """Search for where and when to spend a budget, and print the plan as JSON."""
    if [cells is not None, doses is not None, share].count(True) > 1:
        raise InputError("--cells, --doses and --share are three different questions. Give one of them.")
    if share:
        design: Design = VaccineShare.of(day=first_day, efficacy=efficacy, runs=runs)
    else:
        spend, budget = ("cells", cells) if doses is None else ("doses", doses)
        design = Budget.of(
            spend=spend,
            budget=budget,
            first_day=first_day,
            last_day=last_day,
            escape=escape,
            length=length,
            efficacy=efficacy,
            runs=runs,
        )
    experiment.conduct(design, chosen.project(), chosen)
