"""Fitting by simulation: a search among runs, and then the fresh runs that check it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from epigui.engine.scenario import Scenario
from epigui.errors import InputError
from epigui.experiments.agreement import countable_columns
from epigui.experiments.experiment import Experiment, Session, check_size
from epigui.experiments.runs import result_of, simulate
from epigui.experiments.varying.ranges import REPORTING, Range
from epigui.experiments.varying.variables import variables_of
from epigui.fitting.method import FitDesign, Method
from epigui.fitting.simulation_outcome import FORECAST_RULE, FRESH_RUNS, SimulationOutcome
from epigui.fitting.target import Target, numbered, reports_of_run
from epigui.fitting.verdict import too_many_cases

_MAX_PARAMETERS = 3


def _check_people(target: Target) -> None:
    """Refuses more cases than people, unless people fall ill again and again."""
    reports = target.reports
    space = target.space
    total = float(target.values.max() if reports.cumulative else target.values.sum())
    tried = (space.scenario, space.at(space.low), space.at(space.high))
    people = max(each.people for each in tried)
    if total > people and all(reports.totals(result_of(simulate(each))).max() <= people for each in tried):
        raise too_many_cases(total, people, space.scenario.model.disease is not None)


@dataclass
class SimulationMethod(Method):
    title: str
    search: Callable[[Session, Target, int], None]
    """Given a number of simulations, it leaves "posterior" and "estimate" in the experiment's arrays."""
    search_runs: Callable[[int], int]
    usual_simulations: int
    keeps_runs: bool
    """Whether the search keeps what each run reports, and not just its distance."""

    def _simulations(self, design: FitDesign) -> int:
        return design.simulations or self.usual_simulations

    def usual_ranges(self, scenario: Scenario) -> tuple[Range, ...]:
        known = variables_of(scenario, fitting=True)
        names = [*(scenario.model.usual_ranges or scenario.model.parameters.model_fields)][:_MAX_PARAMETERS]
        if not any(getattr(each, "initial", False) for each in scenario.events) or scenario.model.disease:
            names.append("seeds")
        if countable_columns(scenario):
            names.append(REPORTING)
        return tuple(
            known[name].usual_range(scenario) for name in names if name in known and not known[name].idle
        )

    def check(self, design: FitDesign, scenario: Scenario) -> None:
        if scenario.more_cases:
            raise InputError(
                "Only the likelihood fits several series at once. Choose that method, or keep one series."
            )
        target = Target.of(design.space(scenario), design.hold_back)
        target.space.check()
        # A preset's series has a credit. Its paper fitted it on this grid, even where that is too small.
        if not target.reports.cases.credit:
            _check_people(target)
        reports = target.reports.values.size
        searched = self._simulations(design) * (reports if self.keeps_runs else len(design.vary) + 3)
        check_size(searched + 400 * reports, "Ask for fewer runs, or fit fewer reports.")

    def run_count(self, design: FitDesign) -> int:
        return self.search_runs(self._simulations(design)) + 2 * FRESH_RUNS

    def conduct(self, design: FitDesign, session: Session) -> None:
        target = Target.of(design.space(session.scenario), design.hold_back)
        self.search(session, target, self._simulations(design))
        estimate, posterior = (session.experiment.arrays[name] for name in ("estimate", "posterior"))
        session.fill("fresh", reports_of_run, target, numbered(np.tile(estimate, (FRESH_RUNS, 1)), 0))
        chances = posterior[:, -1] / posterior[:, -1].sum()
        drawn = session.keep(
            "drawn", lambda: np.random.default_rng(0).choice(posterior[:, :-1], FRESH_RUNS, p=chances)
        )
        session.fill("predicted", reports_of_run, target, numbered(drawn, FRESH_RUNS))
        session.note({FORECAST_RULE: np.array([2.0])})

    def outcome(self, design: FitDesign, experiment: Experiment) -> SimulationOutcome | None:
        begun = any(name.startswith("posterior") for name in experiment.arrays)
        return SimulationOutcome(design, experiment) if begun else None
