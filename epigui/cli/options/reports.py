"""The options that say which reported cases a fit takes."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated

from epigui.cli.options.cases import CaseOptions
from epigui.cli.options.declaring import options_under
from epigui.cli.options.scenario import split_assignment
from epigui.engine.project import Project
from epigui.engine.reported.cases import Cases, time_from_text
from epigui.engine.scenario import Scenario
from epigui.errors import InputError
from epigui.experiments.agreement import counting

_PREVALENCE = "in-"
_option = options_under("The reported cases")


@dataclass(frozen=True)
class ReportOptions:
    cases: Annotated[
        Path | None, _option("FILE", "Fit the reported cases in this file, in place of the scenario's own.")
    ] = None
    counts: Annotated[
        str | None,
        _option(
            "WHAT",
            "Say what the reports count: infections or diagnosed. For a disease, you can also give ill, "
            "hospital, dead or the name of a state.",
        ),
    ] = None
    also: Annotated[
        list[str] | None,
        _option(
            "WHAT=COL|FILE",
            "Also fit a series from another column or file, as in dead=deaths. For a prevalence, put in- "
            "before WHAT, as in in-hospital=beds.",
        ),
    ] = None
    first: Annotated[str | None, _option("DATE", "Leave out the reports before this date.", "--from")] = None
    until: Annotated[str | None, _option("DATE", "Leave out the reports after this date.")] = None
    reporting_fraction: Annotated[
        float | None,
        _option("SHARE", "Give the share of cases that is reported, from 0 to 1, if you know it."),
    ] = None
    align: Annotated[
        bool,
        _option(None, "Start the run on the day of the first report, and end it on the last.", "--align"),
    ] = False

    def by_district(
        self, project: Project, reading: CaseOptions, by: str, matches: list[str] | None
    ) -> Project:
        """Gives the project with the file's counts, matched to its map."""
        if self.cases is None:
            raise InputError("--by names a column of the reported cases. Add --cases FILE.")
        if self.also or self.align:
            raise InputError(
                "A fit by district takes one series, and sets its own days. Leave out --also and --align."
            )
        source = project.scenario.map
        if source is None or not source.district_names:
            raise InputError("A fit by district needs a map with named districts. Add --map PLACE.")
        found = reading.read_by(self.cases, by, source, matches)
        return project.everywhere(lambda each: each.with_district_reports(found))

    def series(self, scenario: Scenario, reading: CaseOptions) -> list[Cases]:
        main = reading.read(self.cases) if self.cases else scenario.cases
        if main is None:
            raise InputError("This scenario has no reported cases. Add --cases FILE.")
        if self.cases or self.counts:
            main = counting(scenario, main, self.counts)
        if self.reporting_fraction is not None:
            main = main.but(reporting_fraction=self.reporting_fraction)
        further = [self._further(text, scenario, reading) for text in self.also or ()]
        first = time_from_text(self.first, "--from")
        last = time_from_text(self.until, "--until")
        return [
            each.between(first, last)
            for each in (main, *(() if self.cases else scenario.more_cases), *further)
        ]

    def _further(self, text: str, scenario: Scenario, reading: CaseOptions) -> Cases:
        what, source = split_assignment(text, "--also", "WHAT=COLUMN or WHAT=FILE")
        kind = "prevalence" if what.startswith(_PREVALENCE) else None
        if self.cases is None or Path(source).is_file():
            cases = CaseOptions(reading.context, kind=kind).read(Path(source))
        else:
            cases = replace(reading, value=source, kind=kind).read(self.cases).but(name=source[:200])
        return counting(scenario, cases, what.removeprefix(_PREVALENCE))
