"""The steps of a likelihood fit: search, correct for the place, draw the intervals, forecast and test the forecast."""

import math
from dataclasses import replace

import numpy as np

from epigui.arrays import Array
from epigui.engine.scenario import Scenario
from epigui.experiments.agreement import counted_columns
from epigui.experiments.experiment import Session
from epigui.experiments.runs import result_of, run_as_task
from epigui.experiments.statistics import INTERVAL_QUANTILES
from epigui.fitting.forecasting.forecast import MAX_WEEKS_AHEAD
from epigui.fitting.likelihood.fitted_scenario import scenario_at
from epigui.fitting.likelihood.model_forecast import forecast_entries, run_backtest
from epigui.fitting.likelihood.modes import Mode, are_distinct_modes
from epigui.fitting.likelihood.problem import differenced, nudged
from epigui.fitting.likelihood.process_noise import covariance_of
from epigui.fitting.likelihood.search import pruned, search, with_first_cases
from epigui.fitting.likelihood.setting import KNOWS_MEASURES, FitSetting
from epigui.fitting.likelihood.solution import Solution, Watch, optimised, with_own_noise
from epigui.fitting.likelihood.storage import SECOND_MODE, posterior_entries, solution_entries, solution_in
from epigui.fitting.target import FIRST_TRIAL

SEARCH_STEPS = 20
"""What the search counts as in a progress bar."""
PLACE_ROUNDS = 6
_SECOND_MODE_ROUNDS = 3
RUNS_A_ROUND = 6
MAX_CANDIDATES = 30
"""An applied fit takes the random seed of one of these runs."""
STEPS = SEARCH_STEPS + (PLACE_ROUNDS + _SECOND_MODE_ROUNDS) * RUNS_A_ROUND + MAX_CANDIDATES
_CLOSE_ENOUGH = 0.1
_FEW_CASES = 5
_STARTS = 9
_DRAWS = 1000


def _starts_of(setting: FitSetting) -> list[int]:
    days = np.linspace(setting.usual_start, setting.latest_start, _STARTS).round().astype(int)
    return sorted(set(days.tolist()))


def _from_start(setting: FitSetting, solution: Solution, start: int) -> Solution:
    """Fits the solution again with its first cases on another day."""
    problem = solution.problem
    changes = (problem.changes + problem.start - start).clip(0)
    moved = replace(
        setting.problem(start),
        changes=changes,
        dispersion=problem.dispersion,
        variance_inflation=problem.variance_inflation,
    )
    # The solution may have bent the disease's values to its own start, so the usual ones are tried too.
    usual = solution.point.copy()
    usual[problem.other_values] = problem.usual_point[problem.other_values]
    tried = (
        optimised(Solution(moved, solution.point), problem.other_values, rounds=12),
        optimised(with_first_cases(Solution(moved, usual)), problem.other_values, rounds=12),
    )
    return min(tried, key=lambda each: each.cost)


