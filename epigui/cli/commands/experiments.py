"""`epigui ensemble`, `sweep`, `sensitivity`, `plan` and `variables`."""

from typing import Annotated

from epigui.cli.options.declaring import general_option, grouped
from epigui.cli.options.experiments import ExperimentOptions, Ranges, ranges_of, setting_option
from epigui.cli.options.runs import UncertaintyOption, say_what_is_left_out
from epigui.cli.options.scenario import ScenarioOptions
from epigui.errors import InputError
from epigui.experiments.ensemble import Ensemble
from epigui.experiments.experiment import Design
from epigui.experiments.planning.budget import Budget
from epigui.experiments.planning.share import VaccineShare
from epigui.experiments.sensitivity import Sensitivity
from epigui.experiments.sweep import Sweep
from epigui.experiments.varying.variables import variables_of
from epigui.experiments.what_ifs.parting import parent_of
from epigui.experiments.what_ifs.sampling import check_uncertainty


@grouped
def variables(chosen: ScenarioOptions) -> None:
    """List the parameters that --vary can name, each with its value, meaning and limits."""
    found = [each for each in variables_of(chosen.project().scenario, fitting=True).values() if not each.idle]
    width = max(len(each.name) for each in found)
    for each in found:
        print(f"{each.name:<{width}}  {each.value:<8.4g}  {each.label}, {each.low:g} to {each.high:g}")


@grouped
def ensemble(
    chosen: ScenarioOptions,
    experiment: ExperimentOptions,
    runs: Annotated[int | None, setting_option(Ensemble, "runs", "N", "Make this many runs.")] = None,
    against: Annotated[
        str | None,
        general_option(
            "BRANCH|none",
            "Compare with this branch, on common random numbers. By default a what-if is compared with the "
            "branch that it was made from.",
        ),
    ] = None,
    take_off: Annotated[
        float | None,
        general_option(
            "N",
            "Count a run as a large outbreak above this size. The default is 1 % of the people, or 1,000 if "
            "that is less.",
        ),
    ] = None,
    uncertainty: UncertaintyOption = None,
) -> None:
    """Run a scenario many times, and print each run's outbreak size and peak as CSV."""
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
        general_option(
            "NAME=LOW:HIGH:COUNT",
            "Vary a parameter in COUNT even steps, or over a list, as in NAME=1,2,5. `epigui variables` lists "
            "the names.",
        ),
    ] = None,
    runs: Annotated[int, general_option("N", "Make this many runs of each combination.")] = 1,
) -> None:
    """Run every combination of some parameter values, and print a row of CSV for each run."""
    experiment.conduct(Sweep.of(vary=ranges_of(vary, counted=True), runs=runs), chosen.project(), chosen)


@grouped
def sensitivity(
    chosen: ScenarioOptions,
    experiment: ExperimentOptions,
    vary: Ranges = None,
    samples: Annotated[
        int | None,
        setting_option(
            Sensitivity,
            "samples",
            "N",
            "Take this many samples, rounded up to a power of two. Each needs 3 runs, and 1 more for each "
            "parameter that is varied.",
        ),
    ] = None,
) -> None:
    """Find which parameters matter most for the outbreak's size.

    It prints Sobol indices with 90 % intervals. An index is the share of the variance that a parameter explains.
    """
    experiment.conduct(Sensitivity.of(vary=ranges_of(vary), samples=samples), chosen.project(), chosen)


@grouped
def plan(
    chosen: ScenarioOptions,
    experiment: ExperimentOptions,
    cells: Annotated[
        int | None,
        general_option("N", "Quarantine up to this many cells. The default is a twentieth of them."),
    ] = None,
    doses: Annotated[
        int | None, general_option("N", "Give up to this many doses of vaccine, in place of a quarantine.")
    ] = None,
    share: Annotated[
        bool,
        general_option(None, "Find the vaccination coverage beyond which the gains fall off.", "--share"),
    ] = False,
    first_day: Annotated[
        int | None,
        general_option("DAY", "Start on this day at the earliest. The default is 10, or 5 with --share."),
    ] = None,
    last_day: Annotated[
        int | None,
        general_option("DAY", "Start on this day at the latest. The default is halfway to the end."),
    ] = None,
    escape: Annotated[
        float | None,
        setting_option(
            Budget, "escape", "SHARE", "Let this share of contacts still cross a quarantine's border."
        ),
    ] = None,
    length: Annotated[
        int | None,
        general_option("DAYS", "Lift a quarantine after this many days. By default it lasts to the end."),
    ] = None,
    efficacy: Annotated[
        float | None, setting_option(Budget, "efficacy", "SHARE", "Give the vaccine's efficacy, from 0 to 1.")
    ] = None,
    runs: Annotated[
        int | None,
        setting_option(
            Budget, "runs", "N", "Test each plan on this many fresh runs. The search takes 17 times as many."
        ),
    ] = None,
) -> None:
    """Search for where and when a limited quarantine or supply of vaccine averts most infections.

    It tests the best plan on fresh runs against a simple cordon and against random places, and prints it as JSON.
    """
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
