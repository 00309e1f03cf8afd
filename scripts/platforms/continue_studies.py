"""Open the studies that another platform left in a folder, check them, and take them further."""

import argparse
import json
import platform
from pathlib import Path
from typing import Any

import numpy as np

import ergodic_annealing as ea

ROUNDS = 6
TOWN = ea.TSP(ea.generate.tsp(15, 0).costs, labels=[f"Łódź {stop}" for stop in range(15)])
SPACE = ea.Space({"cooks": range(1, 21), "order": ea.Permutation(["soup", "roast", "cake"])})


def kitchen(setting: Any) -> float:
    return float(4 * setting["cooks"] + 200 / setting["cooks"] + setting["order"].index("roast"))


def account(learner: ea.Learner[Any]) -> dict[str, Any]:
    """What the next platform must find."""
    return {
        "told": [[repr(r.solution), np.ravel(r.costs).tolist(), r.total] for r in learner.history],
        "pending": list(map(repr, learner.pending)),
    }


def take_further(path: Path, problem: Any, observe: Any) -> int:
    left = path.with_suffix(".json")
    if path.exists():
        learner = ea.Learner.load(path)
        if json.dumps(account(learner)) != left.read_text():
            raise SystemExit(f"{path} does not hold what was told")
    else:
        (learner := ea.Learner(problem, storage=path, rng=0)).ask()
    for _ in range(ROUNDS):
        (solution,) = learner.pending
        learner.tell(solution, observe(solution))
        learner.ask()
    if not np.isfinite(learner.estimate()).all():
        raise SystemExit(f"{path} gives no estimate")
    left.write_text(json.dumps(account(learner)))
    return learner.observations


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    tours = take_further(folder / "tour.db", TOWN, ea.noise.LogNormal(TOWN, rng=0))
    settings = take_further(folder / "space.db", SPACE, kitchen)
    print(f"{platform.system()} {platform.machine()}: {tours} tours and {settings} settings")


if __name__ == "__main__":
    main()