def _searched_modes(setting: FitSetting, watch: Watch) -> list[Mode]:
    """Finds the modes. The first day is fitted too where it shows: with other sources, or with few first cases."""
    starts = _starts_of(setting)
    has_others = setting.other_infections >= _FEW_CASES
    modes = search(setting.problem(starts[len(starts) // 2 if has_others else 0]), watch)
    solution = modes[0].solution
    if len(starts) == 1 or not (has_others or solution.first_cases < _FEW_CASES):
        return modes
    tried = []
    for start in starts:
        tried.append(_from_start(setting, solution, start))
        watch(solution)
    # No outbreak begins with a part of a case.
    whole = [each for each in tried if setting.other_infections or each.first_cases >= 0.5]
    start = min(whole or tried[-1:], key=lambda each: each.cost).problem.start
    return modes if start == solution.problem.start else search(setting.problem(start), watch)


def _searched(setting: FitSetting, watch: Watch) -> Solution:
    return _searched_modes(setting, watch)[0].solution


def _counted_in_run(scenario: Scenario, run: int) -> Array:
    """Simulates what would be reported, by series and day."""
    table = result_of(run_as_task(scenario, run)).table
    curves = []
    assert scenario.cases is not None
    for cases in (scenario.cases, *scenario.more_cases):
        columns = counted_columns(scenario, cases)
        counted = np.sum([table[name] for name in columns], axis=0) * cases.reporting_fraction
        curves.append(np.diff(counted, prepend=0) if columns[0].startswith("cumulative_") else counted)
    return np.array(curves)


def _smoothed(curves: Array) -> Array:
    bell = np.exp(-0.5 * (np.arange(-6, 7) / 2) ** 2)
    return np.array([np.convolve(each, bell / bell.sum())[6:-6] for each in curves])


def _corrected_for_place(
    session: Session, setting: FitSetting, solution: Solution, watch: Watch, prefix: str = ""
) -> Solution:
    """Measures by stochastic runs how the map and the painting bend the well-mixed curves, and fits again."""
    tried = []
    for turn in range(_SECOND_MODE_ROUNDS if prefix else PLACE_ROUNDS):
        runs = session.fill(
            f"{prefix}runs {turn}",
            _counted_in_run,
            scenario_at(setting, solution, as_modelled=True),
            range(FIRST_TRIAL, FIRST_TRIAL + RUNS_A_ROUND),
        )
        sizes = runs.sum(axis=(1, 2))
        real = runs[sizes >= sizes.max() / 10].mean(axis=0)[:, -solution.problem.days - 1 :]
        mixed = solution.problem.curves(solution.point[None])[..., 0]
        solution = solution.under(correction=(_smoothed(real) + 0.2) / (_smoothed(mixed) + 0.2))
        tried.append(solution)
        watch(solution)
        held = solution.problem.other_values
        if prefix:  # Free, it could slide into the other mode.
            held = [*held, solution.problem.blocks.reporting[0]]
        solution = pruned(optimised(solution, held), held, watch)
    return with_own_noise(min(tried, key=lambda each: each.cost))


def errors_of_runs(solution: Solution, runs: Array) -> Array:
    """Gives how far each run's running total strays from the fitted one, as a share of that at the last report."""
    curve = solution.problem.corrected_curves(solution.point[None])[0, :, 0]
    reported = -7 * MAX_WEEKS_AHEAD
    gaps = (runs[:, 0, -curve.size :] - curve)[:, :reported].cumsum(axis=1)
    return np.asarray(np.abs(gaps).max(axis=1) / max(curve[:reported].sum(), 1))


def _run_candidates(session: Session, setting: FitSetting) -> None:
    """Makes runs of the fitted scenario until one follows the fit closely."""
    solution = solution_in(session.experiment.arrays, setting)
    done = session.experiment.arrays.get("candidates", ())
    fitted = scenario_at(setting, solution)
    for count in range(RUNS_A_ROUND, MAX_CANDIDATES + 1, RUNS_A_ROUND):
        if count >= len(done):
            runs = session.fill("candidates", _counted_in_run, fitted, range(count))
            if errors_of_runs(solution, runs).min() < _CLOSE_ENOUGH:
                return


def _drawn_reports(solution: Solution, covariance: Array) -> Array:
    """Draws them, by draw and report. Each mean's log is taken as linear, which keeps draws in a curved valley."""
    problem = solution.problem
    random = np.random.default_rng(0)
    logs, gradients = differenced(np.log(problem.means(nudged(solution.point))))
    offsets = random.multivariate_normal(
        np.zeros(len(covariance)), covariance, _DRAWS, check_valid="ignore", method="eigh"
    )
    means = np.exp(np.minimum(logs + offsets @ gradients, math.log(problem.people)))
    return np.asarray(random.poisson(random.gamma(problem.dispersions, means / problem.dispersions)))


def _modes_corrected_for_place(
    session: Session, setting: FitSetting, modes: list[Mode], watch: Watch
) -> list[Mode]:
    best = _corrected_for_place(session, setting, modes[0].solution, watch)
    for mode in modes[1:]:
        second = _corrected_for_place(session, setting, mode.solution, lambda _: session.tick(), SECOND_MODE)
        if are_distinct_modes(best, second):
            return [Mode(best, modes[0].weight), Mode(second, mode.weight)]
    return [Mode(best, 1.0)]


def fit_by_likelihood(session: Session, setting: FitSetting, backtest: bool) -> None:
    """Leaves the solution as `solution_in` reads it, also while it works, and then all that depends on it."""
    steps_left = SEARCH_STEPS
    if setting.well_mixed:  # Runs that are not needed count as done by the search.
        steps_left += (PLACE_ROUNDS + _SECOND_MODE_ROUNDS) * RUNS_A_ROUND

    def watch(solution: Solution) -> None:
        nonlocal steps_left
        steps = math.ceil(steps_left / 8)  # How many improvements will come is not known.
        steps_left -= steps
        session.note(solution_entries(solution) | {KNOWS_MEASURES: np.ones(1)}, steps)
        session.tick()

    if "forecast" in session.experiment.arrays:
        setting = setting.as_saved_in(session.experiment.arrays)
    else:
        modes = _searched_modes(setting, watch)
        if not setting.well_mixed:
            if len(modes) == 1:
                steps_left += _SECOND_MODE_ROUNDS * RUNS_A_ROUND
            modes = _modes_corrected_for_place(session, setting, modes, watch)
        solution = modes[0].solution
        watch(solution)
        session.note(posterior_entries(modes, session.tick))
        covariance = solution.covariance()
        drawn = _drawn_reports(solution, covariance)
        series = solution.problem.series_of_report
        reported = np.hstack(
            [each.as_reported(drawn[:, series == index]) for index, each in enumerate(setting.series)]
        )
        intervals = {
            name: np.quantile(each, INTERVAL_QUANTILES, axis=0)
            for name, each in (("band", reported), ("band of new", drawn))
        }
        session.note(
            {"covariance": covariance_of(solution), **intervals, **forecast_entries(solution)},
            steps_left,
        )
    _run_candidates(session, setting)
    if backtest:
        run_backtest(session, setting, _searched)
