"""JSON as a table: GeoJSON, a routing service's answer, or any records."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .._input import limits
from .._input.tables import headings, records
from .._input.tables.choices import Choices, column_option
from .._input.tables.origin import Origin
from .._input.tables.records import listed, mapped
from .._input.tables.table import Table
from . import replies
from .text import Text

_DEGREES = "longitude", "latitude"
_NOT_SPACE = re.compile(r"\S")
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))


def _bare(content: str) -> str:
    """With any Markdown fence, and any line that is a comment, left empty."""
    has_any = "```" in content or "//" in content
    return re.sub(r"(?m)^(```\w*|[ \t]{0,80}//.*)$", "", content) if has_any else content


def is_json(text: Text) -> bool:
    """A CSV file may start with a bracket too."""
    is_named = text.name.lower().removesuffix(".gz").endswith(("json", "jsonl"))
    start = r"[\[{]" if is_named else r'\{\s*["}]|\[\s*([\[{"\]]|$)'
    return bool(re.match(start, _bare(text.start()).lstrip()))


def _depth(content: str) -> int:
    unescaped = content.encode(errors="replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(unescaped.translate(None, _NOT_STRUCTURE), np.uint8)
    is_quote = marks == ord('"')
    brackets = marks[~(np.logical_xor.accumulate(is_quote) | is_quote)]
    steps = np.where((brackets == ord("[")) | (brackets == ord("{")), np.int8(1), np.int8(-1))
    return int(np.cumsum(steps, dtype=np.int32).max(initial=0))


def parsed(text: Text) -> Any:
    """One document or, as in JSON Lines, a list of several."""
    limits.check(len(text.content), limits.DOCUMENT_BYTES, "characters of JSON")
    content = _bare(text.content)
    limits.check(_depth(content), limits.NESTING, "levels of nesting")

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        fields = dict(pairs)
        for key, value in pairs if len(fields) < len(pairs) else ():
            if fields[key] != value:
                raise ValueError(f"the key {key[:40]!r} has two values in one object")
        return fields

    decoder = json.JSONDecoder(object_pairs_hook=without_repeats, strict=False)
    documents, end = [], 0
    try:
        while start := _NOT_SPACE.search(content, end):
            document, end = decoder.raw_decode(content, start.start())
            documents.append(document)
    except json.JSONDecodeError as error:
        cause = f"not readable as JSON: {error.msg}, in column {error.colno}"
        raise text.error(cause, error.lineno) from None
    text.warn_of_guess()
    return documents[0] if len(documents) == 1 else documents


def _positions(geometry: Mapping[Any, Any]) -> list[Any]:
    """One for each stop. A shape that is no point is a stop without a place."""
    kind, coordinates = geometry.get("type"), listed(geometry.get("coordinates"))
    if kind == "GeometryCollection":
        parts = map(mapped, listed(geometry.get("geometries")))
        return [part.get("coordinates") for part in parts if part.get("type") == "Point"] or [None]
    return coordinates if kind == "MultiPoint" else [coordinates if kind == "Point" else None]


def _stops(features: list[Mapping[Any, Any]], axes: tuple[str, str]) -> Iterator[dict[Any, Any]]:
    for feature in features:
        about = dict(mapped(feature.get("properties")))
        if "id" in feature:
            about.setdefault("id", feature["id"])
        for position in _positions(mapped(feature.get("geometry"))):
            place = dict(zip(axes, [*listed(position), None, None], strict=False))
            yield place | {key: value for key, value in about.items() if key not in place}


def _axes(origin: Origin, data: Any, features: list[Any], choices: Choices) -> tuple[str, str]:
    """EPSG's codes from 4000 to 9999 are of degrees or of planes, so the coordinates must tell."""
    system = str(mapped(mapped(data.get("crs")).get("properties")).get("name", "CRS84"))
    if re.search(r"(CRS8\d|\b4326)$", system):
        return _DEGREES
    values = (stop[axis] for stop in _stops(features, _DEGREES) for axis in _DEGREES)
    is_large = any(type(x) in (int, float) and abs(x) > 360 for x in values)
    if is_large or not re.search(r"\b[4-9]\d{3}$", system):
        return "x", "y"
    if not (choices.columns or re.search(r"\b4\d{3}$", system)):
        advice = f"for a plane, choose them with {column_option('x', 'y')}"
        origin.warn(f"{system[:60]!r} is taken for longitude and latitude; {advice}")
    return _DEGREES


def _geojson(origin: Origin, data: Mapping[Any, Any], choices: Choices) -> Table:
    single = data if data["type"] == "Feature" else {"geometry": data}
    features = [mapped(feature) for feature in listed(data.get("features", [single]))]
    kinds = [str(mapped(feature.get("geometry")).get("type")) for feature in features]
    kept = [f for f, kind in zip(features, kinds, strict=True) if "LineString" not in kind]
    if not any("Point" in kind or "Collection" in kind for kind in kinds):
        links = [mapped(feature.get("properties")) for feature in features]
        if not links or not headings.names_ends_or_axes(list(links[0])):
            raise origin.error("there are no points, and no lines with the properties from and to")
        return Table(records.of_records(origin, links), choices)
    if len(kept) < len(features):
        origin.remarks.append("lines are left out")
    axes = _axes(origin, data, kept, choices)
    found = records.of_records(origin, list(_stops(kept, axes)))
    origin.counted = "point"
    if not {*_DEGREES, "x", "y", "latlon", "lonlat", "xy"} & {*(choices.columns or ())}:
        choices = replace(choices, columns={axes[0]: 0, axes[1]: 1, **(choices.columns or {})})
    return Table(found, choices)


def table(origin: Origin, data: Any, choices: Choices, *, keeps_labels: bool = False) -> Table:
    if isinstance(data, list) and data and all(mapped(x).get("type") == "Feature" for x in data):
        data = {"type": "FeatureCollection", "features": data}
    fields = mapped(data)
    shapes = "FeatureCollection", "Feature", "Point", "MultiPoint", "GeometryCollection"
    if fields.get("type") in (*shapes, "LineString", "Polygon"):
        return _geojson(origin, fields, choices)
    if "nodes" in fields and isinstance(fields.get("directed"), bool) and choices.directed is None:
        choices = replace(choices, directed=fields["directed"])
    is_matrix = {"durations", "distances", "origin_addresses"} & fields.keys()
    wants_records = "from" in (choices.columns or ()) and not is_matrix
    if not wants_records and (routed := replies.table(origin, data, choices)):
        return routed
    grid = records.grid(origin, data, choices.sheet)
    grid.style = grid.style._replace(keeps_labels=keeps_labels)
    return Table(grid, choices)
