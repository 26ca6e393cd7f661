import numpy as np

NAMES = np.array(["susceptible", "infected", "recovered"])
S, ILL, R = range(3)
TABLE = {
    (S, 0): ([(S, 1)], [(S, 1), (ILL, 1)], [(ILL, 1)]),
    (S, 1): ([(S, 2)], [(ILL, 2)], [(ILL, 2)]),
    (S, 2): ([(ILL, 1)], [(ILL, 2)], [(ILL, 2)]),
    (ILL, 1): ([(ILL, 2), (R, 0)], [(ILL, 2)], [(ILL, 2), (ILL, 1)]),
    (ILL, 2): ([(ILL, 2), (R, 0)], [(ILL, 2), (R, 1)], [(ILL, 2)]),
}


class Cells:
    def __init__(self, grids):
        self.susceptible, self.recovered = (grids[name].astype(int) for name in ("susceptible", "recovered"))
        self.cohorts = [grids[name].astype(int) for name in ("i0", "i1", "i2")]
        self.state = np.where(grids["state"] == "infected", ILL, S)
        self.depth = grids["depth"].astype(int)
        self.immune_for = np.zeros_like(self.depth)
        self.closed_for = np.zeros_like(self.depth)


def crosses_a_block(cells, parameters, ground):
    """For each direction: whether some 3 × 3 block around a full stack holds just one end of the contact."""
    full = np.all(np.array(cells.cohorts) > 0, axis=0)
    cells.closed_for = np.where(full, parameters.quarantine_days, cells.closed_for - 1)
    crossing = np.zeros((8, *full.shape), bool)
    for row, column in np.argwhere(cells.closed_for > 0):
        block = np.zeros_like(full)
        block[row, column] = True
        block |= np.any(ground.neighbours(block), axis=0)
        crossing |= np.array(ground.neighbours(block)) != block
    return crossing


def step(cells, parameters, ground, draws, partner=None):
    """In place. `partner` is the flat index of the far cell that each cell feels, or -1. Returns the new cases."""
    betas = (parameters.beta0, parameters.beta1, parameters.beta2)
    people = cells.susceptible + cells.recovered + sum(cells.cohorts)
    pressure = sum(beta * cohort for beta, cohort in zip(betas, cells.cohorts, strict=True)) / np.maximum(
        people, 1
    )
    infected = cells.state == ILL
    weights = [ground.scaled(each, direction) for direction, each in enumerate(ground.neighbours(infected))]
    if parameters.auto_quarantine:
        weights = weights * np.where(crosses_a_block(cells, parameters, ground), parameters.escape, 1)
    others = sum(weight * each for weight, each in zip(weights, ground.neighbours(pressure), strict=True))
    if partner is not None:
        others += np.where(partner >= 0, (pressure * infected).flat[partner], 0)
    felt = ground.scaled(pressure) + parameters.neighbour_contact * others
    new = draws.binomial(1, cells.susceptible, (1 - np.exp(-felt / 30)) * (cells.state != R))

    recovery, replacement = 1 - np.exp(-parameters.gamma / 30), 1 - np.exp(-parameters.mu / 30)
    for index, cohort in enumerate(cells.cohorts):
        recovered = draws.binomial(2 + index, cohort, recovery)
        replaced = draws.binomial(5 + index, cohort - recovered, replacement)
        cohort -= recovered + replaced
        cells.recovered += recovered
        cells.susceptible += replaced
    replaced = draws.binomial(8, cells.recovered, replacement)
    cells.recovered -= replaced
    cells.susceptible += replaced - new
    cells.cohorts = [new, cells.cohorts[0], cells.cohorts[1] + cells.cohorts[2]]

    holding, chance = sum(cells.cohorts) > 0, draws.uniform(9)
    neighbourhood = np.digitize(sum(weight > 0 for weight in weights), [4, 6])
    state, depth = np.where(infected, R, cells.state), np.zeros_like(cells.depth)
    for (old_state, old_depth), row in TABLE.items():
        for status, outcomes in enumerate(row):
            here = (
                holding & (cells.state == old_state) & (cells.depth == old_depth) & (neighbourhood == status)
            )
            state[here], depth[here] = outcomes[0]
            other = here & (chance < (1 / parameters.recovery_days if outcomes[-1][0] == R else 0.5))
            state[other], depth[other] = outcomes[-1]
    entering = (state == R) & (cells.state != R)
    for cohort in cells.cohorts:
        cells.recovered += cohort * entering
    cells.cohorts = [cohort * ~entering for cohort in cells.cohorts]
    cells.immune_for = np.where(cells.state == R, cells.immune_for + 1, 0)
    lapsed = cells.immune_for >= parameters.immunity_days
    state[lapsed] = S
    cells.susceptible += cells.recovered * lapsed
    cells.recovered *= ~lapsed
    cells.cohorts[1] += cells.cohorts[2] * (depth < 2)
    cells.cohorts[2] *= depth == 2
    cells.state, cells.depth = state, depth
    return new.sum()
