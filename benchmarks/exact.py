"""Optima that owe nothing to the package's own search."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import shortest_path

import ergodic_annealing as ea


def steiner_optimum(problem: ea.SteinerTree, costs: np.ndarray | None = None) -> float:
    """By the Dreyfus-Wagner dynamic programme over sets of terminals. Costs must be positive."""
    costs = problem.costs if costs is None else costs
    graph = coo_array((costs, tuple(problem.edges.T)), shape=(problem.n, problem.n)).tocsr()
    distances = shortest_path(graph, directed=problem.directed)
    count = len(problem.terminals)
    best = np.full((1 << count, problem.n), np.inf)
    best[1 << np.arange(count)] = distances[:, problem.terminals].T
    for chosen in range(3, 1 << count):
        halves = np.arange(1, chosen // 2 + 1)
        halves = halves[halves & chosen == halves]
        if len(halves):
            forks = (best[halves] + best[chosen ^ halves]).min(axis=0)
            best[chosen] = (distances + forks).min(axis=1)
    return float(best[-1, problem.root])
