"""A study in SQLite. docs/learning.md describes the format.

No connection outlives a call, so a learner can cross threads and forks and needs no closing.
"""

import errno
import os
import shutil
import sqlite3
import time
import uuid
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .. import _checks
from .._arrays import Floats
from .._specs import Parts

FORMAT_VERSION = 1
#: "ErgA", in SQLite's header.
_APPLICATION_ID = 0x45726741
#: Seconds to wait for another process's turn to end.
_PATIENCE = 120.0

_SCHEMA = f"""
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
CREATE TABLE header (name TEXT PRIMARY KEY, value BLOB NOT NULL, checksum INTEGER NOT NULL);
CREATE TABLE events (
    number INTEGER PRIMARY KEY, kind TEXT NOT NULL, time REAL NOT NULL,
    parts BLOB NOT NULL, observed BLOB NOT NULL, checksum INTEGER NOT NULL
);
CREATE TABLE snapshot (events INTEGER NOT NULL, state BLOB NOT NULL, checksum INTEGER NOT NULL);
"""


class Event(NamedTuple):
    #: "ask", "tell", "log" or "abandon".
    kind: str
    parts: Parts
    #: Costs or payoffs, exactly as they were told.
    values: Floats


class _TakenError(FileExistsError, ValueError):
    """The path for a new study is in use."""


class _DamageError(Exception):
    """What is wrong with the file, for `Study.transaction` to put its name to."""


def _checksum(*fields: Any) -> int:
    total = 0
    for field in fields:
        total = zlib.crc32(field if isinstance(field, bytes) else str(field).encode(), total)
    return total


