"""From a table to a problem: stops with coordinates, a matrix, or links."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

import numpy as np

from .._input.tables import gaps, links, matrix, names, points
from .._input.tables.choices import column_option
from .._input.tables.table import Table
from .._input.texts import counted
from .._problems import TSP, SteinerTree
from .._problems.tsp import inputs, roads
from .json_files import RoutedTable


class Wanted(NamedTuple):
    """What is to be found in a list of links."""

    root: Hashable = None
    terminals: Iterable[Hashable] | None = None
    stops: Iterable[Hashable] | None = None
    #: Whether a route is closed, and its first and last stop, which `stops` need not list.
    ends: tuple[bool | None, Hashable, Hashable] = (None, None, None)


def said(table: Table, *clauses: str) -> str:
    """The line that says what was understood."""
    return "; ".join([*clauses, *table.origin.remarks])


def ways(is_directed: bool) -> str:
    return "links are one-way" if is_directed else "links run both ways"


def of_points(table: Table, axes: points.Axes) -> TSP:
    found = points.complete(table, axes)
    points.doubt_the_plane(table, axes, found)
    named = names.of(table, axes.columns)
    metric = "great_circle" if axes.geographic else "euclidean"
    measure = "great-circle distances in km" if axes.geographic else "straight lines in their unit"
    stops = f"{counted(len(found), 'stop')}, {named.said}, {axes.said(table)}"
    return TSP._at(inputs.checked_points(found, metric), metric, named.labels)._with(
        _aliases=named.aliases, _reading=said(table, stops, measure, ways(False))
    )


def of_matrix(table: Table, layout: matrix.Layout) -> TSP:
    costs, named = matrix.read(table, layout)
    problem, measure = TSP._of_matrix(costs, named.labels), "costs as given"
    if isinstance(table, RoutedTable):
        measure, is_located = table.measure, table.places is not None
        problem = problem._with(_points=table.places, _geographic=is_located)
    stops = f"{counted(problem.n, 'stop')} in a matrix, {named.said}"
    if problem._missing is not None:
        measure += f", with {counted(int(problem._missing.sum()), 'missing road')}"
    reading = said(table, stops, measure, ways(not problem.symmetric))
    return problem._with(_aliases=named.aliases, _reading=reading)


def _of_links(table: Table, wanted: Wanted) -> TSP | SteinerTree:
    choices, is_tree = table.choices, wanted.terminals is not None
    found, directed = links.read(table, needs_costs=not is_tree), choices.directed
    if directed is None:
        directed = is_tree or links.lists_both_ways(found)
    is_complete_tour = not is_tree and wanted.stops is None
    if found.costs is not None and not is_complete_tour and (found.costs < 0).any():
        cause = "a cost in a network cannot be negative"
        advice = gaps.negative_advice(found.costs)
        raise table.origin.error(cause + advice, int(found.lines[(found.costs < 0).argmax()]))
    if choices.repeats is not None:
        found = links.merged(found, directed, choices.repeats)
    else:
        links.doubt_repeats(table, found, directed, refuse=is_complete_tour)
    labels, edges, costs, lines = found
    measure = "no costs"
    if costs is not None:
        if choices.no_road is None:
            gaps.doubt_negative(table.origin, costs, lines)
        edges, costs = edges[costs < np.inf], costs[costs < np.inf]
        measure = f"{choices.repeats or ''} costs from {table.title(table.column('cost'))}".strip()
    ends = links.said(table)
    problem: TSP | SteinerTree
    if wanted.terminals is not None:
        problem = SteinerTree._labelled(
            edges, costs, labels, wanted.root, wanted.terminals, directed
        )
        size = f"{counted(len(problem.terminals), 'terminal')} among {counted(len(labels), 'node')}"
    else:
        assert costs is not None
        problem = roads.tour_on(TSP, labels, edges, costs, directed, wanted.stops, wanted.ends)
        size = f"{counted(problem.n, 'stop')}" + f" among {counted(len(labels), 'node')}" * (
            not is_complete_tour
        )
    reading = said(
        table, f"{size}, on {counted(len(edges), 'link')} {ends}", measure, ways(directed)
    )
    return problem._with(_reading=reading)


def axes_by_header(table: Table) -> points.Axes | None:
    """Links may give the coordinates of both their ends, which are then no list of stops."""
    has_links = not table.is_chosen() and table.find_header("from", "to", "cost")
    if has_links and any(len(table.candidates(role)) > 1 for role in ("latitude", "x")):
        return None
    axes = points.by_header(table)
    if axes is not None and has_links:
        advice = f"for those, choose {column_option('from', 'to')}, or else the coordinates"
        table.origin.warn(f"the rows are taken for stops, and not for links; {advice}")
    return axes


def recognised(table: Table, wanted: Wanted) -> TSP | SteinerTree | None:
    """None if the table holds no costs that can be told. The order is that of the evidence."""
    if isinstance(table, RoutedTable) and wanted.terminals is None and wanted.stops is None:
        return of_matrix(table, matrix.Layout(False, None, list(range(len(table.body)))))
    is_network = wanted.terminals is not None or wanted.stops is not None
    if not is_network and (layout := matrix.beyond_doubt(table)) is not None:
        return of_matrix(table, layout)
    if is_network or table.is_chosen("from", "to", "cost"):
        links.find(table)
        return _of_links(table, wanted)
    if (axes := axes_by_header(table)) is not None:
        return of_points(table, axes)
    if table.find_header("from", "to"):
        return _of_links(table, wanted)
    table.drop_title()
    if (layout := matrix.find(table)) is not None:
        return of_matrix(table, layout)
    if table.has_header is not True and links.by_shape(table, numbered=False):
        return _of_links(table, wanted)
    axes = points.by_pairs(table) or (None if table.has_header else points.by_shape(table))
    if axes is not None:
        return of_points(table, axes)
    return _of_links(table, wanted) if links.by_content(table) else None


def unrecognised(table: Table) -> ValueError:
    start = [cell[:30] for cell in table.body.row(0)[:6]]
    return table.origin.error(
        f"cannot tell what a table that starts {start} holds: it is no square matrix, and no "
        "header names x and y, latitude and longitude, or from and to; add such a header, or "
        f"choose columns by name or position, as with {column_option('x', 'y')}",
        table.body.line(0),
    )
