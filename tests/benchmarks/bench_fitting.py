"""Fits to runs of known parameters: how often the 90 % intervals hold the truth, and how far off the estimates are."""

import warnings

import numpy as np

import epigui
from tests.benchmarks.timing import report
from tests.support import as_cases

TRIALS = 20
PROBLEMS = {
    "sirs": (
        epigui.load("sars-paper").but(rows=60, columns=60, days=40).with_parameters(initial_share=0.005),
        {"orthogonal": (0.2, 0.8), "moving_share": (0, 0.2)},
    ),
    "seiqrv": (
        epigui.load("h1n1-china").but(rows=60, columns=60, days=40).with_parameters(initial_share=0.003),
        {"q1": (0.1, 0.5), "p1": (0.1, 0.9)},
    ),
}


def main():
    warnings.simplefilter("ignore")
    for model, (scenario, vary) in PROBLEMS.items():
        low, high = np.array(list(vary.values())).T
        truths = np.random.default_rng(1).uniform(low, high, (TRIALS, len(vary)))
        for method in ("abc", "network"):
            found = []
            for trial, truth in enumerate(truths):
                known = scenario.with_parameters(**dict(zip(vary, truth, strict=True)))
                cases = as_cases(epigui.run(known, seed=1000 + trial))
                found.append(
                    list(epigui.fit(scenario.but(seed=trial), vary, cases, method=method).parameters.values())
                )
            estimates, lows, highs = np.moveaxis(found, 2, 0)
            for index, name in enumerate(vary):
                truth, width = truths[:, index], high[index] - low[index]
                covered = int(((lows[:, index] <= truth) & (truth <= highs[:, index])).sum())
                error, span = (
                    np.median(each[:, index]) / width for each in (abs(estimates - truths), highs - lows)
                )
                report(
                    f"{model} {name}, {method}: median error {error:.0%}, interval {span:.0%} of range",
                    f"{covered} of {TRIALS} covered",
                    *(("≥ 16", covered >= 16) if method == "abc" else ()),
                )
