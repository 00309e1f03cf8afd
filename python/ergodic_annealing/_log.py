"""Past observations of single edges."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _labels
from ._arrays import Floats, Integers, frozen
from ._labels import Labels
from ._problems import TSP, BuiltIn
from ._specs import Parts


class Log:
    """Observed costs of edges: row i went from `sources[i]` to `targets[i]` and cost `costs[i]`.

    Nodes are matched to a problem's by label. NaN is a cost that went unmeasured.
    """

    def __init__(
        self, sources: Iterable[Hashable], targets: Iterable[Hashable], costs: ArrayLike
    ) -> None:
        tails, heads = _labels.listed(sources, "sources"), _labels.listed(targets, "targets")
        if len(tails) != len(heads):
            raise ValueError(f"there are {len(tails)} sources but {len(heads)} targets")
        values = _arrays.vector(costs, "costs", len(tails), "row")
        self._costs = frozen(_arrays.check_finite(values, "costs", allow_nan=True))
        numbered, names = _labels.encode(tails + heads)
        keys: list[Any] = [(type(name).__name__, name) for name in names]
        try:
            order = sorted(range(len(names)), key=keys.__getitem__)
        except TypeError:
            order = list(range(len(names)))
        self._labels = tuple(names[index] for index in order)
        self._edges = frozen(np.argsort(order)[numbered].reshape(2, -1).T.copy())

    @property
    def labels(self) -> Labels:
        """Every node that the log names, in sorted order."""
        return self._labels

    @property
    def edges(self) -> Integers:
        """Rows of (from, to), as indices into `labels`."""
        return self._edges

    @property
    def costs(self) -> Floats:
        """The cost of each row."""
        return self._costs

    def __len__(self) -> int:
        return len(self._costs)

    def __repr__(self) -> str:
        return f"<Log: {len(self):,} observations between {len(self._labels)} nodes>"

    def _edges_in(self, problem: BuiltIn[Any]) -> Integers:
        count = len(problem.labels)
        if problem.labels == range(count) and len(self._labels) == count:
            # The problem has no labels of its own, and the log names exactly its nodes.
            return self._edges
        return _labels.look_up(self._labels, problem.labels, "the log's node")[self._edges]

    def _measured(self, problem: BuiltIn[Any]) -> tuple[Parts, Floats]:
        """The problem's part for each measured row, and its cost. Loops mean nothing, and go."""
        edges = self._edges_in(problem)
        kept = (edges[:, 0] != edges[:, 1]) & ~np.isnan(self._costs)
        if isinstance(problem, TSP):
            problem._check_roads(edges[kept])
        return np.column_stack([problem._ids(edges[kept]), edges[kept]]), self._costs[kept]


def as_log(log: Any) -> Log:
    if not isinstance(log, Log):
        raise TypeError(f"log must be a Log, as read_log gives, not {type(log).__name__}")
    return log
