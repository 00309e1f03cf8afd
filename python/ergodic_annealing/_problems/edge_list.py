"""Problems whose parts are the rows of a list of edges."""

from typing import Any, TypeVar

import numpy as np

from .._input import naming
from .._input.arrays import Floats, Integers
from .base import BuiltIn
from .catalogue import Catalogue
from .hints import Hints
from .kind import Beginning
from .neighbours import unshared_neighbours

S = TypeVar("S")


class EdgeList(BuiltIn[S]):
    _edges: Integers

    def _table_shape(self) -> tuple[int, ...]:
        return (len(self._edges),)

    def _has_ends(self) -> bool:
        return True

    def _describe(self, part: int) -> str:
        return naming.describe_edge(self._labels, self._edges[part].tolist())

    def _keys(self, edges: Integers) -> Integers:
        ends = edges if self._is_directed() else np.sort(edges)
        return ends[:, 0] * len(self._labels) + ends[:, 1]

    def _joins(self, ids: Integers, edges: Integers) -> bool:
        own = self._edges[ids]
        return np.array_equal(*((own, edges) if self._is_directed() else np.sort([own, edges])))

    def _ids(self, edges: Integers, costs: Floats | None = None) -> Integers:
        """Of parallel edges this takes the cheapest, if it is given costs."""
        keys, wanted = self._keys(self._edges), self._keys(edges)
        order = np.argsort(keys) if costs is None else np.lexsort((costs, keys))
        first, end = (np.searchsorted(keys[order], wanted, side) for side in ("left", "right"))
        for wrong, fault in (
            (end == first, "is not in the network"),
            ((end > first + 1) & (costs is None), "could be any of several parallel ones"),
        ):
            if wrong.any():
                edge = edges[wrong.argmax()].tolist()
                raise ValueError(f"{naming.describe_edge(self._labels, edge)} {fault}")
        return order[first]

    def _catalogue(self, beginning: Beginning) -> Catalogue[S]:
        if self._has_ends() and beginning.prior is None and beginning.features is None:
            beginning = beginning._replace(features=unshared_neighbours(self._edges))
        return super()._catalogue(beginning)

    def _prior_hints(self, prior: Any) -> Hints:
        """A problem on coordinates is a map of the nodes, whatever its kind."""
        if self._has_ends() and hasattr(prior, "_hints_for"):
            hints: Hints = prior._hints_for(self._labels, self._edges)
            return hints
        return super()._prior_hints(prior)
