"""The pushdown paper's outbreak without movement: Figures 5 to 7, and Table 6."""

from typing import Protocol, cast

import numpy as np

from epigui.arrays import Array
from epigui.charts.export.figures import Maps
from epigui.charts.plots.plot import Curve, Plot
from epigui.charts.plots.spread_plots import BLUE, RED, interval_curves
from epigui.engine.project import Project
from epigui.engine.simulation import Simulation, layer_named
from epigui.experiments.agreement import Reports
from epigui.experiments.dates import MONTHS
from epigui.experiments.statistics import chance_of, intervals_of, mean_of, percent, spread_of
from epigui.models import common
from epigui.studies import verdicts
from epigui.studies.comparing import (
    agreement,
    decimals,
    over_runs,
    percentages,
    reports_plot,
    taking_off,
)
from epigui.studies.findings import Claim, Section
from epigui.studies.runner import Runs, StudyRunner

TAKE_OFF = 1000
LAST_SNAPSHOT = 330
YEAR = 365
MONTH = 30
_DAYS_BETWEEN_DEPTHS = 10
_RECOVERED = np.array([1, 11, 172, 228, 128, 189, 171, 14, 7, 12, 5, 2])
"""Table 6, by month."""
_CONTACT = (
    "The paper gives no rate of contact between cells. Our 0.6 was picked on the counts of its Table 6."
)
_SCALED = f"{_CONTACT} The mean is also scaled to the reported total."
_SECOND_WAVE = "The reports have a second wave in October and November, which the model cannot make."
OUR_RULE = "The paper gives no rule that joins its rates to its table, so that rule is ours."


class _WithR0(Protocol):
    r0: float


def _cells(simulation: Simulation) -> dict[str, int]:
    picture = simulation.picture("stacks")
    _, partly, full = (
        np.count_nonzero(picture == swatch.code)
        for swatch in layer_named(simulation.scenario, "stacks").swatches
    )
    infected = np.count_nonzero(simulation.state.automaton.grids()["state"] != "susceptible")
    return {"were_full": int(full), "were_used": int(partly + full), "were_infected": int(infected)}


def _snapshots(runner: StudyRunner, runs: Runs, every: Runs) -> list[Section]:
    typical = runs.typical()
    erased = (runs["infectious"][:, LAST_SNAPSHOT] == 0) & (runs.sizes > TAKE_OFF)
    spell = runs["infected_cells"].sum(axis=1) / np.maximum(runs["were_infected"], 1)
    claims = [
        Claim(
            "The infection spreads, and is gone by generation 330",
            "Shown in Figure 5",
            f"Gone in {percent(erased.mean())} of {taking_off(runs, every)}",
            verdicts.in_most_runs(erased, "it passes 1,000 cases and is gone by then"),
            "Slow runs are still going, and the paper shows one run.",
            _CONTACT,
            "fitted",
        ),
        Claim(
            "A cell stays infected for 15 to 20 generations",
            "15 to 20",
            over_runs(spell),
            verdicts.in_most_runs((spell >= 15) & (spell <= 20), "the mean is in that range"),
            OUR_RULE,
            "A cell's daily chance of recovery, 1 in 18, was set to give this.",
            "fitted",
        ),
    ]
    full = spread_of(runs["were_full"] / np.maximum(runs["were_used"], 1))
    stacks = Claim(
        "Stacks were full in some areas, and stayed empty in others",
        "Pictures only",
        f"Full in {percentages(full)} of the cells that used theirs",
        verdicts.not_checkable("The paper gives no count of these cells, and not its first cases."),
    )
    days = (0, 1, *range(30, LAST_SNAPSHOT + 1, 30))
    return [
        Section(
            "Every 30 generations (Figure 5)",
            claims,
            Maps("The run of median size", runner.panels(typical, days)),
            Project.of(typical),
        ),
        Section(
            "Full and empty stacks (Figure 5, n and o)",
            [stacks],
            Maps("Stacks in the run of median size", runner.panels(typical, [typical.days], "stacks")),
            Project.of(typical),
        ),
    ]


