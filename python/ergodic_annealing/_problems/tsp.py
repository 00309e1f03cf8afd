"""The travelling salesman problem."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _arrays, _checks, _core, _labels, _limits, _specs
from .._arrays import Floats, Integers, frozen
from .._run import Run
from .._solutions import Tour
from .._specs import Parts
from . import frames, graphs, tsp_inputs
from .base import BuiltIn


class TSP(BuiltIn[Tour]):
    """Visit every city once, as cheaply as possible.

    Parameters
    ----------
    costs
        A square array, frame or sparse matrix; `costs[a, b]` is the cost from `a` to `b`. Symmetry
        is detected and the diagonal is ignored. `inf`, or an entry that a sparse matrix does not
        store, means that there is no road.
    labels
        The user's own name for each city. A frame's index serves by default.
    closed
        Whether the tour returns to its start. By default it does, unless an end is fixed.
    first, last
        The stop at which an open route must start or end: an index, or a label that is no number.
    """

    _route: _specs.Route
    #: "matrix", a formula on `_points`, or None where costs are unknown.
    _kind: str | None = None
    _matrix: Floats | None = None
    _points: Floats | None = None
    _geographic = False
    #: Where there is no road, if anywhere. That is structure, so learning may read it.
    _missing: NDArray[np.bool_] | None = None

    def __init__(
        self,
        costs: ArrayLike,
        *,
        labels: Iterable[Hashable] | None = None,
        closed: bool | None = None,
        first: Hashable = None,
        last: Hashable = None,
    ) -> None:
        matrix, own_labels, symmetric, complete = tsp_inputs.matrix(costs)
        self._kind, self._matrix = "matrix", frozen(matrix)
        self._missing = None if complete else frozen(np.isinf(matrix))
        self._labels = _labels.checked(own_labels if labels is None else labels, len(matrix))
        self._route = tsp_inputs.route(self._labels, symmetric, closed, first, last)

    @classmethod
    def unknown(
        cls,
        n: int,
        symmetric: bool = True,
        *,
        labels: Iterable[Hashable] | None = None,
        closed: bool | None = None,
        first: Hashable = None,
        last: Hashable = None,
    ) -> "TSP":
        """`n` cities whose costs are yet to be learned."""
        problem, symmetric = cls.__new__(cls), _checks.flag(symmetric, "symmetric")
        n = _checks.integer(n, "n")
        _limits.check(n, _limits.CITIES, "cities")
        problem._labels = _labels.checked(labels, n)
        problem._route = tsp_inputs.route(problem._labels, symmetric, closed, first, last)
        return problem

    @classmethod
    def from_coordinates(
        cls,
        points: ArrayLike,
        *,
        metric: str | None = None,
        labels: Iterable[Hashable] | None = None,
        closed: bool | None = None,
        first: Hashable = None,
        last: Hashable = None,
    ) -> "TSP":
        """Cities at `points`, of shape (n, d). No n x n matrix is built.

        `metric` is "euclidean", or "great_circle" for kilometres between rows of (latitude,
        longitude) in degrees. The default is Euclidean, unless a frame's columns say otherwise.
        """
        table, own_labels, metric = tsp_inputs.points(points, metric)
        labels = own_labels if labels is None else labels
        problem = cls.unknown(len(table), labels=labels, closed=closed, first=first, last=last)
        return problem._with(
            _kind=metric, _points=frozen(table), _geographic=metric == "great_circle"
        )

    @classmethod
    def from_networkx(
        cls,
        graph: Any,
        *,
        weight: Hashable = "weight",
        closed: bool | None = None,
        first: Hashable = None,
        last: Hashable = None,
    ) -> "TSP":
        """A tour along a graph's own edges. `first` and `last` are nodes of the graph."""
        labels, edges, costs = graphs.unpack(graph, weight)
        matrix = tsp_inputs.dense(len(labels), edges, costs, graph.is_directed())
        return cls(matrix, labels=labels)._with_ends(closed, first, last)

    def to_networkx(self, solution: Any = None, *, weight: Hashable = "weight") -> Any:
        """A NetworkX graph of every road or, directed in travel order, of one tour."""
        directed = solution is not None or not self.symmetric
        if solution is None:
            roads = self._exists().reshape(self._table_shape())
            edges = np.argwhere(roads if directed else np.triu(roads))
        else:
            edges = self._parts(solution)[:, 1:]
        costs = _core.distances(self._metric(), _specs.nodes(edges)) if self._kind else None
        return graphs.pack(self._labels, np.arange(self.n), edges, costs, weight, directed)

    @property
    def n(self) -> int:
        """The number of cities."""
        return self._route.cities

    @property
    def symmetric(self) -> bool:
        """Whether each edge costs the same both ways."""
        return self._route.symmetric

    @property
    def closed(self) -> bool:
        """Whether a tour returns to its start."""
        return self._route.closed

    @property
    def coordinates(self) -> Floats | None:
        """Where the cities are, if that is known."""
        return self._points

    @property
    def costs(self) -> Floats | None:
        """The read-only cost matrix, made on demand; None if costs are unknown."""
        if self._kind is None or self._matrix is not None:
            return self._matrix
        _limits.check(self.n, _limits.MATRIX_CITIES, "cities in a matrix")
        matrix = np.empty((self.n, self.n))
        for row in range(self.n):
            matrix[row] = _core.distance_row(self._metric(), row)
        return frozen(matrix)

    def __repr__(self) -> str:
        traits = [
            f"{self.n} cities",
            "symmetric" if self.symmetric else "asymmetric",
            *([] if self.closed else ["open"]),
            *([] if self._kind else ["unknown costs"]),
        ]
        return f"<TSP: {', '.join(traits)}>"

    def _with(self, **fields: Any) -> "TSP":
        problem = type(self).__new__(type(self))
        problem.__dict__.update(self.__dict__, **fields)
        return problem

    def _with_ends(self, closed: bool | None, first: Hashable, last: Hashable) -> "TSP":
        """The same costs on another kind of route. The ends are labels, even if numbers."""
        first, last = (
            None if end is None else int(_labels.look_up([end], self._labels, "the stop")[0])
            for end in (first, last)
        )
        return self._with(
            _route=tsp_inputs.route(self._labels, self.symmetric, closed, first, last)
        )

    def _with_symmetry(self, symmetric: bool) -> "TSP":
        """The same cities, with costs to be learned for each direction or for both at once."""
        missing = self._missing
        if symmetric and missing is not None:
            missing = frozen(missing & missing.T)
        route = replace(self._route, symmetric=symmetric)
        return self._with(_route=route, _kind=None, _matrix=None, _missing=missing)

    def _metric(self) -> _specs.Metric:
        table = self._points if self._matrix is None else self._matrix
        assert self._kind is not None
        assert table is not None
        return _specs.Metric(table, self._kind)

    def _describe(self, part: int) -> str:
        return _labels.describe_edge(self._labels, divmod(part, self.n))

    def _is_known(self) -> bool:
        return self._kind is not None

    def _source(self) -> _specs.Source:
        # A small matrix is quicker to read than distances are to work out.
        return self._table() if self.n <= 500 else self._metric()

    def _table_shape(self) -> tuple[int, ...]:
        _limits.check(self.n, _limits.LEARNING_CITIES, "cities with a statistic for every edge")
        return self.n, self.n

    def _table(self) -> Floats:
        costs = self.costs
        assert costs is not None
        return costs.ravel()

    def _values_of(self, parts: Parts) -> Floats:
        return _core.distances(self._metric(), _specs.nodes(parts[:, 1:]))

    def _exists(self) -> NDArray[np.bool_]:
        roads = ~np.eye(self._table_shape()[0], dtype=bool)
        return (roads if self._missing is None else roads & ~self._missing).ravel()

    def _aligned(self, values: Any, name: str) -> Any:
        if not _arrays.is_frame(values):
            return values
        frame, labels = frames.matrix(values, name)
        if labels is None or self._labels == range(self.n):
            return frame
        order = _labels.look_up(self._labels, labels, f"{name} lacks a city:")
        return frame.iloc[order, order]

    def _merged(self, values: Floats) -> Floats:
        return (values + values.T) / 2 if self.symmetric else values

    def _shaped(self, table: NDArray[Any], blank: float) -> NDArray[Any]:
        matrix = table.reshape(self.n, self.n)
        if self.symmetric:
            matrix = np.where(np.tri(self.n, dtype=bool), matrix.T, matrix)
        return frozen(np.where(self._exists().reshape(matrix.shape), matrix, blank))

    def _check_matches(self, other: BuiltIn[Any], name: str) -> None:
        super()._check_matches(other, name)
        named = [tuple(map(str, p._labels)) for p in (self, other) if p._labels != range(self.n)]
        if len(named) == 2 and named[0] != named[1] and set(named[0]) == set(named[1]):
            raise ValueError(f"{name} lists the same cities as the problem, but in another order")

    def _ids(self, edges: Integers) -> Integers:
        ends = np.sort(edges) if self.symmetric else edges
        return ends[:, 0] * self.n + ends[:, 1]

    def _check_roads(self, edges: Integers) -> None:
        if self._missing is not None:
            for edge in edges[self._missing[tuple(edges.T)]][:1].tolist():
                raise ValueError(f"{_labels.describe_edge(self._labels, edge)} is a missing road")

    def _parts(self, solution: Any, known: bool = False) -> Parts:
        if isinstance(solution, Tour) and solution._route == self._route and self._missing is None:
            return solution._parts
        order = tsp_inputs.order(solution, self._route, self._labels)
        edges = tsp_inputs.edges_of(order, self.closed)
        if not known:
            self._check_roads(edges)
        return np.column_stack([self._ids(edges), edges])

    def _solution(self, parts: Parts) -> Tour:
        tour = Tour(parts, self._labels)
        tour._route = self._route
        return tour

    def _space(self) -> _specs.Space:
        self._table_shape()
        return self._route, np.zeros(0, bool) if self._missing is None else self._missing.ravel()

    def _order(self, start: Any) -> list[int] | None:
        return None if start is None else self._solution(self._parts(start)).tour.tolist()

    def _search(
        self, metric: _specs.Metric, steps: int | None, threads: int, run: Run, start: Any
    ) -> _core.Report:
        if self._missing is not None and self.closed and self.n > 1:
            for axis, way in (1, "leaves"), (0, "enters"):
                for city in np.flatnonzero(self._missing.sum(axis) == self.n - 1)[:1].tolist():
                    name = _labels.describe(self._labels, city)
                    raise ValueError(f"{_core.NO_TOUR}: no road {way} city {name}")
        order = self._order(start)
        report = _core.solve_tours(self._route, metric, order, steps, threads, run.control(self.n))
        if report.value == np.inf:
            raise report.error or ValueError(_core.NO_TOUR)
        return report

    def _anneal(
        self, source: _specs.Source, plan: _specs.Plan, run: Run, start: Any, moves: str
    ) -> _core.Report:
        if start is None and self._missing is not None:
            # The chain stays among feasible tours, so it must be given one. Costs play no part.
            roads = _specs.Metric(np.where(self._missing, np.inf, 0.0), "matrix")
            start = self._solution(self._search(roads, None, 1, run.unwatched(), None).state)
        order = self._order(start)
        return _core.anneal_tours(self._route, moves, order, source, plan, run.control(self.n))
