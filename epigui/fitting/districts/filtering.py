"""A filter with fixed gains: after each week, the model's errors correct each district's infected and contacts."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from epigui.arrays import Array
from epigui.engine.deterministic import DistrictModel
from epigui.fitting.districts.geography import Travellers
from epigui.fitting.districts.setting import WEEKS_TO_SETTLE, DistrictSetting
from epigui.fitting.forecasting.trend import DAMPING

_WHOLE_TREND = 0.5
"""The share of the whole's error that is put down to its contacts. It starts at 1, since nothing is known of them."""
_PRIOR_REPORTS = 2
"""Added to both sides of an error's ratio, so that few reports move little."""
_SMALL_COUNT = 10
"""Here a district's gain is halfway between that of small counts and that of large ones."""
_REPRODUCTION_LIMITS = (0.05, 30)


class Tuning(NamedTuple):
    """What the fit estimates. Each has a row for each run, so that many are tried at once."""

    travel: Array
    travel_distance: Array
    small_gain: Array
    large_gain: Array
    """The share of a district's own error by which its infected are corrected, where counts are small, and large."""
    neighbours_level: Array
    """The same, of the error in its neighbourhood."""
    neighbours_trend: Array
    own_trend: Array
    """The shares of those errors that are put down to its contacts."""
    kept: Array
    """The share of the difference between a district's contacts and the whole's that is left after a week."""
    clustering: Array
    dispersion: Array
    """A count of mean m has the variance m·(1 + clustering) + m²·dispersion."""


@dataclass(frozen=True, eq=False)
class DistrictFilter:
    """Arrays go by run and district. Its model changes in place."""

    setting: DistrictSetting
    tuning: Tuning
    travellers: list[tuple[Array, Travellers]]
    """Each with the runs that it serves."""
    model: DistrictModel
    whole: Array
    local: Array
    """The logarithm of contacts is the sum of these two."""

    def _meeting(self) -> Callable[[Array], Array]:
        contacts = np.exp(self.whole + self.local)
        travel = self.tuning.travel

        def meet(own: Array) -> Array:
            away = np.empty(own.shape)
            for runs, travellers in self.travellers:
                away[runs] = travellers.met(own[runs])
            return np.asarray(contacts * (own + travel * (away - own)))

        return meet

    def pass_week(self) -> Array:
        """Advances the model by a week, and gives the reports that it expects."""
        meet = self._meeting()
        people = self.setting.geography.people
        imports = dict(self.setting.scenario.parameters)["imports"] * people / people.sum()
        counts = np.zeros(self.local.shape)
        for _ in range(7):
            counts += self.model.advance(meet)
            if imports.any():
                self.model.seed(np.broadcast_to(imports, counts.shape))
        return np.maximum(self.setting.fraction * counts, 1e-30)

    def reproduction(self) -> Array:
        return np.asarray(np.exp(self.whole + self.local) * self.model.reproduction())

    def whole_reproduction(self) -> Array:
        """Gives the geometric mean over the infected."""
        infected = self.model.infected() + 1e-30
        logs = np.log(np.maximum(self.reproduction(), 1e-9))
        return np.asarray(np.exp((infected * logs).sum(axis=1) / infected.sum(axis=1))[:, None])

    def faded(self, whole: float = 1, local: Array | float = 1) -> "DistrictFilter":
        """Keeps those shares of the whole's growth, and of the districts' differences from it."""
        before = np.log(self.whole_reproduction())
        faded = replace(self, local=local * self.local)
        wanted = np.clip(whole * before, *np.log(_REPRODUCTION_LIMITS))
        return replace(faded, whole=self.whole + wanted - np.log(faded.whole_reproduction()))

    def corrected(self, expected: Array, reported: Array, week: int) -> tuple["DistrictFilter", Array]:
        """Corrects it by a week's reports. Also gives the level that each district's had, without their noise."""
        tuning = self.tuning
        is_known = np.isfinite(reported)
        reported = np.nan_to_num(reported)
        # Weights that level off, so that neither a large district nor a backlog outvotes the others.
        weights = is_known / (1 + tuning.clustering + tuning.dispersion * (reported + expected) / 2)

        def error(pooled: Callable[[Array], Array], expected: Array) -> Array:
            return np.asarray(
                np.log(
                    (pooled(weights * reported) + _PRIOR_REPORTS)
                    / (pooled(weights * expected) + _PRIOR_REPORTS)
                )
            )

        of_whole = error(lambda values: values.sum(axis=1, keepdims=True), expected)
        level = expected * np.exp(of_whole)
        of_neighbours = error(self.setting.geography.around, level)
        of_own = error(lambda values: values, level)
        level = level * np.exp(tuning.neighbours_level * of_neighbours)
        large = level / (level + _SMALL_COUNT)
        gain = is_known * (tuning.small_gain * (1 - large) + tuning.large_gain * large)
        level = level + gain * (reported - level)
        whole_trend = _WHOLE_TREND + (1 - _WHOLE_TREND) ** week
        # A week's count stands for its middle, so by its end the new trend has acted for half a week more.
        self.model.scale_infected(level / expected * np.exp(whole_trend * of_whole / 2))
        generations = self.setting.strain.generation_days / 7
        local = self.local + generations * (
            tuning.neighbours_trend * of_neighbours + tuning.own_trend * of_own
        )
        moved = replace(
            self, whole=self.whole + generations * whole_trend * of_whole, local=local.clip(-3, 3)
        )
        return moved.faded(local=tuning.kept), level

    def ahead(self, weeks: int) -> Array:
        """Gives the reports expected in the coming weeks, by week first. The filter stays as it is."""
        state = replace(self, model=self.model.copy()).faded(whole=DAMPING)
        expected = []
        for _ in range(weeks):
            expected.append(state.pass_week())
            state = state.faded(whole=DAMPING, local=self.tuning.kept)
        return np.array(expected)


