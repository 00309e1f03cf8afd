"""Three vans with capacities, through PyVRP. The map knows straight lines, but not the river."""

from itertools import pairwise

import numpy as np
import pyvrp
from pyvrp.stop import MaxIterations

import ergodic_annealing as ea


def fleet(parcels: list[int], vans: int, capacity: int) -> ea.Oracle:
    """Stop 0 is the depot, and the part from a to b is number a * stops + b."""
    stops = len(parcels) + 1

    def solver(costs: np.ndarray) -> list[int]:
        # PyVRP takes whole numbers, of a size that suits its penalties.
        matrix = np.rint(costs * 300 / np.median(costs)).astype(int).reshape(stops, stops)
        np.fill_diagonal(matrix, 0)
        places = [pyvrp.Location(0, 0)] * stops
        clients = [pyvrp.Client(stop, delivery=[load]) for stop, load in enumerate(parcels, 1)]
        kinds = [pyvrp.VehicleType(vans, capacity=[capacity])]
        data = pyvrp.ProblemData(places, clients, [pyvrp.Depot(0)], kinds, [matrix], [0 * matrix])
        plan = pyvrp.solve(data, MaxIterations(300), collect_stats=False).best
        if not plan.is_feasible():
            raise ValueError("the parcels do not fit")
        routes = ([step.idx + 1 for step in route if step.is_client()] for route in plan.routes())
        return [a * stops + b for route in routes for a, b in pairwise([0, *route, 0])]

    return ea.Oracle(solver, np.argwhere(np.ones((stops, stops))))


if __name__ == "__main__":
    rng = np.random.default_rng(0)
    points = rng.random((21, 2))
    west, lines = points[:, 0] < 0.5, ea.TSP.from_coordinates(points)
    true_minutes = (30 * lines.costs + 15 * (west[:, None] != west)).ravel()

    learner = ea.Learner(fleet([1] * 20, vans=3, capacity=8), prior=lines, rng=0)
    by_map = true_minutes[learner.best().indices].sum()
    for _ in range(30):
        plan = learner.ask()
        learner.tell(plan, true_minutes[plan.indices] * rng.gamma(16, 1 / 16, len(plan.indices)))
    learned = true_minutes[learner.best().indices].sum()
    print("saves over 5%:", learned < 0.95 * by_map)  # prints: saves over 5%: True
