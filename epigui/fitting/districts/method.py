"""The fit by district as a method of fitting."""

from collections.abc import Sequence

from epigui.engine.preflight import bytes_needed
from epigui.engine.reported.cases import Cases
from epigui.engine.scenario import Scenario
from epigui.experiments.experiment import Experiment, Session
from epigui.experiments.variables import REPORTING, Range
from epigui.fitting.districts.estimation import STEPS, fit_by_district
from epigui.fitting.districts.outcome import DistrictOutcome
from epigui.fitting.districts.setting import DistrictSetting, is_their_sum
from epigui.fitting.forecasting.backtest import BACKTESTS
from epigui.fitting.likelihood.method import Likelihood
from epigui.fitting.method import FitDesign, Method


class ByDistrict(Method):
    title = "By district"
    hidden_settings = ("vary", "simulations")
    counts_runs = False

    def check(self, design: FitDesign, scenario: Scenario) -> None:
        DistrictSetting(scenario, design.vary, design.hold_back).check()

    def run_count(self, design: FitDesign) -> int:
        return STEPS * (1 + BACKTESTS * design.backtest)

    def conduct(self, design: FitDesign, session: Session) -> None:
        fit_by_district(
            session, DistrictSetting(session.scenario, design.vary, design.hold_back), design.backtest
        )

    def outcome(self, design: FitDesign, experiment: Experiment) -> DistrictOutcome | None:
        return DistrictOutcome(design, experiment) if "quantiles" in experiment.arrays else None

    def suits(self, design: FitDesign, scenario: Scenario) -> bool:
        return scenario.model.disease is not None and design.simulations is None and is_their_sum(scenario)

    def with_known_fraction(self, ranges: Sequence[Range], fraction: float, asked: bool) -> Sequence[Range]:
        others = [span for span in ranges if span.name != REPORTING]
        return [*others, Range(name=REPORTING, low=fraction, high=fraction)]

    def aligned(self, scenario: Scenario, cases: Cases) -> Scenario:
        return scenario

    def within_days(self, series: list[Cases], days: int) -> list[Cases]:
        return Likelihood().within_days(series, days)

    def bytes_a_run(self, design: FitDesign, scenario: Scenario) -> int:
        return bytes_needed(scenario)
