"""Time and peak memory as problems grow tenfold. Each case runs in a process of its own (Linux)."""

import time
from argparse import Namespace
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np

import ergodic_annealing as ea
from common import arguments, gap, grid_edges, peak_megabytes, published, row


def usa(given: Namespace) -> str:
    """A mean over seeds, since single runs differ by a factor of four."""
    problem, optimum = published(given.data / "tsplib", ["usa13509"])["usa13509"]
    runs = (ea.solve(problem, time_limit=10, threads=1, rng=seed) for seed in range(given.seeds))
    gaps = [gap([run.value], optimum) for run in runs]
    return f"{np.mean(gaps):.2f}% above, from {min(gaps):.2f}% to {max(gaps):.2f}%"


def cities(n: int) -> str:
    result = ea.solve(ea.generate.tsp(n, 0), steps=n // 20, rng=0)
    return f"{result.value / n**0.5:.4f} sqrt(n)"


def random_points(n: int, threads: int, *limits: float) -> str:
    """Per cent above 0.7124 sqrt(n), to which the optimum tends from above."""
    problem = ea.generate.tsp(n, 0)
    values = (ea.solve(problem, time_limit=t, threads=threads, rng=0).value for t in limits)
    gaps = (f"{gap([value], 0.7124 * n**0.5):.2f}%" for value in values)
    return ", ".join(f"{text} in {limit:g} s" for text, limit in zip(gaps, limits, strict=True))


def one_thread(n: int) -> str:
    return random_points(n, 1, 0.2, 2, 10)


def two_threads(n: int) -> str:
    return random_points(n, 2, 30)


def overrun(n: int) -> str:
    problem = ea.generate.tsp(n, 0)
    late = [ea.solve(problem, time_limit=t, rng=0).seconds - t for t in (0.02, 0.1, 0.3, 1, 2)]
    return f"{1e3 * max(late):.0f} ms late"


def grid_network(nodes: int) -> str:
    side, rng = int(nodes**0.5), np.random.default_rng(0)
    edges = grid_edges(side)
    terminals = rng.choice(side * side, nodes // 50, replace=False)
    problem = ea.SteinerTree(
        edges, 1 + rng.random(len(edges)), root=0, terminals=terminals, directed=False
    )
    return f"{ea.solve(problem, steps=nodes, rng=0).value / nodes:.4f} a node"


def arborescence(nodes: int) -> str:
    rng = np.random.default_rng(0)
    path = np.c_[np.arange(nodes - 1), np.arange(1, nodes)]
    edges = np.vstack([path, rng.integers(nodes, size=(4 * nodes, 2))])
    return f"{len(ea.minimum_arborescence(edges, rng.random(len(edges)), root=0)):,} arcs"


def measure(case: Callable[..., str], argument: object) -> tuple[float, float, str]:
    started, note = time.perf_counter(), case(argument)
    return time.perf_counter() - started, peak_megabytes(), note


if __name__ == "__main__":
    cases = [
        (usa, [arguments(__doc__, seeds=10)]),
        (cities, [10_000, 100_000]),
        (one_thread, [200_000]),
        (two_threads, [1_000_000]),
        (overrun, [1000, 100_000]),
        (grid_network, [2500, 25_000]),
        (arborescence, [100_000, 1_000_000]),
    ]
    row("", "seconds", "peak MB")
    for case, sizes in cases:
        for size in sizes:
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                seconds, peak, note = pool.submit(measure, case, size).result()
            row(
                "usa13509" if case is usa else f"{case.__name__} {size:,}",
                seconds,
                peak,
                note,
                digits=1,
            )
