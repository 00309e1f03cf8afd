"""Locks that Ctrl-C cannot leave held.

A `with` will not do. An interrupt can strike a context manager that is written in Python after it
has locked, or before it unlocks, and in Python 3.14 it can do so just after any `__enter__`.
"""

import functools
import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

T = TypeVar("T")
Method = TypeVar("Method", bound=Callable[..., Any])


def holding(lock: "threading.RLock | threading.Lock", work: Callable[[], T]) -> T:
    held: list[bool] = []
    try:
        # The lock is taken and noted in one call, within which no signal is heeded.
        held.extend(map(lock.acquire, [True]))
        return work()
    finally:
        if held:
            lock.release()


def exclusive(method: Method) -> Method:
    """The method, run while its object's `_lock` is held."""

    @functools.wraps(method)
    def locked(self: Any, *args: Any, **kwargs: Any) -> Any:
        return holding(self._lock, functools.partial(method, self, *args, **kwargs))

    return cast(Method, locked)
