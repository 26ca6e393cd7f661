"""The few numbers by which runs are compared."""

import numpy as np

from epigui.arrays import Array
from epigui.engine.result import Result
from epigui.engine.scenario import Scenario
from epigui.engine.simulation import Simulation
from epigui.experiments.runner import BranchRuns
from epigui.experiments.runs import result_of

SIZE, PEAK, PEAK_DAY, DEATHS = range(4)
INFECTIONS = "cumulative_infections"
_MAX_FOR_TAKE_OFF = 1000


def size_column(scenario: Scenario) -> str:
    """A model that counts no infections is measured by the days that a person spends infected."""
    return INFECTIONS if INFECTIONS in scenario.model.columns(scenario.parameters) else "infected_days"


def size_label(scenario: Scenario) -> str:
    return measure_names(scenario)[size_column(scenario)]


def size_unit(scenario: Scenario) -> str:
    return "infections" if size_column(scenario) == INFECTIONS else "days infected a person"


def size_so_far(result: Result) -> Array:
    return result.table[INFECTIONS] if INFECTIONS in result.table else result.ill.cumsum(axis=-1)


def measure_names(scenario: Scenario) -> dict[str, str]:
    """Each measure's column and label, in the order of `measures_of`."""
    counts = size_column(scenario) == INFECTIONS
    names = {
        size_column(scenario): "Infections in all" if counts else "Days infected, a person",
        "peak": "Ill at the peak" if counts else "Infected share at the peak",
        "peak_day": "Day of the peak",
    }
    fatal = set(scenario.model.dead_columns) & set(scenario.model.columns(scenario.parameters))
    return names | ({"deaths": "Deaths"} if fatal else {})


def measures_of(result: Result) -> Array:
    ill = result.ill
    deaths = 0 if (dead := result.dead) is None else dead[-1]
    return np.array([size_so_far(result)[-1], ill.max(), ill.argmax(), deaths], np.float64)


def measure_runs(scenario: Scenario, runs: list[int]) -> list[Array]:
    return [measures_of(result) for result in BranchRuns(scenario).results(runs)]


def measure_columns(scenario: Scenario, measures: Array) -> dict[str, Array]:
    """For a table. `cumulative_infections` is always there, and blank for a model that counts none."""
    whole = size_column(scenario) == INFECTIONS
    columns = {INFECTIONS: np.full(len(measures), np.nan)}
    for index, name in enumerate(measure_names(scenario)):
        columns[name] = measures[:, index].astype(np.int64 if whole or index == PEAK_DAY else np.float64)
    return columns


def people_of(scenario: Scenario) -> Array:
    """The residents of each cell on day 0."""
    state = Simulation(scenario, threads=1).state
    return np.reshape(state.automaton.attack(state.world)[1], scenario.shape).astype(np.int64)


def sizeable_outbreak(scenario: Scenario) -> float:
    """In infections: 1 % of the people, and at most 1,000."""
    return min(round(float(people_of(scenario).sum()) / 100), _MAX_FOR_TAKE_OFF)


def take_off_size(scenario: Scenario) -> float:
    """A run has taken off once it is both sizeable and twice its start."""
    start = float(size_so_far(result_of(Simulation(scenario, threads=1)))[0])
    if size_column(scenario) != INFECTIONS:
        return 2 * start
    return max(2 * start, sizeable_outbreak(scenario))
