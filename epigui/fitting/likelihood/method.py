"""The likelihood as a method of fitting."""

from epigui.engine.scenario import Scenario
from epigui.experiments.experiment import Experiment, Session
from epigui.experiments.varying.ranges import REPORTING
from epigui.fitting.forecasting.backtest import BACKTESTS
from epigui.fitting.likelihood.estimation import STEPS, fit_by_likelihood
from epigui.fitting.likelihood.known_measures import known_measures
from epigui.fitting.likelihood.outcome import LikelihoodOutcome
from epigui.fitting.likelihood.setting import FitSetting, value_named
from epigui.fitting.method import DeterministicMethod, FitDesign


class Likelihood(DeterministicMethod):
    title = "Likelihood"

    def check(self, design: FitDesign, scenario: Scenario) -> None:
        setting = FitSetting(scenario, design.vary).holding_back(design.hold_back)
        setting.problem(setting.usual_start)

    def run_count(self, design: FitDesign) -> int:
        return STEPS + (BACKTESTS if design.backtest else 0)

    def conduct(self, design: FitDesign, session: Session) -> None:
        setting = FitSetting(session.scenario, design.vary).holding_back(design.hold_back)
        fit_by_likelihood(session, setting, design.backtest)

    def outcome(self, design: FitDesign, experiment: Experiment) -> LikelihoodOutcome | None:
        return LikelihoodOutcome(design, experiment) if "point" in experiment.arrays else None

    def suits(self, design: FitDesign, scenario: Scenario) -> bool:
        if not super().suits(design, scenario):
            return False
        own = [REPORTING, *(each.name for each in known_measures(scenario))]
        return all(span.name in own or value_named(scenario, span.name) for span in design.vary)

    def first_sound_revision(self, scenario: Scenario) -> int:
        place = dict(scenario.parameters)
        return 2 if place.get("imports") or place.get("already_ill") else 0
