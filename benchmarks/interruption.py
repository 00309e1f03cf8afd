"""How long after Ctrl-C a call stops: the worst over several moments (POSIX)."""

import os
import signal
import subprocess
import time
from collections.abc import Callable

import numpy as np

import ergodic_annealing as ea
from common import arguments, row


def delay(call: Callable[[], object], moment: float) -> float:
    """Another process sends the signal, since a thread of this one might wait for the GIL."""
    sender = subprocess.Popen(["sh", "-c", f"sleep {moment}; kill -INT {os.getpid()}"])
    started = time.perf_counter()
    try:
        while True:
            call()
    except KeyboardInterrupt:
        late = time.perf_counter() - started - moment
    sender.wait()
    return late


def learn_from_totals(problem: ea.TSP) -> None:
    learner, observe = ea.Learner(problem, problem), ea.noise.Normal(problem)
    while True:
        solution = learner.ask()
        learner.tell(solution, total=observe(solution).sum())


def main() -> None:
    moments = np.geomspace(0.1, 3, arguments(__doc__, seeds=4, data=False).seeds)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    small, medium, large = (ea.generate.tsp(n, 0) for n in (50, 500, 100_000))
    network = ea.generate.layered_steiner(0, layers=100, max_width=100)
    forever = {"steps": 10**15, "progress": False}
    calls = {
        "SA, 100,000 cities": lambda: ea.simulated_annealing(large, **forever),
        "EA, 500 cities": lambda: ea.ergodic_annealing(medium, ea.noise.Gamma(medium), **forever),
        "EA, 120,000 arcs": lambda: ea.ergodic_annealing(
            network, ea.noise.Normal(network), **forever
        ),
        "solve, 100,000 cities": lambda: ea.solve(large, threads=2, **forever),
        "solve, 120,000 arcs": lambda: ea.solve(network, threads=2, **forever),
        "learn, 50 cities": lambda: ea.learn(small, ea.noise.Normal(small), budget=10**9),
        "learn, 500 cities": lambda: ea.learn(medium, ea.noise.Normal(medium), budget=10**9),
        "totals, 2,000 cities": lambda: learn_from_totals(ea.generate.tsp(2000, 0)),
    }
    row("", "worst ms")
    for name, call in calls.items():
        row(name, 1e3 * max(delay(call, moment) for moment in moments), digits=0)


if __name__ == "__main__":
    main()
