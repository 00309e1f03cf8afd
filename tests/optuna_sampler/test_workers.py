"""Several workers on one study. They all have the same seed, as copies of one script would."""

import itertools
import multiprocessing
import os
import shutil
import socket
import subprocess
import tempfile
import threading
from pathlib import Path

import optuna
import pytest
from optuna.trial import TrialState

from ergodic_annealing.optuna import ErgodicSampler

WORKERS, ROUNDS = 4, 12


def new_study(**options):
    return optuna.create_study(sampler=ErgodicSampler(0), **options)


def distinct(trials):
    return len({tuple(sorted(trial.params.items())) for trial in trials})


def switches(trial):
    return sum(trial.suggest_categorical(name, [0, 1]) for name in "abc")


@pytest.fixture
def postgresql():
    """The URL of a server of this test's own, on loopback."""
    pytest.importorskip("psycopg", reason="PostgreSQL's driver, psycopg, is not installed")
    debians = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    initdb = debians[-1] if debians else shutil.which("initdb")
    if initdb is None or os.name != "posix":
        pytest.skip("no PostgreSQL server is installed, or this is not a POSIX system")
    # The server refuses to run as root, and pytest's folders are closed to other users.
    user = "nobody" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)

        def run(program, *arguments):
            command = [Path(initdb).with_name(program), "--pgdata=data", *arguments]
            done = subprocess.run(command, cwd=folder, user=user, capture_output=True, timeout=120)
            assert done.returncode == 0, done.stderr

        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        run("initdb", "--username=tester", "--auth=trust", "--no-sync", "--no-locale", "-E", "UTF8")
        options = f"-h 127.0.0.1 -p {port} -c unix_socket_directories= -c fsync=off"
        run("pg_ctl", "start", "--wait", "--log=log", f"--options={options}")
        try:
            yield f"postgresql+psycopg://tester@127.0.0.1:{port}/postgres"
        finally:
            run("pg_ctl", "stop", "--wait", "--mode=immediate")


def work(url, worker, barrier):
    def objective(trial):
        # All choose at once, and each trial stays open until all have chosen.
        barrier.wait()
        degrees = trial.suggest_int("degrees", 20, 100, step=20)
        solvent = trial.suggest_categorical("solvent", ["water", "ethanol", "DMF"])
        stirred = trial.suggest_categorical("stirred", [False, True])
        trial.set_user_attr("worker", worker)
        barrier.wait()
        return (degrees - 60) ** 2 / 400 + len(solvent) - stirred

    study = optuna.load_study(study_name="shared", storage=url, sampler=ErgodicSampler(0))
    study.optimize(objective, n_trials=ROUNDS)


def test_four_processes_share_a_study_on_postgresql(postgresql):
    storage = optuna.storages.RDBStorage(postgresql)
    study = optuna.create_study(study_name="shared", storage=storage)
    # A fork spares each worker its imports, but must not inherit a connection.
    storage.engine.dispose()
    context = multiprocessing.get_context("fork")
    barrier = context.Barrier(WORKERS, timeout=120)
    workers = [context.Process(target=work, args=(postgresql, n, barrier)) for n in range(WORKERS)]
    for worker in workers:
        worker.start()
    for worker in workers:
        worker.join()
    trials, recommended = study.trials, ErgodicSampler(0).recommend(study)
    storage.engine.dispose()

    assert [worker.exitcode for worker in workers] == [0] * WORKERS
    assert [trial.number for trial in trials] == list(range(WORKERS * ROUNDS))
    assert all(trial.state == TrialState.COMPLETE for trial in trials)
    rounds = [trials[start : start + WORKERS] for start in range(0, len(trials), WORKERS)]
    for together in rounds:
        assert {trial.user_attrs["worker"] for trial in together} == set(range(WORKERS))
        assert distinct(together) == WORKERS
    assert recommended == {"degrees": 60, "solvent": "DMF", "stirred": True}


def test_threads_that_share_a_sampler_ask_for_different_settings():
    barrier = threading.Barrier(WORKERS, timeout=60)

    def objective(trial):
        value = switches(trial)
        barrier.wait()
        return value

    study = new_study()
    study.optimize(objective, n_trials=24, n_jobs=WORKERS)
    assert [distinct(study.trials[at : at + WORKERS]) for at in range(0, 24, WORKERS)] == [4] * 6


@pytest.mark.parametrize("completed", [0, 1, 20])
def test_a_batch_takes_every_setting_before_it_repeats_one(completed):
    study = new_study()
    study.optimize(switches, n_trials=completed)
    batch = [study.ask() for _ in range(8)]
    # No trial has suggested all its parameters before the others begin.
    for name, trial in itertools.product("abc", batch):
        trial.suggest_categorical(name, [0, 1])
    assert distinct(batch) == 8
    assert switches(study.ask()) in range(4)


def test_a_batch_differs_in_the_parameters_that_it_uses():
    def objective(trial):
        kind = trial.suggest_categorical("kind", ["none", "a", "b"])
        return 0 if kind == "none" else trial.suggest_int(kind, 1, 4)

    study = new_study()
    study.optimize(objective, n_trials=25)
    batch = [study.ask() for _ in range(7)]
    for trial in batch:
        objective(trial)
    assert distinct(batch) == 7


@pytest.mark.parametrize("completed", [0, 12])
@pytest.mark.parametrize("rival_finishes", [False, True])
def test_a_worker_gives_way_to_one_that_chose_while_it_did(completed, rival_finishes, monkeypatch):
    def objective(trial):
        return (trial.suggest_int("x", 0, 99) - 40) ** 2

    def first_choice(interrupt):
        study = new_study()
        study.optimize(objective, n_trials=completed)
        trial, write = study.ask(), study._storage.set_trial_system_attr

        def write_late(*arguments):
            monkeypatch.undo()
            interrupt(study)
            write(*arguments)

        monkeypatch.setattr(study._storage, "set_trial_system_attr", write_late)
        return trial.suggest_int("x", 0, 99)

    def take_it(study):
        study.enqueue_trial({"x": undisturbed})
        value = objective(rival := study.ask())
        if rival_finishes:
            study.tell(rival, value)

    undisturbed = first_choice(lambda study: None)
    assert first_choice(take_it) != undisturbed


def test_a_thread_that_falls_back_on_tpe_holds_up_no_other(monkeypatch):
    def objective(trial):
        return trial.suggest_float("x", 0, 1 + trial.number)

    study, others = new_study(), []
    study.optimize(objective, n_trials=3)

    def choose_beside_another_thread(*arguments):
        other = threading.Thread(target=lambda: others.append(switches(study.ask())), daemon=True)
        other.start()
        other.join(30)
        return float(len(others))

    monkeypatch.setattr(
        optuna.samplers.TPESampler, "sample_independent", choose_beside_another_thread
    )
    assert objective(study.ask()) == 1
