"""A study's file: making it, and taking turns at it.

No connection outlives a call, so a learner can cross threads and forks and needs no closing.
"""

import errno
import os
import sqlite3
import uuid
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path, PurePath
from typing import Any, TypeVar

from .._input import checks
from . import forks
from .events import Snapshot
from .tables import APPLICATION_ID, FORMAT_VERSION, DamageError, Transaction

T = TypeVar("T")

#: On macOS a plain fsync stops at the drive's cache. EXTRA also syncs the folder once the journal
#: is gone, which is what commits.
_DURABILITY = "fullfsync = ON", "synchronous = EXTRA"


class _TakenError(FileExistsError, ValueError):
    """The path for a new study is in use."""


def uri_of(path: PurePath) -> str:
    """SQLite takes no host, so that of a UNC path goes into the path."""
    place = path.as_uri().removeprefix("file:")
    return f"file:{'' if place.startswith('///') else '//'}{place}?mode=rw"


def _connected(path: Path, work: Callable[[Transaction], T]) -> T:
    """It never creates the file. Closing takes back all that `work` has not committed."""

    def run() -> T:
        connect = partial(sqlite3.connect, timeout=0, isolation_level=None, uri=True)
        opened: list[sqlite3.Connection] = []
        # Not a context manager: Ctrl-C can strike one that is written in Python before it closes.
        try:
            # In one call, so that none is left open. Windows could not then remove the file.
            opened.extend(map(connect, [uri_of(path)]))
            connection = opened[0]
            connection.text_factory = lambda data: data.decode(errors="replace")
            transaction = Transaction(connection)
            for pragma in _DURABILITY:
                transaction.execute(f"PRAGMA {pragma}")
            return work(transaction)
        finally:
            for connection in opened:
                connection.close()

    return forks.postponed_for(run)


def _sync_folder(folder: Path) -> None:
    """Windows, and some network file systems, cannot."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


class Study:
    """The file at one path."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._path = checks.path(path, "the study's path").absolute()
        self._identity: list[Any] | None = None

    @classmethod
    def create(cls, path: str | os.PathLike[str], header: dict[str, bytes]) -> "Study":
        """The file appears whole or not at all, and never replaces another."""
        study = cls(path)
        draft = os.path.join(study._path.parent, f".{uuid.uuid4().hex}.tmp")
        try:
            try:
                # Ctrl-C inside `touch` would leave its descriptor open.
                open(draft, "xb").close()
            except OSError as error:
                raise type(error)(error.errno, error.strerror, str(path)) from None
            study._identity = _connected(Path(draft), lambda file: file.lay_out(header))
            study._publish(Path(draft))
        except FileExistsError:
            raise _TakenError(
                f"{path} already exists; load that study, or choose a new path"
            ) from None
        except sqlite3.Error as error:
            raise OSError(f"{path}: {error}") from None
        finally:
            try:  # noqa: SIM105 - Ctrl-C could strike inside `suppress`
                os.unlink(draft)
            except OSError:
                pass
        _sync_folder(study._path.parent)
        return study

    def _publish(self, draft: Path) -> None:
        if not self._path.exists():
            # What a deleted study's writer left behind would be replayed into the new one.
            for suffix in "-journal", "-wal", "-shm":
                Path(f"{self._path}{suffix}").unlink(missing_ok=True)
        try:
            os.link(draft, self._path)
        except OSError:
            if os.path.lexists(self._path):
                raise FileExistsError from None
            self._claim_and_move(draft)

    def _claim_and_move(self, draft: Path) -> None:
        """For file systems that have no hard links."""
        try:
            open(self._path, "xb").close()
            draft.replace(self._path)
        except FileExistsError:
            raise
        except BaseException:
            if self._path.exists() and not self._path.stat().st_size:
                self._path.unlink()
            raise

    def __str__(self) -> str:
        return str(self._path)

    def read(self, work: Callable[[Transaction], T]) -> T:
        """Do `work` on the file as it is at one moment."""
        return self._transact(work, is_writing=False)

    def write(self, work: Callable[[Transaction], T]) -> T:
        """All that `work` writes is on disk when this returns, or none is. Writers take turns."""
        return self._transact(work, is_writing=True)

    def _transact(self, work: Callable[[Transaction], T], is_writing: bool) -> T:
        def run(transaction: Transaction) -> T:
            transaction.execute("BEGIN IMMEDIATE" if is_writing else "BEGIN")
            self._check_format(transaction)
            answer = work(transaction)
            if is_writing:
                transaction.execute("COMMIT")
            return answer

        if not self._path.is_file():
            code = errno.EISDIR if self._path.is_dir() else errno.ENOENT
            raise OSError(code, os.strerror(code), str(self._path))
        try:
            return _connected(self._path, run)
        except (sqlite3.Error, DamageError, UnicodeDecodeError, OverflowError) as error:
            raise self._explained(error) from None

    def save_snapshot(self, snapshot: Snapshot) -> None:
        """The events are safe already, so a failure here must not look like theirs."""
        compressed = zlib.compress(snapshot.state, 1)
        with suppress(OSError, ValueError):
            # Once SQLite has met damage, it lets that transaction write nothing.
            is_damaged = self.read(Transaction.has_damaged_snapshot)
            self.write(lambda file: file.save_snapshot(snapshot.events, compressed, is_damaged))

    def _check_format(self, transaction: Transaction) -> None:
        if transaction.value("PRAGMA application_id") != APPLICATION_ID:
            raise ValueError(f"{self._path} is not an ergodic-annealing study")
        version = transaction.value("PRAGMA user_version")
        if version > FORMAT_VERSION:
            raise ValueError(
                f"{self._path} has format version {version}, which is newer than this release's "
                f"{FORMAT_VERSION}; upgrade ergodic-annealing to open it"
            )
        if version < 1:
            raise DamageError(f"its format version is {version}")
        transaction.version, identity = version, transaction.identity()
        if self._identity not in (None, identity):
            raise ValueError(f"{self._path} is now another study than the one that was opened")
        self._identity = identity

    def damaged(self, cause: object) -> ValueError:
        return ValueError(f"{self._path} is damaged: {cause}")

    def _explained(self, error: Exception) -> Exception:
        if "not a database" in str(error):
            return ValueError(f"{self._path} is not an ergodic-annealing study")
        if isinstance(error, OverflowError) or "too big" in str(error):
            return ValueError(f"{self._path} cannot store so much as one entry; tell it in parts")
        if any(cause in str(error) for cause in ("locked", "readonly", "full", "I/O", "unable to")):
            return OSError(f"{self._path}: {error}")
        return self.damaged(error)
