"""Textbook policies, which treat edges as independent."""

from typing import Any

import numpy as np

import ergodic_annealing as ea
from worlds import World

POLICIES = "least observed", "current means", "lower bounds", "posterior sampling"
#: About the deviation of the worlds' noise, on the log scale.
NOISE = 0.4


class Independent:
    def __init__(self, world: World, policy: str, seed: int) -> None:
        self.world, self.policy, self.rng = world, policy, np.random.default_rng(seed)
        self.totals, self.counts = np.zeros((2, *world.truth.costs.shape))
        self.last = None

    def _means(self) -> tuple[np.ndarray, np.ndarray]:
        totals, counts = self.totals, self.counts
        if getattr(self.world.truth, "symmetric", False):
            totals, counts = totals + totals.T, counts + counts.T
        overall = totals.sum() / counts.sum() if counts.any() else 1.0
        return np.where(counts, totals / np.maximum(counts, 1), overall), counts

    def _cheapest(self, costs: np.ndarray, steps: int) -> Any:
        truth = self.world.truth
        if isinstance(truth, ea.TSP):
            problem = ea.TSP(np.triu(costs) + np.triu(costs).T if truth.symmetric else costs)
        else:
            ends = {"root": truth.root, "terminals": truth.terminals, "directed": truth.directed}
            problem = ea.SteinerTree(truth.edges, costs, **ends)
        return ea.solve(problem, steps=steps, start=self.last, rng=self.rng).solution

    def ask(self) -> Any:
        means, counts = self._means()
        doubt = np.where(counts, NOISE / np.sqrt(np.maximum(counts, 1)), 1.0)
        costs = {
            "least observed": counts + self.rng.random(counts.shape) / 2,
            "current means": np.where(counts, means, 0),
            "lower bounds": np.where(counts, means * np.exp(-1.5 * doubt), 0),
            "posterior sampling": means * np.exp(self.rng.normal(0, doubt)),
        }[self.policy]
        self.last = self._cheapest(costs, 20 if means.ndim == 2 else 300)
        return self.last

    def tell(self, solution: Any, costs: np.ndarray) -> None:
        self.totals[self.world.rows(solution)] += costs
        self.counts[self.world.rows(solution)] += 1

    def best(self) -> Any:
        return self._cheapest(self._means()[0], 500)
