"""A road graph between stops: the shortest way from each to each, through any other nodes."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np

from ... import _core, _specs
from ..._input import arrays, limits, naming
from ..._input.arrays import Floats, Integers, frozen
from ..._input.naming import Labels
from . import inputs

if TYPE_CHECKING:
    from .problem import TSP

#: What makes a tour of a graph pass through nodes as it needs to.
ADVICE = (
    "to pass through other nodes, or through one twice, name the stops: "
    "stops=[...] or stops='all' (--stops)"
)


@contextmanager
def advising(is_graph: bool) -> Iterator[None]:
    """Name the option in the block's error that there is no tour."""
    try:
        yield
    except ValueError as error:
        if is_graph and _core.NO_TOUR in str(error):
            error.args = (f"{error}; {ADVICE}",)
        raise


class Roads(arrays.Unpickled):
    def __init__(
        self,
        labels: Labels,
        edges: Integers,
        costs: Floats,
        directed: bool,
        stops: Iterable[Hashable],
        ends: Iterable[Hashable],
    ) -> None:
        """The stops are labels. `ends` are stops too, unless they are None."""
        limits.check(len(labels), limits.NODES, "nodes")
        is_bad = ~((costs >= 0) & ((costs <= limits.MAGNITUDE) | (costs == np.inf)))
        if is_bad.any():
            edge = naming.describe_edge(labels, edges[is_bad.argmax()].tolist())
            raise ValueError(
                f"{edge} costs {costs[is_bad.argmax()]}, and a road's cost must be 0 or more"
            )
        named = (
            labels if isinstance(stops, str) and stops == "all" else naming.listed(stops, "stops")
        )
        nodes = naming.look_up(
            [*named, *(end for end in ends if end is not None)], labels, "the stop"
        )
        self._stops = frozen(nodes[np.sort(np.unique(nodes, return_index=True)[1])])
        if not len(self._stops):
            raise ValueError("stops must name a node or more")
        limits.check(len(self._stops), limits.MATRIX_CITIES, "stops")
        self._labels, self._directed = labels, directed
        self._edges, self._costs = frozen(_specs.nodes(edges)), frozen(costs + 0.0)

    def _graph(self) -> _core.Roads:
        arcs, costs = self._edges, self._costs
        if not self._directed:
            arcs, costs = np.vstack([arcs, arcs[:, ::-1]]), np.tile(costs, 2)
        return _core.Roads(len(self._labels), np.ascontiguousarray(arcs), costs)

    def stop_labels(self) -> Labels:
        return tuple(self._labels[node] for node in self._stops.tolist())

    def matrix(self, is_closed: bool) -> Floats:
        """An open route may do without some ways, but a round cannot."""
        graph, stops = self._graph(), _specs.nodes(self._stops)
        matrix = np.zeros((len(stops), len(stops)))
        for row, source in enumerate(stops.tolist()):
            start = 0 if self._directed else row
            matrix[row, start:] = graph.distances(source, stops[start:])
            if (is_closed or not self._directed) and matrix[row].max() == np.inf:
                tail, head = self._labels[source], self._labels[stops[matrix[row].argmax()]]
                note = ", since links are one-way" * self._directed
                raise ValueError(f"the stop {head!r} cannot be reached from {tail!r}{note}")
        # Added up from the other end, a way would round differently.
        return matrix if self._directed else matrix + matrix.T

    def paths(self, legs: Integers) -> list[list[Hashable]]:
        graph = self._graph()
        found = (graph.path(tail, head) for tail, head in self._stops[legs].tolist())
        return [[self._labels[node] for node in path] for path in found]


def tour_on(
    kind: type[TSP],
    labels: Labels,
    edges: Integers,
    costs: Floats,
    directed: bool,
    stops: Any,
    ends: Any,
) -> TSP:
    """Along the links themselves, without `stops`. `ends` are `closed`, `first` and `last`."""
    if stops is None:
        if len(labels) > limits.MATRIX_CITIES:
            limit = f"more than the limit of {limits.MATRIX_CITIES:,} for a tour of them all"
            raise ValueError(f"{len(labels):,} nodes is {limit}; {ADVICE}")
        matrix = inputs.dense(len(labels), edges, costs, directed)
        return kind._of_matrix(matrix, labels)._with(_is_graph=True)._with_ends(*ends)
    graph = Roads(labels, edges, costs, directed, stops, ends[1:])
    names = graph.stop_labels()
    matrix = graph.matrix(kind.unknown(len(names), labels=names)._with_ends(*ends).closed)
    return kind._of_matrix(matrix, names)._with(_roads=graph)._with_ends(*ends)
