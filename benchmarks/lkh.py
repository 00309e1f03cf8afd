"""LKH-3 (Helsgaun), as the peer on tours. It comes with elkai, for non-commercial use only."""

import time

import numpy as np
from elkai import _elkai
from numpy.typing import NDArray

SETTINGS = "RUNS = 1\nCANDIDATE_SET_TYPE = POPMUSIC\nINITIAL_PERIOD = 100\nPROBLEM_FILE = :stdin:\n"


def problem_text(points: NDArray[np.float64]) -> str:
    """Points in about the unit square, on a scale at which LKH's rounding does not matter."""
    rows = (f"{city} {x:.1f} {y:.1f}" for city, (x, y) in enumerate(1e6 * points, 1))
    head = f"TYPE: TSP\nDIMENSION: {len(points)}\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION"
    return "\n".join([head, *rows, "EOF\n"])


def run(tsplib_text: str, time_limit: float, seed: int) -> tuple[list[int], float]:
    """Its tour, and the time that it really took: its limit leaves out the set-up."""
    settings = f"{SETTINGS}TIME_LIMIT = {time_limit}\nSEED = {seed + 1}\n"
    started = time.perf_counter()
    tour = _elkai.solve_problem(settings, tsplib_text)
    return [city - 1 for city in tour], time.perf_counter() - started
