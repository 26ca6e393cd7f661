"""The city's rule with a weight for every pair of cells, read straight from the disease's file."""

import numpy as np
from scipy import ndimage, stats

INFECTION, STRAIN, ENTRY, LEAVING, OUTCOME = range(5)


def binomial(uniform, trials, chance):
    """The exact quantile where few are expected, and else its expansion round the normal one."""
    chance = np.broadcast_to(np.clip(chance, 0, 1), trials.shape)
    uniform, rare = np.where(chance > 0.5, 1 - uniform, uniform), np.minimum(chance, 1 - chance)
    z, both = stats.norm.ppf(uniform), rare * (1 - rare)
    spread = np.sqrt(np.maximum(trials * both, 1e-300))
    series = trials * rare + spread * z + (1 - 2 * rare) * (z**2 - 1) / 6
    series += ((14 * both - 2) * z - (1 + 2 * both) * z**3) / (72 * spread)
    few = trials * rare < 12
    exact = stats.binom.ppf(uniform, np.where(few, trials, 0), rare)
    hits = np.where(few, exact, np.floor(series + 0.5).clip(0, trials)).astype(np.int64)
    return np.where(chance > 0.5, trials - hits, hits)


def infectious_days(disease, strain):
    """Σ chance of passing through a state × its days × its infectiousness."""
    states, total = {state["name"]: state for state in disease["states"]}, 0
    passing = dict(strain["enters"])
    for _ in range(300):
        onward = dict.fromkeys(states, 0)
        for name, chance in passing.items():
            if states[name]["strain"] == strain["name"] and states[name]["infectiousness"]:
                total += chance * states[name]["days"] * states[name]["infectiousness"]
            for target, share in states[name]["next"].items():
                onward[target] += chance * share
        passing = onward
    return total


def pair_weights(ground, place):
    """K, the water's weight and w."""
    row, column = (
        each.ravel() * place.width / ground.blocked.shape[1] for each in np.indices(ground.blocked.shape)
    )
    down, across = np.abs(row[:, None] - row), np.abs(column[:, None] - column)
    side = place.width / ground.blocked.shape[1]
    within = np.maximum(down, across) < (np.ceil(4 / (side / place.reach)) + 0.5) * side
    nearness = np.exp(-(down**2 + across**2) / (2 * place.reach**2)) * within
    region = ndimage.label(~ground.blocked, np.ones((3, 3)))[0].ravel()
    zones = np.ones_like(nearness)
    for mask, escape, inside in ground.zones:
        here = mask.ravel()
        zones *= np.where(here[:, None] != here, escape, np.where(here[:, None], inside, 1))
    return nearness, np.where(region[:, None] == region, 1, place.across_water), zones


def travel_weights(ground, place):
    """G, on a grid so small that each cell is a patch. Each of two cells adds a sixth of its area to the mean of d²."""
    if place.travel_distance == 0:
        return 1
    side = place.width / ground.blocked.shape[1]
    row, column = (each.ravel() * side for each in np.indices(ground.blocked.shape))
    squared = (row[:, None] - row) ** 2 + (column[:, None] - column) ** 2 + side**2 / 3
    return 1 / (1 + squared / place.travel_distance**2)


def step(people, disease, place, ground, draws):
    """`people` goes by stage and cell, and all of the disease is numbers. Returns the next day's, and infections by strain."""
    states, names = disease["states"], [state["name"] for state in disease["states"]]
    stages = [(state, index) for state in states for index in range(state["stages"])]
    first = {state["name"]: number for number, (state, index) in enumerate(stages) if index == 0}
    nearness, water, zones = pair_weights(ground, place)
    living = np.array([state["role"] != "dead" for state, _ in stages]) @ people

    def uniform(purpose, attempt):
        return draws.uniform(purpose, attempt).ravel()

    def share_out(count, shares, purpose, source):
        left, targets = 1.0, [name for name in names if shares.get(name)]
        for name in targets:
            taken = (
                count
                if name == targets[-1]
                else binomial(uniform(purpose, 32 * source + names.index(name)), count, shares[name] / left)
            )
            after[first[name]] += taken
            count, left = count - taken, left - shares[name]

    forces = []
    for strain in disease["strains"]:
        infectious = (
            np.array([state["infectiousness"] * (state["strain"] == strain["name"]) for state, _ in stages])
            @ people
        )
        local = (nearness * water * zones) @ infectious / np.maximum((nearness * water) @ living, 1e-300)
        travel = travel_weights(ground, place) * water
        far = (travel * zones) @ infectious / np.maximum(travel @ living, 1e-300)
        beta = strain["r0"] / infectious_days(disease, strain)
        forces.append(beta * place.contacts * ((1 - place.travel) * local + place.travel * far))
    susceptibility = np.array(
        [[strain["from"].get(state["name"], 0) for state, _ in stages] for strain in disease["strains"]]
    )
    outside = np.prod(
        [np.ones(living.size), *(np.where(mask.ravel(), escape, 1) for mask, escape, _ in ground.zones)],
        axis=0,
    )
    forces[0] = forces[0] + outside * place.imports / max((susceptibility[0] @ people).sum(), 1)

    after, infected = np.zeros_like(people), np.zeros((len(forces), living.size), np.int64)
    for number, (state, index) in enumerate(stages):
        hazards = susceptibility[:, number, None] * forces
        left = binomial(uniform(INFECTION, number), people[number], -np.expm1(-hazards.sum(axis=0)))
        staying = people[number] - left
        for strain, hazard in enumerate(hazards):
            taken = binomial(
                uniform(STRAIN, 8 * number + strain),
                left,
                hazard / np.maximum(hazards[strain:].sum(axis=0), 1e-300),
            )
            infected[strain] += taken
            left = left - taken
        if state["days"]:
            used = min(state["stages"], int(state["days"]))
            leaving = binomial(uniform(LEAVING, number), staying, used / state["days"])
            staying = staying - leaving
            if index + 1 < used:
                after[number + 1] += leaving
            else:
                share_out(leaving, state["next"], OUTCOME, number)
        after[number] += staying
    for number, strain in enumerate(disease["strains"]):
        share_out(infected[number], strain["enters"], ENTRY, number)
    return after, infected.sum(axis=1)
