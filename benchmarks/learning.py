"""`Learner` on varied worlds beside a textbook policy, its intervals, and the cost of a round."""

import time
from typing import Any

import numpy as np

import ergodic_annealing as ea
from baselines import Independent
from common import arguments, gap, lkh_tour, row
from worlds import WORLDS, World

BUDGETS = 10, 30, 100


def play(world: World, agent: Any, optimum: float, seed: int) -> tuple[list[float], list[bool]]:
    """The gaps of the recommendations and of all that was tried; whether intervals held."""
    rng, paid, gaps, covered = np.random.default_rng([seed, 1]), [], [], []
    for turn in range(1, BUDGETS[-1] + 1):
        solution = agent.ask()
        paid.append(world.truth.evaluate(solution))
        agent.tell(solution, world.observe(solution, rng))
        if turn in BUDGETS:
            cost = world.truth.evaluate(best := agent.best())
            gaps.append(gap([cost], optimum))
            if isinstance(agent, ea.Learner):
                _, low, high = agent.estimate(best)
                covered.append(low <= cost <= high)
    return [*gaps, gap(paid, optimum)], covered


def compare(seeds: int) -> None:
    row("% above the optimum", *(f"after {budget}" for budget in BUDGETS), "paid", "% covered")
    coverage = []
    for name, make in WORLDS.items():
        ours, theirs, covered = [], [], []
        for seed in range(seeds):
            world = make(np.random.default_rng(seed))
            optimum = ea.solve(world.truth, steps=2000, rng=seed).value
            gaps, held = play(world, ea.Learner(world.truth, rng=seed), optimum, seed)
            ours.append(gaps)
            covered.append(held)
            theirs.append(play(world, Independent(world, "lower bounds", seed), optimum, seed)[0])
        row(name, *np.mean(ours, axis=0), 100 * np.mean(covered), digits=1)
        row("  lower bounds", *np.mean(theirs, axis=0), digits=1)
        coverage += covered
    row("% covered", *100 * np.mean(coverage, axis=0), "", 100 * np.mean(coverage), digits=1)


def time_rounds(seeds: int) -> None:
    rounds, peer = np.zeros((seeds, 1000)), []
    for seed in range(seeds):
        problem = ea.generate.tsp(50, seed)
        learner, observe = ea.Learner(problem, rng=seed), ea.noise.LogNormal(problem, rng=seed)
        for turn in range(rounds.shape[1]):
            started = time.perf_counter()
            solution = learner.ask()
            asking, costs = time.perf_counter() - started, observe(solution)
            started = time.perf_counter()
            learner.tell(solution, costs)
            rounds[seed, turn] = asking + time.perf_counter() - started
            if turn % 50 == 0:
                started = time.perf_counter()
                lkh_tour(problem.costs, runs=1)
                peer.append(time.perf_counter() - started)
    spans = {"1-100": slice(100), "1-300": slice(300), "901-1000": slice(900, None)}
    row("50 cities, rounds", *spans, "one LKH run")
    means = np.array([*(rounds[:, span].mean() for span in spans.values()), np.mean(peer)])
    row("ms", *1e3 * means, digits=2)
    row("share of the LKH run", *means / means[-1])


if __name__ == "__main__":
    options = arguments(__doc__, seeds=10, data=False)
    compare(options.seeds)
    time_rounds(options.seeds)
