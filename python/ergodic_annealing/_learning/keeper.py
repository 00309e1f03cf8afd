"""Keeps a ledger in step with its file, if it has one, across threads, processes and interrupts.

A call happens whole or not at all, wherever an exception strikes, because of three rules.

1. The events are the study. A call only drafts them, and they are kept in one step: the file's
   commit or, in memory, one assignment.
2. The ledger only follows from the events. It is marked as torn while it changes, and whoever finds
   it so replays it.
3. A lock is held around a function that is handed in, as `_locks` explains.

An ask is of no use without its answer, and a batch is kept one ask at a time, since other writers
must see each. So the asks of a call that fails are withdrawn, as an undo takes back a tell.
"""

import contextlib
import math
import os
import threading
import time
import weakref
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, Generic, TypeVar

from .._locks import exclusive
from .._problems.catalogue import Catalogue, UnmetError
from .._problems.model import Model, Occasion
from .events import Event, Snapshot
from .ledger import Ledger
from .storage import Study
from .tables import Transaction

S = TypeVar("S")
T = TypeVar("T")

#: A snapshot is saved once reopening would replay this many events, or take this many seconds.
_SNAPSHOT_EVENTS = 64
_SNAPSHOT_SECONDS = 0.25
#: In memory it also waits for the study to grow by this share, so that its cost a call is bounded.
_SNAPSHOT_GROWTH = 1 / 16

_keepers: "weakref.WeakSet[Keeper[Any]]" = weakref.WeakSet()


class Draft(Generic[S]):
    """A ledger as a call sees it: with any parts that the call has added but not yet kept."""

    def __init__(self, ledger: Ledger[S]) -> None:
        self.ledger, self.catalogue = ledger, ledger.catalogue
        self.events: list[Event] = []
        self._grown: list[Catalogue[S]] = []
        self._model = ledger.model

    @property
    def model(self) -> Model[S]:
        while self._grown:
            self._model = self._model.grown(self._grown.pop(0))
        return self._model

    def occasion(self, today: Any) -> Occasion:
        return Occasion(today, self.ledger.start, self.catalogue is not self.ledger.catalogue)

    def growing(self, work: Callable[[], T]) -> T:
        """Try `work` until the catalogue has all the parts that it meets."""
        while True:
            try:
                return work()
            except UnmetError as unmet:
                self.catalogue = self.catalogue.grown(unmet.growth)
                self._grown.append(self.catalogue)
                self.events.append(Event("grow", detail=unmet.growth))


