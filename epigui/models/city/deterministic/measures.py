"""What dated interventions do in the deterministic model: the means of the stochastic effects and doses."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from epigui.arrays import Array
from epigui.disease.age_tables import AgeTables
from epigui.engine.deterministic import Measure
from epigui.engine.events.intervention import Doses
from epigui.models.city.stochastic.campaigns import turns_of
from epigui.models.city.stochastic.effects import shares_ill_for
from epigui.people.ages import SETTINGS, Ages


class _DatedDoses(NamedTuple):
    first: int
    end: int
    doses: Doses


def contacts_under(measures: list[Measure], tables: AgeTables) -> Array:
    """The contacts of a person of a row's age group with a column's."""
    scales = np.ones(len(SETTINGS))
    for each in measures:
        lost = 1 - np.array([each.effect.contacts.get(setting, 1) for setting in SETTINGS])
        scales *= 1 - each.covered * lost
    return np.asarray((scales[:, None, None] * tables.contacts).sum(axis=0))


def not_isolated(measures: list[Measure], tables: AgeTables) -> Array:
    """By age group, strain and stage: the share of people who still infect others."""
    shares = np.ones((tables.shares.size, tables.plain.r0.size, tables.states.size))
    for each in measures:
        if isolation := each.effect.isolation:
            shares *= 1 - each.covered * isolation.share * shares_ill_for(tables, isolation.delay).swapaxes(
                0, 1
            )
    return shares


@lru_cache(maxsize=16)
def _protection(
    campaigns: tuple[_DatedDoses, ...],
    ages: Ages,
    people: tuple[float, ...],
    eligible: tuple[float, ...],
    days: int,
) -> Array:
    everybody = np.array(people)
    undosed = np.array(eligible)
    due = []
    turns = [turns_of(each.doses, ages) for each in campaigns]
    for day in range(min(each.first for each in campaigns), days):
        for (first, end, doses), order in zip(campaigns, turns, strict=True):
            if not first <= day < min(end, days - doses.delay):
                continue
            left = doses.a_day
            willing = (undosed - (1 - doses.uptake) * everybody).clip(0)
            for turn in np.unique(order[(order >= 0) & (willing > 1e-9)]):
                waiting = willing * (order == turn)
                used = min(left, waiting.sum())
                given = waiting * used / waiting.sum()
                undosed -= given
                due.append((day + doses.delay, given / (undosed + given).clip(1e-300), doses.efficacy))
                left -= used
                if left <= 0:
                    break
    # As in the kernel, a dose that falls due goes to a share of those for whom none has yet.
    protected = np.zeros((days, undosed.size))
    none_due = np.array(eligible)
    for day, share, efficacy in sorted(due, key=lambda each: each[0]):
        protected[max(day, 0)] += efficacy * share * none_due
        none_due *= 1 - share
    unprotected = eligible - protected.cumsum(axis=0) + protected
    return np.asarray((protected / np.maximum(unprotected, 1e-300)).clip(0, 1))


def protection_by(
    measures: tuple[Measure, ...], ages: Ages, people: Array, eligible: Array, days: int
) -> Array:
    """By day and age group: the chance that a dose protects a susceptible person. Deaths spare no doses.

    `people` and `eligible`, who are those not vaccinated at the start, go by age group.
    """
    campaigns = tuple(
        _DatedDoses(each.first, each.end, each.effect.doses)
        for each in measures
        if each.effect.doses and each.covered == 1
    )
    if not campaigns:
        return np.zeros((days, people.size))
    return _protection(
        campaigns, ages, tuple(people.round(3).tolist()), tuple(eligible.round(3).tolist()), days
    )
