"""A routing service's reply as a table: OSRM's, Google's, GraphHopper's, Valhalla's or HERE's."""

import contextlib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .._input.arrays import Floats
from .._input.tables import records
from .._input.tables.choices import Choices, option
from .._input.tables.matrix import Layout
from .._input.tables.origin import Origin
from .._input.tables.records import listed, mapped
from .._input.tables.table import Table

#: What `sheet` calls each of the services' measures. The first that is on offer is the default.
_MEASURES = dict.fromkeys(("durations", "duration", "time", "travelTimes"), "durations")
_MEASURES |= dict.fromkeys(("distances", "distance", "distanceMeters"), "distances")
_MEASURES |= {key: key for key in ("times", "duration_in_traffic", "staticDuration")}
_MESSAGES = "status", "code", "title", "cause", "error", "message", "error_message"


class RoutedTable(Table):
    """A routing service's matrix, with any names along its top."""

    measure: str
    layout: Layout
    #: The latitude and longitude of each stop, if the reply gives them.
    places: Floats | None = None


def _elements(data: Any) -> list[Any]:
    """Rows of objects, one for each pair of stops, where the service does not give numbers."""
    # Google Routes lists them in any order, and leaves out whatever is 0.
    ends = "originIndex", "destinationIndex"
    if any(end in mapped(element) for element in listed(data)[:2] for end in ends):
        found = {str([mapped(element).get(end, 0) for end in ends]): element for element in data}
        stops = range(round(len(data) ** 0.5 + 0.01))
        return [[found.pop(str([a, b]), None) for b in stops] for a in stops] + [[]] * bool(found)
    fields = mapped(mapped(data).get("matrix")) or mapped(data)
    if type(width := fields.get("numDestinations")) is int and width > 0:
        keys = [key for key in (*_MEASURES, "errorCodes") if listed(fields.get(key))]
        pairs = zip(*(fields[key] for key in keys), strict=False)
        flat = [dict(zip(keys, pair, strict=True)) for pair in pairs]
        return [flat[start : start + width] for start in range(0, len(flat), width)]
    rows = listed(fields.get("rows")) * ("origin_addresses" in fields)
    return [mapped(row).get("elements") for row in rows] or listed(fields.get("sources_to_targets"))


def _value(element: Mapping[Any, Any], key: str) -> Any:
    value = element.get(key, 0 if element.get("condition") == "ROUTE_EXISTS" else None)
    value = value.get("value") if isinstance(value, Mapping) else value
    value = value.removesuffix("s") if isinstance(value, str) else value
    return None if element.get("errorCodes") else value


def _ends(fields: Mapping[Any, Any], *keys: str) -> list[Any]:
    """Addresses, or each one's longitude and latitude."""
    ends = (end for key in keys for end in listed(fields.get(key)))
    return [e.get("location", [e.get("lon"), e.get("lat")]) if mapped(e) else e for e in ends]


def _refuse_error(data: Any) -> None:
    outer = mapped(data[0] if len(listed(data)) == 1 else data)
    fields = mapped(outer.get("error")) or mapped(data)
    said = [repr(fields[key][:200]) for key in _MESSAGES if isinstance(fields.get(key), str)]
    rest = [value for key, value in outer.items() if key not in ("error", "hints")]
    if said and not any(isinstance(value, list | tuple | Mapping) and value for value in rest):
        raise ValueError(f"the service answered {': '.join(said)}")


def table(origin: Origin, data: Any, choices: Choices) -> RoutedTable | None:
    """None if this is no such reply."""
    _refuse_error(data)
    fields = {**mapped(data), **mapped(mapped(data).get("sources_to_targets"))}
    elements = [list(map(mapped, listed(row))) for row in _elements(data)]
    for key in _MEASURES.keys() & {key for row in elements for element in row for key in element}:
        fields[_MEASURES[key]] = [[_value(element, key) for element in row] for row in elements]
    tables = (name for name in _MEASURES.values() if any(map(listed, listed(fields.get(name))[:1])))
    offered = list(dict.fromkeys(tables))
    if not {"durations", "distances"} & set(offered):
        return None
    if (measure := _MEASURES.get(choices.sheet or offered[0])) not in offered:
        raise origin.error(f"there are no {choices.sheet!r}; it has {offered}")
    for other in offered[1:] * (choices.sheet is None):
        origin.remarks.append(f"{option('sheet', other)} reads the {other}")
        if other == "times":
            origin.warn(f"the {measure} are read; {origin.remarks[-1]}")
    if count := len(listed(fields.get("fallback_speed_cells"))):
        origin.warn(f"for {count:,} of the pairs the service found no road, and only guessed")
    rows, sources = fields[measure], _ends(fields, "sources", "origin_addresses")
    targets = _ends(fields, "destinations", "targets", "destination_addresses")
    if {len(listed(row)) for row in rows} != {len(rows)} or [] != sources != targets != []:
        raise origin.error("a tour needs the table from every stop to every stop, and this is not")
    names = records.names_beside(rows, fields | {"destination_addresses": None})
    top = [names] * (len({name.strip() for name in names} - {""}) == len(rows))
    choices = replace(choices, directed=choices.directed is not False)
    found = RoutedTable(records.grid(origin, top + rows), choices)
    found.layout = Layout(bool(top), None, list(range(len(rows))))
    unit = fields.get("units", "metres") if measure == "distances" else "seconds"
    origin.counted, found.measure = "row", f"{measure} ({unit!s:.20}, if from a routing service)"
    with contextlib.suppress(ValueError, TypeError, OverflowError):
        places = np.array(sources, float).reshape(len(rows), 2)[:, ::-1].copy()
        found.places = places if (np.abs(places) <= 180).all() else None
    return found
