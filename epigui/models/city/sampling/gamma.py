"""Gamma draws from counter-based random numbers, for superspreading."""

import math

import numpy as np

from epigui.engine.compiling import kernel
from epigui.engine.randomness import draw_from
from epigui.models.city.sampling.binomial import normal_quantile

_ATTEMPTS = 20
DRAWS_A_CELL = 1 + 2 * _ATTEMPTS


@kernel
def gamma(stream: np.uint64, cell: int, shape: float) -> float:
    """With scale 1, by Marsaglia and Tsang's rejection. It draws for shape + 1, and then shrinks that."""
    first = DRAWS_A_CELL * cell
    shrinking = math.exp(math.log(1 - draw_from(stream, first)) / shape)
    middle = shape + 2 / 3
    for attempt in range(_ATTEMPTS):
        normal = normal_quantile(draw_from(stream, first + 1 + 2 * attempt))
        cube = (1 + normal / math.sqrt(9 * middle)) ** 3
        if cube > 0:
            uniform = 1 - draw_from(stream, first + 2 + 2 * attempt)
            square = normal * normal
            # Their squeeze accepts most draws without a logarithm.
            if uniform < 1 - 0.0331 * square * square or (
                math.log(uniform) < square / 2 + middle * (1 - cube + math.log(cube))
            ):
                return float(shrinking * middle * cube)
    return shrinking * middle
