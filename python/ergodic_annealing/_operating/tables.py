"""The tables that a study hands out: a sheet to fill in, and all that it was told."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._input.tables import headings
from .._input.tables.cells import Figure
from .._specs import Parts
from .desk import Desk, rounded

#: A column of notes with such a name would be misread when the sheet comes back.
_OWN_ROLES = "from", "to", "cost", "arrival", "departure", "number"


class Rows(NamedTuple):
    header: Sequence[str]
    body: Sequence[Sequence[Any]]


def _heading(name: str) -> str:
    is_taken = any(headings.find([name], role) for role in _OWN_ROLES)
    return f"listed {name}" if is_taken or headings.plain(name) == "expected" else name


def _note(text: str) -> str | int | Figure:
    """A number, if it would be written the same as one."""
    if re.fullmatch(r"-?(0|[1-9][0-9]{0,8})(\.[0-9]{1,9})?", text):
        return Figure(text) if "." in text else int(text)
    return text


def sheet(desk: Desk, parts: Parts) -> Rows:
    """A row for each leg, with what the list of stops says of the one that it leads to."""
    ends, means = desk.ends(parts), desk.means(parts)
    notes = [desk.notes.get(head, {}) for _, head in ends]
    columns = list(dict.fromkeys(name for cells in notes for name in cells))
    body = [
        [
            *edge,
            "",
            number,
            "" if np.isnan(mean) else Figure(rounded(mean)),
            *(_note(cells.get(c, "")) for c in columns),
        ]
        for number, (edge, mean, cells) in enumerate(zip(ends, means, notes, strict=True), 1)
    ]
    return Rows(
        ["from", "to", "cost", desk.catalogue.nouns[2], "expected", *map(_heading, columns)], body
    )


def export(desk: Desk) -> Rows:
    """A row for each part of each tell or log that stands. A total is on each of its rows."""
    body: list[list[Any]] = []
    for number, event in desk.standing():
        when = event.moment.isoformat(timespec="seconds")
        about = (
            number,
            "trial" if event.kind == "tell" else "log",
            when,
            Figure(event.detail["total"]) if "total" in event.detail else "",
        )
        costs = ["" if np.isnan(cost) else Figure(cost) for cost in event.values.tolist()]
        body += [
            [*edge, cost, *about] for edge, cost in zip(desk.ends(event.parts), costs, strict=True)
        ]
    return Rows(["from", "to", "cost", "entry", "kind", "told", "total"], body)
