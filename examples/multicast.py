"""A NetworkX multicast network, learned from a latency function."""

import networkx as nx
import numpy as np

import ergodic_annealing as ea

rng = np.random.default_rng(0)
graph = nx.grid_2d_graph(5, 5)
for _, _, link in graph.edges(data=True):
    link["ms"] = rng.uniform(1, 20)
ends = {"root": (0, 0), "terminals": [(4, 4), (0, 4), (4, 1)]}


def ping(tree: ea.Tree) -> list[float]:
    return [graph.edges[link]["ms"] * rng.gamma(10, 0.1) for link in tree.labelled_edges]


network = ea.SteinerTree.from_networkx(graph, **ends)
result = ea.learn(network, ping, budget=60, rng=0)
print(result.summary())
print("a tree:", nx.is_arborescence(network.to_networkx(result.solution)))  # prints: a tree: True

truth = ea.SteinerTree.from_networkx(graph, **ends, weight="ms")
excess = truth.evaluate(result.solution) / ea.solve(truth).value
print("within 3%:", excess < 1.03)  # prints: within 3%: True
