"""Fits to 40 simulated outbreaks with late, weekly and partial reports: how often 90 % intervals hold R0 and Rt."""

import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np

from tests.benchmarks.timing import report
from tests.fitting.known_outbreaks import FORMS, known_outbreak

OUTBREAKS = 40
MARK = (0.80, 0.97)


def _held(outbreak, outcome):
    """Whether the interval holds R0, and whether it holds Rt on each day."""
    r0 = outcome.parameters["r0"]
    table = outcome.tables["rt"]
    truth = np.array([outbreak.rt[date] for date in table["date"].tolist()])
    inside = (table["q05"] <= truth) & (truth <= table["q95"])
    return {
        "R0": [r0.low <= outbreak.r0 <= r0.high],
        "Rt": inside,
        "Rt in the first week": inside[:7],
        "Rt on the last day": inside[-1:],
    }


def _share(trials, name):
    """Each outbreak counts the same, however long it is."""
    return np.mean([np.mean(held[name]) for _, held in trials])


def main(seed=0):
    warnings.simplefilter("ignore")
    trials = []
    with tempfile.TemporaryDirectory() as folder:
        for number in range(OUTBREAKS):
            outbreak = known_outbreak(number, seed)
            outcome = outbreak.fit(Path(folder))
            trials.append((outbreak, _held(outbreak, outcome)))
            print(
                f"{number:2} {outbreak.disease:9} {outbreak.form:9} {outbreak.changes} changes: "
                f"R0 {outbreak.r0:.2f}, fitted {outcome.parameters['r0']}",
                file=sys.stderr,
            )
    groups = {form: [each for each in trials if each[0].form == form] for form in FORMS}
    groups["steady contacts"] = [each for each in trials if not each[0].changes]
    groups["changed contacts"] = [each for each in trials if each[0].changes]
    for name in trials[0][1]:
        share = _share(trials, name)
        if name not in ("R0", "Rt"):
            report(name, f"{share:.0%}")
            continue
        report(f"{name}, all {OUTBREAKS}", f"{share:.0%}", "80 to 97 %", MARK[0] <= share <= MARK[1])
        for group, own in groups.items():
            report(f"  {group} ({len(own)})", f"{_share(own, name):.0%}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
