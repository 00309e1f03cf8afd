"""Draws the gap against observations: Learner, Ergodic Annealing and textbook policies."""

import matplotlib.pyplot as plt
import numpy as np

import ergodic_annealing as ea
from baselines import POLICIES, Independent
from common import arguments, gap
from worlds import World, distances, lognormal

BUDGETS = 3, 10, 30, 100, 300
STEPS = 10, 100, 1000, 10_000, 100_000, 1_000_000


def curves(seed: int) -> dict[str, list[float]]:
    rng = np.random.default_rng(seed)
    world = World(ea.TSP(distances("uniform", 40, rng)), lognormal)
    truth, noise = world.truth, ea.noise.LogNormal(world.truth, cv=0.416)
    agents = {"Learner": ea.Learner(truth, rng=seed)}
    agents |= {name: Independent(world, name, seed) for name in POLICIES}
    found = {name: [] for name in agents}
    for name, agent in agents.items():
        for turn in range(1, BUDGETS[-1] + 1):
            solution = agent.ask()
            agent.tell(solution, world.observe(solution, rng))
            found[name] += [agent.best()] if turn in BUDGETS else []
    found["Ergodic Annealing"] = [
        ea.ergodic_annealing(truth, noise, steps=n, rng=seed).solution for n in STEPS
    ]
    optimum = ea.solve(truth, steps=2000, rng=0).value
    return {
        name: [gap([truth.evaluate(s)], optimum) for s in tours] for name, tours in found.items()
    }


if __name__ == "__main__":
    runs = [curves(seed) for seed in range(arguments(__doc__, seeds=6, data=False).seeds)]
    figure, ax = plt.subplots(figsize=(7, 4), layout="constrained")
    for name in runs[0]:
        gaps = np.mean([run[name] for run in runs], axis=0)
        style = {"linestyle": "--", "linewidth": 1} if name in POLICIES else {"linewidth": 2.5}
        ax.loglog(
            STEPS if len(gaps) == len(STEPS) else BUDGETS, gaps, marker=".", label=name, **style
        )
    ax.set(xlabel="tours observed", ylabel="recommended tour, % above the optimum")
    ax.set_title("40 cities in a square, with 42% lognormal noise")
    ax.yaxis.set_major_formatter("{x:g}")
    ax.legend(frameon=False)
    figure.savefig("learning.png", dpi=100)
