"""A simanneal program, ported: split numbers into two piles of equal weight.

There, `move` changed `self.state` and returned the change of energy. Here it returns a new state
with that change, `energy` is called `cost`, and the temperatures are found for you.
"""

import random

import ergodic_annealing as ea

WEIGHTS = [31, 7, 58, 12, 44, 25, 90, 3, 67, 19, 81, 36, 52, 9, 74, 28]


class Piles:
    def start(self, rng: random.Random) -> list[int]:
        return [1] * len(WEIGHTS)

    def move(self, signs: list[int], rng: random.Random) -> ea.Move:
        before, signs = self.cost(signs), signs[:]
        for _ in range(rng.randint(1, 2)):
            signs[rng.randrange(len(signs))] *= -1
        return ea.Move(signs, self.cost(signs) - before)

    def cost(self, signs: list[int]) -> float:
        return abs(sum(sign * weight for sign, weight in zip(signs, WEIGHTS, strict=True)))


ea.simulated_annealing(ea.checked(Piles()), steps=500)  # Raises if a delta is wrong.
result = ea.simulated_annealing(Piles(), steps=30_000, rng=0)
print("difference:", result.value)  # prints: difference: 0.0
