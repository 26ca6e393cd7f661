"""The table of methods, and the fit that hands its work to one of them."""

from typing import Literal

from pydantic import Field

from epigui.engine.project import Project
from epigui.engine.scenario import Scenario
from epigui.experiments.experiment import Experiment, Session
from epigui.fitting.abc_smc import abc_run_count, fit_by_abc
from epigui.fitting.districts.method import ByDistrict
from epigui.fitting.likelihood.method import Likelihood
from epigui.fitting.method import FitDesign, Method
from epigui.fitting.network import fit_by_network, network_run_count
from epigui.fitting.outcome import FitOutcome
from epigui.fitting.simulation import SimulationMethod

BY_DISTRICT = "districts"
METHODS: dict[str, Method] = {
    BY_DISTRICT: ByDistrict(),
    "likelihood": Likelihood(),
    "abc": SimulationMethod("ABC", fit_by_abc, abc_run_count, usual_simulations=4800, keeps_runs=False),
    "network": SimulationMethod(
        "Network", fit_by_network, network_run_count, usual_simulations=1200, keeps_runs=True
    ),
}
"""A fit that names no method gets the first that suits it."""


class Fit(FitDesign):
    title = "Fit"
    fitting = True

    kind: Literal["fit"] = "fit"
    method: Literal[tuple(METHODS)] = Field(  # type: ignore[valid-type]
        default="abc",
        title="Method",
        description="likelihood, districts, abc (ABC-SMC), or the SEIQR-V paper's network. Left empty: districts "
        "for counts by district, likelihood for a disease, and else abc.",
    )

    @property
    def fitter(self) -> Method:
        return METHODS[self.method]

    def suitable_methods(self, scenario: Scenario) -> list[str]:
        return [name for name, method in METHODS.items() if method.suits(self, scenario)]

    def completed(self, scenario: Scenario) -> "Fit":
        """With the usual method and ranges, where it has been given none."""
        method = self.method if "method" in self.model_fields_set else self.suitable_methods(scenario)[0]
        return self.but(method=method, vary=self.vary or METHODS[method].usual_ranges(scenario))

    def alike_revisions(self, scenario: Scenario) -> range:
        alike = super().alike_revisions(scenario)
        return range(max(alike.start, self.fitter.first_sound_revision(scenario)), alike.stop)

    def bytes_a_run(self, scenario: Scenario) -> int:
        return self.fitter.bytes_a_run(self, scenario)

    def check(self, project: Project) -> None:
        self.fitter.check(self, project.scenario)

    def run_count(self) -> int:
        return self.fitter.run_count(self)

    def conduct(self, session: Session) -> None:
        self.fitter.conduct(self, session)

    def outcome(self, experiment: Experiment) -> FitOutcome | None:
        return self.fitter.outcome(self, experiment)
