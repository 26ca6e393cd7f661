"""A plain reading of the estimate of Rt by Cori and others (2013), with EpiEstim's defaults."""

import numpy as np
from scipy.stats import gamma

WINDOW = 7
PRIOR_SHAPE = 1
PRIOR_SCALE = 5


def cori_rt(counts, serial_interval, shares=(0.05, 0.5, 0.95)):
    """Quantiles for the week that ends on each day, from the eighth. `serial_interval` starts at 0 days."""
    infectivity = np.convolve(counts, serial_interval)[: len(counts)]
    found = np.full((len(counts), len(shares)), np.nan)
    for day in range(WINDOW, len(counts)):
        week = slice(day - WINDOW + 1, day + 1)
        shape = PRIOR_SHAPE + np.sum(counts[week])
        rate = 1 / PRIOR_SCALE + infectivity[week].sum()
        found[day] = gamma.ppf(shares, shape, scale=1 / rate)
    return found


def over_weeks(daily_rt, counts, serial_interval):
    """What that estimate stands for: the mean of a daily Rt over each week, weighed by the days' infectivity."""
    infectivity = np.convolve(counts, serial_interval)[: len(counts)]
    caused, possible = (
        np.convolve(each, np.ones(WINDOW))[: len(counts)] for each in (daily_rt * infectivity, infectivity)
    )
    return caused / np.maximum(possible, 1e-9)
