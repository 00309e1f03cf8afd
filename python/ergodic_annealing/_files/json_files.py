"""JSON as a table: GeoJSON, a routing service's answer, or any records."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .._input import limits
from .._input.arrays import Floats
from .._input.tables import headings, records
from .._input.tables.choices import Choices, option
from .._input.tables.origin import Origin
from .._input.tables.table import Table
from .text import Text

#: What a routing service measures, and in which unit if it is OSRM.
_MEASURES = {"durations": "seconds", "distances": "metres"}
_NOT_SPACE = re.compile(r"\S")
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))


class RoutedTable(Table):
    """A routing service's matrix."""

    measure: str
    #: The latitude and longitude of each stop, if the answer gives them.
    places: Floats | None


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
        if len(fields) < len(pairs):
            key = next((key for key, value in pairs if fields[key] != value), None)
            if key is not None:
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


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else []


def _mapped(value: Any) -> Mapping[Any, Any]:
    return value if isinstance(value, Mapping) else {}


def _positions(geometry: Mapping[Any, Any]) -> list[Any]:
    """One for each stop. A shape that is no point is a stop without a place."""
    kind, coordinates = geometry.get("type"), _listed(geometry.get("coordinates"))
    if kind == "GeometryCollection":
        parts = map(_mapped, _listed(geometry.get("geometries")))
        return [part.get("coordinates") for part in parts if part.get("type") == "Point"] or [None]
    return coordinates if kind == "MultiPoint" else [coordinates if kind == "Point" else None]


def _stops(features: list[Mapping[Any, Any]], axes: tuple[str, str]) -> Iterator[dict[Any, Any]]:
    for feature in features:
        about = dict(_mapped(feature.get("properties")))
        if "id" in feature:
            about.setdefault("id", feature["id"])
        for position in _positions(_mapped(feature.get("geometry"))):
            place = dict(zip(axes, [*_listed(position), None, None], strict=False))
            yield place | {key: value for key, value in about.items() if key not in place}


def _geojson(origin: Origin, data: Mapping[Any, Any], choices: Choices) -> Table:
    single = data if data["type"] == "Feature" else {"geometry": data}
    features = [_mapped(feature) for feature in _listed(data.get("features", [single]))]
    kinds = [str(_mapped(feature.get("geometry")).get("type")) for feature in features]
    kept = [f for f, kind in zip(features, kinds, strict=True) if "LineString" not in kind]
    if not any("Point" in kind or "Collection" in kind for kind in kinds):
        links = [_mapped(feature.get("properties")) for feature in features]
        if not links or not headings.names_ends_or_axes(list(links[0])):
            raise origin.error("there are no points, and no lines with the properties from and to")
        return Table(records.of_records(origin, links, False), choices)
    if len(kept) < len(features):
        origin.remarks.append("lines are left out")
    system = str(_mapped(_mapped(data.get("crs")).get("properties")).get("name", "CRS84"))
    axes = ("longitude", "latitude") if re.search(r"(CRS8\d|\b4\d{3})$", system) else ("x", "y")
    found = records.of_records(origin, list(_stops(kept, axes)), False)
    origin.counted = "point"
    if not {"latitude", "longitude", "x", "y", "latlon", "lonlat", "xy"} & {
        *(choices.columns or ())
    }:
        choices = replace(choices, columns={axes[0]: 0, axes[1]: 1, **(choices.columns or {})})
    return Table(found, choices)


def _locations(ends: Any) -> list[Any]:
    return [_mapped(end).get("location") for end in _listed(ends)]


def _routed(origin: Origin, data: Mapping[Any, Any], choices: Choices) -> RoutedTable:
    offered = [key for key in _MEASURES if key in data]
    measure = choices.sheet or offered[0]
    if measure not in offered:
        raise origin.error(f"there are no {measure!r}; it has {offered}")
    rows: list[Any] = data[measure]
    sources, targets = _locations(data.get("sources")), _locations(data.get("destinations"))
    is_square = all(isinstance(row, list) and len(row) == len(rows) for row in rows)
    if not is_square or (sources and targets and sources != targets):
        raise origin.error("a tour needs the table from every stop to every stop, and this is not")
    if choices.sheet is None and len(offered) > 1:
        origin.remarks.append(f"{option('sheet', offered[1])} reads the {offered[1]}")
    directed = choices.directed is not False
    table = RoutedTable(
        records.grid(origin, rows, keeps_labels=False), replace(choices, directed=directed)
    )
    is_located = len(sources) == len(rows) and all(
        len(_listed(place)) == 2 and all(type(x) in (int, float) and abs(x) <= 180 for x in place)
        for place in sources
    )
    origin.counted = "row"
    table.measure = f"{measure} ({_MEASURES[measure]}, if from OSRM or Google)"
    table.places = np.array(sources, float)[:, ::-1].copy() if is_located else None
    return table


def _of_elements(data: Mapping[Any, Any]) -> Mapping[Any, Any]:
    """Google's distance matrix in the form of OSRM's."""
    rows = [list(map(_mapped, _listed(_mapped(row).get("elements")))) for row in data["rows"]]
    tables = {
        key: [[_mapped(element.get(key[:-1])).get("value") for element in row] for row in rows]
        for key in _MEASURES
    }
    ends = {
        side: [{"location": address} for address in _listed(data.get(f"{key}_addresses"))]
        for side, key in (("sources", "origin"), ("destinations", "destination"))
    }
    return {key: table for key, table in tables.items() if any(map(any, table))} | ends


def table(origin: Origin, data: Any, choices: Choices, *, keeps_labels: bool = False) -> Table:
    if isinstance(data, list) and data and all(_mapped(x).get("type") == "Feature" for x in data):
        data = {"type": "FeatureCollection", "features": data}
    fields = _mapped(data)
    shapes = "FeatureCollection", "Feature", "Point", "MultiPoint", "GeometryCollection"
    if fields.get("type") in (*shapes, "LineString", "Polygon"):
        return _geojson(origin, fields, choices)
    if "origin_addresses" in fields and _listed(fields.get("rows")):
        fields = _of_elements(fields)
    if "nodes" in fields and isinstance(fields.get("directed"), bool) and choices.directed is None:
        choices = replace(choices, directed=fields["directed"])
    measured = {key: fields[key] for key in _MEASURES if _listed(fields.get(key))}
    if measured and all(isinstance(rows[0], list) for rows in measured.values()):
        others = {key: value for key, value in fields.items() if key not in _MEASURES}
        return _routed(origin, others | measured, choices)
    if isinstance(fields.get("code"), str) and isinstance(fields.get("message"), str):
        raise origin.error(
            f"the service answered {fields['code'][:40]!r}: {fields['message'][:200]}"
        )
    return Table(records.grid(origin, data, choices.sheet, keeps_labels=keeps_labels), choices)
