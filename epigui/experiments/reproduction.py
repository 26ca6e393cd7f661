"""Rt by the renewal equation: a week's local infections over what earlier ones' infectiousness predicts.

This is the maximum-likelihood form of the estimate of Cori and others (2013).
"""

from itertools import pairwise

import numpy as np

from epigui.arrays import Array
from epigui.disease import course
from epigui.disease.tables import state_of_stages, tables_of
from epigui.engine.events import is_dated_change
from epigui.engine.parameters import Parameters
from epigui.engine.result import Result
from epigui.models.outbreak import starts_from_present

WINDOW_DAYS = 7
MIN_EXPECTED = 5
"""With fewer predicted infections in the window, the ratio is mostly noise."""


def renewal_rt(
    new_infections: Array, infectiousness: Array, introduced: Array | float = 0, carried: Array | float = 0
) -> Array:
    """Per day; NaN where it cannot be told. Day 0's cases, and those `introduced`, only count as causes.

    `carried` is added to each day's predicted infections.
    """
    days = len(new_infections)
    if days == 0 or not infectiousness.sum() > 0:
        return np.full(days, np.nan)
    weights = np.concatenate([[0], infectiousness / infectiousness.sum()])
    expected = np.convolve(new_infections, weights)[:days] + carried
    caused = np.concatenate([[0], (new_infections - introduced)[1:]])
    caused, expected = (np.convolve(series, np.ones(WINDOW_DAYS))[:days] for series in (caused, expected))
    return np.where(expected >= MIN_EXPECTED, caused / np.maximum(expected, MIN_EXPECTED), np.nan)


def _under_way(result: Result, parameters: Parameters, last_day: int) -> tuple[float, Array]:
    """Of day 0's infections, those that are not new: how many, and the infections that they predict on each day.

    They are already partway through the disease, and so infect others sooner than new cases would.
    """
    disease = result.scenario.disease
    predicted = np.zeros(last_day + 1)
    seeds = result.introduced[:1].sum()
    has_earlier_cases = result.table["new_infections"][0] > seeds or starts_from_present(result.scenario)
    if disease is None or not has_earlier_cases:
        return 0, predicted
    tables = tables_of(disease, parameters.disease_numbers())
    states = state_of_stages(tables)
    counts = np.array([result.table[name][0] for name in disease.state_names], np.float64)
    seeded = course.seeded_state(disease, 0)
    counts[seeded] = max(counts[seeded] - seeds, 0)
    # Within a state, people are spread evenly over the stages that are in use.
    in_use = np.arange(states.size) <= tables.last_stage[states]
    people = (counts * course.infected_states(tables, 0) / np.bincount(states, in_use))[states] * in_use
    count = min(people.sum(), result.table["new_infections"][0] - seeds)
    _, moves, infectiousness = course.course_of(tables, 0)
    infectious_days = course.infectious_days(tables)[0]
    for day in range(1, predicted.size):
        if people.sum() < 1e-3 or infectious_days == 0:
            break
        predicted[day] = people @ infectiousness / infectious_days
        people = people @ moves
    return float(count), predicted


def rt_of(result: Result) -> Array | None:
    """None for a model that does not count infections. Each day uses the parameters then in force."""
    scenario = result.scenario
    if scenario.model.infectiousness(scenario.parameters) is None:
        return None
    rt = np.full(result.last_day + 1, np.nan)
    introduced = np.pad(result.introduced, (0, rt.size))
    days = [0, *(day for day in scenario.change_days if 0 < day < result.last_day), result.last_day]
    parameters = scenario.parameters
    for day, last in pairwise(days):
        changes = (each for each in scenario.schedule.get(day, ()) if is_dated_change(each))
        parameters = parameters.changed({each.parameter: each.value for each in changes})
        infectiousness = scenario.model.infectiousness(parameters)
        assert infectiousness is not None
        first = max(0, day - WINDOW_DAYS - len(infectiousness))  # Earlier cases no longer matter.
        new = result.table["new_infections"][first : last + 1].astype(np.float64)
        carried = np.zeros(new.size)
        if first == 0 and new.size:
            count, carried = _under_way(result, parameters, last)
            new[0] -= count
        own = renewal_rt(new, infectiousness, introduced[first : last + 1], carried)
        rt[day + 1 : last + 1] = own[day + 1 - first :]
    return rt
