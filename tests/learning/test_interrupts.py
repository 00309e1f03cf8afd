"""Any call on a learner happens whole or not at all, wherever Ctrl-C strikes it."""

import gc
import inspect
import itertools
import os
import shutil
import sqlite3
import sys
import tempfile
import threading
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

import ergodic_annealing as ea
from ergodic_annealing._learning import forks, keeper, storage
from helpers import run_python

TOUR = ea.TSP.unknown(5, labels=list("abcde"))
SPACE = ea.Space({"x": range(6), "kind": ["p", "q"]})
#: A call on a file has a thousand points or so. The fuzz profile strikes every one.
STRIDE = 1 if settings().max_examples > 1000 else 11
both_models = pytest.mark.parametrize("problem", [TOUR, SPACE], ids=["tour", "space"])
stored_or_not = pytest.mark.parametrize("is_stored", [False, True], ids=["memory", "file"])


@pytest.fixture(autouse=True)
def no_waiting_for_the_disk(monkeypatch):
    monkeypatch.setattr(storage, "_DURABILITY", ["synchronous = OFF"])
    monkeypatch.setattr(storage, "_sync_folder", lambda folder: None)


def interrupted(call, point):
    """Raise at one of the points at which Python heeds a signal: where a function begins or ends.

    Returns the exception, whose traceback holds every frame as a notebook's does, or None if the
    call has fewer points.
    """
    points = itertools.count()

    def strike(frame, event, _):
        # Python would swallow it in a generator that is being discarded, or a weak set's callback.
        is_deaf = frame.f_code.co_flags & inspect.CO_GENERATOR or frame.f_code.co_name == "_remove"
        is_point = event in ("call", "return", "c_return")
        if is_point and not is_deaf and frame.f_code is not own and next(points) == point:
            raise KeyboardInterrupt

    own = interrupted.__code__
    try:
        gc.disable()
        sys.setprofile(strike)
        call()
    except KeyboardInterrupt as error:
        return error
    finally:
        sys.setprofile(None)
        gc.enable()
    return None


def assert_unlocked(learner, path):
    def try_locks():
        for lock in learner._keeper._lock, forks._gate, *forks._busy:
            found.append(lock.acquire(blocking=False) and not lock.release())

    found = []
    (other := threading.Thread(target=try_locks)).start()
    other.join()
    assert all(found)
    if path is not None:
        with closing(sqlite3.connect(path, timeout=0)) as connection:
            connection.execute("BEGIN EXCLUSIVE")


def facts(learner):
    told = [(r.solution, r.edges, r.costs.tolist(), r.undone) for r in learner.history]
    return told, learner.pending, learner.observations


def costs_for(problem, level):
    return level + np.arange(5.0) if problem is TOUR else float(level)


def timed_log(minutes):
    """Each cost tells its row's time, which the history leaves out."""
    rows = [[f"2024-03-01 08:{minute:02.0f}", "b", "d", minute + 1] for minute in minutes]
    return ea.read_log([["timestamp", "from", "to", "cost"], *rows])


class Pair:
    """A learner that is interrupted, and a twin in memory that never is."""

    def __init__(self, problem, path):
        self.problem, self.path = problem, path
        self.learner, self.twin = (ea.Learner(problem, storage=p, rng=0) for p in (path, None))

    def do(self, call, point=None):
        """The twin makes the call if it left any mark. Returns whether it was interrupted."""
        if point is None:
            assert call(self.learner) == call(self.twin)
            return False
        error = interrupted(lambda: call(self.learner), point)
        assert_unlocked(self.learner, self.path)
        if error is None or facts(self.learner) != facts(self.twin):
            call(self.twin)
        assert facts(self.learner) == facts(self.twin)
        return error is not None

    def assert_alike(self):
        others = [self.twin] + ([ea.Learner.load(self.path)] if self.path else [])
        for other in others:
            assert facts(self.learner) == facts(other)
            np.testing.assert_equal(self.learner.estimates, other.estimates)
            np.testing.assert_equal(self.learner.counts, other.counts)


