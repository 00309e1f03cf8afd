"""`solve` on tours, on one thread, in the time that LKH really took."""

import numpy as np

import ergodic_annealing as ea
import lkh
from common import arguments, gap, points, published, row

TSPLIB = "pr1002 d1291 fl1577 vm1748 u2152 pcb3038 fnl4461 rl5934 pla7397 usa13509"
LIMITS = 2.0, 20.0


def race(problem: ea.TSP, text: str, limit: float, seeds: int) -> list[float]:
    """Our mean value, LKH's, and the mean time that each had."""
    runs = []
    for seed in range(seeds):
        tour, seconds = lkh.run(text, limit, seed)
        ours = ea.solve(problem, time_limit=seconds, threads=1, rng=seed)
        runs.append([ours.value, problem.evaluate(tour), seconds])
    return list(np.mean(runs, axis=0))


def main() -> None:
    options = arguments(__doc__, seeds=1)
    folder = options.data / "tsplib"
    for limit in LIMITS:
        row(f"% above, LKH at {limit:g} s", "ours", "LKH", "seconds")
        table = []
        for name, (problem, optimum) in published(folder, TSPLIB.split()).items():
            text = (folder / f"{name}.tsp").read_text()
            ours, theirs, seconds = race(problem, text, limit, options.seeds)
            table.append([gap([ours], optimum), gap([theirs], optimum), seconds])
            row(name, *table[-1])
        row("mean", *np.mean(table, axis=0))

    row("% above LKH at 2 s", "ours", "seconds")
    table = []
    for kind in "uniform", "clustered", "grid":
        for n in 1500, 3000, 6000:
            cities = points(kind, n, np.random.default_rng(n))
            problem = ea.TSP.from_coordinates(cities)
            ours, theirs, seconds = race(problem, lkh.problem_text(cities), 2.0, options.seeds)
            table.append([gap([ours], theirs), seconds])
            row(f"{kind} {n}", *table[-1])
    row("mean", *np.mean(table, axis=0))


if __name__ == "__main__":
    main()
