"""The SEIQR-V paper's identification: a small network learns the parameters from error vectors.

It has two hidden layers of four logistic units and a tanh output. Fed an error of zero, it names the
parameters whose runs would equal the reports.
"""

from collections.abc import Callable
from itertools import combinations_with_replacement, pairwise

import numpy as np

from epigui.arrays import Array
from epigui.experiments.experiment import Session
from epigui.experiments.varying.space import Space
from epigui.fitting.rounding import tidy
from epigui.fitting.target import FIRST_TRIAL, Target, numbered, reports_of_run

DESIGN_POINTS = 120
FOLDS = 5
_LEVELS = 15
_HIDDEN = (4, 4)
_EPOCHS = 2000
_LEARNING_RATE = 0.02
_WEIGHT_DECAY = 2e-5
_OUTPUT_REACH = 0.85
"""The ranges' ends map to this, short of where tanh goes flat."""
_NEIGHBOURS = 0.1
Layers = list[tuple[Array, Array]]


def uses_ordered_pairs(space: Space) -> bool:
    pair = space.scenario.model.ordered_pair
    return (
        pair is not None and set(space.names) == set(pair) and not (np.ptp(space.low) or np.ptp(space.high))
    )


def design_points(space: Space) -> Array:
    """The paper's 120 ordered pairs where they apply, and else a Latin hypercube of as many."""
    from scipy.stats import qmc

    if uses_ordered_pairs(space):
        levels = np.linspace(space.low[0], space.high[0], _LEVELS).round(12)
        pairs = np.array(list(combinations_with_replacement(levels, 2)))
        return pairs if tuple(space.names) == space.scenario.model.ordered_pair else pairs[:, ::-1]
    cube = qmc.LatinHypercube(len(space.names), seed=np.random.default_rng(space.scenario.seed))
    return space.points(cube.random(DESIGN_POINTS))


def forward(layers: Layers, inputs: Array) -> list[Array]:
    """The inputs, and then each layer's outputs."""
    signals = [inputs]
    for weights, bias in layers[:-1]:
        signals.append(0.5 + 0.5 * np.tanh((signals[-1] @ weights + bias) / 2))  # The logistic function.
    return [*signals, np.tanh(signals[-1] @ layers[-1][0] + layers[-1][1])]


def gradients(layers: Layers, inputs: Array, wanted: Array) -> Layers:
    """Gives those of half the mean squared error, by back-propagation."""
    signals = forward(layers, inputs)
    found = []
    delta = (signals[-1] - wanted) * (1 - signals[-1] ** 2) / len(inputs)
    for depth in reversed(range(len(layers))):
        found.append((signals[depth].T @ delta, delta.sum(axis=0)))
        if depth:
            delta = delta @ layers[depth][0].T * signals[depth] * (1 - signals[depth])
    return found[::-1]


def train(inputs: Array, wanted: Array, random: np.random.Generator, tick: Callable[[], None]) -> Layers:
    """Trains with Adam's steps, and a little weight decay."""
    sizes = list(pairwise((inputs.shape[1], *_HIDDEN, wanted.shape[1])))
    flat = np.zeros(sum((before + 1) * after for before, after in sizes))
    parts = iter(np.split(flat, np.cumsum([(before * after, after) for before, after in sizes])))
    layers = [(next(parts).reshape(size), next(parts)) for size in sizes]
    for weights, _ in layers:
        weights[:] = random.standard_normal(weights.shape) / len(weights) ** 0.5
    first_moment = np.zeros_like(flat)
    second_moment = np.zeros_like(flat)
    for epoch in range(1, _EPOCHS + 1):
        gradient = np.concatenate(
            [each.ravel() for layer in gradients(layers, inputs, wanted) for each in layer]
        )
        gradient += _WEIGHT_DECAY * flat
        first_moment += 0.1 * (gradient - first_moment)
        second_moment += 0.001 * (gradient**2 - second_moment)
        rate = _LEARNING_RATE * min(1, 3 * (1 - epoch / _EPOCHS))
        flat -= rate * first_moment / (1 - 0.9**epoch) / (np.sqrt(second_moment / (1 - 0.999**epoch)) + 1e-9)
        if epoch % 100 == 0:
            tick()
    return layers


def _predictions(session: Session, target: Target, points: Array, simulated: Array, folds: Array) -> Array:
    """Predicts each run's parameters by a network that never saw its point, and last those for an error of zero."""
    space = target.space
    values = target.values
    # Errors span orders of magnitude. This keeps zero at zero, and small errors distinct.
    errors = np.arcsinh((simulated[:, : target.used] - values) / np.abs(values).mean())
    centre = errors.mean(axis=0)
    scale = max(float(errors.std()), 1e-9) * target.used**0.25
    inputs = (np.vstack([errors, 0 * centre]) - centre) / scale
    wanted = (2 * space.shares(points) - 1) * _OUTPUT_REACH
    named = np.zeros((len(inputs), points.shape[1]))
    for fold in range(FOLDS):
        held_out = folds == fold
        random = np.random.default_rng([session.scenario.seed, fold])
        outputs = forward(train(inputs[:-1][~held_out], wanted[~held_out], random, session.tick), inputs)[-1]
        named[:-1][held_out] = outputs[:-1][held_out]
        named[-1] += outputs[-1] / FOLDS
    return space.points((named / _OUTPUT_REACH + 1) / 2)


def network_run_count(simulations: int) -> int:
    return max(1, simulations // DESIGN_POINTS) * DESIGN_POINTS


def design_misses(target: Target, simulated: Array) -> Array:
    """How far each point of the design is from the reports. The runs take the points in turn."""
    return np.array(
        [target.distance(target.typical(simulated[place::DESIGN_POINTS])) for place in range(DESIGN_POINTS)]
    )


def fit_by_network(session: Session, target: Target, simulations: int) -> None:
    """Leaves "posterior", "estimate", "closest", and "held out" as true points beside named ones."""
    space = target.space
    design = session.keep("design", lambda: design_points(target.space))
    places = np.arange(network_run_count(simulations)) % DESIGN_POINTS
    simulated = session.fill("trials", reports_of_run, target, numbered(design[places], FIRST_TRIAL))
    session.keep("closest", lambda: design[np.argmin(design_misses(target, simulated))])
    # A run that died out says little about its parameters, and the reported outbreak is not one of them.
    kept = target.took_off(simulated)
    if len(set(places[kept])) < 2 * FOLDS:
        kept[:] = True
    points = design[places[kept]]
    ranks = np.unique(places[kept], return_inverse=True)[1]
    folds = np.random.default_rng(0).permutation(ranks.max() + 1)[ranks] % FOLDS
    named = session.keep("named", lambda: _predictions(session, target, points, simulated[kept], folds))
    session.keep("held out", lambda: np.hstack([points, named[:-1]]))
    # The truths behind the held-out runs for which the network gave nearly this answer.
    gaps = ((space.shares(named[:-1]) - space.shares(named[-1])) ** 2).sum(axis=1)
    nearest = np.argsort(gaps, kind="stable")[: max(10, int(_NEIGHBOURS * len(gaps)))]
    shifted = space.points(space.shares(points[nearest] + named[-1] - named[nearest]))
    session.keep("posterior", lambda: np.column_stack([shifted, np.ones(len(nearest))]))
    session.keep("estimate", lambda: np.clip(tidy(named[-1]), space.low, space.high))
