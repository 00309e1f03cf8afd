"""Ctrl-C, threads and forks. How quickly a call stops is measured in benchmarks/interruption.py."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

import ergodic_annealing as ea
from helpers import run_python

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and fork")


@posix
@pytest.mark.parametrize(
    "call",
    [
        "ea.simulated_annealing(tours, steps=10**15)",
        "ea.ergodic_annealing(trees, ea.noise.Gamma(trees), steps=10**15)",
        "ea.solve(tours, steps=10**15, threads=2)",
        "ea.learn(tours, ea.noise.Normal(tours), budget=10**9)",
    ],
)
def test_ctrl_c_stops_a_call_and_leaves_the_best_so_far(call):
    # The timer is a Python thread, so this also shows that the GIL is released.
    printed = run_python(f"""
        import os, signal, threading, ergodic_annealing as ea
        signal.signal(signal.SIGINT, signal.default_int_handler)
        tours, trees = ea.generate.tsp(50, 0), ea.generate.layered_steiner(0)
        threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT)).start()
        try:
            {call}
        except KeyboardInterrupt as error:
            result = error.partial_result
            problem = tours if isinstance(result.solution, ea.Tour) else trees
            print(result.stopped_by, problem.evaluate(result.solution) > 0)
    """)
    assert printed == "error True\n"


def test_calls_from_several_threads_repeat_and_install_no_handler():
    problem, handler = ea.generate.tsp(40, 0), signal.getsignal(signal.SIGINT)

    def work(seed):
        return (
            ea.solve(problem, steps=100, threads=2, rng=seed).solution,
            ea.ergodic_annealing(problem, ea.noise.Normal(problem), steps=20_000, rng=seed).value,
            ea.learn(problem, ea.noise.Normal(problem), budget=3, rng=seed).value,
        )

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work, range(4))) == list(map(work, range(4)))
    assert signal.getsignal(signal.SIGINT) is handler


def test_threads_can_share_a_learner(tmp_path):
    learner = ea.Learner(ea.TSP.unknown(6), storage=tmp_path / "study.db")
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda turn: learner.tell(learner.ask(), [turn] * 6), range(24)))
    assert (learner.observations, learner.pending) == (24, [])


@posix
def test_threads_work_in_a_child_forked_after_a_threaded_call():
    printed = run_python("""
        import os, ergodic_annealing as ea
        run = lambda: ea.solve(ea.generate.tsp(100, 0), steps=300, threads=2, rng=0).value
        first = run()
        if (child := os.fork()) == 0:
            os._exit(0 if run() == first else 1)
        print(os.waitpid(child, 0)[1])
    """)
    assert printed == "0\n"
