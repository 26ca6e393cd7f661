"""Scenarios for tests: made by hand, or at random."""

import copy
import signal
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

import epigui
from epigui.engine import events
from epigui.engine.project import Project
from epigui.experiments.experiment import Experiment
from epigui.files.designs import DESIGNS
from epigui.models.registry import find_model

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, str(ROOT / "main.py")]
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="other people's sample files are not here")
MODELS = ("sis", "sirs", "seiqrv", "pdca", "city")
LIVELY = {
    "sis": {"recovery": (0.3,)},
    "city": {"r0": 6, "latent_days": 2, "infectious_days": 3, "reach": 3, "people": 20_000},
    "sirs": {"orthogonal": 0.9, "diagonal": 0.5, "moving_share": 0.2, "illness_days": 3, "immunity_days": 4},
    "seiqrv": {
        "initial_share": 0,
        "q1": 0.1,
        "q2": 0.2,
        "moving_share": 0.1,
        "d1": 0.2,
        "d2": 0.2,
        "p1": 0.6,
        "illness_days": 2,
        "quarantine_days": 3,
        "immunity_days": 4,
        "vaccine_delay": 3,
        "vaccination_share": 0.3,
    },
    "pdca": {
        "beta0": 6,
        "beta1": 7,
        "beta2": 8,
        "gamma": 3,
        "mu": 1,
        "immunity_days": 5,
        "recovery_days": 6,
        "population": "varied",
        "pathways": True,
        "movement": "random",
        "movement_chance": 0.5,
        "moving_share": 0.3,
    },
}
"""Rates at which every rule of a model fires within a few days."""
RATE = {
    "sis": "virulence",
    "sirs": "orthogonal",
    "seiqrv": "q1",
    "pdca": "neighbour_contact",
    "city": "contacts",
}


def scenario_of(model, shape=(12, 17), days=15, events=(), seed=0, **values):
    found = find_model(model)
    if found.disease:  # It has no settings that speak of cells.
        values.pop("wrap", None)
        if share := values.pop("initial_share", 0):
            events = (*events, epigui.Seed(shape=box((1, 1), 0, 0, 1, 1), people=round(400 * share)))
    return epigui.Scenario(
        found, found.parameters().changed(values), *shape, days, seed, events=tuple(events)
    )


def lively(model, shape=(12, 17), days=15, events=(), seed=0, **values):
    return scenario_of(model, shape, days, events, seed, **LIVELY[model] | values)


def centre_of(row, column, shape):
    return round((column + 0.5) / shape[1], 9), round((row + 0.5) / shape[0], 9)


def cells(shape, *positions):
    return epigui.Points(points=[centre_of(row, column, shape) for row, column in positions])


def box(shape, top, left, bottom, right):
    """The cells [top:bottom, left:right]."""
    return epigui.Rectangle(
        corners=((left / shape[1], top / shape[0]), (right / shape[1], bottom / shape[0]))
    )


def mask_of(flat_cells, shape):
    mask = np.zeros(shape, bool)
    mask.flat[flat_cells] = True
    return mask


def assert_same_state(one, other):
    assert one.day == other.day
    assert one.state.rows == other.state.rows
    np.testing.assert_equal(*(vars(copy.copy(each.state.automaton)) for each in (one, other)))
    np.testing.assert_equal(one.state.world.terrain.blocked, other.state.world.terrain.blocked)


share = st.integers(0, 10).map(lambda tenths: tenths / 10)
point = st.tuples(*[st.integers(1, 99).map(lambda hundredths: hundredths / 100)] * 2)
shapes = st.one_of(
    st.builds(
        epigui.Stroke,
        points=st.lists(point, min_size=1, max_size=3),
        radius=st.sampled_from([(0, 0), (0.1, 0.15)]),
    ),
    st.builds(epigui.Rectangle, corners=st.tuples(point, point)),
    st.builds(epigui.Polygon, points=st.lists(point, min_size=3, max_size=5)),
    st.builds(epigui.Fill, point=point),
)


def any_event(model, days=st.integers(0, 12), without=()):
    settings = {
        "quarantine": {"escape": share, "inside": share, "end": st.sampled_from([None, 40])},
        "vaccination": {
            "coverage": share,
            "efficacy": share,
            "duration": st.integers(1, 3),
            "repeat": st.sampled_from([None, 4]),
        },
        "population": {"people": st.sampled_from([0, 3, 700])},
        "links": {"action": st.sampled_from(["cut", "restore"])},
    }
    left_out = {*find_model(model).unavailable_tools, *without}
    paintings = [
        st.builds(kind, shape=shapes, day=days, **settings.get(name, {}))
        for name, kind in events.PAINTINGS.items()
        if name not in left_out
    ]
    return st.one_of(
        *paintings, st.builds(epigui.Change, day=days, parameter=st.just(RATE[model]), value=share)
    )


@st.composite
def any_scenario(draw, model, without=(), **values):
    shape = draw(st.tuples(st.integers(4, 20), st.integers(4, 20)))
    painted = draw(st.lists(any_event(model, without=without), max_size=6))
    if model == "pdca":
        painted.insert(0, epigui.Pathway(shape=epigui.Stroke(points=[(0.05, 0.3), (0.95, 0.6)])))
        values = {
            "auto_quarantine": draw(st.booleans()),
            "vaccination": draw(st.sampled_from(["off", "pulse"])),
            "vaccination_start": 3,
            "pulse_days": 4,
        } | values
    values = {"initial_share": 0.05, "wrap": draw(st.booleans())} | values
    return lively(model, shape, 15, painted, draw(st.integers(0, 1000)), **values)


def on_a_screen(*command):
    # Without -noreset, Xvfb restarts when its last client leaves, and drops one that is just connecting.
    return (
        ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1366x768x24 -noreset", *command]
        if sys.platform == "linux"
        else list(command)
    )


ODD_VALUES = st.sampled_from(
    [None, True, -1, 0, 1e300, 10**40, "", "x", "\ud800", [], {}, [[]], [1, 2], float("nan")]
)


def damaged(value, data):
    if isinstance(value, dict | list) and value and data.draw(st.integers(0, 7)):
        key = data.draw(st.sampled_from(list(value) if isinstance(value, dict) else range(len(value))))
        value[key] = damaged(value[key], data)
        return value
    return copy.deepcopy(data.draw(ODD_VALUES))


def as_cases(result, column="cumulative_infections"):
    """A run's counts, as if they had been reported each day."""
    return epigui.Cases(
        kind="cumulative", times=result.table["day"].tolist(), values=result.table[column].tolist()
    )


def small_experiment(kind, model):
    """Planned, and quick to conduct."""
    scenario = lively(model, days=10, initial_share=0.03)
    column = "infected_share" if model == "sis" else "cumulative_infections"
    scenario = scenario.but(cases=as_cases(epigui.run(scenario, seed=5), column))
    vary = [{"name": RATE[model], "low": 0.1, "high": 0.9}]
    settings = {
        "ensemble": {"runs": 60},
        "sweep": {"vary": vary},
        "sensitivity": {"vary": vary, "samples": 16},
        "fit": {"vary": vary, "simulations": 240},
        "share": {"runs": 3, "day": 1},
        "budget": {"runs": 10, "first_day": 1},
    }
    return Experiment.planned(DESIGNS[kind].of(**settings[kind]), Project.of(scenario))


def heeding_ctrl_c():
    """For `preexec_fn`. A background job ignores SIGINT, and so would all that it starts."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
