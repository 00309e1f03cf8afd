"""Keeping studies usable in a forked child, where the parent's other threads are gone."""

import os
import threading
from collections.abc import Callable
from typing import Any, TypeVar

from .._locks import holding

T = TypeVar("T")

_gate = threading.RLock()
#: A lock for each piece of work in hand. Unlike a count, one that an interrupt leaves here is free.
_busy: set[Any] = set()


def postponed_for(work: Callable[[], T]) -> T:
    """A fork waits for `work` to end, or the child's SQLite would think the file locked."""
    lock = threading.RLock()

    def announced() -> T:
        holding(_gate, lambda: _busy.add(lock))
        return work()

    try:
        return holding(lock, announced)
    finally:
        _busy.discard(lock)


def _close_gate() -> None:
    _gate.acquire()
    for lock in _busy.copy():
        holding(lock, lambda: None)


def _renew_gate() -> None:
    global _gate
    _gate = threading.RLock()
    _busy.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_close_gate, after_in_parent=lambda: _gate.release(), after_in_child=_renew_gate
    )
