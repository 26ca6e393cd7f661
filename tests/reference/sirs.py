import numpy as np

from tests.reference.ground import swap

NAMES = np.array(["", "susceptible", "infectious", "recovered"])
S, ILL, R = 1, 2, 3


def move(state, counter, parameters, ground, luck):
    rows, columns = state.shape
    reach = parameters.move_reach
    down, across = (
        np.floor(luck.uniform(purpose) * (2 * reach + 1)).astype(int) - reach for purpose in (1, 2)
    )
    escaping = luck.uniform(3)
    for cell in ground.movers(luck, 0, parameters.moving_share):
        row, column = cell // columns + down.flat[cell], cell % columns + across.flat[cell]
        other = row % rows * columns + column % columns
        on_grid = ground.wrap or (0 <= row < rows and 0 <= column < columns)
        if on_grid and not ground.blocked.flat[other] and escaping.flat[cell] < ground.passing(cell, other):
            swap((state, counter), cell, other)


def step(state, counter, parameters, ground, luck):
    """In place, with the paper's counters. Returns the number of new cases."""
    if parameters.moving_share:
        move(state, counter, parameters, ground, luck)
    ill = state == ILL
    around = [
        ground.scaled(each, direction) for direction, each in enumerate(ground.neighbours(ill.view(np.uint8)))
    ]
    chance = np.float32(parameters.orthogonal / 4) * sum(around[::2]) + np.float32(
        parameters.diagonal / 4
    ) * sum(around[1::2])
    new = (state == S) & (luck.uniform(4) < chance)
    cured = ill & (counter > parameters.illness_days)
    lapsed = (state == R) & (counter > parameters.immunity_days)
    counter += 1
    counter[new | cured] = 1
    state[new], state[cured], state[lapsed] = ILL, R, S
    return np.count_nonzero(new)
