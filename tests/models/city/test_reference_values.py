"""From theory, and from two independent implementations. Seeds are 0, 1, 2 and so on."""

import numpy as np
import pytest

import epigui
from epigui.experiments.runs import run_many
from epigui.models.outbreak import well_mixed
from tests.models.city.diseases import SEIR, square, town

SIDES = [25, pytest.param(50, marks=pytest.mark.slow), pytest.param(100, marks=pytest.mark.slow)]
ZONE = square(0.12, 0.48)


def tables(scenario, runs):
    return [result.table for result in run_many(scenario, range(runs))]


@pytest.mark.parametrize("side", SIDES)
@pytest.mark.parametrize(
    ("r0", "immune", "infected"), [(1.5, 0, 0.5828), (2, 0, 0.7968), (3, 0, 0.9405), (2, 0.3, 0.3577)]
)
def test_final_sizes(side, r0, immune, infected):
    table = epigui.run(town(side, 500, travel=1, r0=r0, immune_share=immune, people=10**8)).table
    assert table["cumulative_infections"][-1] / 10**8 == pytest.approx(infected, abs=0.001)


@pytest.mark.parametrize("side", SIDES)
def test_early_growth(side):
    new = epigui.run(town(side, 60, travel=1, people=10**10, already_ill=10_000)).table["new_infections"]
    assert (new[60] / new[30]) ** (1 / 30) == pytest.approx(1.1293, abs=0.001)


@pytest.mark.slow
@pytest.mark.parametrize(("side", "runs"), [(25, 2000), (50, 800), (100, 300)])
def test_the_chance_that_one_case_dies_out(side, runs):
    scenario = town(side, 45, travel=1).but(events=(epigui.Seed(shape=square(0.4, 0.6), people=1),))
    ended = [table["exposed"][-1] + table["infectious"][-1] == 0 for table in tables(scenario, runs)]
    assert np.mean(ended) == pytest.approx(0.2926, abs=3 * (0.2926 * 0.7074 / runs) ** 0.5)


@pytest.mark.parametrize("side", SIDES)
@pytest.mark.parametrize(
    ("values", "events", "infections", "day", "most"),
    [
        ({}, [], 796_700, 72, 23_970),
        ({"travel": 0}, [], 796_800, 80.5, 10_400),
        ({"travel": 1}, [], 796_900, 69.4, 26_310),
        ({}, [epigui.Quarantine(day=10, shape=ZONE, escape=0.1, inside=0.4)], 684_400, 96, 20_000),
        ({}, [epigui.Quarantine(shape=ZONE)], 81_900, 0, 1_980),
    ],
    ids=["defaults", "no travel", "well mixed", "zone", "sealed"],
)
def test_the_same_at_any_grid_size(side, values, events, infections, day, most):
    found = np.array(
        [
            (
                each["cumulative_infections"][-1],
                (each["cumulative_infections"] >= 250_000).argmax(),
                each["new_infections"].max(),
            )
            for each in tables(town(side, events=events, **values), 12)
        ]
    )
    margin = 2 * found.std(axis=0, ddof=1) / len(found) ** 0.5
    np.testing.assert_array_less(
        np.abs(found.mean(axis=0) - (infections, day, most)),
        0.02 * np.array([infections, day, most]) + margin + 1e-9,
    )


def test_theory():
    figures = well_mixed(SEIR).figures()["wild"]
    assert figures.daily_growth == pytest.approx(1.1293, abs=1e-4)
    assert figures.doubling_days == pytest.approx(5.70, abs=0.005)
    assert figures.herd_immunity == 0.5
    # Three days latent, and then on average (E[T²] + E[T]) / 2E[T] of a stay T with mean 4 and variance 4.
    assert figures.generation_days == pytest.approx(6)
    curves = well_mixed(SEIR).with_numbers({"immune_share": 0.3}).preview(900)
    assert curves["cumulative_infections"][-1] == pytest.approx(0.3577, abs=1e-4)
