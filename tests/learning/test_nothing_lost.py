"""Format 2, and a study among crashes, forks and other writers."""

import json
import os
import pickle
import shutil
import sqlite3
import subprocess
import threading
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path, PureWindowsPath

import numpy as np
import pytest

import ergodic_annealing as ea
from ergodic_annealing._learning import storage, tables
from helpers import needs_dask, python, run_python, sql

FIXTURES = Path(__file__).parents[1] / "fixtures"


@pytest.fixture
def old(tmp_path):
    return Path(shutil.copy(FIXTURES / "tour-v1.db", tmp_path))


def test_version_1_migrates_only_when_written_to(old):
    before, rows = old.read_bytes(), sql(old, "SELECT * FROM events")
    old.chmod(0o444)
    learner = ea.Learner.load(old)
    assert (len(learner.history), learner.estimate().value > 0) == (34, True)
    assert old.read_bytes() == before
    old.chmod(0o644)
    learner.undo(1)
    assert sql(old, "PRAGMA user_version") == [(2,)]
    assert [row[:-1] for row in sql(old, "SELECT * FROM events")[:-1]] == rows


def test_a_failed_write_takes_its_migration_back(old, monkeypatch):
    before = old.read_bytes()
    monkeypatch.setattr(tables, "packed", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        ea.Learner.load(old).tell(range(6), np.ones(6))
    assert old.read_bytes() == before


def test_a_version_2_study_opens_whole(tmp_path):
    learner = ea.Learner.load(shutil.copy(FIXTURES / "rounds-v2.db", tmp_path))
    assert [(r.total, r.undone, r.solution is None) for r in learner.history] == [
        (None, False, True),
        (None, True, False),
        (None, False, False),
        (55.0, False, False),
    ]
    assert [sorted(tour.labels) for tour in learner.pending] == [["Depot", "Inn", "Mill"]]
    assert learner.best().labels[0] == "Depot"
    moves = ea.Learner.load(shutil.copy(FIXTURES / "moves-v2.db", tmp_path))
    assert (moves.history[0].solution, moves.counts[1, 2]) == ((0, 2, 1), 1)


def test_what_was_released_opens_whole(data, tmp_path):
    released = shutil.copytree(data.parent / "released", tmp_path / "released")
    for name, expected in json.loads((released / "contents.json").read_text()).items():
        learner = ea.Learner.load(released / name)
        found = learner.observations, len(learner.pending), learner.counts.tolist()
        assert found == tuple(expected[key] for key in ("observations", "pending", "counts"))
        learner.abandon(learner.ask())


def test_pickles_of_the_first_release_open():
    tour, result, log, schedule = pickle.loads((FIXTURES / "objects-v1.pickle").read_bytes())
    assert tour.evaluate(result.solution) == ea.solve(tour).value == 14
    assert (result.solution.labels, len(log), type(schedule)) == (list("abcd"), 1, ea.Schedule)


def test_a_learner_does_not_write_into_another_study_at_its_path(tmp_path):
    path = tmp_path / "s.db"
    first = ea.Learner(ea.TSP.unknown(4), storage=path, rng=0)
    path.unlink()
    ea.Learner(ea.TSP.unknown(4), storage=path, rng=0)
    before = path.read_bytes()
    with pytest.raises(ValueError, match="another study"):
        first.tell(range(4), np.ones(4))
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    "problem", [ea.TSP.unknown(3), ea.Actions.unknown(3), ea.generate.layered_steiner(0)]
)
@pytest.mark.parametrize("part", [(10**6, 0, 1), (1, 10**6, 1), (-1, 0, 1)])
def test_part_ids_from_a_file_are_checked(tmp_path, problem, part):
    path = tmp_path / "s.db"
    ea.Learner(problem, storage=path)
    blobs = (
        np.array(part if part[0] != 1 or problem._has_ends() else (3, 3, 3), "<i8").tobytes(),
        bytes(8),
    )
    checksum = tables.checksum_of(0, "tell", *blobs)
    sql(path, "INSERT INTO events VALUES (0, 'tell', 0, ?, ?, ?, '')", *blobs, checksum)
    with pytest.raises(ValueError, match=r"damaged.*a part that the problem does not have"):
        ea.Learner.load(path)


