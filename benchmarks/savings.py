"""How well `study status` knows what a month of learning has saved.

Errors are in per cent of what the baseline would have cost over the month.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

import ergodic_annealing as ea
import worlds
from common import arguments, row
from deliveries import district
from ergodic_annealing._operating import status
from ergodic_annealing._operating.desk import opened
from worlds import Rng, World

DAYS = 30


def unmapped(rng: Rng) -> World:
    return World(worlds.river_town(rng, 15).costs, worlds.traffic)


def jams(rng: Rng) -> World:
    """Here a bad first reading usually is a slow road."""
    world = worlds.mapped(rng, 20, 0.15, 0.2)
    world.costs = world.costs * worlds.mirrored(rng.choice([1, 4], (20, 20), p=[0.92, 0.08]))
    return world


def month(make: Callable[[Rng], World], seed: int) -> np.ndarray:
    """The true saving, and its estimate with the two ends."""
    rng = np.random.default_rng([seed, DAYS])
    world = make(rng)
    learner, spent = ea.Learner(world.problem(), world.prior(), rng=seed), []
    mapped = None if world.prior() is None else world.costs[world.rows(learner.best())].sum()
    for _ in range(DAYS):
        solution = learner.ask()
        means = world.costs[world.rows(solution)]
        costs = world.noise(means, rng)
        learner.tell(solution, **{"total": costs.sum()} if world.totals else {"costs": costs})
        spent.append(means.sum())
    baseline = DAYS * (mapped or spent[0])
    with opened(learner) as desk:
        shares = np.array([baseline - sum(spent), *status.status(desk).saved_so_far]) / baseline
    # A month that never left the baseline has saved exactly nothing.
    return (100 * shares).round(9)


if __name__ == "__main__":
    given = arguments(__doc__, seeds=200)
    cases = {
        "real deliveries": partial(district, given.data / "deliveries"),
        "river town": partial(worlds.river_town, n=20),
        "no map": unmapped,
        "jams": jams,
        "exact map": partial(worlds.mapped, n=20, error=0, sigma=0.3),
        "mesh network": worlds.mesh,
        "totals only": worlds.route_totals,
    }
    row("", "saved", "mean error", "its s.e.", "% too high", "% held", "width", "% false gain")
    for name, make in cases.items():
        true, value, low, high = np.transpose([month(make, seed) for seed in range(given.seeds)])
        errors, held = value - true, (low <= true) & (true <= high)
        shares = 100 * np.mean([errors > 0, held, (low > 0) & (true < 0)], axis=1)
        error = errors.std(ddof=1) / given.seeds**0.5
        row(
            name,
            true.mean(),
            errors.mean(),
            error,
            *shares[:2],
            np.mean(high - low),
            shares[2],
            digits=1,
        )
