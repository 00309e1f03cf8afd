"""Worlds to learn in, with varied geometry, noise and units."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

import ergodic_annealing as ea
from common import points

Rng = np.random.Generator


class World(NamedTuple):
    truth: ea.TSP | ea.SteinerTree
    #: From the means of some edges to one observation of each.
    noise: Callable[[np.ndarray, Rng], np.ndarray]

    def observe(self, solution: ea.Tour | ea.Tree, rng: Rng) -> np.ndarray:
        return self.noise(self.truth.costs[self.rows(solution)], rng)

    def rows(self, solution: ea.Tour | ea.Tree) -> object:
        return solution.indices if isinstance(solution, ea.Tree) else tuple(solution.edges.T)


def lognormal(means: np.ndarray, rng: Rng) -> np.ndarray:
    return means * rng.lognormal(-0.08, 0.4, len(means))


def spikes(means: np.ndarray, rng: Rng) -> np.ndarray:
    """One observation in twenty is ten times too large."""
    return lognormal(means, rng) * np.where(rng.random(len(means)) < 0.05, 10, 1) / 1.45


def distances(kind: str, n: int, rng: Rng, norm: int = 2) -> np.ndarray:
    places = rng.random((n, 3)) if kind == "cube" else points(kind, n, rng)
    return np.linalg.norm(places[:, None] - places, norm, axis=2)


def symmetric(values: np.ndarray) -> np.ndarray:
    return np.triu(values, 1) + np.triu(values, 1).T


def surprises(rng: Rng) -> World:
    """A map with a few shortcuts and jams that it does not explain."""
    factors = rng.choice([1, 0.2, 5], (35, 35), p=[0.9, 0.03, 0.07])
    return World(ea.TSP(distances("uniform", 35, rng) * symmetric(factors)), lognormal)


def free_edges(rng: Rng) -> World:
    costs = rng.exponential(1, (25, 25)) * (rng.random((25, 25)) > 0.04)
    return World(ea.TSP(costs), lambda means, rng: means * rng.exponential(1, len(means)))


def mesh(rng: Rng) -> World:
    costs = distances("uniform", 60, rng)
    edges = np.argwhere(np.triu(costs < 0.35, 1))
    network = ea.SteinerTree(
        edges, costs[tuple(edges.T)], root=0, terminals=range(1, 12), directed=False
    )
    return World(network, lognormal)


WORLDS: dict[str, Callable[[Rng], World]] = {
    "clusters, large units": lambda rng: World(
        ea.TSP(1e7 * distances("clustered", 40, rng)), lognormal
    ),
    "city blocks, tiny units": lambda rng: World(
        ea.TSP(1e-6 * distances("grid", 70, rng, 1)), lognormal
    ),
    "cube, additive noise": lambda rng: World(
        ea.TSP(distances("cube", 30, rng)), lambda means, rng: rng.normal(means, 0.2)
    ),
    "one-way, fixed delay": lambda rng: World(
        ea.TSP((0.5 + distances("uniform", 20, rng)) * rng.lognormal(0, 0.15, (20, 20))), lognormal
    ),
    "outliers": lambda rng: World(ea.TSP(distances("uniform", 40, rng)), spikes),
    "shortcuts and jams": surprises,
    "no structure, free edges": free_edges,
    "mesh network": mesh,
}
