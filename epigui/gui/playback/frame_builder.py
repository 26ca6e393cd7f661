"""Turns requests into frames. It owns the simulations, and knows nothing of threads or Qt."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from epigui.engine.district_cases import DISTRICT_LAYER, why_no_district_cases
from epigui.engine.events.intervention import Intervention
from epigui.engine.history import History
from epigui.engine.model import Details
from epigui.engine.preflight import bytes_needed, checked_terrain
from epigui.engine.result import GrowingResult, Result
from epigui.engine.scenario import Scenario
from epigui.engine.simulation import Simulation
from epigui.experiments import snapshots
from epigui.experiments.probes import arrivals
from epigui.gui.playback.frames import Frame, Request

_SECONDS_A_FRAME = 0.02
_MEMORY_FOR_OTHER_BRANCHES = 1_000_000_000
_MAX_DAYS_TO_CATCH_UP = 50
"""A simulation that is further behind its own counts starts from a checkpoint instead."""


@dataclass
class _BranchCounts:
    """A branch's counts so far, and the simulation that is working out more."""

    result: GrowingResult
    simulation: Simulation | None = None

    @property
    def scenario(self) -> Scenario:
        return self.result.scenario


class FrameBuilder:
    def __init__(self, history: History) -> None:
        self._history = history
        self._shown: Simulation | None = None
        self._reference: Simulation | None = None
        self._branches: list[_BranchCounts] = []

    def frame(self, request: Request, watch: Callable[[int], None]) -> Frame:
        """Work out the frame. `watch` sees each day on the way, and may raise `Cancelled`."""
        project = request.played
        view = request.view
        self._count_districts_for(request)
        self._follow([branch.scenario for branch in project.branches])
        shown = self._advance_shown(request, project.scenario, watch)
        self._branches[project.active].result.follow(shown.state)
        other = self._advance_reference(view.compared_index(project), shown.day, watch)
        snapshot, beside = request.maps(shown, other, view.reduction)
        if selected := view.selected:
            area = selected if isinstance(selected, Intervention) else selected.shape
            segments = snapshots.outline(area.cells(shown.state.world), project.scenario.columns)
            snapshot = replace(snapshot, outlines=(*snapshot.outlines, ("selected", segments)))
        if request.showing != "model":
            snapshot = snapshots.with_outlined(snapshot, view.outlined)
            beside = beside and snapshots.with_outlined(beside, view.outlined)
        result = self._branches[project.active].result.so_far(list(shown.state.hints.values()))
        return Frame(
            request=request,
            snapshot=snapshot,
            result=result.until(shown.day),
            arrivals=arrivals(shown),
            reference=beside,
            reference_arrivals=None if other is None else arrivals(other),
            curves=self.curves(),
        )

    def _count_districts_for(self, request: Request) -> None:
        """Count cases by district only while something shows them, since that slows each step."""
        view = request.view
        is_beside_reports = request.showing == "both" and not why_no_district_cases(request.played.scenario)
        by_district = view.charts_districts or view.layer == DISTRICT_LAYER.key or is_beside_reports
        if by_district and not self._history.counts_districts:
            self.forget()
        self._history.count_districts(by_district)

    def _advance_shown(
        self, request: Request, scenario: Scenario, watch: Callable[[int], None]
    ) -> Simulation:
        """Step to the day asked for or, while playing, as far as the time for one frame allows."""
        deadline = time.monotonic() + _SECONDS_A_FRAME
        day = 0 if request.skips_run else request.day
        shown = self._history.approach(scenario, day, self._shown)
        self._shown = shown
        while shown.day < day:
            watch(shown.day)
            started = time.monotonic()
            shown.step()
            next_would_end = 2 * time.monotonic() - started
            will_do = request.playing_from is not None and shown.day > request.playing_from
            if will_do and next_would_end > deadline:
                break
        return shown

    def _advance_reference(
        self, index: int | None, day: int, watch: Callable[[int], None]
    ) -> Simulation | None:
        """Step the branch that the map compares with, if there is one, to that day."""
        if index is None:
            self._reference = None
            return None
        counts = self._branches[index]
        other = self._history.approach(counts.scenario, day, self._reference)
        self._reference = other
        while other.day < day:
            watch(other.day)
            other.step()
        counts.result.follow(other.state)
        return other

    def describe(self, row: int, column: int, of_reference: bool) -> Details:
        simulation = self._reference if of_reference else self._shown
        if simulation is None or row >= simulation.scenario.rows or column >= simulation.scenario.columns:
            return []
        return simulation.describe(row, column)

    def curves(self) -> tuple[Result, ...]:
        return tuple(counts.result.so_far() for counts in self._branches)

    def is_behind(self, horizon: int) -> bool:
        return any(counts.result.known <= horizon for counts in self._branches)

    def extend_curves(self, horizon: int) -> None:
        """Add a day to the branch that is furthest behind."""
        roomy = bytes_needed(self._branches[0].scenario) * len(self._branches) < _MEMORY_FOR_OTHER_BRANCHES
        behind = [counts for counts in self._branches if counts.result.known <= horizon]
        counts = min(behind, key=lambda counts: counts.result.known) if roomy else behind[0]
        if (
            counts.simulation is None
            or counts.simulation.scenario is not counts.scenario
            or counts.simulation.day + 1 < counts.result.known - _MAX_DAYS_TO_CATCH_UP
        ):
            counts.simulation = self._history.approach(counts.scenario, horizon, counts.simulation)
        if counts.simulation.day < horizon:
            counts.simulation.step()
        counts.result.follow(counts.simulation.state)
        if not roomy and counts.result.known > horizon:
            counts.simulation = None

    def forget(self) -> None:
        """Drop all simulations. After an error, any may be part of the way through a step."""
        self._shown = None
        self._reference = None
        self._branches = []

    def _follow(self, scenarios: list[Scenario]) -> None:
        known = {id(counts.scenario): counts for counts in self._branches}
        if [id(counts.scenario) for counts in self._branches] == list(map(id, scenarios)):
            return
        if self._branches and scenarios[0].first_difference(self._branches[0].scenario) < 0:
            self.forget()  # Frees the old grid before the new one is made.
        branches = []
        for scenario in scenarios:
            if id(scenario) not in known and self._branches:
                checked_terrain(scenario)
            branches.append(known.get(id(scenario)) or self._new_branch(scenario))
        self._branches = branches
        self._history.focus(scenarios)

    def _new_branch(self, scenario: Scenario) -> _BranchCounts:
        result = GrowingResult(scenario)

        def shared_days(other: _BranchCounts) -> int:
            return min(scenario.first_difference(other.scenario), other.result.known)

        closest = max(self._branches, key=shared_days, default=None)
        if closest and (days := shared_days(closest)) > 0:
            result.start_with(closest.result, days)
        return _BranchCounts(result)
