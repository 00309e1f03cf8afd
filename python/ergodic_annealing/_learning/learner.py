"""Ask, tell and best."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from statistics import NormalDist
from typing import Any, Generic, NamedTuple, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks, _core, _limits, _observations, _result
from .._arrays import Floats, Integers
from .._checks import Seed
from .._log import Log, as_log
from .._problems import BuiltIn
from .._problems.base import built_in
from .._specs import Parts
from . import header
from .storage import Event, Study, Transaction

S = TypeVar("S")

#: An interval's ends, in normal margins. A search finds the model's hopeful errors, so the interval
#: reaches further on the dear side. Where the model is exact, 90% still covers only 92%.
_REACHES = -0.85, 1.8

#: Reopening a study replays at most about this many events.
_SNAPSHOT_EVERY = 64
_NO_COSTS = np.empty(0)


class Estimate(NamedTuple):
    """What a solution's mean cost or payoff is believed to be, and an interval for it."""

    value: float
    low: float
    high: float


class Learner(Generic[S]):
    """Finds a good solution from few observations: `ask` for one, try it, and `tell` its costs.

    It keeps a belief about every edge's mean and noise, shares what it learns between edges, and
    anneals on that belief between observations. It never reads the problem's own costs.

    Parameters
    ----------
    problem
        A `TSP`, `SteinerTree` or `Actions`.
    prior
        A guess at the costs, in any units: an array shaped like them, or a problem such as
        `TSP.from_coordinates(points)`. It counts for as much as it turns out to predict.
    storage
        A new file in which to keep the study. `Learner.load` opens it again, in any process.
    rng
        A seed or a NumPy generator.
    """

    _study: Study | None = None

    def __init__(
        self,
        problem: BuiltIn[S],
        prior: Any = None,
        storage: str | os.PathLike[str] | None = None,
        rng: Seed = None,
    ) -> None:
        table = None if prior is None else built_in(problem)._table_of(prior, "prior")
        seed = _checks.seed(_checks.generator(rng))
        self._set_up(built_in(problem), table, seed)
        if storage is not None:
            self._study = Study.create(storage, header.encode(problem, table, seed))

    def _set_up(self, problem: BuiltIn[S], prior: Floats | None, seed: int) -> None:
        self._problem, self._lock = problem, threading.RLock()
        costs = None if prior is None else problem._sign * prior
        self._engine = _core.Learner(problem._space(), costs, seed)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Learner[Any]":
        """Open a stored study. It goes on exactly as if it had never been closed."""
        study, learner = Study(path), cls.__new__(cls)
        with study.transaction(write=False) as transaction:
            transaction.verify()
            learner._set_up(*header.decode(transaction.header()))
            if (snapshot := transaction.snapshot()) is not None:
                learner._engine.restore(snapshot)
        learner._study = study
        with learner._current():
            return learner

    def _apply(self, event: Event) -> None:
        if event.kind == "ask":
            self._engine.record_ask(event.parts)
        elif event.kind == "abandon":
            self._engine.record_abandon(event.parts)
        else:
            record = self._engine.record_tell if event.kind == "tell" else self._engine.record_log
            record(event.parts, self._problem._sign * event.values)

    def _catch_up(self, transaction: Transaction) -> None:
        for event in transaction.events(self._engine.events):
            self._apply(event)

    @contextmanager
    def _current(self) -> Iterator[_core.Learner]:
        """The engine, with all that other processes have added to the study."""
        with self._lock:
            if self._study is not None:
                with self._study.transaction(write=False) as transaction:
                    self._catch_up(transaction)
            yield self._engine

    def _record(self, kind: str, parts: Parts | None = None, values: Floats = _NO_COSTS) -> Parts:
        """Add an event; an ask finds its own parts. The engine hears only of what is on disk."""

        def make() -> Event:
            return Event(kind, self._engine.propose() if parts is None else parts, values)

        with self._lock:
            if self._study is None:
                event = make()
            else:
                with self._study.transaction(write=True) as transaction:
                    self._catch_up(transaction)
                    event, number = make(), self._engine.events
                    transaction.append(number, event)
                    if number and number % _SNAPSHOT_EVERY == 0:
                        transaction.save_snapshot(number, self._engine.snapshot())
            self._apply(event)
        return event.parts

    @overload
    def ask(self, count: None = None) -> S: ...
    @overload
    def ask(self, count: int) -> list[S]: ...
    def ask(self, count: int | None = None) -> S | list[S]:
        """The solution to try next or, given `count`, a list of that many.

        Each differs from those still pending, unless the problem is too small for that.
        """
        if count is None:
            return self._problem._solution(self._record("ask"))
        return [self.ask() for _ in range(_checks.integer(count, "count", 1, _limits.BATCH))]

    def tell(self, solution: Any, costs: ArrayLike) -> None:
        """Record a trial of any solution, asked for or not, in any order.

        `costs` has one number for each of the solution's edges, as the solution lists them, or is
        one payoff for an action. NaN marks one that went unmeasured. A bad call changes nothing.
        """
        parts = self._problem._parts(solution)
        self._record(
            "tell", parts, _observations.checked(costs, len(parts), "costs", allow_nan=True)
        )

    def tell_log(self, log: Log) -> None:
        """Record past observations of single edges. They do not count in `observations`."""
        self._record("log", *as_log(log)._measured(self._problem))

    def abandon(self, solution: Any) -> None:
        """Give up on a trial that failed, so that it is no longer pending."""
        self._record("abandon", self._problem._parts(solution))

    def best(self) -> S:
        """The solution that is believed to be best. Calling this changes no later ask."""
        with self._current() as engine:
            return self._problem._solution(engine.best())

    def estimate(self, solution: Any = None, *, level: float = 0.9) -> Estimate:
        """The mean value of a solution, by default `best()`, with a `level` credible interval.

        The interval reaches further on the worse side, since a recommendation tends to have been
        lucky. Before any observation the value is NaN and the interval is unbounded.
        """
        if not 0 < _checks.real(level, "level") < 1:
            raise ValueError(f"level must lie between 0 and 1, not {level}")
        parts = None if solution is None else self._problem._parts(solution)
        with self._current() as engine:
            cost, deviation = engine.estimate(engine.best() if parts is None else parts)
        if np.isnan(cost):
            return Estimate(np.nan, -np.inf, np.inf)
        sign, margin = self._problem._sign, -deviation * NormalDist().inv_cdf((1 - level) / 2)
        low, high = sorted(sign * (cost + reach * margin) for reach in _REACHES)
        return Estimate(sign * cost, low, high)

    def _statistics(self) -> dict[str, Any]:
        with self._current() as engine:
            return _result.statistics(self._problem, *engine.statistics().T)

    @property
    def estimates(self) -> Floats:
        """The believed mean of every edge or action, seen or not, shaped like the costs."""
        estimates: Floats = self._statistics()["estimates"]
        return estimates

    @property
    def counts(self) -> Integers:
        """How often each edge or action has been observed, shaped like the costs."""
        counts: Integers = self._statistics()["counts"]
        return counts

    @property
    def observations(self) -> int:
        """How many solutions it has been told."""
        with self._current() as engine:
            return engine.told

    @property
    def pending(self) -> list[S]:
        """The solutions that were asked for, and neither told nor abandoned."""
        with self._current() as engine:
            return [self._problem._solution(parts) for parts in engine.pending()]

    @property
    def problem(self) -> BuiltIn[S]:
        """The problem. A study does not store costs, so after `load` they are unknown."""
        return self._problem

    def __repr__(self) -> str:
        return f"<Learner on {self._problem!r}: {self.observations} observations>"
