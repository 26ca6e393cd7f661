import numpy as np


def step(level, parameters, ground, day, links=None):
    """Returns the next levels. `links[direction]` is c for each cell."""
    top = parameters.levels - 1
    share = level / top
    visitors = 0
    for direction, neighbour in enumerate(ground.neighbours(share)):
        if parameters.neighbourhood == "moore" or direction % 2 == 0:
            visitors = visitors + ground.scaled(
                neighbour if links is None else neighbour * links[direction], direction
            )
    force = parameters.epsilon * ground.scaled(share) + parameters.movement * parameters.virulence * visitors
    new = (1 - np.polyval(parameters.recovery[::-1], day)) * share + (1 - share) * force
    return (np.floor(np.clip(new, 0, 1) * top + 0.5 + 1e-9) * ~ground.blocked).astype(np.uint8)
