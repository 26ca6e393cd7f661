"""Draws a run's uncertain values. A draw depends on the seed, the run and the value's name alone."""

import hashlib
from functools import lru_cache
from typing import Literal, get_args

import numpy as np

from epigui.arrays import Array
from epigui.disease import course
from epigui.disease.definition import Disease
from epigui.disease.problems import number_problems
from epigui.disease.tables import tables_of
from epigui.engine.randomness import seed_of_run
from epigui.engine.scenario import Scenario
from epigui.errors import InputError, unknown_name
from epigui.experiments.runner import Draws, no_draws
from epigui.experiments.what_ifs.draws import drawn
from epigui.experiments.what_ifs.uncertain_values import (
    UncertainValue,
    drawn_in,
    shaping_spread,
    uncertain_in,
)

Uncertainty = Literal["all", "chance"]
_STRATA = 20
"""Every so many runs are a Latin hypercube, so that few runs already span each range."""
_SHRINKAGES = (1, 0.75, 0.5, 0.25, 0)
"""How much of its distance from the usual value a draw keeps, tried in this order."""


def check_uncertainty(given: str) -> Uncertainty:
    if given not in get_args(Uncertainty):
        raise unknown_name("kind of uncertainty", given, get_args(Uncertainty))
    return "all" if given == "all" else "chance"


@lru_cache(maxsize=1024)
def _hypercube(seed: int, name: str, block: int) -> Array:
    key = int.from_bytes(hashlib.blake2b(name.encode(errors="replace"), digest_size=8).digest(), "little")
    generator = np.random.default_rng([seed, key, block])
    return np.asarray((generator.permutation(_STRATA) + generator.random(_STRATA)) / _STRATA)


def _draw(seed: int, run: int, name: str, ends: tuple[float, float, float]) -> float:
    """Half of the draws lie evenly below the usual value, which is the middle one of `ends`, and half above."""
    block, place = divmod(run - 1, _STRATA)
    return float(np.interp(_hypercube(seed, name, block)[place], (0, 0.5, 1), ends))


def _growth(disease: Disease, numbers: dict[str, float]) -> Array:
    """Gives each strain's rough growth a day: the logarithm of R0, over the generation time."""
    tables = tables_of(disease, numbers)
    days = [course.generation_days(tables, strain) for strain in range(tables.r0.size)]
    return np.nan_to_num(np.log(np.maximum(tables.r0, 1e-9)) / days)


@lru_cache(maxsize=64)
def _plausible_growth(disease: Disease) -> tuple[Array, Array]:
    """Gives the slowest and the fastest growth that the range of any one value allows."""
    tried = [disease.numbers]
    for name, ends in drawn_in(disease).items():
        tried += [disease.numbers | {name: end} for end in ends]
    rates = [_growth(disease, numbers) for numbers in tried if not number_problems(disease, numbers)]
    return np.min(rates, axis=0), np.max(rates, axis=0)


@lru_cache(maxsize=2048)
def _disease_draw(disease: Disease, seed: int, run: int) -> dict[str, float]:
    """Draws all of a disease's values, whichever a branch has fixed, so that all branches get the same.

    A high R0 with a short generation time would grow faster than anybody has seen. In such a draw, the values
    behind the generation time move towards their usual ones, and R0 stays.
    """
    usual = disease.numbers
    first = {
        name: _draw(seed, run, name, (low, usual[name], high))
        for name, (low, high) in drawn_in(disease).items()
    }
    slowest, fastest = _plausible_growth(disease)
    for shrinkage in _SHRINKAGES:
        shrunk = {
            name: usual[name] + shrinkage * (first[name] - usual[name]) for name in shaping_spread(disease)
        }
        numbers = usual | first | shrunk
        if not number_problems(disease, numbers):
            growth = _growth(disease, numbers)
            if ((slowest <= growth) & (growth <= fastest)).all():
                break
    return numbers


def value_in_run(scenario: Scenario, uncertain: UncertainValue, run: int) -> float:
    """Gives what that run draws. Runs count from 1."""
    if uncertain.in_disease:
        assert scenario.model.disease is not None
        return _disease_draw(scenario.model.disease, scenario.seed, run)[uncertain.in_disease]
    name = f"{uncertain.action} {uncertain.name}".strip()
    value = _draw(scenario.seed, run, name, (uncertain.low, uncertain.value, uncertain.high))
    return round(value) if uncertain.is_whole else value


def _with_values(scenario: Scenario, values: dict[UncertainValue, float]) -> Scenario:
    events = list(scenario.events)
    parameters = {}
    for each, value in values.items():
        number = round(value) if each.is_whole else value
        if each.event is None:
            parameters[each.name] = number
        else:
            events[each.event] = events[each.event].but(**{each.name: number})
    return scenario.but(parameters=scenario.parameters.changed(parameters), events=tuple(events))


def with_all_drawn(scenario: Scenario, run: int) -> Scenario:
    """Puts in that run's draws from the ranges and from any posterior. Run 0 keeps the values as they stand."""
    from_posterior = drawn(scenario, run)
    if run == 0 or not (uncertain := uncertain_in(scenario)):
        return from_posterior
    values = {each: value_in_run(scenario, each, run) for each in uncertain}
    for shrinkage in _SHRINKAGES[:-1]:
        shrunk = {each: value - (1 - shrinkage) * (value - each.value) for each, value in values.items()}
        try:
            return _with_values(from_posterior, shrunk)
        except InputError:  # Such as shares that add up to more than 1.
            continue
    return from_posterior


def draws_for(uncertainty: Uncertainty | None) -> Draws:
    """With None, runs draw from a fit's posterior and from no range, as `compare` and `ensemble` do unasked."""
    if uncertainty is None:
        return drawn
    return with_all_drawn if uncertainty == "all" else no_draws


def scenario_of_run(scenario: Scenario, run: int, uncertainty: Uncertainty | None) -> Scenario:
    """Gives a scenario whose single run is that one of many, so that it can be played."""
    if run == 0:
        return scenario
    return draws_for(uncertainty)(scenario, run).but(seed=seed_of_run(scenario.seed, run))
