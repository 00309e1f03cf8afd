"""`solve` with no time, with many cities, on odd costs and on hard networks."""

import itertools
import warnings

import networkx as nx
import numpy as np
import pytest

import ergodic_annealing as ea
from helpers import cheapest_tree

NO_TIME = 1e-9


def distances(points):
    return np.linalg.norm(points[:, None] - points, axis=-1)


def lattice(*sides):
    points = np.stack(np.meshgrid(*map(np.arange, sides)), -1).reshape(-1, len(sides))
    return np.random.default_rng(0).permutation(points).astype(float)


def hilbert_order(points):
    x, y = (65535 * (points - points.min(0)) / np.ptp(points, axis=0).max()).astype(int).T
    keys = np.zeros(len(points), int)
    for side in 2 ** np.arange(15, -1, -1):
        right, up = (x & side) > 0, (y & side) > 0
        keys += side * side * ((3 * right) ^ up)
        x, y = np.where(right & ~up, [65535 - x, 65535 - y], [x, y])
        x, y = np.where(up, [x, y], [y, x])
    return np.argsort(keys)


@pytest.mark.parametrize("shape", ["square", "strip", "clusters", "outlier"])
@pytest.mark.parametrize("n", [3000, 40_000])
def test_with_no_time_points_do_better_than_a_space_filling_curve(shape, n):
    rng = np.random.default_rng(1)
    points = rng.random((n, 2)) * (1, 0.2 if shape == "strip" else 1)
    if shape == "clusters":
        points = rng.random((30, 2))[rng.integers(30, size=n)] + 0.02 * points
    points[0] += 3000 * (shape == "outlier")
    problem = ea.TSP.from_coordinates(points)
    result = ea.solve(problem, time_limit=NO_TIME)
    assert result.value < problem.evaluate(hilbert_order(points))
    assert result.stopped_by == "time_limit"


@pytest.mark.parametrize("sides", [(2000,), (16, 16, 16), (8, 8, 8, 8)])
def test_with_no_time_the_curve_follows_any_number_of_axes(sides):
    points = lattice(*sides)
    optimum = len(points) * (2 if len(sides) == 1 else 1)
    assert ea.solve(ea.TSP.from_coordinates(points), time_limit=NO_TIME).value < 1.02 * optimum


@pytest.mark.parametrize("one_way", [0, 0.01])
def test_with_no_time_a_matrix_gets_a_good_tour(one_way):
    costs = distances(lattice(40, 40))
    costs += one_way * np.random.default_rng(0).random(costs.shape)
    assert ea.solve(ea.TSP(costs), time_limit=NO_TIME).value < 1.2 * len(costs)


@pytest.mark.parametrize(
    ("ends", "threads"), [({}, 1), ({}, 3), ({"closed": False}, 2), ({"first": 0, "last": 1}, 2)]
)
def test_a_large_lattice_is_solved_cell_by_cell(ends, threads):
    problem = ea.TSP.from_coordinates(lattice(160, 160), **ends)
    result = ea.solve(problem, steps=2000, threads=threads, rng=0)
    assert result.value == pytest.approx(problem.evaluate(result.solution.tour))
    assert result.value < 1.004 * problem.n
    assert (result.stopped_by, result.steps) == ("steps", 2000)


def test_cells_repeat_on_threads_and_never_spoil_a_start():
    points = np.random.default_rng(0).random((13_000, 2)) * (60, 360) - (30, 180)
    problem = ea.TSP.from_coordinates(np.tile(points, (2, 1)), metric="great_circle")
    first, again = (ea.solve(problem, steps=200, threads=2, rng=0) for _ in range(2))
    assert first.solution == again.solution
    assert ea.solve(problem, steps=1, start=first.solution, rng=1).value <= first.value
    once = ea.solve(ea.TSP.from_coordinates(points, metric="great_circle"), steps=200, rng=0)
    assert first.value < 1.05 * once.value


def test_a_population_reaches_a_published_optimum_that_kicks_miss(data):
    problem = ea.read(data / "tsplib/rl1889.tsp")
    first, again = (ea.solve(problem, steps=20_000, threads=2, rng=0) for _ in range(2))
    assert first.value <= 1.0001 * 316536
    assert first.solution == again.solution


def test_costs_near_zero_do_not_hide_the_rest():
    points = np.random.default_rng(0).random((20, 2))
    twice = ea.TSP(distances(np.repeat(points, 2, axis=0)) + 1e-12)
    assert ea.solve(twice, rng=0).value == pytest.approx(4.364, abs=5e-4)


@pytest.mark.parametrize("huge", [1e9, 1e10, 1e100])
def test_huge_costs_that_must_be_used_are_told_apart(huge):
    rng = np.random.default_rng(0)
    costs, bridges = distances(rng.random((40, 2))), rng.uniform(1, 100, (20, 20))
    costs[:20, 20:], costs[20:, :20] = huge * bridges, huge * bridges.T
    pairs = itertools.combinations(np.argsort(bridges, axis=None)[:40], 2)
    apart = (pair for pair in pairs if np.diff(np.divmod(pair, 20)).all())
    cheapest = min(bridges.flat[list(pair)].sum() for pair in apart)
    assert ea.solve(ea.TSP(costs), rng=0).value / huge == pytest.approx(cheapest)


