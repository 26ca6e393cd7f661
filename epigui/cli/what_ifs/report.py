"""`epigui report`."""

import json
import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from epigui.cli.console import progress, warn
from epigui.cli.grouping import grouped
from epigui.cli.interventions import intervention_in
from epigui.cli.options import ScenarioOptions, Scheduler
from epigui.experiments.answer.answer import growing_answers
from epigui.experiments.answer.sentences import in_words, unfinished_text
from epigui.experiments.what_ifs.paired_runs import USUAL_RUNS
from epigui.experiments.what_ifs.sampling import check_uncertainty


@grouped
def report(
    chosen: ScenarioOptions,
    what_ifs: Annotated[
        list[str] | None,
        Option(
            "--what-if",
            metavar="NAME[:KEY=VALUE,…]",
            help="Add a branch: the first one, with this intervention.",
        ),
    ] = None,
    runs: Annotated[int, Option(metavar="N", help="Runs of each branch.")] = USUAL_RUNS,
    uncertainty: Annotated[
        str, Option(metavar="all|chance", help="Also draw the uncertain values, or leave only chance.")
    ] = "all",
    out: Annotated[
        Path | None,
        Option(metavar="FILE.pdf|FILE.html", help="Also write the briefing, as a PDF or a web page."),
    ] = None,
    scheduler: Scheduler = None,
) -> None:
    """Compare each branch with the first, and print the figures as JSON, with 90 % intervals."""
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