def _generations_a_day(runner: StudyRunner) -> float:
    return LAST_SNAPSHOT / YEAR if runner.reads("year-in-330") else 1


def _sir_curve(runner: StudyRunner, runs: Runs) -> Section:
    peaks = np.round(runs["infectious"].argmax(axis=1) / _generations_a_day(runner))
    days = runs["day"][0]
    r0 = cast(_WithR0, runs.scenario.parameters).r0
    claims = [
        Claim(
            "The infectives peak in months 4 and 5",
            "Around day 120",
            f"Day {over_runs(peaks)}; within those months in {percent(((peaks > 90) & (peaks <= 150)).mean())}",
            verdicts.among_runs(120, peaks),
            OUR_RULE,
            _CONTACT,
            "fitted",
        ),
        Claim(
            "R0 is 1.0319",
            "1.0319",
            f"{r0:.4f}, by its equation 8. This checks arithmetic: with neighbours, the runs grow much faster",
            verdicts.close_to(1.0319, r0, 0.001, 0.05),
            "The rates differ from the paper's.",
            kind="arithmetic",
        ),
    ]
    curves = tuple(
        curve
        for series in (common.SUSCEPTIBLE, common.RECOVERED, common.INFECTIOUS)
        for curve in interval_curves(
            days, intervals_of(runs[series.column]), series.colour, series.label, inner=False
        )
    )
    figure = Plot("The median, and 90 % of the runs that take off", "Day", "People", curves, logarithmic=True)
    return Section("The SIR curve (Figure 6)", claims, figure, Project.of(runs.typical()))


def _by_month(runner: StudyRunner, reports: Reports, totals: Array) -> Array:
    """The gains of running totals in the months of Table 6."""
    ends = np.round((reports.last + 1) * _generations_a_day(runner)).astype(np.int64) - 1
    return np.diff(totals[:, ends].astype(np.float64), prepend=0)


def recoveries_so_far(runs: Runs) -> Array:
    """Runs do not count the infectives who are replaced by births, so those are an expected number."""
    rates = dict(runs.scenario.parameters)
    replaced = np.exp(-rates["gamma"] / MONTH) * -np.expm1(-rates["mu"] / MONTH) * runs["infectious"]
    return np.asarray(
        runs["cumulative_infections"] - runs["infectious"] - (replaced.cumsum(axis=1) - replaced)
    )


def _recovery_claims(runs: Runs, monthly: Array, cases: int) -> list[Claim]:
    r2, shape = agreement(_RECOVERED, monthly * _RECOVERED.sum() / max(monthly.sum(axis=1).mean(), 1))
    ended = runs["cumulative_infections"][:, -1] - runs["infectious"][:, -1]
    share = spread_of(recoveries_so_far(runs)[:, -1] / np.maximum(ended, 1))
    reported = chance_of(np.arange(cases) < _RECOVERED.sum())
    return [
        Claim(
            "The monthly recoveries have the shape of Table 6",
            "A match, without a figure for it",
            shape,
            verdicts.good_fit(r2),
            _SECOND_WAVE,
            _SCALED,
            "fitted",
        ),
        Claim(
            "As many recover as in Table 6",
            f"{_RECOVERED.sum()} of {cases}, or {percentages(reported, 1)}",
            f"{percentages(share, 1)} over {len(runs):,} runs. The rest are replaced by births: "
            "the model has no deaths from the disease",
            verdicts.within_sampling_error(reported, share.estimate),
            OUR_RULE,
        ),
    ]