class Keeper(Generic[S]):
    def __init__(
        self, ledger: Ledger[S], study: Study | None, snapshot: Snapshot | None = None
    ) -> None:
        self._ledger, self.study, self._lock = ledger, study, threading.RLock()
        self._snapshot, self._unsaved_seconds = snapshot, 0.0
        #: While the ledger changes: how many of its events are sound. Nothing else in it is.
        self._torn_at: int | None = None
        #: The asks to withdraw, by time and key, each with the least number that it can have.
        self._undelivered: dict[tuple[float, bytes], int] = {}
        _keepers.add(self)

    def _survive_fork(self) -> None:
        if self._lock.acquire(blocking=False):
            self._lock.release()
        else:
            self._lock, self._torn_at = threading.RLock(), len(self._known())

    def _known(self) -> list[Event]:
        events = self._ledger.events
        return events if self._torn_at is None else events[: self._torn_at]

    def _take(self, events: list[Event], snapshot: Snapshot | None = None) -> None:
        """The only place where the ledger changes."""
        ledger = self._ledger
        if self._torn_at is not None or snapshot or _takes_back(events):
            self._snapshot = snapshot or self._snapshot
            ledger = ledger.replayed(self._known() + events, self._snapshot)
        else:
            self._torn_at = len(ledger.events)
            ledger.extend(events)
        self._ledger, self._torn_at = ledger, None

    def _news(self, file: Transaction) -> tuple[list[Event], Snapshot | None]:
        known = self._known()
        events = list(file.events(len(known), *known[-1:]))
        is_far_behind = len(events) > len(known) or _takes_back(events)
        return events, file.snapshot() if is_far_behind else None

    def _draft(self) -> Draft[S]:
        """The study, with all that other processes have added to it."""
        if self.study is not None:
            news = self.study.read(self._news)
            try:
                self._take(*news)
            except (ValueError, TypeError, LookupError) as error:
                raise self.study.damaged(f"an event cannot be replayed: {error}") from None
        elif self._torn_at is not None:
            self._take([])
        return Draft(self._ledger)

    @exclusive
    def read(self, work: Callable[[Draft[S]], T]) -> T:
        """What `work` finds in the study. Nothing that it adds to the draft is kept."""
        self._withdraw()
        draft = self._draft()
        return draft.growing(lambda: work(draft))

    @contextlib.contextmanager
    def current(self) -> Iterator[Draft[S]]:
        """`read` as a block, for commands. An interrupt may leave other threads locked out."""
        with self._lock:
            yield self.read(lambda draft: draft)

    def settle(self) -> None:
        """Bring the model up to date, and note how long that took."""
        started = time.perf_counter()
        self._ledger.model.settle()
        self._unsaved_seconds += time.perf_counter() - started

    @exclusive
    def record(self, make: Callable[[Draft[S]], T]) -> T:
        """Keep the events that `make` adds to a draft. The ledger hears only of what is on disk.

        `make` runs with the file unlocked, and runs again if another writer has got in its way.
        """
        self._withdraw()
        answer, events = self._keep(make)
        self._save_snapshot(events)
        return answer

    @exclusive
    def record_asks(self, make: Callable[[Draft[S]], T], count: int) -> list[T]:
        """`record` so many times, or not at all. `make` ends its draft with an ask."""
        drafted = {}

        def noted(draft: Draft[S]) -> T:
            answer, ask = make(draft), draft.events[-1]
            drafted[ask.time, ask.key] = len(draft.ledger.events)
            return answer

        self._withdraw()
        try:
            answers = [self._keep(noted)[0] for _ in range(count)]
            self._save_snapshot([])
        except BaseException:
            # If this fails too, the next call tries again.
            self._undelivered = drafted
            with contextlib.suppress(OSError, ValueError):
                self._withdraw()
            raise
        return answers

    def _withdraw(self) -> None:
        if self._undelivered:
            self._keep(self._draft_withdrawals)
            self._undelivered = {}

    def _draft_withdrawals(self, draft: Draft[S]) -> None:
        for number, ask in draft.ledger.pending.items():
            if number >= self._undelivered.get((ask.time, ask.key), math.inf):
                draft.events.append(Event("abandon", ask.parts, detail={"withdraws": number}))

    def _keep(self, make: Callable[[Draft[S]], T]) -> tuple[T, list[Event]]:
        while True:
            draft = self._draft()
            answer, events = draft.growing(partial(make, draft)), draft.events
            if self.study is None or not events:
                self._take(events)
                return answer, events
            if (others := self.study.write(partial(self._append, events))) is not None:
                self._take(others + events)
                return answer, events

    def _append(self, events: list[Event], file: Transaction) -> list[Event] | None:
        """Returns what other writers have put before them, or None if that is in their way."""
        known = self._known()
        others = list(file.events(len(known), *known[-1:]))
        if others and not _commutes(events, others):
            return None
        for number, event in enumerate(events, len(known) + len(others)):
            file.append(number, event)
        return others

    def _save_snapshot(self, latest: list[Event]) -> None:
        ledger = self._ledger
        unsaved = len(ledger.events) - ledger.saved
        is_due = unsaved >= _SNAPSHOT_EVENTS
        if self.study is None:
            is_due = is_due and unsaved >= _SNAPSHOT_GROWTH * ledger.saved
        else:
            # Whoever reads next should not have to do again what these two have set off.
            if is_due or any(event.kind in ("undo", "log") for event in latest):
                self.settle()
            is_due = is_due or self._unsaved_seconds >= _SNAPSHOT_SECONDS
        if is_due:
            self._snapshot = Snapshot(len(ledger.events), ledger.model.snapshot())
            if self.study is not None:
                self.study.save_snapshot(self._snapshot)
            ledger.saved, self._unsaved_seconds = len(ledger.events), 0.0


def _takes_back(events: list[Event]) -> bool:
    return any(event.takes_back is not None for event in events)


def _commutes(events: list[Event], others: list[Event]) -> bool:
    """Whether an ask may follow events that it has not seen. A slow one would otherwise starve."""
    is_one_ask = [event.kind for event in events] == ["ask"]
    return is_one_ask and all(o.kind != "ask" or o.key != events[0].key for o in others)


def _after_fork() -> None:
    for keeper in _keepers:
        keeper._survive_fork()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
