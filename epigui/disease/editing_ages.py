"""Edits of values by age. The user sees and gives the number at each age, where the file has factors."""

import re

import numpy as np

from epigui.arrays import significant
from epigui.disease.age_tables import numbers_by_group
from epigui.disease.definition import OLDEST, REST, Disease, number_of
from epigui.disease.editing_numbers import (
    NumberPlace,
    amount_at,
    factor_at,
    numbers_at,
    places_using,
    set_apart,
    shares_at,
    with_amount,
    with_value,
    without_unused,
)
from epigui.disease.editing_parts import largest_share
from epigui.disease.uses import SAME_AT_ALL_AGES, keys_using, limits_of
from epigui.errors import InputError, quoted
from epigui.people.ages import USUAL_GROUPS, Ages

_MAX_ROWS = 25
_ARROW_KEYS = ("next", "enters")


def can_differ_by_age(disease: Disease, place: NumberPlace) -> bool:
    amount = amount_at(disease, place)
    if amount in (None, REST) or (amount, place.key) == (0, "infectiousness"):
        return False
    if place.key in _ARROW_KEYS and len(shares_at(disease, place)) == 1:
        return False
    keys = keys_using(disease, amount) if isinstance(amount, str) else {place.key}
    return not keys & SAME_AT_ALL_AGES


def _other_shares(disease: Disease, place: NumberPlace, name: str) -> dict[str, float | str]:
    return {target: share for target, share in shares_at(disease, place).items() if share != name}


def give_by_age(disease: Disease, place: NumberPlace, ages: Ages | None) -> Disease:
    """Give the number there a row for each age group, all alike. Among shares, another then takes the rest."""
    if not isinstance(amount_at(disease, place), str):
        disease = set_apart(disease, place)
    name = str(amount_at(disease, place))
    if disease.values[name].by_age:
        return disease
    for each in places_using(disease, name):
        others = _other_shares(disease, each, name) if each.key in _ARROW_KEYS else {}
        if others and REST not in others.values():
            disease = with_amount(disease, each._replace(target=largest_share(disease, others)), REST)
    factors = dict.fromkeys(ages.groups if ages else USUAL_GROUPS, 1)
    return without_unused(with_value(disease, name, by_age=factors))


def set_first_ages(disease: Disease, name: str, typed: str) -> Disease:
    """Begin the value's rows at the ages typed. Each keeps the factor that its first year had."""
    words = re.split(r"[\s,;]+", typed.strip(" ,;+"))
    if not all(re.fullmatch(r"[0-9]{1,3}", word) and int(word) <= OLDEST for word in words):
        raise InputError(
            f"The ages cannot be {quoted(typed)}. Give each row's first year, up to {OLDEST}, such as 0, 20, 65."
        )
    firsts = sorted({0, *map(int, words)})
    if len(firsts) > _MAX_ROWS:
        raise InputError(f"The table takes at most {_MAX_ROWS} rows. Give fewer ages.")
    value = disease.values[name]
    return with_value(disease, name, by_age={first: factor_at(value, first) for first in firsts})


def is_overall_share(disease: Disease, name: str) -> bool:
    """Whether the value is a share of all people, which its factors only spread over the ages."""
    return keys_using(disease, name) == {"start"}


def has_numbers_by_age(disease: Disease, name: str, ages: Ages | None) -> bool:
    """Without the people's ages, an overall share has nothing but its factors."""
    return ages is not None or not is_overall_share(disease, name)


def numbers_by_age(disease: Disease, name: str, ages: Ages | None) -> dict[int, float]:
    """Return the value from each of its ages on, or else its factors: see `has_numbers_by_age`."""
    value = disease.values[name]
    factors = dict(sorted(value.by_age.items()))
    if not has_numbers_by_age(disease, name, ages):
        return factors
    scale = value.value
    if ages and is_overall_share(disease, name) and any(factors.values()):
        alone = disease.but(values={name: value})
        shares = np.array([group[name] for group in numbers_by_group(alone, alone.numbers, ages)])
        # The groups that are not full all have the same ratio, and the full ones a lower one.
        scale = float((shares / np.maximum(ages.means_of(factors), 1e-300)).max())
    low, high = limits_of(keys_using(disease, name))
    return {first: min(max(scale * factor, low), high) for first, factor in factors.items()}


def set_number_from_age(disease: Disease, name: str, first: int, number: float, ages: Ages | None) -> Disease:
    """Change one row of `numbers_by_age`, and leave the others as they are."""
    value = disease.values[name]
    numbers = numbers_by_age(disease, name, ages) | {first: number}
    if not any(numbers.values()):
        raise InputError("It would be 0 at every age. Make it the same at all ages, and then set it to 0.")
    if not has_numbers_by_age(disease, name, ages):
        return with_value(disease, name, by_age=numbers)
    if ages and is_overall_share(disease, name):
        overall = _rounded(float(ages.shares @ ages.means_of(numbers)))
        if overall == 0:
            raise InputError("Nobody in the run is that old. Raise a younger row first.")
        factors = {age: _rounded(each / overall) for age, each in numbers.items()}
        return with_value(disease, name, value=overall, by_age=factors)
    if value.value == 0:
        disease = with_value(disease, name, value=number, by_age=dict.fromkeys(numbers, 0) | {first: 1})
    else:
        disease = with_value(disease, name, by_age=value.by_age | {first: _rounded(number / value.value)})
    _check_shares(disease, name, first)
    return disease


def _rounded(number: float) -> float:
    return significant(number, 9)


def _check_shares(disease: Disease, name: str, first: int) -> None:
    numbers = numbers_at(disease, first)
    for place in places_using(disease, name):
        if place.key in _ARROW_KEYS:
            given = [share for share in shares_at(disease, place).values() if share != REST]
            total = sum(number_of(share, numbers) for share in given)
            if total > 1 + 1e-6:
                raise InputError(
                    f"From age {first}, the shares would add up to {100 * total:.4g} %. Lower another one first."
                )
