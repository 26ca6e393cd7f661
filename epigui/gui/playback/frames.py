"""What the window asks of the worker, and what it gets back. All of it is immutable."""

from dataclasses import dataclass, field, replace
from typing import Literal

from epigui.engine.events import Painting
from epigui.engine.events.intervention import Intervention
from epigui.engine.project import Branch, Project
from epigui.engine.result import Result
from epigui.engine.scenario import Probe, Scenario
from epigui.engine.simulation import Simulation, layers_of
from epigui.experiments.snapshots import Snapshot, difference, take_snapshot
from epigui.experiments.what_ifs.sampling import Uncertainty, scenario_of_run
from epigui.gui.playback.reports_view import ReportsView, Showing

Comparison = Literal["single", "side-by-side", "difference"]
Arrivals = list[tuple[Probe, int | None]]


@dataclass(frozen=True)
class View:
    layer: str = "state"
    reduction: int = 1
    comparison: Comparison = "single"
    reference: str = ""
    """The branch to compare with; if there is no such other branch, the first that there is."""
    selected: Painting | Intervention | None = None
    charts_districts: bool = False
    reports: ReportsView = field(default_factory=ReportsView)
    outlined: str = ""
    """The district whose reports are charted."""

    def reference_index(self, project: Project) -> int | None:
        others = [index for index in range(len(project.branches)) if index != project.active]
        named = (index for index in others if project.names[index] == self.reference)
        return next(named, others[0] if others else None)

    def compared_index(self, project: Project) -> int | None:
        """Return the other branch that the map shows, if it shows one."""
        return None if self.comparison == "single" else self.reference_index(project)


@dataclass(frozen=True)
class PlayedRun:
    """Which of a project's many runs the map plays. Run 0 is that of the project's own seed and values."""

    number: int = 0
    uncertainty: Uncertainty = "all"
    _drawn: dict[int, tuple[Scenario, Scenario]] = field(default_factory=dict, compare=False, repr=False)
    """By a scenario's id: that scenario, which keeps the id in use, and the one with this run's draws."""

    def of(self, project: Project) -> Project:
        """Gives the project with this run's seed and draws. An unchanged branch gets the very same scenario."""
        if self.number == 0:
            return project
        drawn = {}
        for branch in project.branches:
            own = branch.scenario
            drawn[id(own)] = self._drawn.get(id(own)) or (
                own,
                scenario_of_run(own, self.number, self.uncertainty),
            )
        # Replaced whole, because the window's thread and the worker's both call this.
        object.__setattr__(self, "_drawn", drawn)
        branches = (Branch(each.name, drawn[id(each.scenario)][1]) for each in project.branches)
        return replace(project, branches=tuple(branches))


@dataclass(frozen=True)
class Request:
    serial: int
    project: Project
    day: int
    view: View
    horizon: int
    """Every branch's curves are wanted up to this day, once the frame is done."""
    playing_from: int | None = None
    """If given, any later day will do when `day` takes too long."""
    run: PlayedRun = field(default_factory=PlayedRun)

    @property
    def played(self) -> Project:
        """The project whose single runs are those on the map."""
        return self.run.of(self.project)

    @property
    def layer(self) -> str:
        """The view's, or else the first that the model has."""
        layers = layers_of(self.project.scenario)
        return self.view.layer if self.view.layer in layers else next(iter(layers))

    @property
    def reference_name(self) -> str:
        return self.project.names[self.view.reference_index(self.project) or 0]

    @property
    def showing(self) -> Showing:
        return self.view.reports.showing_for(self.project.scenario)

    @property
    def skips_run(self) -> bool:
        """The reports alone need no more of the run than day 0, unless it has later zones to draw."""
        return self.showing == "reports" and not any(self.project.scenario.event_days)

    def charted_until(self, day_shown: int) -> int:
        return 0 if self.skips_run else min(max(self.horizon, day_shown), self.project.scenario.days)

    def alone(self, snapshot: Snapshot) -> Snapshot:
        """What a movie or a contact sheet shows for a day of the run."""
        if self.showing != "reports":
            return snapshot
        return replace(self.view.reports, earlier_day=None).instead_of(snapshot)

    def name_of(self, beside: Snapshot) -> str:
        return f"{beside.layer.title}, {beside.period}" if self.showing == "both" else self.reference_name

    def maps(
        self, shown: Simulation, other: Simulation | None, reduction: int
    ) -> tuple[Snapshot, Snapshot | None]:
        """Return the map of the branch shown, and that of the other branch or the reports if it goes beside it."""
        snapshot = take_snapshot(shown, self.layer, reduction)
        if self.skips_run:
            snapshot = replace(snapshot, day=self.day)
        if self.showing != "model":
            reports = self.view.reports.instead_of(snapshot)
            return (snapshot, reports) if self.showing == "both" else (reports, None)
        if other and self.view.comparison == "difference":
            return difference(snapshot, shown, other, (self.project.branch.name, self.reference_name)), None
        return snapshot, take_snapshot(other, self.layer, reduction) if other else None


@dataclass(frozen=True, eq=False)
class Frame:
    request: Request
    snapshot: Snapshot
    result: Result
    """Up to the day shown."""
    arrivals: Arrivals
    reference: Snapshot | None
    reference_arrivals: Arrivals | None
    curves: tuple[Result, ...]
    """Of each branch, as far as it is known."""

    @property
    def day(self) -> int:
        return self.snapshot.day
