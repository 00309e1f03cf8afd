"""Past observations of single edges."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import arrays, naming
from .arrays import Floats, Integers, frozen
from .naming import Labels


class Log:
    """Observed costs of edges: row i went from `sources[i]` to `targets[i]` and cost `costs[i]`.

    Nodes are matched to a problem's by label. NaN is a cost that went unmeasured.
    """

    def __init__(
        self, sources: Iterable[Hashable], targets: Iterable[Hashable], costs: ArrayLike
    ) -> None:
        tails, heads = naming.listed(sources, "sources"), naming.listed(targets, "targets")
        if len(tails) != len(heads):
            raise ValueError(f"there are {len(tails)} sources but {len(heads)} targets")
        values = arrays.vector(costs, "costs", len(tails), "row")
        numbered, names = naming.encode(tails + heads)
        self._hold(numbered.reshape(2, -1).T, names, values)

    @classmethod
    def _of(cls, edges: Integers, names: Labels, costs: Floats) -> "Log":
        log = cls.__new__(cls)
        log._hold(edges, names, costs)
        return log

    def _hold(self, edges: Integers, names: Labels, costs: Floats) -> None:
        self._costs = frozen(arrays.check_finite(costs, "costs", allow_nan=True))
        keys: list[Any] = [(type(name).__name__, name) for name in names]
        try:
            order = sorted(range(len(names)), key=keys.__getitem__)
        except TypeError:
            order = list(range(len(names)))
        self._labels = tuple(names[index] for index in order)
        self._edges = frozen(np.ascontiguousarray(np.argsort(order)[edges]))

    def _renamed(self, names: Mapping[str, Hashable]) -> "Log":
        numbered, labels = naming.encode(names.get(str(label), label) for label in self._labels)
        return Log._of(numbered[self._edges], labels, self._costs)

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

    def _names_for(self, labels: Labels) -> Labels:
        """What it calls nodes with these labels. If they have none of their own, and it names
        exactly as many, then they are its names in order."""
        is_positional = labels == range(len(labels)) and len(self._labels) == len(labels)
        return self._labels if is_positional else labels

    def _edges_in(self, names: Labels) -> Integers:
        return naming.look_up(self._labels, names, "the log's node")[self._edges]

    def _measured(self, names: Labels, with_loops: bool = False) -> tuple[Integers, Floats]:
        """The nodes of each measured row, and its cost. In a tour or a tree, loops mean nothing."""
        edges = self._edges_in(names)
        kept = (with_loops | (edges[:, 0] != edges[:, 1])) & ~np.isnan(self._costs)
        return edges[kept], self._costs[kept]


def as_log(log: Any) -> Log:
    if not isinstance(log, Log):
        raise TypeError(f"log must be a Log, as read_log gives, not {type(log).__name__}")
    return log
