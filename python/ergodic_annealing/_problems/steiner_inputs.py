"""Checking what a Steiner problem is made from, and a user's tree."""

import numbers
from collections import defaultdict
from typing import Any

import numpy as np

from .. import _arrays, _labels, _limits
from .._arrays import Integers
from .._labels import Labels
from .._specs import Network
from . import frames


def _ends(values: Any, name: str) -> Any:
    """Both ends of each row, in one flat array of numbers or one flat list of anything."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "iuf":
        return _arrays.pairs(values, name).ravel()
    rows = [_labels.listed(row, f"each row of {name}") for row in _labels.listed(values, name)]
    for row in rows:
        if len(row) != 2:
            raise ValueError(f"each row of {name} must be a pair (from, to), not {row!r}")
    return [end for row in rows for end in row]


def edges(values: Any, labels: Any, named: list[Any]) -> tuple[Integers, Any, Labels]:
    """Pairs of indices, any costs that came with them, and the labels of all nodes.

    `named` are the root and the terminals, which count as nodes even if no edge touches them.
    """
    costs, count = None, 0
    _arrays.check_length(values, _limits.EDGES, "edges")
    if _arrays.is_sparse(values):
        count = _arrays.square_size(values.shape, "edges")
        values, costs = _arrays.sparse_entries(values, "edges")
    elif _arrays.is_frame(values):
        values, costs = frames.edge_list(values)
    elif hasattr(values, "is_directed"):
        raise TypeError("for a NetworkX graph, use SteinerTree.from_networkx")
    ends = _ends(values, "edges")
    if labels is not None:
        labels = labels if isinstance(labels, range) else _labels.listed(labels, "labels")
        _arrays.check_length(labels, _limits.NODES, "nodes")
        labels = _labels.checked(labels, len(labels))
        indices = _labels.nodes(ends, labels, "edges")
    elif isinstance(ends, list) and not all(isinstance(end, numbers.Real) for end in ends):
        if any(isinstance(node, numbers.Real) for node in ends):
            raise ValueError("edges mix numbers with other labels; pass indices, and labels=")
        indices, labels = _labels.encode(ends)
    else:
        indices = _arrays.indices(ends, "edges", _limits.NODES)
        others = _labels.nodes(named, range(_limits.NODES), "root and terminals")
        labels = range(max(count, int(indices.max(initial=others.max())) + 1))
    _limits.check(len(labels), _limits.NODES, "nodes")
    return indices.reshape(-1, 2), costs, labels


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
    ends = _ends(getattr(solution, "edges", solution), "a tree")
    pairs = _labels.nodes(ends, labels, "a tree").reshape(-1, 2)

    def entries() -> Integers:
        return np.bincount(np.append(pairs[:, 1], network.root), minlength=network.nodes)

    def refuse(nodes: Any, fault: str) -> None:
        for node in nodes[:1].tolist():
            raise ValueError(f"not a tree: {fault.format(_labels.describe(labels, node))}")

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
