"""NetworkX graphs, in and out. NetworkX is imported only to make one."""

from collections.abc import Hashable
from itertools import islice
from numbers import Real
from typing import Any

import numpy as np

from . import arrays, doubts, naming
from .arrays import Floats, Integers
from .checks import wrong_type
from .naming import Labels
from .tables import headings


def _measures(graph: Any) -> list[Hashable]:
    """The edges' numeric attributes, with those named like a cost first."""
    found = {
        key: None
        for *_, data in islice(graph.edges(data=True), 1000)
        for key, value in data.items()
        if (isinstance(value, Real) and not isinstance(value, bool)) or headings.find([key], "cost")
    }
    return sorted(found, key=lambda key: not headings.find([key], "cost"))


def unpack(graph: Any, weight: Hashable) -> tuple[Labels, Integers, Floats]:
    """A graph's labels, edges and costs. A graph with no weights at all has unit costs."""
    if not hasattr(graph, "is_directed"):
        raise wrong_type("graph", "a NetworkX graph", graph)
    labels = tuple(graph.nodes)
    places = naming.places_of(labels)
    rows = [(tail, head, data.get(weight)) for tail, head, data in graph.edges(data=True)]
    edges = np.array([(places[tail], places[head]) for tail, head, _ in rows], dtype=np.int64)
    bare = [row[:2] for row in rows if row[2] is None]
    if len(bare) == len(rows) and weight in ("weight", None):
        if weight is not None and (others := _measures(graph)):
            doubts.warn(
                f"no edge has a 'weight', so each costs 1, though edges have {others[:6]}; give "
                f"weight={others[0]!r}, or weight=None for unit costs"
            )
        return labels, edges.reshape(-1, 2), np.ones(len(rows))
    if bare:
        raise ValueError(f"the edge {bare[0]!r} has no attribute {weight!r}")
    return labels, edges.reshape(-1, 2), arrays.floats([row[2] for row in rows], repr(weight))


def pack(
    labels: Labels,
    nodes: Integers,
    edges: Integers,
    costs: Floats | None,
    weight: Hashable,
    directed: bool,
) -> Any:
    """A graph, or a multigraph if some edges are parallel."""
    import networkx as nx

    parallel = len(np.unique(edges if directed else np.sort(edges), axis=0)) < len(edges)
    graph = [[nx.Graph, nx.DiGraph], [nx.MultiGraph, nx.MultiDiGraph]][parallel][directed]()
    graph.add_nodes_from(labels[node] for node in nodes.tolist())
    graph.add_edges_from(
        (labels[tail], labels[head], {} if costs is None else {weight: float(costs[row])})
        for row, (tail, head) in enumerate(edges.tolist())
    )
    return graph
