"""When an infection causes others, and when it shows in the reports."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from epigui.arrays import Array
from epigui.disease import course
from epigui.disease.definition import NAMESPACE
from epigui.disease.tables import state_of_stages, tables_of
from epigui.engine.scenario import Scenario
from epigui.errors import InputError
from epigui.experiments.agreement import counted_states
from epigui.experiments.statistics import Interval
from epigui.fitting.rounding import DEVIATIONS_IN_90

_LONGEST = 365
_NEGLIGIBLE = 1e-3


def _trimmed(weights: Array) -> Array:
    """Cuts off their far tail, and scales them to add up to 1."""
    kept = weights[: int(weights.cumsum().searchsorted((1 - _NEGLIGIBLE) * weights.sum())) + 1][:_LONGEST]
    return np.asarray(kept / kept.sum())


def mean_days(weights: Array) -> float:
    return float(np.arange(weights.size) @ weights)


@dataclass(frozen=True, eq=False)
class Timing:
    generation: Array
    """The share of a case's infections that it causes 0, 1, 2, ... days after its own."""
    delay: Array
    """The share of its part in the reports that falls 0, 1, 2, ... days after its infection."""
    generation_error: float = 0
    """The standard error of the log of the mean generation time."""
    imports: float = 0
    """Infections a day from outside, on the scale of the reports."""

    def errors_at(self, log_rt: Array) -> Array:
        """How far the uncertain generation time moves the log of Rt, at the same growth (Euler and Lotka)."""
        growths = np.linspace(-1, 2, 301)
        lags = np.arange(self.generation.size)
        discounted = self.generation * np.exp(-growths[:, None] * lags)
        totals = discounted.sum(axis=1)
        gradients = growths * (discounted @ lags) / totals
        # In a fall, the far tail of the generation time would count as if the fall had gone on for ever.
        gradients = np.minimum(np.abs(np.interp(log_rt, -np.log(totals), gradients)), np.abs(log_rt))
        return np.asarray(gradients * self.generation_error)


def _generation(scenario: Scenario) -> Array | None:
    profile = scenario.model.infectiousness(scenario.parameters)
    return _trimmed(np.append(0, profile)) if profile is not None and profile.sum() > 0 else None


def _counted_after_infection(scenario: Scenario) -> Array:
    """By day: the chance of entering the states that the reports count or, for a prevalence, of being in them."""
    disease = scenario.disease
    cases = scenario.cases
    assert cases is not None
    prevalence = cases.kind == "prevalence"
    counts = "ill" if prevalence and cases.counts.startswith("cumulative_") else cases.counts
    names = counted_states(scenario, counts.removeprefix("new_"))
    if disease is None or not names:
        return np.ones(1)
    tables = tables_of(disease, scenario.parameters.disease_numbers())
    states = state_of_stages(tables)
    counted = np.isin(states, [index for index, name in enumerate(disease.state_names) if name in names])
    moves = course.daily_moves(tables)
    entering = (moves * (states[:, None] != states)) @ counted
    people = np.zeros(states.size)
    people[tables.first_stage[:-1]] = tables.entering[0]
    chances = [float(people @ counted)]
    for _ in range(_LONGEST):
        entered = people @ entering
        people = people @ moves
        chances.append(float(people @ counted if prevalence else entered))
    return np.array(chances) if any(chances) else np.ones(1)


def _generation_error(scenario: Scenario, estimates: Mapping[str, Interval]) -> float:
    """Takes it from the intervals of the estimates that the generation time depends on, as if independent."""
    variance = 0.0
    for name in dict(scenario.parameters):
        # A value of the disease is reported under its longer name where the fit has one of the same.
        if interval := estimates.get(NAMESPACE + name) or estimates.get(name):
            with suppress(InputError):  # An interval's end may be a value that the model refuses.
                low, high = (_generation(scenario.with_parameters(**{name: end})) for end in interval[1:])
                if low is not None and high is not None:
                    variance += (math.log(mean_days(high) / mean_days(low)) / DEVIATIONS_IN_90) ** 2
    return math.sqrt(variance)


def timing_of(fitted: Scenario, estimates: Mapping[str, Interval]) -> Timing | None:
    """None for a model that counts no infections."""
    generation = _generation(fitted)
    if generation is None or fitted.cases is None:
        return None
    counted = _counted_after_infection(fitted)
    return Timing(
        generation=generation,
        delay=_trimmed(counted),
        generation_error=_generation_error(fitted, estimates),
        imports=dict(fitted.parameters).get("imports", 0) * fitted.cases.reporting_fraction * counted.sum(),
    )
