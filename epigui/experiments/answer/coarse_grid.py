"""Makes most of an answer's runs on a coarser grid, if the first runs show that it gives the same answer."""

import math
from collections.abc import Iterator

import numpy as np

from epigui.arrays import Array
from epigui.engine.events import Change, Event, Seed
from epigui.engine.events.intervention import Intervention
from epigui.engine.project import Project
from epigui.engine.scenario import SHORTEST_SIDE, Scenario
from epigui.errors import InputError
from epigui.experiments.what_ifs.paired_runs import PairedRuns

CHECKED_RUNS = 20
"""So many runs are made on both grids. They are one Latin hypercube, so they span each range."""
TOLERANCE = 0.1
"""Of an interval's width. The ends of an interval from 100 runs are themselves uncertain by about as much."""
_T_95 = 1.729
"""The 95th percentile of Student's t, for so many runs."""
_MIN_WIDENING = 2
"""A cell must become at least this many times as wide, or the check would cost more than it saves."""
_CHECKED = ("infections", "deaths", "peak_hospital", "peak_ill", "peak_day")


def _has_no_outline(event: Event) -> bool:
    """A zone or a wall would be drawn differently on another grid."""
    return isinstance(event, Seed | Change) or (isinstance(event, Intervention) and event.is_everywhere)


def _widening(scenario: Scenario) -> float:
    if not all(map(_has_no_outline, scenario.events)):
        return 1
    days = (0, *scenario.change_days)
    return min(scenario.model.cell_widening(scenario.terrain(), scenario.parameters_on(day)) for day in days)


def coarsened(project: Project) -> Project | None:
    """Gives the project on the coarsest grid that its model allows, or None if that would gain little."""
    scenarios = [each.scenario for each in project.branches]
    if len({each.shape for each in scenarios}) > 1:
        return None
    try:
        widening = min(map(_widening, scenarios))
        rows, columns = (max(math.ceil(side / widening), SHORTEST_SIDE) for side in scenarios[0].shape)
        if rows * columns * _MIN_WIDENING**2 > math.prod(scenarios[0].shape):
            return None
        coarse = project.everywhere(lambda each: each.but(rows=rows, columns=columns))
        people = [each.scenario.people for each in coarse.branches]
    except InputError:  # The runs on the project's own grid say what is wrong, if anything is.
        return None
    return coarse if people == [each.people for each in scenarios] else None


def _figures(runs: PairedRuns) -> Iterator[Array]:
    """Yields each branch's figures, and the infections that it averts, by run."""
    rows = runs.rows[1 : CHECKED_RUNS + 1]
    for measure in _CHECKED:
        if all(measure in each.measures for each in rows[0]):
            by_branch = np.array([[each.measures[measure] for each in row] for row in rows]).T
            yield from by_branch
            if measure == "infections":
                yield from by_branch[0] - by_branch[1:]


def _is_close(own: Array, coarse: Array) -> bool:
    differences = coarse - own
    standard_error = differences.std(ddof=1) / math.sqrt(differences.size)
    largest_bias = abs(differences.mean()) + _T_95 * standard_error
    low, high = np.quantile(own, (0.05, 0.95))
    return bool(largest_bias <= TOLERANCE * (high - low))


def gives_the_same_answer(own: PairedRuns, coarse: PairedRuns) -> bool:
    """Tests for equivalence: each figure's mean difference must lie within the tolerance, with 95 % confidence.

    Where chance matters as much as the drawn values do, so few runs cannot show that, and the answer is no.
    """
    return all(map(_is_close, _figures(own), _figures(coarse)))


def joined(own: PairedRuns, coarse: PairedRuns) -> PairedRuns:
    """The runs on the project's own grid, and then the later ones of the coarse grid."""
    return PairedRuns(own.project, own.parting, own.rows + coarse.rows[len(own.rows) :], own.uncertainty)
