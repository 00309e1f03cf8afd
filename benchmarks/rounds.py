"""The time of one ask and tell: beside LKH, on totals, and on the largest problems (Linux)."""

import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from multiprocessing import get_context
from typing import Any

import numpy as np

import ergodic_annealing as ea
from common import arguments, grid_edges, lkh_tour, peak_megabytes, row


def timed_round(
    learner: ea.Learner[Any], observe: Callable[[Any], np.ndarray], as_total: bool = False
) -> float:
    started = time.perf_counter()
    solution = learner.ask()
    asking, costs = time.perf_counter() - started, observe(solution)
    started = time.perf_counter()
    if as_total:
        learner.tell(solution, total=costs.sum())
    else:
        learner.tell(solution, costs)
    return asking + time.perf_counter() - started


def beside_lkh(seeds: int) -> None:
    rounds, peer = np.zeros((seeds, 1000)), []
    for seed in range(seeds):
        problem = ea.generate.tsp(50, seed)
        learner, observe = ea.Learner(problem, rng=seed), ea.noise.LogNormal(problem, rng=seed)
        for turn in range(rounds.shape[1]):
            rounds[seed, turn] = timed_round(learner, observe)
            if turn % 50 == 0:
                started = time.perf_counter()
                lkh_tour(problem.costs, runs=1)
                peer.append(time.perf_counter() - started)
    spans = {"1-100": slice(100), "1-300": slice(300), "901-1000": slice(900, None)}
    row("50 cities, rounds", *spans, "one LKH run")
    means = np.array([*(rounds[:, span].mean() for span in spans.values()), np.mean(peer)])
    row("ms", *1e3 * means, digits=2)
    row("share of the LKH run", *means / means[-1])


def on_totals(seeds: int) -> None:
    row("200 rounds with a map", "legs, ms", "totals, ms", "ratio")
    for cities in 12, 25, 50, 100:
        means = np.zeros(2)
        for seed, as_total in product(range(seeds), [False, True]):
            problem = ea.generate.tsp(cities, seed)
            learner = ea.Learner(problem, problem, rng=seed)
            observe = ea.noise.LogNormal(problem, rng=seed)
            seconds = [timed_round(learner, observe, as_total) for _ in range(200)]
            means[int(as_total)] += np.mean(seconds) / seeds
        row(f"{cities} cities", *1e3 * means, means[1] / means[0], digits=1)


def large(case: str) -> tuple[float, float, float]:
    """The mean and the longest of 12 rounds, and the peak memory."""
    rng = np.random.default_rng(0)
    truth: Any = ea.generate.tsp(2000, 0)
    problem = ea.TSP.unknown(2000, symmetric="one-way" not in case)
    if "edges" in case:
        edges, ends = grid_edges(224), {"root": 0, "terminals": rng.choice(224**2, 20)}
        truth = problem = ea.SteinerTree(edges, 1 + rng.random(len(edges)), directed=False, **ends)
    learner, observe = (
        ea.Learner(problem, truth if "map" in case else None, rng=0),
        ea.noise.LogNormal(truth, rng=0),
    )
    seconds = [timed_round(learner, observe, "totals" in case) for _ in range(12)]
    return float(np.mean(seconds)), max(seconds), peak_megabytes()


if __name__ == "__main__":
    seeds = arguments(__doc__, seeds=5, data=False).seeds
    beside_lkh(seeds)
    on_totals(seeds)
    row("", "mean seconds", "longest", "peak MB")
    mapped = "2,000 cities, map", "2,000 one-way, map", "2,000 cities, map, totals"
    for case in "100,000 edges", "2,000 cities", *mapped:
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            row(case, *pool.submit(large, case).result(), digits=1)
