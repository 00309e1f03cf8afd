"""Instances, arguments and tables that the benchmarks share."""

import argparse
import csv
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import ergodic_annealing as ea


def arguments(description: str | None, seeds: int, data: bool = True) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    if data:
        parser.add_argument("data", type=Path, help="a folder with tsplib/, steinlib/ and taxi/")
    parser.add_argument("--seeds", type=int, default=seeds)
    return parser.parse_args()


def published(
    folder: Path, names: Iterable[str]
) -> dict[str, tuple[ea.TSP | ea.SteinerTree, float]]:
    """Each named instance, with its optimum or the best value known."""
    table = next(folder.glob("*.csv"))
    with table.open() as file:
        rows = csv.DictReader(file)
        optima = {row["name"]: float(row.get("optimum") or row["best"]) for row in rows}
    files = (path for path in folder.iterdir() if path.suffix != ".tour")
    paths = {path.name.partition(".")[0]: path for path in files}
    return {name: (ea.read(paths[name]), optima[name]) for name in names}


def points(kind: str, n: int, rng: np.random.Generator) -> NDArray[np.float64]:
    """Uniform, clustered or grid-like points, in about the unit square."""
    if kind == "clustered":
        centres = rng.random((max(4, n // 100), 2))
        return centres[rng.integers(len(centres), size=n)] + rng.normal(0, 0.02, (n, 2))
    if kind == "grid":
        side = int((1.5 * n) ** 0.5) + 1
        return np.column_stack(np.divmod(rng.permutation(side * side)[:n], side)) / side
    return rng.random((n, 2))


def grid_edges(side: int) -> NDArray[np.int64]:
    index = np.arange(side * side).reshape(side, side)
    return np.vstack([np.c_[a[:-1].ravel(), a[1:].ravel()] for a in (index, index.T)])


def peak_megabytes() -> float:
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1000


def whole_costs(costs: NDArray[np.float64], largest: int) -> NDArray[np.int64]:
    """For peers that take only integers."""
    return np.rint(costs * (largest / costs.max())).astype(np.int64)


def lkh_tour(costs: NDArray[np.float64], runs: int) -> list[int]:
    import elkai

    return elkai.DistanceMatrix(whole_costs(costs, 10**6).tolist()).solve_tsp(runs=runs)[:-1]


def gap(values: Iterable[float], optimum: float) -> float:
    """Mean per cent above the optimum."""
    return 100 * (float(np.mean(list(values))) / optimum - 1)


def row(name: str, *cells: float | str, digits: int = 3) -> None:
    texts = (cell if isinstance(cell, str) else f"{cell:.{digits}f}" for cell in cells)
    print(f"{name:<26}", *(f"{text:>12}" for text in texts), flush=True)
