"""`Learner` on varied worlds, beside never learning and textbook policies; and its intervals."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from baselines import LowerBounds
from common import arguments, row
from playing import Ours, planned, play
from worlds import WORLDS

CHECKS = 10, 30, 100
EARLY = 30
#: 0 is greedy.
WIDTHS = 0, 1, 2
#: Settings were chosen on seeds from 5000 on.
FIRST_SEED = 0


def score(name: str, seed: int) -> tuple[float, np.ndarray, np.ndarray]:
    """The map's gap; each policy's early, paid and final gaps; and which intervals held."""
    world, days = WORLDS[name](np.random.default_rng(seed)), CHECKS[-1]
    optima = planned(world, days)
    by_map = np.nan if world.guess is None else planned(world, EARLY, by_map=True).sum()
    ours = play(world, Ours(world, seed), CHECKS, seed)
    games = [ours, *(play(world, LowerBounds(world, w), CHECKS[-1:], seed) for w in WIDTHS)]
    costs = [(game.paid[:EARLY].sum(), game.paid.sum(), game.recommended[-1]) for game in games]
    gaps = 100 * (np.array(costs) / (optima[:EARLY].sum(), optima.sum(), optima[-1]) - 1)
    truth, _, low, high = ours.estimates.T
    return 100 * (by_map / optima[:EARLY].sum() - 1), gaps, (low <= truth) & (truth <= high)


if __name__ == "__main__":
    seeds = range(FIRST_SEED, FIRST_SEED + arguments(__doc__, seeds=40, data=False).seeds)
    row(
        "% above the optimum", "map", "paid 1-30", "paid 1-100", "final", "best held", "random held"
    )
    with ProcessPoolExecutor() as pool:
        for name in WORLDS:
            by_map, gaps, held = (
                np.mean(x, axis=0) for x in zip(*pool.map(partial(score, name), seeds), strict=True)
            )
            both = (
                f"{a:.1f} ({b:.1f})" for a, b in zip(gaps[0], gaps[1:].min(axis=0), strict=True)
            )
            row(
                name,
                "" if np.isnan(by_map) else f"{by_map:.1f}",
                *both,
                *100 * held.mean(axis=1),
                digits=0,
            )
