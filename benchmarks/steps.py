"""The cost of a step of the paper's algorithms, beside simanneal."""

import random
import time

import numpy as np
import simanneal

import ergodic_annealing as ea
from common import arguments, row


def reversal(
    tour: list[int], costs: list[list[float]], rng: random.Random
) -> tuple[int, int, float]:
    """A 2-opt move, and its change of cost in O(1)."""
    n = len(tour)
    i, j = 1 + int(rng.random() * (n - 1)), 1 + int(rng.random() * (n - 1))
    if i > j:
        i, j = j, i
    a, b, c, d = tour[i - 1], tour[i], tour[j], tour[(j + 1) % n]
    return i, j + 1, costs[a][c] + costs[b][d] - costs[a][b] - costs[c][d]


def length(tour: list[int], costs: list[list[float]]) -> float:
    return sum(costs[tour[i - 1]][tour[i]] for i in range(len(tour)))


class Peer(simanneal.Annealer):
    copy_strategy, updates, Tmax, Tmin, steps = "slice", 0, 1 / 3, 1 / 300, 100_000

    def __init__(self, costs: list[list[float]]) -> None:
        super().__init__(list(range(len(costs))))
        self.costs, self.rng = costs, random.Random(0)

    def move(self) -> float:
        i, j, delta = reversal(self.state, self.costs, self.rng)
        self.state[i:j] = self.state[i:j][::-1]
        return delta

    def energy(self) -> float:
        return length(self.state, self.costs)


class Port:
    """The same program as an `ea.Problem`."""

    def __init__(self, costs: list[list[float]]) -> None:
        self.costs = costs

    def start(self, rng: random.Random) -> list[int]:
        return list(range(len(self.costs)))

    def move(self, state: list[int], rng: random.Random) -> ea.Move:
        i, j, delta = reversal(state, self.costs, rng)
        state = state[:]
        state[i:j] = state[i:j][::-1]
        return ea.Move(state, delta)

    def cost(self, state: list[int]) -> float:
        return length(state, self.costs)


def cooling(steps: int) -> dict:
    """The peer's schedule: beta from 3 to 300."""
    return {"steps": steps, "schedule": ea.Schedule.geometric(3, 100 ** (1 / 99) - 1, steps // 100)}


def nanoseconds(problem: ea.TSP, seed: int) -> list[float]:
    costs, noise = problem.costs.tolist(), ea.noise.Normal(problem)
    many = cooling(5_000_000 if problem.n < 100 else 20_000_000)
    runs = [
        (Peer(costs).anneal, Peer.steps),
        (lambda: ea.simulated_annealing(Port(costs), **cooling(Peer.steps), rng=seed), Peer.steps),
        (lambda: ea.simulated_annealing(problem, **many, rng=seed), many["steps"]),
        (lambda: ea.ergodic_annealing(problem, noise, prior=0.5, **many, rng=seed), many["steps"]),
    ]
    times = []
    for run, steps in runs:
        started = time.perf_counter()
        run()
        times.append(1e9 * (time.perf_counter() - started) / steps)
    return times


if __name__ == "__main__":
    seeds = arguments(__doc__, seeds=25, data=False).seeds
    row(
        "median ns a step",
        "simanneal",
        "its port",
        "SA",
        "EA",
        "peer / port",
        "peer / SA",
        "EA / SA",
    )
    for n in 60, 500:
        times = np.array([nanoseconds(ea.generate.tsp(n, seed), seed) for seed in range(seeds)])
        ratios = times[:, [0, 0, 3]] / times[:, [1, 2, 2]]
        row(f"{n} cities", *np.median(times, axis=0), *np.median(ratios, axis=0), digits=2)
