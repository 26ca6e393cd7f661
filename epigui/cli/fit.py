"""`epigui fit`."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated

from typer import Option

from epigui.cli.cases import By, CaseOptions, Matches
from epigui.cli.console import warn
from epigui.cli.experiment_options import ExperimentOptions, Ranges, ranges_of, setting_option
from epigui.cli.grouping import grouped
from epigui.cli.hub_options import HubOptions
from epigui.cli.options import ScenarioOptions, split_assignment
from epigui.engine.events import MAX_DAYS
from epigui.engine.project import Project
from epigui.engine.reported.cases import Cases, time_from_text
from epigui.engine.scenario import Scenario
from epigui.errors import InputError
from epigui.experiments.agreement import aligned, counting
from epigui.files.atomic import check_outputs
from epigui.files.district_forecasts import save_district_forecast
from epigui.fitting.fit import BY_DISTRICT, Fit
from epigui.fitting.forecasting.forecast import MAX_WEEKS_AHEAD
from epigui.geo.outcomes import located_map

_PREVALENCE = "in-"


def _option(metavar: str | None, help: str, *names: str) -> object:
    return Option(*names, metavar=metavar, help=help, rich_help_panel="The reports")


@dataclass(frozen=True)
class ReportOptions:
    cases: Annotated[Path | None, _option("FILE", "Reported cases, if not the scenario's own.")] = None
    counts: Annotated[
        str | None,
        _option(
            "WHAT",
            "What they count: infections, diagnosed or, for a disease, a state or ill, hospital or dead.",
        ),
    ] = None
    also: Annotated[
        list[str] | None,
        _option("WHAT=COL|FILE", "A further series, such as dead=deaths. in-hospital=… is a prevalence."),
    ] = None
    first: Annotated[str | None, _option("DATE", "The first report to fit.", "--from")] = None
    until: Annotated[str | None, _option("DATE", "The last report to fit.")] = None
    reporting_fraction: Annotated[float | None, _option("SHARE", "The share that is reported.")] = None
    align: Annotated[bool, _option(None, "Run from the first report to the last.", "--align")] = False

    def by_district(
        self, project: Project, reading: CaseOptions, by: str, matches: list[str] | None
    ) -> Project:
        """The project with the file's counts, matched to its map."""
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


def _on_calendar(scenario: Scenario, cases: Cases) -> Scenario:
    """As a fit reads it: without a date of its own, day 0 is that of the first report."""
    first = cases.times[0]
    if scenario.start_date is None and not isinstance(first, int):
        scenario = scenario.but(start_date=first)
    last = int(cases.spans(scenario.start_date)[1][-1]) + 7 * MAX_WEEKS_AHEAD
    return scenario.but(days=min(max(scenario.days, last), MAX_DAYS))


@grouped
def fit(
    chosen: ScenarioOptions,
    experiment: ExperimentOptions,
    reports: ReportOptions,
    reading: CaseOptions,
    hub: HubOptions,
    by: By = None,
    matches: Matches = None,
    geojson: Annotated[
        Path | None,
        Option(
            metavar="FILE", help="Write next week's forecast by district here.", rich_help_panel="Results"
        ),
    ] = None,
    vary: Ranges = None,
    method: Annotated[str | None, setting_option(Fit, "method", "NAME")] = None,
    simulations: Annotated[
        int | None, setting_option(Fit, "simulations", lead="How many runs to search.")
    ] = None,
    hold_back: Annotated[int | None, setting_option(Fit, "hold_back", "WEEKS")] = None,
    ahead: Annotated[int | None, setting_option(Fit, "ahead", "WEEKS", "The length")] = None,
    backtest: Annotated[bool, Option("--backtest", help=Fit.model_fields["backtest"].description)] = False,
) -> None:
    """Fit a model to reported cases and forecast them. Prints JSON, with 90 % intervals."""
    design = Fit.of(
        vary=vary and ranges_of(vary),
        method=method or (BY_DISTRICT if by else None),
        simulations=simulations,
        hold_back=hold_back,
        ahead=ahead,
        backtest=backtest or experiment.table == "backtest",
    )
    # An intervention's date needs the reports' calendar, so it is read after them.
    project = replace(chosen, interventions=None).project()
    if by:
        project = reports.by_district(project, reading, by, matches)
        reports = replace(reports, cases=None)
    elif matches:
        raise InputError("--match is for counts by district. Name the column of places with --by.")
    elif reports.cases:
        project = project.everywhere(lambda each: each.but(district_reports=None))
    series = reports.series(project.scenario, reading)

    def with_interventions(scenario: Scenario) -> Scenario:
        return scenario.with_events(*chosen.interventions_in(_on_calendar(scenario, series[0])))

    design = design.completed(with_interventions(project.scenario).but(cases=series[0]))
    fitter = design.fitter
    if geojson:
        if design.method != BY_DISTRICT:
            raise InputError("--geojson is for a fit by district. Name the column of places with --by.")
        check_outputs(geojson, experiment.csv, experiment.chart, project=experiment.save)
        located_map(project.scenario)
    if chosen.days is not None and (kept := fitter.within_days(series, chosen.days)) != series:
        warn(f"--days keeps the reports until {kept[0].times[-1]}. Leave it out to fit all of them.")
        series = kept
    if reports.reporting_fraction is not None:
        design = design.but(
            vary=fitter.with_known_fraction(design.vary, reports.reporting_fraction, bool(vary))
        )

    def with_reports(scenario: Scenario) -> Scenario:
        scenario = scenario.but(cases=series[0], more_cases=tuple(series[1:]))
        if reports.align:
            scenario = aligned(scenario, series[0])
        elif reports.first or (reports.cases and not vary):
            scenario = fitter.aligned(scenario, series[0])
        return scenario if chosen.days is None else scenario.but(days=chosen.days)

    project = project.everywhere(with_reports)
    project = project.with_scenario(with_interventions(project.scenario))
    outcome = experiment.conduct(design, project, chosen, hub.table_maker(experiment, series[0]))
    if geojson:
        save_district_forecast(geojson, outcome)
