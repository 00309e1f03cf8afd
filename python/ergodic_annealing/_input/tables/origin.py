"""Where input came from, so that a message can name the source and the place in it."""

from collections.abc import Iterator
from contextlib import contextmanager

from .. import doubts

#: The line of a row that the source does not hold as one, such as a frame's header.
NOWHERE = -1


class SourceError(ValueError):
    """A message that already names its source."""


class Origin:
    def __init__(self, name: str, counted: str = "line") -> None:
        self.name = name
        #: What its places are called: lines, rows or records.
        self.counted = counted
        #: Choices that were made on the way, for the line that says what was understood.
        self.remarks: list[str] = []

    def _place(self, line: int | None) -> str:
        return self.name if line in (None, NOWHERE) else f"{self.name}, {self.counted} {line}"

    def error(self, cause: str, line: int | None = None) -> SourceError:
        return SourceError(f"{self._place(line)}: {cause}")

    def warn(self, cause: str, line: int | None = None) -> None:
        doubts.warn(f"{self._place(line)}: {cause}")

    @contextmanager
    def blamed(self, line: int | None = None) -> Iterator[None]:
        """Put this source's name on any `ValueError` from the block."""
        try:
            yield
        except SourceError:
            raise
        except ValueError as error:
            raise self.error(str(error), line) from None
