"""`epigui fit`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from epigui.cli.console import warn
from epigui.cli.options.cases import By, CaseOptions, Matches
from epigui.cli.options.declaring import general_option, grouped
from epigui.cli.options.experiments import ExperimentOptions, ranges_of, results_option
from epigui.cli.options.hub import HubOptions
from epigui.cli.options.reports import ReportOptions
from epigui.cli.options.scenario import ScenarioOptions
from epigui.engine.events import MAX_DAYS
from epigui.engine.reported.cases import Cases
from epigui.engine.scenario import Scenario
from epigui.errors import InputError
from epigui.experiments.agreement import aligned
from epigui.files.atomic import check_outputs
from epigui.files.district_forecasts import save_district_forecast
from epigui.fitting.fit import BY_DISTRICT, Fit
from epigui.fitting.forecasting.forecast import MAX_WEEKS_AHEAD
from epigui.geo.outcomes import located_map


def _on_calendar(scenario: Scenario, cases: Cases) -> Scenario:
    """Gives the scenario the days that a fit will. Without a start date, day 0 is that of the first report."""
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
        Path | None, results_option("FILE", "Write next week's forecast by district to this GeoJSON file.")
    ] = None,
    vary: Annotated[
        list[str] | None,
        general_option(
            "NAME=LOW:HIGH",
            "Fit this parameter within this range. `epigui variables` lists the names. By default the model's "
            "usual parameters are fitted.",
        ),
    ] = None,
    method: Annotated[
        str | None,
        general_option(
            "NAME",
            "Fit by likelihood, districts, abc (approximate Bayesian computation) or network (the neural "
            "network of the SEIQR-V paper). The default is districts with --by, likelihood for a disease, "
            "and abc otherwise.",
        ),
    ] = None,
    simulations: Annotated[
        int | None,
        general_option(
            "N", "Search with this many runs. The default is 4,800 for abc, and 1,200 for network."
        ),
    ] = None,
    hold_back: Annotated[
        int | None,
        general_option("WEEKS", "Leave the last weeks of reports out of the fit, to test its forecast."),
    ] = None,
    ahead: Annotated[
        int | None,
        general_option("WEEKS", f"Forecast up to {MAX_WEEKS_AHEAD} weeks ahead. The default is 2."),
    ] = None,
    backtest: Annotated[
        bool,
        general_option(
            None, "Also forecast from earlier dates, and compare with what was then reported.", "--backtest"
        ),
    ] = False,
) -> None:
    """Fit a model to reported cases, and forecast the coming weeks' reports.

    It prints the estimates as JSON, with 90 % intervals. Other results are tables: --table forecast prints the
    forecast, --table rt the reproduction number by day, and --table hubverse the forecast in a hub's format.
    """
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
