"""The figures of a fit and its forecast."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from epigui.arrays import Array
from epigui.charts.plots.case_plots import report_days, reports_axis
from epigui.charts.plots.offered_figure import OfferedFigure
from epigui.charts.plots.plot import INTERVAL_OPACITY, Curve, Plot
from epigui.charts.plots.rt_plot import rt_plot
from epigui.charts.plots.spread_plots import BLUE, RED, estimate_curves, histogram
from epigui.disease.definition import name_beside
from epigui.experiments.agreement import Reports
from epigui.experiments.experiment import Table
from epigui.experiments.statistics import INTERVAL_NAMES
from epigui.fitting.forecasting.backtest import BASELINES
from epigui.fitting.forecasting.coming_weeks import ComingWeeks
from epigui.fitting.forecasting.quantiles import QUANTILE_NAMES
from epigui.fitting.forecasting.weeks import ReportedWeeks, usual_length
from epigui.fitting.outcome import Comparison, FitOutcome, PosteriorSample
from epigui.fitting.rt.estimate import RtEstimate

_OWN_KEYS = ("fit", "forecast", "backtest", "rt", "residuals", "pair")
_WEEKS_BEFORE_A_FORECAST = 12
_WEEKS_BEFORE_A_BACKTEST = 3
_GREY = "#8fa3b0"
_ROOM_FOR_INTERVALS = 2.5
_NEARLY_ALL = 0.9
_GREEN = "#009e73"


def _fan_from(day: float, value: float, days: Array, quantiles: Array) -> list[Curve]:
    edges = np.vstack([np.full(len(INTERVAL_NAMES), value), quantiles]).T
    return estimate_curves(
        np.concatenate([[day], days]), dict(zip(INTERVAL_NAMES, edges, strict=True)), BLUE, "Forecast"
    )


def _fan(coming: ComingWeeks, length: int) -> list[Curve]:
    """Draws the forecast as reports of `length` days. A week's mean stands in its middle, and holds to its end."""
    reports = coming.reports
    weeks = ReportedWeeks(reports)
    if reports.prevalence:
        return _fan_from(weeks.last, weeks.latest, coming.ends, coming.quantiles)
    days = np.append(coming.ends - 3, coming.ends[-1])
    quantiles = np.vstack([coming.quantiles, coming.quantiles[-1]])
    return _fan_from(weeks.last - 3, weeks.latest * length / 7, days, quantiles * length / 7)


def _axis(reports: Reports, length: int) -> str:
    if reports.prevalence:
        return "People on the day"
    return {1: "Reports a day", 7: "Reports a week"}.get(length, f"Reports in {length} days")


def _weeks_plot(coming: ComingWeeks, weeks: int, more: list[Curve], title: str) -> Plot:
    reports = coming.reports
    reported = ReportedWeeks(reports)
    days = reported.steps[-weeks:]
    counts = reported.reported(days)
    dots = Curve("Reported", days[np.isfinite(counts)], counts[np.isfinite(counts)], None, "dots")
    return Plot(title, "Day", _axis(reports, 7), (*more, dots), start_date=coming.origin, today=reports.end)


def backtest_plot(coming: ComingWeeks, tested: Table, title: str) -> Plot:
    """Draws each earlier forecast beside its baselines. Of those that would overlap, only the first is drawn."""
    curves: list[Curve] = []
    drawn_until = first = tested["made_on"].min()
    for day in np.unique(tested["made_on"]).tolist():
        own = {name: values[tested["made_on"] == day] for name, values in tested.items()}
        days = day + 7 * own["weeks_ahead"]
        if day < drawn_until:
            continue
        drawn_until = days[-1]
        last = own["same_as_last_week"][0]
        made = _fan_from(day, last, days, np.column_stack([own[name] for name in QUANTILE_NAMES]))
        for (name, words), colour in zip(BASELINES.items(), (RED, _GREY), strict=True):
            made.append(
                Curve(words.capitalize(), np.append(day, days), np.append(last, own[name]), colour, "dashed")
            )
        made.append(Curve("", days, own["reported"], None, "dots"))
        curves += [replace(each, label="") for each in made] if curves else made
    since_the_first = int((ReportedWeeks(coming.reports).steps >= first).sum())
    return _weeks_plot(coming, since_the_first + _WEEKS_BEFORE_A_BACKTEST, curves, title)


