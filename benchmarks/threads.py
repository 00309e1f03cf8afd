"""Two threads in 0.6 of the time, beside one thread."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

import ergodic_annealing as ea
from common import arguments, gap, published, row

INSTANCES = {
    "tsplib": "d1291 fl1577 pr2392 pcb3038 fnl4461 rl5934",
    "steinlib": "e13 e18 i160-311",
    "steinlib/hard": "puc_bipa2p puc_cc12-2p puc_hc11p i640-342 track3_instance158",
}
SETTINGS = (1, 2.0), (2, 1.2), (1, 1.2)


def capacity() -> float:
    """How many cores' worth of work two threads that share nothing get from this machine."""
    problem = ea.generate.tsp(2000, 0)

    def seconds(seed: int) -> float:
        return ea.solve(problem, steps=2000, rng=0).seconds

    with ThreadPoolExecutor(2) as pool:
        return float(np.median([2 * seconds(0) / max(pool.map(seconds, [0, 1])) for _ in range(5)]))


if __name__ == "__main__":
    options = arguments(__doc__, seeds=5)
    row("cores at hand", capacity(), digits=2)
    row("% above the optimum", *(f"{threads} x {limit:g} s" for threads, limit in SETTINGS))
    for folder, names in INSTANCES.items():
        table = []
        for name, (problem, optimum) in published(options.data / folder, names.split()).items():
            values = [
                [
                    ea.solve(problem, time_limit=limit, threads=n, rng=seed).value
                    for n, limit in SETTINGS
                ]
                for seed in range(options.seeds)
            ]
            table.append([gap(column, optimum) for column in np.transpose(values)])
            row(name, *table[-1])
        row("mean", *np.mean(table, axis=0))
