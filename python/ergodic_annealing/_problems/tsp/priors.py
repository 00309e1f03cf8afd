"""Maps and features of a set of stops."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ... import _core, _specs
from ..._input import arrays, features, naming
from ..._input.arrays import Integers
from ..._input.naming import Labels
from ..._input.tables import frames, headings
from ..hints import Hints, Map

if TYPE_CHECKING:
    from .problem import TSP

#: The formulae that only measure the straight line between two points.
_STRAIGHT = "euclidean", "great_circle", "rounded", "ceiling", "att"


def map_of(problem: TSP) -> Map | None:
    points = problem.coordinates
    return None if points is None or points.shape[1] > 3 else Map(points, problem._geographic)


def is_its_map(prior: TSP) -> bool:
    """Whether its costs say nothing that its coordinates do not."""
    return prior._kind in _STRAIGHT and map_of(prior) is not None


def for_edges(prior: TSP, labels: Labels, edges: Integers) -> Hints:
    prior._require_costs()
    is_positional = prior.labels == range(len(labels))
    nodes = np.arange(prior.n) if is_positional else naming.look_up(labels, prior.labels, "prior:")
    places = map_of(prior)
    places = None if places is None else Map(places.points[nodes], places.geographic)
    if is_its_map(prior):
        return Hints(map=places)
    guesses = _core.distances(prior._metric(), _specs.nodes(nodes[edges]))
    return Hints(np.where(np.isinf(guesses), np.nan, guesses), map=places)


def recognised(problem: TSP, hints: Hints) -> Hints:
    """Format 1 keeps a map as a matrix of distances, beside the problem's coordinates."""
    places = map_of(problem)
    if places is None or hints.guesses is None:
        return hints
    metric = _specs.Metric(places.points, "great_circle" if places.geographic else "euclidean")
    ids = np.flatnonzero(~np.isnan(hints.guesses))
    distances = _core.distances(metric, _specs.nodes(np.column_stack(np.divmod(ids, problem.n))))
    return Hints(map=places) if np.allclose(distances, hints.guesses[ids], atol=0) else hints


def aligned(own: Labels, values: Any, name: str) -> Any:
    """A frame's values in the order of these labels."""
    if not arrays.is_frame(values):
        return values
    matrix, labels = frames.square(values, name)
    if labels is None or own == range(len(own)):
        return matrix
    order = naming.look_up(own, labels, f"{name} lacks a city:")
    return matrix[np.ix_(order, order)]


def feature_columns(problem: TSP, table: Any) -> dict[str, NDArray[Any]]:
    """From an array shaped like the costs, with any more axis for several features; or from a
    table with a row for each pair, which columns `from` and `to` may name."""
    n, header = problem.n, list(getattr(table, "columns", table if isinstance(table, dict) else ()))
    ends = headings.find(header, "from")[:1] + headings.find(header, "to")[:1]
    if len(ends) < 2:
        if isinstance(table, dict):
            table = {name: np.ravel(column) for name, column in table.items()}
        elif not header or np.shape(table) == (n, n):
            table = arrays.as_array(problem._aligned(table, "features"), "features")
            table = table.reshape(n * n, -1) if table.shape[:2] == (n, n) else table
        return features.columns_of(table, n * n)
    names = [naming.listed(table[header[end]], "features") for end in ends]
    edges = np.column_stack([naming.look_up(side, problem.labels, "features:") for side in names])
    rest = {name: table[name] for place, name in enumerate(header) if place not in ends}
    spread = {}
    for name, column in features.columns_of(rest, len(edges)).items():
        spread[name] = np.full(n * n, np.nan, float if column.dtype.kind in "biuf" else object)
        spread[name][problem._ids(edges)] = column
    return spread
