"""Writing solutions as TSPLIB tours, CSV and JSON."""

import csv
import io
import json
import math
import os
import uuid
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from .. import _checks
from .._result import Result
from .._solutions import Tour, Tree
from . import cells

SUFFIXES = ".csv", ".json", ".tour"


def _finite(value: Any) -> Any:
    """JSON has no NaN or infinity."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def as_json(answer: Any, **more: Any) -> str:
    """One object, from a solution or a result."""
    fields: dict[str, Any] = {}
    if isinstance(answer, Result):
        names = "value", "lower_bound", "interval", "steps", "stopped_by", "seconds"
        fields = {name: value for name in names if (value := getattr(answer, name)) is not None}
        answer = answer.solution
    return json.dumps(_finite({**fields, **more, "solution": described(answer)}), default=str)


def described(solution: Any) -> Any:
    if not isinstance(solution, Tour | Tree):
        return solution
    edges = {"edges": solution.edges.tolist(), "labelled_edges": solution.labelled_edges}
    if isinstance(solution, Tree):
        return edges
    return {"tour": solution.tour.tolist(), "labels": solution.labels, **edges}


def as_csv(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer).writerows([header, *([cells.guarded(cell) for cell in row] for row in rows)])
    return buffer.getvalue()


def save(path: Path, content: str) -> None:
    """Replace the file in one step, so that a failure leaves the old one whole."""
    # Without the mark, spreadsheets take accented names for a legacy code page.
    data = content.encode("utf-8" if content.isascii() else "utf-8-sig")
    target = path.resolve()
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        draft.write_bytes(data)
        draft.replace(target)
    except OSError as error:
        raise type(error)(error.errno, error.strerror, str(path)) from None
    finally:
        draft.unlink(missing_ok=True)


def write(path: str | os.PathLike[str], answer: Result[Any] | Tour | Tree) -> None:
    """Write a result or a solution, in the format that the file's suffix names.

    - `.tour`: a TSPLIB tour.
    - `.csv`: a row of labels (from, to) for each edge. A label that a spreadsheet would run as a
      formula, or turn into a number or a date, gets a leading apostrophe; the readers drop it.
    - `.json`: the solution and, from a result, its value.
    """
    target = _checks.path(path, "path")
    if not isinstance(answer, Result | Tour | Tree):
        raise _checks.wrong_type("answer", "a Result, Tour or Tree", answer)
    solution = answer.solution if isinstance(answer, Result) else answer
    suffix = _checks.choice(target.suffix.lower(), "the file's suffix", SUFFIXES)
    if suffix == ".json":
        content = as_json(answer) + "\n"
    elif suffix == ".csv" and isinstance(solution, Tour | Tree):
        content = as_csv(("from", "to"), solution.labelled_edges)
    elif isinstance(solution, Tour):
        name, cities = target.name.encode("ascii", "replace").decode(), (solution.tour + 1).tolist()
        top = f"NAME : {name}", "TYPE : TOUR", f"DIMENSION : {len(cities)}", "TOUR_SECTION"
        content = "\n".join([*top, *map(str, cities), "-1", "EOF", ""])
    else:
        raise ValueError(f"a {suffix} file cannot hold this kind of solution; write .json")
    save(target, content)
