"""When the rows of a log happened, and which follows which in one day, van or trip."""

from collections.abc import Callable
from functools import cache
from itertools import accumulate, repeat
from typing import Any

import numpy as np

from .._input import naming
from .._input.arrays import Floats, Integers
from .._input.log import DAY
from .._input.tables import headings, moments, numbers
from .._input.tables.grid import as_text
from .._input.tables.table import Table

#: A round may pass midnight, but a gap as long as this between two dates is a night's rest.
_REST = 6 * 3600
#: The seconds of the leg that led to each row, and the row before it.
Legs = tuple[Floats, Integers]


def _days(cells: list[Any]) -> list[str]:
    """Without any time of day. A date or a van is often written only on its first row."""
    texts = map(cache(lambda c: moments.date_of(moments.spelled(c)) or c), map(as_text, cells))
    return list(accumulate(texts, lambda above, cell: cell or above, initial=""))[1:]


def _stamps(clocks: list[Any], days: list[Any]) -> list[str]:
    """Each cell, after its row's date if it has none of its own."""
    pairs = zip(map(moments.spelled, map(as_text, clocks)), _days(days) or repeat(""), strict=False)
    return [c if not c or moments.date_of(c) else f"{moments.date_of(d)} {c}" for c, d in pairs]


def times(table: Table, arrivals: list[int]) -> Callable[[], Floats] | None:
    """What a `Log` calls to find each row's time, which most who read one never need."""
    named = arrivals + table.free("when", "departure", "began", "arrival", "ended", "day")
    dated = [c for c in named if any(map(moments.date_of, _days(table.top_of(c)[:1])))]
    if not (columns := [*filter(table.holds_clock, named), *dated]):
        return None
    clocks, days = table.body.values(columns[0]), table.body.values(*dated[:1])

    def found() -> Floats:
        parts = moments.parse(_stamps(clocks, days))
        return np.where(np.isnan(parts).all(axis=1), np.nan, np.nansum(parts, axis=1))

    return found


def _groups(table: Table, *roles: str) -> list[Integers]:
    """Each row's day, van or trip, by each column that puts some rows together."""
    body, columns = table.body, table.free(*roles)
    # After this column, the sheet of one round has only notes on its stops.
    if "expected" in table.header.cells and len({*body.cells(table.column("to"))}) == len(body):
        columns = [column for column in columns if column < table.header.cells.index("expected")]
    found = (naming.encode(_days(body.values(column))) for column in columns)
    return [numbered for numbered, names in found if len(names) < len(body)]


def previous(table: Table, when: Floats | None = None) -> Integers:
    """The row before each in its round, or -1: by their numbers, their dates, or as listed."""
    count = len(table.body)
    groups = _groups(table, "day", "van", "trip") or [np.zeros(count, np.int64)]
    rank = np.arange(count) if when is None or np.isnan(when).any() else when.sum(axis=1)
    for cells in map(table.body.cells, table.free("sequence" if table.lists_stops else "number")):
        is_numbering = all(cell.isdecimal() and len(cell) < 9 for cell in cells)
        if is_numbering and len(set(zip(cells, *groups, strict=True))) == count:
            rank = np.array(list(map(int, cells)))
    order, before = np.lexsort([rank, *groups]), np.full(count, -1)
    follows = ~np.diff(np.array(groups)[:, order]).any(axis=0)
    before[order[1:][follows]] = order[:-1][follows]
    is_doubted = table.lists_stops and follows.any()
    for row in np.setdiff1d(np.flatnonzero(before < 0), before)[:1] if is_doubted else ():
        cause = "this stop is alone in its day, van or trip, so it is in no leg"
        table.origin.warn(cause, table.body.line(row))
    return before


def _read(table: Table, columns: list[int], start: str | None) -> Floats:
    """The moments in each column, and then `start`. "Arrival Date" goes with "Arrival Time"."""
    body, cells = table.body, list[str]()
    for column in columns:
        word = headings.plain(table.header.cells[column])[:5]
        own = [c for c in table.free("day") if headings.plain(table.header.cells[c])[:5] == word]
        cells += _stamps(body.values(column), body.values(*own[:1]))
    cells += [""] * (2 * len(body) - len(cells)) + [start or ""]
    found = moments.parse(cells, table.origin)
    # Of the first stop only the departure matters, and of the last only the arrival.
    unused = (0, 2 * len(body) - 1) if table.lists_stops and cells[len(body)] else ()
    for at in np.flatnonzero(np.isnan(found[:, 1])).tolist():
        if (cell := cells[at].strip()).lower() not in numbers.BLANKS and at not in unused:
            line = body.line(at % len(body)) if at < 2 * len(body) else None
            raise table.origin.error(f"{cell[:60]!r} is not a time of day; write it as 08:15", line)
    return found


def _between(began: Floats, ended: Floats) -> Floats:
    days, seconds = (ended - began).T
    days[np.isnan(days) & (seconds < _REST - DAY)] = DAY
    return np.asarray(np.nan_to_num(days) + seconds)


def legs(table: Table, edges: Integers, columns: list[int], start: str | None) -> Legs:
    """From the column of arrivals, and any of departures. A leg may begin on the row before."""
    arrivals, departures, first = np.split(_read(table, columns, start), [len(edges), -1])
    has_left, are_stops = ~np.isnan(departures[:, 1]), table.lists_stops
    left = np.where(has_left[:, None] & are_stops, departures, arrivals)
    reached = np.where(np.isnan(arrivals[:, 1:]), departures, arrivals)
    before = previous(table, reached)
    is_night = (_between(left[before], reached) >= _REST) & ((reached - left[before])[:, 0] > _REST)
    # In haulage, legs do last overnight: most of them, or those of one trip.
    if 2 * is_night[before >= 0].sum() <= (before >= 0).sum():
        is_trip = bool(_groups(table, "trip")) & (before == np.arange(len(before)) - 1)
        before[is_night & ~is_trip] = -1
    if start is not None:
        (left if are_stops else departures)[before < 0] = first
    is_chained = (before >= 0) & (are_stops | (~has_left & (edges[:, 0] == edges[before, 1])))
    began = np.where(is_chained[:, None], left[before], np.nan if are_stops else departures)
    seconds, lines = _between(began, arrivals), table.body.lines
    for line in lines[(before < 0) & np.isnan(began[:, 1]) & (edges[:, 0] != edges[:, 1])][:1]:
        advice = "the first leg went unmeasured, since nothing says when it began; give --start"
        table.origin.warn(advice, line)
    for line in lines[seconds < 0][:1]:
        advice = "if another round begins, add a column 'date' or 'trip'"
        table.origin.warn(f"the time goes back here, so no leg is measured; {advice}", line)
    return np.where(seconds < 0, np.nan, seconds), np.where(seconds < 0, -1, before)
