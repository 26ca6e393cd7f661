"""Bitsets of the cells that hold anybody, so that a day's cost follows the outbreak and not the grid."""

from typing import NamedTuple

import numpy as np

from epigui.arrays import Array
from epigui.engine.compiling import kernel, part

WORD = 64
"""Cells in one word of a bitset."""
NO_BITS = np.uint64(0)
_ONE = np.uint64(1)
_DE_BRUIJN = np.uint64(0x03F79D71B4CB0A89)
_PLACE_OF_BIT = np.argsort((_DE_BRUIJN << np.arange(WORD, dtype=np.uint64)) >> np.uint64(58)).astype(np.uint8)


class Compartment(NamedTuple):
    people: Array
    """By cell."""
    occupied: Array
    """A bitset of the cells in which `people` is above 0."""


class Compartments(NamedTuple):
    """All of them, by age group and stage."""

    people: Array
    occupied: Array
    totals: Array
    residents: Array
    """By age group and cell: the people of all stages, the dead too."""


def make_bitsets(*shape: int) -> Array:
    """The last number counts cells."""
    return np.zeros((*shape[:-1], -(-shape[-1] // WORD)), np.uint64)


def compartments_of(people: Array) -> Compartments:
    """They share `people`, and hold only until something other than a kernel changes it."""
    compartments = Compartments(
        people=people,
        occupied=make_bitsets(*people.shape),
        totals=np.zeros(people.shape[:2], np.int64),
        residents=np.zeros(people.shape[::2], np.int64),
    )
    _count(compartments)
    return compartments


@kernel
def _count(compartments: Compartments) -> None:
    ages, stages, words = compartments.occupied.shape
    for age in range(ages):
        for stage in range(stages):
            for word in range(words):
                people = compartments.people[age, stage][cells_of(word)]
                residents = compartments.residents[age][cells_of(word)]
                bits = NO_BITS
                total = 0
                for place in range(people.size):
                    bits |= bit_if(people[place] > 0, place)
                    total += people[place]
                    residents[place] += people[place]
                compartments.occupied[age, stage, word] = bits
                compartments.totals[age, stage] += total


@part
def compartment(compartments: Compartments, age: int, stage: int) -> Compartment:
    return Compartment(compartments.people[age, stage], compartments.occupied[age, stage])


@part
def cells_of(word: int) -> slice:
    return slice(word * WORD, (word + 1) * WORD)


@part
def bit_if(condition: bool, place: int) -> np.uint64:
    return np.uint64(condition) << np.uint64(place)


@part
def lowest_bit(bits: np.uint64) -> np.uint64:
    return bits & (~bits + _ONE)


@part
def cell_at(word: int, bit: np.uint64) -> int:
    """It is unsigned when compiled, which spares each use as an index the test for a negative one."""
    place = _PLACE_OF_BIT[(bit * _DE_BRUIJN) >> np.uint64(58)]
    return np.uint64(word * WORD) + np.uint64(place)  # type: ignore[return-value]
