"""The first phase of a day: how infectious the people are whom each cell meets, and the force that follows."""

import math
from typing import NamedTuple

import numpy as np

from epigui.arrays import Array
from epigui.engine.compiling import part, routine
from epigui.models.city.contacts.mixing import CellGroups, Mixing
from epigui.models.city.contacts.spans import Spans, weighted_sum
from epigui.models.city.contacts.sums import SumWorkspace, make_sum_workspace, sum_contacts
from epigui.models.city.contacts.travel import Patches, sum_travellers
from epigui.models.city.sampling.gamma import gamma
from epigui.models.city.stochastic.occupancy import Compartments, cell_at, lowest_bit, make_bitsets


class Areas(NamedTuple):
    """The cells of an area are under the same interventions."""

    of_cell: Array
    """Flat. It is empty if there is only one area."""
    spans: Spans
    """Of areas, with the whole grid as one row."""
    contacts: Array
    """By area, and then the matrix of all settings together."""
    spreading: Array
    """By strain, age group, area and stage: a person's infectious weight."""


class CityRates(NamedTuple):
    transmission: Array
    """β · contacts."""
    seasonality: Array
    peak: Array
    """A day of the run. These three go by strain."""
    dispersion: Array
    """By age group and strain: k over the days infectious, or 0 without superspreading."""
    living: Array
    """By stage."""
    susceptibility: Array
    """By age group and stage, to the first strain."""
    imports: float


class Contacts(NamedTuple):
    """Who meets whom, with working space."""

    groups: CellGroups
    mixing: Mixing
    patches: Patches
    work: SumWorkspace
    weighed: Array
    spreaders: Array
    """A bitset of the cells with any infectious weight."""
    nearby: Array
    anywhere: Array
    far: Array
    """By patch. It takes the place of `anywhere`, which goes by group, if travel fades."""
    denominator: Array
    denominator_anywhere: Array
    denominator_far: Array
    living: Array
    """The number of people from which the denominators were worked out. These four go by age group."""
    prevalence: Array
    """By strain, age group and cell: the infectious share of those of that age whom the cell meets."""
    age_starts: Array
    age_weights: Array


def make_contacts(groups: CellGroups, mixing: Mixing, patches: Patches, strains: int, ages: int) -> Contacts:
    shape = groups.of_cell.shape
    cells = groups.of_cell.size
    return Contacts(
        groups=groups,
        mixing=mixing,
        patches=patches,
        work=make_sum_workspace(groups, mixing),
        weighed=np.empty(shape),
        spreaders=make_bitsets(cells),
        nearby=np.empty(shape),
        anywhere=np.zeros(groups.region.size),
        denominator=np.empty((ages, *shape)),
        denominator_anywhere=np.zeros((ages, groups.region.size)),
        far=np.zeros(patches.group.size),
        denominator_far=np.zeros((ages, patches.group.size)),
        living=np.full(ages, -1.0),
        prevalence=np.empty((strains, ages, cells)),
        age_starts=np.arange(ages) * cells,
        age_weights=np.empty(ages),
    )


@part
def weighted_total(totals: Array, weights: Array) -> float:
    total = 0.0
    for stage in range(weights.size):
        total += weights[stage] * totals[stage]
    return total


@routine
def add_weighted(weighed: Array, people: Array, weight: float) -> None:
    for cell in range(weighed.size):
        weighed[cell] += weight * people[cell]


@routine
def count_living(compartments: Compartments, age: int, is_living: Array, living: Array) -> None:
    """Fills `living` with each cell's living people of that age."""
    living[:] = 0
    add_weighted(living, compartments.residents[age], 1.0)
    for stage in range(is_living.size):
        if not is_living[stage]:
            add_weighted(living, compartments.people[age, stage], -1.0)


@part
def is_anybody_infectious(totals: Array, weights: Array) -> bool:
    """`weights` go by area and stage."""
    total = 0.0
    for area in range(len(weights)):
        total += weighted_total(totals, weights[area])
    return total > 0


@routine
def weigh_infectious(
    compartments: Compartments,
    age: int,
    weights: Array,
    area_of_cell: Array,
    weighed: Array,
    spreaders: Array,
) -> None:
    """Fills `weighed` with each cell's infectious weight. `weights` go by area and stage."""
    weighed[:] = 0
    spreaders[:] = 0
    for stage in range(weights.shape[1]):
        if compartments.totals[age, stage] == 0 or not weights[:, stage].any():
            continue
        people = compartments.people[age, stage]
        for word in range(spreaders.size):
            waiting = compartments.occupied[age, stage, word]
            spreaders[word] |= waiting
            while waiting:
                bit = lowest_bit(waiting)
                waiting ^= bit
                cell = cell_at(word, bit)
                area = area_of_cell[cell] if area_of_cell.size else 0
                weighed[cell] += weights[np.uint64(area), stage] * people[cell]


