"""The city's one deterministic model, which serves theory, the editor's preview and the fit."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np

from epigui.arrays import Array
from epigui.disease import course
from epigui.disease.age_tables import AgeTables, spectral_radius
from epigui.engine.compiling import without_waiting
from epigui.engine.deterministic import Counted, Deterministic, Measure, StrainFigures
from epigui.models.city.deterministic.kernel import Counting, MeanDoses, MeanRates, MeanWorkspace, fill_curves
from epigui.models.city.deterministic.measures import contacts_under, not_isolated, protection_by
from epigui.models.city.parameters import CityParameters
from epigui.models.city.stochastic.campaigns import vaccine_stages

_PREVIEW_CASES = 1e-5
"""The share of people with which a preview starts each strain."""


def _euler_lotka(begins: Array, moves: Array, infectiousness: Array, met: Array) -> float:
    """Finds, by bisection, the daily growth factor at which the discounted next generation is as large as this one.

    The first three go by age group first. `met` has the infections of a row's group by a column's.
    """
    low = spectral_radius(moves) + 1e-9
    high = low + 1 + infectiousness.max() * met.sum(axis=0).max()
    while high - low > 1e-12 * high:
        growth = (low + high) / 2
        ahead = np.linalg.solve(growth * np.eye(moves.shape[1]) - moves, infectiousness[..., None])[..., 0]
        if spectral_radius(met * (begins * ahead).sum(axis=1)) > 1:
            low = growth
        else:
            high = growth
    return float(high)


@dataclass(frozen=True, eq=False)
class CityDeterministic(Deterministic):
    """Its kernel's strata are each of these strata's age groups."""

    parameters: CityParameters
    tables: AgeTables
    people: Array
    """By stratum."""
    mixing: Array
    """The share of one stratum's contacts that is made with another."""
    first_day_of_year: int = 1

    def with_numbers(self, numbers: Mapping[str, float]) -> Self:
        return replace(self, tables=replace(self.tables, numbers={**self.tables.numbers, **numbers}))

    def starting_later(self, days: int) -> Self:
        return replace(self, first_day_of_year=self.first_day_of_year + days)

    @cached_property
    def _transmission(self) -> Array:
        return course.transmission_rates(self.tables.plain, self.tables.reproduction)

    @cached_property
    def _rates(self) -> MeanRates:
        plain = self.tables.plain
        stacked = self.tables.stacked
        states = self.tables.states
        # An arrow back to the same state is still a move.
        moves = np.array(
            [course.daily_moves(each) - np.diag(1 - each.leaving[states]) for each in self.tables.groups]
        )
        sources, targets = np.nonzero(moves.any(axis=0))
        entering = np.zeros((len(moves), plain.r0.size, states.size))
        entering[..., plain.first_stage[:-1]] = stacked.entering
        return MeanRates(
            sources=np.ascontiguousarray(sources),
            targets=np.ascontiguousarray(targets),
            shares=np.ascontiguousarray(moves[:, sources, targets]),
            spreading=self._transmission[:, None] * stacked.infectiousness.take(states, axis=2),
            susceptibility=stacked.susceptibility.take(states, axis=2),
            entering=entering,
            living=plain.living[states].astype(np.float64),
            mixing=self._meetings(self.tables.contacts.sum(axis=0)),
            imports=float(self.parameters.imports),
        )

    def _meetings(self, contacts: Array) -> Array:
        """Between the kernel's strata, from the contacts between age groups."""
        meetings = self.mixing[:, None, :, None] * contacts[:, None]
        return np.asarray(meetings.reshape(self.people.size * len(contacts), -1))

    def _rates_on(self, day: int, measures: tuple[Measure, ...]) -> MeanRates:
        acting = [each for each in measures if each.first <= day < each.end]
        if not acting:
            return self._rates
        return self._rates._replace(
            mixing=self._meetings(contacts_under(acting, self.tables)),
            spreading=self._rates.spreading * not_isolated(acting, self.tables),
        )

    def _doses(self, days: int, measures: tuple[Measure, ...]) -> MeanDoses:
        if self.tables.disease.vaccine is None or not any(each.effect.doses for each in measures):
            return MeanDoses(np.zeros((days, self.tables.shares.size)), np.zeros(0, np.int64), 0)
        stages = vaccine_stages(self.tables)
        people = self._before_first_cases.sum(axis=(0, 3))
        everybody = people.sum(axis=1)
        eligible = everybody - people[:, stages.protected].sum(axis=1)
        chances = protection_by(measures, self.tables.ages, everybody, eligible, days)
        return MeanDoses(chances, stages.sources, int(stages.protected[0]))

    @property
    def susceptible(self) -> float:
        people = self._before_first_cases.sum(axis=(0, 3))
        return float(people[self._rates.susceptibility[:, 0] > 0].sum())

    def _infect(self, people: Array, counts: Array, strain: int, stages: Array) -> None:
        """Moves so many susceptible people, by stratum and run, into the stages by each age group's shares."""
        susceptibility = self._rates.susceptibility[:, strain]
        weights = people * (susceptibility / max(susceptibility.max(), 1e-300))[..., None]
        available = weights.sum(axis=(1, 2))
        taken = weights * (np.minimum(counts, available) / np.maximum(available, 1e-300))[:, None, None]
        people += taken.sum(axis=2, keepdims=True) * stages[..., None] - taken

    @cached_property
    def _before_first_cases(self) -> Array:
        """People by stratum, age group and stage, for one run."""
        shares = self.tables.shares[:, None] * self.tables.starting_shares
        people: Array = np.multiply.outer(self.people, shares)[..., None]
        if self.parameters.already_ill:
            counts = self.parameters.already_ill * self.people / self.people.sum()
            stages = np.array([course.stages_of_the_infected(each) for each in self.tables.groups])
            self._infect(people, counts[:, None], 0, stages / stages.sum(axis=1, keepdims=True))
        return people

    def _day_zero(self, first_cases: Array) -> Array:
        """People by the kernel's stratum, stage and run."""
        people = self._before_first_cases.repeat(first_cases.shape[-1], axis=3)
        for strain, counts in enumerate(first_cases):
            stages = np.zeros(people.shape[2])
            stages[self.tables.plain.first_stage[course.seeded_state(self.parameters.disease, strain)]] = 1
            self._infect(people, counts, strain, stages)
        return people.reshape(-1, *people.shape[2:])

    def seasons(self, first_day: int, days: int) -> Array:
        """Gives the factor on transmission, by day and strain."""
        if not self.tables.disease.has_seasons:
            return np.ones((days, self.tables.plain.r0.size))
        of_year = self.first_day_of_year + first_day % 365 + np.arange(days)[:, None]
        since_peak = of_year - self.tables.of_strains["peak_day"]
        return np.asarray(1 + self.tables.of_strains["seasonality"] * np.cos(2 * np.pi * since_peak / 365))

    @cached_property
    def _countings(self) -> dict[tuple[Counted, ...], Counting]:
        return {}

    def _counting(self, counted: tuple[Counted, ...]) -> Counting:
        rates = self._rates
        states = self.tables.states.tolist()
        within = np.array([[state in each.states for state in states] for each in counted], np.float64)
        is_flow = np.array([[not each.prevalence] for each in counted])
        counts_infections = np.array([[not each.states] for each in counted])
        is_entry = (rates.targets[:, None] == self.tables.plain.first_stage).any(axis=1)
        return Counting(
            moves=is_flow * within.take(rates.targets, axis=1) * is_entry,
            infections=is_flow * np.where(counts_infections, 1.0, within @ rates.entering.swapaxes(1, 2)),
            people=~is_flow * within,
        )

    def _solve(
        self,
        counted: tuple[Counted, ...],
        people: Array,
        contacts: Array,
        measures: tuple[Measure, ...] = (),
        first_day: int = 0,
        fill: Callable[..., None] = fill_curves,
    ) -> Array:
        """Steps the people on in place, and gives the curves by series, day, the kernel's stratum and run."""
        rates = self._rates
        if counted not in self._countings:  # A fit asks for the same thousands of times.
            self._countings[counted] = self._counting(counted)
        counting = self._countings[counted]
        strata, _, runs = people.shape
        strains = self.tables.plain.r0.size
        work = MeanWorkspace(
            prevalence=np.empty((strains, strata, runs)),
            force=np.empty((strains, strata, runs)),
            infected=np.empty((strains, runs)),
            moved=np.empty((rates.sources.size, runs)),
            total=np.empty(runs),
        )
        curves = np.zeros((len(counted), len(contacts) + 1, strata, runs))
        curves[:, 0] = (counting.people @ people).swapaxes(0, 1)
        catching = np.flatnonzero(rates.susceptibility.any(axis=(0, 1)))
        levels = np.ascontiguousarray(contacts * self.parameters.contacts)
        days = len(contacts)
        seasons = self.seasons(first_day, days)
        doses = self._doses(days, measures)
        switches = {day for each in measures for day in (each.first, each.end) if 0 < day < days}
        for first, end in pairwise(sorted({0, *switches, days})):
            part = np.zeros((len(counted), end - first + 1, strata, runs)) if switches else curves
            fill(
                people,
                self._rates_on(first, measures),
                catching,
                levels[first:end],
                seasons[first:end],
                doses._replace(chances=doses.chances[first:end]),
                counting,
                work,
                part,
            )
            if switches:
                curves[:, first + 1 : end + 1] = part[:, 1:]
        return curves

    def step(self, people: Array, day: int, counted: Counted, contacts: Array) -> Array:
        """Passes that day for these people, in place, and gives its count. Both it and `contacts` go by run."""
        return np.asarray(self._solve((counted,), people, contacts[None], first_day=day)[0, 1].sum(axis=0))

    def _by_stratum_and_age(self, curves: Array) -> Array:
        return curves.reshape(*curves.shape[:2], self.people.size, -1, curves.shape[-1])

    def curves(
        self,
        counted: tuple[Counted, ...],
        first_cases: Array,
        contacts: Array,
        measures: tuple[Measure, ...] = (),
    ) -> Array:
        curves = self._solve(counted, self._day_zero(first_cases), contacts, measures)
        if len(self.tables.groups) == 1:
            return curves
        return np.asarray(self._by_stratum_and_age(curves).sum(axis=3))

    def curves_by_age(
        self,
        counted: tuple[Counted, ...],
        first_cases: Array,
        contacts: Array,
        measures: tuple[Measure, ...] = (),
    ) -> Array:
        curves = self._solve(counted, self._day_zero(first_cases), contacts, measures)
        return np.asarray(self._by_stratum_and_age(curves).sum(axis=2))

    def preview(self, days: int) -> dict[str, Array]:
        names = self.parameters.disease.state_names
        counted = (*(Counted((state,), prevalence=True) for state in range(len(names))), Counted())
        first_cases = np.tile(_PREVIEW_CASES * self.people[:, None], (self.tables.plain.r0.size, 1, 1))
        people = self._day_zero(first_cases)
        curves = self._solve(counted, people, np.ones((days, 1)), fill=without_waiting(fill_curves))
        *states, infections = curves.sum(axis=(2, 3)) / self.people.sum()
        infections[0] = first_cases.sum() / self.people.sum()
        return dict(zip(names, states, strict=True)) | {"cumulative_infections": infections.cumsum()}

    def _growth(self, strain: int, susceptibility: Array) -> float:
        """Gives the daily growth factor of the linearised model, given each age group's susceptibility."""
        begins, moves, infectiousness = zip(
            *(course.course_of(each, strain) for each in self.tables.groups), strict=True
        )
        shares = self.tables.shares
        met = (susceptibility * shares)[:, None] * self.tables.contacts.sum(axis=0) / shares
        met *= self._transmission[strain] * spectral_radius(self.mixing)
        return _euler_lotka(np.array(begins), np.array(moves), np.array(infectiousness), met)

    def figures(self) -> dict[str, StrainFigures]:
        found = {}
        for index, strain in enumerate(self.parameters.disease.strains):
            r0 = float(self.tables.plain.r0[index])
            found[strain.name] = StrainFigures(
                r0=r0,
                generation_days=course.generation_days(self.tables.plain, index),
                daily_growth=self._growth(index, self.tables.relative_susceptibility[index])
                if r0 > 1
                else 1.0,
            )
        return found

    def first_growth(self, contacts: float = 1) -> float:
        susceptible = (self.tables.starting_shares * self._rates.susceptibility[:, 0]).sum(axis=1)
        return self._growth(0, contacts * self.parameters.contacts * susceptible)
