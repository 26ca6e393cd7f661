"""What the commands for experiments share: progress, resuming, and the files that they write."""

import json
import re
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from epigui.cli.console import progress, warn
from epigui.cli.options.declaring import EUROPEAN_HELP, general_option, options_under
from epigui.cli.options.runs import Scheduler
from epigui.cli.options.saving import OVERWRITE_HELP, SaveTarget
from epigui.cli.options.scenario import ScenarioOptions
from epigui.engine.project import Project
from epigui.errors import InputError, quoted, unknown_name
from epigui.experiments.experiment import Design, Experiment, Outcome, Session, Table
from epigui.files.atomic import check_outputs
from epigui.files.tables import save_tables, write_tables

_SECONDS_BETWEEN_SAVES = 20
results_option = options_under("Results")
TableMaker = Callable[[Any], Table]
Ranges = Annotated[
    list[str] | None,
    general_option("NAME=LOW:HIGH", "Vary a parameter over this range. `epigui variables` lists the names."),
]


def setting_option(design: type[Design], name: str, metavar: str, help: str) -> Any:
    """Declares an option whose default is that of the design's own field."""
    return general_option(metavar, f"{help} The default is {design.model_fields[name].default}.")


def ranges_of(texts: list[str] | None, counted: bool = False) -> list[dict[str, object]]:
    form, example = ("NAME=LOW:HIGH:COUNT", "q1=0.1:0.8:8") if counted else ("NAME=LOW:HIGH", "q1=0.1:0.8")
    other = ", or as a list, such as q1=0.1,0.2,0.5" if counted else ""
    if not texts:
        raise InputError(
            f"There is nothing to vary. Add --vary {form}; `epigui variables SOURCE` lists the names."
        )
    ranges: list[dict[str, object]] = []
    for text in texts:
        name, _, span = text.rpartition("=")
        parts = span.split(":")
        values = span.split(",")
        if counted and name.strip() and len(parts) == 1 and all(map(str.strip, values)):
            ranges.append({"name": name.strip(), "values": values})
            continue
        if (
            not name.strip()
            or len(parts) != (3 if counted else 2)
            or not all(re.fullmatch(r"[-+0-9.eE]+", each.strip()) for each in parts)
        ):
            raise InputError(
                f"--vary cannot be {quoted(text)}. Write it as {form}, such as {example}{other}."
            )
        ranges.append({"name": name.strip(), **dict(zip(("low", "high", "count"), parts, strict=False))})
    return ranges


def _save_figure(path: Path, outcome: Outcome[Any], key: str | None) -> None:
    # Only figures need Qt.
    from epigui.charts.export.figures import figure_drawing
    from epigui.charts.export.pages import save_drawing, start_qt_without_window
    from epigui.charts.plots.outcome_figures import figures_of

    offered = figures_of(outcome)
    if key is not None and key not in offered:
        raise unknown_name("figure", key, offered)
    start_qt_without_window()
    save_drawing(path, *figure_drawing(offered[key or next(iter(offered))].figure(outcome.scenario)))


@dataclass(frozen=True)
class ExperimentOptions:
    scheduler: Scheduler = None
    save: Annotated[
        Path | None,
        results_option(
            "FILE",
            "Save a project with the results. If the work is interrupted, the same command resumes it.",
        ),
    ] = None
    overwrite: Annotated[bool, results_option(None, OVERWRITE_HELP, "--overwrite")] = False
    csv: Annotated[Path | None, results_option("FILE", "Write the table to this CSV file.")] = None
    table: Annotated[
        str | None,
        results_option(
            "NAME", "Print or write this table in place of the main one. A wrong name lists them."
        ),
    ] = None
    european: Annotated[bool, results_option(None, EUROPEAN_HELP, "--european")] = False
    chart: Annotated[Path | None, results_option("FILE", "Save a figure as a .png, .svg or .pdf file.")] = (
        None
    )
    show: Annotated[
        str | None,
        results_option("NAME", "Save this figure in place of the main one. A wrong name lists them."),
    ] = None

    def conduct(
        self,
        design: Design,
        project: Project,
        chosen: ScenarioOptions,
        own_table: TableMaker | None = None,
    ) -> Outcome[Any]:
        """Runs the experiment and reports it. `own_table` makes a table that needs the command's own options."""
        check_outputs(self.csv, self.chart, project=self.save)
        if self.chart:
            from epigui.charts.export.pages import PICTURE_SUFFIXES, check_suffix  # Only figures need Qt.

            check_suffix(self.chart, PICTURE_SUFFIXES)
        target = SaveTarget(self.save, project, chosen.document, self.overwrite) if self.save else None
        earlier = target.experiments if target else chosen.document.all_experiments
        experiment = Experiment.planned(design, project, *earlier)
        if target:
            target.check_room(experiment)
        if experiment.runs_done:
            print(f"Resuming, with {experiment.runs_done:,} runs done.", file=sys.stderr)

        def save(experiment: Experiment, saved: Project = project) -> None:
            if target:
                target.write(saved, experiment)

        outcome = self._finished(experiment, chosen.threads, save).outcome
        assert outcome is not None
        try:
            save(outcome.experiment, (self.save and outcome.applied(project)) or project)
        finally:  # A save that fails must not take the results with it.
            self._report(outcome, own_table)
        return outcome

    def _finished(
        self, experiment: Experiment, threads: int | None, save: Callable[[Experiment], None]
    ) -> Experiment:
        saved_at = time.monotonic()
        with progress(experiment.design.title) as report:

            def watch(now: Experiment) -> None:
                nonlocal saved_at
                report(now.share_done)
                if time.monotonic() - saved_at > _SECONDS_BETWEEN_SAVES:
                    save(now)
                    saved_at = time.monotonic()

            session = Session(experiment, watch)
            try:
                return session.conduct(threads, self.scheduler)
            except (KeyboardInterrupt, InputError):
                if self.save and session.experiment.runs_done:
                    save(session.experiment)
                    print(f"What is done is in {self.save}. The same command resumes.", file=sys.stderr)
                raise

    def _report(self, outcome: Outcome[Any], own_table: TableMaker | None) -> None:
        """Prints and writes the results. An unknown name is refused last, so that the work is not lost with it."""
        table = own_table(outcome) if own_table else outcome.tables.get(self.table or "", outcome.table)
        summary = outcome.summary
        if self.csv:
            save_tables(self.csv, [table], self.european)
        if summary and (self.csv or not self.table):
            print(json.dumps(summary, indent=2, ensure_ascii=False))
        elif not self.csv:
            write_tables(sys.stdout, [table], self.european)
        print(*outcome.remarks, sep="\n", file=sys.stderr)
        for warning in outcome.warnings:
            warn(warning)
        if self.chart:
            _save_figure(self.chart, outcome, self.show)
        if self.table and self.table not in outcome.tables:
            raise unknown_name("table", self.table, outcome.tables)
