"""The likelihood as a method of fitting. It takes its ranges from the disease, and chooses its own day 0."""

from collections.abc import Sequence

from epigui.engine.preflight import bytes_needed
from epigui.engine.reported.cases import Cases
from epigui.engine.scenario import Scenario
from epigui.experiments.experiment import Experiment, Session
from epigui.experiments.variables import REPORTING, Range
from epigui.fitting.forecasting.backtest import BACKTESTS
from epigui.fitting.likelihood.estimation import STEPS, fit_by_likelihood
from epigui.fitting.likelihood.known_measures import known_measures
from epigui.fitting.likelihood.outcome import LikelihoodOutcome
from epigui.fitting.likelihood.setting import FitSetting, value_named
from epigui.fitting.method import FitDesign, Method


class Likelihood(Method):
    title = "Likelihood"
    hidden_settings = ("vary", "simulations")
    counts_runs = False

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
        if scenario.model.disease is None or design.simulations is not None:
            return False
        own = [REPORTING, *(each.name for each in known_measures(scenario))]
        return all(span.name in own or value_named(scenario, span.name) for span in design.vary)

    def with_known_fraction(self, ranges: Sequence[Range], fraction: float, asked: bool) -> Sequence[Range]:
        others = [span for span in ranges if span.name != REPORTING]
        return [*others, Range(name=REPORTING, low=fraction, high=fraction)]

    def aligned(self, scenario: Scenario, cases: Cases) -> Scenario:
        return scenario

    def within_days(self, series: list[Cases], days: int) -> list[Cases]:
        first = series[0].times[0]
        if isinstance(first, int):
            return [each.known_on(first + days, None) for each in series]
        return [each.known_on(days, first) for each in series]

    def bytes_a_run(self, design: FitDesign, scenario: Scenario) -> int:
        return bytes_needed(scenario)

    def first_sound_revision(self, scenario: Scenario) -> int:
        place = dict(scenario.parameters)
        return 2 if place.get("imports") or place.get("already_ill") else 0
