"""Worlds to learn in, with varied sizes, noise, units and maps."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

import ergodic_annealing as ea
from common import points

Rng = np.random.Generator
#: From the means of a trial's parts to one observation of each.
Noise = Callable[[np.ndarray, Rng], np.ndarray]


def lognormal(means: np.ndarray, rng: Rng, sigma: float = 0.4) -> np.ndarray:
    return means * rng.lognormal(-(sigma**2) / 2, sigma, np.shape(means))


def spikes(means: np.ndarray, rng: Rng) -> np.ndarray:
    """One observation in twenty is ten times too large."""
    return lognormal(means, rng) * np.where(rng.random(len(means)) < 0.05, 10, 1) / 1.45


def traffic(means: np.ndarray, rng: Rng) -> np.ndarray:
    """Each day has a pace, and one leg in a hundred takes five times as long."""
    delays = np.where(rng.random(len(means)) < 0.01, 5, 1) / 1.04
    return lognormal(means, rng, 0.2) * lognormal(np.ones(1), rng, 0.15) * delays


@dataclass
class World:
    """Tours of a table of true means. Subclasses have other problems."""

    costs: np.ndarray
    noise: Noise = lognormal
    #: What a map says, in its own units, and the coordinates if it is only their distances.
    guess: np.ndarray | None = None
    places: np.ndarray | None = None
    #: The means from each of these days on.
    changes: dict[int, np.ndarray] = field(default_factory=dict)
    #: Each day's stops, if they vary.
    days: list[np.ndarray] | None = None
    totals: bool = False

    @property
    def symmetric(self) -> bool:
        return self.costs.ndim == 2 and np.array_equal(self.costs, self.costs.T)

    def means(self, day: int) -> np.ndarray:
        return self.changes.get(max((d for d in self.changes if d <= day), default=0), self.costs)

    def problem(self) -> Any:
        return ea.TSP.unknown(len(self.costs), self.symmetric)

    def today(self, day: int) -> Any:
        if self.days is None:
            return None
        return ea.TSP.unknown(len(self.days[day]), self.symmetric, labels=self.days[day])

    def prior(self) -> Any:
        return self.guess if self.places is None else ea.TSP.from_coordinates(self.places)

    def rows(self, solution: Any) -> Any:
        return tuple(np.array(solution.labelled_edges).T)

    def cheapest(self, costs: np.ndarray, day: int, steps: int = 500) -> Any:
        stops = np.arange(len(costs)) if self.days is None else self.days[day]
        costs = np.triu(costs) + np.triu(costs).T if self.symmetric else costs
        problem = ea.TSP(costs[np.ix_(stops, stops)], labels=stops)
        return ea.solve(problem, steps=steps, rng=day).solution


@dataclass
class Trees(World):
    edges: Any = None

    def problem(self, costs: np.ndarray | None = None) -> Any:
        return ea.SteinerTree(self.edges, costs, root=0, terminals=range(1, 12), directed=False)

    def rows(self, solution: Any) -> Any:
        return solution.indices

    def cheapest(self, costs: np.ndarray, day: int, steps: int = 500) -> Any:
        return ea.solve(self.problem(costs.clip(0)), steps=10 * steps, rng=day).solution


class Assignments(World):
    def problem(self) -> Any:
        size = round(len(self.costs) ** 0.5)
        pairs = [(f"worker {w}", f"job {j}") for w in range(size) for j in range(size)]
        return ea.Oracle(partial(self.cheapest, day=0), pairs)

    def rows(self, solution: Any) -> Any:
        return getattr(solution, "indices", solution)

    def cheapest(self, costs: np.ndarray, day: int, steps: int = 0) -> Any:
        size = round(len(costs) ** 0.5)
        workers, jobs = linear_sum_assignment(costs.reshape(size, size))
        return workers * size + jobs


def between(places: np.ndarray, norm: int = 2) -> np.ndarray:
    return np.linalg.norm(places[:, None] - places, norm, axis=2)


def distances(kind: str, n: int, rng: Rng, norm: int = 2) -> np.ndarray:
    return between(rng.random((n, 3)) if kind == "cube" else points(kind, n, rng), norm)


def mirrored(values: np.ndarray) -> np.ndarray:
    return np.triu(values, 1) + np.triu(values, 1).T


def surprises(rng: Rng) -> World:
    """A few shortcuts and jams that no layout explains."""
    factors = rng.choice([1, 0.2, 5], (35, 35), p=[0.9, 0.03, 0.07])
    return World(distances("uniform", 35, rng) * mirrored(factors))


def free_edges(rng: Rng) -> World:
    costs = rng.exponential(1, (25, 25)) * (rng.random((25, 25)) > 0.04)
    return World(costs, lambda means, rng: means * rng.exponential(1, len(means)))


def mesh(rng: Rng) -> World:
    costs = distances("uniform", 60, rng)
    edges = np.argwhere(np.triu(costs < 0.35, 1))
    return Trees(costs[tuple(edges.T)], edges=edges)


def jobs(rng: Rng, size: int, sigma: float, totals: bool = False) -> World:
    costs = rng.uniform(10, 60, (size, size)) * rng.lognormal(0, 0.2, (size, 1))
    return Assignments(costs.ravel(), partial(lognormal, sigma=sigma), totals=totals)


def mapped(rng: Rng, n: int, error: float, sigma: float, as_matrix: bool = False) -> World:
    """True costs are distances, each wrong by about `error`."""
    places = rng.random((n, 2))
    costs = 600 * between(places) * mirrored(lognormal(np.ones((n, n)), rng, error))
    noise = partial(lognormal, sigma=sigma)
    return World(costs, noise, between(places), None if as_matrix else places)


def useless_map(rng: Rng) -> World:
    places = rng.random((30, 2))
    return World(distances("uniform", 30, rng), guess=between(places), places=places)


def river_town(rng: Rng, n: int = 30) -> World:
    """The map knows neither the river, which has two bridges, nor the slow streets."""
    places, bridges = rng.random((n, 2)), np.column_stack([[0.5, 0.5], rng.random(2)])
    to_bridge = np.linalg.norm(places[:, None] - bridges, axis=2)
    detours = (to_bridge[:, None] + to_bridge).min(axis=2)
    west, slowness = places[:, 0] < 0.5, rng.lognormal(0, 0.25, n)
    roads = np.where(west[:, None] == west, between(places), detours)
    minutes = 1 + 20 * roads * (slowness[:, None] + slowness) * rng.lognormal(0, 0.1, (n, n))
    return World(minutes, traffic, between(places), places)


def with_daily_stops(world: World, rng: Rng) -> World:
    """Each day has the depot and 15 of the other stops."""
    world.days = [np.append(0, 1 + rng.permutation(len(world.costs) - 1)[:15]) for _ in range(1000)]
    return world


def closures(rng: Rng) -> World:
    """On day 40, one road in seven becomes four times as slow for good."""
    world = river_town(rng)
    world.changes = {40: world.costs * (1 + 3 * mirrored(rng.random((30, 30)) < 1 / 7))}
    return world


def wandering(rng: Rng) -> World:
    """Every cost takes a random walk of 3% a day."""
    world = mapped(rng, 25, 0.2, 0.2)
    walks = np.cumsum([mirrored(rng.normal(0, 0.03, (25, 25))) for _ in range(300)], axis=0)
    world.changes = dict(enumerate(world.costs * np.exp(walks), 1))
    return world


def route_totals(rng: Rng) -> World:
    world = mapped(rng, 12, 0.35, 0.1)
    world.totals = True
    return world


WORLDS: dict[str, Callable[[Rng], World]] = {
    "exact map": partial(mapped, n=30, error=0, sigma=0.3),
    "15% map": partial(mapped, n=40, error=0.15, sigma=0.3),
    "15% map, quiet": partial(mapped, n=25, error=0.15, sigma=0.1, as_matrix=True),
    "15% map, noisy": partial(mapped, n=20, error=0.15, sigma=0.5, as_matrix=True),
    "40% map": partial(mapped, n=30, error=0.4, sigma=0.3),
    "useless map": useless_map,
    "river town": river_town,
    "daily stops": lambda rng: with_daily_stops(river_town(rng, 45), rng),
    "road closures": closures,
    "wandering costs": wandering,
    "route, totals only": route_totals,
    "clusters, large units": lambda rng: World(1e7 * distances("clustered", 40, rng)),
    "city blocks, tiny units": lambda rng: World(1e-6 * distances("grid", 70, rng, 1)),
    "cube, additive noise": lambda rng: World(
        distances("cube", 30, rng), lambda means, rng: rng.normal(means, 0.2)
    ),
    "one-way, fixed delay": lambda rng: World(
        (0.5 + distances("uniform", 20, rng)) * rng.lognormal(0, 0.15, (20, 20))
    ),
    "outliers": lambda rng: World(distances("uniform", 40, rng), spikes),
    "shortcuts and jams": surprises,
    "no structure, free edges": free_edges,
    "mesh network": mesh,
    "assignment": partial(jobs, size=20, sigma=0.2),
    "assignment, totals only": partial(jobs, size=6, sigma=0.15, totals=True),
}
