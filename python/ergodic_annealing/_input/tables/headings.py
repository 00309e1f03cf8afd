"""What people call their columns."""

import re
from collections.abc import Sequence
from functools import lru_cache

_UNITS = "s|sec|secs|seconds|ms|min|mins|minutes|hours|km|kilometres|kilometers|metres|meters|miles"
_COSTS = "cost|costs|weight|time|duration|latency|rtt|delay|distance|dist|length|price"
_NODES = "node|zone|stop|city|id|name|station|place|location|label"

_PATTERNS = {
    "from": rf"(from|source|src|origin|tail|start|u)( ?({_NODES}))*",
    "to": rf"(to|target|dst|dest|destination|head|end|v)( ?({_NODES}))*",
    "cost": rf"((travel|trip|edge|observed|measured) ?)?({_COSTS}|{_UNITS})( ({_COSTS}|{_UNITS}))*",
    "arrival": r"(time )?(of )?(arrival|arrived|arrive|arrives)( (time|at|clock))*|clock( time)?",
    "departure": r"(time )?(of )?(departure|departed|depart|left)( (time|at))*",
    "number": r"stop|link",
    "x": r"x|x ?(coord|coordinate|pos|position|m|km)|(coord|pos) x|easting",
    "y": r"y|y ?(coord|coordinate|pos|position|m|km)|(coord|pos) y|northing",
    "z": r"z|z ?(coord|coordinate|pos|position|m|km)|(coord|pos) z",
    "latitude": r"(\w+ )?(lat|latitude)( (deg|degrees))?",
    "longitude": r"(\w+ )?(lon|lng|long|longitude)( (deg|degrees))?",
    "latlon": r"(\w+ )?(lat|latitude) ?(lon|lng|long|longitude)",
    "lonlat": r"(\w+ )?(lon|lng|long|longitude) ?(lat|latitude)",
    "xy": r"x ?y",
    "pair": r"((gps|geo|map) ?)?(coordinates?|coords?)|(gps|geo) ?(location|position)|gps",
    "name": r"(\w+ )?(name|label)",
    "place": r"stop|city|place|site|town|location|customer|address|station|node",
    "id": r"(\w+ ?)?id",
    "business": r"(company|business|store|shop|branch|office|outlet|client|recipient)",
    "total": r"(grand |day |daily |row |column )?(totals?|sum)",
}
#: Words that show a row to be a header, though they settle no role. "Madrid" is no id here.
_LISTED = (
    rf"{_NODES}|site|town|customer|client|company|companie|business|store|shop|branch|branche|"
    "office|outlet|citie|address|addresse|street|destination|waypoint|point|"
    "deliverie|delivery|recipient|zip|zipcode|postcode|postal|post|state|country|phone|note|remark|"
    "comment|description|demand|code|no|nr|number|order"
)
_HEADING = re.compile(rf"({_LISTED})s?( ?(name|id|code|no|number|address))?|\w+ (name|label|id)")
_UNIT = re.compile(rf"{_UNITS}|m|deg|degrees|°", re.IGNORECASE)
#: No heading is longer, and patterns need not be tried on a cell of any size.
_LONGEST = 100


def plain(name: object) -> str:
    """Lower-case words, so that "From_Zone " matches "from zone"."""
    return " ".join(re.findall(r"[^\W_]+", str(name)[:_LONGEST].casefold()))


@lru_cache(maxsize=1024)
def _roles(name: str) -> list[str]:
    words = plain(name)
    return [role for role, pattern in _PATTERNS.items() if re.fullmatch(pattern, words)]


def find(header: Sequence[object], role: str) -> list[int]:
    """The columns whose names suit a role."""
    return [i for i, name in enumerate(header) if role in _roles(str(name)[:_LONGEST])]


def are_ends(first: str, second: str) -> bool:
    """Whether two headings could be those of a link's ends, as node1 and node2 are."""
    ends = r"node|vertex|city|stop|station|zone|id$"
    return all(re.search(ends, plain(name).rstrip("12 ")) for name in (first, second))


def are_units(row: Sequence[str], numeric: Sequence[bool]) -> bool:
    """Whether a row holds only units. `numeric` says which columns have numbers below it."""
    pairs = [(cell[:_LONGEST], is_numeric) for cell, is_numeric in zip(row, numeric, strict=False)]
    return any(cell and is_numeric for cell, is_numeric in pairs) and all(
        re.fullmatch(r"-?|\(\D+\)|\[\D+\]", cell) or (is_numeric and _UNIT.fullmatch(cell))
        for cell, is_numeric in pairs
    )


def is_heading(cell: str) -> bool:
    """Whether this is more likely to head a list of stops than to be one."""
    return bool(_HEADING.fullmatch(plain(cell)) or re.fullmatch(r"\w*[a-z]I[Dd]", cell[:_LONGEST]))


def names_ends_or_axes(row: Sequence[object]) -> bool:
    pairs = ("from", "to"), ("x", "y"), ("latitude", "longitude")
    return any(all(find(row, role) for role in pair) for pair in pairs)
