import numpy as np

from tests.reference.ground import STEPS, swap

NAMES = np.array(["", "susceptible", "infectious", "recovered"])
S, ILL, R = 1, 2, 3


def move(state, counter, parameters, ground, draws):
    rows, columns = state.shape
    reach = parameters.move_reach
    down, across = (
        np.floor(draws.uniform(purpose) * (2 * reach + 1)).astype(int) - reach for purpose in (1, 2)
    )
    escaping = draws.uniform(3)
    for cell in ground.movers(draws, 0, parameters.moving_share):
        row, column = cell // columns + down.flat[cell], cell % columns + across.flat[cell]
        other = row % rows * columns + column % columns
        on_grid = ground.wrap or (0 <= row < rows and 0 <= column < columns)
        if on_grid and not ground.blocked.flat[other] and escaping.flat[cell] < ground.passing(cell, other):
            swap((state, counter), cell, other)


def scan(state, counter, parameters, ground, draws):
    """The double loop that writes each cell as it goes."""
    rows, columns = state.shape
    chance, new = draws.uniform(4), 0
    weights = [ground.scaled(np.ones(state.shape), direction) for direction in range(8)]
    for row in range(rows):
        for column in range(columns):
            here = row, column
            if state[here] == S:
                felt = 0
                for direction, (down, across) in enumerate(STEPS):
                    on_grid = ground.wrap or (0 <= row + down < rows and 0 <= column + across < columns)
                    if on_grid and state[(row + down) % rows, (column + across) % columns] == ILL:
                        rate = parameters.diagonal if down and across else parameters.orthogonal
                        felt += rate / 4 * weights[direction][here]
                if chance[here] < felt:
                    state[here], counter[here], new = ILL, 1, new + 1
            elif state[here] == ILL and counter[here] > parameters.illness_days:
                state[here], counter[here] = R, 1
            elif state[here] == R and counter[here] > parameters.immunity_days:
                state[here] = S
            else:
                counter[here] += 1
    return new


def step(state, counter, parameters, ground, draws):
    """In place, with the paper's counters. Returns the number of new cases."""
    if parameters.moving_share:
        move(state, counter, parameters, ground, draws)
    if parameters.update == "in_place":
        return scan(state, counter, parameters, ground, draws)
    ill = state == ILL
    around = [
        ground.scaled(each, direction) for direction, each in enumerate(ground.neighbours(ill.view(np.uint8)))
    ]
    chance = np.float32(parameters.orthogonal / 4) * sum(around[::2]) + np.float32(
        parameters.diagonal / 4
    ) * sum(around[1::2])
    new = (state == S) & (draws.uniform(4) < chance)
    cured = ill & (counter > parameters.illness_days)
    lapsed = (state == R) & (counter > parameters.immunity_days)
    counter += 1
    counter[new | cured] = 1
    state[new], state[cured], state[lapsed] = ILL, R, S
    return np.count_nonzero(new)
