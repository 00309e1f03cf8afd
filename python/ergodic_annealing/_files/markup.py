"""XML, with no entities and within a limit on nesting."""

import contextlib
from collections.abc import Callable
from xml.parsers import expat

from .._input import limits


class _MalformedError(ValueError):
    pass


def walk(
    source: str | bytes,
    opened: Callable[[list[str], dict[str, str], int], None] | None = None,
    written: Callable[[list[str], str], None] | None = None,
) -> None:
    """Call back with each element's path, attributes and line, and with the text in it."""
    parser = expat.ParserCreate()
    path: list[str] = []

    def start(name: str, attributes: dict[str, str]) -> None:
        path.append(name.rpartition(":")[2])
        if len(path) > limits.NESTING:
            raise ValueError(f"the XML is nested deeper than the limit of {limits.NESTING}")
        if opened:
            opened(path, attributes, parser.CurrentLineNumber)

    def refuse(*_: object) -> None:
        raise ValueError("the XML has entities of its own, which are never expanded")

    parser.StartElementHandler, parser.EndElementHandler = start, lambda _: path.pop()
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse
    parser.buffer_text = True
    if written:
        parser.CharacterDataHandler = lambda text: written(path, text)
    try:
        parser.Parse(source, True)
    except (expat.ExpatError, LookupError) as error:
        raise _MalformedError(f"not readable as XML: {error}") from None


def check(part: bytes) -> None:
    """Refuse entities and deep nesting in what another parser may be given, if it is XML."""
    with contextlib.suppress(_MalformedError):
        walk(part)
