"""`solve` on Steiner trees, on one thread, beside NetworkX and SteinerPy."""

import time

import numpy as np
from networkx.algorithms.approximation import steiner_tree
from steinerpy import SteinerProblem

import ergodic_annealing as ea
from common import arguments, gap, published, row
from exact import steiner_optimum

SETS = {"B": "b??.stp", "C": "c??.stp", "I160": "i160*", "gene": "gene*", "E": "e??.stp"}
HARD = {"PACE": ("track3*", 5.0), "PUC": ("puc*", 1.0), "I640": ("i640*", 1.0)}


def summary(
    name: str, instances: list[tuple[ea.SteinerTree, float]], limit: float, seeds: int
) -> None:
    runs = [
        (ea.solve(problem, time_limit=limit, threads=1, rng=seed), optimum)
        for problem, optimum in instances
        for seed in range(seeds)
    ]
    gaps = [gap([result.value], optimum) for result, optimum in runs]
    proved = 100 * np.mean([result.stopped_by == "optimal" for result, _ in runs])
    row(name, np.mean(gaps), np.max(gaps), f"{proved:.0f}", np.mean([r.seconds for r, _ in runs]))


def peers(problem: ea.SteinerTree, optimum: float) -> list[float]:
    graph, terminals = problem.to_networkx(), [problem.labels[t] for t in problem.terminals]
    cells = []
    for run in (
        lambda: ea.solve(problem, time_limit=1, threads=1, rng=0).value,
        lambda: steiner_tree(graph, terminals).size(weight="weight"),
        # With preprocessing, its heuristic leaves out the edges that were contracted.
        lambda: (
            SteinerProblem(graph, [terminals], preprocess=False).get_solution(exact=False).objective
        ),
    ):
        started = time.perf_counter()
        cells += gap([run()], optimum), time.perf_counter() - started
    return cells


def main() -> None:
    options = arguments(__doc__, seeds=3)
    folder = options.data / "steinlib"
    row("% above the optimum", "mean", "worst", "% proved", "seconds")
    for name, pattern in SETS.items():
        instances = published(folder, sorted(path.stem for path in folder.glob(pattern)))
        summary(f"{name}, 1 s", list(instances.values()), 1.0, options.seeds)
    for name, (pattern, limit) in HARD.items():
        names = sorted(path.name.partition(".")[0] for path in (folder / "hard").glob(pattern))
        instances = published(folder / "hard", names)
        summary(f"{name}, {limit:g} s", list(instances.values()), limit, options.seeds)
    layered = [ea.generate.layered_steiner(seed) for seed in range(100)]
    summary("layered, 0.05 s", [(p, steiner_optimum(p)) for p in layered], 0.05, options.seeds)
    row("", "ours %", "seconds", "NetworkX %", "seconds", "SteinerPy %", "seconds")
    for name, instance in published(folder, ["c03", "c08", "c13", "c18"]).items():
        row(name, *peers(*instance))


if __name__ == "__main__":
    main()
