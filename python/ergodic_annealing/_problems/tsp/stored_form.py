"""A TSP in a study's header."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING

from ..._input.arrays import frozen
from ..._input.naming import Labels
from ..hints import Stored, packed, unpacked

if TYPE_CHECKING:
    from .problem import TSP


def of(problem: TSP) -> Stored:
    fields = {"geographic": problem._geographic, "home": problem._home, **asdict(problem._route)}
    tables = {"points": (problem._points, "<f8"), "missing": (problem._missing, "u1")}
    return fields, {name: packed(a, kind) for name, (a, kind) in tables.items() if a is not None}


def restored(kind: type[TSP], stored: Stored, labels: Labels) -> TSP:
    (fields, blobs), n = stored, len(labels)
    ends = {name: fields[name] for name in ("closed", "first", "last")}
    if fields.get("home") is not None:
        ends["first"] = ends["last"] = fields["home"]
    problem = kind.unknown(n, fields["symmetric"], labels=labels, **ends)
    problem._geographic = fields["geographic"]
    if "points" in blobs:
        problem._points = frozen(unpacked(blobs["points"], "<f8").reshape(n, -1))
    if "missing" in blobs:
        problem._missing = frozen(unpacked(blobs["missing"], "u1").reshape(n, n) > 0)
    return problem
