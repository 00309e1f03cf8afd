"""What the algorithms need from a built-in problem.

A *part* is something with a cost of its own: an edge or an action. Parts have ids, and a *table*
is a flat array by part id.
"""

import math
from abc import ABC, abstractmethod
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from .. import _arrays, _specs
from .._arrays import Floats, Integers
from .._checks import wrong_type
from .._core import Report
from .._labels import Labels
from .._run import Run
from .._specs import Parts

S = TypeVar("S")


class BuiltIn(_arrays.Unpickled, ABC, Generic[S]):
    #: Turns the problem's own numbers into costs: -1 where they are payoffs.
    _sign: ClassVar[float] = 1.0
    #: What an unobserved part costs when there is no prior. It is hopeful, so the part gets tried.
    _placeholder: ClassVar[float] = 0.0
    _labels: Labels

    @property
    def labels(self) -> Labels:
        """The user's own name for each index."""
        return self._labels

    def evaluate(self, solution: Any) -> float:
        """The solution's value under the problem's own costs or payoffs."""
        self._require_costs()
        return self._value(self._parts(solution, known=True))

    def _value(self, parts: Parts) -> float:
        # Sorted, so that rounding does not depend on the order of the edges.
        return float(np.sort(self._values_of(parts)).sum())

    def _require_costs(self) -> None:
        if not self._is_known():
            raise ValueError(
                f"this {type(self).__name__} has no known costs; learn them with Learner, learn, "
                "macau or ergodic_annealing"
            )

    def _table_of(self, values: Any, name: str) -> Floats:
        """A table from one number, an array shaped like the costs, or a problem with costs."""
        size, shape = math.prod(self._table_shape()), self._table_shape()
        if isinstance(values, BuiltIn):
            self._check_matches(values, name)
            values._require_costs()
            values = values._table().reshape(shape)
        array = _arrays.floats(self._aligned(values, name), name)
        if array.shape == ():
            return np.full(size, _arrays.check_finite(array, name))
        if array.shape != shape:
            raise ValueError(f"{name} must be one number or have shape {shape}, not {array.shape}")
        array[~self._exists().reshape(shape)] = 0
        return self._merged(_arrays.check_finite(array, name)).ravel()

    def _aligned(self, values: Any, name: str) -> Any:
        """`values` in this problem's order, if they carry labels of their own."""
        return values

    def _merged(self, values: Floats) -> Floats:
        """`values` with one number for each part, where two entries stand for the same part."""
        return values

    def _shaped(self, table: NDArray[Any], blank: float) -> NDArray[Any]:
        """A table in the shape of the costs, with `blank` where there is no part."""
        return _arrays.frozen(table)

    def _exists(self) -> NDArray[np.bool_]:
        """Which ids stand for a part that a solution could hold."""
        return np.ones(self._table_shape(), dtype=bool)

    def _values_of(self, parts: Parts) -> Floats:
        return self._table()[parts[:, 0]]

    def _source(self) -> _specs.Source:
        """The known costs, for the core."""
        return self._sign * self._table()

    def _ids(self, edges: Integers) -> Integers:
        """The ids of (from, to) pairs."""
        raise TypeError(f"a log of edges does not fit {type(self).__name__}")

    def _check_matches(self, other: "BuiltIn[Any]", name: str) -> None:
        """Refuse a problem whose part ids mean something else."""
        if type(other) is not type(self) or other._table_shape() != self._table_shape():
            raise ValueError(f"{name} is for {other!r}, which does not match {self!r}")

    @abstractmethod
    def _describe(self, part: int) -> str:
        """A part as a message should name it."""

    @abstractmethod
    def _is_known(self) -> bool: ...

    @abstractmethod
    def _table_shape(self) -> tuple[int, ...]: ...

    @abstractmethod
    def _table(self) -> Floats:
        """The problem's own costs or payoffs."""

    @abstractmethod
    def _parts(self, solution: Any, known: bool = False) -> Parts:
        """Check a solution, and list its parts as the caller does. `known` lets it read costs."""

    @abstractmethod
    def _solution(self, parts: Parts) -> S: ...

    @abstractmethod
    def _space(self) -> _specs.Space:
        """The problem without its costs, for the learner."""

    @abstractmethod
    def _anneal(
        self, source: _specs.Source, plan: _specs.Plan, run: Run, start: Any, moves: str
    ) -> Report:
        """Run the paper's chain."""


def built_in(problem: Any) -> BuiltIn[Any]:
    if not isinstance(problem, BuiltIn):
        raise wrong_type("problem", "a TSP, SteinerTree or Actions", problem)
    return problem
