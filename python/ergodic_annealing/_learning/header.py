"""What a study stores once: the problem without its costs, the prior and the seed."""

import json
from collections.abc import Hashable
from dataclasses import asdict
from typing import Any

import numpy as np

from .._arrays import Floats, frozen
from .._labels import Labels
from .._problems import TSP, Actions, BuiltIn, SteinerTree

#: Each array's type in the file, whatever the machine's byte order.
_TYPES = {"prior": "<f8", "points": "<f8", "missing": "u1", "edges": "<i8", "terminals": "<i8"}


def _label_to_json(label: Hashable) -> Any:
    if isinstance(label, np.generic):
        label = label.item()
    if isinstance(label, tuple):
        return [_label_to_json(item) for item in label]
    if label is None or isinstance(label, str | int | float):
        return label
    raise TypeError(
        f"a stored study's labels must be text, numbers or tuples of them, not {label!r}"
    )


def _label_from_json(value: Any) -> Any:
    return tuple(map(_label_from_json, value)) if isinstance(value, list) else value


def encode(problem: BuiltIn[Any], prior: Floats | None, seed: int) -> dict[str, bytes]:
    labels = problem.labels
    fields: dict[str, Any] = {"seed": seed, "kind": "actions"}
    if isinstance(labels, range):
        fields["label_range"] = [labels.start, labels.stop, labels.step]
    else:
        fields["labels"] = [_label_to_json(label) for label in labels]
    arrays: dict[str, Any] = {"prior": prior}
    if isinstance(problem, TSP):
        fields |= {"kind": "tsp", "geographic": problem._geographic, **asdict(problem._route)}
        arrays |= {"points": problem.coordinates, "missing": problem._missing}
    elif isinstance(problem, SteinerTree):
        fields |= {"kind": "steiner", "root": problem.root, "directed": problem.directed}
        arrays |= {"edges": problem.edges, "terminals": problem.terminals}
    blobs = {name: a.astype(_TYPES[name]).tobytes() for name, a in arrays.items() if a is not None}
    return {"problem": json.dumps(fields).encode(), **blobs}


def decode(blobs: dict[str, bytes]) -> tuple[BuiltIn[Any], Floats | None, int]:
    fields = json.loads(blobs["problem"])
    arrays = {name: np.frombuffer(blobs[name], _TYPES[name]) for name in _TYPES if name in blobs}
    labels: Labels = (
        _label_from_json(fields["labels"]) if "labels" in fields else range(*fields["label_range"])
    )
    problem: BuiltIn[Any]
    if fields["kind"] == "tsp":
        ends = {name: fields[name] for name in ("closed", "first", "last")}
        square = {
            f"_{name}": frozen(arrays[name].astype(dtype).reshape(len(labels), -1))
            for name, dtype in (("points", float), ("missing", bool))
            if name in arrays
        }
        unknown = TSP.unknown(len(labels), fields["symmetric"], labels=labels, **ends)
        problem = unknown._with(_geographic=fields["geographic"], **square)
    elif fields["kind"] == "steiner":
        problem = SteinerTree(
            arrays["edges"].reshape(-1, 2),
            root=fields["root"],
            terminals=arrays["terminals"],
            directed=fields["directed"],
            labels=labels,
        )
    else:
        problem = Actions.unknown(len(labels), labels=labels)
    prior = (
        problem._table_of(arrays["prior"].reshape(problem._table_shape()), "prior")
        if "prior" in arrays
        else None
    )
    return problem, prior, fields["seed"]
