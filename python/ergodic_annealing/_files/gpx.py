"""The places in a GPX file, as a table."""

from itertools import chain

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
#: A text comes in pieces, and joining any number of them would take quadratic time.
_LONGEST = 10_000


def is_markup(text: Text) -> bool:
    return text.start().startswith(("<?xml", "<gpx", "<kml", "<!"))


def grid(text: Text, sheet: str | None) -> Grid:
    limits.check(len(text.content), limits.DOCUMENT_BYTES, "characters of XML")
    # Flat, since a list for each point would keep the garbage collector busy.
    cells: dict[str, list[str]] = {tag: [] for tag in _KINDS.values()}
    lines: dict[str, list[int]] = {tag: [] for tag in _KINDS.values()}
    width = len(_HEADER)

    def opened(path: list[str], attributes: dict[str, str], line: int) -> None:
        if path[0] != "gpx":
            raise ValueError(f"of XML only GPX is read, and this is {path[0][:40]!r}")
        if path[-1] in cells:
            cells[path[-1]] += (
                *[""] * len(_FIELDS),
                attributes.get("lat", ""),
                attributes.get("lon", ""),
            )
            lines[path[-1]].append(line)

    def written(path: list[str], words: str) -> None:
        if len(path) > 2 and path[-2] in cells and path[-1] in _FIELDS:
            found, place = cells[path[-2]], _FIELDS.index(path[-1]) - width
            if len(found[place]) < _LONGEST:
                found[place] += words

    markup.walk(text.content.lstrip(), opened, written)
    kinds = [kind for kind, tag in _KINDS.items() if lines[tag]]
    if not kinds or sheet not in (None, *kinds):
        raise text.error(f"there are no {sheet or 'points'}; it has {kinds or 'nothing'}")
    if sheet is None and kinds[:2] == ["waypoints", "route"]:
        text.warn(
            f"the waypoints are read, and not the route; for that give {option('sheet', 'route')}"
        )
    kind = sheet or kinds[0]
    text.remarks.append(f"from the {kind}")
    text.warn_of_guess()
    flat, numbers = list(map(str.strip, cells[_KINDS[kind]])), lines[_KINDS[kind]]
    # A round trip lists its start twice.
    if len(numbers) > 1 and flat[:width] == flat[-width:]:
        numbers.pop()
    rows = ((line, flat[row * width : (row + 1) * width]) for row, line in enumerate(numbers))
    return Grid.of_rows(text, chain([(NOWHERE, list(_HEADER))], rows), Style(has_header=True))