class Machine(RuleBasedStateMachine):
    points = st.none() | st.sampled_from(range(200)) | st.sampled_from(range(1000))

    def __init__(self, problem, is_stored):
        super().__init__()
        self.folder = Path(tempfile.mkdtemp())
        self.pair = Pair(problem, self.folder / "s.db" if is_stored else None)
        self.pair.do(lambda learner: learner.ask(2))

    def teardown(self):
        shutil.rmtree(self.folder)

    @rule(count=st.sampled_from([None, 2, 3]), point=points)
    def ask(self, count, point):
        self.pair.do(lambda learner: learner.ask(count), point)

    @rule(place=st.integers(0, 5), level=st.integers(1, 20), point=points)
    def tell(self, place, level, point):
        solutions = self.pair.twin.pending or [self.pair.twin.best()]
        solution, costs = solutions[place % len(solutions)], costs_for(self.pair.problem, level)
        self.pair.do(lambda learner: learner.tell(solution, costs), point)

    @precondition(lambda self: self.pair.problem is TOUR)
    @rule(level=st.integers(1, 20), point=points)
    def tell_log(self, level, point):
        log = ea.Log(["a"], ["c"], [level])
        self.pair.do(lambda learner: learner.tell_log(log), point)

    @precondition(lambda self: self.pair.problem is TOUR)
    @rule(rows=st.integers(1, 6), point=points)
    def tell_a_log_that_grows(self, rows, point):
        log = timed_log(range(rows))
        self.pair.do(lambda learner: learner.tell_log(log), point)

    @precondition(lambda self: self.pair.twin.pending)
    @rule(point=points)
    def abandon(self, point):
        solution = self.pair.twin.pending[0]
        self.pair.do(lambda learner: learner.abandon(solution), point)

    @precondition(lambda self: not all(record.undone for record in self.pair.twin.history))
    @rule(place=st.integers(0, 5), point=points)
    def undo(self, place, point):
        standing = [record.number for record in self.pair.twin.history if not record.undone]
        self.pair.do(lambda learner: learner.undo(standing[place % len(standing)]), point)

    @rule(point=points)
    def best(self, point):
        self.pair.do(lambda learner: learner.best(), point)

    @precondition(lambda self: self.pair.path)
    @rule(point=points)
    def reload(self, point):
        def load():
            self.pair.learner = ea.Learner.load(self.pair.path)

        error = interrupted(load, point)
        assert_unlocked(self.pair.learner, self.pair.path)
        del error

    @invariant()
    def it_equals_its_twin_and_its_file(self):
        self.pair.assert_alike()

    @invariant()
    def it_equals_one_replayed_from_its_history(self):
        learner, replayed = self.pair.learner, ea.Learner(self.pair.problem, rng=0)
        for record in (record for record in learner.history if not record.undone):
            if record.solution is None and record.edges[0] == ("b", "d"):
                replayed.tell_log(timed_log(record.costs - 1))
            elif record.solution is None:
                replayed.tell_log(ea.Log(*zip(*record.edges, strict=True), record.costs))
            else:
                replayed.tell(record.solution, record.costs)
        assert learner.observations == replayed.observations
        np.testing.assert_equal(learner.counts, replayed.counts)
        # A surrogate's fit also depends on when it was asked, which only the twin knows.
        if self.pair.problem is TOUR:
            np.testing.assert_equal(learner.estimates, replayed.estimates)


