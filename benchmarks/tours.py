"""`solve` on tours, on one thread, beside fast-tsp at equal time."""

import time

import fast_tsp
import numpy as np

import ergodic_annealing as ea
from common import arguments, gap, points, published, row, whole_costs

SYMMETRIC = "kroA200 lin318 pcb442 rat783 pr1002 d1291 fl1577 pr2392"
LIMITS = 0.1, 1.0


def race(problem: ea.TSP, matrix: np.ndarray, seeds: int) -> list[list[float]]:
    """Our values and the peer's, at each limit. Making its matrix is not charged to the peer."""
    columns: list[list[float]] = []
    for limit in LIMITS:
        ours, theirs = [], []
        for seed in range(seeds):
            ours.append(ea.solve(problem, time_limit=limit, threads=1, rng=seed).value)
            theirs.append(problem.evaluate(fast_tsp.find_tour(matrix, limit)))
        columns += ours, theirs
    return columns


def main() -> None:
    options = arguments(__doc__, seeds=5)
    heads = [f"{who} {limit:g} s" for limit in LIMITS for who in ("ours", "peer")]
    row("% above the optimum", *heads)
    table = []
    for name, (problem, optimum) in published(options.data / "tsplib", SYMMETRIC.split()).items():
        table.append(
            [gap(c, optimum) for c in race(problem, problem.costs.astype(int), options.seeds)]
        )
        row(name, *table[-1])
    row("mean", *np.mean(table, axis=0))

    row("% above the best found", *heads)
    table = []
    for kind in "uniform", "clustered", "grid":
        for n in 500, 2000:
            problem = ea.TSP.from_coordinates(points(kind, n, np.random.default_rng(n)))
            columns = race(problem, whole_costs(problem.costs, 2**16 - 1), options.seeds)
            best = min(ea.solve(problem, time_limit=3, rng=99).value, np.min(columns))
            table.append([gap(column, best) for column in columns])
            row(f"{kind} {n}", *table[-1])
    row("mean", *np.mean(table, axis=0))

    row("matrices, % above the peer", "0.1 s", "our time", "its time")
    for n in 300, 1000, 2000, 3500, 5000:
        costs = ea.generate.tsp(n, n).costs
        problem, matrix, runs = ea.TSP(costs), whole_costs(costs, 2**16 - 1), []
        for seed in range(options.seeds):
            ours, started = ea.solve(problem, time_limit=0.1, threads=1, rng=seed), time.time()
            theirs = fast_tsp.find_tour(matrix, 0.1)
            seconds = time.time() - started
            runs.append([gap([ours.value], problem.evaluate(theirs)), ours.seconds, seconds])
        row(f"{n} cities", *np.mean(runs, axis=0))

    row("asymmetric, 1 s", "ours")
    names, means = sorted(path.stem for path in (options.data / "tsplib").glob("*.atsp")), []
    for name, (problem, optimum) in published(options.data / "tsplib", names).items():
        runs = (ea.solve(problem, time_limit=1, threads=1, rng=s) for s in range(options.seeds))
        means.append(gap((run.value for run in runs), optimum))
        row(name, means[-1])
    row("mean", np.mean(means))


if __name__ == "__main__":
    main()
