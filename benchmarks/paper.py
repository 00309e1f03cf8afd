"""The paper's algorithms with their defaults, against independent optima and on real input."""

import numpy as np

import ergodic_annealing as ea
from common import arguments, gap, lkh_tour, published, row
from exact import steiner_optimum

TAXI_OPTIMUM = 13_654.7


def gaps(problem: ea.TSP | ea.SteinerTree, optimum: float, seed: int) -> list[float]:
    known = ea.simulated_annealing(problem, rng=seed)
    learned = ea.ergodic_annealing(problem, ea.noise.Normal(problem, cv=0.3), prior=0.5, rng=seed)
    return [gap([problem.evaluate(result.solution)], optimum) for result in (known, learned)]


def main() -> None:
    options = arguments(__doc__, seeds=100)
    row("% above the optimum", "SA", "EA")
    tours = [ea.generate.tsp(rng=seed) for seed in range(options.seeds)]
    found = [gaps(p, p.evaluate(lkh_tour(p.costs, 2)), seed) for seed, p in enumerate(tours)]
    row("tours (LKH)", *np.mean(found, axis=0))
    trees = [ea.generate.layered_steiner(seed) for seed in range(options.seeds)]
    row(
        "trees (exact)",
        *np.mean([gaps(p, steiner_optimum(p), s) for s, p in enumerate(trees)], axis=0),
    )

    for folder, name in ("tsplib", "berlin52"), ("steinlib", "b13"):
        problem, optimum = published(options.data / folder, [name])[name]
        row(name, gap((ea.simulated_annealing(problem, rng=s).value for s in range(10)), optimum))

    log = ea.read_log(options.data / "taxi/trips_30zones.csv", columns={"cost": "seconds"})
    zones = ea.TSP.unknown(len(log.labels), symmetric=False, labels=log.labels)
    totals, counts = np.zeros((2, zones.n, zones.n))
    np.add.at(totals, tuple(log.edges.T), log.costs)
    np.add.at(counts, tuple(log.edges.T), 1)
    truth, replay = ea.TSP(totals / np.maximum(counts, 1)), ea.noise.Replay(zones, log)
    for moves in "reversal", "insertion", "both":
        results = [ea.ergodic_annealing(zones, replay, moves=moves, rng=s) for s in range(10)]
        row(f"taxi, {moves}", "", gap((truth.evaluate(r.solution) for r in results), TAXI_OPTIMUM))


if __name__ == "__main__":
    main()
