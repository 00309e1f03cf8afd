"""The places in a GPX file, as a table."""

from .._input import limits
from .._input.tables.choices import option
from .._input.tables.grid import Grid, Style
from .._input.tables.origin import NOWHERE
from . import markup
from .text import Text

#: By the names that `sheet` takes, in order of preference.
_KINDS = {"waypoints": "wpt", "route": "rtept", "track": "trkpt"}
_FIELDS = "name", "desc", "cmt"
_HEADER = "name", "description", "comment", "lat", "lon"


def is_markup(text: Text) -> bool:
    return text.start().startswith(("<?xml", "<gpx", "<kml", "<!"))


def grid(text: Text, sheet: str | None) -> Grid:
    limits.check(len(text.content), limits.DOCUMENT_BYTES, "characters of XML")
    points: dict[str, list[tuple[int, list[str]]]] = {tag: [] for tag in _KINDS.values()}

    def opened(path: list[str], attributes: dict[str, str], line: int) -> None:
        if path[0] != "gpx":
            raise ValueError(f"of XML only GPX is read, and this is {path[0][:40]!r}")
        if path[-1] in points:
            place = (attributes.get(axis, "").strip() for axis in ("lat", "lon"))
            points[path[-1]].append((line, [*[""] * len(_FIELDS), *place]))

    def written(path: list[str], words: str) -> None:
        if len(path) > 2 and path[-2] in points and path[-1] in _FIELDS:
            points[path[-2]][-1][1][_FIELDS.index(path[-1])] += words

    markup.walk(text.content.lstrip(), opened, written)
    kinds = [kind for kind, tag in _KINDS.items() if points[tag]]
    if not kinds or sheet not in (None, *kinds):
        raise text.error(f"there are no {sheet or 'points'}; it has {kinds or 'nothing'}")
    if sheet is None and kinds[:2] == ["waypoints", "route"]:
        text.warn(
            f"the waypoints are read, and not the route; for that give {option('sheet', 'route')}"
        )
    rows = points[_KINDS[sheet or kinds[0]]]
    text.remarks.append(f"from the {sheet or kinds[0]}")
    # A round trip lists its start twice.
    if len(rows) > 1 and rows[0][1] == rows[-1][1]:
        rows.pop()
    text.warn_of_guess()
    stripped = ((line, [cell.strip() for cell in row]) for line, row in rows)
    return Grid.of_rows(text, [(NOWHERE, _HEADER), *stripped], Style(has_header=True))
