"""The observation model: a week's reports are negative binomial about what is expected, with a few outliers."""

from typing import NamedTuple

import numpy as np

from epigui.arrays import Array

STRAY_REPORTS = 0.002
"""Expected in any district and week, so that no report is impossible."""
_OUTLIER_SHARE = 0.02
_OUTLIER_DISPERSION = 2.0
"""So many reports are backlogs or omissions, which scatter this widely."""


class NegativeBinomial(NamedTuple):
    """A count of mean m has the variance m·(1 + clustering) + m²·dispersion."""

    clustering: Array
    dispersion: Array

    def _size_and_probability(self, expected: Array) -> tuple[Array, Array]:
        means = expected + STRAY_REPORTS
        excess = self.clustering + self.dispersion * means
        return means / excess, 1 / (1 + excess)

    def _log_probabilities(self, reported: Array, expected: Array) -> Array:
        from scipy.special import gammaln  # Slow to import.

        size, probability = self._size_and_probability(expected)
        ways = gammaln(reported + size) - gammaln(size) - gammaln(reported + 1)
        return np.asarray(ways + size * np.log(probability) + reported * np.log1p(-probability))

    def costs(self, reported: Array, expected: Array) -> Array:
        """Gives minus the log of each report's probability, and 0 where there is no report."""
        counts = np.nan_to_num(reported)
        outlying = NegativeBinomial(self.clustering, self.dispersion + _OUTLIER_DISPERSION)
        logs = np.logaddexp(
            np.log1p(-_OUTLIER_SHARE) + self._log_probabilities(counts, expected),
            np.log(_OUTLIER_SHARE) + outlying._log_probabilities(counts, expected),
        )
        return np.where(np.isfinite(reported), -logs, 0)

    def chance_above(self, counts: Array, expected: Array) -> Array:
        from scipy.special import betainc

        size, probability = self._size_and_probability(expected)
        return np.asarray(1 - betainc(size, np.floor(counts) + 1, probability))

    def quantiles(self, expected: Array, levels: Array) -> Array:
        """Gives them with the level as the last axis."""
        from scipy.special import nbdtrik

        size, probability = self._size_and_probability(expected)
        return np.asarray(np.ceil(nbdtrik(levels, size[..., None], probability[..., None]) - 1e-9).clip(0))
