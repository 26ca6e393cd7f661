"""The course of one infection, which the stochastic kernel and the deterministic model share."""

import math
from collections.abc import Mapping

import numpy as np

from epigui.arrays import Array
from epigui.disease.definition import Disease, number_of
from epigui.disease.tables import DiseaseTables, state_of_stages

_LONGEST_PROFILE = 730


def daily_moves(tables: DiseaseTables) -> Array:
    """By stage, and then by stage: where people are a day later, if they are not infected."""
    states = state_of_stages(tables)
    stages = np.arange(states.size)
    leaving = tables.leaving[states]
    moves = np.diag(1 - leaving)
    is_last = stages >= tables.last_stage[states]
    moves[stages[~is_last], stages[~is_last] + 1] = leaving[~is_last]
    moves[:, tables.first_stage[:-1]] += (leaving * is_last)[:, None] * tables.following[states]
    return moves


def infected_states(tables: DiseaseTables, strain: int) -> Array:
    """Those that spread the strain, or lead to one that does."""
    found = tables.infectiousness[strain] > 0
    while (more := found | (tables.following @ found > 0)).sum() > found.sum():
        found = more
    return np.asarray(found)


def infected_with_any(tables: DiseaseTables) -> Array:
    """Marks the states that are among any strain's `infected_states`."""
    return np.asarray(np.any([infected_states(tables, strain) for strain in range(tables.r0.size)], axis=0))


def course_of(tables: DiseaseTables, strain: int) -> tuple[Array, Array, Array]:
    """Among the stages of infected states: where a case begins, its daily moves, and its infectiousness."""
    states = state_of_stages(tables)
    infected = infected_states(tables, strain)[states]
    begins = np.zeros(states.size)
    begins[tables.first_stage[:-1]] = tables.entering[strain]
    return (
        begins * infected,
        daily_moves(tables) * np.outer(infected, infected),
        tables.infectiousness[strain, states],
    )


def days_by_stage(tables: DiseaseTables, strain: int) -> Array:
    """How long a case spends in each stage, on average, until it can infect no more."""
    begins, moves, _ = course_of(tables, strain)
    return np.linalg.solve(np.eye(begins.size) - moves.T, begins)


def infectious_days(tables: DiseaseTables) -> Array:
    """By strain: Σ chance of passing through a state × its days × its infectiousness. R0 over this is β."""
    states = state_of_stages(tables)
    return np.array(
        [days_by_stage(tables, strain) @ each[states] for strain, each in enumerate(tables.infectiousness)]
    )


def transmission_rates(tables: DiseaseTables, days: Array) -> Array:
    """β by strain, given the infections that a case would cause if β were 1: without ages, `infectious_days`."""
    return np.asarray(tables.r0 / np.where(days > 0, days, np.inf))


def infectiousness_profile(tables: DiseaseTables, strain: int = 0) -> Array:
    """1, 2, ... days after infection."""
    people, moves, infectiousness = course_of(tables, strain)
    profile: list[float] = []
    while not profile or (people.sum() > 1e-4 and len(profile) < _LONGEST_PROFILE):
        profile.append(float(people @ infectiousness))
        people = people @ moves
    return np.array(profile)


def generation_days(tables: DiseaseTables, strain: int) -> float:
    """The mean time from a case's infection to the infections that it causes."""
    _, moves, infectiousness = course_of(tables, strain)
    days = days_by_stage(tables, strain)
    waited = np.linalg.solve(np.eye(days.size) - moves.T, days)
    total = days @ infectiousness
    return float(waited @ infectiousness / total) if total else math.nan


def stages_of_the_infected(tables: DiseaseTables) -> Array:
    """Weights by stage for those who are already infected on day 0: the time that the first strain spends there."""
    days = days_by_stage(tables, 0).clip(0)
    days[tables.first_stage[tables.entering[0].argmax()]] += 1e-12  # All are 0 if nobody is infectious.
    return days


def share_ill_for(tables: DiseaseTables, strain: int, ill: Array, days: int) -> Array:
    """By stage: the share of its people who fell ill at least that many days ago. `ill` is a mask of states."""
    begins, moves, _ = course_of(tables, strain)
    is_ill = ill[state_of_stages(tables)]
    identity = np.eye(begins.size)
    before_illness = np.linalg.solve(identity - (moves * ~is_ill).T, begins * ~is_ill)
    falling_ill = (begins + before_illness @ moves) * is_ill
    later = np.linalg.solve(identity - moves.T, falling_ill @ np.linalg.matrix_power(moves, days))
    in_all = days_by_stage(tables, strain)
    # Seeds and those who start ill may be in stages that no infection leads to.
    return np.where(in_all > 1e-12, later / np.maximum(in_all, 1e-12), is_ill).clip(0, 1)


def seeded_state(disease: Disease, strain: int) -> int:
    """The state in which a seed's people begin."""
    return disease.state_names.index(next(iter(disease.strains[strain].entry)))


def starting_shares(disease: Disease, numbers: Mapping[str, float]) -> Array:
    """By stage."""
    shares = np.array([number_of(state.start, numbers) for state in disease.states], np.float64)
    shares[0] = max(0.0, 1 - shares[1:].sum())
    stages = np.array([number_of(state.stages, numbers) for state in disease.states]).astype(np.int64)
    return np.repeat(shares / stages, stages)