def _forecast_figures(coming: ComingWeeks | None) -> Iterator[OfferedFigure]:
    if coming is None:
        return
    weeks = ReportedWeeks(coming.reports)
    fan = _fan_from(weeks.last, weeks.latest, coming.ends, coming.quantiles)
    yield OfferedFigure("forecast", "Forecast", partial(_weeks_plot, coming, _WEEKS_BEFORE_A_FORECAST, fan))
    if coming.tested is not None and coming.tested["made_on"].size:
        yield OfferedFigure("backtest", "Backtest", partial(backtest_plot, coming, coming.tested))


def _last_reports(reports: Reports, period: int, rt: RtEstimate | None) -> list[Curve]:
    """Draws the incomplete reports, and the nowcast of what they will come to."""
    first, last, values = reports.set_aside.T
    late = reports.unfinished
    if late is None:
        dots = Curve("Not all in", (first + last) // 2, values * period / (last - first + 1), _GREY, "dots")
        return [dots] if values.size else []
    later = late.shares < _NEARLY_ALL
    curves = [Curve("Not all in", late.days[later], late.so_far[later], _GREY, "dots")] if later.any() else []
    if rt and rt.nowcast is not None and late.days.size > 1:
        nowcast = dict(zip(INTERVAL_NAMES, rt.nowcast, strict=True))
        outer, _, line = estimate_curves(late.days, nowcast, _GREEN, "Nowcast")
        curves += [outer, line]
    return curves


def _fit_plot(outcome: FitOutcome, compared: Comparison, coming: ComingWeeks | None, title: str) -> Plot:
    reports = compared.reports
    days = report_days(reports)
    period = compared.period
    shown = {"reported": reports.as_they_stand, **compared.interval, "median": compared.fitted}
    if period:
        shown = {name: values * period / reports.lengths for name, values in shown.items()}
    if compared.interval:
        curves = estimate_curves(days, shown, RED, "Fitted")
    else:
        curves = [Curve("Closest so far", days, shown["median"], RED)]
    reported = shown["reported"]
    held_back = np.arange(days.size) >= compared.used
    # A running total holds the faulty reports too.
    left_out = ~reports.usable & (reports.prevalence or not reports.cumulative)
    fitted = ~held_back & ~left_out
    if (late := reports.unfinished) is not None:
        fitted &= ~np.isin(reports.last, late.days[late.shares < _NEARLY_ALL])
    curves.append(Curve("Reported", days[fitted], reported[fitted], None, "dots", 0.7))
    if period:
        curves += _last_reports(reports, period, outcome.rt if coming else None)
    today = None
    if held_back.any():
        curves.append(Curve("Held back", days[held_back], reported[held_back], BLUE, "dots"))
        today = float(reports.last[compared.used - 1])
    elif coming and coming.reports.end == reports.end:
        if reports.cumulative and not reports.prevalence:
            # Quantiles are added up, as if the weeks all erred the same way.
            added = np.minimum(coming.quantiles.cumsum(axis=0), coming.most)
            curves += _fan_from(reports.end, reported[-1], coming.ends, reported[-1] + added)
        else:
            curves += _fan(coming, usual_length(coming.reports))
    axis = _axis(reports, period) if period else reports_axis(outcome.scenario)
    plot = Plot(title, "Day", axis, tuple(curves), start_date=compared.origin, today=today)
    # The far edge of a wide forecast would squash the reports, so it may leave the chart.
    lines = replace(plot, curves=tuple(each for each in curves if each.style != "interval"))
    if plot.y_limits[1] > _ROOM_FOR_INTERVALS * lines.y_limits[1]:
        plot = replace(plot, y_range=(plot.y_limits[0], _ROOM_FOR_INTERVALS * lines.y_limits[1]))
    if not left_out.any():
        return plot
    # A backlog would squash the rest, so it stands at the edge.
    odd = reported[left_out].clip(*np.multiply(plot.y_limits, 0.94))
    return replace(plot, curves=(*curves, Curve("Left out", days[left_out], odd, _GREY, "dots")))


def _residuals_plot(compared: Comparison, title: str) -> Plot:
    days = report_days(compared.reports)
    low, high = (compared.interval[edge] - compared.fitted for edge in ("low_90", "high_90"))
    curves = (
        Curve("90 % interval", days, high, RED, "interval", INTERVAL_OPACITY, low),
        Curve("Reported", days, compared.reports.values - compared.fitted, None, "dots"),
    )
    return Plot(title, "Day", "Reported less fitted", curves, start_date=compared.origin, level=0)


def _contacts_plot(outcome: FitOutcome, title: str) -> Plot:
    compared = outcome.comparisons[0]
    levels = outcome.contact_levels
    days = np.repeat([*levels, compared.reports.end], 2)[1:-1]
    middle, low, high = np.repeat(np.array(list(levels.values())), 2, axis=0).T
    curves = (
        Curve("90 % interval", days, high, RED, "interval", INTERVAL_OPACITY, low),
        Curve("Fitted", days, middle, RED),
    )
    return Plot(title, "Day", "Contacts, against the start", curves, start_date=compared.origin)


def _posterior_figures(sample: PosteriorSample) -> Iterator[OfferedFigure]:
    space = sample.space
    points = sample.points
    labels = [each.label for each in space.variables]
    spans = list(zip(space.low, space.high, strict=True))

    def spread(index: int, title: str) -> Plot:
        return histogram(
            title, labels[index], [("", points[:, index])], "Probability", spans[index], sample.weights
        )

    def pair(across: int, up: int, title: str) -> Plot:
        dots = Curve("", points[:, across], points[:, up], RED, "dots", 0.6)
        return Plot(title, labels[across], labels[up], (dots,), spans[across], y_range=spans[up])

    def held_out(index: int, title: str) -> Plot:
        true, named = (part[:, index] for part in sample.held_out)
        ends = np.array(spans[index])
        curves = (
            Curve("Held-out runs", true, named, RED, "dots", 0.6),
            Curve("No error", ends, ends, None, "dashed"),
        )
        return Plot(title, f"{labels[index]}, true", "As the network names it", curves)

    for index, name in enumerate(space.names):
        yield OfferedFigure(
            name_beside(name, _OWN_KEYS), f"Posterior of {labels[index]}", partial(spread, index)
        )
    if len(labels) > 1:
        likeness = np.abs(np.triu(np.corrcoef(points.T + 1e-9 * np.arange(len(points))), 1))
        across, up = divmod(int(likeness.argmax()) or 1, len(labels))
        yield OfferedFigure("pair", "The pair that trades off most", partial(pair, across, up))
    if sample.held_out:
        for index, name in enumerate(space.names):
            yield OfferedFigure(
                f"{name}-held-out", f"The network's test on {labels[index]}", partial(held_out, index)
            )


def fit_figures(outcome: FitOutcome) -> Iterator[OfferedFigure]:
    """Offers a figure of each thing that the outcome has, whatever its method."""
    coming = outcome.coming_weeks if outcome.is_fitted else None
    for number, compared in enumerate(outcome.comparisons, 1):
        if number == 1:
            yield OfferedFigure(
                "fit", "Fit to the reported cases", partial(_fit_plot, outcome, compared, coming)
            )
        else:
            title = f"Fit to {compared.reports.cases.name}"
            yield OfferedFigure(f"fit-{number}", title, partial(_fit_plot, outcome, compared, None))
    if outcome.is_fitted:
        first = outcome.comparisons[0]
        yield from _forecast_figures(coming)
        if (rt := outcome.rt) and rt.days.size:
            yield OfferedFigure("rt", "Reproduction number Rt", partial(rt_plot, rt))
        if first.reports.before is not None:
            yield OfferedFigure(
                "cumulative", "Cumulative cases", partial(_fit_plot, outcome, outcome.as_given, coming)
            )
        yield OfferedFigure("residuals", "Residuals", partial(_residuals_plot, first))
        if outcome.contact_levels:
            yield OfferedFigure("contacts", "Contacts over time", partial(_contacts_plot, outcome))
    if outcome.sample:
        yield from _posterior_figures(outcome.sample)