@routine
def disperse(weighed: Array, spreaders: Array, dispersion: float, stream: np.uint64) -> None:
    """Each cell's infectious weight becomes a gamma draw with that mean."""
    for word in range(spreaders.size):
        waiting = spreaders[word]
        while waiting:
            bit = lowest_bit(waiting)
            waiting ^= bit
            cell = cell_at(word, bit)
            if weighed[cell] > 0:
                weighed[cell] = gamma(stream, int(np.int64(cell)), dispersion * weighed[cell]) / dispersion


@part
def _sum_weighed(contacts: Contacts, zoned: np.bool_, nearby: Array, anywhere: Array, far: Array) -> None:
    groups = contacts.groups
    sum_contacts(contacts.weighed, groups, contacts.mixing, contacts.work, zoned, nearby, anywhere)
    if far.size:
        anywhere[:] = 0
        sum_travellers(contacts.weighed.reshape(-1), contacts.patches, groups, contacts.mixing, zoned, far)


@part
def update_denominators(compartments: Compartments, age: int, is_living: Array, contacts: Contacts) -> None:
    """They last until somebody dies."""
    living = weighted_total(compartments.totals[age], is_living)
    if living != contacts.living[age]:
        contacts.living[age] = living
        count_living(compartments, age, is_living, contacts.weighed.reshape(-1))
        nearby = contacts.denominator[age]
        anywhere = contacts.denominator_anywhere[age]
        _sum_weighed(contacts, np.bool_(False), nearby, anywhere, contacts.denominator_far[age])


@part
def find_prevalence(prevalence: Array, age: int, contacts: Contacts) -> None:
    """From the infectious weights in `contacts.weighed`."""
    groups = contacts.groups
    travel = contacts.mixing.travel
    _sum_weighed(contacts, np.bool_(True), contacts.nearby, contacts.anywhere, contacts.far)
    for group in range(contacts.anywhere.size):
        contacts.anywhere[group] *= travel / max(contacts.denominator_anywhere[age, group], 1e-300)
    for span in range(groups.spans.values.size):
        start = groups.spans.starts[span]
        met = prevalence[start : groups.spans.starts[span + 1]]
        nearby = contacts.nearby.reshape(-1)[start:]
        denominator = contacts.denominator[age].reshape(-1)[start:]
        anywhere = contacts.anywhere[groups.spans.values[span]]
        for cell in range(met.size):
            met[cell] = (1 - travel) * nearby[cell] / max(denominator[cell], 1e-300) + anywhere
    for patch in range(contacts.far.size):
        contacts.far[patch] *= travel / max(contacts.denominator_far[age, patch], 1e-300)
    for cell in range(contacts.patches.of_cell.size):
        prevalence[cell] += contacts.far[contacts.patches.of_cell[cell]]


@part
def transmission_on(rates: CityRates, strain: int, day: int) -> float:
    """In the step from that day to the next."""
    season = math.cos(2 * math.pi * (day - rates.peak[strain]) / 365)
    return float(rates.transmission[strain] * (1 + rates.seasonality[strain] * season))


@part
def find_force(force: Array, age: int, strain: int, rate: float, areas: Areas, contacts: Contacts) -> None:
    """λ of one strain on one age group, by cell."""
    prevalence = contacts.prevalence[strain].reshape(-1)
    for span in range(areas.spans.values.size):
        for other in range(contacts.age_weights.size):
            contacts.age_weights[other] = rate * areas.contacts[areas.spans.values[span], age, other]
        start = areas.spans.starts[span]
        own = force[start : areas.spans.starts[span + 1]]
        weighted_sum(own, prevalence[start:], contacts.age_starts, contacts.age_weights)


@routine
def add_imports(
    hazard: float, groups: CellGroups, people: Array, susceptibility: Array, susceptible: Array, force: Array
) -> tuple[float, float]:
    """They come from outside all zones. Returns their force on the susceptible, and the whole force.

    `people` and `susceptibility` go by stage, and `susceptible` is working space.
    """
    susceptible[:] = 0
    for stage in range(susceptibility.size):
        if susceptibility[stage] > 0:
            add_weighted(susceptible, people[stage], susceptibility[stage])
    group_of = groups.of_cell.reshape(-1)
    imported = 0.0
    total = 0.0
    for cell in range(force.size):
        added = hazard * groups.zone_weights[0, groups.overlap[group_of[cell]]]
        force[cell] += added
        imported += added * susceptible[cell]
        total += force[cell] * susceptible[cell]
    return imported, total