@pytest.mark.parametrize("limit", [{}, {"steps": 3000}])
def test_a_huge_cost_that_only_closes_the_tour_is_told_apart(limit):
    rng = np.random.default_rng(0)
    costs = 1e12 * rng.uniform(2, 100, (30, 30))
    costs = np.minimum(costs, costs.T)
    # Cheap roads join all cities, but only as a star: a tour can use two of them.
    costs[0] = costs[:, 0] = 1
    others = ea.TSP(costs[1:, 1:] / 1e12, closed=False)
    found = ea.solve(ea.TSP(costs), rng=0, **limit)
    assert found.value / 1e12 == pytest.approx(ea.solve(others, rng=0).value)


def test_one_of_three_tours_of_a_petersen_graph_is_found():
    graph = nx.generalized_petersen_graph(27, 2)
    problem = ea.TSP.from_networkx(graph)
    assert {ea.solve(problem, threads=1, rng=seed).value for seed in range(10)} == {54}


def test_a_failure_suggests_a_time_limit():
    problem = ea.TSP.from_networkx(nx.generalized_petersen_graph(11, 2))
    with pytest.raises(ValueError, match=r"no tour was found.*time_limit"):
        ea.solve(problem, steps=100)


@pytest.mark.parametrize(("share", "is_confined"), [(0.1, True), (0.9, False)])
def test_the_papers_chain_says_when_it_cannot_leave_its_start(share, is_confined):
    rng = np.random.default_rng(0)
    roads = (rng.random((40, 40)) < share) | np.roll(np.eye(40, dtype=bool), 1, axis=1)
    problem = ea.TSP(np.where(roads, rng.random((40, 40)), np.inf))
    for start in None, ea.solve(problem, rng=0).solution:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            cold = ea.Schedule.geometric(1e6, 0.1, 50_000) if start else None
            ea.simulated_annealing(problem, schedule=cold, start=start, rng=0)
        said = [str(warning.message) for warning in caught]
        assert ["cannot leave its start" in text and "solve" in text for text in said] == (
            [True] * is_confined
        )


def dreyfus_wagner(distances, terminals):
    best = np.full((1 << len(terminals), len(distances)), np.inf)
    best[1 << np.arange(len(terminals))] = distances[terminals]
    for chosen in range(3, len(best)):
        if halves := [half for half in range(1, chosen) if half & chosen == half]:
            forks = (best[halves] + best[np.bitwise_xor(chosen, halves)]).min(axis=0)
            best[chosen] = (distances + forks).min(axis=1)
    return best[-1, 0]


def test_a_bound_beside_a_huge_edge_is_the_one_that_was_proved():
    for seed in range(100):
        rng = np.random.default_rng(seed)
        graph = nx.connected_watts_strogatz_graph(30, 4, 0.5, seed=seed)
        edges, terminals = np.array(graph.edges), rng.choice(30, 8, replace=False)
        costs = rng.random(len(edges))
        nx.set_edge_attributes(graph, dict(zip(graph.edges, costs, strict=True)), "weight")
        best = dreyfus_wagner(nx.floyd_warshall_numpy(graph, range(30)), terminals)
        spur = ea.SteinerTree(
            [*edges, (0, 30)], [*costs, 1e12], root=0, terminals=[*terminals, 30], directed=False
        )
        result = ea.solve(spur, steps=3000, rng=0)
        assert result.lower_bound - 1e12 <= best + 0.002
        assert result.value - 1e12 == pytest.approx(best, abs=0.002)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_hypercube_gets_its_published_optimum(threads):
    """SteinLib's hc7u, on which the bound is 6% short."""
    edges = [(a, a | 1 << bit) for a in range(128) for bit in range(7) if not a >> bit & 1]
    terminals = [node for node in range(128) if node.bit_count() % 2 == 0]
    problem = ea.SteinerTree(edges, np.ones(448), root=0, terminals=terminals, directed=False)
    result = ea.solve(problem, steps=30_000, threads=threads, rng=0)
    assert result.value == problem.evaluate(result.solution.edges) == 77


def test_swaps_find_the_cheapest_cover():
    """Each hub serves a few terminals, so the bound is weak and the choice of hubs is all."""
    for seed in range(10):
        rng = np.random.default_rng(seed)
        edges = [(hub, end) for hub in range(4, 8) for end in range(4) if end != hub - 4]
        costs = 1 + 0.1 * rng.random(12)
        problem = ea.SteinerTree(edges, costs, root=0, terminals=[1, 2, 3], directed=False)
        optimum = cheapest_tree(edges, costs, [1, 2, 3], directed=False)
        assert ea.solve(problem, rng=seed).value == pytest.approx(optimum)


def test_a_complete_graph_comes_near_its_record(data):
    problem = ea.read(data / "steinlib/hard/i640-322.stp.gz")
    assert ea.solve(problem, steps=8000, rng=0).value < 1.005 * 31068
