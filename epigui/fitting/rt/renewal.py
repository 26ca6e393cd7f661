"""The renewal equation, fitted to one stretch of reports.

Each day's infections are Rt times the earlier ones, weighed by the generation time, as in Cori and others (2013).
Here the infections are not seen. They reach the reports after a delay, and are summed over each report's days.
The log of Rt is a random walk, whose step the reports decide. Intervals come from the curvature at the best point.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from epigui.arrays import Array
from epigui.fitting.deviance import deviance_residuals, student_residuals
from epigui.fitting.rt.timing import Timing, mean_days

USUAL_STEP = 0.1
"""The standard deviation of a week's change in the log of Rt, before any report is seen."""
_SMALLEST_STEP = 0.02
_LARGEST_STEP = 0.6
_WIDEST_SWING = 3
"""Of the log of Rt. An outbreak that burns out in two weeks needs larger steps than any long series."""
_DISPERSIONS = np.geomspace(1, 1000, 7)
_LEVEL_DEVIATION = 1.5
"""Of the log of Rt, whose prior counts once a month. It keeps Rt finite where there are no cases."""
_PAST_DEVIATION = 1.5
"""Of the log of the infections before the first report, around steady growth."""
_STRAY_CASES = 0.01
"""A day, so that an outbreak that has died out can start again."""
_TAILS = 10


class Observed(NamedTuple):
    """Reports, in order. Days count from the stretch's first."""

    first: Array
    last: Array
    values: Array
    shares: Array
    """What each holds of its days' cases, for the day-of-week effect and for cases still to come."""
    errors: Array
    """The standard errors of the shares' logarithms. They all err the same way."""


class Stretch(NamedTuple):
    """By day: logarithms, and their standard errors."""

    rt: Array
    rt_error: Array
    cases: Array
    """Those that the reports will hold in the end."""
    cases_error: Array
    dispersion: float


def _interpolating(days: Array, knots: Array) -> Array:
    """Gives the matrix of linear interpolation, by day and knot."""
    return np.column_stack([np.interp(days, knots, each) for each in np.eye(knots.size)])


def _lagged(weights: Array, days: Array, earlier: Array) -> Array:
    """By day and earlier day: the weight of the lag between them."""
    lags = days[:, None] - earlier
    return np.append(weights, 0)[np.where((lags >= 0) & (lags < weights.size), lags, -1)]


