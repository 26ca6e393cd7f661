"""The force of infection, before β: (1 − travel) · Σ K·w·I / Σ K·N  +  travel · Σ w·I / Σ N.

Water weakens a contact in the numerators and the denominators alike, so an island has the same R0 as the
mainland. A zone's w is in the numerators only.
"""

from typing import NamedTuple

import numpy as np

from epigui.arrays import Array
from epigui.engine.compiling import kernel, part
from epigui.models.city.contacts.mixing import CellGroups, Mixing
from epigui.models.city.contacts.spans import weighted_sum


class SumWorkspace(NamedTuple):
    line: Array
    """A row of one group's people, with room for K's radius on either side."""
    offsets: Array
    """0, 1, 2 and so on, for each entry of K across."""
    column_totals: Array
    spread_across: Array
    """Flat: the rows that hold any of the group's people, spread across."""
    rows: Array
    row_starts: Array
    """Those rows' numbers, and where each begins in `spread_across`."""
    row_weights: Array
    spread_line: Array
    group_totals: Array
    overlap_totals: Array


def make_sum_workspace(groups: CellGroups, mixing: Mixing) -> SumWorkspace:
    rows, columns = groups.of_cell.shape
    return SumWorkspace(
        line=np.empty(columns + 2 * mixing.across.size),
        offsets=np.arange(mixing.across.size),
        column_totals=np.empty(columns),
        spread_across=np.empty(rows * columns),
        rows=np.empty(rows, np.int64),
        row_starts=np.arange(rows) * columns,
        row_weights=np.empty(rows),
        spread_line=np.empty(columns),
        group_totals=np.zeros(groups.region.size),
        overlap_totals=np.empty(len(groups.zone_weights)),
    )


@part
def contact_weight(groups: CellGroups, mixing: Mixing, one: int, other: int, zoned: np.bool_) -> float:
    """The share of contacts between two groups that water, and if `zoned` also zones, let pass."""
    water = 1.0 if groups.region[one] == groups.region[other] else mixing.across_water
    return float(water * groups.zone_weights[groups.overlap[one], groups.overlap[other]]) if zoned else water


@part
def _columns_reached(groups: CellGroups, group: int, mixing: Mixing) -> tuple[int, int]:
    wide = mixing.across.size // 2
    return max(groups.boxes[group, 1] - wide, 0), min(groups.boxes[group, 3] + wide, groups.of_cell.shape[1])


@part
def _spread_across(people: Array, group: int, groups: CellGroups, mixing: Mixing, work: SumWorkspace) -> int:
    """Counts one group's people, and spreads each row that holds any. Returns the number of such rows."""
    top, first, bottom, last = groups.boxes[group]
    left, right = _columns_reached(groups, group, mixing)
    work.line[: right - left + mixing.across.size] = 0
    own = work.line[first - left + mixing.across.size // 2 :]
    totals = work.column_totals[: last - first]
    totals[:] = 0
    count = 0
    for row in range(top, bottom):
        everybody = people[row, first:last]
        group_of = groups.of_cell[row, first:last]
        occupied = 0
        for column in range(totals.size):
            value = everybody[column] * (group_of[column] == group)
            own[column] = value
            totals[column] += value
            occupied += value > 0
        if occupied and mixing.travel < 1:
            spread = work.spread_across[work.row_starts[count] :][: right - left]
            weighted_sum(spread, work.line, work.offsets, mixing.across)
            work.rows[count] = row
            count += 1
    work.group_totals[group] = totals.sum()
    return count


@part
def _spread_down(
    count: int,
    group: int,
    groups: CellGroups,
    mixing: Mixing,
    work: SumWorkspace,
    zoned: np.bool_,
    nearby: Array,
) -> None:
    """Adds the group's part of Σ K·w·people to the flat grid `nearby`, from so many rows spread across."""
    rows, columns = groups.of_cell.shape
    left, right = _columns_reached(groups, group, mixing)
    high = mixing.down.size // 2
    spans = groups.spans
    line = work.spread_line[: right - left]
    first = 0
    last = 0
    for row in range(max(work.rows[0] - high, 0), min(work.rows[count - 1] + high + 1, rows)):
        while work.rows[first] < row - high:
            first += 1
        while last < count and work.rows[last] <= row + high:
            last += 1
        if first == last:
            continue
        for source in range(first, last):
            work.row_weights[source] = mixing.down[work.rows[source] - row + high]
        weighted_sum(line, work.spread_across, work.row_starts[first:last], work.row_weights[first:last])
        origin = row * columns + left
        for span in range(spans.first_of_row[row], spans.first_of_row[row + 1]):
            start = max(spans.starts[span], origin)
            end = min(spans.starts[span + 1], origin + line.size)
            if start < end:
                weight = contact_weight(groups, mixing, spans.values[span], group, zoned)
                felt = nearby[start:end]
                spread = line[start - origin :]
                for column in range(felt.size):
                    felt[column] += weight * spread[column]


@part
def _add_anywhere(
    groups: CellGroups, mixing: Mixing, work: SumWorkspace, zoned: np.bool_, anywhere: Array
) -> None:
    """Σ w·people for each group: all of them as if across water, and the rest for those of its own region."""
    count = groups.region.size
    first = 1
    work.overlap_totals[:] = 0
    for group in range(1, count):
        work.overlap_totals[groups.overlap[group]] += work.group_totals[group]
    for group in range(1, count):
        first = first if groups.region[first] == groups.region[group] else group
        weights = groups.zone_weights[groups.overlap[group]]
        everyone = 0.0
        own = 0.0
        for overlap in range(weights.size):
            everyone += (weights[overlap] if zoned else 1.0) * work.overlap_totals[overlap]
        for other in range(first, count):
            if groups.region[other] != groups.region[group]:
                break
            own += (weights[groups.overlap[other]] if zoned else 1.0) * work.group_totals[other]
        anywhere[group] = mixing.across_water * everyone + (1 - mixing.across_water) * own


@kernel
def sum_contacts(
    people: Array,
    groups: CellGroups,
    mixing: Mixing,
    work: SumWorkspace,
    zoned: np.bool_,
    nearby: Array,
    anywhere: Array,
) -> None:
    """From a grid of people, fills the grid `nearby`, and `anywhere` by group. Only if `zoned` do zones count."""
    flat = nearby.reshape(nearby.size)
    flat[:] = 0
    for group in range(1, groups.region.size):
        # K is separable, so it takes a pass across and a pass down.
        count = _spread_across(people, group, groups, mixing, work)
        if count > 0:
            _spread_down(count, group, groups, mixing, work, zoned, flat)
    _add_anywhere(groups, mixing, work, zoned, anywhere)
