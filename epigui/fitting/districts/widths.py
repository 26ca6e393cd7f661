"""Makes the forecast's intervals as wide as its own misses of the last weeks."""

import numpy as np

from epigui.arrays import Array
from epigui.fitting.districts.counts import Scatter

WEEKS_OF_MISSES = 8
_FACTORS = np.exp(np.linspace(-3, 3, 13))
_SHARED_DISPERSION = 0.02
"""Assumed beforehand, a week ahead: the whole may turn, even if it has not done so yet."""
_MAX_DISTRICTS_HEEDED = 400


def scatter_of_misses(usual: Scatter, reported: Array, expected: Array, week: int) -> Scatter:
    """For forecasts that many weeks ahead. Both arrays go by earlier forecast and district, and may be empty."""
    every = -(-reported.shape[1] // _MAX_DISTRICTS_HEEDED)
    clustering, dispersion = (each.reshape(-1, 1, 1) for each in np.meshgrid(_FACTORS, _FACTORS))
    tried = Scatter(
        clustering * usual.clustering * week**0.5,
        dispersion * (usual.dispersion * week + _SHARED_DISPERSION * week**2),
    )
    costs = tried.surprise(reported[:, ::every], expected[:, ::every]).sum(axis=(1, 2))
    costs += (np.log(clustering) ** 2 + np.log(dispersion) ** 2).ravel() / 2
    weights = np.exp(costs.min() - costs)
    return Scatter(*(np.asarray(weights @ each.ravel() / weights.sum()) for each in tried))