@dataclass(frozen=True, eq=False)
class Renewal:
    """A point holds the log of Rt at each knot, then the infections before the first day, then the shares' error."""

    observed: Observed
    timing: Timing
    days: int
    gap: int
    """Days between knots."""

    @cached_property
    def _knots(self) -> Array:
        return np.arange(self.days - 1, -self.gap, -self.gap)[::-1]

    @cached_property
    def _weekly_steps(self) -> Array:
        return np.geomspace(_SMALLEST_STEP, max(_LARGEST_STEP, _WIDEST_SWING * (7 / self.days) ** 0.5), 10)

    @cached_property
    def _all_days(self) -> Array:
        return np.arange(-max(self.timing.generation.size, self.timing.delay.size), self.days)

    @cached_property
    def _rt_basis(self) -> Array:
        return _interpolating(np.arange(self.days), self._knots)

    @cached_property
    def _past_basis(self) -> Array:
        """The past is free to have been anything, such as one common exposure, so that it need not bend Rt."""
        reach = mean_days(self.timing.generation) + mean_days(self.timing.delay)
        knots = np.arange(-1, -reach - self.gap - 1, -self.gap)[::-1]
        return _interpolating(self._all_days[: -self.days], knots)

    @cached_property
    def _generation_matrix(self) -> Array:
        return _lagged(self.timing.generation, np.arange(self.days), self._all_days)

    @cached_property
    def _delay_matrix(self) -> Array:
        return _lagged(self.timing.delay, np.arange(self.days), self._all_days)

    @cached_property
    def _report_matrix(self) -> Array:
        """By report and day of infection."""
        totals = np.pad(self._delay_matrix.cumsum(axis=0), ((1, 0), (0, 0)))
        observed = self.observed
        return np.asarray((totals[observed.last + 1] - totals[observed.first]) * observed.shares[:, None])

    @cached_property
    def _smoothed(self) -> Array:
        """A first idea of the infections on all days: the reports, smoothed and moved back by the delay."""
        observed = self.observed
        middles = (observed.first + observed.last) / 2 - mean_days(self.timing.delay)
        exposure = (observed.last - observed.first + 1) * observed.shares
        distances = np.abs(self._all_days[:, None] - middles) / self.gap
        weights = np.exp(distances.min(axis=1, keepdims=True) - distances)
        logs = np.log((observed.values + 0.2) / exposure)
        weights *= observed.shares
        smooth = weights @ logs / weights.sum(axis=1)
        # Before the reports, their first growth is followed backwards.
        start = int(self._all_days.searchsorted(middles[0] + self.gap))
        start = min(start, smooth.size - 2)
        stop = min(start + 4 * self.gap, smooth.size - 1)
        growth = (smooth[stop] - smooth[start]) / (stop - start)
        smooth[:start] = smooth[start] + (growth * np.arange(-start, 0)).clip(max=_PAST_DEVIATION)
        return np.asarray(np.exp(smooth))

    def _guess(self) -> Array:
        daily = np.log(self._smoothed[-self.days :] / (self._generation_matrix @ self._smoothed))
        at_knots = daily @ self._rt_basis / self._rt_basis.sum(axis=0).clip(1e-9)
        return np.concatenate([at_knots, np.zeros(self._past_basis.shape[1] + 1)])

    def _infections(self, point: Array, with_gradient: bool) -> tuple[Array, Array]:
        """Gives them on all days, and their derivatives by entry of the point."""
        from scipy.linalg import solve_triangular  # Slow to import.

        count = self._knots.size
        past = self._smoothed[: -self.days] * np.exp(self._past_basis @ point[count:-1])
        caused = np.exp(self._rt_basis @ point[:count])[:, None] * self._generation_matrix
        from_past = caused[:, : past.size]
        system = np.eye(self.days) - caused[:, past.size :]
        outside = self.timing.imports + _STRAY_CASES
        later = solve_triangular(system, from_past @ past + outside, lower=True, check_finite=False)
        gradient = np.zeros((self._all_days.size, point.size))
        if with_gradient:
            gradient[: past.size, count:-1] = past[:, None] * self._past_basis
            direct = from_past @ gradient[: past.size]
            direct[:, :count] = (later - outside)[:, None] * self._rt_basis
            gradient[past.size :] = solve_triangular(system, direct, lower=True, check_finite=False)
        return np.append(past, later), gradient

    def _means(self, point: Array, with_gradient: bool = True) -> tuple[Array, Array]:
        """Gives those of the reports, and the derivatives of their logarithms."""
        infections, gradient = self._infections(point, with_gradient)
        means = self._report_matrix @ infections + 1e-9
        if with_gradient:
            gradient = self._report_matrix @ gradient / means[:, None]
            gradient[:, -1] = self.observed.errors
        return means * np.exp(point[-1] * self.observed.errors), gradient

    def _step_deviations(self, weekly_step: float) -> Array:
        """Gives those of the random walk from each knot to the next.

        However steady Rt has been, it may have changed in the days that no report shows yet. And in the first
        generation a change of Rt cannot be told from the unknown past, so there its prior is tighter.
        """
        ends = self._knots[1:]
        weekly_steps = np.where(
            ends <= mean_days(self.timing.generation) + self.gap,
            min(weekly_step, 2 * USUAL_STEP),
            weekly_step,
        )
        unseen = ends > self.observed.last[-1] - mean_days(self.timing.delay) - self.gap
        return np.asarray(
            np.where(unseen, max(weekly_step, USUAL_STEP), weekly_steps) * (self.gap / 7) ** 0.5
        )

    def _precision(self, weekly_step: float) -> Array:
        """Gives that of the prior."""
        count = self._knots.size
        steps = np.diff(np.eye(count), axis=0) / self._step_deviations(weekly_step)[:, None]
        level = self.gap / max(30, self.days) / _LEVEL_DEVIATION**2
        precision = np.diag([*[level] * count, *[_PAST_DEVIATION**-2] * self._past_basis.shape[1], 1.0])
        precision[:count, :count] += steps.T @ steps
        return precision

    def _misfits(self, means: Array, dispersion: float) -> Array:
        return deviance_residuals(self.observed.values, means, dispersion)

    def _linearised(self, means: Array, dispersion: float) -> tuple[Array, Array]:
        """Gives each report's weight, which is less for an outlier, and its residual on the scale of logarithms."""
        robust = (_TAILS + 1) / (_TAILS + self._misfits(means, dispersion) ** 2)
        return robust * means / (1 + means / dispersion), self.observed.values / means - 1

    def _optimised(self, point: Array, precision: Array, dispersion: float, is_rough: bool = False) -> Array:
        """Takes Gauss and Newton's steps. `is_rough` compares logarithms, which finds the way from afar."""
        values = self.observed.values
        rough_weights = 1 / (1 / (values + 0.5) + 1 / dispersion)

        def cost_at(point: Array, means: Array) -> float:
            if is_rough:
                misfits = np.log((values + 0.2) / means) * rough_weights**0.5
            else:
                misfits = student_residuals(self._misfits(means, dispersion), _TAILS)
            return float(misfits @ misfits + point @ precision @ point)

        for _ in range(30):
            means, gradient = self._means(point)
            if is_rough:
                weights = rough_weights
                residuals = np.log((values + 0.2) / means)
            else:
                weights, residuals = self._linearised(means, dispersion)
            weighted = gradient.T * weights
            step = np.linalg.solve(weighted @ gradient + precision, weighted @ residuals - precision @ point)
            cost = cost_at(point, means)
            for size in 0.5 ** np.arange(12):
                trial = point + size * step
                with np.errstate(all="ignore"):  # Too long a step overflows, and is then no gain.
                    gain = cost - cost_at(trial, self._means(trial, with_gradient=False)[0])
                if gain > 0:
                    point = trial
                    break
            if not gain > 0.05:
                break
        return point

    def _step_and_dispersion(self, point: Array) -> tuple[float, float]:
        """Averages them over a grid, weighted by each pair's marginal likelihood (Laplace's approximation)."""
        means, gradient = self._means(point)
        values = self.observed.values
        precisions = np.array([self._precision(weekly_step) for weekly_step in self._weekly_steps])
        prior = (np.linalg.slogdet(precisions)[1] - precisions @ point @ point) / 2
        prior -= student_residuals(np.log(self._weekly_steps / USUAL_STEP), 4) ** 2 / 2
        scores = []
        for dispersion in _DISPERSIONS:
            weights, residuals = self._linearised(means, dispersion)
            weighted = gradient.T * weights
            curvatures = weighted @ gradient + precisions
            gradients = weighted @ residuals - precisions @ point
            gain = (gradients * np.linalg.solve(curvatures, gradients[..., None])[..., 0]).sum(axis=1)
            misfit = (student_residuals(self._misfits(means, dispersion), _TAILS) ** 2).sum()
            spread = np.log1p(values / dispersion).sum()
            scores.append(prior + (gain - misfit - spread - np.linalg.slogdet(curvatures)[1]) / 2)
        chances = np.exp(np.array(scores) - np.max(scores))
        chances /= chances.sum()
        weekly_step = float(chances.sum(axis=0) @ self._weekly_steps**2) ** 0.5
        return weekly_step, 1 / float(chances.sum(axis=1) @ (1 / _DISPERSIONS))

    def fitted(self) -> Stretch:
        weekly_step = 2 * USUAL_STEP
        dispersion = 25.0
        point = self._optimised(self._guess(), self._precision(weekly_step), dispersion, is_rough=True)
        point = self._optimised(point, self._precision(weekly_step), dispersion)
        for _ in range(2):
            weekly_step, dispersion = self._step_and_dispersion(point)
            point = self._optimised(point, self._precision(weekly_step), dispersion)
        means, gradient = self._means(point)
        weights = self._linearised(means, dispersion)[0]
        covariance = np.linalg.inv((gradient.T * weights) @ gradient + self._precision(weekly_step))
        infections, gradient = self._infections(point, with_gradient=True)
        cases = self._delay_matrix @ infections
        of_cases = self._delay_matrix @ gradient / cases[:, None]
        rt_error = np.sqrt(covariance.diagonal()[: self._knots.size])
        return Stretch(
            rt=self._rt_basis @ point[: self._knots.size],
            rt_error=self._rt_basis @ rt_error,
            cases=np.log(cases),
            cases_error=np.sqrt((of_cases @ covariance * of_cases).sum(axis=1)),
            dispersion=dispersion,
        )
