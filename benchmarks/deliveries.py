"""Worlds on real road times between customers. The map knows only straight lines."""

from pathlib import Path

import numpy as np

from worlds import Rng, World, between, mirrored, traffic, with_daily_stops


def district(folder: Path, rng: Rng, n: int = 25) -> World:
    """Half of 2n neighbouring customers."""
    files = sorted(folder.glob("*.txt"))
    sections = files[rng.integers(len(files))].read_text().split("_SECTION")
    seconds, places = (np.loadtxt(text.strip().splitlines()[:-1]) for text in sections[1:3])
    # NumPy's default breaks ties differently on different processors.
    nearest = np.argsort(between(places[:, 1:])[rng.integers(1, len(places))], kind="stable")
    stops = rng.permutation(nearest[: 2 * n])[:n]
    places = places[stops, 1:]
    return World(seconds[np.ix_(stops, stops)] + 30, traffic, between(places), places)


def daily_customers(folder: Path, rng: Rng) -> World:
    return with_daily_stops(district(folder, rng, 45), rng)


def roadworks(folder: Path, rng: Rng) -> World:
    """Every 25 days, another fifth of the roads is three times as slow."""
    world = district(folder, rng)
    for day in 25, 50, 75:
        world.changes[day] = world.costs * (1 + 2 * mirrored(rng.random(world.costs.shape) < 0.2))
    return world
