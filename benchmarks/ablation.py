"""What each mechanism of the additive model gains: the factor by which gaps grow without it.

It builds a copy of the package with ablation.patch, in which the variable WITHOUT names the
mechanism to leave out. With and without, the learner meets the same instances and noise.
"""

import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np

import deliveries
import ergodic_annealing as ea
import worlds
from common import arguments, row
from playing import Ours, planned, play
from worlds import WORLDS, Rng, World, distances, lognormal

Make = Callable[[Rng], World]

ROOT = Path(__file__).resolve().parents[1]
SOURCES = "Cargo.lock", "Cargo.toml", "LICENSE", "README.md", "pyproject.toml", "python", "rust"
#: The final gap is the mean of the last three, which is steadier than one.
CHECKS = 10, 30, 80, 90, 100
FINAL = slice(-3, None)
#: The worlds were chosen on seeds from 5000 on.
FIRST_SEED = 0


class SharedNames(worlds.Assignments):
    """Worker 3 and job 3 are one node to the model."""

    def problem(self) -> Any:
        size = round(len(self.costs) ** 0.5)
        return ea.Oracle(partial(self.cheapest, day=0), list(np.ndindex(size, size)))


def named(name: str, rng: Rng) -> World:
    """Unlike the lambdas in `WORLDS`, this can be sent to another process."""
    return WORLDS[name](rng)


def shared_names(rng: Rng) -> World:
    """Some workers are slow, and some jobs are long."""
    world = worlds.jobs(rng, 12, 0.3)
    factors = np.outer(rng.lognormal(0, 0.5, 12), rng.lognormal(0, 0.5, 12))
    return SharedNames(world.costs * factors.ravel(), world.noise)


def noisy_cities(rng: Rng) -> World:
    return World(distances("uniform", 50, rng), partial(lognormal, sigma=0.6))


def added_noise(rng: Rng) -> World:
    """Readings stay positive, so only their spread shows that noise adds."""
    costs = 0.3 + distances("uniform", 30, rng)
    return World(costs, lambda means, rng: means + rng.uniform(-0.29, 0.29, len(means)))


def one_closure(rng: Rng) -> World:
    """After 70 calm days, one road of the best route becomes three times as slow."""
    world = worlds.mapped(rng, 15, 0.15, 0.15)
    start, end = rng.choice(np.transpose(world.rows(world.cheapest(world.costs, 0))))
    world.changes = {70: world.costs.copy()}
    world.changes[70][[start, end], [end, start]] *= 3
    return world


def varied_days(rng: Rng) -> World:
    world = worlds.river_town(rng)
    world.noise = lambda means, rng: lognormal(means, rng, 0.2) * lognormal(np.ones(1), rng, 0.3)
    return world


def cases(roads: Path) -> dict[str, tuple[Make, list[str]]]:
    """Each world, with the mechanisms that should matter in it."""
    benchmarked = {
        "daily stops": ["smoothness", "u"],
        "useless map": ["map's odds"],
        "clusters, large units": ["clusters", "cluster moves"],
        "wandering costs": ["diffusion"],
        "outliers": ["law of spikes"],
        "mesh network": ["shape", "coherence", "record"],
        "route, totals only": ["revised sizes"],
    }
    return {
        "deliveries": (partial(deliveries.district, roads), ["correlation", "map's odds"]),
        "daily customers": (partial(deliveries.daily_customers, roads), ["displacements"]),
        "roadworks": (partial(deliveries.roadworks, roads), ["shocks", "jump size", "hope"]),
        "noisy cities": (noisy_cities, ["latent layouts", "rival layouts"]),
        "shared names": (shared_names, ["v"]),
        "added noise": (added_noise, ["shift"]),
        "one closure": (one_closure, ["hazard"]),
        "varied days": (varied_days, ["pace"]),
    } | {name: (partial(named, name), mechanisms) for name, mechanisms in benchmarked.items()}


def build_with_switches() -> Path:
    """The folder to import the patched package from."""
    copy = ROOT / "target" / "ablation"
    copy.mkdir(parents=True, exist_ok=True)
    for name in SOURCES:
        if (ROOT / name).is_dir():
            shutil.rmtree(copy / name, ignore_errors=True)
            shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("*.so"))
        else:
            shutil.copy2(ROOT / name, copy)
    run = partial(subprocess.run, check=True, cwd=ROOT)
    run(["git", "apply", "--directory=target/ablation", "benchmarks/ablation.patch"])
    install = "-m", "pip", "install", "--quiet", "--no-deps", "--upgrade", "--target"
    run([sys.executable, *install, copy / "installed", copy])
    return copy / "installed"


def optima(make: Make, seed: int) -> np.ndarray:
    return planned(make(np.random.default_rng(seed)), CHECKS[-1])


def score(make: Make, seed: int, best: np.ndarray) -> tuple[float, float, float]:
    """The paid and final gaps, and the share of the recommendations' intervals that held."""
    world = make(np.random.default_rng(seed))
    game = play(world, Ours(world, seed), CHECKS, seed)
    truth, _, low, high = game.estimates[:, 0].T
    final = game.recommended[FINAL].sum() / best[np.subtract(CHECKS, 1)][FINAL].sum()
    return game.paid.sum() / best.sum() - 1, final - 1, np.mean((low <= truth) & (truth <= high))


def without(mechanism: str, job: Callable[..., Any], *columns: Sequence[Any]) -> np.ndarray:
    """Maps `job` in new processes, since each reads the variable once."""
    os.environ["WITHOUT"] = mechanism
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        return np.array(list(pool.map(job, *columns)))


def factor(lacking: np.ndarray, whole: np.ndarray) -> str:
    """The ratio of paired means, and its standard error by the delta method."""
    ratio = lacking.mean() / whole.mean()
    error = (lacking - ratio * whole).std(ddof=1) / len(whole) ** 0.5 / whole.mean()
    return f"{ratio:.2f} ± {error:.2f}"


if __name__ == "__main__":
    given = arguments(__doc__, seeds=150)
    seeds = range(FIRST_SEED, FIRST_SEED + given.seeds)
    # New processes take this path.
    sys.path.insert(0, str(build_with_switches()))
    row("gaps in %, then factors", "paid", "final", "% held")
    for name, (make, mechanisms) in cases(given.data / "deliveries").items():
        games = partial(score, make), seeds, without("", partial(optima, make), seeds)
        whole = without("", *games).T
        row(name, *100 * whole.mean(axis=1), digits=1)
        for mechanism in mechanisms:
            paid, final, held = without(mechanism, *games).T
            cells = factor(paid, whole[0]), factor(final, whole[1]), 100 * held.mean()
            row(f"  without {mechanism}", *cells, digits=1)
