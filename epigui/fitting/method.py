"""The settings of a fit, and what a method of fitting must offer."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
from pydantic import Field

from epigui.engine.preflight import bytes_needed
from epigui.engine.reported.cases import Cases
from epigui.engine.scenario import Scenario
from epigui.experiments.agreement import aligned
from epigui.experiments.experiment import Experiment, Session
from epigui.experiments.varying.ranges import REPORTING, Range
from epigui.experiments.varying.space import Varying
from epigui.fitting.forecasting.forecast import MAX_WEEKS_AHEAD
from epigui.fitting.outcome import FitOutcome

_USUAL_WEEKS = 2


class FitDesign(Varying, ABC):
    method: str
    simulations: int | None = Field(
        default=None,
        ge=240,
        le=1_000_000,
        title="Runs to search",
        description="More give tighter intervals. Left empty: 4,800 for ABC, and 1,200 for the network.",
    )
    hold_back: int = Field(
        default=0,
        ge=0,
        le=5000,
        title="Weeks held back",
        description="The last weeks of reports are left out of the fit, to test its forecast.",
    )
    ahead: int | None = Field(
        default=None,
        ge=1,
        le=MAX_WEEKS_AHEAD,
        title="Weeks ahead",
        description="Of the forecast. Left empty: 2.",
    )
    backtest: bool = Field(
        default=False,
        title="Backtest",
        description="Also make the forecast on earlier days, and compare it with what came.",
    )

    @property
    def weeks(self) -> int:
        """How many are forecast."""
        return self.ahead or min(self.hold_back, MAX_WEEKS_AHEAD) or _USUAL_WEEKS


def from_first_case(scenario: Scenario, cases: Cases) -> Scenario:
    """The scenario aligned with the reports, without their leading zeros."""
    return aligned(scenario, cases.between(cases.times[int(np.argmax(np.array(cases.values) > 0))], None))


class Method(ABC):
    """The defaults suit a method that runs the scenario, on its own days, over the design's ranges."""

    title: str
    hidden_settings: tuple[str, ...] = ()
    """Those that it does without, so that the window does not ask for them."""
    counts_runs = True
    """Whether its `run_count` means runs, and not just progress."""

    @abstractmethod
    def check(self, design: FitDesign, scenario: Scenario) -> None: ...

    @abstractmethod
    def run_count(self, design: FitDesign) -> int: ...

    @abstractmethod
    def conduct(self, design: FitDesign, session: Session) -> None: ...

    @abstractmethod
    def outcome(self, design: FitDesign, experiment: Experiment) -> FitOutcome | None: ...

    def suits(self, design: FitDesign, scenario: Scenario) -> bool:
        """Whether it can fit this model as the design asks."""
        return True

    def usual_ranges(self, scenario: Scenario) -> tuple[Range, ...]:
        """What it varies if it is not told."""
        return ()

    def with_known_fraction(self, ranges: Sequence[Range], fraction: float, asked: bool) -> Sequence[Range]:
        """The ranges once the reporting fraction is known. `asked` says whether the user gave them."""
        return [span for span in ranges if asked or span.name != REPORTING]

    def aligned(self, scenario: Scenario, cases: Cases) -> Scenario:
        """The scenario with its days set to suit newly given reports."""
        return from_first_case(scenario, cases)

    def within_days(self, series: list[Cases], days: int) -> list[Cases]:
        """The reports to keep for a fit of so many days. A run's own length leaves the others out."""
        return series

    def bytes_a_run(self, design: FitDesign, scenario: Scenario) -> int:
        space = design.space(scenario)
        return bytes_needed(space.at(space.high))

    def first_sound_revision(self, scenario: Scenario) -> int:
        """Fits made with the model's earlier revisions were wrong, and are not resumed."""
        return 0


class DeterministicMethod(Method, ABC):
    """Fits the deterministic model. It takes its ranges from the disease, and chooses its own day 0."""

    hidden_settings = ("vary", "simulations")
    counts_runs = False

    def suits(self, design: FitDesign, scenario: Scenario) -> bool:
        return scenario.model.disease is not None and design.simulations is None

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
