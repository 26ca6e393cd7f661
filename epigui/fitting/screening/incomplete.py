"""Tells last reports that are not all in yet from a true decline, by the shape of the fall.

Late reports take a share off the counts that grows ever faster towards the last day. A true decline bends the trend,
and then goes on at a steady pace. Both are fitted to the last weeks, and the better one is believed.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from epigui.arrays import Array
from epigui.experiments.agreement import Reports
from epigui.fitting.deviance import deviance_residuals

_COMPLETE = 0.9
"""A report counts as complete once this share of it is in."""
_DAYS_JUDGED = 28
_MIN_REPORTS = 7
_MEAN_DELAYS = (0.5, 1, 1.5, 2, 3, 4, 5, 7, 10)
_DELAY_SHAPES = (1, 2, 4, 8)
_FASTEST_NEW_FALL = -0.2
"""In the log of the counts, a day: a halving in three and a half days. A faster one must have lasted to be believed."""
_LOWEST_RT = 0.3
"""A quick disease may fall faster, as it would at this Rt. Counts by onset get the benefit of half the pace."""
_DISPERSION = 100
_EVIDENCE = 10
_EVIDENCE_BY_ONSET = 2
"""In deviance. Counts by onset are nearly always incomplete, so they need little."""
_CLEAR_SHORTFALL = 0.5
_ROUNDS = 12


class Shortfall(NamedTuple):
    first_day: int
    may_be_real: bool
    """A change of contacts in the last week would explain it about as well."""


@cache
def _shares_in() -> Array:
    """Gives the share of a day's cases that is in, by gamma or uniform distribution of the delay and by age."""
    ages = (np.arange(2000) + 0.5)[:, None]
    shares = []
    for shape in _DELAY_SHAPES:
        scaled = ages * shape / np.array(_MEAN_DELAYS)
        terms = np.cumprod([np.ones_like(scaled), *(scaled / count for count in range(1, shape))], axis=0)
        shares.append(1 - np.exp(-scaled) * terms.sum(axis=0))
    shares.append((ages / (2 * np.array(_MEAN_DELAYS))).clip(max=1))
    return np.asarray(np.hstack(shares).T.clip(1e-6, 1))


def _fitted(values: Array, designs: Array, offsets: Array) -> tuple[Array, Array]:
    """Runs many negative binomial regressions at once. Gives the deviance and the coefficients of each."""
    logs = np.broadcast_to(np.log(values + 0.5), offsets.shape)
    across = designs.swapaxes(1, 2)
    for _ in range(_ROUNDS):
        means = np.exp(logs)
        weighted = across * (means / (1 + means / _DISPERSION))[:, None]
        working = logs - offsets + (values / means - 1).clip(max=3)
        found = np.linalg.solve(weighted @ designs + 1e-6 * np.eye(3), weighted @ working[..., None])
        logs = ((designs @ found)[..., 0] + offsets).clip(-12, 40)
    return (deviance_residuals(values, np.exp(logs), _DISPERSION) ** 2).sum(axis=1), found[..., 0]


def _trends(ages: Array, bends: Array) -> Array:
    """Gives design matrices by trend, report and coefficient: a parabola, and a line that bends at each age.

    The bends are round, since incubation spreads out even the sharpest change of contacts.
    """
    third = np.vstack([ages**2 / ages.max(), np.logaddexp(bends[:, None] - ages, 0)])
    return np.stack(np.broadcast_arrays(np.ones_like(ages), -ages, third), axis=-1)


def shortfall_of(reports: Reports, generation_days: float) -> Shortfall | None:
    """Finds from which day the last reports fall short. None if they keep to the trend of those before."""
    by_onset = reports.cases.by_onset
    first, last, values, weekday = (
        each[reports.usable] for each in (reports.first, reports.last, reports.values, reports.weekday)
    )
    if values.size < _MIN_REPORTS:
        return None
    count = max(int((last > last[-1] - _DAYS_JUDGED).sum()), _MIN_REPORTS)
    first, last, values, weekday = (each[-count:] for each in (first, last, values, weekday))
    lengths = last - first + 1
    ages = last[-1] - (first + last) / 2
    totals = np.pad(_shares_in().cumsum(axis=1), ((0, 0), (1, 0)))
    if last[-1] - first[0] + 1 >= totals.shape[1] or not values.any():
        return None
    shares = (totals[:, last[-1] - first + 1] - totals[:, last[-1] - last]) / lengths
    # The trend needs complete reports to rest on.
    shares = shares[shares[:, count // 3] >= _COMPLETE]
    if shares.size == 0:
        return None
    exposure = np.log(lengths * weekday)
    lasting = max(7, ages[-3])
    bends = np.linspace(ages[-1] + 1, ages[2], 24)
    trends = _trends(ages, bends)
    real, slopes = _fitted(values, trends, np.tile(exposure, (len(trends), 1)))
    is_new = np.append(False, bends < lasting)
    fastest = min(_FASTEST_NEW_FALL, math.log(_LOWEST_RT) / generation_days) / (2 if by_onset else 1)
    is_credible = ~is_new | (slopes[:, 1] + slopes[:, 2] >= fastest)
    if by_onset and lengths[-1] >= 7:  # One low week has no shape to go by, and is far likelier to be late.
        is_credible = ~is_new
    earlier = _trends(ages, np.append(bends[bends > lasting + 2][::3], -np.inf))
    late = _fitted(
        values,
        np.tile(earlier, (len(shares), 1, 1)),
        (exposure + np.log(shares)).repeat(len(earlier), axis=0),
    )[0].reshape(len(shares), -1)
    freedom = count - 5
    noise = max(1, min(late.min(), real.min()) / freedom)
    # Growth that speeds up can hide a longer delay, so a straight trend is preferred, by Schwarz's criterion.
    costs = np.minimum(late[:, -1] / noise, late.min(axis=1) / noise + 2 * math.log(count))
    weights = np.exp((costs.min() - costs) / 2)
    short = int(np.quantile((shares < _COMPLETE).sum(axis=1), 0.5, weights=weights, method="inverted_cdf"))
    # A few reports say little of their own noise.
    needed = noise * (_EVIDENCE_BY_ONSET if by_onset else _EVIDENCE * (1 + 4 / freedom))
    is_deep = by_onset or np.average(shares[:, -1], weights=weights) < _CLEAR_SHORTFALL
    if not short or not is_deep or real[~is_new].min() - late.min() < needed:
        return None
    return Shortfall(int(first[-short]), may_be_real=bool(real[is_credible].min() - late.min() < needed))
