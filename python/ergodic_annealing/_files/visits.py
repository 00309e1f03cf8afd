"""A driver's sheet with a row for each stop, as one with a row for each leg."""

from copy import copy
from dataclasses import replace
from itertools import pairwise

from .._input.tables.grid import Grid, Style
from .._input.tables.table import Table


def as_legs(table: Table) -> Table | None:
    """None unless the rows are stops, with the time of arrival or the time to get there."""
    if table.is_chosen("from", "to") or table.find_header("from", "to"):
        return None
    table = copy(table)
    table.body = table.body.copy()
    measure = next((role for role in ("arrival", "cost") if table.find_header("name", role)), None)
    if measure is None:
        return None
    body, column = table.body, table.column(measure)
    # No leg leads to the first stop, so a cost beside it would mean something else.
    if measure == "cost" and body.cells(column)[0].strip("0.,:-"):
        return None
    named = table.candidates("name")
    stops = body.cells(next((c for c in named if not "".join(body.cells(c)).isdecimal()), named[0]))
    header, times = ["from", "to", table.header.cells[column]], body.values(column)
    left = [""] * len(body)
    if measure == "arrival":
        header[2:] = "arrival", "departure"
        departures = next(map(body.cells, table.candidates("departure")), left)
        left = [one or other for one, other in zip(departures, body.cells(column), strict=True)]
    legs = (
        (body.line(to), [stops[at], stops[to], times[to], left[at]])
        for at, to in pairwise(range(len(body)))
        if stops[at] != stops[to]
    )
    style = Style(body.style.delimiter, has_header=True)
    grid = Grid.of_rows(table.origin, [(table.header.line, header), *legs], style)
    table.origin.remarks.append("each row is the stop that a leg led to")
    return Table(grid, replace(table.choices, columns={measure: 2}))
