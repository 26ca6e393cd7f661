"""The steps of a likelihood fit: search, correct for the place, draw the intervals, forecast and test the forecast."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from epigui.arrays import Array
from epigui.engine.scenario import Scenario
from epigui.experiments.agreement import counted_columns
from epigui.experiments.experiment import ResultArrays, Session
from epigui.experiments.runs import result_of, run_as_task
from epigui.experiments.statistics import INTERVAL_QUANTILES
from epigui.fitting.forecasting.forecast import MAX_WEEKS_AHEAD
from epigui.fitting.likelihood.model_forecast import forecast_entries, run_backtest
from epigui.fitting.likelihood.posterior import Posterior
from epigui.fitting.likelihood.problem import differenced, nudged
from epigui.fitting.likelihood.ridge import Ridge, ridge_points
from epigui.fitting.likelihood.search import (
    Solution,
    Story,
    Watch,
    improved,
    pruned,
    search,
    stories_differ,
    with_first_cases,
    with_own_noise,
)
from epigui.fitting.likelihood.setting import KNOWS_MEASURES, FitSetting
from epigui.fitting.likelihood.unseen import covariance_of
from epigui.fitting.target import FIRST_TRIAL

SEARCH_STEPS = 20
"""What the search counts as in a progress bar."""
PLACE_ROUNDS = 6
_RIVAL_ROUNDS = 3
RUNS_A_ROUND = 6
MAX_CANDIDATES = 30
"""An applied fit takes the random seed of one of these runs."""
STEPS = SEARCH_STEPS + (PLACE_ROUNDS + _RIVAL_ROUNDS) * RUNS_A_ROUND + MAX_CANDIDATES
_CLOSE_ENOUGH = 0.1
_FEW_CASES = 5
_STARTS = 9
_DRAWS = 1000
RIDGE = "ridge"
_RIVAL = "rival "
"""The names of the rival story's arrays begin so."""


def _starts_of(setting: FitSetting) -> list[int]:
    days = np.linspace(setting.usual_start, setting.latest_start, _STARTS).round().astype(int)
    return sorted(set(days.tolist()))


def _first_cases(solution: Solution) -> float:
    return float(solution.problem.value_at(solution.point, solution.problem.blocks.first_cases))


def _from_start(setting: FitSetting, solution: Solution, start: int) -> Solution:
    problem = solution.problem
    changes = (problem.changes + problem.start - start).clip(0)
    moved = replace(
        setting.problem(start), changes=changes, dispersion=problem.dispersion, redundancy=problem.redundancy
    )
    # The solution may have bent the disease's values to its own start, so the usual ones are tried too.
    usual = solution.point.copy()
    usual[problem.other_values] = problem.usual_point[problem.other_values]
    tried = (
        improved(Solution(moved, solution.point), problem.other_values, rounds=12),
        improved(with_first_cases(Solution(moved, usual)), problem.other_values, rounds=12),
    )
    return min(tried, key=lambda each: each.cost)


