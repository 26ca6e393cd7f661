"""`epigui report`."""

import json
import sys
from pathlib import Path
from typing import Annotated

from epigui.cli.console import progress, warn
from epigui.cli.options.declaring import general_option, grouped
from epigui.cli.options.interventions import intervention_in
from epigui.cli.options.runs import UNCERTAINTY_HELP, RunsOfEachBranch, Scheduler
from epigui.cli.options.scenario import ScenarioOptions
from epigui.experiments.answer.answer import growing_answers
from epigui.experiments.answer.sentences import in_words, unfinished_text
from epigui.experiments.what_ifs.paired_runs import USUAL_RUNS
from epigui.experiments.what_ifs.sampling import check_uncertainty


@grouped
def report(
    chosen: ScenarioOptions,
    what_ifs: Annotated[
        list[str] | None,
        general_option(
            "NAME[:KEY=VALUE,…]",
            "Add a branch that is the first one with this intervention. `epigui interventions` lists them.",
            "--what-if",
        ),
    ] = None,
    runs: RunsOfEachBranch = USUAL_RUNS,
    uncertainty: Annotated[str, general_option("all|chance", UNCERTAINTY_HELP)] = "all",
    out: Annotated[
        Path | None, general_option("FILE.pdf|FILE.html", "Also write the briefing, as a PDF or a web page.")
    ] = None,
    scheduler: Scheduler = None,
) -> None:
    """Run each branch of a project many times, and compare it with the first. A branch is one version of the
    scenario, such as the one with a lockdown.

    It prints the figures as JSON, each as a median with a 90 % interval, and says on standard error what they
    mean. Where some runs die out and others grow large, a median of all the runs describes neither kind, so
    read if_large and if_small.
    """
    kind = check_uncertainty(uncertainty)
    project = chosen.project(with_usual_response=not what_ifs)
    first = project.branches[0].scenario
    project = project.with_what_ifs(*(intervention_in(text, first, "--what-if") for text in what_ifs or ()))
    if out is not None:
        from epigui.briefing.saving import check_briefing_path, save_briefing  # Only a briefing needs Qt.

        check_briefing_path(out)
    with progress("Running") as show:
        for answer in growing_answers(project, runs, kind, threads=chosen.threads, scheduler=scheduler):
            show(answer.runs / runs)
    print(json.dumps(answer.figures(), indent=2, ensure_ascii=False))
    print(*in_words(answer), sep="\n", file=sys.stderr)
    if remark := unfinished_text(answer):
        warn(f"{remark} To count all of it, raise --days.")
    if out is not None:
        save_briefing(out, answer, experiments=chosen.document.all_experiments, source=chosen.source)
