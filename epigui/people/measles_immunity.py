"""Estimates who is immune to measles, from a country's vaccine coverage. See docs/explanation/places.md."""

import csv
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from epigui.arrays import Array
from epigui.people.countries import FOLDER, Nation, ages_of

FIRST_YEAR = 1980
LAST_YEAR = 2024
_YEARS = np.arange(FIRST_YEAR, LAST_YEAR + 1)
_BANDS = (0, 1, *range(5, _YEARS.size + 1, 5))

# All of these are assumptions.
_ONE_DOSE = 0.93
_TWO_DOSES = 0.97
_SECOND_DOSE_AGE = 5
_CATCH_UP = 0.5
"""The second offer reaches those who missed the first at this share of the coverage."""
_INFANTS = 0.5
"""Their mothers' antibodies protect them for about half of their first year."""
_BORN_EARLIER = 0.98
"""Nearly all who were born before the records begin caught measles or were vaccinated."""
_R0 = 15


class Immunity(NamedTuple):
    share: float
    """Of all people."""
    by_age: dict[int, float]
    """The share immune, from each of these ages on."""
    is_borrowed: bool
    """The country reports no coverage, so the median of all countries stands in."""


@cache
def _all_coverage() -> dict[str, Array]:
    """By ISO alpha-3 code and year. Gaps are bridged by straight lines, and the ends are held level."""
    reports: dict[str, dict[int, float]] = {}
    with (FOLDER / "measles_mcv1.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            reports.setdefault(row["iso3"], {})[int(row["year"])] = float(row["percent"]) / 100
    return {code: np.interp(_YEARS, list(own), list(own.values())) for code, own in reports.items()}


def immune_by_year_of_age(coverage: Array, birth_rates: Array) -> Array:
    """Gives the share immune at each age from 0, from first-dose coverage and births in each year up to the present.

    Those whom no dose protects catch measles at the yearly rate of its endemic equilibrium under that year's coverage.
    """
    two_doses = coverage * (_ONE_DOSE + coverage * (_TWO_DOSES - _ONE_DOSE))
    force = birth_rates * np.maximum(_R0 * (1 - two_doses) - 1, 0)
    immune = [_INFANTS]
    for age in range(1, coverage.size):
        # Those now aged 1 had their dose in the latest year.
        protected = coverage[-age] * _ONE_DOSE
        if age >= _SECOND_DOSE_AGE:
            caught_up = (1 - coverage[-age]) * _CATCH_UP * coverage[_SECOND_DOSE_AGE - 1 - age]
            protected = two_doses[-age] + caught_up * _ONE_DOSE
        immune.append(1 - (1 - protected) * np.exp(-force[-age:].sum()))
    return np.array(immune)


def _birth_rates(nation: Nation) -> Array:
    """Gives each year's births per person, as its cohort's share of those who are that old or older today."""
    cohorts = np.repeat(nation.shares / 5, 5)
    as_old = cohorts[::-1].cumsum()[::-1]
    return np.asarray((cohorts / np.maximum(as_old, 1e-300))[: _YEARS.size][::-1])


@lru_cache(maxsize=16)
def measles_immunity(nation: Nation) -> Immunity:
    known = _all_coverage()
    coverage = known.get(nation.alpha_3, np.median(list(known.values()), axis=0))
    by_year = dict(enumerate(immune_by_year_of_age(coverage, _birth_rates(nation)).tolist()))
    ages = ages_of(nation, _BANDS)
    by_band = ages.means_of(by_year | {_YEARS.size: _BORN_EARLIER})
    return Immunity(
        share=float(by_band @ ages.shares),
        by_age=dict(zip(_BANDS, by_band.tolist(), strict=True)),
        is_borrowed=nation.alpha_3 not in known,
    )
