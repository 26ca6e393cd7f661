"""Binomial counts from one uniform draw, by inversion: a little more people or chance gives nearly the same count.

So a what-if stays close to its parent on common random numbers. A large count costs no more than a small one.
"""

import math

import numpy as np

from epigui.engine.compiling import inline, kernel

EXACT_BELOW = 12
"""With a smaller mean, the masses are summed. With a larger one, the quantile is a series round the normal one."""
_LONGEST_SUM = 96
_RECIPROCALS = 1 / np.arange(1, _LONGEST_SUM + 1)
_TAIL = 0.02425


@inline
def normal_quantile(share: float) -> float:
    """Acklam's rational approximation, good to nine digits."""
    if _TAIL < share < 1 - _TAIL:
        x = share - 0.5
        y = x * x
        above = (
            (((-39.69683028665376 * y + 220.9460984245205) * y - 275.9285104469687) * y + 138.357751867269)
            * y
            - 30.66479806614716
        ) * y + 2.506628277459239
        below = (
            (((-54.47609879822406 * y + 161.5858368580409) * y - 155.6989798598866) * y + 66.80131188771972)
            * y
            - 13.28068155288572
        ) * y + 1
        return x * above / below
    x = math.sqrt(-2 * math.log(max(min(share, 1 - share), 1e-17)))
    above = (
        (((-0.007784894002430293 * x - 0.3223964580411365) * x - 2.400758277161838) * x - 2.549732539343734)
        * x
        + 4.374664141464968
    ) * x + 2.938163982698783
    below = (
        ((0.007784695709041462 * x + 0.3224671290700398) * x + 2.445134137142996) * x + 3.754408661907416
    ) * x + 1
    return above / below if share < 0.5 else -above / below


@inline
def _of_rare(uniform: float, trials: int, chance: float, log_of_miss: float) -> int:
    mean = trials * chance
    if uniform < 1 - mean:  # Below the chance of none, without working that out.
        return 0
    if mean < EXACT_BELOW:
        mass = math.exp(trials * log_of_miss)
        odds = chance / (1 - chance)
        hits = 0
        most = min(trials, _LONGEST_SUM)
        while uniform >= mass and hits < most:
            uniform -= mass
            mass *= odds * (trials - hits) * _RECIPROCALS[np.uint64(hits)]
            hits += 1
        return hits
    # Cornish and Fisher's expansion, with the correction for whole numbers.
    normal = normal_quantile(uniform)
    both = chance * (1 - chance)
    spread = math.sqrt(trials * both)
    skew = (1 - 2 * chance) * (normal * normal - 1) * (1 / 6)
    tails = normal * (14 * both - 2 - (1 + 2 * both) * normal * normal) / (72 * spread)
    return min(max(int(mean + spread * normal + skew + tails + 0.5), 0), trials)


@inline
def log_of_likelier(chance: float) -> float:
    """Gives the logarithm of the chance of a hit or of a miss, whichever is larger."""
    return math.log1p(-min(chance, 1 - chance))


@inline
def binomial_with_log(uniform: float, trials: int, chance: float, log: float) -> int:
    """For a loop that works out `log_of_likelier(chance)` once."""
    common = chance > 0.5
    hits = _of_rare(1 - uniform if common else uniform, trials, 1 - chance if common else chance, log)
    return trials - hits if common else hits


@kernel
def binomial(uniform: float, trials: int, chance: float) -> int:
    return binomial_with_log(uniform, trials, chance, log_of_likelier(chance))
