"""Checking a user's links and tree."""

from collections import defaultdict
from typing import Any

import numpy as np

from ..._input import doubts, edge_rows, naming
from ..._input.arrays import Floats, Integers, frozen
from ..._input.naming import Labels
from ..._input.tables import links
from ..._specs import Network


def doubt_repeats(labels: Labels, edges: Integers, costs: Floats | None, directed: bool) -> None:
    rows = links.conflict(links.Links(labels, edges, costs, np.arange(len(edges))), directed)
    if rows is not None:
        doubts.warn(
            f"rows {rows[0]} and {rows[1]} of edges give one link two costs, and the cheapest is "
            "used; if the frame is a log of observations, use read with repeats='mean'"
        )


def _oriented(pairs: Integers, root: int) -> Integers:
    """Undirected edges, each turned to point away from the root as far as the root reaches."""
    touching, rows, seen, stack = defaultdict(list), pairs.tolist(), {root}, [root]
    for row in rows:
        for node in row:
            touching[node].append(row)
    while stack:
        node = stack.pop()
        for row in touching[node]:
            other = row[0] + row[1] - node
            if other not in seen:
                row[:] = node, other
                seen.add(other)
                stack.append(other)
    return np.array(rows, dtype=np.int64).reshape(-1, 2)


def tree(solution: Any, network: Network, labels: Labels) -> Integers:
    """The edges of a tree, in the caller's order and pointing away from the root."""
    given = getattr(solution, "edges", solution)
    ends = edge_rows.flat_ends(given, "a tree")
    if isinstance(ends, np.ndarray) and not given.flags.writeable:
        frozen(ends)
    pairs = naming.users_nodes(ends, labels, "a tree").reshape(-1, 2)

    def entries() -> Integers:
        return np.bincount(np.append(pairs[:, 1], network.root), minlength=network.nodes)

    def refuse(nodes: Any, fault: str) -> None:
        for node in nodes[:1].tolist():
            raise ValueError(f"not a tree: {fault.format(naming.describe(labels, node))}")

    if not network.directed and entries().max() > 1:
        pairs = _oriented(pairs, network.root)
    refuse(np.flatnonzero(entries() > 1), "there are two ways to node {}")
    ancestors = np.arange(network.nodes)
    ancestors[pairs[:, 1]] = pairs[:, 0]
    for _ in range(len(pairs).bit_length()):
        ancestors = ancestors[ancestors]
    for nodes, kind in (network.terminals, "terminal"), (pairs[:, 1], "node"):
        refuse(nodes[ancestors[nodes] != network.root], kind + " {} is not reached from the root")
    return pairs
