"""How a week's reports scatter about what is expected: a negative binomial whose width has two parts."""

from typing import NamedTuple

import numpy as np

from epigui.arrays import Array

STRAY_REPORTS = 0.002
"""Expected in any district and week, so that no report is impossible."""
_WILD_SHARE = 0.02
_WILD_DISPERSION = 2.0
"""So many reports are backlogs or omissions, which scatter this widely."""


class Scatter(NamedTuple):
    """A count of mean m has the variance m·(1 + clustering) + m²·dispersion."""

    clustering: Array
    dispersion: Array

    def _size_and_chance(self, expected: Array) -> tuple[Array, Array]:
        means = expected + STRAY_REPORTS
        excess = self.clustering + self.dispersion * means
        return means / excess, 1 / (1 + excess)

    def _log_chances(self, reported: Array, expected: Array) -> Array:
        from scipy.special import gammaln  # Slow to import.

        size, chance = self._size_and_chance(expected)
        ways = gammaln(reported + size) - gammaln(size) - gammaln(reported + 1)
        return np.asarray(ways + size * np.log(chance) + reported * np.log1p(-chance))

    def surprise(self, reported: Array, expected: Array) -> Array:
        """Minus the logarithm of each report's chance; 0 where there is none."""
        counts = np.nan_to_num(reported)
        wild = Scatter(self.clustering, self.dispersion + _WILD_DISPERSION)
        logs = np.logaddexp(
            np.log1p(-_WILD_SHARE) + self._log_chances(counts, expected),
            np.log(_WILD_SHARE) + wild._log_chances(counts, expected),
        )
        return np.where(np.isfinite(reported), -logs, 0)

    def chance_above(self, counts: Array, expected: Array) -> Array:
        from scipy.special import betainc

        size, chance = self._size_and_chance(expected)
        return np.asarray(1 - betainc(size, np.floor(counts) + 1, chance))

    def quantiles(self, expected: Array, levels: Array) -> Array:
        """With the level as the last axis."""
        from scipy.special import nbdtrik

        size, chance = self._size_and_chance(expected)
        return np.asarray(np.ceil(nbdtrik(levels, size[..., None], chance[..., None]) - 1e-9).clip(0))