def _monthly(runner: StudyRunner, runs: Runs) -> Section:
    reports = Reports.of(runs.scenario)
    infections = _by_month(runner, reports, runs["cumulative_infections"])
    ill_days = _by_month(runner, reports, runs["infectious"].cumsum(axis=1))
    simulated = ill_days if runner.reads("count-infectives") else infections
    total = reports.values.sum()
    scaled = simulated * total / max(simulated.sum(axis=1).mean(), 1)
    recovered = _by_month(runner, reports, recoveries_so_far(runs))
    r2, ours = agreement(reports.values, scaled)
    claims = [
        Claim(
            "The monthly cases have the shape of Table 6",
            "A match, without a figure for it",
            ours,
            verdicts.good_fit(r2),
            _SECOND_WAVE,
            _SCALED,
            "fitted",
        ),
        Claim(
            "The outbreak has the size of Table 6",
            f"{total:,.0f} confirmed cases",
            f"{over_runs(infections.sum(axis=1))}, of all infections",
            verdicts.not_checkable("The paper does not say what share of infections were confirmed."),
        ),
        *_recovery_claims(runs, recovered, int(total)),
    ]
    months = (runs.scenario.date_of(int(day)) for day in reports.first)
    recovered *= _RECOVERED.sum() / max(recovered.sum(axis=1).mean(), 1)
    table = {
        "month": np.array([f"{MONTHS[each.month - 1]} {each.year}" for each in months if each], object),
        "reported": reports.values.astype(np.int64),
        "ours, scaled": np.array([decimals(mean_of(each), 0) for each in scaled.T], object),
        "recovered": _RECOVERED,
        "our recovered, scaled": np.array([decimals(mean_of(each), 0) for each in recovered.T], object),
    }
    figure = reports_plot("Monthly cases, scaled to the reported total", runs, scaled)
    return Section(
        "Monthly cases (Table 6)",
        claims,
        figure,
        Project.of(runs.typical()),
        table,
        "The mean, and its 90 % interval.",
    )


def _correlation(one: Array, other: Array) -> float:
    return float(np.corrcoef(one, other)[0, 1]) if one.std() and other.std() else 0.0


def _deep_stacks(simulation: Simulation) -> dict[str, int]:
    grids = simulation.state.automaton.grids()
    return {
        "ill": int(sum(grids[name].sum() for name in ("i0", "i1", "i2"))),
        "full": int((grids["depth"] == 2).sum()),
    }


def _stacks(runner: StudyRunner, runs: Runs) -> Section:
    ill = runs["infectious"]
    full = runs["full_stacks"]
    if runner.reads("full-at-depth-2"):
        sampled = runner.samples(runs.scenario, 400, _deep_stacks, _DAYS_BETWEEN_DEPTHS)
        ill = sampled["ill"][runs.numbers]
        full = sampled["full"][runs.numbers]
    together = np.array([_correlation(*pair) for pair in zip(ill, full, strict=True)])
    claim = Claim(
        "Infectives and full stacks rise together",
        "Shown in Figure 7",
        f"Correlation {decimals(spread_of(together))} over {len(runs):,} runs",
        verdicts.in_most_runs(together >= 0.9, "the correlation over the days is at least 0.9"),
        "A stack is full only if its cell had new cases on two days running, so the count is noisy.",
    )
    shown = runs.middle()
    curves = (
        Curve("A day of the run of median size", full[shown], ill[shown], RED, "dots", 0.5),
        Curve("Mean of the runs", full.mean(axis=0), ill.mean(axis=0), BLUE),
    )
    figure = Plot("Infectives against full stacks", "Full stacks", "Infectives", curves)
    return Section("Infectives and full stacks (Figure 7)", [claim], figure, Project.of(runs.typical()))


def without_movement(runner: StudyRunner) -> list[Section]:
    every = runner.runs(runner.scenario("abu-dhabi", YEAR), 400, _cells)
    runs = every.passing(TAKE_OFF)
    return [
        *_snapshots(runner, runs, every),
        _sir_curve(runner, runs),
        _monthly(runner, runs),
        _stacks(runner, runs),
    ]