class Transaction:
    """One transaction."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection

    def execute(self, statement: str, *values: Any) -> sqlite3.Cursor:
        """Waits for locks here, in short turns, since SQLite's own wait does not hear Ctrl-C."""
        deadline = time.monotonic() + _PATIENCE
        while True:
            try:
                return self._connection.execute(statement, values)
            except sqlite3.OperationalError as error:
                if "is locked" not in str(error) or time.monotonic() > deadline:
                    raise
            time.sleep(0.001)

    def _rows(self, what: str, query: str, *values: Any) -> Iterator[list[Any]]:
        for *fields, checksum in self.execute(query, *values):
            if checksum != _checksum(*fields):
                raise _DamageError(f"{what} {fields[0]!r} fails its checksum")
            yield fields

    def header(self) -> dict[str, bytes]:
        rows = {row[0]: row[1] for row in self._rows("the entry", "SELECT * FROM header")}
        if rows.pop("names", None) != " ".join(sorted(rows)).encode():
            raise _DamageError("part of its header is missing")
        return rows

    def events(self, first: int) -> Iterator[Event]:
        """The events from number `first` on."""
        if self.execute("SELECT coalesce(max(number), -1) FROM events").fetchone()[0] < first - 1:
            raise _DamageError("it holds fewer events than it did")
        query = "SELECT number, kind, parts, observed, checksum FROM events WHERE number >= ?"
        rows = self._rows("event", query + " ORDER BY number", first)
        for expected, (number, kind, parts, observed) in enumerate(rows, first):
            if number != expected:
                raise _DamageError(f"event {expected} is missing")
            table = np.frombuffer(parts, "<i8").astype(np.int64).reshape(-1, 3)
            yield Event(kind, table, np.frombuffer(observed, "<f8").astype(np.float64))

    def verify(self) -> None:
        """Check the whole file, the events behind the snapshot too."""
        if (verdict := self.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
            raise _DamageError(verdict)
        count = sum(1 for _ in self.events(0))
        if self.execute("SELECT 1 FROM snapshot WHERE events > ?", count).fetchone():
            raise _DamageError("it holds fewer events than it did")

    def append(self, number: int, event: Event) -> None:
        blobs = event.parts.astype("<i8").tobytes(), event.values.astype("<f8").tobytes()
        row = number, event.kind, time.time(), *blobs, _checksum(number, event.kind, *blobs)
        self.execute("INSERT INTO events VALUES (?, ?, ?, ?, ?, ?)", *row)

    def snapshot(self) -> bytes | None:
        """It only saves time, so a damaged one is passed over."""
        try:
            states = [state for _, state in self._rows("snapshot", "SELECT * FROM snapshot")]
        except _DamageError:
            return None
        return zlib.decompress(states[0]) if states else None

    def save_snapshot(self, events: int, state: bytes) -> None:
        packed = zlib.compress(state, 1)
        self.execute("DELETE FROM snapshot")
        self.execute(
            "INSERT INTO snapshot VALUES (?, ?, ?)", events, packed, _checksum(events, packed)
        )


class Study:
    """The file at one path."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._path = _checks.path(path, "the study's path").absolute()

    @classmethod
    def create(cls, path: str | os.PathLike[str], header: dict[str, bytes]) -> "Study":
        """The file appears whole or not at all, and never replaces another."""
        study = cls(path)
        draft = study._path.parent / f".{uuid.uuid4().hex}.tmp"
        try:
            draft.touch(exist_ok=False)
        except OSError as error:
            raise type(error)(error.errno, error.strerror, str(path)) from None
        rows = {**header, "names": " ".join(sorted(header)).encode()}
        try:
            with closing(sqlite3.connect(draft)) as connection, connection:
                connection.executescript("BEGIN;" + _SCHEMA)
                checked = [(*row, _checksum(*row)) for row in rows.items()]
                connection.executemany("INSERT INTO header VALUES (?, ?, ?)", checked)
            study._publish(draft)
        except FileExistsError:
            raise _TakenError(
                f"{path} already exists; load that study, or choose a new path"
            ) from None
        except sqlite3.Error as error:
            raise OSError(f"{path}: {error}") from None
        finally:
            draft.unlink()
        return study

    def _publish(self, draft: Path) -> None:
        try:
            os.link(draft, self._path)
        except OSError:
            # Some file systems have no hard links. An existing file makes this fail as well.
            with draft.open("rb") as source, self._path.open("xb") as target:
                shutil.copyfileobj(source, target)
                target.flush()
                os.fsync(target.fileno())

    @contextmanager
    def transaction(self, write: bool) -> Iterator[Transaction]:
        """A transaction, which is on disk when the block ends. Writers take turns."""
        if not self._path.is_file():
            code = errno.EISDIR if self._path.is_dir() else errno.ENOENT
            raise OSError(code, os.strerror(code), str(self._path))
        try:
            uri = f"{self._path.as_uri()}?mode=rw"
            with closing(sqlite3.connect(uri, 0, isolation_level=None, uri=True)) as connection:
                connection.text_factory = lambda data: data.decode(errors="replace")
                transaction = Transaction(connection)
                transaction.execute("PRAGMA synchronous = FULL")
                transaction.execute("BEGIN IMMEDIATE" if write else "BEGIN")
                self._check_format(transaction)
                yield transaction
                transaction.execute("COMMIT")
        except (sqlite3.Error, _DamageError, UnicodeDecodeError) as error:
            raise self._explained(error) from None

    def _check_format(self, transaction: Transaction) -> None:
        if transaction.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
            raise ValueError(f"{self._path} is not an ergodic-annealing study")
        version = transaction.execute("PRAGMA user_version").fetchone()[0]
        if version > FORMAT_VERSION:
            raise ValueError(
                f"{self._path} has format version {version}, which is newer than this release's "
                f"{FORMAT_VERSION}; upgrade ergodic-annealing to open it"
            )
        if version < 1:
            raise _DamageError(f"its format version is {version}")

    def _explained(self, error: Exception) -> Exception:
        if "not a database" in str(error):
            return ValueError(f"{self._path} is not an ergodic-annealing study")
        if any(cause in str(error) for cause in ("locked", "readonly", "full", "I/O", "unable to")):
            return OSError(f"{self._path}: {error}")
        return ValueError(f"{self._path} is damaged: {error}")
