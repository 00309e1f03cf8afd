"""Your own problem: give eight jobs to eight workers, when each job's time is noisy and unknown."""

import random

import numpy as np

import ergodic_annealing as ea

rng = np.random.default_rng(0)
true_minutes = rng.uniform(10, 60, (8, 8))


class Assignment:
    """`state[worker]` is that worker's job."""

    def start(self, rng: random.Random) -> list[int]:
        return rng.sample(range(8), 8)

    def move(self, state: list[int], rng: random.Random) -> list[int]:
        a, b = rng.sample(range(8), 2)
        state = state.copy()
        state[a], state[b] = state[b], state[a]
        return state

    def parts(self, state: list[int]) -> list[tuple[int, int]]:
        """Each (worker, job) pair is learned once, for every assignment that holds it."""
        return list(enumerate(state))

    def cost(self, state: list[int]) -> float:
        """Only Simulated Annealing reads this."""
        return float(true_minutes[range(8), state].sum())


def observe(state: list[int]) -> np.ndarray:
    return true_minutes[range(8), state] * rng.gamma(16, 1 / 16, 8)


known = ea.simulated_annealing(Assignment(), steps=20_000, rng=0)
learned = ea.ergodic_annealing(Assignment(), observe, steps=20_000, rng=0)
print(learned.summary())
print("same assignment:", learned.solution == known.solution)  # prints: same assignment: True
