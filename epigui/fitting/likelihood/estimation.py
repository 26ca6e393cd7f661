"""The steps of a likelihood fit: search, correct for the place, draw the intervals, forecast and test the forecast."""

import math
from dataclasses import replace

import numpy as np

from epigui.arrays import Array
from epigui.engine.deterministic import Counted
from epigui.engine.scenario import Scenario
from epigui.experiments.agreement import counted_columns
from epigui.experiments.experiment import ResultArrays, Session
from epigui.experiments.runs import result_of, run_as_task
from epigui.experiments.statistics import INTERVAL_QUANTILES
from epigui.fitting.forecasting.forecast import MAX_WEEKS_AHEAD
from epigui.fitting.likelihood.model_forecast import forecast_entries, run_backtest
from epigui.fitting.likelihood.problem import differenced, nudged
from epigui.fitting.likelihood.search import (
    Solution,
    Watch,
    covariance_of,
    improved,
    pruned,
    search,
    with_own_noise,
)
from epigui.fitting.likelihood.setting import FitSetting
from epigui.fitting.target import FIRST_TRIAL

SEARCH_STEPS = 20
"""What the search counts as in a progress bar."""
PLACE_ROUNDS = 6
RUNS_A_ROUND = 6
MAX_CANDIDATES = 30
"""An applied fit takes the random seed of one of these runs."""
STEPS = SEARCH_STEPS + PLACE_ROUNDS * RUNS_A_ROUND + MAX_CANDIDATES
_CLOSE_ENOUGH = 0.1
_MIN_FIRST_CASES = 5
_STARTS = 9
_DRAWS = 1000