@both_models
@stored_or_not
@pytest.mark.filterwarnings("ignore:passed over")
def test_a_learner_always_equals_one_replayed_from_its_history(problem, is_stored, monkeypatch):
    monkeypatch.setattr(keeper, "_SNAPSHOT_EVENTS", 4)
    short = settings(max_examples=settings().max_examples // 10, stateful_step_count=20)
    run_state_machine_as_test(lambda: Machine(problem, is_stored), settings=short)


@stored_or_not
@pytest.mark.parametrize("name", ["tell", "undo", "batch"])
def test_a_call_happens_once_or_not_at_all(tmp_path, is_stored, name, monkeypatch):
    monkeypatch.setattr(keeper, "_SNAPSHOT_EVENTS", 2)
    call = {
        "tell": lambda learner: learner.tell(1, 2.0),
        "undo": lambda learner: learner.undo(),
        "batch": lambda learner: learner.ask(2),
    }[name]
    problem, first, outcomes = ea.Actions.unknown(4), tmp_path / "first.db", set()
    ea.Learner(problem, storage=first, rng=0).tell(0, 1.0)
    for point in itertools.count(step=STRIDE if is_stored else 1):
        pair = Pair(problem, None)
        pair.do(lambda learner: learner.tell(0, 1.0))
        if is_stored:
            pair.path = shutil.copy(first, tmp_path / "s.db")
            pair.learner = ea.Learner.load(pair.path)
        is_interrupted = pair.do(call, point)
        np.testing.assert_equal(pair.learner.counts, pair.twin.counts)
        outcomes.add((pair.twin.observations, len(pair.twin.pending)))
        if not is_interrupted:
            break
    assert len(outcomes) == 2


def test_an_interrupted_load_leaves_no_lock(tmp_path):
    learner = ea.Learner(TOUR, storage=(path := tmp_path / "s.db"))
    for level in range(3):
        learner.tell(range(5), costs_for(TOUR, level))
    for point in itertools.count(step=STRIDE):
        if (error := interrupted(lambda: ea.Learner.load(path), point)) is None:
            break
        assert_unlocked(learner, path)
        assert error.__traceback__
    assert point > 100


@pytest.mark.filterwarnings("ignore:unclosed file:ResourceWarning")
@pytest.mark.parametrize("has_links", [True, False])
def test_a_new_study_is_whole_or_absent(tmp_path, monkeypatch, has_links):
    def refuse(*_):
        raise PermissionError

    if not has_links:
        monkeypatch.setattr(os, "link", refuse)
    problem, path = ea.Actions.unknown(2), tmp_path / "s.db"
    for point in itertools.count():
        error = interrupted(lambda: ea.Learner(problem, storage=path, rng=0), point)
        assert list(tmp_path.iterdir()) in ([], [path])
        if path.exists():
            assert_unlocked(ea.Learner.load(path), path)
            path.unlink()
        if error is None:
            break


@stored_or_not
def test_a_batch_whose_solver_fails_leaves_no_ask(tmp_path, is_stored):
    def solver(costs):
        if is_broken and learner.pending:
            raise ZeroDivisionError
        return np.argsort(costs)[:2]

    problem, is_broken = ea.Oracle(solver, 6), True
    learner = ea.Learner(problem, storage=tmp_path / "s.db" if is_stored else None, rng=0)
    with pytest.raises(ZeroDivisionError):
        learner.ask(3)
    is_broken, learner = (
        False,
        ea.Learner.load(tmp_path / "s.db", problem) if is_stored else learner,
    )
    assert (learner.pending, learner.ask(3)) == ([], ea.Learner(problem, rng=0).ask(3))


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX timers and fork")
@stored_or_not
def test_real_signals_tear_nothing(tmp_path, is_stored):
    code = """
        import os, random, signal, sys, time, ergodic_annealing as ea
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        learner = ea.Learner(ea.Actions.unknown(2), storage=sys.argv[1] or None)
        started, errors, rng = time.perf_counter(), [], random.Random(0)
        learner.tell(0, -1.0)
        seconds = time.perf_counter() - started
        for turn in range(100):
            try:
                signal.setitimer(signal.ITIMER_REAL, 1e-6 + seconds * rng.random() ** 3)
                learner.tell(0, float(turn))
                for _ in range(20_000):
                    time.sleep(0.001)
            except KeyboardInterrupt as error:
                errors.append(error)
        told = [record.costs[0] for record in learner.history]
        assert told == sorted(set(told)) and len(told) == learner.counts[0] == learner.observations
        if not os.fork():
            os._exit(0)
        print(len(errors))
    """
    assert run_python(code, tmp_path / "s.db" if is_stored else "") == "100\n"
