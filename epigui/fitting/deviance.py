"""How far counts are from their means, as residuals whose squares add up to −2 log of the likelihood."""

import numpy as np

from epigui.arrays import Array


def student_residuals(residuals: Array, tails: Array | float) -> Array:
    """Shrinks them so that their squares are −2 log of Student's density, and an outlier pulls less."""
    return np.asarray(np.sign(residuals) * np.sqrt((tails + 1) * np.log1p(residuals**2 / tails)))


def deviance_residuals(values: Array, means: Array, dispersion: Array | float) -> Array:
    """Gives those of a negative binomial, whose variance is mean + mean² / dispersion."""
    deviance = values * np.log(np.maximum(values, 1e-300) / means) - (values + dispersion) * np.log1p(
        (values - means) / (means + dispersion)
    )
    return np.asarray(np.sign(values - means) * np.sqrt(2 * np.maximum(deviance, 0)))