def _with_best_start(setting: FitSetting, watch: Watch) -> Solution:
    """Other sources act from the start, and fewer first cases cannot undo that. So its day is fitted too."""
    starts = np.unique(np.linspace(setting.usual_start, setting.latest_start, _STARTS).round().astype(int))
    solution = search(setting.problem(int(starts[starts.size // 2])), watch)
    problem = solution.problem
    tried = []
    for start in starts.tolist():
        earlier = problem.start - start
        changes = (problem.changes + earlier).clip(0)
        tried.append(improved(solution.under(start=start, days=problem.days + earlier, changes=changes)))
    best = min(tried, key=lambda each: each.cost).problem.start
    return solution if best == problem.start else search(setting.problem(best), watch)


def _searched(setting: FitSetting, watch: Watch) -> Solution:
    """Searches from a suitable start. A run needs a few whole people, so a start with fewer is moved later."""
    if setting.other_infections >= _MIN_FIRST_CASES:
        return _with_best_start(setting, watch)
    solution = search(setting.problem(setting.usual_start), watch)
    problem = solution.problem
    first_cases = float(problem.value_at(solution.point, problem.blocks.first_cases))
    if first_cases >= _MIN_FIRST_CASES or problem.start == setting.latest_start:
        return solution
    infections = replace(problem, counted=(Counted(),) * len(problem.counted))
    fraction = problem.value_at(solution.point, problem.blocks.reporting[0])
    so_far = first_cases + infections.curves(solution.point[None])[0, :, 0].cumsum() / fraction
    later = problem.start + int(so_far.searchsorted(2 * _MIN_FIRST_CASES))
    return search(setting.problem(min(later, setting.latest_start)), watch)


def _counted_in_run(scenario: Scenario, run: int) -> Array:
    """By series and day: what would be reported."""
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


def _in_its_place(session: Session, setting: FitSetting, solution: Solution, watch: Watch) -> Solution:
    """Real runs show how the map and the painting bend the well-mixed curves. The fit allows for that, and repeats."""
    tried = []
    for turn in range(PLACE_ROUNDS):
        runs = session.fill(
            f"runs {turn}",
            _counted_in_run,
            setting.scenario_at(solution),
            range(FIRST_TRIAL, FIRST_TRIAL + RUNS_A_ROUND),
        )
        sizes = runs.sum(axis=(1, 2))
        real = runs[sizes >= sizes.max() / 10].mean(axis=0)[:, -solution.problem.days - 1 :]
        mixed = solution.problem.curves(solution.point[None])[..., 0]
        solution = solution.under(correction=(_smoothed(real) + 0.2) / (_smoothed(mixed) + 0.2))
        tried.append(solution)
        watch(solution)
        held = solution.problem.other_values
        solution = pruned(improved(solution, held), held, watch)
    return with_own_noise(min(tried, key=lambda each: each.cost))


def misses_of(solution: Solution, runs: Array) -> Array:
    """How far each run's running total strays from the fitted one, as a share of that at the last report."""
    curve = solution.problem.corrected_curves(solution.point[None])[0, :, 0]
    reported = -7 * MAX_WEEKS_AHEAD
    gaps = (runs[:, 0, -curve.size :] - curve)[:, :reported].cumsum(axis=1)
    return np.asarray(np.abs(gaps).max(axis=1) / max(curve[:reported].sum(), 1))


def _run_candidates(session: Session, setting: FitSetting) -> None:
    solution = solution_in(session.experiment.arrays, setting)
    done = session.experiment.arrays.get("candidates", ())
    fitted = setting.scenario_at(solution)
    for count in range(RUNS_A_ROUND, MAX_CANDIDATES + 1, RUNS_A_ROUND):
        if count >= len(done):
            runs = session.fill("candidates", _counted_in_run, fitted, range(count))
            if misses_of(solution, runs).min() < _CLOSE_ENOUGH:
                return


def _drawn_reports(solution: Solution, covariance: Array) -> Array:
    """By draw and report. Taking each mean's log as linear in the unknowns keeps draws on a curved ridge."""
    problem = solution.problem
    random = np.random.default_rng(0)
    logs, gradients = differenced(np.log(problem.means(nudged(solution.point))))
    offsets = random.multivariate_normal(
        np.zeros(len(covariance)), covariance, _DRAWS, check_valid="ignore", method="eigh"
    )
    means = np.exp(np.minimum(logs + offsets @ gradients, math.log(problem.people)))
    return np.asarray(random.poisson(random.gamma(problem.dispersions, means / problem.dispersions)))


def solution_in(arrays: ResultArrays, setting: FitSetting) -> Solution:
    start, redundancy, *dispersion = arrays["noise"].tolist()
    problem = replace(
        setting.problem(int(start)),
        changes=arrays["changes"].astype(np.int64),
        dispersion=np.array(dispersion),
        redundancy=redundancy,
        correction=arrays["correction"] if arrays["correction"].size else None,
    )
    return Solution(problem, arrays["point"])


def fit_by_likelihood(session: Session, setting: FitSetting, backtest: bool) -> None:
    """Leaves the solution as `solution_in` reads it, also while it works, and then all that depends on it."""
    steps_left = SEARCH_STEPS + (PLACE_ROUNDS * RUNS_A_ROUND if setting.well_mixed else 0)

    def watch(solution: Solution) -> None:
        nonlocal steps_left
        steps = math.ceil(steps_left / 8)  # How many improvements will come is not known.
        steps_left -= steps
        problem = solution.problem
        entries = {
            "point": solution.point,
            "changes": problem.changes.astype(np.float64),
            "noise": np.array([problem.start, problem.redundancy, *problem.dispersion]),
            "correction": np.zeros(0) if problem.correction is None else problem.correction,
        }
        session.note(entries, steps)
        session.tick()

    if "forecast" not in session.experiment.arrays:
        solution = _searched(setting, watch)
        if not setting.well_mixed:
            solution = _in_its_place(session, setting, solution, watch)
        watch(solution)
        covariance = solution.covariance()
        drawn = _drawn_reports(solution, covariance)
        owners = solution.problem.owners
        reported = np.hstack(
            [each.as_reported(drawn[:, owners == index]) for index, each in enumerate(setting.series)]
        )
        intervals = {
            name: np.quantile(each, INTERVAL_QUANTILES, axis=0)
            for name, each in (("band", reported), ("band of new", drawn))
        }
        session.note(
            {"covariance": covariance_of(solution), **intervals, **forecast_entries(solution, covariance)},
            steps_left,
        )
    _run_candidates(session, setting)
    if backtest:
        run_backtest(session, setting, _searched)