def test_a_dead_writers_journal_is_not_replayed_into_a_new_study(old):
    crash = """
        import os, sqlite3, sys
        connection = sqlite3.connect(sys.argv[1], isolation_level=None)
        connection.execute("PRAGMA cache_size = 1")
        connection.executescript("BEGIN; UPDATE events SET parts = zeroblob(9000)")
        os._exit(0)
    """
    subprocess.run(python(crash, old), check=True)
    assert Path(f"{old}-journal").exists()
    old.unlink()
    ea.Learner(ea.Actions.unknown(2), storage=old)
    assert ea.Learner.load(old).counts.tolist() == [0, 0]


def test_a_commit_is_synced_to_its_folder_too(old):
    settings = storage.Study(old).write(
        lambda file: [file.value(f"PRAGMA {name}") for name in ("synchronous", "fullfsync")]
    )
    assert settings == [3, 1]


# Only a pure path can stand in for Windows's here; the package itself passes a `Path`.
@pytest.mark.filterwarnings("ignore:pathlib.PurePath.as_uri:DeprecationWarning")
def test_a_unc_path_names_no_host():
    uri = storage.uri_of(PureWindowsPath(r"\\server\share\a b.db"))
    assert uri == "file:////server/share/a%20b.db?mode=rw"


def test_a_search_does_not_keep_other_writers_waiting(tmp_path):
    path = tmp_path / "s.db"

    def solver(costs):
        with sqlite3.connect(path, timeout=0) as other:
            other.execute("BEGIN IMMEDIATE")
        other.close()
        ea.Learner.load(path).tell([1], [2.0])
        return [0]

    learner = ea.Learner(ea.Oracle(solver, 2), storage=path)
    assert ([learner.ask()], learner.observations) == (ea.Learner.load(path).pending, 1)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_child_can_tell_though_another_thread_was_asking(tmp_path):
    code = """
        import os, signal, sys, threading, ergodic_annealing as ea
        inside, done = threading.Event(), threading.Event()
        def solver(costs):
            inside.set()
            done.wait()
            return [0]
        learner = ea.Learner(ea.Oracle(solver, 2), storage=sys.argv[1])
        threading.Thread(target=learner.ask).start()
        inside.wait()
        if not (child := os.fork()):
            signal.alarm(60)
            learner.tell([1], [3.0])
            os._exit(learner.counts.tolist() != [0, 1])
        status = os.waitpid(child, 0)[1]
        done.set()
        print(status, learner.observations)
    """
    assert run_python(code, tmp_path / "s.db") == "0 1\n"


def fail_on_odd_seeds(problem, *, rng, **options):
    return ea.learn(problem, float if rng % 2 else [].pop, budget=3, rng=rng, **options)


def test_a_chain_whose_observe_raises_is_skipped_on_a_process_pool():
    with ProcessPoolExecutor(2) as pool, pytest.warns(RuntimeWarning, match="IndexError") as caught:
        results = ea.run_chains(
            fail_on_odd_seeds, ea.Actions.unknown(2), chains=6, executor=pool, rng=0
        )
    assert 0 < len(results) == 6 - len(caught)


CALLS, LOCK = [], threading.Lock()


def counted(action):
    with LOCK:
        CALLS.append(action)
    return 1.0


@needs_dask
def test_dask_makes_every_call_though_some_are_equal():
    from dask.distributed import Client

    with Client(processes=False, dashboard_address=None, n_workers=1) as client:
        ea.learn(ea.Actions.unknown(3), counted, budget=48, batch=8, executor=client.get_executor())
    assert len(CALLS) == 48
