"""Tours and trees, as the algorithms return them."""

from collections.abc import Hashable, Iterable
from itertools import islice
from typing import Any

import numpy as np

from ._arrays import Integers, frozen
from ._labels import Labels
from ._specs import Parts, Route

_SHOWN = 8


def _abridged(items: Iterable[str], count: int, separator: str) -> str:
    return separator.join([*islice(items, _SHOWN), *(["..."] if count > _SHOWN else [])])


class Edges:
    """What tours and trees share. They are immutable, and equal when their edges are."""

    def __init__(self, parts: Parts, labels: Labels) -> None:
        self._parts = frozen(parts)
        self._labels = labels

    @property
    def edges(self) -> Integers:
        """Rows of (from, to): in travel order, or pointing away from the root."""
        return self._parts[:, 1:]

    @property
    def labelled_edges(self) -> list[tuple[Hashable, Hashable]]:
        """`edges`, with the problem's labels in place of indices."""
        return [(self._labels[tail], self._labels[head]) for tail, head in self.edges.tolist()]

    def _key(self) -> bytes:
        return self._parts[np.argsort(self._parts[:, 2])].tobytes()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._parts, self._labels)


class Tour(Edges):
    """An order in which to visit every city."""

    #: The kind of route that it was made for, which then need not check it again.
    _route: Route | None = None

    @property
    def tour(self) -> Integers:
        """The cities in order. A closed tour starts at city 0, and does not repeat it."""
        if not len(self._parts):
            return frozen(np.zeros(1, dtype=np.int64))
        return frozen(np.append(self.edges[:, 0], self.edges[-1, 1])[: len(self._labels)])

    @property
    def labels(self) -> list[Hashable]:
        """`tour`, with the problem's labels in place of indices."""
        return [self._labels[city] for city in self.tour.tolist()]

    def __repr__(self) -> str:
        stops = (str(self._labels[city]) for city in self.tour)
        return f"<Tour of {len(self._labels)} stops: {_abridged(stops, len(self._labels), ' > ')}>"


class Tree(Edges):
    """Edges that lead from the root to every terminal."""

    @property
    def indices(self) -> Integers:
        """The row of `problem.edges` behind each of `edges`, which tells parallel edges apart."""
        return self._parts[:, 0]

    def __repr__(self) -> str:
        edges = (f"{self._labels[tail]} > {self._labels[head]}" for tail, head in self.edges)
        return f"<Tree of {len(self.edges)} edges: {_abridged(edges, len(self.edges), ', ')}>"
