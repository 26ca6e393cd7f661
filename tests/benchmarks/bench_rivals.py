"""The standard job's rule in Starsim and in Mesa, on grids that they can hold. Each is an optional extra."""

import random
import warnings
from importlib.metadata import version
from importlib.util import find_spec

import numpy as np

from tests.benchmarks.bench_kernels import STANDARD
from tests.benchmarks.timing import best_of, report, seconds_a_step

RATES = STANDARD.parameters
CERTAIN = 30.0
"""Starsim takes a rate. This one is a chance of 1, which each contact's weight then scales."""


def in_starsim(side=1000):
    """Its contacts infect independently, so the outbreak is a little smaller."""
    import starsim

    class Lattice(starsim.Network):
        def add_pairs(self):
            cells = np.arange(side**2).reshape(side, side)
            for one, other, weight in (
                (cells[:, 1:], cells[:, :-1], RATES.orthogonal),
                (cells[1:], cells[:-1], RATES.orthogonal),
                (cells[1:, 1:], cells[:-1, :-1], RATES.diagonal),
                (cells[1:, :-1], cells[:-1, 1:], RATES.diagonal),
            ):
                self.append(
                    p1=starsim.uids(one.ravel()),
                    p2=starsim.uids(other.ravel()),
                    beta=np.full(one.size, weight / 4),
                )

        def step(self):
            pass

    disease = starsim.SIR(
        beta=CERTAIN,
        init_prev=RATES.initial_share,
        dur_inf=starsim.constant(RATES.illness_days + 1),
        p_death=0,
    )
    simulation = starsim.Sim(
        n_agents=side**2, networks=Lattice(), diseases=disease, dur=STANDARD.days - 1, dt=1, verbose=0
    ).init()
    seconds = best_of(1, simulation.run)
    return side**2 * STANDARD.days / seconds, 1 - simulation.diseases[0].susceptible.count() / side**2


def in_mesa(side=200):
    import mesa
    from mesa.discrete_space import FixedAgent, OrthogonalMooreGrid

    class Person(FixedAgent):
        def __init__(self, model, cell):
            super().__init__(model)
            self.cell, self.days = cell, int(self.random.random() < RATES.initial_share)
            self.ill = self.days > 0

        def meet(self):
            self.contacts = [
                (
                    other,
                    (
                        RATES.diagonal
                        if all(np.subtract(cell.coordinate, self.cell.coordinate))
                        else RATES.orthogonal
                    )
                    / 4,
                )
                for cell in self.cell.neighborhood
                for other in cell.agents
            ]

        def decide(self):
            if self.days or self.random.random() < sum(
                weight for other, weight in self.contacts if other.ill
            ):
                self.days += 1

        def advance(self):
            self.ill = 0 < self.days <= RATES.illness_days + 1

    model = mesa.Model(rng=0)
    for cell in OrthogonalMooreGrid((side, side), random=random.Random(0)).all_cells:
        Person(model, cell)
    model.agents.do("meet")
    seconds = best_of(1, lambda: [model.agents.do("decide").do("advance") for _ in range(STANDARD.days)])
    return side**2 * STANDARD.days / seconds, np.mean([person.days > 0 for person in model.agents])


def main():
    ours = STANDARD.rows * STANDARD.columns / min(seconds_a_step(STANDARD) for _ in range(5))
    report("EpiGUI: M cell updates a second", f"{ours / 1e6:,.0f}")
    for name, run in (("starsim", in_starsim), ("mesa", in_mesa)):
        if find_spec(name) is None:
            report(name, "not installed", 'pip install ".[rivals]"')
            continue
        with warnings.catch_warnings(action="ignore"):
            rate, infected = run()
        report(
            f"{name} {version(name)}, with {100 * infected:.0f} % ever infected",
            f"{rate / 1e6:.1f}: {ours / rate:,.0f} × slower",
        )