def _stories(setting: FitSetting, watch: Watch) -> list[Story]:
    """The day of the start is fitted too where it shows: with other sources, or in the generations of a few cases."""
    starts = _starts_of(setting)
    has_others = setting.other_infections >= _FEW_CASES
    stories = search(setting.problem(starts[len(starts) // 2 if has_others else 0]), watch)
    solution = stories[0].solution
    if len(starts) == 1 or not (has_others or _first_cases(solution) < _FEW_CASES):
        return stories
    tried = []
    for start in starts:
        tried.append(_from_start(setting, solution, start))
        watch(solution)
    # No outbreak begins with a part of a case.
    whole = [each for each in tried if setting.other_infections or _first_cases(each) >= 0.5]
    start = min(whole or tried[-1:], key=lambda each: each.cost).problem.start
    return stories if start == solution.problem.start else search(setting.problem(start), watch)


def _searched(setting: FitSetting, watch: Watch) -> Solution:
    return _stories(setting, watch)[0].solution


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


def _in_its_place(
    session: Session, setting: FitSetting, solution: Solution, watch: Watch, prefix: str = ""
) -> Solution:
    """Real runs show how the map and the painting bend the well-mixed curves. The fit allows for that, and repeats."""
    tried = []
    for turn in range(_RIVAL_ROUNDS if prefix else PLACE_ROUNDS):
        runs = session.fill(
            f"{prefix}runs {turn}",
            _counted_in_run,
            setting.scenario_at(solution, as_modelled=True),
            range(FIRST_TRIAL, FIRST_TRIAL + RUNS_A_ROUND),
        )
        sizes = runs.sum(axis=(1, 2))
        real = runs[sizes >= sizes.max() / 10].mean(axis=0)[:, -solution.problem.days - 1 :]
        mixed = solution.problem.curves(solution.point[None])[..., 0]
        solution = solution.under(correction=(_smoothed(real) + 0.2) / (_smoothed(mixed) + 0.2))
        tried.append(solution)
        watch(solution)
        held = solution.problem.other_values
        if prefix:  # Free, it could slide into the other story.
            held = [*held, solution.problem.blocks.reporting[0]]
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


def _entries_of(solution: Solution, prefix: str = "") -> dict[str, Array]:
    problem = solution.problem
    return {
        f"{prefix}point": solution.point,
        f"{prefix}changes": problem.changes.astype(np.float64),
        f"{prefix}noise": np.array([problem.start, problem.redundancy, *problem.dispersion]),
        f"{prefix}correction": np.zeros(0) if problem.correction is None else problem.correction,
    }


def solution_in(arrays: ResultArrays, setting: FitSetting, prefix: str = "") -> Solution:
    start, redundancy, *dispersion = arrays[f"{prefix}noise"].tolist()
    correction = arrays[f"{prefix}correction"]
    problem = replace(
        setting.problem(int(start)),
        changes=arrays[f"{prefix}changes"].astype(np.int64),
        dispersion=np.array(dispersion),
        redundancy=redundancy,
        correction=correction if correction.size else None,
    )
    return Solution(problem, arrays[f"{prefix}point"])


def _posterior_entries(stories: list[Story], tick: Callable[[], None]) -> dict[str, Array]:
    entries = {"weights": np.array([each.weight for each in stories])}
    for story, prefix in zip(stories, ("", _RIVAL), strict=False):
        entries |= _entries_of(story.solution, prefix) | {prefix + RIDGE: ridge_points(story.solution, tick)}
    return entries


def posterior_in(arrays: ResultArrays, setting: FitSetting) -> Posterior:
    """A fit of an earlier version has kept no ridge, so that is found now."""
    if RIDGE not in arrays:
        solution = solution_in(arrays, setting)
        return Posterior((Ridge(solution, ridge_points(solution)),), np.ones(1))
    prefixes = ("", _RIVAL)[: arrays["weights"].size]
    ridges = (Ridge(solution_in(arrays, setting, each), arrays[each + RIDGE]) for each in prefixes)
    return Posterior(tuple(ridges), arrays["weights"])


def _in_their_place(session: Session, setting: FitSetting, stories: list[Story], watch: Watch) -> list[Story]:
    best = _in_its_place(session, setting, stories[0].solution, watch)
    for story in stories[1:]:
        rival = _in_its_place(session, setting, story.solution, lambda _: session.tick(), _RIVAL)
        if stories_differ(best, rival):
            return [Story(best, stories[0].weight), Story(rival, story.weight)]
    return [Story(best, 1.0)]


def fit_by_likelihood(session: Session, setting: FitSetting, backtest: bool) -> None:
    """Leaves the solution as `solution_in` reads it, also while it works, and then all that depends on it."""
    steps_left = SEARCH_STEPS + ((PLACE_ROUNDS + _RIVAL_ROUNDS) * RUNS_A_ROUND if setting.well_mixed else 0)

    def watch(solution: Solution) -> None:
        nonlocal steps_left
        steps = math.ceil(steps_left / 8)  # How many improvements will come is not known.
        steps_left -= steps
        session.note(_entries_of(solution) | {KNOWS_MEASURES: np.ones(1)}, steps)
        session.tick()

    if "forecast" in session.experiment.arrays:
        setting = setting.as_saved_in(session.experiment.arrays)
    else:
        stories = _stories(setting, watch)
        if not setting.well_mixed:
            steps_left += 0 if stories[1:] else _RIVAL_ROUNDS * RUNS_A_ROUND
            stories = _in_their_place(session, setting, stories, watch)
        solution = stories[0].solution
        watch(solution)
        session.note(_posterior_entries(stories, session.tick))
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
            {"covariance": covariance_of(solution), **intervals, **forecast_entries(solution)},
            steps_left,
        )
    _run_candidates(session, setting)
    if backtest:
        run_backtest(session, setting, _searched)
