"""A well-mixed country with 16 age groups, beside Epydemix, which is an optional extra."""

import math
from importlib.metadata import version
from importlib.util import find_spec

import numpy as np

import epigui
from epigui.engine.simulation import Simulation
from tests.benchmarks.timing import best_of, report, side_by_side

RUNS = 50
DAYS = 365
R0 = 2.5
LATENT_DAYS = 3
ILL_DAYS = 4
SEIR = {
    "title": "SEIR",
    "states": [
        {"name": "susceptible"},
        {"name": "exposed", "days": LATENT_DAYS, "stages": 1, "next": {"ill": 1}},
        {"name": "ill", "days": ILL_DAYS, "stages": 1, "next": {"recovered": 1}, "infectiousness": 1},
        {"name": "recovered"},
    ],
    "strains": [{"name": "wild", "r0": R0, "enters": "exposed", "from": {"susceptible": 1}}],
}


def job():
    scenario = epigui.load("city").with_disease(epigui.Disease.model_validate(SEIR))
    scenario = scenario.with_ages(epigui.load_ages("Italy", groups=range(0, 80, 5)))
    scenario = scenario.but(rows=3, columns=3, days=DAYS, events=())
    return scenario.with_parameters(people=59_000_000, travel=1, already_ill=1000)


def in_epydemix(scenario, rate_of):
    """Gives a function that makes runs of the same people, contacts and first cases, and returns the ill by day."""
    from epydemix import EpiModel
    from epydemix.population import Population

    automaton = Simulation(scenario).state.automaton
    start = dict(zip("SEIR", automaton.people.sum(axis=2).T, strict=True))
    population = Population()
    population.add_population(sum(start.values()))
    population.add_contact_matrix(automaton.tables.contacts.sum(axis=0))
    model = EpiModel(compartments=list("SEIR"))
    model.set_population(population)
    model.add_transition("S", "E", params=(R0 / float(automaton.reproduction[0]), "I"), kind="mediated")
    model.add_transition("E", "I", params=rate_of(LATENT_DAYS), kind="spontaneous")
    model.add_transition("I", "R", params=rate_of(ILL_DAYS), kind="spontaneous")

    def run(count):
        results = model.run_simulations("2025-01-01", "2025-12-31", start, Nsim=count, rng=1)
        curves = results.get_stacked_compartments()
        return (
            scenario.people - curves["S_total"][:, -1],
            curves["I_total"].max(axis=1),
            curves["I_total"].argmax(axis=1) + 1,
        )

    return run


def in_words(scenario, infections, peak, peak_day):
    shares = (100 * np.mean(each) / scenario.people for each in (infections, peak))
    return "{:.2f} %, {:.2f} %, ".format(*shares) + f"{np.mean(peak_day):.1f}"


def main():
    if find_spec("epydemix") is None:
        report("Epydemix", "not installed", 'pip install ".[rivals]"')
        return
    scenario = job()
    # It leaves a state with the daily chance 1 - exp(-rate), so only this rate gives the same mean stay.
    alike = in_epydemix(scenario, lambda days: -math.log(1 - 1 / days))
    alike(1)
    table = epigui.ensemble(scenario, RUNS, threads=1).table
    ours, theirs = side_by_side(
        lambda: best_of(1, lambda: epigui.ensemble(scenario, RUNS, threads=1)),
        lambda: best_of(1, lambda: alike(RUNS)),
        rounds=7,
    )
    report(
        f"Epydemix {version('epydemix')} and EpiGUI: ms a run",
        f"{1000 * theirs / RUNS:.0f}, {1000 * ours / RUNS:.1f}: {theirs / ours:.1f} ×",
        "≥ 10 ×",
        theirs / ours >= 10,
    )
    own = (table[name] for name in ("cumulative_infections", "peak", "peak_day"))
    report("Infected, ill at the peak, and its day: EpiGUI", in_words(scenario, *own))
    report("  Epydemix, with the same mean stays", in_words(scenario, *alike(RUNS)))
    stretched = in_epydemix(scenario, lambda days: 1 / days)
    report("  Epydemix, with rates of 1 / days", in_words(scenario, *stretched(RUNS)))
