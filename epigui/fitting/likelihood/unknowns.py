"""What a likelihood fit estimates, each on an unbounded scale and with its prior."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from epigui.arrays import Array
from epigui.disease.definition import Disease
from epigui.disease.problems import number_problems
from epigui.disease.uses import keys_using, limits_of
from epigui.engine.deterministic import Counted
from epigui.experiments.varying.ranges import Range
from epigui.fitting.deviance import student_residuals
from epigui.fitting.rounding import DEVIATIONS_IN_90

FIRST_CASES = "first_cases"
CONTACTS = "contacts"
START = "start"
_MAX_FIRST_CASES = 0.02
"""Of the people. More would let an outbreak that was stopped pass for one that used up the susceptible."""
_NOT_FITTED = {"start", "stages", "dispersion", "seasonality", "peak_day"}
_OPEN_TAILS = 1.0
_USUAL_TAILS = 8.0
"""Student's degrees of freedom. R0 belongs to a place as much as to a disease, so the data may take it far."""


@dataclass(frozen=True)
class Unknown:
    name: str
    """As it is reported."""
    label: str
    floor: float
    ceiling: float
    """Its scale is the log of the odds between these two, which near the floor is a plain logarithm."""
    usual: float
    deviation: float
    """On that scale."""
    tails: float = _USUAL_TAILS
    plausible: tuple[float, float] | None = None
    """The range that the disease or the user gives. It is read as the prior's 90 % interval."""

    def scaled(self, value: float) -> float:
        share = min(max((value - self.floor) / (self.ceiling - self.floor), 1e-12), 1 - 1e-3)
        return math.log(share / (1 - share))

    def prior_residual(self, scaled: Array) -> Array:
        """Gives the residual whose square is −2 log of the prior density, but for a constant."""
        return student_residuals((scaled - self.scaled(self.usual)) / self.deviation, self.tails)

    @property
    def assumed(self) -> Array:
        """The ends of the prior's usual range."""
        return self.value_at(
            self.scaled(self.usual) + self.deviation * DEVIATIONS_IN_90 * np.array([-0.5, 0.5])
        )

    def value_at(self, scaled: Array) -> Array:
        return np.asarray(self.floor + (self.ceiling - self.floor) / (1 + np.exp(-np.clip(scaled, -40, 40))))


class Blocks(NamedTuple):
    """Where each kind of unknown stands in a point."""

    disease: dict[str, int]
    """By the disease's own name for the value."""
    contacts: int | None
    """Their first level, which stands in for R0 where that is no value of the disease."""
    first_cases: int
    reporting: list[int]
    """By series."""
    strengths: dict[int, int]
    """By the intervention's place among those that are modelled."""
    steps: slice
    """In the log of contacts, on each day of change. They come last, and have no `Unknown`."""


def _of_value(disease: Disease, name: str, reported_as: str, span: Range | None) -> Unknown | None:
    """Gives the unknown for one of the disease's values, or None if that is not fitted."""
    value = disease.values[name]
    keys = keys_using(disease, name)
    low, high = (span.low, span.high) if span else (value.low, value.high)
    if "r0" in keys and (low is None or high is None or low == high):
        low = max(value.value, 1) / 2
        high = max(value.value, 1) * 2
    # The share immune at the start cannot be told from R0, so it stays as the user has set it.
    if not keys or keys & _NOT_FITTED or low is None or high is None or low == high:
        return None
    floor, ceiling = limits_of(keys)
    floor = 0.99 * floor  # So that a value at its limit has a finite place on the scale.
    usual = value.value if low <= value.value <= high and value.value > floor else (low + high) / 2
    is_set_beyond = span is None and not low <= value.value <= high and floor < value.value < ceiling
    if number_problems(disease, disease.numbers | {name: (usual + (low if usual == high else high)) / 2}):
        return None
    bare = Unknown(reported_as, value.label or reported_as, floor, ceiling, usual=usual, deviation=1)
    width = bare.scaled(high) - bare.scaled(max(low, floor + (usual - floor) / 5))
    tails = _OPEN_TAILS if "r0" in keys else _USUAL_TAILS
    return replace(
        bare,
        usual=value.value if is_set_beyond else usual,
        deviation=max(width / DEVIATIONS_IN_90, 0.01),
        tails=tails,
        plausible=(low, high),
    )


def reporting_unknown(
    name: str, label: str, disease: Disease, counted: Counted, span: Range | None
) -> Unknown:
    """Gives a share reported. Few infections may be reported, but most who are in hospital, dead or in bed."""
    is_severe = any(disease.states[each].role in ("hospital", "dead") for each in counted.states)
    unknown = Unknown(name, label, floor=0, ceiling=1, usual=0.35, deviation=1.5, tails=100)
    if span is None:
        return (
            replace(unknown, usual=0.85, deviation=1.2, tails=4)
            if is_severe or counted.prevalence
            else unknown
        )
    return _within(unknown, span)


def strength_unknown(name: str, label: str, entered: float, span: Range | None) -> Unknown:
    """Gives an intervention's strength. That differs from place to place, so the value entered is a guess."""
    unknown = Unknown(
        name, label, floor=0, ceiling=1, usual=min(max(entered, 0.1), 0.9), deviation=1, tails=4
    )
    if span is None:
        return unknown
    low, high = np.clip([span.low, span.high], 0.01, 0.99).tolist()
    return replace(_within(unknown, span.but(low=low, high=high)), plausible=(span.low, span.high))


def _within(unknown: Unknown, span: Range) -> Unknown:
    """Gives it with a normal prior whose 90 % interval is that range."""
    low = unknown.scaled(span.low)
    high = unknown.scaled(span.high)
    middle = float(unknown.value_at(np.array((low + high) / 2)))
    deviation = max((high - low) / DEVIATIONS_IN_90, 1e-3)
    return replace(unknown, usual=middle, deviation=deviation, tails=1000, plausible=(span.low, span.high))


def unknowns_of(
    disease: Disease,
    names: Mapping[str, str],
    ranges: Mapping[str, Range],
    people: int,
    reporting: list[Unknown],
    strengths: Mapping[int, Unknown],
) -> tuple[tuple[Unknown, ...], Blocks]:
    """Lays out a point. `names` gives the name under which each value is reported, and `ranges` go by those."""
    unknowns: list[Unknown] = []

    def add(unknown: Unknown) -> int:
        if unknown.name not in (known := [each.name for each in unknowns]):
            unknowns.append(unknown)
            return len(known)
        return known.index(unknown.name)

    values = {
        value: add(unknown)
        for value, name in names.items()
        if (unknown := _of_value(disease, value, name, ranges.get(name)))
    }
    contacts = Unknown(CONTACTS, "Contacts", floor=0, ceiling=100, usual=1, deviation=0.4, tails=_OPEN_TAILS)
    ceiling = max(_MAX_FIRST_CASES * people, min(people, 20))
    first_cases = Unknown(
        FIRST_CASES, "First cases", 0, ceiling, usual=min(30, people / 100), deviation=4, tails=100
    )
    blocks = Blocks(
        disease=values,
        contacts=None if disease.strains[0].r0 in values else add(contacts),
        first_cases=add(first_cases),
        reporting=[add(each) for each in reporting],
        strengths={place: add(each) for place, each in strengths.items()},
        steps=slice(len(unknowns), None),
    )
    return tuple(unknowns), blocks
