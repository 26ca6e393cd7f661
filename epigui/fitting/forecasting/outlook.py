"""What the reports alone lead one to expect: their growth and their earlier seasons, each weighed by its record."""

from dataclasses import dataclass

import numpy as np

from epigui.arrays import Array
from epigui.fitting.forecasting.weeks import ReportedWeeks

DAMPING = 0.8
"""Each week keeps this share of the growth of the week before, and of its distance from the earlier seasons."""
USUAL_MISS = 0.2
"""In the log of a week's reports, one week ahead. It stands in while the file is too short to show its own."""
_USUAL_WEIGHTS = {
    "last days": 0.25,
    "last week": 0.5,
    "last three weeks": 0.25,
    "slowing": 0.25,
    "seasons' growth": 0,
    "seasons' level": 0.25,
}
"""Before there is a record."""
_SPANS_OF_GROWTH = slice(3)
"""These parts measure the same thing, so their weights add up to one at most."""
_WEIGHT_PRIOR_SPREAD = 0.2
"""How far a file's best weight is expected to lie from the usual one."""
_WEEKS_THAT_THE_USUAL_MISS_COUNTS = 2
_HALF_LIFE_OF_A_MISS = 91
_YEAR = 365.25
_EARLIER_YEARS = 5
_SHIFT_OF_A_SEASON = 3
"""In weeks: a season comes about this much earlier or later from year to year."""
_LAST_DAYS = 3


@dataclass(frozen=True, eq=False)
class Outlook:
    """The log of 1 + the reports in each coming week."""

    centre: Array
    miss: Array
    """How far it is expected to be off, on average."""
    has_growth: bool
    """Whether the reports are long enough to show any."""
    has_seasons: bool
    """Whether earlier seasons have a say in it."""


def damped(weeks: Array) -> Array:
    """How many times one week's growth comes about in so many."""
    return np.asarray(DAMPING * (1 - DAMPING**weeks) / (1 - DAMPING))


def growth(weeks: ReportedWeeks, days: Array, steps: int = 1, length: int = 7) -> Array:
    """For each week, over the steps until those days. Beyond a factor of e, it is a change in the reporting."""
    span = steps * weeks.step
    return np.asarray(((weeks.logs(days, length) - weeks.logs(days - span, length)) * 7 / span).clip(-1, 1))


def _mean_of_known(values: Array, weights: Array) -> Array:
    """Along the last axis. NaN if none is known."""
    known = np.isfinite(values) * weights
    totals = known.sum(axis=-1)
    return np.asarray((np.nan_to_num(values) * known).sum(axis=-1) / np.where(totals > 0, totals, np.nan))


def _earlier_seasons(weeks: ReportedWeeks, days: Array, leads: Array) -> Array:
    """By day and lead: the log that is usual at that time of year. The same years serve every lead."""
    shifts = np.arange(-2 * _SHIFT_OF_A_SEASON, 2 * _SHIFT_OF_A_SEASON + 1)
    years = np.round(_YEAR * np.arange(1, _EARLIER_YEARS + 1) / 7).astype(int) * 7
    around = (days[:, None] + leads)[..., None, None] - years[:, None] + 7 * shifts
    logs = np.log1p(weeks.reported(around))
    by_year = _mean_of_known(logs, np.exp(-0.5 * (shifts / _SHIFT_OF_A_SEASON) ** 2))
    is_whole = np.isfinite(logs[..., shifts.size // 2]).all(axis=1, keepdims=True)
    return _mean_of_known(by_year, np.asarray(is_whole))


def _parts(weeks: ReportedWeeks, days: Array, leads: Array) -> Array:
    """By day, lead and part: the change of the log that each part expects. NaN if the file lacks that part."""
    reports = weeks.reports
    last_week = growth(weeks, days)
    three_weeks = growth(weeks, days, steps=3)
    three_weeks = np.where(np.isnan(three_weeks), last_week, three_weeks)
    is_daily = not reports.prevalence and reports.lengths[reports.usable][-7:].min() == 1
    last_days = growth(weeks, days, length=_LAST_DAYS) if is_daily else last_week
    # A wave that runs out of people goes on slowing. One that speeds up has no such cause to go on.
    slowing = np.minimum(last_week - three_weeks, 0)
    usual = _earlier_seasons(weeks, days, np.append(0, leads))
    return np.stack(
        [
            *(each[:, None] * damped(leads / 7) for each in (last_days, last_week, three_weeks, slowing)),
            usual[:, 1:] - usual[:, :1],
            (usual[:, 1:] - weeks.logs(days)[:, None]) * (1 - DAMPING ** (leads / 7)),
        ],
        axis=-1,
    )


def _weights(parts: Array, came: Array, variances: Array, shares: Array) -> Array:
    """Those that would have missed least, held towards the usual ones, and none below zero.

    Misses are taken to have Student's long tails, so that one wild week decides nothing.
    """
    usual = np.array(list(_USUAL_WEIGHTS.values()))
    weights = usual.copy()
    for _ in range(5):
        heeded = shares * 6 / (5 * variances + (came - parts @ weights) ** 2)
        curvature = parts.T @ (heeded[:, None] * parts) + np.eye(usual.size) / _WEIGHT_PRIOR_SPREAD**2
        pull = parts.T @ (heeded * came) + usual / _WEIGHT_PRIOR_SPREAD**2
        for part in np.tile(np.arange(usual.size), 20):
            step = (pull[part] - curvature[part] @ weights) / curvature[part, part]
            weights[part] = max(weights[part] + step, 0)
    weights[_SPANS_OF_GROWTH] /= max(weights[_SPANS_OF_GROWTH].sum(), 1)
    return weights


def outlook_of(weeks: ReportedWeeks, leads: Array) -> Outlook:
    """For the weeks that end so many days after the last report that is heeded."""
    days = weeks.steps
    level = np.log1p(weeks.latest)
    given = _parts(weeks, days, leads)
    parts = np.nan_to_num(given)
    levels = np.log1p(weeks.reported(days))
    came = np.log1p(weeks.reported(days[:, None] + leads)) - levels[:, None]
    tested = np.isfinite(came) & np.isfinite(given[..., 1])
    # Small counts vary by chance, and so say less. The leads of one day err together, and so count as one.
    variances = (USUAL_MISS**2 + np.exp(-levels))[:, None] * leads / 7
    weights = _weights(parts[tested], came[tested], variances[tested], np.full(tested.sum(), 1 / leads.size))
    # A miss tells the more of the next one, the more recent it is and the more alike its counts were.
    likeness = 0.5 ** ((weeks.last - days) / _HALF_LIFE_OF_A_MISS) / (1 + (levels - level) ** 2)
    heeded = np.where(tested, likeness[:, None], 0)
    misses = np.where(tested, np.abs(came - parts @ weights), 0)
    stand_in = _WEEKS_THAT_THE_USUAL_MISS_COUNTS
    miss = ((heeded * misses).sum(axis=0) + stand_in * USUAL_MISS * (leads / 7) ** 0.75) / (
        heeded.sum(axis=0) + stand_in
    )
    # However calm the past was, fast growth may as well stop as go on.
    miss = np.maximum(miss, np.abs(parts[-1, :, 1]) / 2)
    return Outlook(
        centre=level + parts[-1] @ weights,
        miss=np.maximum.accumulate(miss),
        has_growth=bool(np.isfinite(given[-1, 0, 1])),
        has_seasons=bool(np.isfinite(given[-1, 0, -1]) and weights[-2:].any()),
    )
