"""Neighbours, and how quarantine zones weaken contacts and moves. Shared by all kernels."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epigui.engine.arrays import Array, frozen
from epigui.engine.compiling import inline, kernel
from epigui.engine.rows import seen

# Clockwise from north, so odd directions are diagonal and opposite ones are four apart.
ROW_STEPS = np.array([-1, -1, 0, 1, 1, 1, 0, -1])
COLUMN_STEPS = np.array([0, 1, 1, 1, 0, -1, -1, -1])


class Borders(NamedTuple):
    """The quarantine zones in force. Cells that lie in the same zones form one district."""

    district: Array
    """Per cell, flat; 0 is outside all zones. Empty when there are no zones."""
    member: Array
    """Whether each district lies in each zone."""
    escape: Array
    inside: Array
    zoned_rows: Array
    """Whether each row has, or is next to, a cell in a zone. Empty when there are no zones."""


def build_borders(shape: tuple[int, int], zones: Sequence[tuple[Array, float, float]]) -> Borders:
    """From each zone's cells, escape rate and inside factor."""
    district = np.zeros(shape[0] * shape[1] if zones else 0, np.int32)
    member = np.zeros((1, len(zones)), np.bool_)
    for number, (cells, _, _) in enumerate(zones):
        divided, part = np.unique(district[cells], return_inverse=True)
        district[cells] = len(member) + part
        added = member[divided]
        added[:, number] = True
        member = np.concatenate([member, added])
    zoned = district.reshape(-1, shape[1]).any(axis=1)
    return Borders(
        frozen(district),
        frozen(member),
        frozen(np.array([zone[1] for zone in zones], np.float64)),
        frozen(np.array([zone[2] for zone in zones], np.float64)),
        frozen(zoned | np.roll(zoned, 1) | np.roll(zoned, -1)),
    )


@inline
def is_near_a_zone(borders: Borders, row: int) -> bool:
    return borders.zoned_rows.size > 0 and bool(borders.zoned_rows[row])


@inline
def _factor(borders: Borders, one: int, other: int, locked_down: bool) -> float:
    factor = 1.0
    if borders.district.size == 0:
        return factor
    first, second = borders.district[one], borders.district[other]
    if first == 0 and second == 0:
        return factor
    for zone in range(borders.escape.size):
        if borders.member[first, zone] != borders.member[second, zone]:
            factor *= borders.escape[zone]
        elif locked_down and borders.member[first, zone]:
            factor *= borders.inside[zone]
    return factor


@inline
def contact_factor(borders: Borders, one: int, other: int) -> float:
    return _factor(borders, one, other, True)


@inline
def move_factor(borders: Borders, one: int, other: int) -> float:
    return _factor(borders, one, other, False)


@inline
def _wrapped(index: int, size: int) -> int:
    return index + size if index < 0 else index - size if index >= size else index


@inline
def neighbour_cell(row: int, column: int, direction: int, rows: int, columns: int) -> int:
    """The neighbour's flat index, round the edge if need be."""
    return _wrapped(row + ROW_STEPS[direction], rows) * columns + _wrapped(
        column + COLUMN_STEPS[direction], columns
    )


@inline
def neighbour_factor(borders: Borders, row: int, column: int, direction: int, grid: Array) -> float:
    if not is_near_a_zone(borders, row):
        return 1.0
    rows, columns = grid.shape[0], grid.shape[1]
    other = neighbour_cell(row, column, direction, rows, columns)
    return contact_factor(borders, row * columns + column, other)


@inline
def neighbour_value(window: Array, column: int, direction: int) -> int:
    return int(np.int64(seen(window, column, ROW_STEPS[direction], COLUMN_STEPS[direction])))


@kernel
def fill_contacts(
    borders: Borders, grid: Array, wrap: bool, cells: Array, others: Array, weights: Array
) -> None:
    rows, columns = grid.shape
    for index in range(cells.size):
        row, column = divmod(cells[index], columns)
        for direction in range(8):
            other = others[index, direction] = neighbour_cell(row, column, direction, rows, columns)
            inside = (
                0 <= row + ROW_STEPS[direction] < rows and 0 <= column + COLUMN_STEPS[direction] < columns
            )
            weights[index, direction] = contact_factor(borders, cells[index], other) if wrap or inside else 0
