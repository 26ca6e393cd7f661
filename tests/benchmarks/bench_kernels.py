"""The product's steps against the NumPy references of the tests, which here use NumPy's own generator."""

from functools import partial

import numpy as np

import epigui
from epigui.experiments.runs import simulate
from tests.benchmarks.timing import best_of, report, seconds_a_step, side_by_side
from tests.reference import pdca, seiqrv, sirs, sis
from tests.reference.ground import Ground, NumpyDraws
from tests.support import scenario_of

STANDARD = (
    epigui.load("sars-paper")
    .but(rows=4000, columns=4000, days=50)
    .with_parameters(illness_days=4, initial_share=0.001)
)
BUSY = {
    "sis": (scenario_of("sis", (2000, 2000), 12, random_start=True, recovery=(0.5,)), 2),
    "seiqrv": (
        scenario_of("seiqrv", (2000, 2000), 25, q1=0.08, q2=0.7, initial_share=0.01, moving_share=0),
        15,
    ),
    "pdca": (scenario_of("pdca", (1000, 1000), 40, initial_share=0.02), 30),
}
TARGETS = {"sis": 8, "seiqrv": 8, "pdca": 18}


def numpy_stepper(scenario, day):
    """A function that makes one step of the reference, from the product's state on that day."""
    grids = simulate(scenario.but(days=day)).state.automaton.grids()
    parameters, shape = scenario.parameters, scenario.shape
    ground, draws = Ground(np.zeros(shape, bool), parameters.wrap), NumpyDraws(0, shape)
    if scenario.model.name == "sis":
        return lambda: np.bincount(sis.step(grids["level"], parameters, ground, day).ravel())
    if scenario.model.name == "pdca":
        cells = pdca.Cells(grids)
        return lambda: pdca.step(cells, parameters, ground, draws)
    module = sirs if scenario.model.name == "sirs" else seiqrv
    state = sum((grids["state"] == name) * np.uint8(code) for code, name in enumerate(module.NAMES))
    age = (day - grids["since_day"]).astype(np.uint16)
    if module is sirs:
        return lambda: sirs.step(state, age, parameters, ground, draws)
    return lambda: seiqrv.step(state, age, grids["resistance"], parameters, ground, draws, day)


def compare(name, scenario, ours, theirs, wanted):
    cells = scenario.rows * scenario.columns / 1e6
    report(
        f"{name}: M cell updates a second, ours and NumPy's",
        f"{cells / ours:,.0f} / {cells / theirs:,.1f} = {theirs / ours:.1f} ×",
        f"≥ {wanted} ×",
        theirs / ours >= wanted,
    )


def main():
    both, one, seeded, theirs = side_by_side(
        partial(seconds_a_step, STANDARD),
        partial(seconds_a_step, STANDARD, threads=1),
        partial(seconds_a_step, STANDARD.with_parameters(initial_share=0)),
        partial(best_of, 3, numpy_stepper(STANDARD, 25)),
        rounds=8,
    )
    compare("standard job", STANDARD, both, theirs, 20)
    report("standard job: two cores against one", f"{one / both:.2f} ×", "≥ 1.7 ×", one / both >= 1.7)
    report(
        "one seed on 4000 × 4000 against the standard job",
        f"{both / seeded:.0f} ×",
        "≥ 20 ×",
        both / seeded >= 20,
    )
    for name, (scenario, day) in BUSY.items():
        times = side_by_side(
            partial(seconds_a_step, scenario, warm_days=day),
            partial(best_of, 2, numpy_stepper(scenario, day)),
        )
        compare(f"busy {name}", scenario, *times, TARGETS[name])
