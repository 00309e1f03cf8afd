"""The Steiner tree problem, and the minimum arborescence."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _arrays, _checks, _core, _labels, _limits, _specs
from .._arrays import Floats, Integers, frozen
from .._run import Run
from .._solutions import Tree
from .._specs import Parts
from . import graphs, steiner_inputs
from .base import BuiltIn


class SteinerTree(BuiltIn[Tree]):
    """Connect a root to every terminal, as cheaply as possible, through any other nodes.

    Parameters
    ----------
    edges
        Rows of (from, to): indices or, if they are not numbers, labels. A frame may bring its own
        cost column, and a sparse matrix its entries. Loops are ignored, and edges may be parallel.
    costs
        One for each edge, none negative. Leave them out if they are to be learned.
    root, terminals
        Indices, or labels that are not numbers.
    directed
        If False, each edge can be used either way, at one cost.
    labels
        The user's own name for each index.
    """

    def __init__(
        self,
        edges: ArrayLike,
        costs: ArrayLike | None = None,
        *,
        root: Hashable,
        terminals: Iterable[Hashable],
        directed: bool = True,
        labels: Iterable[Hashable] | None = None,
    ) -> None:
        self._directed = _checks.flag(directed, "directed")
        terminals = _labels.listed(terminals, "terminals")
        pairs, own_costs, self._labels = steiner_inputs.edges(edges, labels, [root, *terminals])
        self._edges = frozen(pairs)
        self._root = int(_labels.nodes([root], self._labels, "root")[0])
        ends = _labels.nodes(terminals, self._labels, "terminals")
        self._terminals = frozen(ends[np.sort(np.unique(ends, return_index=True)[1])])
        self._costs: Floats | None = None
        if (given := own_costs if costs is None else costs) is not None:
            checked = _arrays.check_finite(
                _arrays.vector(given, "costs", len(pairs), "edge"), "costs"
            )
            _arrays.refuse(checked, checked < 0, "costs", "a cost cannot be negative")
            self._costs = frozen(checked + 0.0)
        try:
            _core.check_tree(self._space())
        except _core.Unreachable as error:
            terminal, source = (
                _labels.describe(self._labels, i) for i in (*error.args, self._root)
            )
            raise ValueError(
                f"terminal {terminal} cannot be reached from the root, {source}"
            ) from None

    @classmethod
    def from_networkx(
        cls,
        graph: Any,
        *,
        root: Hashable,
        terminals: Iterable[Hashable],
        weight: Hashable = "weight",
    ) -> "SteinerTree":
        """A tree in a graph, whose nodes become the labels. With no weights, costs are 1."""
        labels, edges, costs = graphs.unpack(graph, weight)
        return cls._labelled(edges, costs, labels, root, terminals, graph.is_directed())

    @classmethod
    def _labelled(
        cls,
        edges: Integers,
        costs: Floats | None,
        labels: _labels.Labels,
        root: Hashable,
        terminals: Iterable[Hashable],
        directed: bool,
    ) -> "SteinerTree":
        """Here the root and the terminals are labels, even if they are numbers."""
        ends = _labels.look_up(_labels.listed(terminals, "terminals"), labels, "the terminal")
        source = _labels.look_up([root], labels, "the root")[0]
        return cls(edges, costs, root=source, terminals=ends, directed=directed, labels=labels)

    def to_networkx(self, solution: Any = None, *, weight: Hashable = "weight") -> Any:
        """A NetworkX graph of the whole network or, directed away from the root, of one tree."""
        if solution is None:
            nodes, edges, costs = np.arange(self.n), self._edges, self._costs
        else:
            parts = self._parts(solution, known=self._is_known())
            nodes, edges = np.append(self._root, parts[:, 2]), parts[:, 1:]
            costs = None if self._costs is None else self._values_of(parts)
        directed = self._directed or solution is not None
        return graphs.pack(self._labels, nodes, edges, costs, weight, directed)

    @property
    def n(self) -> int:
        """The number of nodes."""
        return len(self._labels)

    @property
    def edges(self) -> Integers:
        """Rows of (from, to), as indices, in the order they were given."""
        return self._edges

    @property
    def costs(self) -> Floats | None:
        """One cost for each row of `edges`; None if costs are unknown."""
        return self._costs

    @property
    def root(self) -> int:
        """The index of the root."""
        return self._root

    @property
    def terminals(self) -> Integers:
        """The indices of the terminals."""
        return self._terminals

    @property
    def directed(self) -> bool:
        """Whether an edge can be used only from its first node to its second."""
        return self._directed

    def __repr__(self) -> str:
        kind = "directed" if self._directed else "undirected"
        unknown = ", unknown costs" if self._costs is None else ""
        return (
            f"<SteinerTree: {self.n} nodes, {len(self._edges)} {kind} edges, "
            f"{len(self._terminals)} terminals{unknown}>"
        )

    def _describe(self, part: int) -> str:
        return _labels.describe_edge(self._labels, self._edges[part].tolist())

    def _is_known(self) -> bool:
        return self._costs is not None

    def _table_shape(self) -> tuple[int, ...]:
        return (len(self._edges),)

    def _table(self) -> Floats:
        assert self._costs is not None
        return self._costs

    def _check_matches(self, other: BuiltIn[Any], name: str) -> None:
        super()._check_matches(other, name)
        if isinstance(other, SteinerTree) and not np.array_equal(other.edges, self.edges):
            raise ValueError(f"{name} is for a network with other edges, or in another order")

    def _keys(self, edges: Integers) -> Integers:
        ends = edges if self._directed else np.sort(edges)
        return ends[:, 0] * self.n + ends[:, 1]

    def _ids(self, edges: Integers, known: bool = False) -> Integers:
        """Of parallel edges this takes the cheapest, if it may read the costs."""
        keys, wanted = self._keys(self._edges), self._keys(edges)
        order = np.lexsort((self._table(), keys)) if known else np.argsort(keys)
        first, end = (np.searchsorted(keys[order], wanted, side) for side in ("left", "right"))
        for wrong, fault in (
            (end == first, "is not in the network"),
            ((end > first + 1) & (not known), "could be any of several parallel ones"),
        ):
            for edge in edges[wrong][:1].tolist():
                raise ValueError(f"{_labels.describe_edge(self._labels, edge)} {fault}")
        return order[first]

    def _parts(self, solution: Any, known: bool = False) -> Parts:
        edges = steiner_inputs.tree(solution, self._space(), self._labels)
        if isinstance(solution, Tree) and solution.indices.max(initial=-1) < len(self._edges):
            same = np.array_equal(self._keys(self._edges[solution.indices]), self._keys(edges))
            if same:
                return np.column_stack([solution.indices, edges])
        return np.column_stack([self._ids(edges, known), edges])

    def _solution(self, parts: Parts) -> Tree:
        return Tree(parts, self._labels)

    def _space(self) -> _specs.Network:
        edges, terminals = _specs.nodes(self._edges), _specs.nodes(self._terminals)
        return _specs.Network(self.n, edges, self._directed, self._root, terminals)

    def _arcs(self, start: Any) -> _specs.Nodes | None:
        return None if start is None else _specs.nodes(self._parts(start, self._is_known())[:, 1:])

    def _anneal(
        self, source: _specs.Source, plan: _specs.Plan, run: Run, start: Any, moves: str
    ) -> _core.Report:
        return _core.anneal_trees(self._space(), self._arcs(start), source, plan, run.control())


def minimum_arborescence(edges: ArrayLike, costs: ArrayLike, *, root: int) -> Integers:
    """The cheapest tree of arcs from `root` to every node, by Edmonds' algorithm in O(m log n).

    Parameters
    ----------
    edges
        Rows of (from, to). The nodes are 0 up to the largest index that appears.
    costs
        One for each row; they may be negative.
    root
        The node that the tree starts from. A `ValueError` names any node that it cannot reach.

    Returns
    -------
    Indices into `edges`, in increasing order.
    """
    _arrays.check_length(edges, _limits.EDGES, "edges")
    pairs = _arrays.pairs(_arrays.indices(edges, "edges", _limits.NODES), "edges")
    values = _arrays.check_finite(_arrays.vector(costs, "costs", len(pairs), "edge"), "costs")
    root = _checks.integer(root, "root", 0, _limits.NODES - 1)
    nodes = int(pairs.max(initial=root)) + 1
    try:
        return _core.minimum_arborescence(nodes, _specs.nodes(pairs), values, root).astype(np.int64)
    except _core.Unreachable as error:
        raise ValueError(f"node {error.args[0]} cannot be reached from the root, {root}") from None
