"""Age groups, how many people are in each, and who meets whom in which setting."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from epigui.arrays import Array, frozen, significant
from epigui.errors import InputError
from epigui.records import Record

Setting = Literal["home", "school", "work", "other"]
SETTINGS: tuple[Setting, ...] = ("home", "school", "work", "other")
USUAL_GROUPS = (0, 5, 20, 50, 65)
MAX_GROUPS = 16
OLDEST_GROUP = 100
_YEARS = 121
_LAST_BAND_YEARS = 15
"""The people of the last band of a pyramid are taken to be spread over this many years."""

Count = Annotated[float, Field(ge=0, le=1e12)]
Matrix = tuple[tuple[Count, ...], ...]


def labels_of(groups: Sequence[int]) -> list[str]:
    """Such as 0-4 and 65+."""
    return [*(f"{first}-{after - 1}" for first, after in pairwise(groups)), f"{groups[-1]}+"]


def check_groups(groups: Sequence[int], limit: int = MAX_GROUPS) -> None:
    if len(groups) > limit:
        raise InputError(f"There are {len(groups)} age groups, and the limit is {limit}. Merge some")
    rising = all(first < after for first, after in pairwise(groups))
    if not groups or groups[0] != 0 or not rising or groups[-1] > OLDEST_GROUP:
        raise InputError(
            f"The age groups cannot begin at {', '.join(map(str, groups))}. Give each group's first year, "
            f"rising from 0 to at most {OLDEST_GROUP}, such as 0,5,20,50,65"
        )


def _membership(groups: Sequence[int]) -> Array:
    """By group and year of age: 1 where the year is in the group."""
    group_of_year = np.searchsorted(groups, np.arange(_YEARS), "right") - 1
    return np.asarray(group_of_year == np.arange(len(groups))[:, None], np.float64)


@lru_cache(maxsize=16)
def _people_by_year(pyramid: tuple[tuple[int, float], ...]) -> Array:
    people = np.zeros(_YEARS)
    firsts = [first for first, _ in pyramid]
    for (first, count), after in zip(pyramid, [*firsts[1:], firsts[-1] + _LAST_BAND_YEARS], strict=True):
        people[first:after] = count / (after - first)
    return frozen(people)


class Ages(Record):
    """A place's age groups and contact matrices. `load_ages` gives a country's, or reads a file.

    >>> epigui.load_ages("Portugal", groups=(0, 20, 65)).labels
    ['0-19', '20-64', '65+']
    """

    name: str = Field(default="", max_length=200)
    """The country or the file that they come from."""
    note: str = Field(default="", max_length=4000)
    """Their sources, and anything that was borrowed."""
    groups: tuple[int, ...]
    """Each group's first year."""
    pyramid: tuple[tuple[int, Count], ...]
    """Bands of age, each as its first year and its people. They may be finer than the groups."""
    home: Matrix = ()
    school: Matrix = ()
    work: Matrix = ()
    other: Matrix = ()
    """The daily contacts of one person of a row's group with a column's group. A setting may be left out."""

    @model_validator(mode="after")
    def _fit_together(self) -> Self:
        check_groups(self.groups)
        check_groups([first for first, _ in self.pyramid], _YEARS)
        for label, people in zip(self.labels, self.people, strict=True):
            if people == 0:
                raise ValueError(f"Nobody is aged {label}. Merge that group with another")
        size = len(self.groups)
        for setting in SETTINGS:
            matrix = getattr(self, setting)
            if matrix and (len(matrix) != size or any(len(row) != size for row in matrix)):
                raise ValueError(f"The contacts of {setting} need {size} rows of {size} numbers")
        if np.abs(np.linalg.eigvals(self.contacts().sum(axis=0))).max() == 0:
            raise ValueError("Nobody meets anybody. Give some contacts")
        return self

    @classmethod
    def merged(
        cls,
        pyramid: Mapping[int, float],
        bands: Sequence[int],
        contacts: Mapping[Setting, Array],
        groups: Sequence[int],
        **words: str,
    ) -> Self:
        """From matrices over the `bands`. Each is made reciprocal, and then merged into groups by its people."""
        try:
            check_groups(groups)
        except InputError as error:
            raise InputError(f"{error}.") from None
        by_year = _people_by_year(tuple(pyramid.items()))
        shared = (_membership(groups) * by_year) @ _membership(bands).T
        in_bands = shared.sum(axis=0)
        share_of_band = shared / np.maximum(in_bands, 1e-300)
        in_groups = np.maximum(shared.sum(axis=1), 1e-300)
        matrices: dict[str, list[list[float]]] = {}
        for setting, matrix in contacts.items():
            meetings = in_bands[:, None] * matrix
            merged = share_of_band @ ((meetings + meetings.T) / 2) @ share_of_band.T / in_groups[:, None]
            matrices[setting] = [[significant(each, 6) for each in row] for row in merged]
        return cls.checked({"groups": groups, "pyramid": tuple(pyramid.items()), **matrices, **words})

    @property
    def labels(self) -> list[str]:
        return labels_of(self.groups)

    @property
    def people(self) -> Array:
        """By group."""
        return np.asarray(_membership(self.groups) @ _people_by_year(self.pyramid))

    @property
    def shares(self) -> Array:
        return np.asarray(self.people / self.people.sum())

    def contacts(self) -> Array:
        """By setting, in the order of `SETTINGS`, and then as the matrices go."""
        nobody = np.zeros((len(self.groups), len(self.groups)))
        return np.array([getattr(self, setting) or nobody for setting in SETTINGS], np.float64)

    def means_of(self, by_age: Mapping[int, float]) -> Array:
        """Each group's mean of a figure that is given from some ages on, the first of them 0."""
        firsts = sorted(by_age)
        by_year = np.array([by_age[first] for first in firsts]) @ _membership(firsts)
        return np.asarray(_membership(self.groups) @ (by_year * _people_by_year(self.pyramid)) / self.people)

    def share_aged(self, first: int, last: int) -> Array:
        """The share of each group that is of these ages, both included."""
        return self.means_of({0: 0, first: 1, min(last + 1, _YEARS): 0})


ONE_GROUP = Ages(groups=(0,), pyramid=((0, 1),), other=((1,),))
"""How a run without ages is worked out."""
