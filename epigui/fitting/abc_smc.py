"""Approximate Bayesian computation by adaptive population Monte Carlo (Lenormand, Jabot and Deffuant, 2013).

The prior is uniform on the ranges. Each generation perturbs the particles, simulates once for each
proposal, and keeps the closest of old and new. A particle is a row of shares of the ranges, and its weight.
"""

from functools import partial

import numpy as np

from epigui.arrays import Array
from epigui.experiments.experiment import Session
from epigui.experiments.statistics import weighted_quantiles
from epigui.fitting.rounding import tidy
from epigui.fitting.target import FIRST_TRIAL, Target, distance_of_run, numbered, reports_of_run

GENERATIONS = 12
_FIRST_GENERATION = 4
"""It is this many times the size of a later one."""
_CANDIDATES = 16
_RUNS_A_CANDIDATE = 24
_DRAWS = 4000


def _generation_size(simulations: int) -> int:
    return simulations // (GENERATIONS + _FIRST_GENERATION)


def abc_run_count(simulations: int) -> int:
    return _generation_size(simulations) * (GENERATIONS + _FIRST_GENERATION) + _CANDIDATES * _RUNS_A_CANDIDATE


def _from_prior(count: int, dimensions: int, random: np.random.Generator) -> Array:
    from scipy.stats import qmc

    return np.column_stack([qmc.LatinHypercube(dimensions, seed=random).random(count), np.ones(count)])


def perturbed(particles: Array, count: int, random: np.random.Generator) -> Array:
    """Proposes new particles, each weighted by the prior's density over that of the proposal."""
    shares = particles[:, :-1]
    weights = particles[:, -1] / particles[:, -1].sum()
    dimensions = shares.shape[1]
    spread = np.atleast_2d(np.cov(shares.T, aweights=weights, ddof=0)) + 1e-6 * np.eye(dimensions)
    root = np.linalg.cholesky(spread)
    inside = np.zeros((0, dimensions))
    drawn = 0
    while len(inside) < count:
        moved = (
            random.choice(shares, _DRAWS, p=weights) + random.standard_normal((_DRAWS, dimensions)) @ root.T
        )
        inside = np.concatenate([inside, moved[((moved >= 0) & (moved <= 1)).all(axis=1)]])
        drawn = drawn + _DRAWS
    new = inside[:count]
    whiten = np.linalg.inv(root).T
    old = shares @ whiten
    density = np.array([np.exp(-0.5 * ((old - each) ** 2).sum(axis=1)) @ weights for each in new @ whiten])
    # Proposals outside the ranges were dropped, which makes those inside denser.
    density *= drawn / len(inside) / ((2 * np.pi) ** (dimensions / 2) * root.diagonal().prod())
    return np.column_stack([new, 1 / density])


def _candidates(target: Target, posterior: Array) -> Array:
    """The centre, and the closest particles that lie within all the intervals."""
    points = posterior[:, :-1]
    weights = posterior[:, -1]
    low, median, high = np.array(
        [weighted_quantiles(each, weights, (0.05, 0.5, 0.95)) for each in points.T]
    ).T
    mean = np.clip(np.average(points, axis=0, weights=weights), low, high)
    within = points[((points >= low) & (points <= high)).all(axis=1)]
    chosen = np.resize(
        [median, np.where(target.space.whole, mean.round(), mean), *within], (_CANDIDATES, len(low))
    )
    return np.asarray(np.clip(tidy(chosen), target.space.low, target.space.high))


def fit_by_abc(session: Session, target: Target, simulations: int) -> None:
    """Leaves "posterior", as points and their weights, closest first, and "estimate" in the experiment's arrays."""
    space = target.space
    size = _generation_size(simulations)
    particles = np.zeros((0, len(space.names) + 1))
    distances = np.zeros(0)
    run = FIRST_TRIAL
    for generation in range(GENERATIONS + 1):
        random = np.random.default_rng([session.scenario.seed, generation])
        if generation:
            propose = partial(perturbed, particles, size, random)
        else:
            propose = partial(_from_prior, _FIRST_GENERATION * size, len(space.names), random)
        new = session.keep(f"proposals {generation}", propose)
        found = session.fill(
            f"distances {generation}", distance_of_run, target, numbered(space.points(new[:, :-1]), run)
        )
        particles = np.concatenate([particles, new])
        distances = np.concatenate([distances, found])
        kept = np.argsort(distances, kind="stable")[: min(size * 2 // 5, 2000)]
        particles = particles[kept]
        distances = distances[kept]
        run = run + len(new)
        posterior = np.column_stack([space.points(particles[:, :-1]), particles[:, -1]])
        session.keep(
            f"closest run {generation}", partial(reports_of_run, target, numbered(posterior[:1, :-1], run)[0])
        )
        session.keep(f"posterior {generation}", posterior.copy)
    session.keep("posterior", posterior.copy)
    # Where parameters trade off, the medians of each may fit badly together, so several points are tried.
    candidates = session.keep("candidates", lambda: _candidates(target, posterior))
    items = np.concatenate([numbered(np.tile(each, (_RUNS_A_CANDIDATE, 1)), run) for each in candidates])
    tried = session.fill("trials", reports_of_run, target, items).reshape(_CANDIDATES, _RUNS_A_CANDIDATE, -1)
    errors = [target.distance(target.typical(runs)) for runs in tried]
    session.keep("estimate", lambda: candidates[np.argmin(errors)])
