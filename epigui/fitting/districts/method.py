"""The fit by district as a method of fitting."""

from epigui.engine.scenario import Scenario
from epigui.experiments.experiment import Experiment, Session
from epigui.fitting.districts.estimation import STEPS, fit_by_district
from epigui.fitting.districts.outcome import DistrictOutcome
from epigui.fitting.districts.setting import DistrictSetting, is_their_sum
from epigui.fitting.forecasting.backtest import BACKTESTS
from epigui.fitting.method import DeterministicMethod, FitDesign


class ByDistrict(DeterministicMethod):
    title = "By district"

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
        return super().suits(design, scenario) and is_their_sum(scenario)
