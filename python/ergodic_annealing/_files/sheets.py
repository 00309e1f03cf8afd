"""A filled-in sheet, or any log, whose costs may be numbers, durations or times of day."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._input.arrays import Floats
from .._input.log import Log
from .._input.tables import durations, links, numbers
from .._input.tables.table import Table
from .._input.texts import counted
from . import problems, visits

#: What a probe writes in place of a latency.
_FAILURES = (
    "timeout",
    "time out",
    "timed out",
    "request timed out",
    "lost",
    "unreachable",
    "failed",
    "error",
    "*",
    "?",
)


class Sheet(NamedTuple):
    log: Log
    #: Of the log's costs, if it is known.
    unit: str | None
    #: What was understood, in a line.
    reading: str


class Timing(NamedTuple):
    """How to read times."""

    #: The study's, if it has one.
    unit: str | None = None
    #: One of `durations.FORMS`.
    form: str | None = None
    #: The time of day at which the first leg began.
    start: str | None = None


def _filled(table: Table, role: str) -> list[int]:
    return [column for column in table.candidates(role) if any(table.body.cells(column))]


def _seconds_a_unit(table: Table, unit: str | None) -> float:
    seconds = durations.seconds_in(unit or "minutes")
    if seconds is None:
        raise table.origin.error(f"this holds times, but the study's unit is {unit!r}")
    return seconds


def _times_of_day(table: Table, columns: list[int]) -> Floats:
    times = np.full(len(table.body), np.nan)
    cells = table.body.cells(columns[0]) if columns else []
    for row, cell in enumerate(cells):
        if cell.lower() not in numbers.BLANKS:
            with table.origin.blamed(table.body.line(row)):
                times[row] = durations.time_of_day(cell)
    return times


def _from_clock(table: Table, arrival: int, timing: Timing) -> Floats:
    """A leg lasts from its departure, or else from the arrival before it."""
    tails, heads = (table.body.cells(table.column(role)) for role in ("from", "to"))
    arrivals, departures = (
        _times_of_day(table, [arrival]),
        _times_of_day(table, _filled(table, "departure")),
    )
    order = list(range(len(table.body)))
    for column in table.candidates("number"):
        if all(cell.isdecimal() and len(cell) < 9 for cell in table.body.cells(column)):
            order = np.argsort(
                [int(cell) for cell in table.body.cells(column)], kind="stable"
            ).tolist()
    if timing.start is not None:
        departures[order[0]] = durations.time_of_day(timing.start)
    for before, row in pairwise(order):
        if np.isnan(departures[row]) and tails[row] == heads[before]:
            departures[row] = arrivals[before]
    if np.isnan(departures[order[0]]) and tails[order[0]] != heads[order[0]]:
        advice = "the first leg went unmeasured, since nothing says when it began; give --start"
        table.origin.warn(advice, table.body.line(order[0]))
    seconds = arrivals - departures
    # Past midnight.
    seconds[seconds < -0.75 * durations.DAY] += durations.DAY
    return seconds / _seconds_a_unit(table, timing.unit)


def _refuse_clock(table: Table, seconds: Floats) -> None:
    """Hours-long legs that only ever get longer are times of day."""
    if len(seconds) > 2 and seconds.min() >= 5 * 3600 and (np.diff(seconds) > 0).all():
        raise table.origin.error(
            "these look like times of day; name their column 'arrival', or give --times clock"
        )


def _from_costs(table: Table, timing: Timing) -> tuple[Floats, str | None]:
    column = links.cost_column(table)
    if column is None:
        raise table.lacks("cost")
    cells, own = table.body.values(column), durations.unit_of_column(table.header.cells[column])
    seconds, unit = np.full(len(cells), np.nan), timing.unit or own
    failures = []
    for row, cell in enumerate(cells):
        if not isinstance(cell, str) or not cell or (cell[-1].isdigit() and ":" not in cell):
            continue
        with table.origin.blamed(table.body.line(row)):
            found = durations.duration(cell, timing.form)
        if found is not None:
            seconds[row], cells[row] = found, ""
        elif cell.lower().strip(". ") in _FAILURES:
            failures.append(row)
            cells[row] = ""
    if failures:
        count = f"{len(failures):,} cells such as this" if len(failures) > 1 else "this cell"
        table.origin.warn(
            f"{count} reported a failure, and went unmeasured", table.body.line(failures[0])
        )
    costs, is_time = table.numbers(cells, "the cost", blank=True), ~np.isnan(seconds)
    if own is not None and unit is not None and own != unit and durations.seconds_in(unit):
        costs *= _seconds_a_unit(table, own) / _seconds_a_unit(table, unit)
    if is_time.any():
        if timing.form is None:
            _refuse_clock(table, seconds[is_time])
        costs[is_time], unit = seconds[is_time] / _seconds_a_unit(table, unit), unit or "minutes"
    return costs, unit


def read(table: Table, timing: Timing) -> Sheet:
    table = visits.as_legs(table) or table
    links.find(table)
    links.drop_nameless(table)
    arrivals = _filled(table, "arrival")
    is_clock = bool(arrivals) and set(_filled(table, "cost")) <= set(arrivals)
    unit: str | None = timing.unit or "minutes"
    if is_clock or timing.form == "clock":
        column = arrivals[0] if is_clock else table.column("cost")
        costs, measure = _from_clock(table, column, timing), "times of arrival"
    else:
        costs, unit = _from_costs(table, timing)
        column, measure = table.column("cost"), "costs"
    log = Log._of(*links.ends(table), costs)
    places = counted(len(log.labels), "place")
    rows = f"{counted(len(log), 'row')} between {places}, {links.said(table)}"
    measure += f" from {table.title(column)}" + (f", kept in {unit}" if unit else "")
    return Sheet(log, unit, problems.said(table, rows, measure))
