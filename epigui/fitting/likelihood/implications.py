"""What a fit implies beyond its curve: the share infected, the share reported and the deaths."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from epigui.arrays import Array, significant
from epigui.disease.definition import Disease
from epigui.engine.deterministic import Counted
from epigui.experiments.statistics import Interval
from epigui.fitting.likelihood.estimates import around
from epigui.fitting.likelihood.modes import is_hardly_reported
from epigui.fitting.likelihood.posterior import Posterior
from epigui.fitting.likelihood.problem import FitProblem, can_recur
from epigui.fitting.likelihood.solution import Solution

_CURE = (
    "To settle it, add the measures taken, fit deaths too, "
    "or give the fit the share reported (--reporting-fraction)."
)


def _dead_states(disease: Disease) -> tuple[int, ...]:
    return tuple(index for index, state in enumerate(disease.states) if state.role == "dead")


def _logs(problem: FitProblem, points: Array) -> Array:
    """Gives by point the logs of infections times the share reported, and of deaths for each infection."""
    counted = (Counted(), Counted(_dead_states(problem.disease), prevalence=True), problem.counted[0])
    curves = problem.true_curves(counted, points)[:, : problem.reported_days + 1]
    infections = curves[0].sum(axis=0) + problem.value_at(points, problem.blocks.first_cases)
    fatal = (curves[1, -1] - curves[1, 0]) / infections
    if problem.correction is not None:
        corrected = problem.correction[0, : problem.reported_days + 1] @ curves[2]
        infections = infections * (corrected + 1e-9) / (curves[2].sum(axis=0) + 1e-9)
    seen = infections * problem.value_at(points, problem.blocks.reporting[0])
    return np.asarray(np.log(np.column_stack([seen, fatal]).clip(1e-12)))


def _totals(problem: FitProblem, logs: Array, points: Array) -> tuple[Array, Array]:
    """Gives infections and deaths."""
    infections = np.exp(logs[:, 0]) / problem.value_at(points, problem.blocks.reporting[0])
    if not can_recur(problem.disease):
        infections = np.minimum(infections, problem.model.susceptible)
    return infections, infections * np.exp(logs[:, 1].clip(max=0))


def _totals_at(solution: Solution) -> tuple[float, float]:
    points = solution.point[None]
    infections, deaths = _totals(solution.problem, _logs(solution.problem, points), points)
    return float(infections[0]), float(deaths[0])


def _two_digits(value: float) -> str:
    if value < 100:
        return np.format_float_positional(value, precision=2, fractional=False, trim="-")
    return f"{significant(value, 2):,.0f}"


def _per_cent(shares: Interval) -> str:
    estimate, low, high = (_two_digits(100 * each) for each in shares)
    return f"{estimate} %" if low == high else f"{estimate} % ({low} to {high} %)"


def _whole(counts: Interval) -> Interval:
    return Interval(*(float(round(each)) for each in counts))


@dataclass(frozen=True, eq=False)
class Implications:
    """They run from the first cases to the last report."""

    posterior: Posterior
    reported: Interval
    """The share of what the first series counts."""

    @property
    def _best(self) -> Solution:
        return self.posterior.profiles[0].solution

    @cached_property
    def _counts(self) -> list[Interval]:
        drawn = _totals(self._best.problem, self.posterior.of(_logs), self.posterior.unknowns)
        return [_whole(around(*each)) for each in zip(_totals_at(self._best), drawn, strict=True)]

    @property
    def infections(self) -> Interval:
        return self._counts[0]

    @property
    def share_infected(self) -> Interval:
        """It may pass 1 where people can be infected again."""
        return Interval(*(significant(each / self._best.problem.people, 4) for each in self.infections))

    @property
    def deaths(self) -> Interval | None:
        return self._counts[1] if _dead_states(self._best.problem.disease) else None

    @property
    def summary(self) -> dict[str, Any]:
        figures = {
            "infections": self.infections,
            "share_infected": self.share_infected,
            "share_reported": self.reported,
            "deaths": self.deaths,
        }
        return {name: each._asdict() for name, each in figures.items() if each}

    @property
    def _counted(self) -> str:
        problem = self._best.problem
        roles = {problem.disease.states[each].role for each in problem.counted[0].states}
        if not roles:
            return "infections"
        return "deaths" if roles == {"dead"} else "hospital cases" if roles == {"hospital"} else "cases"

    def _infected_text(self, shares: Interval) -> str:
        if can_recur(self._best.problem.disease):
            return f"{_per_cent(shares).replace(' %', '')} infections for each 100 people"
        return f"{_per_cent(shares)} of the people infected"

    def _mode_text(self, solution: Solution) -> str:
        problem = solution.problem
        infections, deaths = _totals_at(solution)
        infected = infections / problem.people
        parts = [
            self._infected_text(Interval(infected, infected, infected)),
            f"{_two_digits(100 * solution.share_reported)} % of {self._counted} reported",
        ]
        if round(deaths) > 1:
            parts.append(f"{_two_digits(round(deaths))} deaths")
        return ", ".join(parts)

    @property
    def remarks(self) -> list[str]:
        parts = [
            self._infected_text(self.share_infected),
            f"{_per_cent(self.reported)} of {self._counted} reported",
        ]
        if self.deaths:
            parts.append(self.deaths.text("death" if self.deaths.estimate == 1 else "deaths"))
        return [f"By the last report, this implies {', '.join(parts[:-1])} and {parts[-1]}."]

    @property
    def warnings(self) -> list[str]:
        """Says where two modes fit, and where one is hard to believe."""
        solutions = sorted((each.solution for each in self.posterior.profiles), key=_totals_at)
        sample = "implausible, unless the reports are only a small sample"
        if len(solutions) > 1:
            contained, burnt_out = map(self._mode_text, solutions)
            caveat = f" The second is {sample}." if self._is_implausible(solutions[1]) else ""
            return [
                f"Two explanations fit the reports, and the intervals hold both: a contained outbreak ({contained}), "
                f"and one that ran out of susceptible people ({burnt_out}).{caveat} {_CURE}"
            ]
        if self._is_implausible(self._best):
            return [f"What the fit implies ({self._mode_text(self._best)}) is {sample}. {_CURE}"]
        return []

    def _is_implausible(self, solution: Solution) -> bool:
        """Tells whether hardly any case is reported, or more die than are reported ill, unless the user says so."""
        problem = solution.problem
        reports = problem.series[0]
        if problem.unknowns[problem.blocks.reporting[0]].plausible is not None:
            return False
        counts_cases = self._counted in ("cases", "infections") and not reports.prevalence
        too_many_die = _totals_at(solution)[1] > reports.values.sum() + (reports.before or 0)
        return is_hardly_reported(solution) or (counts_cases and too_many_die and len(problem.series) == 1)