class FilteredWeek(NamedTuple):
    expected: Array
    """From the weeks before it alone."""
    level: Array
    state: DistrictFilter
    """At the week's end. It holds until the next week is asked for."""


def _started(setting: DistrictSetting, tuning: Tuning) -> FilteredWeek:
    """Takes the first week as it was reported, from an outbreak that neither grows nor shrinks."""
    geography = setting.geography
    distances = tuning.travel_distance[:, 0]
    model = setting.model_for(np.tile(geography.people, (distances.size, 1)))
    travellers = [
        (
            np.flatnonzero(distances == each),
            geography.travellers(partial(model.travel_weights, travel_distance=each)),
        )
        for each in np.unique(distances).tolist()
    ]
    reproduction = np.maximum(model.reproduction(), 1e-9)
    state = DistrictFilter(
        setting,
        tuning,
        travellers,
        model,
        whole=-np.log(reproduction[:, :1]),
        local=np.zeros(reproduction.shape),
    )
    first = setting.usable[0]
    is_known = np.isfinite(first)
    level = np.where(is_known, first, geography.people * np.nansum(first) / geography.people[is_known].sum())
    model.seed(1e-9 * model.susceptible())
    for _ in range(WEEKS_TO_SETTLE):
        state.pass_week()
    expected = state.pass_week()
    model.scale_infected(level / expected)
    level = np.broadcast_to(level, expected.shape)
    return FilteredWeek(level, level, state)


def filtered_weeks(setting: DistrictSetting, tuning: Tuning) -> Iterator[FilteredWeek]:
    """Yields one for each week of the reports."""
    first = _started(setting, tuning)
    yield first
    state = first.state
    for week, reported in enumerate(setting.usable[1:], 1):
        expected = state.pass_week()
        state, level = state.corrected(expected, reported, week)
        yield FilteredWeek(expected, level, state)
