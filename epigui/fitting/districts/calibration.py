"""Makes the forecast's intervals as wide as its own errors of the last weeks."""

import math

import numpy as np

from epigui.arrays import Array
from epigui.fitting.districts.noise import NegativeBinomial

CALIBRATION_WEEKS = 8
_FACTORS = np.exp(np.linspace(-3, 3, 13))
_SHARED_DISPERSION = 0.02
"""Assumed beforehand, a week ahead: the whole may turn, even if it has not done so yet."""
_MAX_DISTRICTS_USED = 400


def calibrated(usual: NegativeBinomial, reported: Array, expected: Array, week: int) -> NegativeBinomial:
    """Fits the noise to forecasts made that many weeks ahead. The arrays go by forecast and district, or are empty."""
    every = math.ceil(reported.shape[1] / _MAX_DISTRICTS_USED)
    clustering, dispersion = (each.reshape(-1, 1, 1) for each in np.meshgrid(_FACTORS, _FACTORS))
    tried = NegativeBinomial(
        clustering * usual.clustering * week**0.5,
        dispersion * (usual.dispersion * week + _SHARED_DISPERSION * week**2),
    )
    costs = tried.costs(reported[:, ::every], expected[:, ::every]).sum(axis=(1, 2))
    costs += (np.log(clustering) ** 2 + np.log(dispersion) ** 2).ravel() / 2
    weights = np.exp(costs.min() - costs)
    return NegativeBinomial(*(np.asarray(weights @ each.ravel() / weights.sum()) for each in tried))
