import numpy as np

from tests.reference.ground import swap

NAMES = np.array(
    ["", "susceptible", "exposed", "vaccinated", "infectious", "quarantined", "recovered", "dead"]
)
S, E, V, ILL, Q, R, D = range(1, 8)


def move(grids, parameters, ground, draws):
    state = grids[0]
    escaping = draws.uniform(3)
    for cell in ground.movers(draws, 1, parameters.moving_share):
        tries = (int(draws.uniform(2, attempt).flat[cell] * state.size) for attempt in range(10_000))
        other = next(each for each in tries if not ground.blocked.flat[each])
        confined = parameters.keep_in_place and {state.flat[cell], state.flat[other]} & {Q, D}
        if not confined and escaping.flat[cell] < ground.passing(cell, other):
            swap(grids, cell, other)


def step(state, age, resistance, parameters, ground, draws, day):
    """In place. Returns the numbers of new infections and of new diagnoses."""
    if parameters.moving_share:
        move((state, age, resistance), parameters, ground, draws)
    age += 1

    def enter(who, new):
        state[who], age[who] = new, 0

    isolation = draws.uniform(4)
    if parameters.quarantine_once:
        isolation = np.where(age == 1, isolation, 1)
    traced = (state == E) & (isolation < parameters.q1)
    isolated = traced | ((state == ILL) & (isolation < parameters.q2))
    if not parameters.quarantine_late:
        enter(isolated, Q)
    if parameters.fresh_resistance:
        resistance = draws.uniform(0)

    strength = np.where(state == E, np.float32(parameters.exposed_infectiousness), state == ILL)
    chance = 0
    for direction, source in enumerate(ground.neighbours(strength)):
        contact = np.sqrt(draws.uniform(5, direction) * source * (1 - resistance)) / (
            2**0.5 if direction % 2 else 1
        )
        chance = np.maximum(chance, ground.scaled(contact, direction))
    infected = ((state == S) | (state == V)) & (draws.uniform(6) < chance)
    enter(infected, E)
    if parameters.quarantine_late:
        enter(isolated, Q)

    before, outcome = state.copy(), draws.uniform(7)
    for old, days, odds, likely, otherwise in (
        (E, parameters.incubation_days, parameters.p1, ILL, S),
        (ILL, parameters.illness_days, parameters.d1, D, R),
        (Q, parameters.quarantine_days, parameters.d2, D, R),
        (V, parameters.vaccine_delay, parameters.vaccine_protection, R, S),
        (R, parameters.immunity_days, 1, S, S),
    ):
        due = (before == old) & (age >= days)
        enter(due, np.where(outcome[due] < odds, likely, otherwise))
    if day == parameters.vaccination_day:
        enter((before == S) & (draws.uniform(8) < parameters.vaccination_share), V)
    traced &= parameters.diagnose_traced
    return np.count_nonzero(infected), np.count_nonzero(traced | ((before == E) & (state == ILL)))
