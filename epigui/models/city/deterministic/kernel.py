"""The stochastic kernel's day, with strata in place of cells and means in place of draws, for many runs at once."""

import math
from typing import NamedTuple

from epigui.arrays import Array
from epigui.engine.compiling import kernel, part


class MeanRates(NamedTuple):
    sources: Array
    targets: Array
    shares: Array
    """These three list the daily moves between stages. The shares go by age group first."""
    spreading: Array
    susceptibility: Array
    entering: Array
    """These three go by age group, strain and stage. `spreading` includes β."""
    living: Array
    mixing: Array
    """The contacts of a person of one stratum with another. Strata take the age groups in turn."""
    imports: float


class MeanDoses(NamedTuple):
    chances: Array
    """Of being protected, by day and age group."""
    sources: Array
    target: int
    """The stages from which the vaccine takes people, and the one to which it takes them."""


class Counting(NamedTuple):
    """How much of each move, each strain's infections and each stage's people is counted, by series."""

    moves: Array
    infections: Array
    """By age group first."""
    people: Array


class MeanWorkspace(NamedTuple):
    """The last axis of each is the run."""

    prevalence: Array
    force: Array
    """These two go by strain, and then by stratum."""
    infected: Array
    moved: Array
    total: Array


@part
def _add(target: Array, source: Array, factor: float) -> None:
    if factor != 0:
        for run in range(target.size):
            target[run] += factor * source[run]


@part
def _add_weighted(target: Array, sources: Array, weights: Array) -> None:
    for index in range(weights.size):
        if weights[index] != 0:
            _add(target, sources[index], weights[index])


@part
def _protect(people: Array, doses: MeanDoses, day: int) -> None:
    for stratum in range(len(people)):
        chance = doses.chances[day, stratum % doses.chances.shape[1]]
        for stage in doses.sources:
            _add(people[stratum, doses.target], people[stratum, stage], chance)
            _add(people[stratum, stage], people[stratum, stage], -chance)


@part
def _find_force(
    people: Array, rates: MeanRates, contacts: Array, seasons: Array, work: MeanWorkspace
) -> None:
    work.prevalence.fill(0)
    work.force.fill(0)
    for stratum in range(len(people)):
        work.total.fill(1e-300)
        _add_weighted(work.total, people[stratum], rates.living)
        for strain in range(len(work.force)):
            prevalence = work.prevalence[strain, stratum]
            _add_weighted(prevalence, people[stratum], rates.spreading[stratum % len(rates.shares), strain])
            for run in range(contacts.size):
                prevalence[run] *= seasons[strain] * contacts[run] / work.total[run]
    for strain in range(len(work.force)):
        for stratum in range(len(people)):
            _add_weighted(work.force[strain, stratum], work.prevalence[strain], rates.mixing[stratum])


@part
def _add_imports(people: Array, rates: MeanRates, work: MeanWorkspace) -> None:
    work.total.fill(0)
    for stratum in range(len(people)):
        _add_weighted(work.total, people[stratum], rates.susceptibility[stratum % len(rates.shares), 0])
    for stratum in range(len(people)):
        for run in range(work.total.size):
            work.force[0, stratum, run] += rates.imports / max(work.total[run], 1.0)


@part
def _infect(people: Array, susceptibility: Array, force: Array, infected: Array) -> None:
    """Takes the infected out of one stage. Strains share them in proportion to their force."""
    for run in range(people.size):
        hazard = 0.0
        for strain in range(susceptibility.size):
            hazard += susceptibility[strain] * force[strain, run]
        if hazard > 0:
            caught = -people[run] * math.expm1(-hazard)
            people[run] -= caught
            for strain in range(susceptibility.size):
                infected[strain, run] += caught * susceptibility[strain] * force[strain, run] / hazard


@part
def _move_on(people: Array, age: int, rates: MeanRates, work: MeanWorkspace) -> None:
    for move in range(rates.sources.size):
        for run in range(work.total.size):
            work.moved[move, run] = rates.shares[age, move] * people[rates.sources[move], run]
    for move in range(rates.sources.size):
        _add(people[rates.sources[move]], work.moved[move], -1.0)
        _add(people[rates.targets[move]], work.moved[move], 1.0)
    for strain in range(len(work.infected)):
        for stage in range(len(people)):
            _add(people[stage], work.infected[strain], rates.entering[age, strain, stage])


@kernel
def fill_curves(
    people: Array,
    rates: MeanRates,
    catching: Array,
    contacts: Array,
    seasons: Array,
    doses: MeanDoses,
    counting: Counting,
    work: MeanWorkspace,
    curves: Array,
) -> None:
    """Fills the days after day 0. `people` goes by stratum, stage and run. `catching` lists the susceptible stages."""
    for day in range(len(contacts)):
        _protect(people, doses, day)
        _find_force(people, rates, contacts[day], seasons[day], work)
        if rates.imports > 0:
            _add_imports(people, rates, work)
        for stratum in range(len(people)):
            age = stratum % len(rates.shares)
            work.infected.fill(0)
            for stage in catching:
                _infect(
                    people[stratum, stage],
                    rates.susceptibility[age, :, stage],
                    work.force[:, stratum],
                    work.infected,
                )
            _move_on(people[stratum], age, rates, work)
            for series in range(len(curves)):
                today = curves[series, day + 1, stratum]
                _add_weighted(today, work.moved, counting.moves[series])
                _add_weighted(today, work.infected, counting.infections[age, series])
                _add_weighted(today, people[stratum], counting.people[series])
